//! The small grey square that every frame is reduced to, and from which all else is derived.

use std::fmt;

use crate::descriptors::DESCRIBED_SIDE;

/// The width and height of a [`Picture`].
pub const PICTURE_SIDE: usize = 128;

pub(crate) const PICTURE_PIXELS: usize = PICTURE_SIDE * PICTURE_SIDE;

/// A frame as a player shows it, squeezed to a square by box means. 0 is black and 255 is white.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture(Box<[u8; PICTURE_PIXELS]>);

impl Picture {
    /// Wraps pixels given row by row from the top left.
    pub fn from_pixels(pixels: Box<[u8; PICTURE_SIDE * PICTURE_SIDE]>) -> Self {
        Self(pixels)
    }

    pub(crate) fn black() -> Self {
        Self(Box::new([0; PICTURE_PIXELS]))
    }

    /// The pixels, row by row from the top left.
    pub fn pixels(&self) -> &[u8; PICTURE_SIDE * PICTURE_SIDE] {
        &self.0
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [u8; PICTURE_PIXELS] {
        &mut self.0
    }

    /// The rounded means of 2x2 pixels: what a [`Describer`](crate::Describer) takes.
    pub(crate) fn halved(&self) -> [u8; DESCRIBED_SIDE * DESCRIBED_SIDE] {
        let mut halved = [0; DESCRIBED_SIDE * DESCRIBED_SIDE];
        let pairs = self.0.as_chunks::<2>().0;
        let row_pairs = pairs.chunks_exact(2 * DESCRIBED_SIDE);
        for (means, rows) in halved.chunks_exact_mut(DESCRIBED_SIDE).zip(row_pairs) {
            let (upper, lower) = rows.split_at(DESCRIBED_SIDE);
            for ((mean, &upper), &lower) in means.iter_mut().zip(upper).zip(lower) {
                *mean = ((pair_sum(upper) + pair_sum(lower) + 2) / 4) as u8;
            }
        }
        halved
    }
}

/// Reads the pair as one word, which compilers vectorise without shuffles.
fn pair_sum(pair: [u8; 2]) -> u16 {
    let word = u16::from_le_bytes(pair);
    (word & 0xff) + (word >> 8)
}

impl fmt::Debug for Picture {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sum: usize = self.0.iter().map(|&pixel| usize::from(pixel)).sum();
        write!(formatter, "Picture(mean {:.2})", sum as f64 / PICTURE_PIXELS as f64)
    }
}
