//! Grouping the copies among the references.
