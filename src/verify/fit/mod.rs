//! Works out the geometry and timing under which a candidate would be a copy.
//!
//! Cheap, coarse steps come first, and each ends the attempt if the two sides are too unlike.

mod alignment;
mod instant;
mod pairs;
mod slide;
mod slopes;
mod starts;
mod timing;
mod window;

pub(super) use self::alignment::{Alignment, Bends};
pub(super) use self::instant::{best_instant, fit_instant};
pub(super) use self::pairs::PicturePairs;
pub(super) use self::starts::{likeliest_crops, likeliest_framings};
use self::timing::Timings;
pub(super) use self::timing::{Freedom, Settled, settle};
pub(super) use self::window::FitWindow;
use super::compare::{COARSE, FINE, Warp};
use super::excerpt::Excerpt;
use super::footage::Footage;
use super::tone::Tone;
use crate::model::Region;
use crate::model::geometry::{Aspects, Geometry};
use crate::model::timeline::TICKS_PER_SECOND;
use crate::search::query::Query;
use crate::search::{Candidate, Knows, lasting_insets};
use crate::search::{DetectError, DetectOptions, Stage};
use crate::verify::tuning::fit::*;

/// A first fit, on coarse pictures.
struct RoughFit {
    geometry: Geometry,
    timings: Timings,
}

/// Fits candidates of one reference.
pub(super) struct Fitter<'a, 'c> {
    pub(super) query: &'a Query,
    pub(super) footage: &'a mut Footage<'c>,
    pub(super) options: &'a DetectOptions,
}

impl Fitter<'_, '_> {
    /// The best alignment near a candidate, if any is worth following.
    pub(super) fn fit(&mut self, candidate: &Candidate) -> Result<Option<Alignment>, DetectError> {
        let mut rough = self.roughly(candidate)?;
        if rough.is_none()
            && let Some(tone) = self.other_tone(candidate)?
        {
            self.footage.set_tone(tone);
            rough = self.roughly(candidate)?;
        }
        rough.map_or(Ok(None), |rough| self.polish(rough, candidate.reach))
    }

    /// The best straight alignment of the seconds around one `instant`.
    pub(super) fn widen(&mut self, instant: Alignment) -> Result<Option<Alignment>, DetectError> {
        let rough = self.time(instant, instant.geometry, TIMING_REACH)?;
        rough.map_or(Ok(None), |rough| self.polish(rough, TIMING_REACH))
    }

    /// The best alignment near one that is nearly right.
    pub(super) fn refit(&mut self, guess: Alignment) -> Result<Option<Alignment>, DetectError> {
        let timings = Timings::around(guess.timeline);
        self.polish(RoughFit { geometry: guess.geometry, timings }, REFIT_REACH)
    }

    fn aspects(&self) -> Aspects {
        self.footage.aspects(self.query)
    }

    fn roughly(&mut self, candidate: &Candidate) -> Result<Option<RoughFit>, DetectError> {
        match candidate.source.knows {
            Knows::Timeline => self.find_geometry(candidate),
            _ => self.find_timing(candidate),
        }
    }

    /// The tone under which a candidate would agree as it is placed.
    fn other_tone(&mut self, candidate: &Candidate) -> Result<Option<Tone>, DetectError> {
        let timeline = candidate.timeline;
        let window = FitWindow::around(timeline, candidate.reach, self.query, self.footage);
        let Some(window) = window else {
            return Ok(None);
        };
        let warp = Warp::new(&candidate.placement.geometry(), FINE, Region::WHOLE);
        let pair = |tick: usize| {
            let shown = self.footage.at(timeline.reference_at(tick as f64))?;
            Ok([warp.apply(self.query.tick(tick)), shown])
        };
        let pairs: Result<Vec<_>, DetectError> = window.spread(LAYERS).map(pair).collect();
        Ok(Tone::between(&pairs?, &warp.mask))
    }

    /// For a candidate that knows when the copy is, but not where.
    fn find_geometry(&mut self, candidate: &Candidate) -> Result<Option<RoughFit>, DetectError> {
        let timeline = candidate.timeline;
        let Some(window) = FitWindow::around(timeline, candidate.reach, self.query, self.footage)
        else {
            return Ok(None);
        };
        let pairs = PicturePairs::over(&window, self.query, self.footage, timeline, COARSE)?;
        let (placement, aspects) = (&candidate.placement, self.aspects());
        let mut starts = vec![placement.geometry()];
        starts.extend(likeliest_framings(&pairs, placement, aspects));
        starts.extend(self.crops(&pairs, &self.places(&window, placement.place)));
        let geometry = self.best_refined(&pairs, &starts, LEAST_COARSE_LIKENESS);
        Ok(geometry.map(|geometry| RoughFit { geometry, timings: Timings::around(timeline) }))
    }

