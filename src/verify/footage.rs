//! A reference's pictures, decoded from the index's miniatures as they are needed.

use std::cell::OnceCell;
use std::collections::VecDeque;

use vcd_extractors::TICKS_PER_SEGMENT;

use super::compare::is_test_pattern;
use super::tone::Tone;
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::fingerprint::plane::Plane;
use crate::model::geometry::Aspects;
use crate::model::timeline::{TICKS_PER_SECOND, Timeline, seconds};
use crate::search::DetectError;
use crate::search::query::Query;
use crate::search::stored;
use crate::verify::tuning::compare::BLURRING_SPEED;
use crate::verify::tuning::session::*;

#[derive(Clone)]
pub(crate) struct Footage<'a> {
    catalog: &'a Catalog,
    pub(super) id: ReferenceRank,
    tone: Tone,
    cache: VecDeque<DecodedSegment>,
}

#[derive(Clone)]
struct DecodedSegment {
    segment: usize,
    ticks: Vec<Plane>,
    noise: f32,
    is_test_pattern: OnceCell<bool>,
}

impl<'a> Footage<'a> {
    pub(crate) fn new(catalog: &'a Catalog, id: ReferenceRank) -> Self {
        Self { catalog, id, tone: Tone::Plain, cache: VecDeque::new() }
    }

    pub(super) fn tone(&self) -> Tone {
        self.tone
    }

    /// From now on every picture is given in this `tone`.
    pub(super) fn set_tone(&mut self, tone: Tone) {
        if std::mem::replace(&mut self.tone, tone) != tone {
            self.release();
        }
    }

    pub(super) fn reference(&self) -> &'a Reference {
        self.catalog.reference(self.id)
    }

    pub(super) fn aspects(&self, query: &Query) -> Aspects {
        Aspects { reference: self.reference().aspect(), query: query.aspect }
    }

    pub(super) fn last_tick(&self) -> f64 {
        let stored = (self.reference().segments * TICKS_PER_SEGMENT) as f64;
        ((self.reference().seconds.0 * TICKS_PER_SECOND).round().min(stored) - 1.0).max(0.0)
    }

    pub(crate) fn segment(&mut self, number: usize) -> Result<&[Plane], DetectError> {
        Ok(&self.decoded(number)?.ticks)
    }

    /// The variance that compression may have added to the picture at an instant.
    pub(super) fn noise_at(&mut self, tick: f64) -> Result<f32, DetectError> {
        Ok(self.decoded_at(tick)?.noise)
    }

    /// Judged on the whole segment, whose mean has less noise than a tick in a fade.
    pub(super) fn is_test_pattern_at(&mut self, tick: f64) -> Result<bool, DetectError> {
        let DecodedSegment { ticks, is_test_pattern: known, .. } = self.decoded_at(tick)?;
        Ok(*known.get_or_init(|| is_test_pattern(&Plane::mean(ticks))))
    }

    /// The picture at any instant: a blend between ticks, the first or last one beyond the ends.
    pub(super) fn at(&mut self, tick: f64) -> Result<Plane, DetectError> {
        let tick = tick.clamp(0.0, self.last_tick());
        let before = self.tick(tick as usize)?.clone();
        if tick.fract() == 0.0 {
            return Ok(before);
        }
        Ok(before.towards(self.tick(tick as usize + 1)?, tick.fract() as f32))
    }

    /// What a tick of the query shows at the point of `timeline`. Sped up, it is the mean of several.
    pub(super) fn shown(&mut self, timeline: Timeline) -> Result<Plane, DetectError> {
        let speed = timeline.speed.abs();
        if speed < BLURRING_SPEED {
            return self.at(timeline.reference);
        }
        let count = speed.ceil();
        let offset = |n: usize| (speed - 1.0) * (n as f64 / (count - 1.0) - 0.5);
        let pictures = (0..count as usize).map(|n| self.at(timeline.reference + offset(n)));
        Ok(Plane::mean(&pictures.collect::<Result<Vec<_>, _>>()?))
    }

    /// Frees the decoded pictures, which matters when thousands of references match at once.
    pub(super) fn release(&mut self) {
        self.cache = VecDeque::new();
    }

    fn decoded_at(&mut self, tick: f64) -> Result<&DecodedSegment, DetectError> {
        self.decoded(tick.min(self.last_tick()) as usize / TICKS_PER_SEGMENT)
    }

    fn decoded(&mut self, segment: usize) -> Result<&DecodedSegment, DetectError> {
        if let Some(place) = self.cache.iter().position(|cached| cached.segment == segment) {
            return Ok(&self.cache[place]);
        }
        let (mut ticks, noise) = stored::miniature(self.catalog, self.id, segment)?;
        for (tick, number) in ticks.iter_mut().zip(segment * TICKS_PER_SEGMENT..) {
            self.tone.apply(tick);
            // A blank picture matches nothing.
            if self.reference().ignores(seconds(number as f64)) {
                tick.values_mut().fill(0.0);
            }
        }
        self.cache.truncate(CACHED_SEGMENTS - 1);
        self.cache.push_front(DecodedSegment {
            segment,
            ticks,
            noise,
            is_test_pattern: OnceCell::new(),
        });
        Ok(&self.cache[0])
    }

    fn tick(&mut self, number: usize) -> Result<&Plane, DetectError> {
        let ticks = self.segment(number / TICKS_PER_SEGMENT)?;
        Ok(&ticks[(number % TICKS_PER_SEGMENT).min(ticks.len() - 1)])
    }
}
