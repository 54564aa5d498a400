//! Compares a run of ticks: their pictures, and how those changed.
//!
//! Change is the stronger evidence. Two takes in one studio share most of their picture but little
//! of their change, while a caption hides picture and adds no change.

use super::compare::{Mask, Moments, Warp};
use crate::fingerprint::plane::Plane;
use crate::model::statistics::median;
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::footage::Footage;
use crate::verify::tuning::compare::*;
use crate::verify::tuning::fit::{DOUBTED_BLOCKS, PICTURE_WEIGHT};

pub(crate) struct TickMoments {
    pub(crate) picture: Moments,
    pub(crate) change: Moments,
}

impl TickMoments {
    /// Like [`Self::fit`], but a tick in which neither side changes fits as well as its pictures.
    /// Otherwise a pause would lose to a geometry that makes the query move with the reference.
    pub(crate) fn fit_or_rest(&self, floor: f32) -> f32 {
        let (picture, change) =
            (self.picture.agreement(PICTURE_FLOOR), self.change.agreement(floor));
        let at_rest = DOUBTED_BLOCKS / (change.weight + DOUBTED_BLOCKS);
        self.fit(floor) + at_rest * picture.doubted(DOUBTED_BLOCKS)
    }

    /// Ranks alignments of one tick. Change counts from the variance `floor`.
    pub(crate) fn fit(&self, floor: f32) -> f32 {
        self.change.agreement(floor).doubted(DOUBTED_BLOCKS)
            + PICTURE_WEIGHT * self.picture.agreement(PICTURE_FLOOR).doubted(DOUBTED_BLOCKS)
    }
}

/// A tick compared without its finest detail, in which most of the miniatures' own error lies.
pub(crate) struct SmoothTick {
    pub(crate) moments: TickMoments,
    /// By how many grey levels the query, and the reference, differ from the tick before.
    pub(crate) steps: [f32; 2],
}

/// Consecutive ticks of a query, forwards or backwards, warped once to be tried at many timings.
pub(crate) struct Excerpt {
    /// The ticks, after the [`CHANGE_LAG`] that lead up to the first.
    ticks: Vec<usize>,
    pictures: Vec<Plane>,
    details: Vec<Plane>,
    /// One for all ticks, or one for each if the geometry moves.
    masks: Vec<Mask>,
}

impl Excerpt {
    /// `count` ticks from `first` on in steps of `step`, with their contrast times `gain`.
    pub(crate) fn new(
        query: &Query,
        warp: &Warp,
        gain: f32,
        (first, step, count): (usize, isize, usize),
    ) -> Self {
        let held = query.ticks();
        let tick = |n: isize| first.saturating_add_signed(n * step).clamp(held.start, held.end - 1);
        let ticks = (-(CHANGE_LAG as isize)..count as isize).map(tick).collect();
        Self::warped(query, std::slice::from_ref(warp), gain, ticks)
    }

    /// `ticks` starts with those that lead up. There is one warp for all, or one for each.
    pub(crate) fn warped(query: &Query, warps: &[Warp], gain: f32, ticks: Vec<usize>) -> Self {
        let each = || warps.iter().cycle();
        let warped = each().zip(&ticks).map(|(warp, &tick)| warp.apply(query.tick(tick)));
        let pictures: Vec<Plane> = warped.map(|picture| picture.scaled(gain)).collect();
        let details =
            each().zip(&pictures).map(|(warp, it)| warp.mask.detail(it.clone())).collect();
        Self { ticks, pictures, details, masks: warps.iter().map(|it| it.mask.clone()).collect() }
    }

    pub(crate) fn ticks(&self) -> &[usize] {
        &self.ticks[CHANGE_LAG..]
    }

    /// The point of a straight `timeline` at each tick, with those that lead up.
    pub(crate) fn on(&self, timeline: Timeline) -> Vec<Timeline> {
        self.ticks.iter().map(|&tick| timeline.through(tick as f64)).collect()
    }

    /// The moments of each of [`Self::ticks`], if `timing` holds the points that they show.
    pub(crate) fn against(
        &self,
        footage: &mut Footage,
        timing: &[Timeline],
    ) -> Result<Vec<TickMoments>, DetectError> {
        let reference = self.details_of(shown(footage, timing)?);
        Ok(self.moments(&self.details, reference, noise(footage, timing)?))
    }

