//! Resamples a query's pictures onto a reference's cells.

use std::ops::Range;

use vcd_extractors::vectorised;

use super::blocks::Mask;
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::{Geometry, length};
use crate::search::query::Pyramid;
use crate::verify::tuning::compare::*;

/// One bilinear sample for each cell of a row: its top left pixel, and how far it lies to the right
/// and below.
struct SampleRow {
    /// The cell to which the first sample adds.
    first_cell: usize,
    /// The samples from the first that counts to the last.
    used: Range<usize>,
    pixels: [i32; FINE],
    right: [f32; FINE],
    down: [f32; FINE],
}

/// A box of the query's frame, in the precision of the points that are tested against it.
struct Bounds([Range<f32>; 2]);

/// A geometry, prepared for pictures of one size.
pub(crate) struct Warp {
    source_side: usize,
    samples: Vec<SampleRow>,
    /// A sample's share of its cell.
    share: f32,
    /// The cells that fall inside the geometry's place, and are not covered.
    pub(crate) mask: Mask,
}

impl Warp {
    /// Onto `side` cells each way, of which only those in `region` of the reference count.
    pub(crate) fn new(geometry: &Geometry, side: usize, region: Region) -> Self {
        let cell = 1.0 / side as f64;
        let [x_axis, y_axis] = geometry.axes();
        let spans = [length(x_axis) * cell, length(y_axis) * cell];
        let source_side = Pyramid::side_for(PIXELS_PER_CELL / spans[0].min(spans[1]));
        let [across, down] = spans.map(|span| {
            ((span * source_side as f64 / 2.0).round() as usize).clamp(1, MOST_SAMPLES_EACH_WAY)
        });
        let offset = |n: usize, count: usize| ((n as f64 + 0.5) / count as f64 - 0.5) * cell;
        let offsets: Vec<[f32; 2]> = (0..across * down)
            .map(|n| [offset(n % across, across), offset(n / across, down)])
            .map(|[x, y]| [0, 1].map(|way| (x * x_axis[way] + y * y_axis[way]) as f32))
            .collect();
        let [x_margin, y_margin] =
            [0, 1].map(|way| FRAME_MARGIN * cell * (x_axis[way].abs() + y_axis[way].abs()));
        let place = Bounds::of(geometry.place, [-x_margin, -y_margin]);
        let cover = geometry.cover.map(|cover| Bounds::of(cover, [x_margin, y_margin]));

        let mut samples = Vec::with_capacity(side * offsets.len());
        let mut inside = Plane::zeros(side);
        let region = Bounds::of(region, [0.0; 2]);
        let cover = cover.unwrap_or(Bounds([0.0..0.0, 0.0..0.0]));
        vectorised(
            #[inline(always)]
            || {
                for (y, counted) in inside.values_mut().chunks_exact_mut(side).enumerate() {
                    let middle = |cells: usize| (cells as i32 as f32 + 0.5) * cell as f32;
                    let [xs, ys] = geometry.map_row::<FINE>(cell as f32, middle(y));
                    let mut shown = 0u32;
                    for x in 0..FINE {
                        let shows = place.contain([xs[x], ys[x]])
                            & !cover.contain([xs[x], ys[x]])
                            & region.contain([middle(x), middle(y)]);
                        shown |= u32::from(shows & (x < side)) << x;
                    }
                    for (x, counts) in counted.iter_mut().enumerate() {
                        *counts = (shown >> x & 1) as i32 as f32;
                    }
                    let used =
                        shown.trailing_zeros() as usize..FINE - shown.leading_zeros() as usize;
                    for &offset in offsets.iter().filter(|_| shown != 0) {
                        samples.push(SampleRow::new(
                            y * side,
                            used.clone(),
                            [&xs, &ys],
                            offset,
                            source_side,
                        ));
                    }
                }
            },
        );
        Self { source_side, samples, share: 1.0 / offsets.len() as f32, mask: Mask::new(inside) }
    }

    /// Cells that do not count are zero.
    pub(crate) fn apply(&self, picture: &Pyramid) -> Plane {
        let (side, source) = (self.source_side, picture.at_least(self.source_side as f64).values());
        let mut warped = Plane::zeros(self.mask.cells.side());
        for row in &self.samples {
            let cells = &mut warped.values_mut()[row.first_cell..][..row.used.end];
            for x in row.used.start..row.used.end.min(FINE) {
                let pixels = &source[row.pixels[x] as usize..][..side + 2];
                let blend = |left: f32, right: f32| left + row.right[x] * (right - left);
                let (upper, lower) =
                    (blend(pixels[0], pixels[1]), blend(pixels[side], pixels[side + 1]));
                cells[x] += upper + row.down[x] * (lower - upper);
            }
        }
        let counted = warped.values_mut().iter_mut().zip(self.mask.cells.values());
        counted.for_each(|(cell, counts)| *cell *= self.share * counts);
        warped
    }
}

impl Bounds {
    fn of(Region { left, top, width, height }: Region, [x_margin, y_margin]: [f64; 2]) -> Self {
        Self([
            (left - x_margin) as f32..(left + width + x_margin) as f32,
            (top - y_margin) as f32..(top + height + y_margin) as f32,
        ])
    }

    #[inline(always)]
    fn contain(&self, [x, y]: [f32; 2]) -> bool {
        let [across, down] = &self.0;
        (across.start <= x) & (x < across.end) & (down.start <= y) & (y < down.end)
    }
}

impl SampleRow {
    /// At the points `xs` and `ys` of a picture with `side` pixels, moved by an offset.
    #[inline(always)]
    fn new(
        first_cell: usize,
        used: Range<usize>,
        [xs, ys]: [&[f32; FINE]; 2],
        [dx, dy]: [f32; 2],
        side: usize,
    ) -> Self {
        let (scale, last) = (side as i32 as f32, (side - 1) as i32 as f32 - 1e-3);
        let mut row = Self { first_cell, used, pixels: [0; _], right: [0.0; _], down: [0.0; _] };
        for n in 0..FINE {
            // Unlike `clamp`, `max` turns the NaN of a flattened geometry into a number.
            let x = f32::max((xs[n] + dx) * scale - 0.5, 0.0).min(last);
            let y = f32::max((ys[n] + dy) * scale - 0.5, 0.0).min(last);
            let (column, line) = (x.floor(), y.floor());
            // Added to 2^23, a whole number is in the low bits. A cast would not be vectorised.
            row.pixels[n] = ((line * scale + column + 8_388_608.0).to_bits() & 0xffff) as i32;
            (row.right[n], row.down[n]) = (x - column, y - line);
        }
        row
    }
}
