//! The few seconds on which a nomination is fitted.

use vcd_extractors::TICKS_PER_SEGMENT;

use crate::detect::footage::Footage;
use crate::detect::query::Query;
use crate::detect::timeline::Timeline;

/// Consecutive ticks of a query for which the reference has pictures too.
pub(in crate::detect) struct Window {
    pub(in crate::detect) first: usize,
    pub(in crate::detect) last: usize,
}

impl Window {
    /// The one tick of a still image.
    pub(in crate::detect) const IMAGE: Self = Self { first: 0, last: 0 };

    /// `reach` ticks each side of the timeline's point, slid inwards where either video ends.
    pub(in crate::detect) fn around(
        timeline: Timeline,
        reach: usize,
        query: &Query,
        footage: &Footage,
    ) -> Option<Self> {
        let held = query.ticks();
        let earliest = timeline.query_at(-0.5).ceil().max(held.start as f64);
        let latest =
            timeline.query_at(footage.last_tick() + 0.5).floor().min(held.end as f64 - 1.0);
        let length = 2.0 * reach as f64 - 1.0;
        let first = (timeline.query - length / 2.0).round().min(latest - length).max(earliest);
        let last = (first + length).min(latest);
        (first <= last).then_some(Self { first: first as usize, last: last as usize })
    }

    pub(in crate::detect) fn len(&self) -> usize {
        self.last - self.first + 1
    }

    pub(in crate::detect) fn middle(&self) -> f64 {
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
    pub(in crate::detect) fn run(&self) -> (usize, isize, usize) {
        (self.first, 1, self.len())
    }
}
