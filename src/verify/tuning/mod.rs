//! The tuned constants of verification, by stage, and how each was chosen.
//!
//! *Trial* marks a value that was set by trying others on the tuning footage, which
//! `docs/accuracy.md` lists. *Cost* marks one that was chosen to bound time or memory.
//! The others follow from what their comment says. Variances are in grey levels squared.

pub(super) mod bend;
pub(super) mod compare;
pub(super) mod fit;
pub(super) mod follow;
pub(super) mod image;
pub(super) mod score;
pub(super) mod session;
pub(super) mod sound;
pub(super) mod take;
