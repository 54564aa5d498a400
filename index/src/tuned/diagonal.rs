//! EK3's sums along the diagonal. A term between a query row and a reference row serves three
//! distances, so it is computed once and kept while the next queries need it.

use std::ops::{Add, BitAnd, BitOr, Not, Range};

use crate::Collection;
use crate::kernel::block::BLOCK;

/// How many query rows' terms are kept: the three of a window, and the newest ones, whose stores
/// are given time to finish before they are read back at an offset.
const KEPT: usize = 8;
/// A query is summed once the terms of this many later rows are in.
pub(super) const LAG: usize = 3;

/// An unsigned integer.
pub(super) trait Term:
    Copy
    + Default
    + Add<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + Not<Output = Self>
{
}
impl Term for u16 {}
impl Term for u32 {}

/// The terms from the latest query rows to the slots of a strip, whose slot 0 is its margin.
pub(super) struct Diagonal<T> {
    /// [`KEPT`] lines of slots.
    terms: Vec<T>,
    /// For each row of the strip, all ones if it begins a sequence. The row before it ends one.
    begins: Vec<T>,
    /// All ones past the strip's last row.
    past: Vec<T>,
    /// For each row, whether no sequence begins or ends in the block of rows from it on.
    unbroken: Vec<bool>,
}

/// The terms of one window of query rows.
pub(super) struct Window<'a, T> {
    terms: [&'a [T]; 3],
    begins: &'a [T],
    past: &'a [T],
    unbroken: &'a [bool],
}

impl<T: Term> Diagonal<T> {
    pub(super) fn new(blocks: usize) -> Self {
        let slots = (blocks + 2) * BLOCK;
        let zeros = |lines: usize| vec![T::default(); lines * slots];
        Self { terms: zeros(KEPT), begins: zeros(1), past: zeros(1), unbroken: vec![false; slots] }
    }

    /// Moves to the strip of these `rows`.
    #[inline(always)]
    pub(super) fn start(&mut self, collection: &Collection, rows: &Range<usize>) {
        let mut next_boundary = usize::MAX;
        for at in (0..=rows.len()).rev() {
            let begins = collection.is_boundary(rows.start + at);
            next_boundary = if begins { at } else { next_boundary };
            self.begins[at] = if begins { !T::default() } else { T::default() };
            self.unbroken[at] = next_boundary > at + BLOCK;
        }
        self.past[..rows.len()].fill(T::default());
        self.past[rows.len()..][..BLOCK].fill(!T::default());
    }

    /// Where the terms of a query row go. Callers number those rows consecutively.
    #[inline(always)]
    pub(super) fn terms(&mut self, row: usize) -> &mut [[T; BLOCK]] {
        let slots = self.past.len();
        self.terms[row % KEPT * slots..][..slots].as_chunks_mut().0
    }

    #[inline(always)]
    pub(super) fn window(&self, [before, at, after]: [usize; 3]) -> Window<'_, T> {
        let slots = self.past.len();
        let terms = |row: usize| &self.terms[row % KEPT * slots..][..slots];
        Window {
            terms: [terms(before), terms(at), terms(after)],
            begins: &self.begins[..slots],
            past: &self.past,
            unbroken: &self.unbroken[..slots],
        }
    }
}

impl<T: Term> Window<'_, T> {
    /// The sums to 16 of the strip's rows, from `first` on. Past its end they are all ones.
    #[inline(always)]
    pub(super) fn sums(&self, first: usize) -> [T; BLOCK] {
        let slots = first..first + BLOCK + 2;
        let [before, at, after] = self.terms;
        let (before, at, after) =
            (&before[slots.clone()], &at[slots.clone()], &after[slots.clone()]);
        let (begins, past) = (&self.begins[slots.clone()], &self.past[slots]);
        let mut sums = [T::default(); BLOCK];
        if self.unbroken[first] {
            for row in 0..BLOCK {
                sums[row] = (before[row] + at[row + 1] + after[row + 2]) | past[row];
            }
            return sums;
        }
        for row in 0..BLOCK {
            let (first, last) = (begins[row], begins[row + 1]);
            let before = (before[row + 1] & first) | (before[row] & !first);
            let after = (after[row + 1] & last) | (after[row + 2] & !last);
            sums[row] = (before + at[row + 1] + after) | past[row];
        }
        sums
    }
}
