//! The VA-file (section II): each row as a few bits for each dimension, which name a cell.
//!
//! A cell gives a lower and an upper bound on a row's distance. A row is a candidate unless its
//! lower bound exceeds the k-th least upper bound.

use rayon::prelude::*;

use crate::nearest::Nearest;
use crate::{Collection, Metric, Point, Space, Values, Wanted};

/// Rows that the cells' boundaries are taken from: 32 for each cell at 8 bits.
const SAMPLE: usize = 8192;

/// A row that the filter could not exclude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Candidate {
    pub(super) row: usize,
    pub(super) lower_bound: f64,
}

/// A query after the filtering step.
pub(super) struct Filtered<'a> {
    pub(super) query: Point<'a>,
    /// In ascending order of lower bound.
    pub(super) candidates: Vec<Candidate>,
    /// Empty so far. Its radius is the pruning condition, the paper's `UB`.
    pub(super) nearest: Nearest,
}

pub(super) struct VaFile {
    squared: bool,
    bits: u32,
    width: usize,
    /// For each dimension and cell, the least and the greatest value in it.
    extents: Vec<[f64; 2]>,
    /// Each row's cell numbers, packed into whole words from the low bits up.
    approximations: Vec<u64>,
}

impl VaFile {
    pub(super) fn new(space: &Space, bits: u32) -> Self {
        let (rows, width) = (space.rows(), space.rows().width());
        let marks: Vec<_> =
            (0..width).into_par_iter().map(|at| marks(rows, at, 1 << bits)).collect();
        let per_word = (u64::BITS / bits) as usize;
        let words = width.div_ceil(per_word);
        let mut extents = vec![[f64::INFINITY, f64::NEG_INFINITY]; width << bits];
        let mut approximations = vec![0; rows.len() * words];
        for (row, packed) in approximations.chunks_exact_mut(words).enumerate() {
            for (dimension, marks) in marks.iter().enumerate() {
                let value = coordinate(rows.row(row), dimension);
                let cell = marks.partition_point(|&mark| mark <= value);
                let [least, greatest] = &mut extents[dimension << bits | cell];
                (*least, *greatest) = (least.min(value), greatest.max(value));
                packed[dimension / per_word] |=
                    (cell as u64) << (dimension % per_word * bits as usize);
            }
        }
        Self { squared: space.metric() == Metric::L2, bits, width, extents, approximations }
    }

    pub(super) fn filter<'a>(&self, query: Point<'a>, wanted: Wanted) -> Filtered<'a> {
        let terms = self.terms(query);
        let words = self.width.div_ceil((u64::BITS / self.bits) as usize);
        let mut upper_bounds = Nearest::new(wanted);
        let mut candidates = Vec::new();
        for (row, packed) in self.approximations.chunks_exact(words).enumerate() {
            if let Some([lower_bound, upper]) = self.bounds(packed, &terms, upper_bounds.radius()) {
                candidates.push(Candidate { row, lower_bound });
                upper_bounds.offer(row, upper);
            }
        }
        let radius = upper_bounds.radius();
        candidates.retain(|candidate| candidate.lower_bound <= radius);
        candidates.sort_by(|a, b| a.lower_bound.total_cmp(&b.lower_bound));
        Filtered { query, candidates, nearest: Nearest::new(wanted.within(radius)) }
    }

    /// For each dimension and cell, the least and the most that it adds to a distance from `query`.
    fn terms(&self, query: Point<'_>) -> Vec<[f64; 2]> {
        let values = match query {
            Point::Bytes(row) | Point::Window([_, row, _]) => Values::Bytes(row),
            Point::Floats(row) => Values::Floats(row),
        };
        let term = |(at, &[least, greatest]): (usize, &[f64; 2])| {
            let value = coordinate(values, at >> self.bits);
            let near = (least - value).max(value - greatest).max(0.0);
            let far = (value - least).max(greatest - value);
            [near, far].map(|length| if self.squared { length * length } else { length })
        };
        self.extents.iter().enumerate().map(term).collect()
    }

    /// A row's lower and upper bound, or none as soon as the lower one exceeds `radius`.
    #[inline]
    fn bounds(&self, packed: &[u64], terms: &[[f64; 2]], radius: f64) -> Option<[f64; 2]> {
        let cells = 1 << self.bits;
        let length = |sum: f64| if self.squared { sum.sqrt() } else { sum };
        let (mut lower, mut upper) = (0.0, 0.0);
        let word_terms = terms.chunks((u64::BITS / self.bits) as usize * cells);
        for (mut word, terms) in packed.iter().copied().zip(word_terms) {
            for dimension in terms.chunks_exact(cells) {
                let [near, far] = dimension[word as usize & (cells - 1)];
                (lower, upper) = (lower + near, upper + far);
                word >>= self.bits;
            }
            if Metric::lower_bound(length(lower), 0.0) > radius {
                return None;
            }
        }
        Some([Metric::lower_bound(length(lower), 0.0), Metric::upper_bound(length(upper), 0.0)])
    }
}

fn coordinate(values: Values<'_>, dimension: usize) -> f64 {
    match values {
        Values::Bytes(values) => values[dimension].into(),
        Values::Floats(values) => values[dimension].into(),
    }
}

/// Where each cell of a dimension but the first begins: so that they are about equally full, or
/// one for each value if there are enough cells.
fn marks(rows: &Collection, dimension: usize, cells: usize) -> Vec<f64> {
    if matches!(rows.values(), Values::Bytes(_)) && cells > u8::MAX.into() {
        return (1..=u8::MAX).map(f64::from).collect();
    }
    let sample = (0..rows.len()).step_by(rows.len().div_ceil(SAMPLE).max(1));
    let mut sorted: Vec<f64> = sample.map(|row| coordinate(rows.row(row), dimension)).collect();
    sorted.sort_unstable_by(f64::total_cmp);
    let mut marks = Vec::new();
    let mut rest = sorted.as_slice();
    // A frequent value, such as a histogram's zero, fills one cell; the rest share the others.
    for cells_left in (2..=cells).rev() {
        let Some(&last) = rest.get((rest.len() / cells_left).saturating_sub(1)) else { break };
        rest = &rest[rest.partition_point(|&value| value <= last)..];
        marks.extend(rest.first());
    }
    marks
}

#[cfg(test)]
mod tests {
    use super::*;

    fn candidates(bits: u32) -> Vec<usize> {
        let space = Space::new(Collection::from_bytes(1, (0..16).collect()).unwrap(), Metric::L1);
        let filtered =
            VaFile::new(&space.unwrap(), bits).filter(Point::Bytes(&[5]), Wanted::nearest(1));
        filtered.candidates.iter().map(|candidate| candidate.row).collect()
    }

    /// With two bits the query's cell is 4..=7, so `UB` is 2 and only the cell 0..=3 also reaches it.
    #[test]
    fn candidates_are_the_cells_within_the_least_upper_bound() {
        assert_eq!(candidates(2), [4, 5, 6, 7, 0, 1, 2, 3]);
    }

    #[test]
    fn eight_bits_of_a_byte_leave_only_the_answer() {
        assert_eq!(candidates(8), [5]);
    }
}
