//! Turns the agreement along a stretch into a score.
//!
//! Moving footage is judged by its change, and footage with too little of that by its picture,
//! which must then be all but identical. That tells a copy from unrelated footage. It must also be
//! more exact than [another take](take) could be.

mod clock;
mod map;
mod take;

use std::ops::{Add, AddAssign};

use self::clock::ClockFit;
use self::map::AgreementMap;
use self::take::Circumstances;
use super::compare::{Agreement, Moments, PICTURE_FLOOR};
use super::excerpt::TickMoments;
use super::fit::Bends;
use crate::model::timeline::Timeline;
use crate::search::DetectOptions;
use crate::verify::tuning::score::*;
use crate::verify::tuning::take::{
    FAR_LESS_EXACT, LEAST_SPARED_BLOCKS, LESS_EXACT_IF_RETIMED, MOST_LUCKY_TICKS, TAKE_CEILING,
};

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
    /// By tick, where both sides change.
    pub(super) change: Agreement,
    /// The ticks in which both sides plainly move.
    moving_ticks: f32,
    /// The blocks whose pictures were not all but identical, summed over ticks.
    differing_blocks: f32,
    /// At the seed, light and dark correlate as in one scene.
    pub(super) is_one_scene: bool,
    /// At the seed all of the frame agrees, down to its fine detail.
    is_detailed: bool,
    /// Beyond an end, the pictures still agree but their changes do not.
    pub(super) scene_goes_on: bool,
    /// At the start, and at the end, both videos go on without a cut but no longer agree.
    pub(super) drifts_apart: [bool; 2],
    /// At the start, and at the end, the query cuts to unrelated footage, or a reframed one ends.
    pub(super) ends_at_cut: [bool; 2],
    /// The ticks whose time was fitted one by one.
    pub(super) retimed_ticks: f32,
    /// Those whose geometry was.
    pub(super) moved_ticks: f32,
    /// Those at another speed than the reference's.
    off_speed_ticks: f32,
    is_framed_alike: bool,
    /// By block that moves on both sides.
    exactness: Agreement,
    /// The same by tick, so that one cut cannot speak for the shot beside it.
    tick_exactness: Agreement,
    clock: ClockFit,
    /// The ticks in which something moves on one side, and not likewise on the other.
    unmatched_ticks: f32,
    pub(super) map: AgreementMap,
}

impl Evidence {
    pub(super) fn starting(fine: Agreement, is_whole: bool, is_framed_alike: bool) -> Self {
        Self {
            is_framed_alike,
            is_detailed: fine_score(fine) >= 0.5 && is_whole,
            ..Self::default()
        }
    }

    /// The tick at the point of `timeline`, from its `moments` and those of its `smooth` pictures.
    pub(super) fn of_tick(
        moments: &TickMoments,
        smooth: &TickMoments,
        floor: f32,
        timeline: Timeline,
        bends: Bends,
    ) -> Self {
        let exactness = take::exactness(&smooth.change);
        // Whatever was fitted to this tick alone would make a few blocks agree with anything.
        let fitted =
            FITTED_BLOCKS[0] * f32::from(bends.time) + FITTED_BLOCKS[1] * f32::from(bends.geometry);
        let change = |floor: f32| {
            let blocks: Agreement = moments.change.mutual_blocks(floor).sum();
            per_tick(blocks.share(1.0 - fitted / blocks.weight.max(fitted).max(1e-3)))
        };
        Self {
            ticks: 1,
            picture: per_tick(moments.picture.agreement(PICTURE_FLOOR)),
            change: change(floor),
            moving_ticks: change(floor.max(MOVEMENT_FLOOR)).weight,
            differing_blocks: differing_blocks(&moments.picture),
            exactness,
            tick_exactness: exactness.share(1.0 / exactness.weight.max(1.0)),
            // Only movement shows the time.
            clock: ClockFit::of(timeline.query, timeline.reference, per_tick(exactness).weight),
            unmatched_ticks: f32::from(
                exactness.mean() < EXACT_TICK && has_unmatched_movement(moments),
            ),
            map: AgreementMap::of_tick(smooth),
            retimed_ticks: bends.time.into(),
            moved_ticks: bends.geometry.into(),
            ..Self::default()
        }
        .at_speed(timeline.speed)
    }

