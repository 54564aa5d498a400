//! Keeps a shared opening from vouching for the different takes that follow it.
//!
//! Two episodes cut from one title to one studio at the same instant. Taken together, the exact
//! title and the merely similar studio would pass. So each shot must also hold up alone.

use super::Stretch;
use crate::verify::excerpt::SmoothTick;
use crate::verify::score::Evidence;
use crate::verify::tuning::compare::CHANGE_LAG;
use crate::verify::tuning::take::{CUT_RATIO, SHOT_STEP};

#[derive(Default)]
pub(super) struct Shots {
    /// The stretch as it was at the latest cut, and what has been seen since.
    since_cut: Option<Box<(Stretch, Evidence)>>,
    /// What has been seen beyond the stretch's end, which may well be other footage.
    doubtful: Evidence,
    has_met_cut: bool,
    last_step: f32,
    /// The ticks to come whose change still reaches back across that cut.
    ticks_across: usize,
}

impl Shots {
    /// For the walk on from a seed, once `back` has made `stretch` of what lies before it. If that
    /// holds a cut, the seed's own shot may be a take that the walk back saw too little of.
    pub(super) fn after(back: &Self, stretch: &Stretch) -> Self {
        let since_cut =
            back.has_met_cut.then(|| Box::new((stretch.clone(), stretch.evidence.emptied())));
        Self {
            since_cut,
            has_met_cut: back.has_met_cut,
            ticks_across: CHANGE_LAG,
            ..Self::default()
        }
    }

    /// Takes in the next tick. Returns whether the stretch must end before it.
    pub(super) fn ends_at(
        &mut self,
        tick: &SmoothTick,
        evidence: Evidence,
        stretch: &mut Stretch,
    ) -> bool {
        let step = tick.steps[0].min(tick.steps[1]);
        if step > SHOT_STEP.max(CUT_RATIO * std::mem::replace(&mut self.last_step, step)) {
            let is_first = !std::mem::replace(&mut self.has_met_cut, true);
            let is_doubtful =
                stretch.evidence.may_be_take() || stretch.evidence.is_retimed_in_vain();
            if (is_first && is_doubtful) || self.drop_other_take(stretch) {
                return true;
            }
            self.since_cut = Some(Box::new((stretch.clone(), stretch.evidence.emptied())));
            (self.ticks_across, self.doubtful) = (CHANGE_LAG, Evidence::default());
        } else if self.ticks_across > 0 {
            self.ticks_across -= 1;
        } else {
            self.doubtful += evidence;
        }
        false
    }

    /// Notes that the stretch has grown up to the latest tick.
    pub(super) fn extend(&mut self) {
        let accepted = std::mem::take(&mut self.doubtful);
        if let Some(since_cut) = &mut self.since_cut {
            since_cut.1 += accepted;
        }
    }

    /// Takes the stretch back to the latest cut if another take has followed it.
    pub(super) fn drop_other_take(&mut self, stretch: &mut Stretch) -> bool {
        let taken = self.since_cut.take_if(|it| it.1.is_take_beside(&it.0.evidence));
        taken.map(|since_cut| *stretch = since_cut.0).is_some()
    }
}
