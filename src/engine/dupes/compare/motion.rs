//! How much of a difference is due to the two videos catching a movement at other instants.

use super::filter::{around, extremes};
use super::tuning::EDGE_LEVELS;
use crate::fingerprint::plane::Plane;
use crate::model::statistics::median;

/// The videos are in step if their moving pixels typically differ by less than this share of
/// their movement, and if this share of the picture moves, so that no single thing decides.
const IN_STEP_ERROR: f32 = 0.06;
const IN_STEP_AREA: f32 = 0.03;
/// Even then, this share of a pixel's movement may differ, as codecs save on what moves.
const IN_STEP_SLACK: f32 = 0.3;
/// How far a fast thing may be from where the other video caught it, as a share of the side...
const NEAR: f32 = 0.016;
/// ...and how far if it is a faint streak in one and a strong dot in the other.
const FAR: f32 = 0.05;
/// The dot's contrast over the streak's: about the ratio of the two frame rates.
const STREAK_RATIOS: std::ops::RangeInclusive<f32> = 1.3..=6.0;

/// One tick of both videos, and the ticks next to it.
pub(super) struct Motion<'a> {
    now: &'a [Plane; 2],
    near: &'a [[Plane; 2]],
    is_in_step: bool,
}

impl<'a> Motion<'a> {
    pub(super) fn new(
        window: &'a [[Plane; 2]],
        now: usize,
        reach: usize,
        pixels: &[usize],
    ) -> Self {
        let near = &window[now.saturating_sub(reach)..window.len().min(now + reach + 1)];
        let mut motion = Self { now: &window[now], near, is_in_step: false };
        let error = |&at: &usize| {
            let movement = motion.shared_movement(at);
            (movement > EDGE_LEVELS).then(|| motion.difference(at) / movement)
        };
        let errors: Vec<f32> = pixels.iter().step_by(7).filter_map(error).collect();
        motion.is_in_step = (7 * errors.len()) as f32 > IN_STEP_AREA * pixels.len() as f32
            && median(errors) < IN_STEP_ERROR;
        motion
    }

    /// The levels by which a pixel differs, beyond what a neighbouring instant explains.
    pub(super) fn unexplained(&self, pixel: usize) -> f32 {
        if self.is_in_step {
            return self.difference(pixel) - IN_STEP_SLACK * self.shared_movement(pixel);
        }
        let beyond = |video: usize| {
            outside(self.now[video].values()[pixel], range(self.near, 1 - video, pixel))
        };
        beyond(0).max(beyond(1))
    }

    /// Whether `levels` of difference may be due to frame rates. A fast thing is a streak in one
    /// video and a dot in the other, so no blend of ticks explains it. That holds only for what
    /// comes and goes within a few ticks, and only where something moves in both.
    pub(super) fn is_fleeting(&self, pixel: usize, levels: f32) -> bool {
        let fits = |reach: f32, ratios: std::ops::RangeInclusive<f32>| {
            let [(one, one_passing), (other, other_passing)] =
                [0, 1].map(|video| self.activity(video, pixel, reach));
            levels <= one_passing.max(other_passing)
                && ratios.contains(&(one.max(other) / one.min(other)))
        };
        !self.is_in_step && (fits(NEAR, 1.0..=*STREAK_RATIOS.end()) || fits(FAR, STREAK_RATIOS))
    }

    /// The greatest change around a pixel, and the greatest that is undone again.
    fn activity(&self, video: usize, pixel: usize, reach: f32) -> (f32, f32) {
        let side = self.now[0].side();
        let ends = [&self.near[0][video], &self.near[self.near.len() - 1][video]];
        around(pixel, side, (reach * side as f32).round() as usize).fold(
            (0.0, 0.0),
            |(change, passing), at| {
                let (low, high) = range(self.near, video, at);
                let between = extremes(ends.iter().map(|end| end.values()[at]));
                (
                    (high - low).max(change),
                    outside(low, between).max(outside(high, between)).max(passing),
                )
            },
        )
    }

    fn difference(&self, pixel: usize) -> f32 {
        (self.now[0].values()[pixel] - self.now[1].values()[pixel]).abs()
    }

    fn shared_movement(&self, pixel: usize) -> f32 {
        let [one, other] = [0, 1].map(|video| range(self.near, video, pixel));
        (one.1 - one.0).min(other.1 - other.0)
    }
}

/// The levels that a pixel of one video passes through.
pub(super) fn range(instants: &[[Plane; 2]], video: usize, pixel: usize) -> (f32, f32) {
    extremes(instants.iter().map(|both| both[video].values()[pixel]))
}

fn outside(level: f32, (low, high): (f32, f32)) -> f32 {
    (low - level).max(level - high).max(0.0)
}
