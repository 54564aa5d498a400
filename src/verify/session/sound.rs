//! All that a session knows about the query's sound, and how that is joined with the picture.

use std::ops::Range;

use super::event::Event;
use crate::catalog::ReferenceRank;
use crate::fingerprint::sound::SoundSecond;
use crate::model::geometry::Orientation;
use crate::model::timeline::{Timeline, tick};
use crate::model::{
    AlignedInstant, CopyEvidence, DetectedCopy, Region, Seconds, SoundChange, Span,
};
use crate::search::{Candidate, DetectError, Knows, Placement, Profile, Snapshot};
use crate::verify::footage::Footage;
use crate::verify::sound::{QuerySound, SoundPassage, SoundSearch};
use crate::verify::tuning::sound::*;

/// The sound, as a source of candidates for the picture.
const PROFILE: Profile =
    Profile { priority: u8::MAX, name: "sound", tries_per_segment: 2, knows: Knows::Timeline };

pub(super) struct SoundState<'a> {
    snapshot: &'a Snapshot,
    /// Copies of the sound alone are reported.
    reports_alone: bool,
    heard: QuerySound,
    /// Starts with the first second. It stays `None` if the index is not searched for sound.
    search: Option<SoundSearch<'a>>,
    is_searched: bool,
    /// The seconds of the query whose sound has been reported, alone or with the picture.
    reported: Vec<(ReferenceRank, Range<f64>)>,
    /// The ids of announced copies, each with its passage at the time.
    announced: Vec<(u64, SoundPassage)>,
}

impl<'a> SoundState<'a> {
    pub(super) fn new(snapshot: &'a Snapshot, reports_alone: bool) -> Self {
        let is_searched = reports_alone || snapshot.sound_seconds <= SEARCHED_UNASKED_SECONDS;
        let is_searched = is_searched && snapshot.sound_seconds > 0;
        let (heard, search, reported, announced) = Default::default();
        Self { snapshot, reports_alone, heard, search, is_searched, reported, announced }
    }

    /// `itself` is the reference that the query is, if it is one.
    pub(super) fn push(
        &mut self,
        second: SoundSecond,
        itself: Option<ReferenceRank>,
    ) -> Result<(), DetectError> {
        if self.snapshot.sound_seconds > 0 {
            self.heard.push(&second.spectrogram);
        }
        if self.is_searched && self.search.is_none() {
            let keys = self.snapshot.sound_keys()?;
            self.search = Some(SoundSearch::new(&self.snapshot.catalog, keys, itself));
        }
        self.search.as_mut().map_or(Ok(()), |search| search.push(second))
    }

    pub(super) fn finish(&mut self) -> Result<(), DetectError> {
        self.search.as_mut().map_or(Ok(()), SoundSearch::finish)
    }

    fn confirmed(&self) -> impl Iterator<Item = &SoundPassage> {
        self.search.iter().flat_map(SoundSearch::passages).filter(|it| it.is_confirmed())
    }

    /// The places where the picture may agree too, within some `segments` of the query.
    pub(super) fn candidates(&self, segments: &Range<usize>) -> Vec<Candidate> {
        let whole = Region::WHOLE;
        let placement = Placement {
            reference: whole,
            orientation: Orientation::UPRIGHT,
            query: whole,
            place: whole,
        };
        let at = |passage: &SoundPassage, second: f64| Candidate {
            reference: passage.reference,
            timeline: Timeline {
                query: tick(second),
                reference: tick(passage.source_at(second)),
                speed: passage.line().speed,
            },
            placement,
            is_negative: false,
            reach: NOMINATED_REACH,
            source: PROFILE,
            strength: passage.score() as f32,
        };
        let seconds = segments.clone().filter(|segment| segment % NOMINATED_EVERY == 1);
        let seconds = seconds.map(|segment| segment as f64 + 0.05);
        let has_picture = |it: &&SoundPassage| self.snapshot.catalog.can_verify(it.reference);
        let of_passage = |passage: &SoundPassage| {
            let inside = seconds.clone().filter(|second| passage.seconds().contains(second));
            inside.map(|second| at(passage, second)).collect::<Vec<_>>()
        };
        self.confirmed().filter(has_picture).flat_map(of_passage).collect()
    }

    /// Completes the copy of the picture in `event` with what its sound shows.
    pub(super) fn join(
        &mut self,
        event: &mut Event,
        rank: ReferenceRank,
    ) -> Result<(), DetectError> {
        let is_finished = matches!(event, Event::Finished { .. });
        let (Event::Started { copy, .. } | Event::Finished { copy, .. }) = event else {
            return Ok(());
        };
        let mut seconds = copy.query_span.start.0..copy.query_span.end.0;
        let shared = |passage: &&SoundPassage| passage.seconds_shared_with(&seconds);
        let beside =
            self.confirmed().filter(|it| it.reference == rank && shared(it) > LEAST_SHARED);
        let passage = beside.max_by(|a, b| shared(a).total_cmp(&shared(b)));
        if let Some(passage) = passage.filter(|_| copy.still) {
            self.settle_time(copy, passage)?;
            seconds =
                seconds.start.max(passage.seconds().start)..seconds.end.min(passage.seconds().end);
        }
        self.heard.judge(copy, &self.snapshot.catalog, rank)?;
        if let Some(passage) = passage.filter(|passage| passage.is_in_step_with(copy)) {
            passage.support(copy);
        } else if copy.still && (passage.is_some() || !self.is_searched) {
            // It may well be the same sound at another time.
            copy.sound.changes.retain(|&change| change != SoundChange::Replaced);
        }
        if is_finished && copy.evidence == CopyEvidence::Both {
            self.reported.push((rank, seconds));
        }
        Ok(())
    }

