//! The eight ways in which a stored picture may be turned and flipped for display.

/// Swapping the axes comes first, then the flips.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Orientation {
    swaps_axes: bool,
    flips_across: bool,
    flips_down: bool,
}

impl Orientation {
    /// The nearest orientation to FFmpeg's display matrix: nine native integers, of which
    /// `a b _ c d` map a stored (x, y) to (a x + c y, b x + d y).
    pub(crate) fn from_display_matrix(bytes: &[u8]) -> Option<Self> {
        let &[a, b, _, c, d, ..] = bytes.as_chunks::<4>().0 else { return None };
        let [a, b, c, d] = [a, b, c, d].map(i32::from_ne_bytes);
        let swaps_axes = b.unsigned_abs() > a.unsigned_abs();
        let (across, down) = if swaps_axes { (c, b) } else { (a, d) };
        Some(Self { swaps_axes, flips_across: across < 0, flips_down: down < 0 })
    }

    /// The displayed size of a stored size, or the reverse.
    pub(crate) fn size<T>(self, (width, height): (T, T)) -> (T, T) {
        if self.swaps_axes { (height, width) } else { (width, height) }
    }

    /// Fills `shown` from the rows of `stored`, which are `stored_width` long.
    pub(crate) fn apply<T: Copy>(self, stored: &[T], stored_width: usize, shown: &mut [T]) {
        let (width, height) = self.size((stored_width, stored.len() / stored_width));
        for (y, row) in shown.chunks_exact_mut(width).enumerate() {
            let y = if self.flips_down { height - 1 - y } else { y };
            if self.swaps_axes {
                for (pixel, line) in row.iter_mut().zip(stored.chunks_exact(stored_width)) {
                    *pixel = line[y];
                }
            } else {
                row.copy_from_slice(&stored[y * width..][..width]);
            }
            if self.flips_across {
                row.reverse();
            }
        }
    }
}
