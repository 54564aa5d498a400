//! The evidence page.
