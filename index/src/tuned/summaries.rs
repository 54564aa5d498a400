//! The summaries of a whole collection, stored tile by tile, and those of a run of queries.

use std::ops::Range;

use rayon::prelude::*;

use super::CACHED_BYTES;
use super::bytes::{ByteRows, Tiling};
use super::pivots::{PlanTurns, Turn};
use super::pooling::{Learn, Pooling};
use super::run::Pivots;
use crate::kernel::block::{BLOCK, Piece, ROW_IN_SLOT, WORD};
use crate::kernel::{Kernel, Task, Vector};

/// A summary of `WORDS` words for each row.
#[derive(Debug)]
pub(super) struct Summaries<const WORDS: usize> {
    pub(super) pooling: Pooling,
    pub(super) tiling: Tiling,
    blocks: Vec<[Piece; WORDS]>,
}

/// The summaries of the query rows that a run reads.
pub(super) struct QuerySummaries<const WORDS: usize> {
    pub(super) rows: Range<usize>,
    pub(super) summaries: Vec<[u64; WORDS]>,
    /// One for each, in the order in which they are taken. EK3 keeps that of time.
    pub(super) turns: Vec<Turn>,
}

impl<const WORDS: usize> Summaries<WORDS> {
    /// The blocks in a tile.
    pub(super) const BLOCKS: usize = CACHED_BYTES / size_of::<[Piece; WORDS]>();

    /// `rows` must not be empty.
    pub(super) fn new(kernel: Kernel, rows: ByteRows<'_>) -> Self {
        let pooling = kernel.run(Learn(rows, WORDS * WORD));
        let tiling = rows.tiling(Self::BLOCKS);
        // Collected in parallel, so that all threads take the page faults.
        let empty = rayon::iter::repeat_n([Piece::default(); WORDS], tiling.tiles() * Self::BLOCKS);
        let mut blocks: Vec<_> = empty.collect();
        blocks.par_chunks_exact_mut(Self::BLOCKS).enumerate().for_each(|(tile, blocks)| {
            kernel.run(Summarise {
                pooling: &pooling,
                rows,
                first: tiling.tile(tile).start,
                blocks,
            });
        });
        Self { pooling, tiling, blocks }
    }

    #[inline(always)]
    pub(super) fn tile(&self, tile: usize) -> &[[Piece; WORDS]] {
        &self.blocks[tile * Self::BLOCKS..][..Self::BLOCKS]
    }

    /// Summarises the run of these `queries`.
    pub(super) fn of_queries(
        &self,
        kernel: Kernel,
        rows: ByteRows<'_>,
        queries: &Range<usize>,
        pivots: Pivots,
    ) -> QuerySummaries<WORDS> {
        let read = rows.with_margins(queries);
        let mut blocks = vec![[Piece::default(); WORDS]; read.len().div_ceil(BLOCK)];
        let first = read.start + rows.margin();
        kernel.run(Summarise { pooling: &self.pooling, rows, first, blocks: &mut blocks });
        let mut summaries = vec![[0; WORDS]; blocks.len() * BLOCK];
        for (block, summaries) in blocks.iter().zip(summaries.chunks_exact_mut(BLOCK)) {
            for (slot, row) in ROW_IN_SLOT.into_iter().enumerate() {
                summaries[row] = block.each_ref().map(|piece| piece.0[slot]);
            }
        }
        summaries.truncate(read.len());
        let turns = match pivots {
            Pivots::None => (0..summaries.len()).map(Turn::without_pivots).collect(),
            Pivots::Earlier => kernel.run(PlanTurns {
                summaries: &summaries,
                blocks: &blocks,
                keeps_order: rows.temporal,
            }),
        };
        QuerySummaries { rows: read, summaries, turns }
    }
}

struct Summarise<'a, const WORDS: usize> {
    pooling: &'a Pooling,
    rows: ByteRows<'a>,
    first: usize,
    blocks: &'a mut [[Piece; WORDS]],
}

impl<const WORDS: usize> Task for Summarise<'_, WORDS> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) {
        let mut whole = vec![Piece::default(); self.rows.words()];
        for (at, block) in self.blocks.iter_mut().enumerate() {
            self.rows.interleave(vector, self.first + at * BLOCK, &mut whole);
            self.pooling.summarise(&whole, block);
        }
    }
}
