//! Tells a copy from another take: a different recording of much the same thing.
//!
//! Another take agrees fairly well, so it passes a test against unrelated footage. It does not
//! agree exactly. How exact a stretch must be depends on how much else about it looks like a take.

use super::clock::ClockFit;
use crate::verify::compare::{Agreement, Moments};
use crate::verify::tuning::take::*;

/// How exactly the blocks that move on both sides agree in one tick, as Fisher's z.
///
/// On that scale 0.99 lies as far above 0.95 as 0.95 above 0.75, so a few exact blocks make up for
/// some that are covered or repainted.
pub(super) fn exactness(change: &Moments) -> Agreement {
    let floor = MOVEMENT_FLOOR + MOVEMENT_FLOOR_PER_NOISE * change.noise();
    let moving = change.mutual_blocks_over(floor).filter(|block| block.weight > 0.0);
    moving.map(|block| Agreement { sum: block.weight * fisher(block.mean()), ..block }).sum()
}

pub(super) fn fisher(correlation: f32) -> f32 {
    correlation.clamp(0.0, MOST_EXACT).atanh()
}

/// What is known of a stretch, apart from how exactly it moves.
#[derive(Debug)]
pub(super) struct Circumstances {
    pub(super) ticks: usize,
    pub(super) clock: ClockFit,
    /// At an end, both videos go on without a cut but no longer agree. A copy ends at a cut.
    pub(super) drifts_apart: bool,
    /// At so many of its ends the query cuts to unrelated footage, so the search did not choose them.
    pub(super) cuts: usize,
    /// The share of its ticks whose time was fitted one by one.
    pub(super) retimed: f32,
    /// The same for their geometry.
    pub(super) moved: f32,
    /// Neither is cropped, mirrored or inset, as two takes of one camera are not.
    pub(super) is_framed_alike: bool,
    /// How exactly the pictures agree, as Fisher's z. Where compression and edits have spared the
    /// background, they do not explain movement that differs.
    pub(super) picture: f32,
    /// How exactly the best of the moving blocks agree. A cover spares some blocks, and a take none.
    pub(super) best_change: f32,
}

impl Circumstances {
    /// How much more exact than its usual a take may be by chance.
    fn luck(&self) -> f32 {
        let keeps_time =
            self.clock.wander() < STEADY_WANDER && self.clock.speed().ln().abs() < PLAIN_SPEED;
        LUCK / (self.ticks.clamp(1, MOST_LUCKY_TICKS[usize::from(keeps_time)]) as f32).sqrt()
    }

    /// Whether its best blocks are more exact than those of any take.
    pub(super) fn is_spared(&self) -> bool {
        self.best_change - self.luck() > SPARED_FROM
    }

    /// The exactness that another take could reach.
    fn bar(&self) -> f32 {
        let luck = self.luck();
        let is_retimed =
            self.clock.speed().abs().ln().abs() > PLAIN_SPEED.max(PLAIN_TICKS / self.ticks as f32);
        let per_wander = PER_TICK_OF_WANDER
            + PER_TICK_IF_RETIMED * f32::from(is_retimed && self.is_framed_alike);
        // A camera that takes the same way at another pace needs just these two freedoms.
        let is_another_ride = self.is_framed_alike
            && self.moved > RIDE_SHARE
            && (is_retimed || self.retimed > RIDE_SHARE);
        let for_clock = match self.retimed > 0.0 && self.clock.wander() >= EDITED_WANDER {
            true => EDITED_CLOCK,
            false => {
                RETIMED * f32::from(is_retimed)
                    + per_wander * self.clock.wander().min(MOST_WANDER)
                    + IF_ALL_RETIMED * self.retimed
                    + PER_FAITHFULNESS * (self.picture - FAITHFUL_FROM).max(0.0)
            }
        };
        luck * (1.0 - LUCK_PER_CUT * self.cuts as f32) - BAR_OFFSET
            + for_clock
            + IF_ALL_MOVED * self.moved
            + ANOTHER_RIDE * f32::from(is_another_ride)
            + DRIFTS_APART * f32::from(self.drifts_apart)
            + FRAMED_ALIKE * f32::from(self.is_framed_alike)
            - (self.best_change - luck - SPARED_FROM).clamp(0.0, MOST_SPARED)
    }

    /// The most that the stretch may score: a half if it is just as exact as a take could be.
    pub(super) fn ceiling(&self, exactness: Agreement) -> f32 {
        // With its framing and its time both free, a camera's way past a scene fits any other.
        if self.moved.min(self.retimed) > RIDE_SHARE && exactness.weight < LEAST_SPARED_BLOCKS {
            return TAKE_CEILING;
        } else if exactness.weight < LEAST_MOVING_BLOCKS {
            return 1.0;
        }
        1.0 / (1.0 + ((self.bar() - exactness.mean()) / MARGIN_SCALE).exp())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn clock(reference_at: impl Fn(f64) -> f64) -> ClockFit {
        let instants = (0..60).map(f64::from);
        instants
            .map(|tick| ClockFit::of(tick, reference_at(tick), 1.0))
            .fold(ClockFit::default(), |a, b| a + b)
    }

    fn plain() -> Circumstances {
        let clock = clock(|tick| tick);
        Circumstances {
            ticks: 60,
            clock,
            drifts_apart: false,
            cuts: 0,
            retimed: 0.0,
            moved: 0.0,
            is_framed_alike: true,
            picture: 2.0,
            best_change: 0.0,
        }
    }

    #[test]
    fn a_movement_repeated_at_an_uneven_pace_is_a_take_and_at_an_even_one_a_copy() {
        let passes = |unevenness: f64| {
            let clock = clock(|tick| 1.4 * tick + unevenness * (tick / 5.0).sin());
            Circumstances { clock, ..plain() }.ceiling(Agreement { sum: 160.0, weight: 100.0 })
                > 0.5
        };
        assert_eq!([passes(0.0), passes(1.2)], [true, false]);
    }

    #[test]
    fn each_mark_of_a_take_asks_for_more_exactness() {
        let passes = |stretch: &Circumstances, correlation: f32| {
            stretch.ceiling(Agreement { sum: 100.0 * fisher(correlation), weight: 100.0 }) > 0.5
        };
        assert!(passes(&plain(), 0.85));
        for suspect in [
            Circumstances { ticks: 25, ..plain() },
            Circumstances { clock: clock(|tick| 1.1 * tick + 2.0 * (tick / 5.0).sin()), ..plain() },
            Circumstances { drifts_apart: true, ..plain() },
            Circumstances { picture: 3.2, ..plain() },
        ] {
            assert!(!passes(&suspect, 0.85) && passes(&suspect, 0.98), "{suspect:?}");
        }
    }
}
