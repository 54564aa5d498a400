//! Byte rows under a metric that blocks can compute: L1 or EK3, in whole numbers.

use std::ops::Range;

use super::run::Plan;
use crate::kernel::Vector;
use crate::kernel::block::{self, BLOCK, MAX_WIDTH, Piece, WORD};
use crate::metric::EK3_SCALE;
use crate::{Collection, Metric, Values, Wanted};

/// A collection of bytes, as references or as queries.
#[derive(Clone, Copy)]
pub(super) struct ByteRows<'a> {
    pub(super) collection: &'a Collection,
    values: &'a [u8],
    pub(super) width: usize,
    /// Whether the metric is EK3, which also reads the rows before and after.
    pub(super) temporal: bool,
}

impl<'a> ByteRows<'a> {
    /// Nothing, if blocks cannot compute `metric` on these rows.
    pub(super) fn of(collection: &'a Collection, metric: Metric) -> Option<Self> {
        let (width, temporal) = (collection.width(), metric == Metric::Ek3);
        match (collection.values(), metric) {
            (Values::Bytes(values), Metric::L1 | Metric::Ek3) if width <= MAX_WIDTH => {
                Some(Self { collection, values, width, temporal })
            }
            _ => None,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.collection.len()
    }

    pub(super) fn words(&self) -> usize {
        self.width.div_ceil(WORD)
    }

    #[inline(always)]
    pub(super) fn row(&self, row: usize) -> &'a [u8] {
        &self.values[row * self.width..][..self.width]
    }

    /// The bytes of consecutive rows.
    pub(super) fn bytes(&self, rows: &Range<usize>) -> &'a [u8] {
        &self.values[rows.start * self.width..rows.end * self.width]
    }

    /// How many rows before and after a row its distances read.
    #[inline(always)]
    pub(super) fn margin(&self) -> usize {
        usize::from(self.temporal)
    }

    /// The rows that the distances of `rows` read.
    pub(super) fn with_margins(&self, rows: &Range<usize>) -> Range<usize> {
        rows.start.saturating_sub(self.margin())..self.len().min(rows.end + self.margin())
    }

    /// Fills `blocks` with the rows from `first` on, after a margin. Slots that lie outside the
    /// collection repeat its first or last row.
    #[inline(always)]
    pub(super) fn interleave<V: Vector>(&self, vector: V, first: usize, blocks: &mut [Piece]) {
        let last = self.len() - 1;
        for (at, block) in blocks.chunks_exact_mut(self.words()).enumerate() {
            let row = |slot: usize| (first + at * BLOCK + slot).saturating_sub(self.margin());
            block::interleave(vector, block, |slot| self.row(row(slot).min(last)));
        }
    }

    /// Cuts the rows into tiles that, with their margins, fill `blocks` blocks.
    pub(super) fn tiling(&self, blocks: usize) -> Tiling {
        Tiling { rows: self.len(), rows_a_tile: blocks * BLOCK - 2 * self.margin() }
    }

    pub(super) fn plan(&self, tiling: Tiling, queries: usize, wanted: Wanted) -> Plan {
        let scale = if self.temporal { EK3_SCALE } else { 1.0 };
        Plan { rows: self.len(), tiles: tiling.tiles(), queries, wanted, scale }
    }
}

/// Rows cut into tiles of one length, and a shorter last one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Tiling {
    pub(super) rows: usize,
    pub(super) rows_a_tile: usize,
}

impl Tiling {
    pub(super) fn tiles(&self) -> usize {
        self.rows.div_ceil(self.rows_a_tile)
    }

    pub(super) fn tile(&self, tile: usize) -> Range<usize> {
        tile * self.rows_a_tile..self.rows.min((tile + 1) * self.rows_a_tile)
    }
}
