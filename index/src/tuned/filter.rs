//! Finds the candidates in one tile by comparing summaries.
//!
//! A block of rows is a candidate for a query if one of its summaries is near enough. With pivots,
//! the Snake Table first rules out whole blocks. Without them the same loops compare every block.

use std::ops::Range;
use std::slice::Chunks;

use super::bytes::{ByteRows, Tiling};
use super::diagonal::{Diagonal, LAG};
use super::run::{MAX_QUERIES, Run};
use super::summaries::{QuerySummaries, Summaries};
use super::table::{BlockSet, MAX_BLOCKS, Pruning};
use crate::kernel::block::{self, BLOCK, Piece};
use crate::kernel::{Task, Vector};

/// At least the queries of a run, and a power of two to spare bounds checks.
const MAX_LISTED: usize = MAX_QUERIES.next_power_of_two();

/// One thread's means to find a run's candidates.
pub(super) struct Filter<'a, const WORDS: usize> {
    summaries: &'a Summaries<WORDS>,
    summarised: &'a QuerySummaries<WORDS>,
    rows: ByteRows<'a>,
    queries: ByteRows<'a>,
    run: &'a Run,
    diagonal: Diagonal<u16>,
    candidates: Box<Candidates>,
    /// The summaries compared so far.
    pub(super) compared: u64,
}

/// For each strip of a tile, the queries that it may hold a neighbour of. A strip is the rows
/// that fill one block together with their margins.
struct Candidates {
    counts: [u16; MAX_BLOCKS],
    /// A little longer than need be, so that the lists do not all fall in one set of the cache.
    queries: [[u16; MAX_LISTED + 32]; MAX_BLOCKS],
}

impl Candidates {
    /// Always writes, and keeps only a hit: a branch here could not be predicted.
    #[inline(always)]
    fn note(&mut self, strip: usize, query: usize, hit: bool) {
        let count = &mut self.counts[strip % MAX_BLOCKS];
        self.queries[strip % MAX_BLOCKS][usize::from(*count) % MAX_LISTED] = query as u16;
        *count += u16::from(hit);
    }
}

/// The task of finding the candidates in a tile.
pub(super) struct Sift<'f, 'a, P, const WORDS: usize> {
    pub(super) filter: &'f mut Filter<'a, WORDS>,
    pub(super) table: &'f mut P,
    pub(super) tile: usize,
}

impl<P: Pruning, const WORDS: usize> Task for Sift<'_, '_, P, WORDS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) {
        let Self { filter, table, tile } = self;
        let (blocks, rows) = (filter.summaries.tile(tile), filter.summaries.tiling.tile(tile));
        filter.candidates.counts.fill(0);
        match filter.rows.temporal {
            true => filter.sift_ek3(vector, blocks, &rows, table),
            false => filter.sift_l1(vector, blocks, &rows, table),
        }
    }
}

impl<'a, const WORDS: usize> Filter<'a, WORDS> {
    const BLOCKS: usize = Summaries::<WORDS>::BLOCKS;

    pub(super) fn new(
        summaries: &'a Summaries<WORDS>,
        summarised: &'a QuerySummaries<WORDS>,
        rows: ByteRows<'a>,
        queries: ByteRows<'a>,
        run: &'a Run,
    ) -> Self {
        const { assert!(Self::BLOCKS * BLOCK <= MAX_BLOCKS * (BLOCK - 2)) };
        let diagonal = Diagonal::new(rows.margin() * Self::BLOCKS);
        let (counts, lists) = ([0; MAX_BLOCKS], [[0; _]; MAX_BLOCKS]);
        let candidates = Box::new(Candidates { counts, queries: lists });
        Self { summaries, summarised, rows, queries, run, diagonal, candidates, compared: 0 }
    }

    /// After sifting the tile of these `rows`: each strip that is a candidate, with its queries.
    pub(super) fn candidates(
        &self,
        rows: &Range<usize>,
    ) -> impl Iterator<Item = (Range<usize>, &[u16])> {
        let (first, strips) = (rows.start, Tiling { rows: rows.len(), ..self.rows.tiling(1) });
        let Candidates { counts, queries } = &*self.candidates;
        (0..strips.tiles()).filter(|&at| counts[at] > 0).map(move |at| {
            let strip = strips.tile(at);
            (first + strip.start..first + strip.end, &queries[at][..counts[at].into()])
        })
    }