    /// Slowed down, a tick shows less of the reference; sped up, it is one of more timings that
    /// the search could choose from. Either way, a sway matches a sway more easily by chance.
    fn at_speed(self, speed: f64) -> Self {
        if speed.abs() < PAUSED {
            // Between two ticks, any fade can be made of a cut.
            return Self { off_speed_ticks: 1.0, ..self.without_change() };
        }
        let share = (speed.abs().min(1.0 / speed.abs()) as f32).max(LEAST_SPEED_SHARE);
        let is_off_speed = (speed - 1.0).abs() > OFF_SPEED;
        Self { change: self.change.share(share), off_speed_ticks: is_off_speed.into(), ..self }
    }

    /// Whether its geometry moves while its speed is not the reference's. In a pan, either can
    /// stand in for the other.
    pub(super) fn is_ambiguous(&self) -> bool {
        self.moved_ticks > 0.0 && 2.0 * self.off_speed_ticks > self.ticks as f32
    }

    pub(super) fn is_bent(&self) -> bool {
        self.retimed_ticks + self.moved_ticks > 0.0
    }

    /// Whether it agrees well enough to be a piece of a copy, however short it is.
    pub(super) fn is_close(&self) -> bool {
        !self.is_still() && self.change.mean() >= CLOSE_PIECE
    }

    /// The same without its change, which proved nothing.
    pub(super) fn without_change(self) -> Self {
        Self {
            change: Agreement::default(),
            moving_ticks: 0.0,
            exactness: Agreement::default(),
            tick_exactness: Agreement::default(),
            ..self
        }
    }

    /// The evidence of a part of the stretch.
    pub(super) fn share(self, share: f32) -> Self {
        Self {
            ticks: (share * self.ticks as f32).round() as usize,
            picture: self.picture.share(share),
            change: self.change.share(share),
            exactness: self.exactness.share(share),
            tick_exactness: self.tick_exactness.share(share),
            clock: self.clock.share(share),
            unmatched_ticks: share * self.unmatched_ticks,
            map: self.map.share(share),
            retimed_ticks: share * self.retimed_ticks,
            off_speed_ticks: share * self.off_speed_ticks,
            moved_ticks: share * self.moved_ticks,
            moving_ticks: share * self.moving_ticks,
            differing_blocks: share * self.differing_blocks,
            ..self
        }
    }

    pub(super) fn score(&self) -> f64 {
        let circumstances = self.circumstances();
        // A cover lowers the mean agreement of a copy, but leaves the blocks that it spares exact. So
        // does a sky that two scenes share, so this raises only a score that passes without it.
        // Where light and dark are all the same, what disagrees is no cover but another scene.
        let is_long = self.ticks >= FAR_ABOVE_TAKES.0;
        let is_far_above_takes = if is_long {
            !self.is_one_scene
        } else {
            circumstances.cuts == 2 && self.picture.mean() >= LEAST_BRIEF_PICTURE
        } && self.promise() >= FAR_ABOVE_TAKES.1
            && self.exactness.weight >= LEAST_SPARED_BLOCKS
            && circumstances.ceiling(self.exactness) >= FAR_ABOVE_TAKES.2;
        let is_covered = is_far_above_takes
            || (circumstances.is_spared() && self.promise() >= DetectOptions::DEFAULT_MIN_SCORE);
        let exact = self.tick_exactness.mean().tanh();
        let uncovered = if is_covered { self.moving_score(exact) } else { 0.0 };
        self.promise().max(uncovered.into()).min(circumstances.ceiling(self.exactness).into())
    }

    /// Whether this looks like another take, however long it is, beside what `exact` shows a copy
    /// to look like in these two videos.
    pub(super) fn is_take_beside(&self, exact: &Self) -> bool {
        self.may_be_take()
            && exact.tick_exactness.mean() - self.tick_exactness.mean() > FAR_LESS_EXACT
    }

    /// Whether this is framed as a take would be, needs its time changed, and fails even so.
    pub(super) fn is_retimed_in_vain(&self) -> bool {
        self.is_framed_alike
            && self.retimed_ticks + self.off_speed_ticks > 0.0
            && self.score() < DetectOptions::DEFAULT_MIN_SCORE
    }

    /// Whether this must not be joined to `exact`, which shows what a copy looks like here.
    pub(super) fn is_too_loose_for(&self, exact: &Self) -> bool {
        let shortfall = exact.tick_exactness.mean() - self.tick_exactness.mean();
        self.is_take_beside(exact)
            || (self.is_retimed_in_vain() && shortfall > LESS_EXACT_IF_RETIMED)
    }

