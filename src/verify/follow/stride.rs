//! Aligns the next second of a copy, as plainly as its pictures allow.
//!
//! One geometry and one straight timeline are tried first. An alignment that bends replaces that
//! only if it fits clearly better, since freedom helps a false match too.

use super::Seed;
use super::bend::Bender;
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::{Agreement, CHANGE_LAG, FINE, PICTURE_FLOOR, Warp};
use crate::verify::excerpt::{Excerpt, TickMoments, change_floor};
use crate::verify::fit::{Alignment, Bends, FitWindow, Freedom, PicturePairs, Settled, settle};
use crate::verify::footage::Footage;
use crate::verify::tuning::bend::*;
use crate::verify::tuning::follow::*;

/// Some ticks, aligned and compared.
pub(super) struct Stride {
    pub(super) excerpt: Excerpt,
    /// The alignment of each tick, after those of the [`CHANGE_LAG`] that lead up.
    course: Vec<Alignment>,
    pub(super) moments: Vec<TickMoments>,
    /// The variance from which its change counts.
    pub(super) floor: f32,
    pub(super) bends: Bends,
}

impl Stride {
    fn new(
        excerpt: Excerpt,
        course: Vec<Alignment>,
        moments: Vec<TickMoments>,
        bends: Bends,
    ) -> Self {
        Self { excerpt, course, floor: change_floor(&moments), moments, bends }
    }

    pub(super) fn alignments(&self) -> &[Alignment] {
        &self.course[CHANGE_LAG..]
    }

    pub(super) fn timing(&self) -> Vec<Timeline> {
        timing(&self.course)
    }

    /// The mean fit of the ticks. Those whose pictures agree less than `least` add nothing.
    fn fit(&self, floor: f32, least: f32) -> f32 {
        let is_inside = |tick: &&TickMoments| tick.picture.agreement(PICTURE_FLOOR).mean() >= least;
        let inside = self.moments.iter().filter(is_inside);
        inside.map(|tick| tick.fit_or_rest(floor).max(0.0)).sum::<f32>() / self.moments.len() as f32
    }

    /// Whether the query changes for longer than one cut makes it.
    fn moves(&self) -> bool {
        let moves = |tick: &&TickMoments| tick.change.query.iter().any(|&it| it > MOVING_BLOCK);
        self.moments.iter().filter(moves).count() > CHANGE_LAG + 1
    }

    /// Whether it agrees so well that no bend could gain enough.
    fn is_close(&self) -> bool {
        let is_close = |tick: &TickMoments| {
            let (picture, change) =
                (tick.picture.agreement(PICTURE_FLOOR), tick.change.agreement(self.floor));
            picture.sum >= CLOSE_PICTURE * picture.weight
                && change.sum + 1.0 >= CLOSE_CHANGE * change.weight
        };
        self.moments.iter().filter(|tick| !is_close(tick)).count() <= 1
    }
}

/// Aligns one stride after another, in one direction.
pub(super) struct Aligner {
    /// 1 forwards, -1 backwards.
    pub(super) step: isize,
    may_bend: bool,
    pub(super) is_framed_alike: bool,
    /// The matching instants about which corrections turn a straight timeline.
    origin: Timeline,
    /// The straight alignment with which the copy would go on.
    alignment: Alignment,
    /// The alignments of the latest ticks, the last one last.
    behind: [Alignment; CHANGE_LAG],
    bends: Bends,
    /// No stride has been aligned yet.
    is_new: bool,
    /// The query moved in the last one.
    has_moved: bool,
    /// The fit of the last straight stride that no bend could better.
    vain_fit: f32,
    home: Geometry,
    shared: Region,
    gain: f32,
}

