//! One source's rows of a whole catalog, ready to be searched.

use std::collections::HashMap;
use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::filing::Filing;
use super::probes::probes;
use crate::catalog::runs::SortedRun;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::search::tuning::cells::*;

/// A run, and which of its owners are searched through it.
pub(super) struct UsedRun {
    pub(super) run: SortedRun,
    pub(super) ranks: Vec<Option<ReferenceRank>>,
}

/// How far the runs on disk cover a catalog.
pub(super) struct RunCoverage {
    /// The largest first.
    pub(super) runs: Vec<UsedRun>,
    /// The references that are in none, each with its stamp.
    pub(super) uncovered: Vec<(u64, ReferenceRank)>,
    pub(super) unreadable: Vec<(PathBuf, CatalogError)>,
}

impl RunCoverage {
    pub(super) fn of(catalog: &Catalog, filing: &Filing) -> Self {
        let (mut runs, mut unreadable) = (Vec::new(), Vec::new());
        for (path, run) in catalog.run_folder().into_iter().flat_map(|it| it.open(filing.kind)) {
            let verified = |run: SortedRun| match catalog.is_verified() {
                true => run.verify().map(|()| run),
                false => Ok(run),
            };
            match run.and_then(verified) {
                Ok(run) => runs.push(run),
                Err(error) => unreadable.push((path, error)),
            }
        }
        runs.sort_by_key(|run| std::cmp::Reverse(run.rows()));
        // A merge that was stopped leaves a reference in two runs. It counts in the larger.
        let mut open: HashMap<u64, ReferenceRank> = filing.owners(catalog).collect();
        let claim = |run: SortedRun| UsedRun {
            ranks: run.owners().iter().map(|stamp| open.remove(stamp)).collect(),
            run,
        };
        let runs = runs.into_iter().map(claim).collect();
        let mut uncovered: Vec<_> = open.into_iter().collect();
        uncovered.sort_unstable_by_key(|&(_, rank)| rank);
        Self { runs, uncovered, unreadable }
    }
}

pub(in crate::search) struct Cells {
    runs: Vec<UsedRun>,
    /// The bits of a key that make a cell.
    depth: u32,
    is_exact: bool,
}

impl Cells {
    /// References that no run on disk covers are filed in memory. A source has about
    /// `rows_per_second`. If it `is_exact`, every search meets every row.
    pub(in crate::search) fn load(
        catalog: &Catalog,
        filing: &Filing,
        rows_per_second: usize,
        is_exact: bool,
    ) -> Result<Self, CatalogError> {
        let RunCoverage { mut runs, uncovered, .. } = RunCoverage::of(catalog, filing);
        let ranks = uncovered.iter().map(|&(_, rank)| Some(rank)).collect();
        runs.push(UsedRun { run: filing.file(catalog, &uncovered)?.into_run()?, ranks });
        runs.retain(|used| used.ranks.iter().any(Option::is_some));
        let cells = catalog.whole_segment_count() * rows_per_second / ROWS_PER_CELL;
        Ok(Self { runs, depth: cells.max(1).ilog2().min(MOST_DEPTH), is_exact })
    }

    /// Lets each of `vectors`, by its number, `meet` the rows in the `count` cells where its like
    /// most probably lie.
    pub(in crate::search) fn search<'v>(
        &self,
        vectors: impl ExactSizeIterator<Item = &'v [f32]>,
        count: usize,
        mut meet: impl FnMut(usize, ReferenceRank, &[u8]),
    ) -> Result<(), CatalogError> {
        let mut buffer = Vec::new();
        if self.is_exact {
            return self.visit(0..=u32::MAX, None, &mut buffer, |_, rank, payload| {
                (0..vectors.len()).for_each(|number| meet(number, rank, payload));
            });
        }
        let rest = u32::MAX >> self.depth;
        for (number, vector) in vectors.enumerate() {
            for key in probes(vector, self.depth, count) {
                let meet = |_, rank, payload: &[u8]| meet(number, rank, payload);
                self.visit(key & !rest..=key | rest, Some((key, MOST_PAGES)), &mut buffer, meet)?;
            }
        }
        Ok(())
    }

    /// Hands `meet` the key, the reference and the payload of each row of `keys`. Of a crowded
    /// cell, only so many pages around a key as `nearest` says are read.
    pub(in crate::search) fn visit(
        &self,
        keys: RangeInclusive<u32>,
        nearest: Option<(u32, u64)>,
        buffer: &mut Vec<u8>,
        mut meet: impl FnMut(u32, ReferenceRank, &[u8]),
    ) -> Result<(), CatalogError> {
        for UsedRun { run, ranks } in &self.runs {
            let mut pages = run.pages_of(&keys)?;
            if let Some((key, most)) = nearest.filter(|it| pages.end - pages.start > it.1) {
                let first = run.pages_of(&(key..=key))?.start.saturating_sub(most / 2);
                let first = first.clamp(pages.start, pages.end - most);
                pages = first..first + most;
            }
            run.visit(pages, &keys, buffer, |key, owner, payload| {
                if let Some(rank) = ranks[owner] {
                    meet(key, rank, payload);
                }
            })?;
        }
        Ok(())
    }
}
