//! Lays one frame on the other to a fraction of a pixel, starting from what detection found.

use nalgebra::{Matrix3, SMatrix, SVector};

use super::filter::{blurred, gradient, middle, sample};
use super::tone::ToneCurve;
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::{Geometry, Orientation, Point, corners, length};
use crate::model::statistics::median;

/// Detection places a corner to about this share of the frame.
const DETECTION_ERROR: f64 = 0.04;
/// A refinement that moves no corner further than this many pixels has only fitted noise.
const NO_MOVE_PIXELS: f64 = 0.3;
const STEPS: usize = 6;

/// A map from one frame to the other.
#[derive(Clone, Copy)]
pub(super) struct FramePlacement {
    pub(super) geometry: Geometry,
    /// The frames are the same but for a mirror or quarter turns, so pixels fall on pixels.
    pub(super) is_exact: bool,
}

impl FramePlacement {
    /// The map from the first outline to the second, refined on pairs of pictures within `picture`.
    pub(super) fn fit(outlines: [&[Point]; 2], picture: Region, samples: &[[&Plane; 2]]) -> Self {
        let (found, side) = (homography(outlines), samples[0][0].side());
        let mut wholes =
            Orientation::all().map(|turn| Geometry::between(Region::WHOLE, turn, Region::WHOLE));
        let whole = wholes.find(|whole| distance(whole, &found) < DETECTION_ERROR);
        let soft: Vec<_> =
            samples.iter().map(|both| both.map(|one| blurred(one, [1.0; 2]))).collect();
        let mut geometry = whole.unwrap_or(found);
        for _ in 0..STEPS {
            let Some(better) = step(&geometry, picture, &soft) else { break };
            let moved = distance(&std::mem::replace(&mut geometry, better), &better);
            if moved * (side as f64) < NO_MOVE_PIXELS / 4.0 {
                break;
            }
        }
        if distance(&geometry, &found) > 2.0 * DETECTION_ERROR {
            geometry = found;
        }
        match whole.filter(|whole| distance(whole, &geometry) * (side as f64) < NO_MOVE_PIXELS) {
            Some(geometry) => Self { geometry, is_exact: true },
            None => Self { geometry, is_exact: false },
        }
    }
}

/// How far apart two maps put a corner of the frame, at most.
fn distance(one: &Geometry, other: &Geometry) -> f64 {
    let apart = corners(Region::WHOLE).map(|corner| {
        let (one, other) = (one.map(corner), other.map(corner));
        length([one[0] - other[0], one[1] - other[1]])
    });
    apart.into_iter().max_by(f64::total_cmp).filter(|far| far.is_finite()).unwrap_or(f64::MAX)
}

/// The normal equations of a homography's eight free terms.
#[derive(Default)]
struct LeastSquares(SMatrix<f64, 8, 8>, SVector<f64, 8>);

impl LeastSquares {
    /// Asks that the point move by `wanted` along `direction`; `to` is about where it ends up.
    fn add(&mut self, [x, y]: Point, to: Point, direction: Point, wanted: f64, weight: f64) {
        let ([u, v], depth) = (direction, -(direction[0] * to[0] + direction[1] * to[1]));
        let row = [u * x, u * y, u, v * x, v * y, v, depth * x, depth * y];
        let (matrix, vector) = (&mut self.0.data.0, &mut self.1.data.0[0]);
        for ((column, sum), term) in matrix.iter_mut().zip(vector).zip(row) {
            *sum += weight * term * wanted;
            column.iter_mut().zip(row).for_each(|(sum, other)| *sum += weight * term * other);
        }
    }

    /// What the equations leave open, such as a shift along stripes, stays as it is.
    fn solve(self, damping: f64) -> Option<Geometry> {
        let damped = self.0 + SMatrix::identity() * self.0.trace() * damping;
        let t = damped.cholesky()?.solve(&self.1);
        let matrix = Matrix3::new(t[0], t[1], t[2], t[3], t[4], t[5], t[6], t[7], 0.0);
        Some(Geometry::from_matrix(matrix + Matrix3::identity()))
    }
}

fn homography([from, to]: [&[Point]; 2]) -> Geometry {
    let mut equations = LeastSquares::default();
    for (&from, &to) in from.iter().zip(to) {
        equations.add(from, to, [1.0, 0.0], to[0] - from[0], 1.0);
        equations.add(from, to, [0.0, 1.0], to[1] - from[1], 1.0);
    }
    equations.solve(1e-12).unwrap_or(Geometry::from_matrix(Matrix3::identity()))
}

/// One step of Lucas and Kanade's method, in which pixels that differ much have little say.
fn step(geometry: &Geometry, picture: Region, samples: &[[Plane; 2]]) -> Option<Geometry> {
    let side = samples[0][0].side();
    let inner = Region::centred(1.0 - 4.0 / side as f64, 1.0 - 4.0 / side as f64);
    let mut points = Vec::new();
    // Every third pixel is plenty, and a stride that does not divide the side meets every column.
    for pixel in (0..side * side).step_by(3) {
        let (here, there) = (middle(pixel, side), geometry.map(middle(pixel, side)));
        if picture.part(inner).contains(here) && inner.contains(there) {
            for [first, second] in samples {
                let levels =
                    [sample(second, there.map(|share| share as f32)), first.values()[pixel]];
                points.push((here, levels, gradient(first, pixel)));
            }
        }
    }
    let tone = ToneCurve::fit(points.iter().map(|point| point.1));
    points.retain(|(.., [across, down])| across.abs() + down.abs() > 1.0);
    let error = |[second, first]: [f32; 2]| first - tone.apply(second);
    let scale = 1.0 + 2.0 * median(points.iter().map(|point| error(point.1).abs()).collect());
    let mut equations = LeastSquares::default();
    for (here, levels, slope) in points {
        let (error, slope) = (error(levels), slope.map(|slope| f64::from(slope) * side as f64));
        let weight = (1.0 + (error / scale).powi(2)).powi(-2);
        equations.add(here, here, slope, error.into(), weight.into());
    }
    Some(geometry.after(&equations.solve(1e-5)?))
}
