//! Resamples a query's pictures onto a reference's cells.

use super::Mask;
use crate::copy::Region;
use crate::detect::geometry::{Geometry, Point, length};
use crate::detect::query::Pyramid;
use crate::fingerprint::plane::Plane;

/// With about this many source pixels across a cell, one bilinear sample is nearly its mean.
const PIXELS_PER_CELL: f64 = 1.4;
const MOST_SAMPLES_EACH_WAY: f64 = 3.0;
/// A cell counts if its middle is this share of a cell inside the query's frame.
const FRAME_MARGIN: f64 = 0.35;

/// A bilinear sample: its top left pixel, and how far it lies to the right and below.
struct Sample {
    pixel: u32,
    right: f32,
    down: f32,
}

/// A geometry, prepared for pictures of one size.
pub(in crate::detect) struct Warp {
    side: usize,
    source_side: usize,
    samples: Vec<Sample>,
    /// The cells that fall inside the query's frame.
    pub(in crate::detect) mask: Mask,
}

impl Warp {
    /// Onto `side` cells each way, of which only those in `region` of the reference count.
    pub(in crate::detect) fn new(geometry: &Geometry, side: usize, region: Region) -> Self {
        let cell = 1.0 / side as f64;
        let [x_axis, y_axis] = geometry.axes();
        let spans = [length(x_axis) * cell, length(y_axis) * cell];
        let source_side = Pyramid::side_for(PIXELS_PER_CELL / spans[0].min(spans[1]));
        let [across, down] = spans.map(|span| {
            (span * source_side as f64 / 2.0).round().max(1.0).min(MOST_SAMPLES_EACH_WAY) as usize
        });
        let offset = |index: usize, count: usize| (index as f64 + 0.5) / count as f64;
        let offsets: Vec<Point> = (0..across * down)
            .map(|n| [offset(n % across, across), offset(n / across, down)])
            .collect();
        let margins =
            [0, 1].map(|way| FRAME_MARGIN * cell * (x_axis[way].abs() + y_axis[way].abs()));

        let mut samples = Vec::with_capacity(side * side * offsets.len());
        let inside = Plane::from_fn(side, |x, y| {
            let in_cell =
                |[dx, dy]: Point| [(x as i32 as f64 + dx) * cell, (y as i32 as f64 + dy) * cell];
            let middle = in_cell([0.5, 0.5]);
            let mapped = geometry.map(middle);
            match offsets[..] {
                [_] => samples.push(Sample::at(mapped, source_side)),
                _ => samples.extend(
                    offsets
                        .iter()
                        .map(|&offset| Sample::at(geometry.map(in_cell(offset)), source_side)),
                ),
            }
            let is_framed =
                (0..2).all(|way| (margins[way]..1.0 - margins[way]).contains(&mapped[way]));
            f32::from(is_framed && region.contains(middle))
        });
        Self { side, source_side, samples, mask: Mask::new(inside) }
    }

    pub(in crate::detect) fn apply(&self, picture: &Pyramid) -> Plane {
        let source = picture.at_least(self.source_side as f64).values();
        let read = |sample: &Sample| {
            let pixels = &source[sample.pixel as usize..][..self.source_side + 2];
            let blend = |left: f32, right: f32| left + sample.right * (right - left);
            let upper = blend(pixels[0], pixels[1]);
            upper
                + sample.down
                    * (blend(pixels[self.source_side], pixels[self.source_side + 1]) - upper)
        };
        let values = match self.samples.len() / (self.side * self.side) {
            1 => self.samples.iter().map(read).collect(),
            count => {
                let mean = |cell: &[Sample]| cell.iter().map(read).sum::<f32>() / count as f32;
                self.samples.chunks_exact(count).map(mean).collect()
            }
        };
        Plane::new(self.side, values)
    }
}

impl Sample {
    fn at(point: Point, side: usize) -> Self {
        let (scale, last) = (side as i32 as f32, (side - 1) as i32 as f32 - 1e-3);
        // Unlike `clamp`, `max` turns the NaN of a flattened geometry into a number.
        let [x, y] = point.map(|share| f32::max(share as f32 * scale - 0.5, 0.0).min(last));
        let (column, row) = (x as i32, y as i32);
        let pixel = (row * side as i32 + column) as u32;
        Self { pixel, right: x - column as f32, down: y - row as f32 }
    }
}
