//! Reduces a luma plane of any size to a [`Picture`] by box means.
//!
//! This is the only code that touches every pixel of every frame. It sums rows first, which
//! vectorises fully and leaves a 128th of the height for the dearer sums along each row.

use std::array::from_fn;

use crate::orientation::Orientation;
use crate::picture::{PICTURE_SIDE, Picture};
use crate::tone::Tone;
use crate::vector::{prefetch, vectorised};

/// The weights of the lines in a box add up to this, the most that 16-bit sums can hold.
const LINE_WEIGHT: usize = 1 << 8;
/// The weights of the columns in a box add up to this, which fits a signed 16-bit factor.
const COLUMN_WEIGHT: usize = 1 << 14;
/// Means keep this many steps a level until the tone curve is applied, so that they round once.
const STEPS_A_LEVEL: usize = 8;
const STEPS: usize = 256 * STEPS_A_LEVEL;
/// How many pixels of a line are summed at once: four AVX2 registers of sums.
const STRIP: usize = 64;
/// Column weights are padded with zeros to a multiple of this: one 128-bit register.
const TAP_GROUP: usize = 8;

/// What a [`Reducer`] is prepared for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Layout {
    pub(crate) width: usize,
    pub(crate) height: usize,
    /// 0 for samples of one byte. Else samples are two bytes, low byte first, with this many bits
    /// below their top eight.
    pub(crate) extra_bits: u32,
    pub(crate) tone: Tone,
    pub(crate) orientation: Orientation,
}

/// The source pixels that one pixel of the picture covers along an axis.
struct Cover {
    first: usize,
    weights: Vec<u16>,
}

/// The weights and buffers for planes of one layout.
pub(crate) struct Reducer {
    layout: Layout,
    lines: Vec<Cover>,
    first_columns: [usize; PICTURE_SIDE],
    /// `taps` weights for each column of the picture.
    column_weights: Vec<i16>,
    taps: usize,
    greys: Box<[u8; STEPS]>,
    /// One row of the picture at the plane's width, in 256ths of a level.
    row: Vec<u16>,
}

impl Reducer {
    pub(crate) fn new(layout: Layout) -> Self {
        let columns = covers(layout.width, COLUMN_WEIGHT);
        let widest = columns.iter().map(|cover| cover.weights.len()).max().unwrap_or(1);
        let taps = widest.next_multiple_of(TAP_GROUP);
        let padded = |cover: &Cover| -> Vec<i16> {
            (0..taps).map(|tap| cover.weights.get(tap).map_or(0, |&weight| weight as i16)).collect()
        };
        Self {
            layout,
            lines: covers(layout.height, LINE_WEIGHT),
            first_columns: from_fn(|x| columns[x].first),
            column_weights: columns.iter().flat_map(padded).collect(),
            taps,
            greys: Box::new(from_fn(|step| layout.tone.grey(step as f64 / STEPS_A_LEVEL as f64))),
            row: vec![0; layout.width + taps],
        }
    }

    pub(crate) fn layout(&self) -> Layout {
        self.layout
    }

    /// Reduces a plane whose lines start `stride` bytes apart.
    pub(crate) fn reduce(&mut self, plane: &[u8], stride: usize) -> Picture {
        let mut stored = Picture::black();
        let rows = stored.pixels_mut().as_chunks_mut::<PICTURE_SIDE>().0;
        vectorised(
            #[inline(always)]
            || {
                for (y, pixels) in rows.iter_mut().enumerate() {
                    self.sum_lines(plane, stride, y);
                    // With a constant count of taps, each sum is a few instructions and no loop.
                    match self.taps {
                        8 => self.sum_columns(8, pixels),
                        16 => self.sum_columns(16, pixels),
                        taps => self.sum_columns(taps, pixels),
                    }
                }
            },
        );
        if self.layout.orientation == Orientation::default() {
            return stored;
        }
        let mut shown = Picture::black();
        self.layout.orientation.apply(stored.pixels(), PICTURE_SIDE, shown.pixels_mut());
        shown
    }

    #[inline(always)]
    fn sum_lines(&mut self, plane: &[u8], stride: usize, y: usize) {
        let Layout { width, extra_bits, .. } = self.layout;
        let Cover { first, weights } = &self.lines[y];
        let lines = Lines { bytes: &plane[first * stride..], stride, weights };
        let row = &mut self.row[..width];
        if extra_bits == 0 {
            lines.sum_into(row, |[sample]| u16::from(sample));
        } else {
            let half = 1 << (extra_bits - 1);
            let level = |sample| u16::from_le_bytes(sample).saturating_add(half) >> extra_bits;
            lines.sum_into(row, |sample| level(sample).min(255));
        }
    }

    #[inline(always)]
    fn sum_columns(&self, taps: usize, pixels: &mut [u8; PICTURE_SIDE]) {
        const STEP: usize = LINE_WEIGHT / 2 * COLUMN_WEIGHT / STEPS_A_LEVEL;
        let boxes = self.first_columns.iter().zip(self.column_weights.chunks_exact(taps));
        let mut sums = [0; PICTURE_SIDE];
        for (sum, (&first, weights)) in sums.iter_mut().zip(boxes) {
            let values = &self.row[first..first + taps];
            for tap in 0..taps {
                // Halved, because processors multiply and add signed pairs in one step.
                *sum += i32::from(values[tap] / 2) * i32::from(weights[tap]);
            }
        }
        for (pixel, sum) in pixels.iter_mut().zip(sums) {
            *pixel = self.greys[(sum as usize + STEP / 2) / STEP % STEPS];
        }
    }
}

