//! EK3's sums along the diagonal. A term between a query row and a reference row serves three
//! distances, so it is computed once and kept while the next queries need it.

use std::ops::{Add, BitAnd, BitOr, Not, Range};

use crate::Collection;
use crate::kernel::block::BLOCK;

/// How many query rows' terms are kept: the three of a window, and the newest ones, whose stores
/// are given time to finish before they are read back at an offset.
const KEPT: usize = 8;
/// A query is summed once the terms of the row this far after it are in.
pub(super) const LAG: usize = 3;

/// The terms from the latest query rows to the slots of a tile, whose slot 0 is its margin.
pub(super) struct Diagonal<T> {
    terms: [Vec<T>; KEPT],
    /// For each row of the tile, all ones if it begins a sequence. The row before it ends one.
    begins: Vec<T>,
    sums: Vec<T>,
}

impl<T> Diagonal<T>
where
    T: Copy + Default + Add<Output = T> + BitAnd<Output = T> + BitOr<Output = T> + Not<Output = T>,
{
    pub(super) fn new(blocks: usize) -> Self {
        let slots = |extra: usize| vec![T::default(); blocks * BLOCK + extra];
        Self { terms: [(); KEPT].map(|()| slots(2)), begins: slots(1), sums: slots(0) }
    }

    /// Moves to the tile of these `rows`.
    pub(super) fn start(&mut self, collection: &Collection, rows: &Range<usize>) {
        for (begins, row) in self.begins.iter_mut().zip(rows.start..=rows.end) {
            *begins = if collection.is_boundary(row) { !T::default() } else { T::default() };
        }
    }

    /// Where the terms of the query row `row` go.
    #[inline(always)]
    pub(super) fn terms(&mut self, row: usize) -> &mut [[T; BLOCK]] {
        self.terms[row % KEPT].as_chunks_mut().0
    }

    /// The sums from a window of query rows to the tile's rows. Past those, they mean nothing.
    #[inline(always)]
    pub(super) fn sum(&mut self, [before, at, after]: [usize; 3]) -> &[T] {
        let terms = |row: usize| self.terms[row % KEPT].as_slice();
        add_terms(&mut self.sums, [terms(before), terms(at), terms(after)], &self.begins);
        &self.sums
    }
}

#[inline(always)]
fn add_terms<T>(sums: &mut [T], [before, at, after]: [&[T]; 3], begins: &[T])
where
    T: Copy + Add<Output = T> + BitAnd<Output = T> + BitOr<Output = T> + Not<Output = T>,
{
    let rows = sums.len();
    let (before, at, after) = (&before[..rows + 1], &at[..rows + 1], &after[..rows + 2]);
    let begins = &begins[..rows + 1];
    for row in 0..rows {
        let (first, last) = (begins[row], begins[row + 1]);
        let before = (before[row + 1] & first) | (before[row] & !first);
        let after = (after[row + 1] & last) | (after[row + 2] & !last);
        sums[row] = before + at[row + 1] + after;
    }
}
