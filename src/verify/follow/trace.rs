//! The record of where a stretch went, in memory that grows only with its bends.

use std::collections::VecDeque;

use crate::model::geometry::Geometry;
use crate::model::path::{on_line, simplified};
use crate::model::timeline::seconds;
use crate::model::{AlignedInstant, Seconds};
use crate::verify::fit::Alignment;
use crate::verify::tuning::follow::*;

#[derive(Clone, Debug)]
pub(super) struct Trace {
    /// Matching seconds: every tick's at first, and later only those at which the path bends.
    points: VecDeque<[f64; 2]>,
    /// How many points there may be before they are thinned.
    room: usize,
    /// Evenly spaced samples for the report.
    pub(super) samples: VecDeque<(AlignedInstant, Geometry)>,
    /// The least time between those.
    spacing: f64,
}

impl Trace {
    pub(super) fn new() -> Self {
        let (points, samples) = Default::default();
        Self { points, room: MOST_INSTANTS, samples, spacing: FIRST_SPACING }
    }

    /// Adds a tick after the last or, unless it `is_forwards`, before the first.
    pub(super) fn extend(&mut self, alignment: Alignment, agreement: f32, is_forwards: bool) {
        let point = [alignment.timeline.query, alignment.timeline.reference].map(seconds);
        self.points.insert(if is_forwards { self.points.len() } else { 0 }, point);
        let instant = AlignedInstant {
            query: Seconds(point[0]),
            reference: Seconds(point[1].max(0.0)),
            agreement: f64::from(agreement.clamp(0.0, 1.0)),
        };
        let nearest = if is_forwards { self.samples.back() } else { self.samples.front() };
        if nearest.is_none_or(|nearest| (nearest.0.query.0 - point[0]).abs() >= self.spacing) {
            let place = if is_forwards { self.samples.len() } else { 0 };
            self.samples.insert(place, (instant, alignment.geometry));
        }
        self.thin();
    }

    /// Adds what lies beyond the second `reached` in `later`.
    pub(super) fn append(&mut self, later: Self, reached: f64) {
        self.points.extend(later.points.into_iter().filter(|point| point[0] > reached));
        self.samples.extend(later.samples.into_iter().filter(|it| it.0.query.0 > reached));
        self.thin();
    }

    pub(super) fn points(&self) -> Vec<[f64; 2]> {
        self.points.iter().copied().collect()
    }

    pub(super) fn instants(&self) -> Vec<AlignedInstant> {
        self.samples.iter().map(|sample| sample.0).collect()
    }

    /// The second of the reference at one of the query that lies within the trace.
    pub(super) fn reference_at(&self, query: f64) -> Option<f64> {
        let next = self.points.partition_point(|point| point[0] < query);
        let (from, to) = (self.points.get(next.checked_sub(1)?)?, self.points.get(next)?);
        Some(on_line(*from, *to, query))
    }

    fn thin(&mut self) {
        if self.points.len() > self.room {
            self.points = simplified(self.points.make_contiguous(), THINNING_ERROR).into();
            self.room = MOST_INSTANTS + 2 * self.points.len();
        }
        while self.samples.len() > MOST_INSTANTS {
            self.samples = self.samples.iter().copied().step_by(2).collect();
            self.spacing *= 2.0;
        }
    }
}
