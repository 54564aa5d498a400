//! All that a session knows about one reference: what is being followed, has ended, or failed.

use std::ops::Range;

use super::event::Event;
use super::verification::{Verification, is_confirmed};
use crate::catalog::ReferenceRank;
use crate::model::timeline::tick;
use crate::search::query::Query;
use crate::search::{Candidate, Knows};
use crate::search::{DetectError, Snapshot};
use crate::verify::follow::{OpenStretch, Stretch, reconcile};
use crate::verify::tuning::session::*;

pub(super) struct ReferenceState<'a> {
    snapshot: &'a Snapshot,
    reference: ReferenceRank,
    open: Vec<OpenStretch<'a>>,
    /// Ended, but not yet reported.
    ended: Vec<Stretch>,
    tried: Vec<Candidate>,
    /// The tick before which all has been reported.
    reported_until: usize,
    /// The ids of announced copies, each with its ticks at the time.
    announced: Vec<(u64, Range<usize>)>,
}

impl<'a> ReferenceState<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, reference: ReferenceRank) -> Self {
        let (open, ended, tried, announced) = Default::default();
        Self { snapshot, reference, open, ended, tried, reported_until: 0, announced }
    }

    fn stretches(&self) -> impl Iterator<Item = &Stretch> {
        self.open.iter().map(|open| &open.stretch).chain(&self.ended)
    }

    pub(super) fn best_score(&self) -> f64 {
        self.stretches().map(|it| it.evidence.score()).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether this `tick` of the query has been confirmed in this reference.
    pub(super) fn holds(&self, tick: usize) -> bool {
        self.stretches().any(|stretch| stretch.ticks().contains(&tick) && is_confirmed(stretch))
    }

    /// Whether verifying `candidate` would only repeat earlier work.
    pub(super) fn is_redundant(&self, candidate: &Candidate) -> bool {
        let (timeline, tick) = (candidate.timeline, candidate.timeline.query as usize);
        let knows_the_time = candidate.source.knows == Knows::Timeline;
        let slack = if knows_the_time { EXACT_SLACK } else { SEGMENT_SLACK };
        let explains = |stretch: &Stretch| {
            let evidence = &stretch.evidence;
            let is_sure = evidence.is_still()
                || evidence.change.mean()
                    >= BEYOND_DOUBT[usize::from(candidate.source.knows == Knows::Instant)];
            stretch.ticks().contains(&tick)
                && is_confirmed(stretch)
                && (is_sure || stretch.passes(timeline, slack))
        };
        let is_placed_alike = |tried: &Candidate| {
            tried.placement.orientation == candidate.placement.orientation
                && tried.placement.query.overlap(candidate.placement.query) > LIKE_PLACE
        };
        let is_alike = |tried: &Candidate| {
            tried.source == candidate.source
                && (tried.timeline.query - timeline.query).abs() < RETRY_AFTER
                && (tried.timeline.reference_at(timeline.query) - timeline.reference).abs() <= slack
                && (tried.timeline.speed / timeline.speed - 1.0).abs() < LIKE_SPEED
                && (knows_the_time || is_placed_alike(tried))
        };
        let bent_here =
            self.stretches().filter(|it| it.ticks().contains(&tick) && it.evidence.is_bent());
        let weight =
            |it: &Stretch| if it.passes(timeline, EXACT_SLACK) { MOST_VAIN_BENDS - 1 } else { 1 };
        let is_exhausted = candidate.source.knows == Knows::Instant
            && bent_here.map(weight).sum::<usize>() >= MOST_VAIN_BENDS;
        tick < self.reported_until
            || is_exhausted
            || self.stretches().any(explains)
            || self.tried.iter().any(is_alike)
    }

    /// Verifies a candidate. Returns whether it confirmed a stretch that was not confirmed before.
    pub(super) fn verify(
        &mut self,
        candidate: &Candidate,
        query: &Query,
    ) -> Result<bool, DetectError> {
        self.tried.push(*candidate);
        let verification = Verification {
            snapshot: self.snapshot,
            query,
            candidate,
            earliest: self.reported_until,
        };
        let Some(open) = verification.run()? else {
            return Ok(false);
        };
        let middle = open.stretch.ticks().start + open.stretch.ticks().len() / 2;
        let was_known =
            self.stretches().any(|known| is_confirmed(known) && known.ticks().contains(&middle));
        let is_news = is_confirmed(&open.stretch) && !was_known;
        self.open.push(open);
        self.close_stretches();
        Ok(is_news)
    }

    pub(super) fn advance(&mut self, query: &Query) -> Result<(), DetectError> {
        self.open.iter_mut().try_for_each(|open| open.advance(query))?;
        self.close_stretches();
        Ok(())
    }

    /// Ends the stretches that are over, hopeless, or second best.
    fn close_stretches(&mut self) {
        self.open.sort_by(|a, b| b.stretch.evidence.merit().total_cmp(&a.stretch.evidence.merit()));
        for open in std::mem::take(&mut self.open) {
            let is_second = self.open.iter().any(|better| better.stretch.supersedes(&open.stretch));
            if open.has_ended() || is_second || open.stretch.evidence.is_hopeless() {
                self.ended.push(open.stretch);
            } else {
                self.open.push(open);
            }
        }
    }

    /// Reports the copies that ended before the tick `settled` and that nothing open could join.
    pub(super) fn conclude(
        &mut self,
        settled: usize,
        min_score: f64,
        new_id: &mut impl FnMut() -> u64,
    ) -> Vec<Event> {
        if settled == usize::MAX {
            self.ended.extend(self.open.drain(..).map(|open| open.stretch));
        }
        let ended = reconcile(std::mem::take(&mut self.ended));
        let is_due = |stretch: &Stretch| {
            stretch.ticks().end < settled
                && !self.open.iter().any(|open| stretch.is_near(&open.stretch))
        };
        let (mut due, waiting): (Vec<Stretch>, Vec<Stretch>) = ended.into_iter().partition(is_due);
        self.ended = waiting;
        due.retain(|stretch| stretch.evidence.score() >= min_score);
        due.sort_by_key(|stretch| stretch.ticks().start);

        let mut events = Vec::new();
        for stretch in due {
            let announced =
                self.announced.iter().position(|(_, ticks)| stretch.shares_time_with(ticks));
            let id = announced.map_or_else(&mut *new_id, |place| self.announced.remove(place).0);
            if is_confirmed(&stretch) && settled != usize::MAX {
                self.reported_until = self.reported_until.max(stretch.ticks().end);
            }
            events.push(Event::Finished {
                id,
                copy: stretch.to_copy(self.snapshot.catalog.reference(self.reference)),
            });
        }
        for (id, ticks) in std::mem::take(&mut self.announced) {
            if self.stretches().any(|stretch| stretch.shares_time_with(&ticks)) {
                self.announced.push((id, ticks));
            } else {
                events.push(Event::Withdrawn { id });
            }
        }
        events
    }

    /// Announces the copies under way that would be reported if they ended now.
    pub(super) fn announce(
        &mut self,
        min_score: f64,
        new_id: &mut impl FnMut() -> u64,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for OpenStretch { stretch, .. } in &self.open {
            let known =
                self.announced.iter_mut().find(|(_, ticks)| stretch.shares_time_with(ticks));
            if let Some((_, ticks)) = known {
                ticks.end = ticks.end.max(stretch.ticks().end);
            } else if stretch.evidence.score() >= min_score {
                let id = new_id();
                self.announced.push((id, stretch.ticks()));
                events.push(Event::Started {
                    id,
                    copy: stretch.to_copy(self.snapshot.catalog.reference(self.reference)),
                });
            }
        }
        events
    }

    /// Whether a copy within these seconds of the query is still to be reported.
    pub(super) fn may_report(&self, seconds: &Range<f64>, min_score: f64) -> bool {
        let ticks = tick(seconds.start) as usize..tick(seconds.end) as usize;
        self.stretches().any(|it| it.shares_time_with(&ticks) && it.evidence.score() >= min_score)
    }

    /// Forgets what lies before `tick`. Returns whether anything is left.
    pub(super) fn forget_before(&mut self, tick: usize) -> bool {
        self.tried.retain(|tried| tried.timeline.query >= tick as f64);
        !self.tried.is_empty() || self.stretches().next().is_some() || self.reported_until > tick
    }
}
