//! Verifying an index, and dropping what is damaged.

use std::path::Path;

use crate::catalog::runs::RunFolder;
use crate::catalog::{CatalogError, CheckSummary, Writer, check_index, repair_index};
use crate::engine::index::Observer;
use crate::search::{check_cells, update_cells};

/// Verifies every byte of the index in `folder`. It changes nothing and takes no lock.
///
/// Damage is no error: the summary names it, and [`repair`] drops it.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path();
/// # vcd::merge(folder, "testdata/fixtures/index-v1")?;
/// let found = vcd::check(folder)?;
/// for damage in &found.damage {
///     eprintln!("{}: {}", damage.file.display(), damage.problem);
/// }
/// if !found.damage.is_empty() {
///     println!("{} references must be indexed again", vcd::repair(folder)?.lost);
/// }
/// # assert_eq!((found.intact, found.lost), (4, 0));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn check(folder: impl AsRef<Path>) -> Result<CheckSummary, CatalogError> {
    check_with(folder.as_ref(), false, &())
}

/// As [`check`], and drops the references that are damaged, so that [`index`](crate::index) reads
/// their files again. It waits if another writer is at work.
pub fn repair(folder: impl AsRef<Path>) -> Result<CheckSummary, CatalogError> {
    check_with(folder.as_ref(), true, &())
}

pub(crate) fn check_with(
    folder: &Path,
    repair: bool,
    observer: &dyn Observer,
) -> Result<CheckSummary, CatalogError> {
    let mut is_planned = false;
    let on_progress = |bytes, total| {
        if !std::mem::replace(&mut is_planned, true) {
            observer.planned(total);
        }
        observer.advanced(bytes);
    };
    let mut summary = match repair {
        true => repair_index(folder, || observer.waiting(), on_progress),
        false => check_index(folder, on_progress),
    }?;
    let damaged_runs = check_cells(folder);
    if repair {
        let writer = Writer::open(folder, || observer.waiting())?;
        damaged_runs.iter().try_for_each(|(path, _)| RunFolder::delete(path))?;
        update_cells(&writer)?;
    }
    for (_, error) in damaged_runs {
        summary.note::<()>(Err(error), None)?;
    }
    Ok(summary)
}