    #[inline(always)]
    fn sift_l1<V: Vector>(
        &mut self,
        vector: V,
        blocks: &[[Piece; WORDS]],
        rows: &Range<usize>,
        table: &mut impl Pruning,
    ) {
        let Self { summaries, summarised, run, .. } = *self;
        let (candidates, all) = (&mut *self.candidates, BlockSet::first(blocks.len()));
        let mut fetcher = Fetcher::new(self.rows.bytes(rows), run);
        let (mut query, mut bar, mut open) = (0, 0, BlockSet::default());
        // A query's blocks are chosen a turn ahead, so that the choice is ready when it is needed.
        for next in summarised.turns.iter().map(Some).chain([None]) {
            fetcher.step(vector);
            let mut ahead = Default::default();
            if let Some(turn) = next {
                let bar = summaries.pooling.l1_bar(run.bar(turn.query, rows.start));
                ahead = (turn.query, bar, table.open_blocks(vector, all, turn, bar));
            }
            let summary = summarised.summaries[query];
            self.compared += open.rows();
            for block in open.iter() {
                let [lanes] = block::distances(vector, &blocks[block], [&summary], 0);
                candidates.note(block, query, table.record(vector, block, query, lanes, bar));
            }
            (query, bar, open) = ahead;
        }
    }

    /// The table works on single terms. A block that it skips gets the table's lower bound as its
    /// terms, so any rule for skipping is exact; a third of the bar rarely adds a candidate.
    #[inline(always)]
    fn sift_ek3<V: Vector>(
        &mut self,
        vector: V,
        blocks: &[[Piece; WORDS]],
        rows: &Range<usize>,
        table: &mut impl Pruning,
    ) {
        let Self { summaries, summarised, run, .. } = *self;
        let bar = |row: usize| {
            let query = row.clamp(run.queries.start, run.queries.end - 1) - run.queries.start;
            summaries.pooling.ek3_bar(run.bar(query, rows.start))
        };
        let all = BlockSet::first(blocks.len());
        self.diagonal.start(self.rows.collection, rows);
        let mut fetcher = Fetcher::new(self.rows.bytes(rows), run);
        for row in summarised.rows.start..run.queries.end + LAG {
            fetcher.step(vector);
            let query = row - summarised.rows.start;
            if let Some(&summary) = summarised.summaries.get(query) {
                let terms = self.diagonal.terms(row);
                let third = bar(row).div_ceil(3);
                let open = table.open_blocks(vector, all, &summarised.turns[query], third);
                self.compared += open.rows();
                if open != all {
                    for (block, terms) in terms[..blocks.len()].iter_mut().enumerate() {
                        *terms = [table.bound(block, query); BLOCK];
                    }
                }
                for block in open.iter() {
                    let [lanes] = block::distances(vector, &blocks[block], [&summary], 0);
                    table.record(vector, block, query, lanes, third);
                    terms[block] = lanes;
                }
            }
            if let Some(row) = row.checked_sub(LAG).filter(|row| run.queries.contains(row)) {
                self.note_sums(vector, row, bar(row), rows.len());
            }
        }
    }

    #[inline(always)]
    fn note_sums<V: Vector>(&mut self, vector: V, row: usize, bar: u16, rows: usize) {
        const STRIP: usize = BLOCK - 2;
        const IN_STRIP: u32 = (1 << (2 * STRIP)) - 1;
        let window = self.diagonal.window(self.queries.collection.window(row));
        let (query, candidates) = (row - self.run.queries.start, &mut *self.candidates);
        for strip in 0..rows.div_ceil(STRIP) {
            let near = vector.below(window.sums(strip * STRIP), bar);
            candidates.note(strip, query, near & IN_STRIP != 0);
        }
    }
}

/// Brings a tile's rows from memory while its summaries are compared, a few lines for each query.
struct Fetcher<'a>(Chunks<'a, u8>);

impl<'a> Fetcher<'a> {
    const LINE: usize = 64;
    /// A shorter run has candidates in too few strips to repay fetching them all.
    const FEWEST_QUERIES: usize = 200;

    fn new(rows: &'a [u8], run: &Run) -> Self {
        let wanted = if run.len() < Self::FEWEST_QUERIES { &[] } else { rows };
        Self(wanted.chunks(rows.len().div_ceil(run.len()).next_multiple_of(Self::LINE)))
    }

    #[inline(always)]
    fn step<V: Vector>(&mut self, vector: V) {
        for line in self.0.next().unwrap_or_default().chunks(Self::LINE) {
            vector.prefetch(&line[0]);
        }
    }
}
