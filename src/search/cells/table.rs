//! One source's rows of a whole catalog, ready to be searched.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};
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

impl UsedRun {
    /// The pages of `keys`, or of those only so many around a key as `nearest` says.
    fn pages_of(
        &self,
        keys: &RangeInclusive<u32>,
        nearest: Option<(u32, u64)>,
    ) -> Result<Range<u64>, CatalogError> {
        let pages = self.run.pages_of(keys)?;
        let Some((key, most)) = nearest.filter(|it| pages.end - pages.start > it.1) else {
            return Ok(pages);
        };
        let first = self.run.pages_of(&(key..=key))?.start.saturating_sub(most / 2);
        let first = first.clamp(pages.start, pages.end - most);
        Ok(first..first + most)
    }

    fn visit(
        &self,
        pages: Range<u64>,
        keys: &RangeInclusive<u32>,
        buffer: &mut Vec<u8>,
        mut meet: impl FnMut(u32, ReferenceRank, &[u8]),
    ) -> Result<(), CatalogError> {
        self.run.visit(pages, keys, buffer, |key, owner, payload| {
            if let Some(rank) = self.ranks[owner] {
                meet(key, rank, payload);
            }
        })
    }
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
        let mut sought: Vec<(u32, usize)> = Vec::with_capacity(vectors.len() * count);
        for (number, vector) in vectors.enumerate() {
            sought.extend(probes(vector, self.depth, count).into_iter().map(|key| (key, number)));
        }
        // Seconds in a row seek many of the same cells, and each is then read once.
        sought.sort_unstable();
        for used in &self.runs {
            let locate = |&(key, number): &(u32, usize)| {
                let cell = self.cell_of(key);
                Ok(((used.pages_of(&cell, Some((key, MOST_PAGES)))?, cell), number))
            };
            let reads = sought.iter().map(locate).collect::<Result<Vec<_>, CatalogError>>()?;
            for shared in reads.chunk_by(|one, other| one.0 == other.0) {
                let (pages, cell) = &shared[0].0;
                used.visit(pages.clone(), cell, &mut buffer, |_, rank, payload| {
                    shared.iter().for_each(|&(_, number)| meet(number, rank, payload));
                })?;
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
        let in_run =
            |used: &UsedRun| used.visit(used.pages_of(&keys, nearest)?, &keys, buffer, &mut meet);
        self.runs.iter().try_for_each(in_run)
    }

    fn cell_of(&self, key: u32) -> RangeInclusive<u32> {
        let rest = u32::MAX >> self.depth;
        key & !rest..=key | rest
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::runs::NewRows;

    #[test]
    fn vectors_that_share_cells_meet_the_rows_that_each_would_meet_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let run = |rank| {
            let mut rows = NewRows::new(4);
            rows.start(0);
            // Low keys are more usual, so some cells are crowded and others nearly empty.
            let mut key = || random.u32(..) >> random.u32(..6);
            (0..5000_u32).for_each(|row| rows.push(key(), &row.to_le_bytes()));
            UsedRun { run: rows.into_run().unwrap(), ranks: vec![Some(ReferenceRank::at(rank))] }
        };
        let cells = Cells { runs: (0..2).map(run).collect(), depth: 4, is_exact: false };
        let vectors: [[f32; 12]; 60] = [(); _].map(|()| [(); _].map(|()| random.f32() - 0.6));

        let (mut shared, mut alone) = (Vec::new(), Vec::new());
        let meet = |number, rank, payload: &[u8]| shared.push((number, rank, payload.to_vec()));
        cells.search(vectors.iter().map(|it| &it[..]), 3, meet).unwrap();
        for (number, vector) in vectors.iter().enumerate() {
            for key in probes(vector, cells.depth, 3) {
                let meet = |_, rank, payload: &[u8]| alone.push((number, rank, payload.to_vec()));
                let nearest = Some((key, MOST_PAGES));
                cells.visit(cells.cell_of(key), nearest, &mut Vec::new(), meet).unwrap();
            }
        }
        [&mut shared, &mut alone].into_iter().for_each(|met| met.sort());
        assert!(!alone.is_empty() && shared == alone);
    }
}
