//! Keeps the runs on disk in step with the references.
//!
//! New references get a new run, and small runs are merged into larger ones, so there are few. A
//! search never waits for this, and is right at every step of it.

use super::filing::Filing;
use super::table::{RunCoverage, UsedRun};
use crate::catalog::runs::RunFolder;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::search::tuning::cells::*;

/// Files what is new in `catalog`, and drops what has left it.
pub(in crate::search) fn update(catalog: &Catalog, filing: &Filing) -> Result<(), CatalogError> {
    let Some(folder) = catalog.run_folder() else { return Ok(()) };
    folder.sweep(filing.kind)?;
    let RunCoverage { uncovered, unreadable, .. } = RunCoverage::of(catalog, filing);
    let is_damaged = |(_, error): &&_| matches!(error, CatalogError::Damaged { .. });
    unreadable.iter().filter(is_damaged).try_for_each(|(path, _)| RunFolder::delete(path))?;

    let seconds = |owner: &(u64, ReferenceRank)| catalog.reference(owner.1).extent();
    if uncovered.iter().map(seconds).sum::<usize>() >= LEAST_FILED_SECONDS {
        let mut held = 0;
        let is_same_batch = |_: &_, next: &_| {
            held = if held < FILED_AT_ONCE_SECONDS { held + seconds(next) } else { 0 };
            held > 0
        };
        for batch in uncovered.chunk_by(is_same_batch) {
            folder.add(filing.kind, filing.file(catalog, batch)?)?;
        }
    }

    let runs = RunCoverage::of(catalog, filing).runs;
    let due = runs[first_due(&runs)..].iter();
    let kept = |used: &UsedRun| used.ranks.iter().map(Option::is_some).collect();
    folder.merge(filing.kind, &due.map(|used| (&used.run, kept(used))).collect::<Vec<_>>())
}

/// The largest run that has too much that has left, or is too small beside the smaller ones. It is
/// merged with all of those.
fn first_due(runs: &[UsedRun]) -> usize {
    let is_due = |&n: &usize| {
        let UsedRun { run, ranks } = &runs[n];
        let smaller: u64 = runs[n + 1..].iter().map(|used| used.run.rows()).sum();
        let gone = ranks.iter().filter(|rank| rank.is_none()).count();
        gone * WASTE_ONE_IN > ranks.len() || run.rows() < RUN_RATIO * smaller
    };
    (0..runs.len()).find(is_due).unwrap_or(runs.len())
}
