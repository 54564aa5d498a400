//! Detection over a stream of segments, in memory that does not grow with its length.

mod budget;
mod effort;
mod event;
mod reference;
mod sound;
#[cfg(test)]
mod tests;
mod verification;

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::{Segment, TICKS_PER_SEGMENT};

use self::budget::Budget;
pub(crate) use self::effort::Effort;
pub(crate) use self::event::Event;
use self::reference::ReferenceState;
use self::sound::SoundState;
use crate::catalog::ReferenceRank;
use crate::fingerprint::sound::SoundSecond;
use crate::model::geometry::aspect;
use crate::model::timeline::TICKS_PER_SECOND;
use crate::search::query::{Query, QuerySegment};
use crate::search::{DetectError, Shortlist, Snapshot, Stage};
use crate::verify::DOUBTFUL_SCORES;
use crate::verify::sound::SoundPassage;
use crate::verify::tuning::session::*;

/// How soon results are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pace {
    /// At the end: segments are searched in batches, which is faster.
    File,
    /// At once: each segment is searched as it arrives, and copies are announced while they last.
    Live,
}

impl Pace {
    fn batch(self) -> usize {
        match self {
            Self::File => FILE_BATCH,
            Self::Live => 1,
        }
    }

    /// Ticks for which a copy that has ended is held back, in case it goes on or is bettered.
    fn hold(self) -> usize {
        TICKS_PER_SEGMENT
            * match self {
                Self::File => LOOK_BACK,
                Self::Live => LIVE_HOLD,
            }
    }
}

/// The next second of a query's picture or of its sound.
pub(crate) enum QueryPart {
    Picture(Box<Segment>),
    Sound(SoundSecond),
}

/// Which candidates a search verifies.
#[derive(Clone, Copy)]
enum Scope<'s> {
    Index,
    /// The strongest of each source in the index.
    Strongest,
    /// The few strongest of each source in a shortlist.
    Shortlist(&'s Shortlist),
}

/// One query under way.
pub(crate) struct Session<'a> {
    snapshot: &'a Snapshot,
    pace: Pace,
    /// The reference that the query is, when references are compared with each other.
    pub(crate) itself: Option<ReferenceRank>,
    /// An instant that has been found in this many references is looked for in no more.
    pub(crate) most_references: Option<usize>,
    pub(crate) effort: Effort,
    /// Copies that score less are not reported.
    pub(crate) min_score: f64,
    query: Query,
    waiting: Vec<Segment>,
    states: BTreeMap<ReferenceRank, ReferenceState<'a>>,
    /// The last one, which the next batch may need again.
    shortlist: Option<Shortlist>,
    sound: SoundState<'a>,
    /// How much has been taken in, with a picture or without.
    ticks: usize,
    next_id: u64,
}

impl<'a> Session<'a> {
    /// A query of `size` zero has only sound.
    pub(crate) fn new(snapshot: &'a Snapshot, (width, height): (u32, u32), pace: Pace) -> Self {
        let (query, states) = (Query::new(aspect((width, height))), BTreeMap::new());
        let min_score = snapshot.options.min_score;
        Self {
            snapshot,
            pace,
            itself: None,
            most_references: None,
            effort: Effort::Full,
            min_score,
            query,
            waiting: Vec::new(),
            states,
            shortlist: None,
            sound: SoundState::new(snapshot, snapshot.options.sound || width == 0),
            ticks: 0,
            next_id: 1,
        }
    }

    /// Takes the next second of the picture or of the sound, which should be a little ahead.
    pub(crate) fn push(&mut self, part: QueryPart) -> Result<Vec<Event>, DetectError> {
        match part {
            QueryPart::Picture(segment) => self.waiting.push(*segment),
            QueryPart::Sound(second) => self.sound.push(second, self.itself)?,
        }
        if self.waiting.len() < self.pace.batch() { Ok(Vec::new()) } else { self.catch_up() }
    }

