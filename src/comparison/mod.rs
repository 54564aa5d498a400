//! Comparing the search methods.
