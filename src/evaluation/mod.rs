//! Scoring reports against the truth.
