//! Judges and refines a geometry on pictures taken at matching times.
//!
//! Refinement is Gauss-Newton on the eight parameters of a homography, in the inverse
//! compositional form (Baker and Matthews, 2004), with a gain and a weight for each block.

use std::cell::OnceCell;

use nalgebra::{Matrix3, SMatrix, SVector};

use super::FitWindow;
use super::slopes::Slopes;
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::{Aspects, Geometry, Orientation};
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::{Pyramid, Query, QuerySegment};
use crate::verify::compare::{
    Agreement, COARSE, FINE, Mask, Moments, PICTURE_FLOOR, PerBlock, Warp,
};
use crate::verify::footage::Footage;
use crate::verify::tuning::fit::*;

pub(crate) struct PicturePairs<'q> {
    query: Vec<&'q Pyramid>,
    reference: Vec<Plane>,
    /// The variance of the reference's compression.
    noise: f32,
    slopes: OnceCell<Slopes>,
}

/// A geometry, and what was seen under it.
struct Attempt {
    geometry: Geometry,
    likeness: f32,
    mask: Mask,
    moments: Moments,
    query: Vec<Plane>,
    reference: Vec<Plane>,
}

impl Attempt {
    fn agreement(&self) -> f32 {
        self.moments.agreement(NOISE_FLOOR).doubted(1.0)
    }
}

impl<'q> PicturePairs<'q> {
    fn new(query: Vec<&'q Pyramid>, reference: Vec<Plane>, noise: f32, side: usize) -> Self {
        let sized = |plane: Plane| if side == FINE { plane } else { plane.halved() };
        let reference = favouring_change(reference.into_iter().map(sized).collect());
        let noise = noise * (side as f32 / FINE as f32).powi(2);
        Self { query, reference, noise, slopes: OnceCell::new() }
    }

    pub(crate) fn over(
        window: &FitWindow,
        query: &'q Query,
        footage: &mut Footage,
        timeline: Timeline,
        side: usize,
    ) -> Result<Self, DetectError> {
        let ticks: Vec<usize> = window.spread(PAIRS_PER_WINDOW.min(window.len())).collect();
        let reference = ticks.iter().map(|&tick| footage.shown(timeline.through(tick as f64)));
        let reference = reference.collect::<Result<_, _>>()?;
        let noise = footage.noise_at(timeline.reference_at(window.middle()))?;
        Ok(Self::new(ticks.iter().map(|&tick| query.tick(tick)).collect(), reference, noise, side))
    }

    /// The one pair at the point of `timeline`.
    pub(crate) fn at(
        timeline: Timeline,
        query: &'q Query,
        footage: &mut Footage,
        side: usize,
    ) -> Result<Self, DetectError> {
        Self::over(&FitWindow::at(timeline.query as usize), query, footage, timeline, side)
    }

    pub(super) fn of_means(query: &'q QuerySegment, reference: &[Plane]) -> Self {
        Self::new(vec![&query.mean], vec![Plane::mean(reference)], 0.0, COARSE)
    }

    /// The query's and the reference's pictures, boiled down to their mean and their slowest
    /// changes. The query's are large enough for a place whose lesser side is `least_side`.
    pub(super) fn layers(&self, least_side: f64) -> (Vec<Plane>, Vec<Plane>) {
        let side = (COARSE as f64 / least_side).clamp(FINE as f64, 2.0 * FINE as f64);
        let query = self.query.iter().map(|picture| picture.at_least(side).clone()).collect();
        (layers(&favouring_change(query)), layers(&self.reference))
    }

    /// The same with only the middle pair, for sifting many geometries.
    pub(super) fn middle(&self) -> Self {
        let (middle, count) = (self.query.len() / 2, self.query.len());
        let mut reference = self.reference[middle].clone();
        if count > 1 {
            reference.add(
                &Plane::mean(&self.reference),
                STILL_PART_REMOVED / (1.0 - STILL_PART_REMOVED),
            );
        }
        Self {
            query: vec![self.query[middle]],
            reference: vec![reference],
            noise: self.noise,
            slopes: OnceCell::new(),
        }
    }

    /// How well the two sides agree under `geometry`: about 0 by chance, and at most 0.9.
    pub(crate) fn likeness(&self, geometry: Geometry, region: Region) -> f32 {
        self.try_out(geometry, region).likeness
    }

