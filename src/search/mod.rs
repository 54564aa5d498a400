//! Searches the index for candidates: stretches that may be the source of a part of the query.
//!
//! Candidates may be wrong often, since nothing is reported that verification does not confirm.
//! Each way of finding them is a source in [`sources`]; a [`Snapshot`] holds them all, loaded.

mod candidate;
mod cells;
mod descriptor;
mod error;
mod filed;
#[cfg(test)]
pub(crate) mod fixture;
mod options;
mod places;
pub(crate) mod query;
mod shortlist;
mod snapshot;
pub(crate) mod sound;
mod sources;
pub(crate) mod stored;
mod tuning;

pub(crate) use self::candidate::{Candidate, Knows, Placement, Profile};
pub use self::descriptor::Descriptor;
pub use self::error::DetectError;
pub(crate) use self::filed::{check_cells, update_cells};
pub use self::options::DetectOptions;
pub(crate) use self::options::Stage;
pub(crate) use self::places::lasting_insets;
pub(crate) use self::shortlist::Shortlist;
pub(crate) use self::snapshot::Snapshot;
pub(crate) use self::sources::stages;
