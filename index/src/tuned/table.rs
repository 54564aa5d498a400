//! The blocked Snake Table, over the summaries of one tile.
//!
//! For each query and each block, the table holds a lower bound on their distance, which is exact
//! if they were compared. The triangle inequality turns the bounds of a query's pivots into its
//! own, for 16 blocks at once, and so rules out whole blocks.

use super::pivots::Turn;
use super::summaries::Summaries;
use crate::kernel::Vector;
use crate::kernel::block::{BLOCK, Lanes};

/// More than the blocks of any tile, and a power of two to spare bounds checks.
pub(super) const MAX_BLOCKS: usize = 64;

/// Some blocks of a tile, as a bit for each. They come lowest first.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct BlockSet(u64);

impl BlockSet {
    #[inline(always)]
    pub(super) fn first(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    #[inline(always)]
    pub(super) fn rows(self) -> u64 {
        u64::from(self.0.count_ones()) * BLOCK as u64
    }

    #[inline(always)]
    pub(super) fn iter(mut self) -> impl Iterator<Item = usize> {
        std::iter::from_fn(move || {
            let block = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
            self.0 &= self.0.wrapping_sub(1);
            block
        })
    }
}

/// Decides which blocks of a tile a query is compared with.
pub(super) trait Pruning {
    /// Those of `all` that may hold a row nearer than `bar` to the query whose `turn` it is.
    fn open_blocks<V: Vector>(
        &mut self,
        vector: V,
        all: BlockSet,
        turn: &Turn,
        bar: u16,
    ) -> BlockSet;

    /// After that, at most the distance from `query` to any row of `block`.
    fn bound(&self, block: usize, query: usize) -> u16;

    /// Takes the distances from `query` to the rows of `block`, and tells if one is below `bar`.
    fn record<V: Vector>(
        &mut self,
        vector: V,
        block: usize,
        query: usize,
        distances: Lanes,
        bar: u16,
    ) -> bool;
}

/// A line of bounds for each query. It serves tile after tile, since a query's line is written
/// anew before that query is a pivot.
pub(super) struct Table<const WORDS: usize>(Vec<Lanes>);

impl<const WORDS: usize> Table<WORDS> {
    /// The length of a line.
    const GROUPS: usize = Summaries::<WORDS>::BLOCKS.div_ceil(BLOCK);

    pub(super) fn new(queries: usize) -> Self {
        Self(vec![Lanes::default(); queries * Self::GROUPS])
    }
}

impl<const WORDS: usize> Pruning for Table<WORDS> {
    #[inline(always)]
    fn open_blocks<V: Vector>(
        &mut self,
        vector: V,
        all: BlockSet,
        turn: &Turn,
        bar: u16,
    ) -> BlockSet {
        let mut open = 0;
        for group in 0..Self::GROUPS {
            let mut bounds = Lanes::default();
            for pivot in turn.pivots {
                let known = &self.0[usize::from(pivot.query) * Self::GROUPS + group];
                for (bound, known) in bounds.iter_mut().zip(known) {
                    *bound = known.saturating_sub(pivot.apart).max(*bound);
                }
            }
            self.0[turn.query * Self::GROUPS + group] = bounds;
            open |= u64::from(even_bits(vector.below(bounds, bar))) << (group * BLOCK);
        }
        BlockSet(open & all.0)
    }

    #[inline(always)]
    fn bound(&self, block: usize, query: usize) -> u16 {
        self.0.as_flattened()[query * Self::GROUPS * BLOCK + block]
    }

    #[inline(always)]
    fn record<V: Vector>(
        &mut self,
        vector: V,
        block: usize,
        query: usize,
        distances: Lanes,
        bar: u16,
    ) -> bool {
        let least = vector.least(distances);
        self.0.as_flattened_mut()[query * Self::GROUPS * BLOCK + block] = least;
        least < bar
    }
}

/// Closes the gaps in a mask from [`Vector::below`].
#[inline(always)]
fn even_bits(mask: u32) -> u16 {
    let pairs = (mask | mask >> 1) & 0x3333_3333;
    let fours = (pairs | pairs >> 2) & 0x0f0f_0f0f;
    let eights = (fours | fours >> 4) & 0x00ff_00ff;
    (eights | eights >> 8) as u16
}

/// Rules nothing out, and pays none of a table's costs, so that it is a fair baseline.
pub(super) struct EveryBlock;

impl Pruning for EveryBlock {
    #[inline(always)]
    fn open_blocks<V: Vector>(&mut self, _: V, all: BlockSet, _: &Turn, _: u16) -> BlockSet {
        all
    }

    #[inline(always)]
    fn bound(&self, _: usize, _: usize) -> u16 {
        0
    }

    #[inline(always)]
    fn record<V: Vector>(
        &mut self,
        vector: V,
        _: usize,
        _: usize,
        distances: Lanes,
        bar: u16,
    ) -> bool {
        vector.below(distances, bar) != 0
    }
}
