//! Generated clips.
