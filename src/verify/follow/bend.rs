//! Aligns a few ticks one by one, each from the one before, so that geometry and time may bend.

use super::retime::Retimer;
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::{COARSE, FINE, Warp};
use crate::verify::fit::{Alignment, Bends, PicturePairs, likeliest_crops};
use crate::verify::footage::Footage;
use crate::verify::tuning::bend::*;

pub(super) struct Bender<'a, 'c> {
    pub(super) query: &'a Query,
    pub(super) footage: &'a mut Footage<'c>,
    /// The part of the reference that the query shows.
    pub(super) shared: Region,
    /// How well the pictures of this copy usually agree.
    pub(super) level: f32,
    /// The geometry with which the copy was found. Edits often cut back to it.
    pub(super) home: Geometry,
    /// 1 forwards, -1 backwards.
    pub(super) step: isize,
}

impl Bender<'_, '_> {
    /// The alignments of the `count` ticks that follow `last`. `before` is that of the tick before it.
    pub(super) fn course(
        &mut self,
        [before, last]: [Alignment; 2],
        count: usize,
        bends: Bends,
    ) -> Result<Vec<Alignment>, DetectError> {
        let retimer = bends.time.then(|| Retimer::new(self.footage, last.timeline, self.step));
        let mut retimer = retimer.transpose()?;
        let mut course = vec![before, last];
        let (mut warp, mut lost) = (Warp::new(&last.geometry, FINE, self.shared), 0);
        for n in 1..=count {
            let tick = last.timeline.query + (n as isize * self.step) as f64;
            let timeline = retimer.as_ref().map_or(last.timeline.through(tick), Retimer::expected);
            let mut next = Alignment { timeline, ..course[n] };
            if bends.geometry && lost < MOST_LOST_TICKS {
                let latest = [course[n - 1].geometry, course[n].geometry];
                let found =
                    self.find(timeline, latest, retimer.as_ref().map(|it| (it, &warp)), lost == 1)?;
                if let Some(found) = found.filter(|_| lost == 1) {
                    // The tick in which a cut falls shows both sides of it, and is mostly the new one.
                    let timeline = course[n].timeline;
                    if self.track(timeline, &[found.geometry], FINE)?.1 > LEAST_SHARE * self.level {
                        course[n].geometry = found.geometry;
                    }
                }
                lost = if found.is_some() { 0 } else { lost + 1 };
                next = found.unwrap_or(next);
                warp = Warp::new(&next.geometry, FINE, self.shared);
            }
            if let Some(retimer) = &mut retimer {
                retimer.push(&self.matches(retimer, &warp, tick));
            }
            course.push(next);
        }
        let mut course = course.split_off(2);
        for (next, timeline) in course.iter_mut().zip(retimer.iter().flat_map(Retimer::path)) {
            if bends.geometry
                && (timeline.reference - next.timeline.reference).abs() > REFITTED_FROM
            {
                let tracked = self.track(timeline, &[next.geometry], FINE)?;
                if tracked.1 >= LEAST_SHARE * self.level {
                    next.geometry = tracked.0;
                }
            }
            next.timeline = timeline;
        }
        Ok(course)
    }

    /// The alignment of one tick, by ever wider searches until its pictures agree as usual.
    fn find(
        &mut self,
        timeline: Timeline,
        [before, last]: [Geometry; 2],
        retimer: Option<(&Retimer, &Warp)>,
        afresh: bool,
    ) -> Result<Option<Alignment>, DetectError> {
        let ([from_x, from_y], [x, y]) = (before.map([0.5, 0.5]), last.map([0.5, 0.5]));
        let starts = [last, last.shifted([x - from_x, y - from_y])];
        let (usual, least) = (USUAL_SHARE * self.level, LEAST_SHARE * self.level);
        let mut best = (self.track(timeline, &starts, FINE)?, timeline);
        let consider =
            |best: &mut ((Geometry, f32), Timeline), found: (Geometry, f32), timeline| {
                if found.1 > best.0.1 + WIDER_GAIN {
                    *best = (found, timeline);
                }
            };
        if best.0.1 < usual {
            let rough = self.track(timeline, &starts, COARSE)?.0;
            consider(&mut best, self.track(timeline, &[rough], FINE)?, timeline);
        }
        if let Some((retimer, warp)) = retimer.filter(|_| best.0.1 < usual) {
            let jumped = retimer.likeliest(&self.matches(retimer, warp, timeline.query));
            consider(&mut best, self.track(jumped, &starts, FINE)?, jumped);
        }
        if best.0.1 < least && afresh {
            let pairs = PicturePairs::at(timeline, self.query, self.footage, COARSE)?;
            let mut starts =
                likeliest_crops(&pairs, &[last.place], self.footage.aspects(self.query));
            starts.push(self.home);
            let rough = self.track(timeline, &starts, COARSE)?.0;
            let found = self.track(timeline, &[rough], FINE)?;
            if found.1 >= FRESH_SHARE * self.level {
                consider(&mut best, found, timeline);
            }
        }
        let ((geometry, agreement), timeline) = best;
        Ok((agreement >= least).then_some(Alignment { geometry, timeline }))
    }

    /// The best geometry near `starts` at the point of `timeline`, and how well it agrees.
    fn track(
        &mut self,
        timeline: Timeline,
        starts: &[Geometry],
        side: usize,
    ) -> Result<(Geometry, f32), DetectError> {
        let pairs = PicturePairs::at(timeline, self.query, self.footage, side)?;
        Ok(pairs
            .tracked(starts, self.shared, self.footage.aspects(self.query), TICK_STEPS)
            .unwrap_or((self.home, 0.0)))
    }

    fn matches(&self, retimer: &Retimer, warp: &Warp, tick: f64) -> Vec<f32> {
        retimer.matches(&warp.mask.detail(warp.apply(self.query.tick(tick as usize))), &warp.mask)
    }
}
