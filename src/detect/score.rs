//! Turns the agreement along a stretch into a score.

use std::ops::{Add, AddAssign};

use super::compare::{Agreement, Mask, Moments, PICTURE_FLOOR, TickMoments, block_sums};
use crate::copy::Region;
use crate::fingerprint::plane::Plane;

/// A tick with this many blocks to agree on counts half.
const HALF_TICK_BLOCKS: f32 = 1.5;

/// A tick's agreement, weighing at most 1, so that one cut cannot speak for a whole stretch.
pub(super) fn per_tick(blocks: Agreement) -> Agreement {
    let weight = blocks.weight / (blocks.weight + HALF_TICK_BLOCKS);
    Agreement { weight, sum: weight * blocks.mean() }
}

/// What was seen along a stretch.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Evidence {
    pub(super) ticks: usize,
    /// By tick.
    pub(super) picture: Agreement,
    /// By tick.
    pub(super) change: Agreement,
    /// The blocks that changed, summed over ticks.
    changed_blocks: f32,
    picture_blocks: f32,
    /// The blocks whose pictures were not all but identical, summed over ticks.
    differing_blocks: f32,
    /// The blocks with detail both ways, at the seed; 0 if only a part of the frame agrees.
    detail: f32,
    pub(super) scene_goes_on: bool,
}

impl Evidence {
    pub(super) fn starting(detail: f32, shared: Region) -> Self {
        Self { detail: if shared == Region::WHOLE { detail } else { 0.0 }, ..Self::default() }
    }

    pub(super) fn of_tick(moments: &TickMoments, floor: f32) -> Self {
        let change = moments.change.agreement(floor);
        let picture = moments.picture.agreement(PICTURE_FLOOR);
        let differing = |block: &Agreement| (0.9 * block.weight - block.sum).max(0.0);
        Self {
            ticks: 1,
            picture: per_tick(picture),
            change: per_tick(change),
            changed_blocks: change.weight,
            picture_blocks: picture.weight,
            differing_blocks: moments
                .picture
                .blocks(4.0 * PICTURE_FLOOR)
                .iter()
                .map(differing)
                .sum(),
            ..Self::default()
        }
    }

    /// The evidence of a part of the stretch.
    pub(super) fn share(self, share: f32) -> Self {
        let part =
            |whole: Agreement| Agreement { sum: share * whole.sum, weight: share * whole.weight };
        Self {
            ticks: (share * self.ticks as f32).round() as usize,
            picture: part(self.picture),
            change: part(self.change),
            changed_blocks: share * self.changed_blocks,
            picture_blocks: share * self.picture_blocks,
            differing_blocks: share * self.differing_blocks,
            ..self
        }
    }

    pub(super) fn score(&self) -> f64 {
        f64::from(self.moving_score().max(self.still_score()))
    }

    pub(super) fn is_still(&self) -> bool {
        self.change.weight < 2.0
    }

    pub(super) fn is_hopeless(&self) -> bool {
        self.ticks > 60 && self.score() < 0.2
    }

    /// Ranks rival readings of one stretch: the longer and closer one wins.
    pub(super) fn worth(&self) -> f32 {
        self.score() as f32 * (self.change.sum * self.change.mean() + 0.1 * self.picture.sum)
    }

    fn moving_score(&self) -> f32 {
        self.change.doubted(8.0).max(0.0)
    }

    fn still_score(&self) -> f32 {
        let differing = self.differing_blocks / self.ticks.max(1) as f32;
        if self.scene_goes_on || self.detail < 12.0 || self.ticks < 5 {
            0.0
        } else {
            0.7 / (1.0 + differing)
        }
    }
}

impl Add for Evidence {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            ticks: self.ticks + other.ticks,
            picture: self.picture + other.picture,
            change: self.change + other.change,
            changed_blocks: self.changed_blocks + other.changed_blocks,
            picture_blocks: self.picture_blocks + other.picture_blocks,
            differing_blocks: self.differing_blocks + other.differing_blocks,
            detail: self.detail.max(other.detail),
            scene_goes_on: self.scene_goes_on || other.scene_goes_on,
        }
    }
}

impl AddAssign for Evidence {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// How many blocks vary both across and down. Bars, ramps and blank frames have next to none.
pub(super) fn detailed_blocks(picture: &Plane, mask: &Mask) -> f32 {
    const LEAST_TWIST: f32 = 3.0;
    let twist = Plane::from_fn(picture.side(), |x, y| {
        let (left, up) = (x.saturating_sub(1), y.saturating_sub(1));
        let twist =
            picture.at(x, y) - picture.at(left, y) - picture.at(x, up) + picture.at(left, up);
        f32::from(twist.abs() > LEAST_TWIST)
    });
    block_sums(&twist, &mask.cells).iter().filter(|&&cells| cells >= 5.0).count() as f32
}

/// The score of one picture alone.
pub(super) fn of_picture(moments: &Moments, detail: f32) -> f64 {
    let differing = |block: &Agreement| (0.9 * block.weight - block.sum).max(0.0);
    let differing: f32 = moments.blocks(4.0 * PICTURE_FLOOR).iter().map(differing).sum();
    if detail < 12.0 { 0.0 } else { f64::from(0.9 / (1.0 + differing / 2.0)) }
}