    /// Ends the query, and with it every copy.
    pub(crate) fn finish(mut self) -> Result<Vec<Event>, DetectError> {
        self.query.is_complete = true;
        self.sound.finish()?;
        self.catch_up()
    }

    fn catch_up(&mut self) -> Result<Vec<Event>, DetectError> {
        let arrived = self.take_in_waiting();
        if arrived.end == 0 {
            return self.report();
        }
        let query = &self.query;
        self.states.par_iter_mut().try_for_each(|(_, state)| state.advance(query))?;

        if self.effort == Effort::Full {
            self.search(arrived.clone(), Scope::Index)?;
            if self.snapshot.is_large {
                self.search_shortlist(&arrived)?;
            }
        } else {
            let middle = Effort::sample(&arrived);
            self.search(middle..arrived.end.min(middle + 1), Scope::Strongest)?;
        }
        if self.effort == Effort::Sparing
            && let Some((beside, _)) = self.beside_copies(&arrived, self.min_score)
        {
            self.search(beside, Scope::Index)?;
        }
        self.report()
    }

    /// The references with a stretch of at least this `score`, under way or lately ended, that are
    /// not confirmed in all of `segments`; the best first. More of them may show in the stretch of
    /// segments that comes with them.
    fn beside_copies(
        &self,
        segments: &Range<usize>,
        score: f64,
    ) -> Option<(Range<usize>, Vec<ReferenceRank>)> {
        let (mut beside, mut references) = (Vec::new(), Vec::new());
        for (&rank, state) in self.states.iter().filter(|it| it.1.best_score() >= score) {
            let is_open = |segment: &usize| !state.holds(self.query.middle_tick(*segment));
            let before = beside.len();
            beside.extend(segments.clone().filter(is_open));
            references.extend((beside.len() > before).then_some(rank));
        }
        references
            .sort_by(|a, b| self.states[b].best_score().total_cmp(&self.states[a].best_score()));
        Some((*beside.iter().min()?..beside.iter().max()? + 1, references))
    }

    /// Searches the references that have been noticed as if they were alone.
    fn search_shortlist(&mut self, segments: &Range<usize>) -> Result<(), DetectError> {
        let Some((beside, noticed)) = self.beside_copies(segments, DOUBTFUL_SCORES.start) else {
            return Ok(());
        };
        let shortlist = Shortlist::of(self.snapshot, noticed, self.shortlist.take())?;
        if let Some(shortlist) = &shortlist {
            self.search(beside, Scope::Shortlist(shortlist))?;
        }
        self.shortlist = shortlist;
        Ok(())
    }

    /// Searches `segments`, and then ever deeper where a reference was confirmed.
    fn search(&mut self, segments: Range<usize>, scope: Scope) -> Result<(), DetectError> {
        let (mut stretches, mut neighbours) = (vec![segments], NEIGHBOURS);
        while !stretches.is_empty() {
            let mut confirmed = Vec::new();
            for stretch in &stretches {
                confirmed.extend(self.verify_candidates(stretch, neighbours, scope)?);
            }
            stretches = self.stretches_around(confirmed);
            neighbours = neighbours.saturating_mul(DEEPENING);
        }
        Ok(())
    }

    fn take_in_waiting(&mut self) -> Range<usize> {
        self.ticks += self.waiting.iter().map(Segment::length_in_ticks).sum::<usize>();
        self.query.keep_last(LOOK_BACK);
        let (first, with_insets) =
            (self.query.segments().end, self.snapshot.options.uses(Stage::INSETS));
        let waiting = self.waiting.par_drain(..).filter(|segment| !segment.ticks.is_empty());
        let prepared: Vec<_> =
            waiting.map(|segment| QuerySegment::new(&segment, with_insets)).collect();
        prepared.into_iter().for_each(|segment| self.query.push(segment));
        first..self.query.segments().end
    }

