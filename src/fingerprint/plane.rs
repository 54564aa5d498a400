//! Small square grey pictures in floating point, and the arithmetic on them.
//!
//! Sums run in a fixed order, so every processor gives the same bits.

use vcd_extractors::{PICTURE_SIDE, Picture, vectorised};

use crate::model::Region;
use crate::model::geometry::Orientation;

/// Independent running sums, which let the compiler vectorise without reordering.
const LANES: usize = 16;

/// A square picture, row by row, in grey levels.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Plane {
    side: usize,
    values: Vec<f32>,
}

impl Plane {
    pub(crate) fn new(side: usize, values: Vec<f32>) -> Self {
        assert_eq!(values.len(), side * side);
        Self { side, values }
    }

    pub(crate) fn zeros(side: usize) -> Self {
        Self::new(side, vec![0.0; side * side])
    }

    /// A plane whose value in column `x` of row `y` is `value(x, y)`.
    pub(crate) fn from_fn(side: usize, mut value: impl FnMut(usize, usize) -> f32) -> Self {
        let mut values = Vec::with_capacity(side * side);
        for y in 0..side {
            values.extend((0..side).map(|x| value(x, y)));
        }
        Self::new(side, values)
    }

    pub(crate) fn of(picture: &Picture) -> Self {
        Self::new(PICTURE_SIDE, picture.pixels().iter().map(|&grey| f32::from(grey)).collect())
    }

    /// The picture at half its side.
    pub(crate) fn half_of(picture: &Picture) -> Self {
        halve(picture.pixels(), PICTURE_SIDE)
    }

    pub(crate) fn halved(&self) -> Self {
        halve(&self.values, self.side)
    }

    /// The plane as a picture, interpolated so that each cell keeps its mean.
    pub(crate) fn enlarged(&self) -> Picture {
        let mut plane = self.clone();
        while plane.side < PICTURE_SIDE {
            plane = plane.doubled();
        }
        let mut pixels = Box::new([0; _]);
        vectorised(
            #[inline(always)]
            || {
                for (pixel, value) in pixels.iter_mut().zip(&plane.values) {
                    // Added to 2^23, a whole number is in the low bits. A cast would not be vectorised.
                    *pixel =
                        ((value + 0.5).floor().clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8;
                }
            },
        );
        Picture::from_pixels(pixels)
    }

    fn doubled(&self) -> Self {
        let (side, last) = (self.side, self.side - 1);
        let row = |y: usize| &self.values[y * side..][..side];
        let (mut doubled, mut padded) = (Self::zeros(2 * side), vec![0.0; side + 2]);
        for (y, halves) in doubled.values.chunks_exact_mut(4 * side).enumerate() {
            padded[1..=side].copy_from_slice(row(y));
            (padded[0], padded[side + 1]) = (row(y)[0], row(y)[last]);
            let (above, below) = (row(y.saturating_sub(1)), row(last.min(y + 1)));
            for (half, share) in halves.chunks_exact_mut(2 * side).zip([-0.125, 0.125]) {
                let cells = padded.array_windows().zip(above.iter().zip(below));
                for (pair, ([left, own, right], (above, below))) in
                    half.as_chunks_mut().0.iter_mut().zip(cells)
                {
                    let (across, down) = (0.125 * (right - left), share * (below - above));
                    *pair = [own - across + down, own + across + down];
                }
            }
        }
        doubled
    }

    /// The picture that `orientation` would turn into this one.
    pub(crate) fn undoing(&self, orientation: Orientation) -> Self {
        let last = self.side - 1;
        Self::from_fn(self.side, |x, y| {
            let x = if orientation.mirrored { last - x } else { x };
            match orientation.quarter_turns {
                0 => self.at(x, y),
                1 => self.at(last - y, x),
                2 => self.at(last - x, last - y),
                _ => self.at(y, last - x),
            }
        })
    }

    /// The mean of one or more planes of one size.
    pub(crate) fn mean<'a>(planes: impl IntoIterator<Item = &'a Plane>) -> Self {
        let mut planes = planes.into_iter();
        let mut sum = planes.next().expect("a mean needs a plane").clone();
        let mut count = 1.0;
        for plane in planes {
            sum.add(plane, 1.0);
            count += 1.0;
        }
        sum.scaled(1.0 / count)
    }

    pub(crate) fn side(&self) -> usize {
        self.side
    }

    pub(crate) fn values(&self) -> &[f32] {
        &self.values
    }

    /// For a plane whose side is `SIDE`.
    #[inline(always)]
    pub(crate) fn rows<const SIDE: usize>(&self) -> &[[f32; SIDE]] {
        self.values.as_chunks().0
    }

    pub(crate) fn values_mut(&mut self) -> &mut [f32] {
        &mut self.values
    }

    pub(crate) fn at(&self, x: usize, y: usize) -> f32 {
        self.values[y * self.side + x]
    }

    /// Adds `weight` times `other`.
    pub(crate) fn add(&mut self, other: &Plane, weight: f32) {
        add_scaled(&mut self.values, &other.values, weight);
    }

    /// Adds the product of `a` and `b`, cell by cell.
    pub(crate) fn add_product(&mut self, a: &Plane, b: &Plane) {
        for ((sum, a), b) in self.values.iter_mut().zip(&a.values).zip(&b.values) {
            *sum += a * b;
        }
    }

    pub(crate) fn scaled(mut self, factor: f32) -> Self {
        self.values.iter_mut().for_each(|value| *value *= factor);
        self
    }