    pub(super) fn may_be_take(&self) -> bool {
        let at_length = Circumstances {
            ticks: MOST_LUCKY_TICKS[0],
            best_change: 0.0,
            cuts: 0,
            ..self.circumstances()
        };
        let by_tick =
            Agreement { sum: self.tick_exactness.mean() * self.exactness.weight, ..self.exactness };
        at_length.is_framed_alike && at_length.ceiling(by_tick) < TAKE_CEILING
    }

    /// Nothing yet, of footage that is framed as this is.
    pub(super) fn emptied(&self) -> Self {
        Self { is_framed_alike: self.is_framed_alike, ..Self::default() }
    }

    fn circumstances(&self) -> Circumstances {
        Circumstances {
            ticks: self.ticks,
            clock: self.clock,
            drifts_apart: self.drifts_apart.contains(&true),
            cuts: self.ends_at_cut.iter().filter(|&&is_cut| is_cut).count(),
            retimed: self.retimed_ticks / self.ticks.max(1) as f32,
            moved: self.moved_ticks / self.ticks.max(1) as f32,
            is_framed_alike: self.is_framed_alike,
            picture: self.map.faithfulness(),
            best_change: if self.exactness.weight < LEAST_SPARED_BLOCKS {
                0.0
            } else {
                self.map.best_change()
            },
        }
    }

    /// The score against unrelated footage alone. It says whether a stretch is worth more work.
    pub(super) fn promise(&self) -> f64 {
        f64::from(self.moving_score(self.change.mean()).max(self.still_score()))
    }

    pub(super) fn is_still(&self) -> bool {
        self.moving_ticks < LEAST_MOVING_TICKS
    }

    pub(super) fn is_hopeless(&self) -> bool {
        self.ticks > HOPELESS.0 && self.promise() < HOPELESS.1
    }

    /// Ranks rival readings of one stretch: the longer and closer one wins.
    pub(super) fn merit(&self) -> f32 {
        self.score() as f32
            * (self.change.sum * self.change.mean() + PICTURE_MERIT * self.picture.sum)
    }

    fn moving_score(&self, correlation: f32) -> f32 {
        let ticks = (self.change.weight - LUCKY_TICKS * f32::from(self.scene_goes_on)).max(0.0);
        let brief = if self.ends_at_cut == [true; 2] { BRIEF_TICKS_IF_CUT } else { BRIEF_TICKS };
        let ticks = ticks * (self.ticks as f32 / brief).min(1.0);
        squashed(z_score(correlation, ticks / (1.0 + ticks / MOST_TICKS)) / HALF_SCORE_Z)
    }

    fn still_score(&self) -> f32 {
        let least = if self.is_still() { LEAST_STILL_CHANGE } else { LEAST_STILL_MOVEMENT };
        let changes_differ = self.change.weight >= LEAST_MOVING_TICKS && self.change.mean() < least;
        let allowed = MOST_UNMATCHED_TICKS + UNMATCHED_SHARE * self.ticks as f32;
        let goes_on = self.scene_goes_on || self.drifts_apart.contains(&true);
        let is_at_odds = goes_on || changes_differ || self.unmatched_ticks > allowed;
        // Slowed down enough, any two takes hold still for a moment.
        let is_off_speed = 2.0 * self.off_speed_ticks > self.ticks as f32;
        let least_ticks = if is_off_speed { LEAST_RETIMED_STILL_TICKS } else { LEAST_STILL_TICKS };
        if is_at_odds || !self.is_detailed || self.ticks < least_ticks {
            return 0.0;
        }
        BEST_STILL_SCORE / (1.0 + self.differing_blocks / self.ticks as f32)
    }
}

/// The left side has the last word on its seed and its ends, so that two readings that each fail
/// cannot pass together.
impl Add for Evidence {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            ticks: self.ticks + other.ticks,
            picture: self.picture + other.picture,
            change: self.change + other.change,
            retimed_ticks: self.retimed_ticks + other.retimed_ticks,
            off_speed_ticks: self.off_speed_ticks + other.off_speed_ticks,
            moved_ticks: self.moved_ticks + other.moved_ticks,
            moving_ticks: self.moving_ticks + other.moving_ticks,
            differing_blocks: self.differing_blocks + other.differing_blocks,
            exactness: self.exactness + other.exactness,
            tick_exactness: self.tick_exactness + other.tick_exactness,
            clock: self.clock + other.clock,
            unmatched_ticks: self.unmatched_ticks + other.unmatched_ticks,
            map: self.map + other.map,
            ..self
        }
    }
}