    /// The mean correlation under `geometry` where both sides show something. Bars that a copy has
    /// filled, or a background that it has stripped, take nothing from it.
    pub(super) fn mutual_agreement(&self, geometry: Geometry) -> f32 {
        let moments = self.try_out(geometry, Region::WHOLE).moments;
        moments.mutual_blocks(PICTURE_FLOOR).sum::<Agreement>().doubted(DOUBTED_BLOCKS)
    }

    /// The best that `steps` of refinement make of the likeliest start, with its agreement.
    pub(crate) fn tracked(
        &self,
        starts: &[Geometry],
        region: Region,
        aspects: Aspects,
        steps: usize,
    ) -> Option<(Geometry, f32)> {
        let attempts = starts.iter().map(|&start| self.try_out(start, region));
        let best = attempts.max_by(|a, b| a.likeness.total_cmp(&b.likeness))?;
        let refined = self.refine(best, region, aspects, steps);
        Some((refined.geometry, refined.agreement()))
    }

    /// The best that `steps` of refinement make of the likeliest starts, with its likeness.
    pub(crate) fn best_refined(
        &self,
        starts: &[Geometry],
        region: Region,
        aspects: Aspects,
        steps: usize,
    ) -> Option<(Geometry, f32)> {
        let mut attempts: Vec<Attempt> =
            starts.iter().map(|&start| self.try_out(start, region)).collect();
        attempts.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
        let least = RIVAL_SHARE * attempts.first()?.likeness;
        let rivals =
            attempts.into_iter().take(MOST_RIVALS).filter(|attempt| attempt.likeness >= least);
        let refined = rivals.map(|attempt| self.refine(attempt, region, aspects, steps));
        refined
            .map(|attempt| (attempt.geometry, attempt.likeness))
            .max_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Drops the crop, tilt or perspective that the pictures do not call for. Where only a corner
    /// has detail, a free fit wanders elsewhere, and the next scene would not follow it.
    pub(crate) fn plainest(&self, geometry: Geometry, aspects: Aspects) -> Geometry {
        let orientation: Orientation = geometry.orientation(aspects).0;
        let least = self.likeness(geometry, Region::WHOLE) - PLAINNESS_BONUS;
        [Region::WHOLE, geometry.upright_box()]
            .map(|to| Geometry::between(Region::WHOLE, orientation, to))
            .map(|plain| plain.cut_to(geometry.place).under(geometry.cover))
            .into_iter()
            .find(|&plain| self.likeness(plain, Region::WHOLE) >= least)
            .unwrap_or(geometry)
    }

    /// Cuts the geometry to the inset in which it agrees best, if any is clearly better than none.
    pub(super) fn best_placed(&self, geometry: Geometry, insets: &[Region]) -> Geometry {
        let judge = |&place: &Region| {
            let handicap = INSET_HANDICAP * f32::from(place != Region::WHOLE);
            (self.likeness(geometry.cut_to(place), Region::WHOLE) - handicap, place)
        };
        let best = insets.iter().map(judge).max_by(|a, b| a.0.total_cmp(&b.0));
        best.map_or(geometry, |(_, place)| geometry.cut_to(place))
    }

    /// Leaves out the inset that shows other footage, if the rest then agrees clearly better.
    pub(super) fn best_covered(&self, geometry: Geometry, insets: &[Region]) -> Geometry {
        let bare = geometry.under(None);
        let likeness = |geometry: Geometry| self.likeness(geometry, Region::WHOLE);
        let covers = insets.iter().filter(|&&inset| {
            inset.area() <= MOST_COVER_AREA && likeness(bare.cut_to(inset)) < MOST_COVER_LIKENESS
        });
        let covered = covers.map(|&cover| bare.under(Some(cover)));
        let best = covered.map(|it| (likeness(it), it)).max_by(|a, b| a.0.total_cmp(&b.0));
        let least = || LEAST_UNCOVERED_LIKENESS.max(likeness(bare) + INSET_HANDICAP);
        best.filter(|best| best.0 > least()).map_or(bare, |best| best.1)
    }

    fn side(&self) -> usize {
        self.reference[0].side()
    }

    fn try_out(&self, geometry: Geometry, region: Region) -> Attempt {
        let warp = Warp::new(&geometry, self.side(), region);
        let warped =
            favouring_change(self.query.iter().map(|picture| warp.apply(picture)).collect());
        let detail = |plane| warp.mask.detail(plane);
        let query: Vec<Plane> = warped.into_iter().map(detail).collect();
        let reference: Vec<Plane> = self.reference.iter().cloned().map(detail).collect();
        let moments = Moments::mean(query.iter().zip(&reference)).with_noise(self.noise);
        let likeness = moments.agreement(NOISE_FLOOR).doubted(DOUBT * warp.mask.blocks() as f32);
        Attempt { geometry, likeness, mask: warp.mask, moments, query, reference }
    }

    fn refine(&self, mut best: Attempt, region: Region, aspects: Aspects, steps: usize) -> Attempt {
        for _ in 0..steps {
            let next = self.step(&best).filter(|geometry| geometry.is_plausible(aspects));
            let Some(next) = next.map(|geometry| self.try_out(geometry, region)) else { break };
            let gain = next.likeness - best.likeness;
            if gain > 0.0 {
                best = next;
            }
            if gain < LEAST_STEP_GAIN {
                break;
            }
        }
        best
    }

    fn step(&self, attempt: &Attempt) -> Option<Geometry> {
        let (side, moments) = (self.side(), &attempt.moments);
        let slopes = self.slopes.get_or_init(|| Slopes::new(&self.reference));
        let per_block = |value: &dyn Fn(usize) -> f32| -> PerBlock { std::array::from_fn(value) };
        let correlations = per_block(&|block| moments.correlation(block).max(0.0));
        let gains = per_block(&|b| {
            ((moments.reference[b] + NOISE_FLOOR) / (moments.query[b] + NOISE_FLOOR)).sqrt()
        });
        // The inverse of the residual's variance, tempered, and little for a block that disagrees.
        let weights = per_block(&|b| {
            (correlations[b] + LEAST_BLOCK_WEIGHT)
                / (moments.reference[b] * (TEMPERED_VARIANCE - correlations[b].powi(2))
                    + NOISE_FLOOR)
        });

        let residuals = [(&attempt.query[..], &gains), (&attempt.reference[..], &correlations)];
        let (mut normal, pull) = slopes.equations(&attempt.mask, &weights, residuals);

        // Coarse cells cannot tell perspective from noise, so there it is held still.
        let perspective = if side == FINE { DAMPING } else { 1.0 };
        let damping = SVector::from([
            SHIFT_DAMPING,
            DAMPING,
            DAMPING,
            SHIFT_DAMPING,
            DAMPING,
            DAMPING,
            perspective,
            perspective,
        ]);
        normal += SMatrix::from_diagonal(&(damping * 0.5 * (normal[(0, 0)] + normal[(3, 3)])));
        // Noise shrinks the pull by the correlation; dividing by it restores the step's length.
        let scale = 1.0 / (side as f32 * attempt.likeness.max(LEAST_STEP_LIKENESS));
        let p = (normal.cholesky()?.solve(&pull) * scale).cast::<f64>();
        let update = Matrix3::new(1.0 + p[1], p[2], p[0], p[4], 1.0 + p[5], p[3], p[6], p[7], 1.0);
        let centre =
            Geometry::from_matrix(Matrix3::new(1.0, 0.0, -0.5, 0.0, 1.0, -0.5, 0.0, 0.0, 1.0));
        let update =
            centre.inverse().after(&Geometry::from_matrix(update).inverse()).after(&centre);
        Some(attempt.geometry.after(&update))
    }
}

fn layers(planes: &[Plane]) -> Vec<Plane> {
    let count = planes.len();
    // Square waves: none, half and a whole period over the planes.
    let layer = |sign_changes: usize| {
        let mut sum = Plane::zeros(planes[0].side());
        for (n, plane) in planes.iter().enumerate() {
            let half_periods = ((2 * n + 1) * sign_changes + count) / (2 * count);
            sum.add(plane, [1.0, -1.0][half_periods % 2] / count as f32);
        }
        sum
    };
    (0..count.min(LAYERS)).map(layer).collect()
}

fn favouring_change(mut planes: Vec<Plane>) -> Vec<Plane> {
    if planes.len() > 1 {
        let mean = Plane::mean(&planes);
        planes.iter_mut().for_each(|plane| plane.add(&mean, -STILL_PART_REMOVED));
    }
    planes
}
