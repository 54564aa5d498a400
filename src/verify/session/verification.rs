//! Verifies one candidate: fits it, follows it, and tries again where another start may do better.

use crate::search::query::Query;
use crate::search::{Candidate, DetectError, DetectOptions, Knows, Snapshot};
use crate::verify::fit::{Alignment, Fitter, fit_instant};
use crate::verify::follow::{OpenStretch, Reach, Stretch};
use crate::verify::footage::Footage;
use crate::verify::tone::Tone;
use crate::verify::tuning::follow::{CLOSE_INSTANT, LEAST_PROMISE};

pub(super) struct Verification<'a, 'q> {
    pub(super) snapshot: &'a Snapshot,
    pub(super) query: &'q Query,
    pub(super) candidate: &'q Candidate,
    /// The first tick that a stretch may take.
    pub(super) earliest: usize,
}

impl<'a> Verification<'a, '_> {
    /// The best stretch that the candidate leads to.
    pub(super) fn run(&self) -> Result<Option<OpenStretch<'a>>, DetectError> {
        let mut footage = Footage::new(&self.snapshot.catalog, self.candidate.reference);
        footage.set_tone(if self.candidate.is_negative { Tone::Negative } else { Tone::Plain });
        let (instant, straight) = match self.candidate.source.knows {
            Knows::Instant => match fit_instant(self.query, &mut footage, self.candidate)? {
                Some(instant) => (Some(instant), self.fitter(&mut footage).widen(instant.0)?),
                None => (None, None),
            },
            _ => (None, self.fitter(&mut footage).fit(self.candidate)?),
        };
        // Bending is dear, so it waits for a sign: parts that agree, or a straight stretch that nearly does.
        let reaches = match instant {
            Some(_) => [Reach::Window, Reach::Throughout],
            None => [Reach::Throughout, Reach::Window],
        };
        let mut best = self.follow(&footage, straight, reaches[0])?;
        let is = |best: &Option<OpenStretch>, test: &dyn Fn(&Stretch) -> bool| {
            best.as_ref().is_some_and(|open| test(&open.stretch))
        };
        if let Some(guess) = best.as_ref().and_then(|open| open.stretch.best_point()) {
            let refitted = self.fitter(&mut footage).refit(guess)?;
            best = better(best, self.follow(&footage, refitted, reaches[0])?);
        }
        let may_gain = |it: &Stretch| {
            !is_confirmed(it)
                && it.evidence.promise() >= LEAST_PROMISE
                && (instant.is_none() || it.evidence.is_bent())
        };
        if is(&best, &may_gain) {
            best = better(best, self.follow(&footage, straight, reaches[1])?);
        }
        let is_settled = |it: &Stretch| {
            !it.evidence.is_ambiguous()
                && (is_confirmed(it) || it.evidence.promise() >= LEAST_PROMISE)
        };
        if !is(&best, &is_settled) {
            let close = instant.filter(|(_, agreement)| *agreement >= CLOSE_INSTANT).map(|it| it.0);
            best = better(best, self.follow(&footage, close, Reach::Instant)?);
        }
        Ok(best)
    }

    fn fitter<'f>(&'f self, footage: &'f mut Footage<'a>) -> Fitter<'f, 'a> {
        Fitter { query: self.query, footage, options: &self.snapshot.options }
    }

    fn follow(
        &self,
        footage: &Footage<'a>,
        alignment: Option<Alignment>,
        reach: Reach,
    ) -> Result<Option<OpenStretch<'a>>, DetectError> {
        let start = |it| OpenStretch::start(self.query, footage.clone(), it, reach, self.earliest);
        let open = alignment.map_or(Ok(None), start)?;
        Ok(open)
    }
}

fn better<'a>(
    first: Option<OpenStretch<'a>>,
    second: Option<OpenStretch<'a>>,
) -> Option<OpenStretch<'a>> {
    let merit = |open: &Option<OpenStretch>| {
        open.as_ref().map(|it| (is_confirmed(&it.stretch), it.stretch.evidence.merit()))
    };
    if merit(&second) > merit(&first) { second } else { first }
}

/// Judged by the default threshold, so that `--min-score` only filters and never steers the search.
pub(super) fn is_confirmed(stretch: &Stretch) -> bool {
    stretch.evidence.score() >= DetectOptions::DEFAULT_MIN_SCORE
}
