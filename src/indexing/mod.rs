//! Adding videos to the index.