impl Aligner {
    pub(super) fn new(seed: &Seed, step: isize) -> Self {
        Self {
            step,
            may_bend: seed.may_bend,
            is_framed_alike: seed.layout.is_framed_alike(),
            origin: seed.alignment.timeline,
            alignment: seed.alignment,
            behind: [seed.alignment; CHANGE_LAG],
            bends: Bends::default(),
            is_new: true,
            has_moved: false,
            vain_fit: f32::MAX,
            home: seed.alignment.geometry,
            shared: seed.layout.shared,
            gain: seed.gain,
        }
    }

    /// Aligns `count` ticks from `first` on. Pictures of this copy usually agree to `level`.
    pub(super) fn stride(
        &mut self,
        query: &Query,
        footage: &mut Footage,
        (first, count): (usize, usize),
        level: f32,
    ) -> Result<Stride, DetectError> {
        let expected = self.alignment;
        let mut best = self.straight(query, footage, first, count, level)?;
        let least = PICTURE_SHARE * level.min(PICTURE_LEVELS.1);
        let straight_fit = best.fit(best.floor, least);
        // A slide show has too few changes to show anything but a straight line.
        let moves = best.moves();
        let tells_the_time = std::mem::replace(&mut self.has_moved, moves)
            || moves
            || self.alignment.timeline.speed != 1.0;
        if self.may_bend && straight_fit < RETRY_SHARE * self.vain_fit {
            for [time, geometry] in [[true, false], [false, true], [true, true]] {
                // Both freedoms at once are dear, so they wait for a sign that either is needed.
                let is_called_for = best.bends.any() || self.bends.geometry || self.is_new;
                if best.is_close() || (time && geometry && !is_called_for) {
                    break;
                } else if time && !tells_the_time {
                    continue;
                }
                let bends = Bends { time, geometry };
                let bent = self.bent(query, footage, (expected, first, count), level, bends)?;
                let floor = best.floor.min(bent.floor);
                let merit = |it: &Stride| it.fit(floor, least) - self.handicap(it.bends);
                if merit(&bent) > merit(&best) {
                    best = bent;
                }
            }
            let was_vain = !best.bends.any() && straight_fit > LEAST_VAIN_FIT;
            self.vain_fit = if was_vain { straight_fit } else { f32::MAX };
        }
        self.go_on_from(&best);
        Ok(best)
    }

    /// What a stride must add to the fit for having these `bends`.
    fn handicap(&self, bends: Bends) -> f32 {
        let cost = |is: bool, was: bool| f32::from(is) * BEND_HANDICAPS[usize::from(was)];
        cost(bends.time, self.bends.time)
            + cost(bends.geometry, self.bends.geometry)
            + ALIKE_HANDICAP * f32::from(bends.geometry && self.is_framed_alike)
    }

    fn go_on_from(&mut self, stride: &Stride) {
        self.behind = std::array::from_fn(|n| stride.course[stride.course.len() - CHANGE_LAG + n]);
        (self.bends, self.is_new) = (stride.bends, false);
        if stride.bends.any() {
            self.alignment = self.behind[CHANGE_LAG - 1];
            let speed = &mut self.alignment.timeline.speed;
            if stride.bends.time && (speed.abs() - 1.0).abs() < NEARLY_PLAIN {
                *speed = speed.signum();
            }
        }
        if stride.bends.time {
            self.origin = self.alignment.timeline;
        }
    }

    fn bent(
        &self,
        query: &Query,
        footage: &mut Footage,
        (expected, first, count): (Alignment, usize, usize),
        level: f32,
        bends: Bends,
    ) -> Result<Stride, DetectError> {
        let (shared, home, step) = (self.shared, self.home, self.step);
        let timeline = expected.timeline.through(first as f64 - step as f64);
        let latest = [self.behind[CHANGE_LAG - 2], Alignment { timeline, ..expected }];
        let ahead =
            Bender { query, footage, shared, level, home, step }.course(latest, count, bends)?;
        let mut course = [&self.behind[..], &ahead].concat();
        let held = query.ticks();
        let ticks = course
            .iter()
            .map(|it| (it.timeline.query as usize).clamp(held.start, held.end - 1))
            .collect();
        let warp = |alignment: &Alignment| Warp::new(&alignment.geometry, FINE, shared);
        let warps: Vec<Warp> = match course.iter().all(|it| it.geometry == expected.geometry) {
            true => vec![warp(&expected)],
            false => course.iter().map(warp).collect(),
        };
        let excerpt = Excerpt::warped(query, &warps, self.gain, ticks);
        if bends.time {
            let moments = excerpt.against(footage, &timing(&course))?;
            return Ok(Stride::new(excerpt, course, moments, bends));
        }
        let Settled { timeline, moments, .. } =
            settle(&excerpt, footage, timeline, Freedom::Offset)?;
        course.iter_mut().zip(excerpt.on(timeline)).for_each(|(it, point)| it.timeline = point);
        Ok(Stride::new(excerpt, course, moments, bends))
    }