/// The lines of a plane that make one row of the picture.
struct Lines<'a> {
    bytes: &'a [u8],
    stride: usize,
    weights: &'a [u16],
}

impl Lines<'_> {
    #[inline(always)]
    fn sum_into<const BYTES: usize>(&self, row: &mut [u16], level: impl Fn([u8; BYTES]) -> u16) {
        let width = row.len();
        if width < STRIP {
            for x in 0..width {
                self.sum_strip::<BYTES, 1>(x, row, &level);
            }
            return;
        }
        // The last strip overlaps the one before it, rather than leave a slow remainder.
        for strip in 0..width.div_ceil(STRIP) {
            self.sum_strip::<BYTES, STRIP>((strip * STRIP).min(width - STRIP), row, &level);
        }
    }

    #[inline(always)]
    fn sum_strip<const BYTES: usize, const WIDTH: usize>(
        &self,
        left: usize,
        row: &mut [u16],
        level: &impl Fn([u8; BYTES]) -> u16,
    ) {
        let mut sums = [0u16; WIDTH];
        for (line, &weight) in self.weights.iter().enumerate() {
            let start = line * self.stride + left * BYTES;
            // Waiting for memory is most of the cost, so ask for the next row's lines already.
            prefetch(self.bytes, start + self.weights.len() * self.stride);
            let samples = self.bytes[start..start + WIDTH * BYTES].as_chunks::<BYTES>().0;
            for x in 0..WIDTH {
                sums[x] += weight * level(samples[x]);
            }
        }
        row[left..left + WIDTH].copy_from_slice(&sums);
    }
}

/// Shares `length` source pixels among the picture's by area. Each cover's weights add up to `total`.
fn covers(length: usize, total: usize) -> Vec<Cover> {
    let cover = |index: usize| {
        // In 128ths of a source pixel, so that every overlap is a whole number.
        let (start, end) = (index * length, (index + 1) * length);
        let weight_up_to = |source: usize| {
            let covered = (source * PICTURE_SIDE).clamp(start, end) - start;
            (covered * total + length / 2) / length
        };
        let sources = start / PICTURE_SIDE..end.div_ceil(PICTURE_SIDE);
        let first = sources.start;
        let weights = sources.map(|source| weight_up_to(source + 1) - weight_up_to(source));
        Cover { first, weights: weights.map(|weight| weight as u16).collect() }
    };
    (0..PICTURE_SIDE).map(cover).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn layout(width: usize, height: usize, extra_bits: u32) -> Layout {
        let (tone, orientation) = (Tone::FULL_RANGE, Orientation::default());
        Layout { width, height, extra_bits, tone, orientation }
    }

    /// The mean over one pixel's area, in floating point.
    fn plain_mean(levels: &[u8], width: usize, height: usize, at: usize) -> f64 {
        let shares = |index: usize, length: usize| {
            let size = length as f64 / 128.0;
            let (start, end) = (index as f64 * size, (index + 1) as f64 * size);
            (start as usize..end.ceil() as usize)
                .map(move |at| (at, (end.min(at as f64 + 1.0) - start.max(at as f64)) / size))
        };
        let line = |y: usize| -> f64 {
            shares(at % 128, width).map(|(x, share)| share * f64::from(levels[y * width + x])).sum()
        };
        shares(at / 128, height).map(|(y, share)| share * line(y)).sum()
    }

    #[test]
    fn planes_of_any_size_and_depth_give_their_area_means() {
        let mut random = fastrand::Rng::with_seed(1);
        let sizes = [(1, 1), (63, 300), (128, 128), (161, 121), (1280, 720), (3026, 200)];
        for ((width, height), extra_bits) in
            sizes.into_iter().flat_map(|s| [(s, 0), (s, 2), (s, 8)])
        {
            let levels: Vec<u8> = (0..width * height).map(|_| random.u8(..)).collect();
            let bytes = if extra_bits == 0 { 1 } else { 2 };
            let sample =
                |level| (u16::from(level) << extra_bits).to_le_bytes().into_iter().take(bytes);
            let padded = |line: &[u8]| {
                line.iter().copied().flat_map(sample).chain([255; 6]).collect::<Vec<_>>()
            };
            let plane: Vec<u8> = levels.chunks(width).flat_map(padded).collect();
            let picture =
                Reducer::new(layout(width, height, extra_bits)).reduce(&plane, width * bytes + 6);
            for (at, &pixel) in picture.pixels().iter().enumerate() {
                let error = (f64::from(pixel) - plain_mean(&levels, width, height, at)).abs();
                assert!(error < 1.25, "{width}x{height}+{extra_bits} at {at}: off by {error}");
            }
        }
    }

    #[test]
    fn the_brightest_samples_do_not_overflow() {
        for extra_bits in [0, 2, 8] {
            let picture = Reducer::new(layout(300, 300, extra_bits)).reduce(&[255; 600 * 300], 600);
            assert_eq!(picture.pixels(), &[255; 128 * 128]);
        }
    }
}
