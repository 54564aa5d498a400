//! The blocked Snake Table, over the summaries of one tile.
//!
//! For each block the table holds one pivot, the last query that was compared with it, and the
//! distance from that query to the block's nearest row. The next query is usually close to the
//! pivot, and the triangle inequality then rules out the whole block. The rows that remain, and
//! whose summaries are near enough too, become candidates.

use std::ops::Range;

use super::bytes::ByteRows;
use super::diagonal::{Diagonal, LAG};
use super::run::Run;
use super::summaries::{MAX_PIVOTS, Pivots, Summaries};
use crate::kernel::block::{self, BLOCK, Piece};
use crate::kernel::{Task, Vector};

/// At least the blocks of any tile, and a power of two to spare bounds checks.
const MAX_BLOCKS: usize = 64;

/// The candidates of one query in one block.
#[derive(Clone, Copy, Default)]
pub(super) struct Hit {
    pub(super) query: u16,
    pub(super) block: u16,
    /// From [`Vector::below`]. It may mark lanes past the tile's last row.
    pub(super) mask: u32,
}

/// One thread's means to find a run's candidates.
pub(super) struct Filter<'a, const WORDS: usize> {
    summaries: &'a Summaries<WORDS>,
    pivots: &'a Pivots<WORDS>,
    rows: ByteRows<'a>,
    queries: ByteRows<'a>,
    run: &'a Run,
    diagonal: Diagonal<u16>,
    /// Room for every query and block. Every outcome is written, and only a hit is kept, since
    /// a branch here could not be predicted.
    hits: Vec<Hit>,
    /// The summaries compared so far.
    pub(super) compared: u64,
}

/// The task of finding the candidates in this tile.
pub(super) struct Sift<'f, 'a, const WORDS: usize>(
    pub(super) &'f mut Filter<'a, WORDS>,
    pub(super) usize,
);

impl<'f, const WORDS: usize> Task for Sift<'f, '_, WORDS> {
    type Output = &'f [Hit];

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> &'f [Hit] {
        let Self(filter, tile) = self;
        let (blocks, rows) = (filter.summaries.tile(tile), filter.summaries.tiling.tile(tile));
        let hits = if filter.rows.temporal {
            filter.sift_ek3(vector, blocks, &rows)
        } else {
            filter.sift_l1(vector, blocks, &rows)
        };
        &filter.hits[..hits]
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
        const { assert!(Self::BLOCKS <= MAX_BLOCKS) };
        let diagonal = Diagonal::new(rows.margin() * Self::BLOCKS);
        let hits = vec![Hit::default(); run.len() * Self::BLOCKS];
        Self { summaries, pivots, rows, queries, run, diagonal, hits, compared: 0 }
    }

    #[inline(always)]
    fn sift_l1<V: Vector>(
        &mut self,
        vector: V,
        blocks: &[[Piece; WORDS]],
        rows: &Range<usize>,
    ) -> usize {
        let (mut table, mut open, mut found) = (Table::new(), [0; MAX_BLOCKS], 0);
        let hits = self.hits.as_mut_slice();
        for (query, &summary) in self.pivots.summaries.iter().enumerate() {
            let bar = self.summaries.pooling.bar(self.run.bar(query, rows.start), 1);
            let open = table.open_blocks(blocks.len(), &self.pivots.apart[query], bar, &mut open);
            self.compared += (open.len() * BLOCK) as u64;
            for &block in open {
                let [lanes] = block::distances(vector, &blocks[usize::from(block)], [&summary], 0);
                table.set(block, query, vector.least(lanes));
                let mask = vector.below(lanes, bar);
                hits[found] = Hit { query: query as u16, block, mask };
                found += usize::from(mask != 0);
            }
        }
        found
    }

    /// The table works on single terms. A block that it skips gets the table's lower bound as its
    /// terms, so any rule for skipping is exact; a third of the bar rarely adds a candidate.
    #[inline(always)]
    fn sift_ek3<V: Vector>(
        &mut self,
        vector: V,
        blocks: &[[Piece; WORDS]],
        rows: &Range<usize>,
    ) -> usize {
        let (mut table, mut open, mut found) = (Table::new(), [0; MAX_BLOCKS], 0);
        let Self { summaries, pivots, run, .. } = *self;
        let bar = |row: usize| {
            let query = row.clamp(run.queries.start, run.queries.end - 1) - run.queries.start;
            summaries.pooling.bar(run.bar(query, rows.start), 3)
        };
        self.diagonal.start(self.rows.collection, rows);
        for row in pivots.rows.start..run.queries.end + LAG {
            let pivot = row - pivots.rows.start;
            if let Some(&summary) = pivots.summaries.get(pivot) {
                let (apart, terms) = (&pivots.apart[pivot], self.diagonal.terms(row));
                for (block, terms) in terms[..blocks.len()].iter_mut().enumerate() {
                    *terms = [table.lower_bound(block, apart); BLOCK];
                }
                let open = table.open_blocks(blocks.len(), apart, bar(row).div_ceil(3), &mut open);
                self.compared += (open.len() * BLOCK) as u64;
                for &block in open {
                    let at = usize::from(block);
                    let [lanes] = block::distances(vector, &blocks[at], [&summary], 0);
                    table.set(block, pivot, vector.least(lanes));
                    terms[at] = lanes;
                }
            }
            if let Some(row) = row.checked_sub(LAG).filter(|row| run.queries.contains(row)) {
                found = self.add_hits(vector, row, bar(row), found);
            }
        }
        found
    }

    #[inline(always)]
    fn add_hits<V: Vector>(&mut self, vector: V, row: usize, bar: u16, mut found: usize) -> usize {
        let query = (row - self.run.queries.start) as u16;
        let sums = self.diagonal.sum(self.queries.collection.window(row));
        let hits = self.hits.as_mut_slice();
        for (block, &lanes) in sums.as_chunks().0.iter().enumerate() {
            let mask = vector.below(lanes, bar);
            hits[found] = Hit { query, block: block as u16, mask };
            found += usize::from(mask != 0);
        }
        found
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
    fn set(&mut self, block: u16, pivot: usize, least: u16) {
        let block = usize::from(block) % MAX_BLOCKS;
        (self.pivots[block], self.least[block]) = (pivot as u16, least);
    }

    /// At most the distance to any row of `block` from a query that lies `apart` from the pivots.
    #[inline(always)]
    fn lower_bound(&self, block: usize, apart: &[u16; MAX_PIVOTS]) -> u16 {
        self.least[block].saturating_sub(apart[usize::from(self.pivots[block]) % MAX_PIVOTS])
    }

    /// The blocks that may hold a row below `bar`.
    #[inline(always)]
    fn open_blocks<'o>(
        &self,
        blocks: usize,
        apart: &[u16; MAX_PIVOTS],
        bar: u16,
        open: &'o mut [u16; MAX_BLOCKS],
    ) -> &'o [u16] {
        let mut count = 0;
        for block in 0..blocks {
            open[count % MAX_BLOCKS] = block as u16;
            count += usize::from(self.lower_bound(block, apart) < bar);
        }
        &open[..count]
    }
}