    /// For a candidate that knows roughly where the copy is, but when only to a second.
    fn find_timing(&mut self, candidate: &Candidate) -> Result<Option<RoughFit>, DetectError> {
        let timeline = candidate.timeline;
        let segment = |tick: f64| (tick / TICKS_PER_SECOND) as usize;
        let means = PicturePairs::of_means(
            self.query.segment(segment(timeline.query)),
            self.footage.segment(segment(timeline.reference))?,
        );
        let start = candidate.placement.geometry();
        let found = self.best_refined(&means, &[start], LEAST_SEGMENT_LIKENESS).or_else(|| {
            let crops = self.crops(&means, &[start.place]);
            self.best_refined(&means, &crops, LEAST_CROP_LIKENESS)
        });
        let Some(geometry) = found else {
            return Ok(None);
        };
        self.time(Alignment { geometry, timeline }, start, candidate.reach)
    }

    /// Searches the timing near an alignment, and refines its geometry or the other `start`.
    fn time(
        &mut self,
        Alignment { geometry, timeline }: Alignment,
        start: Geometry,
        reach: usize,
    ) -> Result<Option<RoughFit>, DetectError> {
        let timings = timing::search(self.query, self.footage, &geometry, timeline)?;
        let timeline = timings.best;
        let Some(window) = self.window(&Alignment { geometry, timeline }, reach)? else {
            return Ok(None);
        };
        let pairs = PicturePairs::over(&window, self.query, self.footage, timeline, COARSE)?;
        let geometry = self.best_refined(&pairs, &[start, geometry], LEAST_COARSE_LIKENESS);
        Ok(geometry.map(|geometry| RoughFit { geometry, timings }))
    }

    fn polish(
        &mut self,
        RoughFit { geometry, timings }: RoughFit,
        reach: usize,
    ) -> Result<Option<Alignment>, DetectError> {
        let rough = Alignment { geometry, timeline: timings.best };
        let Some(window) = self.window(&rough, reach)? else {
            return Ok(None);
        };
        let pairs = PicturePairs::over(&window, self.query, self.footage, rough.timeline, FINE)?;
        let start = match &self.places(&window, rough.geometry.place)[..] {
            [_] => rough.geometry,
            places => pairs.best_placed(rough.geometry, places),
        };
        let insets = lasting_insets(self.query, window.middle_segment());
        let start = pairs.best_covered(start, &insets);
        let Some(geometry) = self.best_refined(&pairs, &[start], LEAST_FINE_LIKENESS) else {
            return Ok(None);
        };
        let geometry = pairs.plainest(geometry, self.aspects());
        let warp = Warp::new(&geometry, FINE, Region::WHOLE);
        let excerpt = Excerpt::new(self.query, &warp, 1.0, window.run());
        let timeline = timings.choose(&excerpt, self.footage, window.middle())?;
        Ok(Some(Alignment { geometry, timeline }))
    }

    fn window(
        &mut self,
        rough: &Alignment,
        reach: usize,
    ) -> Result<Option<FitWindow>, DetectError> {
        let window = FitWindow::around(rough.timeline, reach, self.query, self.footage);
        window.map(|window| window.trimmed(rough, self.query, self.footage)).transpose()
    }

    /// Where the copy may show: the whole frame, the proposed place and the likeliest inset.
    fn places(&self, window: &FitWindow, proposed: Region) -> Vec<Region> {
        let inset = self.query.segment(window.middle_segment()).insets.first();
        let mut places = vec![Region::WHOLE, proposed];
        places.extend(inset.filter(|inset| !inset.is_at(proposed)).map(|inset| inset.region));
        places.dedup();
        places
    }

    fn crops(&self, pairs: &PicturePairs, places: &[Region]) -> Vec<Geometry> {
        match self.options.uses(Stage::CROPS) {
            true => likeliest_crops(pairs, places, self.aspects()),
            false => Vec::new(),
        }
    }

    /// Refines the likeliest of `starts`, if it then reaches the likeness `least`.
    fn best_refined(
        &self,
        pairs: &PicturePairs,
        starts: &[Geometry],
        least: f32,
    ) -> Option<Geometry> {
        let steps = if self.options.uses(Stage::REFINEMENT) { MOST_STEPS } else { 0 };
        let (geometry, likeness) =
            pairs.best_refined(starts, Region::WHOLE, self.aspects(), steps)?;
        (likeness >= least).then_some(geometry)
    }
}
