//! The default method: a blocked Snake Table that gives way to the scan where it would lose.

use super::bytes::ByteRows;
use super::filter::{Filter, Sift};
use super::rowwise;
use super::run::{Pivots, Run};
use super::scan::scan_bytes;
use super::summaries::{QuerySummaries, Summaries};
use super::sweep::{Sweep, Sweeper};
use super::table::{EveryBlock, Pruning, Table};
use crate::{Answers, Collection, Counters, Error, Index, Kernel, Space, Wanted};

/// Up to this many rows, learning to summarise them takes longer than scanning them ever will.
const FEW_ROWS: usize = 256;
/// Rows up to these widths get summaries of 32 and 64 bytes, and wider ones 96. On real descriptors
/// that leaves 5% of OM's and KF's blocks as candidates, 14% of EH's and 8% of EK3's.
const NARROW_BYTES: usize = 112;
const WIDE_BYTES: usize = 224;
/// From this many rows on, 96 bytes each would take 200 MB. Memory then comes first, with 32.
const MANY_ROWS: usize = 2 << 20;
/// With candidates for more than this share of a tile's pairs, a scan would have been faster.
const MOST_CANDIDATES: f64 = 0.6;
/// The most tiles scanned without trying the table, after it has lost several times in a row.
const LONGEST_REST: usize = 15;

/// The Snake Table, tuned: exact, and the fastest method here when consecutive queries are alike.
///
/// For L1 on bytes and for EK3 it keeps from 32 to 96 bytes a row beside the collection.
#[derive(Debug)]
pub struct Snake {
    space: Space,
    kernel: Kernel,
    summaries: AnySummaries,
    pivots: Pivots,
}

#[derive(Debug)]
enum AnySummaries {
    None,
    Short(Summaries<4>),
    Medium(Summaries<8>),
    Long(Summaries<12>),
}

impl Snake {
    /// Prepares `space` for the fastest kernel that this processor can run.
    pub fn new(space: Space) -> Self {
        Self::with_kernel(space, Kernel::best())
    }

    /// Prepares `space` for the given kernel.
    pub fn with_kernel(space: Space, kernel: Kernel) -> Self {
        let is_large = space.len() >= MANY_ROWS;
        Self::prepare(space, kernel, is_large)
    }

    /// The same search with no pivots: [`Method::SummaryScan`](crate::Method::SummaryScan).
    #[must_use]
    pub fn without_pivots(self) -> Self {
        Self { pivots: Pivots::None, ..self }
    }

    pub(super) fn prepare(space: Space, kernel: Kernel, is_large: bool) -> Self {
        let rows = ByteRows::of(space.rows(), space.metric()).filter(|rows| rows.len() > FEW_ROWS);
        let summaries = match rows {
            None => AnySummaries::None,
            Some(rows) if rows.width <= NARROW_BYTES || is_large => {
                AnySummaries::Short(Summaries::new(kernel, rows))
            }
            Some(rows) if rows.width <= WIDE_BYTES => {
                AnySummaries::Medium(Summaries::new(kernel, rows))
            }
            Some(rows) => AnySummaries::Long(Summaries::new(kernel, rows)),
        };
        Self { space, kernel, summaries, pivots: Pivots::Earlier }
    }
}

impl Index for Snake {
    fn space(&self) -> &Space {
        &self.space
    }

    fn search(&self, queries: &Collection, wanted: Wanted) -> Result<Answers, Error> {
        let (space, kernel, pivots) = (&self.space, self.kernel, self.pivots);
        space.check(queries, wanted)?;
        let bytes = |rows| ByteRows::of(rows, space.metric());
        let Some((rows, queries)) = bytes(space.rows()).zip(bytes(queries)) else {
            return Ok(rowwise::search(kernel, space, queries, wanted, pivots));
        };
        Ok(match &self.summaries {
            AnySummaries::None => scan_bytes(kernel, rows, queries, wanted),
            AnySummaries::Short(summaries) => {
                SummarySearch { kernel, summaries, rows, queries }.answer(wanted, pivots)
            }
            AnySummaries::Medium(summaries) => {
                SummarySearch { kernel, summaries, rows, queries }.answer(wanted, pivots)
            }
            AnySummaries::Long(summaries) => {
                SummarySearch { kernel, summaries, rows, queries }.answer(wanted, pivots)
            }
        })
    }
}

#[derive(Clone, Copy)]
struct SummarySearch<'a, const WORDS: usize> {
    kernel: Kernel,
    summaries: &'a Summaries<WORDS>,
    rows: ByteRows<'a>,
    queries: ByteRows<'a>,
}

impl<const WORDS: usize> SummarySearch<'_, WORDS> {
    fn answer(self, wanted: Wanted, pivots: Pivots) -> Answers {
        self.rows.plan(self.summaries.tiling, self.queries.len(), wanted).answer(|run| {
            let summarised =
                self.summaries.of_queries(self.kernel, self.queries, &run.queries, pivots);
            if pivots == Pivots::None {
                return run.share(|| self.work(run, &summarised, EveryBlock));
            }
            let read = summarised.rows.len();
            let mut counters = run.share(|| self.work(run, &summarised, Table::<WORDS>::new(read)));
            counters.summary_distances += (read.pow(2) / 2) as u64;
            counters
        })
    }

    /// One thread's share of a run.
    fn work(
        self,
        run: &Run,
        summarised: &QuerySummaries<WORDS>,
        mut table: impl Pruning,
    ) -> Counters {
        let Self { kernel, summaries, rows, queries } = self;
        let mut filter = Filter::new(summaries, summarised, rows, queries, run);
        let mut sweeper = Sweeper::new(rows, queries, run);
        let (mut resting, mut losses) = (0, 0);
        while let Some(number) = run.claim() {
            let tile = summaries.tiling.tile(number);
            if resting > 0 {
                resting -= 1;
                kernel.run(Sweep { sweeper: &mut sweeper, rows: tile, queries: None });
                continue;
            }
            kernel.run(Sift { filter: &mut filter, table: &mut table, tile: number });
            let before = sweeper.distances;
            for (rows, queries) in filter.candidates(&tile) {
                kernel.run(Sweep { sweeper: &mut sweeper, rows, queries: Some(queries) });
            }
            let share = (sweeper.distances - before) as f64 / (tile.len() * run.len()) as f64;
            losses = if share > MOST_CANDIDATES { losses + 1 } else { 0 };
            resting = (losses / 2).min(LONGEST_REST);
        }
        let (distances, summary_distances) = (sweeper.distances, filter.compared);
        Counters { distances, summary_distances, ..Counters::default() }
    }
}
