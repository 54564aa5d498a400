//! What the index keeps of each segment.
