//! Finding copies.