    /// The same on smoothed pictures.
    pub(crate) fn smoothly_against(
        &self,
        footage: &mut Footage,
        timing: &[Timeline],
    ) -> Result<Vec<SmoothTick>, DetectError> {
        let (shown, noise) = (shown(footage, timing)?, noise(footage, timing)?);
        let sides: [Vec<Plane>; 2] = [&self.pictures, &shown].map(|side| {
            side.iter().enumerate().map(|(now, it)| self.mask(now).smoothed(it)).collect()
        });
        let [query, reference] = sides.clone().map(|side| self.details_of(side));
        let step = |side: &[Plane], now: usize| {
            let both = self.mask(now).and(self.mask(now - 1));
            both.mean_size(&side[now].minus(&side[now - 1]))
        };
        let tick = |(TickMoments { picture, change }, now): (TickMoments, usize)| SmoothTick {
            moments: TickMoments { picture, change: change.with_noise(noise) },
            steps: sides.each_ref().map(|side| step(side, now)),
        };
        Ok(self.moments(&query, reference, noise).into_iter().zip(CHANGE_LAG..).map(tick).collect())
    }

    fn mask(&self, now: usize) -> &Mask {
        &self.masks[now % self.masks.len()]
    }

    fn details_of(&self, pictures: Vec<Plane>) -> Vec<Plane> {
        pictures.into_iter().enumerate().map(|(now, it)| self.mask(now).detail(it)).collect()
    }

    /// Compares the detail of two runs of ticks, from the first that has one a lag before it.
    fn moments(&self, query: &[Plane], mut reference: Vec<Plane>, noise: f32) -> Vec<TickMoments> {
        align_cuts(query, &mut reference);
        let moments = |now: usize| {
            let mut changes = [query, &reference].map(|it| it[now].minus(&it[now - CHANGE_LAG]));
            if self.masks.len() > 1 {
                let both = self.mask(now).and(self.mask(now - CHANGE_LAG));
                changes = changes.map(|change| both.detail(change));
            }
            TickMoments {
                picture: Moments::new(&query[now], &reference[now]).with_noise(noise),
                change: Moments::new(&changes[0], &changes[1]),
            }
        };
        (CHANGE_LAG..query.len()).map(moments).collect()
    }
}

fn shown(footage: &mut Footage, timing: &[Timeline]) -> Result<Vec<Plane>, DetectError> {
    timing.iter().map(|&point| footage.shown(point)).collect()
}

fn noise(footage: &mut Footage, timing: &[Timeline]) -> Result<f32, DetectError> {
    footage.noise_at(timing[timing.len() / 2].reference)
}

/// A cut can fall before a tick in one video and after it in the other. Such a lone, far-off
/// tick takes its neighbour's picture.
fn align_cuts(details: &[Plane], reference: &mut [Plane]) {
    let distance = |(query, shown): (&Plane, &Plane)| query.mean_absolute_difference(shown);
    let distances: Vec<f32> = details.iter().zip(&*reference).map(distance).collect();
    let usual = median(distances.clone());
    for (now, &own) in distances.iter().enumerate().filter(|(_, own)| **own > FAR_OFF * usual) {
        let is_far_closer = |&other: &usize| {
            reference
                .get(other)
                .is_some_and(|shown| FAR_OFF * distance((&details[now], shown)) < own)
        };
        if let Some(other) = [now.wrapping_sub(1), now + 1].into_iter().find(is_far_closer) {
            reference[now] = reference[other].clone();
        }
    }
}

/// The variance from which change counts. It follows the noise, so that a hard-compressed copy is
/// judged on its large movements and a clean look-alike on its small ones too.
pub(crate) fn change_floor(ticks: &[TickMoments]) -> f32 {
    let mut residuals: Vec<f32> = Vec::new();
    for TickMoments { change, .. } in ticks {
        let counted =
            (0..change.query.len()).filter(|&b| change.query[b] + change.reference[b] > 0.0);
        residuals.extend(counted.map(|block| change.residual(block)));
    }
    LEAST_CHANGE_FLOOR.max(FLOOR_PER_NOISE * median(residuals))
}