    pub(crate) fn minus(&self, other: &Plane) -> Self {
        Self::new(self.side, self.values.iter().zip(&other.values).map(|(a, b)| a - b).collect())
    }

    /// The plane that lies `share` of the way from this one to `other`.
    pub(crate) fn towards(mut self, other: &Plane, share: f32) -> Self {
        self.values.iter_mut().zip(&other.values).for_each(|(a, b)| *a += share * (b - *a));
        self
    }

    pub(crate) fn dot(&self, other: &Plane) -> f32 {
        dot(&self.values, &other.values)
    }

    pub(crate) fn mean_absolute_difference(&self, other: &Plane) -> f32 {
        sum_pairs(&self.values, &other.values, |a, b| (a - b).abs()) / self.values.len() as f32
    }

    /// The part inside `region`, brought to `side` cells each way by area means.
    pub(crate) fn resampled(&self, region: Region, side: usize) -> Self {
        Self::new(side, self.grid(region, [side, side]))
    }

    /// The area means of `region` in a grid of any width and height, row by row.
    pub(crate) fn grid(&self, region: Region, [width, height]: [usize; 2]) -> Vec<f32> {
        let columns: Vec<Cover> = covers(region.left, region.width, self.side, width).collect();
        let mut values = Vec::with_capacity(width * height);
        let mut line = vec![0.0; self.side];
        for rows in covers(region.top, region.height, self.side, height) {
            line.fill(0.0);
            for (y, weight) in rows.weights() {
                add_scaled(&mut line, &self.values[y * self.side..][..self.side], weight);
            }
            let mean = |cover: &Cover| cover.weights().map(|(x, w)| line[x] * w).sum::<f32>();
            values.extend(columns.iter().map(mean));
        }
        values
    }
}

/// The stretch of source cells that one output cell covers.
struct Cover {
    from: f32,
    to: f32,
    cells: std::ops::Range<usize>,
    share_per_cell: f32,
}

impl Cover {
    fn weights(&self) -> impl Iterator<Item = (usize, f32)> {
        self.cells.clone().map(|cell| {
            let edge = cell as i32 as f32;
            (cell, (self.to.min(edge + 1.0) - self.from.max(edge)) * self.share_per_cell)
        })
    }
}

fn covers(start: f64, length: f64, source: usize, output: usize) -> impl Iterator<Item = Cover> {
    let step = (length * source as f64 / output as f64) as f32;
    (0..output).map(move |cell| {
        let from = (start * source as f64) as f32 + cell as f32 * step;
        let to = from + step;
        let cells = from as usize..(to.ceil() as usize).min(source);
        Cover { from, to, cells, share_per_cell: 1.0 / step }
    })
}

fn halve<T: Copy + Into<f32>>(values: &[T], side: usize) -> Plane {
    let mut half = Vec::with_capacity(side * side / 4);
    for rows in values.chunks_exact(2 * side) {
        let (upper, lower) = rows.split_at(side);
        let squares = upper.as_chunks::<2>().0.iter().zip(lower.as_chunks::<2>().0);
        half.extend(
            squares
                .map(|(&[a, b], &[c, d])| ((a.into() + c.into()) + (b.into() + d.into())) * 0.25),
        );
    }
    Plane::new(side / 2, half)
}

#[inline]
pub(crate) fn add_scaled(sum: &mut [f32], values: &[f32], weight: f32) {
    for (sum, value) in sum.iter_mut().zip(values) {
        *sum += weight * value;
    }
}

pub(crate) fn dot(a: &[f32], b: &[f32]) -> f32 {
    sum_pairs(a, b, |a, b| a * b)
}

#[inline]
fn sum_pairs(a: &[f32], b: &[f32], term: impl Fn(f32, f32) -> f32) -> f32 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>());
    let sums = vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; LANES];
            for (a, b) in a.iter().zip(b) {
                for lane in 0..LANES {
                    sums[lane] += term(a[lane], b[lane]);
                }
            }
            sums
        },
    );
    sums.iter().sum::<f32>() + a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b)).sum::<f32>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn halving_takes_the_mean_of_each_square() {
        let plane = Plane::from_fn(4, |x, y| (x + 10 * y) as f32);
        assert_eq!(plane.halved().values(), [5.5, 7.5, 25.5, 27.5]);
    }

    #[test]
    fn doubling_continues_a_slope_and_keeps_the_mean_of_each_cell() {
        let plane = Plane::from_fn(4, |x, y| (8 * x + 80 * y) as f32);
        assert_eq!(plane.doubled().values()[2 * 8 + 2..][..4], [66.0, 70.0, 74.0, 78.0]);
        assert_eq!(plane.doubled().halved(), plane);
    }

    #[test]
    fn resampling_weighs_cells_by_the_area_covered() {
        let plane = Plane::from_fn(4, |x, _| [0.0, 30.0, 60.0, 90.0][x]);
        let region = Region { left: 0.125, top: 0.0, width: 0.75, height: 1.0 };
        let part = plane.resampled(region, 2);
        assert!((part.at(0, 0) - 20.0).abs() < 1e-4 && (part.at(1, 1) - 70.0).abs() < 1e-4);
    }

    #[test]
    fn a_dot_product_includes_the_values_past_the_last_full_lane() {
        let values: Vec<f32> = (1..=19).map(|value| value as f32).collect();
        assert_eq!(dot(&values, &values), 2470.0);
    }
}