    /// Verifies the candidates of `segments`. Returns those at which a reference was confirmed.
    fn verify_candidates(
        &mut self,
        segments: &Range<usize>,
        neighbours: usize,
        scope: Scope,
    ) -> Result<Vec<usize>, DetectError> {
        let (snapshot, query) = (self.snapshot, &self.query);
        let mut candidates = match scope {
            Scope::Shortlist(shortlist) => shortlist.candidates(query, segments, neighbours)?,
            _ => snapshot.candidates(query, segments, neighbours)?,
        };
        let lately = segments.start.saturating_sub(SOUND_DELAY).max(query.segments().start);
        candidates.extend(self.sound.candidates(&(lately..segments.end)));
        candidates.retain(|candidate| Some(candidate.reference) != self.itself);
        let mut budget = Budget::new(candidates);
        budget.tries_per_source = match scope {
            Scope::Index => None,
            Scope::Strongest => Some(SAMPLE_TRIES),
            Scope::Shortlist(_) => Some(SHORTLIST_TRIES),
        };
        budget.widest_round = self.most_references.map_or(usize::MAX, |most| most.div_ceil(3));
        let mut confirmed = Vec::new();
        loop {
            let states = &self.states;
            let round = budget.next_round(|new| {
                let holders = states.values().filter(|it| it.holds(new.timeline.query as usize));
                states.get(&new.reference).is_some_and(|state| state.is_redundant(new))
                    || self.most_references.is_some_and(|most| holders.count() >= most)
            });
            if round.is_empty() {
                return Ok(confirmed);
            }
            let state_of =
                |id| self.states.remove(&id).unwrap_or_else(|| ReferenceState::new(snapshot, id));
            let mut states: Vec<ReferenceState> =
                round.iter().map(|candidate| candidate.reference).map(state_of).collect();
            let outcomes = states
                .par_iter_mut()
                .zip(&round)
                .map(|(state, candidate)| state.verify(candidate, query));
            let outcomes: Vec<bool> = outcomes.collect::<Result<_, _>>()?;
            for ((candidate, state), is_confirmed) in round.iter().zip(states).zip(outcomes) {
                self.states.insert(candidate.reference, state);
                if is_confirmed {
                    budget.reward(candidate);
                    confirmed.push(candidate.segment());
                }
            }
        }
    }

    /// Few short stretches that cover `segments`.
    fn stretches_around(&self, mut segments: Vec<usize>) -> Vec<Range<usize>> {
        segments.sort_unstable();
        segments.dedup_by(|later, earlier| *later < *earlier + DEEPENED_SEGMENTS);
        let held = self.query.segments();
        let stretch = |segment: usize| {
            let end = (segment + DEEPENED_SEGMENTS).min(held.end);
            end.saturating_sub(DEEPENED_SEGMENTS).max(held.start)..end
        };
        segments.into_iter().map(stretch).collect()
    }

    fn report(&mut self) -> Result<Vec<Event>, DetectError> {
        let (mut events, query, is_live) = (Vec::new(), &self.query, self.pace == Pace::Live);
        let settled = if query.is_complete {
            usize::MAX
        } else {
            self.ticks.saturating_sub(self.pace.hold())
        };
        let mut new_id = || {
            self.next_id += 1;
            self.next_id - 1
        };
        for (&rank, state) in &mut self.states {
            let first = events.len();
            events.extend(state.conclude(settled, self.min_score, &mut new_id));
            if is_live {
                events.extend(state.announce(self.min_score, &mut new_id));
            }
            events[first..].iter_mut().try_for_each(|event| self.sound.join(event, rank))?;
        }
        self.states.retain(|_, state| state.forget_before(query.ticks().start));

        let may_be_joined = |passage: &SoundPassage| {
            let state = self.states.get(&passage.reference);
            state.is_some_and(|state| state.may_report(&passage.seconds(), self.min_score))
        };
        let settled = settled as f64 / TICKS_PER_SECOND;
        events.extend(self.sound.conclude(settled, may_be_joined, self.min_score, &mut new_id));
        if is_live {
            events.extend(self.sound.announce(may_be_joined, self.min_score, &mut new_id));
        }
        Ok(events)
    }
}
