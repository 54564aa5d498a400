//! Finds the passages of a query's sound that come from references, a second at a time.

use std::collections::VecDeque;
use std::ops::Range;

use super::fit::SoundTrial;
use super::passage::{SoundPassage, slices_of};
use super::source::SourceSound;
use super::texture::{Textures, texture};
use super::trail::Trail;
use crate::catalog::{Catalog, ReferenceRank};
use crate::fingerprint::sound::SoundSecond;
use crate::fingerprint::sound::spectrogram::Spectrogram;
use crate::search::DetectError;
use crate::search::sound::{Ballot, KeyTable, SoundCandidate};
use crate::verify::tuning::sound::*;

/// A passage that is being followed.
struct Followed<'a> {
    source: SourceSound<'a>,
    trail: Trail,
}

pub(in crate::verify) struct SoundSearch<'a> {
    catalog: &'a Catalog,
    table: &'a KeyTable,
    /// The reference that the query is, if it is one.
    itself: Option<ReferenceRank>,
    ballot: Ballot,
    /// The latest two seconds. The later has no texture yet, since that depends on the next.
    latest: VecDeque<Box<Spectrogram>>,
    query: Textures,
    open: Vec<Followed<'a>>,
    ended: Vec<SoundPassage>,
}

impl<'a> SoundSearch<'a> {
    pub(in crate::verify) fn new(
        catalog: &'a Catalog,
        table: &'a KeyTable,
        itself: Option<ReferenceRank>,
    ) -> Self {
        let (ballot, latest, query, open, ended) = Default::default();
        Self { catalog, table, itself, ballot, latest, query, open, ended }
    }

    pub(in crate::verify) fn push(&mut self, second: SoundSecond) -> Result<(), DetectError> {
        self.ballot.push(self.table, &second.peaks)?;
        self.add_texture(Some(second.spectrogram));
        self.advance(false)?;
        if self.query.end().is_multiple_of(VERIFIED_EVERY) {
            self.verify_candidates()
        } else {
            Ok(())
        }
    }

    /// Ends the query, and with it every passage.
    pub(in crate::verify) fn finish(&mut self) -> Result<(), DetectError> {
        self.ballot.push(self.table, &[])?;
        self.add_texture(None);
        self.advance(false)?;
        self.verify_candidates()?;
        self.advance(true)
    }

    /// Those that have ended and those that still grow. Some may be too weak to report.
    pub(in crate::verify) fn passages(&self) -> impl Iterator<Item = &SoundPassage> {
        self.open.iter().map(|open| &open.trail.passage).chain(&self.ended)
    }

    /// Hands over the ended passages that are `due`, best first. Rivals wait for each other.
    pub(in crate::verify) fn take(
        &mut self,
        is_due: impl Fn(&SoundPassage) -> bool,
    ) -> Vec<SoundPassage> {
        let (due, waiting): (Vec<_>, _) = self.ended.drain(..).partition(is_due);
        self.ended = waiting;
        let is_free =
            |passage: &SoundPassage| !self.passages().any(|it| it.shares_time_with(passage));
        let (mut free, contested): (Vec<_>, Vec<_>) = due.into_iter().partition(is_free);
        self.ended.extend(contested);
        free.sort_by(|a, b| b.merit().total_cmp(&a.merit()));
        free
    }

    fn add_texture(&mut self, next: Option<Box<Spectrogram>>) {
        if let (Some(before), Some(own)) = (self.latest.front(), self.latest.back()) {
            self.query.push(texture([before, own, next.as_ref().unwrap_or(own)]), LOOK_BACK);
        }
        self.latest.extend(next);
        self.latest.drain(..self.latest.len().saturating_sub(2));
    }

    fn advance(&mut self, is_complete: bool) -> Result<(), DetectError> {
        for Followed { source, trail } in &mut self.open {
            trail.advance(&self.query, source, is_complete)?;
        }
        let ended = self.open.extract_if(.., |open| open.trail.has_ended());
        self.ended.extend(ended.map(|open| open.trail.passage));
        self.keep_the_best();
        Ok(())
    }

    /// Music repeats, so several places of one reference may explain the same seconds.
    fn keep_the_best(&mut self) {
        let passages: Vec<&SoundPassage> = self.passages().collect();
        let is_beaten = |at: usize| {
            let rank = |at: usize| (passages[at].merit(), std::cmp::Reverse(at));
            (0..passages.len())
                .any(|other| passages[other].covers(passages[at]) && rank(other) > rank(at))
        };
        let mut beaten = Vec::from_iter((0..passages.len()).map(is_beaten)).into_iter();
        self.open.retain(|_| beaten.next() == Some(false));
        self.ended.retain(|_| beaten.next() == Some(false));
    }

    fn verify_candidates(&mut self) -> Result<(), DetectError> {
        let mut failures = 0;
        for candidate in self.ballot.candidates(self.table) {
            let is_known = self.passages().any(|passage| passage.explains(&candidate));
            if Some(candidate.reference) != self.itself && !is_known {
                failures += usize::from(!self.verify(&candidate)?);
            }
            if failures == MOST_FAILURES {
                break;
            }
        }
        self.advance(false)
    }

    /// Returns whether the candidate led to a copy where none of its reference was known.
    fn verify(&mut self, candidate: &SoundCandidate) -> Result<bool, DetectError> {
        let slices = self.slices_around(&candidate.seconds);
        let mut source = SourceSound::new(self.catalog, candidate.reference);
        let reference = source.around(candidate.line, &slices)?;
        let trial = SoundTrial::new(&self.query, reference, slices.clone(), candidate.line);
        let (line, correlation) = trial.refine(candidate.line);
        if slices.is_empty() || correlation < LEAST_FIT {
            return Ok(false);
        }
        let Some(mut trail) = Trail::start(&self.query, &mut source, line, slices)? else {
            return Ok(false);
        };
        trail.advance(&self.query, &mut source, false)?;
        let is_news = trail.passage.is_confirmed()
            && !self.passages().any(|known| known.is_confirmed() && known.covers(&trail.passage));
        self.open.push(Followed { source, trail });
        Ok(is_news)
    }

    fn slices_around(&self, seconds: &Range<f64>) -> Range<usize> {
        let margin = (LEAST_FIT_SECONDS - (seconds.end - seconds.start)).max(0.0) / 2.0;
        let (wanted, held) =
            (slices_of(&(seconds.start - margin..seconds.end + margin)), self.query.slices());
        wanted.start.clamp(held.start, held.end)..wanted.end.clamp(held.start, held.end)
    }
}
