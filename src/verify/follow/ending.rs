//! Whether a stretch ends at a cut, as a copy does, or just drifts apart, as two takes do.

use crate::model::statistics::median;
use crate::verify::compare::{Agreement, CHANGE_LAG, PICTURE_FLOOR};
use crate::verify::excerpt::SmoothTick;
use crate::verify::tuning::take::*;

/// The ticks around a stretch's end.
#[derive(Default)]
pub(super) struct Ending {
    /// The last ticks of the stretch.
    inside: Vec<EndTick>,
    /// Those beyond it.
    outside: Vec<EndTick>,
}

struct EndTick {
    /// By how many grey levels the query, and the reference, differ from the tick before.
    steps: [f32; 2],
    picture: Agreement,
}

impl Ending {
    pub(super) fn push(&mut self, tick: &SmoothTick) {
        let picture = tick.moments.picture.agreement(PICTURE_FLOOR);
        self.outside.push(EndTick { steps: tick.steps, picture });
    }

    /// Moves the end out to the latest tick.
    pub(super) fn extend(&mut self) {
        self.inside.append(&mut self.outside);
        self.inside.drain(..self.inside.len().saturating_sub(USUAL_STEP_TICKS));
    }

    /// Whether the query cuts to unrelated footage at the end, as an editor makes it do. A match by
    /// chance also ends in footage that is unrelated, but at no cut.
    pub(super) fn is_cut_out(&self) -> bool {
        let beyond = self.outside.iter().skip(1).take(CUT_OUTSIDE).map(|it| it.picture);
        self.outside.len() > 2 && beyond.sum::<Agreement>().mean() < UNRELATED && self.has_cut(0)
    }

    /// Whether both videos go on past the end without a cut.
    pub(super) fn is_seamless(&self) -> bool {
        // In wild movement a cut is no larger a step than any other, but it ends all agreement.
        let is_abrupt =
            self.outside.iter().take(CHANGE_LAG).any(|tick| tick.picture.mean() < UNRELATED);
        self.outside.len() >= CUT_INSIDE && !is_abrupt && !self.has_cut(0) && !self.has_cut(1)
    }

    /// Whether the query (`side` 0) or the reference (1) has a cut near the end.
    fn has_cut(&self, side: usize) -> bool {
        let around = |inside: usize, outside: usize| {
            let before = self.inside.iter().rev().take(inside);
            before.chain(self.outside.iter().take(outside)).map(|tick| tick.steps[side])
        };
        let usual = median(around(USUAL_STEP_TICKS, USUAL_STEP_TICKS).collect());
        around(CUT_INSIDE, CUT_OUTSIDE).any(|step| step > CUT_RATIO * (usual + LEAST_STEP))
    }
}
