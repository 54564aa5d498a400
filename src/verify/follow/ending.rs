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

    /// Whether the query cuts to unrelated footage at the end, as an editor makes it do.
    pub(super) fn is_cut_out(&self) -> bool {
        let beyond: Agreement =
            self.outside.iter().skip(1).take(CUT_OUTSIDE).map(|it| it.picture).sum();
        self.outside.len() > 2 && beyond.mean() < UNRELATED
    }

    /// Whether both videos go on past the end without a cut.
    pub(super) fn is_seamless(&self) -> bool {
        let around = |inside: usize, outside: usize, side: usize| {
            let before = self.inside.iter().rev().take(inside);
            before.chain(self.outside.iter().take(outside)).map(move |tick| tick.steps[side])
        };
        let has_cut = |side: usize| {
            let usual = median(around(USUAL_STEP_TICKS, USUAL_STEP_TICKS, side).collect());
            around(CUT_INSIDE, CUT_OUTSIDE, side)
                .any(|step| step > CUT_RATIO * (usual + LEAST_STEP))
        };
        // In wild movement a cut is no larger a step than any other, but it ends all agreement.
        let is_abrupt =
            self.outside.iter().take(CHANGE_LAG).any(|tick| tick.picture.mean() < UNRELATED);
        self.outside.len() >= CUT_INSIDE && !is_abrupt && !has_cut(0) && !has_cut(1)
    }
}
