//! Following a live stream.
