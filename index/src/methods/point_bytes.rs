//! Points as plain bytes, for a disk page or the key of a cache.

use crate::{Metric, Point, Space, Values};

/// Appends the point's bytes.
pub(super) fn encode(point: Point<'_>, bytes: &mut Vec<u8>) {
    match point {
        Point::Bytes(row) => bytes.extend_from_slice(row),
        Point::Floats(row) => bytes.extend(row.iter().flat_map(|value| value.to_le_bytes())),
        Point::Window(rows) => rows.iter().for_each(|row| bytes.extend_from_slice(row)),
    }
}

/// The type and width of a space's points.
#[derive(Clone, Copy, Debug)]
pub(super) enum Shape {
    Bytes(usize),
    Floats(usize),
    Window(usize),
}

impl Shape {
    pub(super) fn of(space: &Space) -> Self {
        let width = space.rows().width();
        match (space.metric(), space.rows().values()) {
            (Metric::Ek3, _) => Self::Window(width),
            (_, Values::Bytes(_)) => Self::Bytes(width),
            (_, Values::Floats(_)) => Self::Floats(width),
        }
    }

    /// The length of an encoded point.
    pub(super) fn bytes(self) -> usize {
        match self {
            Self::Bytes(width) => width,
            Self::Floats(width) => width * size_of::<f32>(),
            Self::Window(width) => width * 3,
        }
    }

    /// The point that `bytes` encode. Floats are copied to `scratch`, which aligns them.
    pub(super) fn decode<'a>(self, bytes: &'a [u8], scratch: &'a mut Vec<f32>) -> Point<'a> {
        match self {
            Self::Bytes(_) => Point::Bytes(bytes),
            Self::Floats(_) => {
                scratch.clear();
                scratch.extend(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes));
                Point::Floats(scratch)
            }
            Self::Window(width) => Point::Window([0, 1, 2].map(|at| &bytes[at * width..][..width])),
        }
    }
}
