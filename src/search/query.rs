//! The part of a query that is still needed: its latest segments, each picture at several sizes.

use std::collections::VecDeque;
use std::ops::Range;

use vcd_extractors::{Descriptors, PICTURE_SIDE, Segment, TICKS_PER_SEGMENT};

use crate::fingerprint::insets::{self, Inset};
use crate::fingerprint::plane::Plane;
use crate::search::tuning::insets::*;

/// One picture at 128, 64, 32 and 16 cells each way.
#[derive(Clone)]
pub(crate) struct Pyramid([Plane; 4]);

impl Pyramid {
    fn new(full: Plane) -> Self {
        let half = full.halved();
        let quarter = half.halved();
        let eighth = quarter.halved();
        Self([full, half, quarter, eighth])
    }

    /// The smallest side held that reaches `wanted`, or else the largest.
    pub(crate) fn side_for(wanted: f64) -> usize {
        (wanted.ceil() as usize).clamp(PICTURE_SIDE / 8, PICTURE_SIDE).next_power_of_two()
    }

    pub(crate) fn at_least(&self, side: f64) -> &Plane {
        &self.0[(PICTURE_SIDE / Self::side_for(side)).ilog2() as usize]
    }
}

pub(crate) struct QuerySegment {
    pub(crate) descriptors: Descriptors,
    pub(crate) insets: Vec<Inset>,
    pub(crate) ticks: Vec<Pyramid>,
    pub(crate) mean: Pyramid,
}

impl QuerySegment {
    pub(crate) fn new(segment: &Segment, with_insets: bool) -> Self {
        let ticks: Vec<Pyramid> = segment.ticks.iter().map(Plane::of).map(Pyramid::new).collect();
        let most_insets = if with_insets { INSETS_PER_SEGMENT } else { 0 };
        Self {
            descriptors: segment.descriptors,
            insets: insets::find(&segment.ticks, most_insets, SMALLEST_INSET),
            mean: Pyramid::new(Plane::mean(ticks.iter().map(|tick| &tick.0[0]))),
            ticks,
        }
    }
}

/// Segments and ticks are numbered from the query's start, whatever has been forgotten.
pub(crate) struct Query {
    /// Width over height, as displayed.
    pub(crate) aspect: f64,
    /// No more segments will come.
    pub(crate) is_complete: bool,
    first: usize,
    segments: VecDeque<QuerySegment>,
}

impl Query {
    pub(crate) fn new(aspect: f64) -> Self {
        Self { aspect, is_complete: false, first: 0, segments: VecDeque::new() }
    }

    pub(crate) fn push(&mut self, segment: QuerySegment) {
        self.segments.push_back(segment);
    }

    pub(crate) fn keep_last(&mut self, count: usize) {
        let forgotten = self.segments.len().saturating_sub(count);
        self.segments.drain(..forgotten);
        self.first += forgotten;
    }

    pub(crate) fn segments(&self) -> Range<usize> {
        self.first..self.first + self.segments.len()
    }

    pub(crate) fn ticks(&self) -> Range<usize> {
        let missing = self.segments.back().map_or(0, |last| TICKS_PER_SEGMENT - last.ticks.len());
        self.first * TICKS_PER_SEGMENT..self.segments().end * TICKS_PER_SEGMENT - missing
    }

    /// Whether it is one still picture.
    pub(crate) fn is_image(&self) -> bool {
        self.is_complete && self.ticks() == (0..1)
    }

    /// Whether nothing follows `segments`, now or later.
    pub(crate) fn ends_with(&self, segments: &Range<usize>) -> bool {
        self.is_complete && segments.end == self.segments().end
    }

    pub(crate) fn segment(&self, number: usize) -> &QuerySegment {
        &self.segments[number - self.first]
    }

    pub(crate) fn middle_tick(&self, segment: usize) -> usize {
        segment * TICKS_PER_SEGMENT + self.segment(segment).ticks.len() / 2
    }

    /// A short segment, as before a gap in a stream, holds its last picture.
    pub(crate) fn tick(&self, number: usize) -> &Pyramid {
        let ticks = &self.segment(number / TICKS_PER_SEGMENT).ticks;
        &ticks[(number % TICKS_PER_SEGMENT).min(ticks.len() - 1)]
    }
}

/// The part of `wanted` that lies in `held`.
pub(crate) fn within(wanted: Range<usize>, held: Range<usize>) -> Range<usize> {
    let start = wanted.start.clamp(held.start, held.end);
    start..wanted.end.clamp(start, held.end)
}

/// `range` with `margin` more on each side.
pub(crate) fn widened(range: &Range<usize>, margin: usize) -> Range<usize> {
    range.start.saturating_sub(margin)..range.end + margin
}