    /// Goes straight on, and corrects drift in timing and geometry.
    fn straight(
        &mut self,
        query: &Query,
        footage: &mut Footage,
        first: usize,
        count: usize,
        level: f32,
    ) -> Result<Stride, DetectError> {
        let excerpt_of = |aligner: &Self| {
            let warp = Warp::new(&aligner.alignment.geometry, FINE, aligner.shared);
            Excerpt::new(query, &warp, aligner.gain, (first, aligner.step, count))
        };
        let mut excerpt = excerpt_of(self);
        let last = excerpt.ticks()[count - 1];
        let window = FitWindow { first: first.min(last), last: first.max(last) };
        let expected = self.alignment.timeline.through(window.middle());
        let Settled { timeline: settled, mut moments, .. } =
            settle(&excerpt, footage, expected, Freedom::Offset)?;
        let picture = picture_agreement(&moments);
        if picture < PICTURE_SHARE * level.min(PICTURE_LEVELS.1) {
            // Mostly outside the copy, so nothing can be learnt here.
            moments = excerpt.against(footage, &excerpt.on(expected))?;
        } else {
            self.correct_timing(expected, settled);
            if picture < REFIT_BELOW && self.refit(query, footage, &window)? {
                excerpt = excerpt_of(self);
                moments = excerpt.against(footage, &excerpt.on(self.alignment.timeline))?;
            }
        }
        let points = excerpt.on(self.alignment.timeline).into_iter();
        let course = points.map(|timeline| Alignment { timeline, ..self.alignment }).collect();
        Ok(Stride::new(excerpt, course, moments, Bends::default()))
    }

    fn correct_timing(&mut self, expected: Timeline, settled: Timeline) {
        let distance = settled.query - self.origin.query;
        let speed = match settled != expected && distance.abs() >= STRIDE as f64 {
            true => (settled.reference - self.origin.reference) / distance,
            false => settled.speed,
        };
        self.alignment.timeline = Timeline { speed: speed.clamp(-FASTEST, FASTEST), ..settled };
    }

    /// Whether a better geometry was found, as when a hand-held camera drifts.
    fn refit(
        &mut self,
        query: &Query,
        footage: &mut Footage,
        window: &FitWindow,
    ) -> Result<bool, DetectError> {
        let Alignment { geometry, timeline } = self.alignment;
        let aspects = footage.aspects(query);
        let pairs = PicturePairs::over(window, query, footage, timeline, FINE)?;
        let least = pairs.likeness(geometry, self.shared) + REFIT_GAIN;
        let refined = pairs.best_refined(&[geometry], self.shared, aspects, REFIT_STEPS);
        let better = refined.filter(|(_, likeness)| *likeness > least);
        self.alignment.geometry = better.map_or(geometry, |(geometry, _)| geometry);
        Ok(better.is_some())
    }
}

fn timing(course: &[Alignment]) -> Vec<Timeline> {
    course.iter().map(|alignment| alignment.timeline).collect()
}

fn picture_agreement(ticks: &[TickMoments]) -> f32 {
    ticks.iter().map(|tick| tick.picture.agreement(PICTURE_FLOOR)).sum::<Agreement>().mean()
}
