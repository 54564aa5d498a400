//! What a query asks for, and the best answers to it so far.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Which neighbours each query wants: the nearest `k` among those within `radius`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Wanted {
    /// The most neighbours. `usize::MAX` in a range search.
    pub k: usize,
    /// The greatest distance, itself included. Infinite in a plain k-NN search.
    pub radius: f64,
}

impl Wanted {
    /// The `k` nearest rows, or all rows if there are fewer.
    pub fn nearest(k: usize) -> Self {
        Self { k, radius: f64::INFINITY }
    }

    /// Every row no farther than `radius`.
    pub fn range(radius: f64) -> Self {
        Self { k: usize::MAX, radius }
    }

    /// The same, but no row farther than `radius`. A tight cap makes a search faster.
    pub fn within(self, radius: f64) -> Self {
        Self { radius, ..self }
    }
}

/// A row and its distance from a query. Neighbours are ordered by distance, then by row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Neighbour {
    /// The row's number in the collection.
    pub row: usize,
    /// Its distance from the query.
    pub distance: f64,
}

impl Eq for Neighbour {}

impl Ord for Neighbour {
    fn cmp(&self, other: &Self) -> Ordering {
        self.distance.total_cmp(&other.distance).then(self.row.cmp(&other.row))
    }
}

impl PartialOrd for Neighbour {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The best neighbours of one query so far. Rows may come in any order, but each only once.
#[derive(Clone, Debug)]
pub(crate) struct Nearest {
    k: usize,
    radius: f64,
    farthest_first: BinaryHeap<Neighbour>,
}

impl Nearest {
    pub(crate) fn new(wanted: Wanted) -> Self {
        let radius = if wanted.k == 0 { f64::NEG_INFINITY } else { wanted.radius };
        Self { k: wanted.k, radius, farthest_first: BinaryHeap::new() }
    }

    /// No row farther than this can enter. One exactly this far can, if its number is lower.
    #[inline]
    pub(crate) fn radius(&self) -> f64 {
        self.radius
    }

    #[inline]
    pub(crate) fn offer(&mut self, row: usize, distance: f64) {
        if distance <= self.radius {
            self.admit(Neighbour { row, distance });
        }
    }

    /// The neighbours, nearest first.
    pub(crate) fn into_sorted(self) -> Vec<Neighbour> {
        let mut neighbours = self.farthest_first.into_vec();
        neighbours.sort_unstable();
        neighbours
    }

    /// The k-th neighbour, once there are k.
    pub(crate) fn last(&self) -> Option<Neighbour> {
        self.farthest_first.peek().copied().filter(|_| self.farthest_first.len() == self.k)
    }

    fn admit(&mut self, neighbour: Neighbour) {
        if self.farthest_first.len() < self.k {
            self.farthest_first.push(neighbour);
        } else if let Some(mut last) = self.farthest_first.peek_mut()
            && neighbour < *last
        {
            *last = neighbour;
        }
        if let Some(last) = self.last() {
            self.radius = last.distance;
        }
    }
}
