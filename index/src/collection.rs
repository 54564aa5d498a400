//! Rows of equal width, grouped into sequences such as the segments of one video.
//!
//! Rows lie one after another, unpadded, and no index keeps a second copy of them in memory.

use std::ops::Range;

use crate::Error;

/// The values of one or more rows, one row after another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Values<'a> {
    /// Unsigned bytes.
    Bytes(&'a [u8]),
    /// Finite floats.
    Floats(&'a [f32]),
}

#[derive(Clone, Debug, PartialEq)]
enum Storage {
    Bytes(Vec<u8>),
    Floats(Vec<f32>),
}

/// Rows of bytes or floats, numbered from 0 and grouped into sequences.
#[derive(Clone, Debug, PartialEq)]
pub struct Collection {
    width: usize,
    storage: Storage,
    /// The first row of each sequence, then the number of rows.
    offsets: Vec<usize>,
    /// A bit for each row and one more, set at the offsets: EK3 asks this for every distance.
    boundaries: Vec<u64>,
}

impl Collection {
    /// The most values in a row. A squared L2 distance between such byte rows fits 32 bits.
    pub const MAX_WIDTH: usize = 65_536;
    /// The most rows, so that methods can keep row numbers in 32 bits.
    pub const MAX_ROWS: usize = i32::MAX as usize;

    /// Takes `values` as one sequence of rows, without copying. No values make no sequence.
    pub fn from_bytes(width: usize, values: Vec<u8>) -> Result<Self, Error> {
        let rows = whole_rows(width, values.len())?;
        Ok(Self::one_sequence(width, rows, Storage::Bytes(values)))
    }

    /// Like [`from_bytes`](Self::from_bytes). Refuses NaN and infinities.
    pub fn from_floats(width: usize, values: Vec<f32>) -> Result<Self, Error> {
        let rows = whole_rows(width, values.len())?;
        require_finite(&values, width, 0)?;
        Ok(Self::one_sequence(width, rows, Storage::Floats(values)))
    }

    /// Regroups the rows: sequence `i` is rows `offsets[i]..offsets[i + 1]`, and may be empty.
    pub fn with_offsets(mut self, offsets: Vec<usize>) -> Result<Self, Error> {
        let rows = self.len();
        if offsets.first() != Some(&0) || offsets.last() != Some(&rows) || !offsets.is_sorted() {
            return Err(Error::Offsets(rows));
        }
        self.offsets.clear();
        self.boundaries.clear();
        offsets.into_iter().for_each(|offset| self.mark(offset));
        Ok(self)
    }

    /// Appends one sequence. On an error the collection is unchanged.
    pub fn push_sequence(&mut self, values: Values<'_>) -> Result<(), Error> {
        let (width, before) = (self.width, self.len());
        let rows = before + whole_rows(width, values.len())?;
        if rows > Self::MAX_ROWS {
            return Err(Error::TooManyRows(rows));
        }
        match (&mut self.storage, values) {
            (Storage::Bytes(all), Values::Bytes(new)) => all.extend_from_slice(new),
            (Storage::Floats(all), Values::Floats(new)) => {
                require_finite(new, width, before)?;
                all.extend_from_slice(new);
            }
            _ => {
                let found = format!("{width} {}", values.type_name());
                return Err(Error::Mismatch { expected: self.shape(), found });
            }
        }
        self.mark(rows);
        Ok(())
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.offsets.last().copied().unwrap_or(0)
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The number of values in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// All rows, one after another.
    pub fn values(&self) -> Values<'_> {
        self.rows(0..self.len())
    }

    /// One row. Panics if there is no such row.
    #[inline]
    pub fn row(&self, row: usize) -> Values<'_> {
        self.rows(row..row + 1)
    }

    /// Consecutive rows. Panics if there are no such rows.
    #[inline]
    pub fn rows(&self, rows: Range<usize>) -> Values<'_> {
        let range = rows.start * self.width..rows.end * self.width;
        match &self.storage {
            Storage::Bytes(all) => Values::Bytes(&all[range]),
            Storage::Floats(all) => Values::Floats(&all[range]),
        }
    }

    /// The first row of each sequence, followed by the number of rows.
    pub fn offsets(&self) -> &[usize] {
        &self.offsets
    }

    /// The sequence that holds `row`, and the row's position in it.
    pub fn locate(&self, row: usize) -> (usize, usize) {
        let sequence = self.offsets.partition_point(|&offset| offset <= row) - 1;
        (sequence, row - self.offsets[sequence])
    }

    /// The row before `row`, itself and the row after. At its sequence's ends it repeats.
    #[inline]
    pub(crate) fn window(&self, row: usize) -> [usize; 3] {
        let inside = |at: usize| usize::from(!self.is_boundary(at));
        [row - inside(row), row, row + inside(row + 1)]
    }

    /// Whether a sequence begins at `row`, or the collection ends there.
    #[inline]
    pub(crate) fn is_boundary(&self, row: usize) -> bool {
        self.boundaries[row / 64] >> (row % 64) & 1 == 1
    }

    /// Such as `160 bytes`. Rows can be compared when their shapes are equal.
    pub(crate) fn shape(&self) -> String {
        format!("{} {}", self.width, self.values().type_name())
    }

    fn one_sequence(width: usize, rows: usize, storage: Storage) -> Self {
        let mut collection = Self { width, storage, offsets: Vec::new(), boundaries: Vec::new() };
        collection.mark(0);
        if rows > 0 {
            collection.mark(rows);
        }
        collection
    }

    fn mark(&mut self, offset: usize) {
        self.offsets.push(offset);
        self.boundaries.resize(offset / 64 + 1, 0);
        self.boundaries[offset / 64] |= 1 << (offset % 64);
    }
}