    /// Moves a still copy to where its sound comes from, if the reference looks the same there.
    fn settle_time(
        &self,
        copy: &mut DetectedCopy,
        passage: &SoundPassage,
    ) -> Result<(), DetectError> {
        let mut footage = Footage::new(&self.snapshot.catalog, passage.reference);
        let (line, length) = (passage.line(), footage.reference().seconds.0);
        let start = copy.query_span.start.0.max(line.query_at(0.0));
        let end = copy.query_span.end.0.min(line.query_at(length));
        let Span { start: from, end: to } = copy.reference_span;
        let shown = footage.at(tick(f64::midpoint(from.0, to.0)))?;
        let mut alignment = Vec::new();
        for step in 0..SETTLED_INSTANTS {
            let query =
                start + (end - start) * (f64::from(step) + 0.5) / f64::from(SETTLED_INSTANTS);
            let reference = line.reference_at(query);
            if footage.at(tick(reference))?.mean_absolute_difference(&shown) > SAME_STILL {
                return Ok(());
            }
            let (query, reference) = (Seconds(query), Seconds(reference));
            alignment.push(AlignedInstant { query, reference, agreement: copy.score });
        }
        copy.query_span = Span::new(start, end);
        copy.reference_span =
            Span::new(line.reference_at(start).max(0.0), line.reference_at(end).min(length));
        (copy.alignment, copy.edits.speed, copy.still) = (alignment, passage.speed(), false);
        Ok(())
    }

    /// Reports the passages that ended before the second `settled`, less what the picture has
    /// reported. One that `may_be_joined` with a copy of the picture waits for that.
    pub(super) fn conclude(
        &mut self,
        settled: f64,
        may_be_joined: impl Fn(&SoundPassage) -> bool,
        min_score: f64,
        new_id: &mut impl FnMut() -> u64,
    ) -> Vec<Event> {
        let is_due =
            |passage: &SoundPassage| passage.seconds().end < settled && !may_be_joined(passage);
        let due = self.search.as_mut().map(|search| search.take(is_due)).unwrap_or_default();
        let mut events = Vec::new();
        for passage in due.iter().filter(|it| self.reports_alone && it.score() >= min_score) {
            let taken = self.reported.iter().filter(|(rank, _)| *rank == passage.reference);
            for part in
                passage.without(&Vec::from_iter(taken.map(|(_, seconds)| seconds)), min_score)
            {
                self.reported.push((part.reference, part.seconds()));
                let known = self.announced.iter().position(|(_, it)| it.shares_time_with(&part));
                let id = known.map_or_else(&mut *new_id, |at| self.announced.remove(at).0);
                events.push(Event::Finished { id, copy: part.to_copy(&self.snapshot.catalog) });
            }
        }
        let left = || self.search.iter().flat_map(SoundSearch::passages);
        let gone =
            self.announced.extract_if(.., |(_, it)| !left().any(|left| left.shares_time_with(it)));
        events.extend(gone.map(|(id, _)| Event::Withdrawn { id }));
        let earliest =
            left().map(|it| it.seconds().start).fold(settled - LOOK_BACK as f64, f64::min);
        self.reported.retain(|(_, seconds)| seconds.end > earliest);
        events
    }

    /// Announces the copies of the sound alone that would be reported if they ended now.
    pub(super) fn announce(
        &mut self,
        may_be_joined: impl Fn(&SoundPassage) -> bool,
        min_score: f64,
        new_id: &mut impl FnMut() -> u64,
    ) -> Vec<Event> {
        let mut events = Vec::new();
        for passage in
            self.search.iter().filter(|_| self.reports_alone).flat_map(SoundSearch::passages)
        {
            let is_reported = |(rank, seconds): &(ReferenceRank, Range<f64>)| {
                *rank == passage.reference && passage.seconds_shared_with(seconds) > 0.0
            };
            let is_known = self.announced.iter().any(|(_, known)| known.shares_time_with(passage))
                || self.reported.iter().any(is_reported);
            if !is_known && passage.score() >= min_score && !may_be_joined(passage) {
                let id = new_id();
                self.announced.push((id, passage.clone()));
                events.push(Event::Started { id, copy: passage.to_copy(&self.snapshot.catalog) });
            }
        }
        events
    }
}
