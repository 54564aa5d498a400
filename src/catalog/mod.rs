//! The index on disk: immutable shards, published through a manifest that is replaced atomically.
//!
//! - A [`Catalog`] is a snapshot. It holds its shards open, so writers never disturb it.
//! - One [`Writer`] at a time changes the index. Stopped at any step, it leaves the last commit.
//! - A reference is a set of tracks, which are stored and copied without being understood.
//! - Every byte that is read has passed a checksum, and no file is ever parsed by the HDF5 library.
//!
//! `docs/index-format.md` describes the files.

mod check;
mod checksum;
mod compaction;
mod damage;
pub(crate) mod disk;
mod error;
mod folder;
#[cfg(any(fuzzing, test))]
pub(crate) mod fuzz;
mod ids;
mod manifest;
mod merge;
mod notes;
mod reader;
mod recording;
mod reference;
mod roster;
pub(crate) mod runs;
mod shard;
#[cfg(test)]
mod tests;
mod version;
mod writer;

pub(crate) use check::{check_index, repair_index};
pub use damage::{CheckSummary, IndexDamage};
pub use error::CatalogError;
pub(crate) use folder::{DUPES_NAME, JOURNALS_NAME, LOCK_NAME, is_index_file};
pub use merge::MergeSummary;
pub use reader::Catalog;
pub(crate) use recording::{Recording, Spool};
pub(crate) use reference::ReferenceRank;
pub use reference::{Reference, ReferenceId};
pub(crate) use shard::Addition;
pub(crate) use writer::Writer;
