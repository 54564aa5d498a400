//! Looks after the runs of every kind of row that is filed in cells.

use std::path::{Path, PathBuf};

use super::cells::{self, Filing};
use super::{sound, sources};
use crate::catalog::runs::RunFolder;
use crate::catalog::{CatalogError, Writer};

fn filings() -> impl Iterator<Item = &'static Filing> {
    sources::filings().chain([&sound::FILING])
}

/// Brings the runs of the `writer`'s index up to date.
pub(crate) fn update_cells(writer: &Writer) -> Result<(), CatalogError> {
    let catalog = writer.snapshot()?;
    filings().try_for_each(|filing| cells::update(&catalog, filing))
}

/// The runs that cannot be read whole, each with what is wrong.
pub(crate) fn check_cells(folder: &Path) -> Vec<(PathBuf, CatalogError)> {
    let runs = filings().flat_map(|filing| RunFolder::of_index(folder).open(filing.kind));
    runs.filter_map(|(path, run)| Some((path, run.and_then(|run| run.verify()).err()?))).collect()
}