impl AddAssign for Evidence {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

/// The score of a still image. A caption takes little from it, other content in its place much.
///
/// Blur and coarse miniatures spoil the `fine` detail of a true frame. So if the picture
/// `is_telling`, many blocks that agree exactly make up for that.
pub(super) fn of_image(picture: &Moments, fine: Agreement, is_telling: bool) -> f64 {
    let (least, halving) = CONFLICTING;
    let shortfall = |block: Agreement| (least * block.weight - block.sum).max(0.0);
    let conflicts: f32 = picture.mutual_blocks(CLEAR_FLOOR).map(shortfall).sum();
    let exact =
        |block: Agreement| Agreement { sum: block.weight * take::fisher(block.mean()), ..block };
    let blocks: Agreement = picture.mutual_blocks(2.0 * PICTURE_FLOOR).map(exact).sum();
    let z = (blocks.mean() + FINE_IMAGE_WEIGHT * fine.mean()) * blocks.weight.sqrt().sqrt();
    let overall = match is_telling && blocks.weight >= LEAST_IMAGE_BLOCKS {
        true => squashed((z / HALF_SCORE_IMAGE_Z).powi(3)),
        false => 0.0,
    };
    f64::from(fine_score(fine).max(overall) / (1.0 + conflicts / halving))
}

fn fine_score(fine: Agreement) -> f32 {
    squashed(z_score(fine.mean(), fine.weight) / HALF_SCORE_FINE_Z)
}

/// Fisher's: how many standard errors a correlation over so many samples lies from none.
fn z_score(correlation: f32, samples: f32) -> f32 {
    correlation.clamp(0.0, MOST_CORRELATION).atanh() * samples.sqrt()
}

/// From 0 towards 1, through a half at 1.
fn squashed(ratio: f32) -> f32 {
    let odds = ratio.powi(3);
    odds / (1.0 + odds)
}

/// Whether in some block one side plainly moves, and the other stays or moves otherwise.
fn has_unmatched_movement(TickMoments { picture, change }: &TickMoments) -> bool {
    let floor = MOVEMENT_FLOOR + UNMATCHED_PER_NOISE * picture.noise();
    let is_unmatched = |block: usize| {
        change.residual(block) > floor.max((change.query[block] + change.reference[block]) / 2.0)
    };
    (0..change.query.len()).any(is_unmatched)
}

/// How far the blocks with clear detail fall short of identical, in whole blocks.
fn differing_blocks(picture: &Moments) -> f32 {
    let shortfall = |block: &Agreement| (IDENTICAL * block.weight - block.sum).max(0.0);
    picture.blocks(CLEAR_FLOOR).iter().map(shortfall).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn score(correlation: f32, ticks: f32) -> f64 {
        let change = Agreement { sum: correlation * ticks, weight: ticks };
        Evidence { ticks: ticks as usize, change, ..Evidence::default() }.score()
    }

    #[test]
    fn a_shorter_stretch_must_agree_more_closely() {
        assert!(score(0.6, 80.0) > 0.5 && score(0.6, 25.0) < 0.5);
        assert!(score(0.8, 25.0) > 0.5 && score(0.8, 10.0) < 0.5);
    }

    #[test]
    fn a_stretch_at_another_speed_must_agree_more_closely() {
        let change = Agreement { sum: 0.6 * 80.0, weight: 80.0 };
        let evidence = Evidence { ticks: 80, change, ..Evidence::default() };
        let passes = [0.5, 1.0, 2.0].map(|speed| evidence.at_speed(speed).score() > 0.5);
        assert_eq!(passes, [false, true, false]);
    }

    #[test]
    fn two_still_readings_that_each_fail_do_not_pass_together() {
        let identical = Evidence { ticks: 40, is_detailed: true, ..Evidence::default() };
        let of_a_corner = Evidence { is_detailed: false, ..identical };
        let of_another_time = Evidence { scene_goes_on: true, ..identical };
        assert!(identical.score() > 0.5);
        assert_eq!((of_a_corner + of_another_time).score(), 0.0);
        assert_eq!((of_another_time + of_a_corner).score(), 0.0);
    }

    #[test]
    fn neither_half_a_second_nor_an_hour_of_faint_likeness_passes() {
        assert!(score(1.0, 5.0) < 0.5);
        assert!(score(0.4, 36_000.0) < 0.5);
    }
}
