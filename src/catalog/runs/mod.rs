//! Runs: files of rows that are sorted by a key, so that a query reads only the pages it needs.
//!
//! A run is derived from the tracks of some references, and says itself which. No manifest lists
//! it, and any run may be deleted at any time. `docs/index-format.md` gives the layout.

mod folder;
mod layout;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub(crate) use folder::{RunFolder, RunKind};
pub(crate) use read::SortedRun;
pub(crate) use write::NewRows;
