//! The blocked Snake Table, over the summaries of one tile.
//!
//! For each block the table holds one pivot, the last query that was compared with it, and the
//! distance from that query to the block's nearest row. The next query is usually close to the
//! pivot, and the triangle inequality then rules out the whole block. A block that remains, and
//! has a summary near enough too, is a candidate for that query.

use std::ops::Range;
use std::slice::Chunks;

use super::bytes::{ByteRows, Tiling};
use super::diagonal::{Diagonal, LAG};
use super::run::Run;
use super::summaries::{MAX_PIVOTS, Pivots, Summaries};
use crate::kernel::block::{self, BLOCK, Piece};
use crate::kernel::{Task, Vector};

/// At least the blocks of any tile, and a power of two to spare bounds checks.
const MAX_BLOCKS: usize = 64;

/// One thread's means to find a run's candidates.
pub(super) struct Filter<'a, const WORDS: usize> {
    summaries: &'a Summaries<WORDS>,
    pivots: &'a Pivots<WORDS>,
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
    queries: [[u16; MAX_PIVOTS + 32]; MAX_BLOCKS],
}

impl Candidates {
    /// Always writes, and keeps only a hit: a branch here could not be predicted.
    #[inline(always)]
    fn note(&mut self, strip: usize, query: usize, hit: bool) {
        let count = &mut self.counts[strip % MAX_BLOCKS];
        self.queries[strip % MAX_BLOCKS][usize::from(*count) % MAX_PIVOTS] = query as u16;
        *count += u16::from(hit);
    }
}

/// The task of finding the candidates in this tile.
pub(super) struct Sift<'f, 'a, const WORDS: usize>(
    pub(super) &'f mut Filter<'a, WORDS>,
    pub(super) usize,
);

impl<const WORDS: usize> Task for Sift<'_, '_, WORDS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) {
        let Self(filter, tile) = self;
        let (blocks, rows) = (filter.summaries.tile(tile), filter.summaries.tiling.tile(tile));
        filter.candidates.counts.fill(0);
        if filter.rows.temporal {
            filter.sift_ek3(vector, blocks, &rows);
        } else {
            filter.sift_l1(vector, blocks, &rows);
        }
    }
}

impl<'a, const WORDS: usize> Filter<'a, WORDS> {
    const BLOCKS: usize = Summaries::<WORDS>::BLOCKS;

    pub(super) fn new(
        summaries: &'a Summaries<WORDS>,
        pivots: &'a Pivots<WORDS>,
        rows: ByteRows<'a>,
        queries: ByteRows<'a>,
        run: &'a Run,
    ) -> Self {
        const { assert!(Self::BLOCKS * BLOCK <= MAX_BLOCKS * (BLOCK - 2)) };
        let diagonal = Diagonal::new(rows.margin() * Self::BLOCKS);
        let (counts, lists) = ([0; MAX_BLOCKS], [[0; _]; MAX_BLOCKS]);
        let candidates = Box::new(Candidates { counts, queries: lists });
        Self { summaries, pivots, rows, queries, run, diagonal, candidates, compared: 0 }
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
    fn sift_l1<V: Vector>(&mut self, vector: V, blocks: &[[Piece; WORDS]], rows: &Range<usize>) {
        let (mut table, mut open) = (Table::new(), [0; MAX_BLOCKS]);
        let candidates = &mut *self.candidates;
        let mut fetcher = Fetcher::new(self.rows.bytes(rows), self.run);
        for (query, &summary) in self.pivots.summaries.iter().enumerate() {
            fetcher.step(vector);
            let bar = self.summaries.pooling.l1_bar(self.run.bar(query, rows.start));
            let apart = &self.pivots.apart[query];
            let open = table.open_blocks(blocks.len(), apart, bar, &mut open, |_, _| ());
            self.compared += (open.len() * BLOCK) as u64;
            for &block in open {
                let block = usize::from(block);
                let [lanes] = block::distances(vector, &blocks[block], [&summary], 0);
                let least = vector.least(lanes);
                table.set(block, query, least);
                candidates.note(block, query, least < bar);
            }
        }
    }

    /// The table works on single terms. A block that it skips gets the table's lower bound as its
    /// terms, so any rule for skipping is exact; a third of the bar rarely adds a candidate.
    #[inline(always)]
    fn sift_ek3<V: Vector>(&mut self, vector: V, blocks: &[[Piece; WORDS]], rows: &Range<usize>) {
        let (mut table, mut open) = (Table::new(), [0; MAX_BLOCKS]);
        let Self { summaries, pivots, run, .. } = *self;
        let bar = |row: usize| {
            let query = row.clamp(run.queries.start, run.queries.end - 1) - run.queries.start;
            summaries.pooling.ek3_bar(run.bar(query, rows.start))
        };
        self.diagonal.start(self.rows.collection, rows);
        let mut fetcher = Fetcher::new(self.rows.bytes(rows), run);
        for row in pivots.rows.start..run.queries.end + LAG {
            fetcher.step(vector);
            let pivot = row - pivots.rows.start;
            if let Some(&summary) = pivots.summaries.get(pivot) {
                let (apart, terms) = (&pivots.apart[pivot], self.diagonal.terms(row));
                let fill = |block: usize, bound| terms[block] = [bound; BLOCK];
                let third = bar(row).div_ceil(3);
                let open = table.open_blocks(blocks.len(), apart, third, &mut open, fill);
                self.compared += (open.len() * BLOCK) as u64;
                for &block in open {
                    let block = usize::from(block);
                    let [lanes] = block::distances(vector, &blocks[block], [&summary], 0);
                    table.set(block, pivot, vector.least(lanes));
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

/// For each block of a tile, its pivot and their least distance. Zero rules nothing out.
struct Table {
    pivots: [u16; MAX_BLOCKS],
    least: [u16; MAX_BLOCKS],
}

impl Table {
    fn new() -> Self {
        Self { pivots: [0; MAX_BLOCKS], least: [0; MAX_BLOCKS] }
    }

    #[inline(always)]
    fn set(&mut self, block: usize, pivot: usize, least: u16) {
        self.pivots[block % MAX_BLOCKS] = pivot as u16;
        self.least[block % MAX_BLOCKS] = least;
    }

    /// The blocks that may hold a row below `bar`, for a query that lies `apart` from the pivots.
    /// `each` is told every block's lower bound.
    #[inline(always)]
    fn open_blocks<'o>(
        &self,
        blocks: usize,
        apart: &[u16; MAX_PIVOTS],
        bar: u16,
        open: &'o mut [u16; MAX_BLOCKS],
        mut each: impl FnMut(usize, u16),
    ) -> &'o [u16] {
        let mut count = 0;
        for block in 0..blocks {
            let to_pivot = apart[usize::from(self.pivots[block]) % MAX_PIVOTS];
            let bound = self.least[block].saturating_sub(to_pivot);
            each(block, bound);
            open[count % MAX_BLOCKS] = block as u16;
            count += usize::from(bound < bar);
        }
        &open[..count]
    }
}