impl Values<'_> {
    fn len(self) -> usize {
        match self {
            Self::Bytes(values) => values.len(),
            Self::Floats(values) => values.len(),
        }
    }

    fn type_name(self) -> &'static str {
        match self {
            Self::Bytes(_) => "bytes",
            Self::Floats(_) => "floats",
        }
    }
}

fn whole_rows(width: usize, values: usize) -> Result<usize, Error> {
    if !(1..=Collection::MAX_WIDTH).contains(&width) {
        Err(Error::Width(width))
    } else if !values.is_multiple_of(width) {
        Err(Error::PartialRow { values, width })
    } else if values / width > Collection::MAX_ROWS {
        Err(Error::TooManyRows(values / width))
    } else {
        Ok(values / width)
    }
}

fn require_finite(values: &[f32], width: usize, first_row: usize) -> Result<(), Error> {
    match values.iter().position(|value| !value.is_finite()) {
        Some(at) => Err(Error::NotFinite(first_row + at / width)),
        None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn windows_repeat_a_sequences_ends_and_never_cross_them() {
        let rows = Collection::from_bytes(1, vec![0; 4]).unwrap();
        let rows = rows.with_offsets(vec![0, 3, 3, 4]).unwrap();
        let windows: Vec<_> = (0..4).map(|row| rows.window(row)).collect();
        assert_eq!(windows, [[0, 0, 1], [0, 1, 2], [1, 2, 2], [3, 3, 3]]);
        assert_eq!([rows.locate(2), rows.locate(3)], [(0, 2), (2, 0)]);
    }

    #[test]
    fn pushing_sequences_equals_giving_offsets() {
        let mut pushed = Collection::from_bytes(2, Vec::new()).unwrap();
        pushed.push_sequence(Values::Bytes(&[1; 140])).unwrap();
        pushed.push_sequence(Values::Bytes(&[1; 2])).unwrap();
        let whole = Collection::from_bytes(2, vec![1; 142]).unwrap();
        assert_eq!(pushed, whole.with_offsets(vec![0, 70, 71]).unwrap());
    }

    #[test]
    fn malformed_rows_are_refused() {
        assert!(matches!(Collection::from_bytes(0, vec![]), Err(Error::Width(0))));
        assert!(matches!(Collection::from_bytes(2, vec![0; 3]), Err(Error::PartialRow { .. })));
        let floats = Collection::from_floats(2, vec![0.0, 0.0, 0.0, f32::NAN]);
        assert!(matches!(floats, Err(Error::NotFinite(1))));
        let mut bytes = Collection::from_bytes(1, vec![0; 3]).unwrap();
        assert!(matches!(bytes.push_sequence(Values::Floats(&[0.0])), Err(Error::Mismatch { .. })));
        for offsets in [vec![], vec![1, 3], vec![0, 2], vec![0, 2, 1, 3]] {
            assert!(matches!(bytes.clone().with_offsets(offsets), Err(Error::Offsets(3))));
        }
    }
}
