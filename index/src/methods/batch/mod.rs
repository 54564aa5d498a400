//! Shao et al.'s batch nearest neighbour search, on a VA-file.
//!
//! The VA-file filters each query's candidates from a coarse copy of the rows. The strategies
//! differ in how often a candidate must then be fetched, which the paper counts as one random disk
//! access. Here the rows are in memory, and each fetch is counted in the same way.

mod ordering;
mod overlap;
mod sharing;
mod va_file;

use va_file::VaFile;

use super::meter::{Searcher, in_runs};
use super::{Heuristic, Method, Settings};
use crate::{Answers, Error, Metric, Point, Space, Wanted};

/// What the queries of a batch share.
#[derive(Clone, Copy, Debug)]
pub(super) enum Sharing {
    /// Each fetches its own candidates.
    Nothing,
    /// Each candidate is fetched once.
    Access,
    /// What one query fetches also prunes the candidates of later ones: Dynamic Query Ordering.
    Ordered,
}

pub(super) struct Batches {
    space: Space,
    file: VaFile,
    sharing: Sharing,
    batch: usize,
    heuristic: Heuristic,
    triangle: bool,
}

impl Batches {
    pub(super) fn new(
        method: Method,
        space: &Space,
        sharing: Sharing,
        settings: &Settings,
    ) -> Result<Self, Error> {
        if space.metric() == Metric::Ek3 {
            return Err(method.refusal(
                "a VA-file bounds distances between single vectors, and ek3 compares windows of \
                 three; use l1 or l2 (the descriptors eh, om or kf), or another method",
            ));
        }
        let Settings { batch, heuristic, triangle, bits, .. } = *settings;
        let file = VaFile::new(space, bits);
        Ok(Self { space: space.clone(), file, sharing, batch, heuristic, triangle })
    }
}

impl Searcher for Batches {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        let Self { space, heuristic, triangle, .. } = self;
        Ok(in_runs(space.metric(), queries, self.batch, |batch, meter| {
            let filtered = batch.iter().map(|&query| self.file.filter(query, wanted)).collect();
            match self.sharing {
                Sharing::Nothing => sharing::share_nothing(space, filtered, meter),
                Sharing::Access => sharing::share_access(space, filtered, meter),
                Sharing::Ordered => ordering::refine(space, filtered, *heuristic, *triangle, meter),
            }
        }))
    }
}
