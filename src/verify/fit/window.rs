//! The few seconds on which a candidate is fitted.

use vcd_extractors::TICKS_PER_SEGMENT;

use super::Alignment;
use crate::model::Region;
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::{COARSE, Moments, PICTURE_FLOOR, Warp};
use crate::verify::footage::Footage;
use crate::verify::tuning::fit::*;

/// Consecutive ticks of a query for which the reference has pictures too.
pub(crate) struct FitWindow {
    pub(crate) first: usize,
    pub(crate) last: usize,
}

impl FitWindow {
    pub(crate) fn at(tick: usize) -> Self {
        Self { first: tick, last: tick }
    }

    /// `reach` ticks each side of the timeline's point, slid inwards where either video ends.
    pub(crate) fn around(
        timeline: Timeline,
        reach: usize,
        query: &Query,
        footage: &Footage,
    ) -> Option<Self> {
        let held = query.ticks();
        let ends = [-0.5, footage.last_tick() + 0.5].map(|end| timeline.query_at(end));
        let earliest = ends[0].min(ends[1]).ceil().max(held.start as f64);
        let latest = ends[0].max(ends[1]).floor().min(held.end as f64 - 1.0);
        let length = 2.0 * reach as f64 - 1.0;
        let first = (timeline.query - length / 2.0).round().min(latest - length).max(earliest);
        let last = (first + length).min(latest);
        (first <= last).then_some(Self { first: first as usize, last: last as usize })
    }

    /// Without the ends at which the pictures do not agree: they lie outside a short copy, and one
    /// bright frame there would outweigh all of a dark one.
    pub(super) fn trimmed(
        self,
        alignment: &Alignment,
        query: &Query,
        footage: &mut Footage,
    ) -> Result<Self, DetectError> {
        let warp = Warp::new(&alignment.geometry, COARSE, Region::WHOLE);
        let mut agreement = |tick: usize| {
            let shown = footage.at(alignment.timeline.reference_at(tick as f64))?.halved();
            let [query, shown] = [warp.apply(query.tick(tick)), shown].map(|p| warp.mask.detail(p));
            Ok::<f32, DetectError>(Moments::new(&query, &shown).agreement(PICTURE_FLOOR).mean())
        };
        let least = INSIDE_SHARE * agreement(self.middle() as usize)?;
        let Self { mut first, mut last } = self;
        while last - first > LEAST_WINDOW_TICKS && agreement(first)? < least {
            first += TRIM_STEP;
        }
        while last - first > LEAST_WINDOW_TICKS && agreement(last)? < least {
            last -= TRIM_STEP;
        }
        Ok(Self { first, last })
    }

    pub(crate) fn len(&self) -> usize {
        self.last - self.first + 1
    }

    pub(crate) fn middle(&self) -> f64 {
        (self.first + self.last) as f64 / 2.0
    }

    pub(super) fn middle_segment(&self) -> usize {
        self.middle() as usize / TICKS_PER_SEGMENT
    }

    /// `count` ticks at even distances; some repeat if the window is shorter.
    pub(super) fn spread(&self, count: usize) -> impl Iterator<Item = usize> {
        (0..count).map(move |n| self.first + (2 * n + 1) * self.len() / (2 * count))
    }

    /// The first tick, the step and the count.
    pub(crate) fn run(&self) -> (usize, isize, usize) {
        (self.first, 1, self.len())
    }
}
