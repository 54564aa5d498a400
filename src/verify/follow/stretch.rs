//! A stretch that was followed, the evidence for it, and how several become one report each.

use std::ops::Range;

use super::Seed;
use super::trace::Trace;
use crate::catalog::Reference;
use crate::model::path::TimePath;
use crate::model::timeline::{Timeline, seconds, tick};
use crate::model::{AlignedInstant, DetectedCopy, Span};
use crate::search::DetectOptions;
use crate::search::query::widened;
use crate::verify::edits::FrameLayout;
use crate::verify::fit::Alignment;
use crate::verify::footage::Footage;
use crate::verify::score::Evidence;
use crate::verify::tone::Tone;
use crate::verify::tuning::follow::*;

#[derive(Clone, Debug)]
pub(crate) struct Stretch {
    /// The timeline through the first tick and through the last.
    ends: [Timeline; 2],
    layout: FrameLayout,
    pub(crate) evidence: Evidence,
    tone: Tone,
    trace: Trace,
}

impl Stretch {
    pub(super) fn at(seed: &Seed, footage: &Footage) -> Self {
        let layout = seed.layout;
        let mut evidence = Evidence::starting(seed.fine, seed.is_whole, layout.is_framed_alike());
        evidence.is_one_scene = seed.is_one_scene;
        Self {
            ends: [seed.alignment.timeline; 2],
            layout,
            evidence,
            tone: footage.tone(),
            trace: Trace::new(),
        }
    }

    /// Moves the nearer end out over some `ticks`, each with how well it agrees.
    pub(super) fn extend(
        &mut self,
        ticks: impl Iterator<Item = (Alignment, f32)>,
        evidence: Evidence,
    ) {
        self.evidence += evidence;
        for (alignment, agreement) in ticks {
            let is_forwards = alignment.timeline.query > self.ends[1].query;
            self.ends[usize::from(is_forwards)] = alignment.timeline;
            self.trace.extend(alignment, agreement, is_forwards);
        }
    }

    pub(crate) fn ticks(&self) -> Range<usize> {
        self.ends[0].query as usize..self.ends[1].query as usize + 1
    }

    /// The line through both ends; the fitted one if they are too close to give a slope.
    fn timeline(&self) -> Timeline {
        let [first, last] = self.ends;
        let length = last.query - first.query;
        let speed = if length < LEAST_SLOPE_TICKS {
            last.speed
        } else {
            (last.reference - first.reference) / length
        };
        let is_plain = (speed.abs() - 1.0).abs()
            < (PLAIN_SPEED_TICKS / length.max(LEAST_SLOPE_TICKS)).max(PLAIN_SPEED_SHARE);
        Timeline { speed: if is_plain { speed.signum() } else { speed }, ..first }
    }

    /// The alignment where the stretch agrees best, if its start may have misled it. In a slow pan
    /// a wrong time looks like a shift, and following it only gradually finds the right one.
    pub(crate) fn best_point(&self) -> Option<Alignment> {
        if self.timeline().speed.abs() == 1.0
            || self.evidence.is_bent()
            || self.evidence.promise() < LEAST_PROMISE
        {
            return None;
        }
        let instants = self.trace.instants();
        let agreement = |run: &[AlignedInstant]| run.iter().map(|it| it.agreement).sum::<f64>();
        let runs = instants.array_windows::<BEST_INSTANTS>();
        let best @ [first, .., last] =
            runs.max_by(|a, b| agreement(*a).total_cmp(&agreement(*b)))?;
        let middle = best[BEST_INSTANTS / 2];
        let speed = (last.reference.0 - first.reference.0) / (last.query.0 - first.query.0);
        let timeline = Timeline {
            query: tick(middle.query.0),
            reference: tick(middle.reference.0),
            speed: speed
                .abs()
                .clamp(*SEARCHED_SPEEDS.start(), *SEARCHED_SPEEDS.end())
                .copysign(speed),
        };
        Some(Alignment { geometry: self.layout.geometry, timeline })
    }

    /// Whether the point of `timeline` lies on this stretch's path, within `ticks`.
    pub(crate) fn passes(&self, timeline: Timeline, ticks: f64) -> bool {
        let nearest_end = self.ends[usize::from(timeline.query > self.ends[0].query)];
        let on_path = self.trace.reference_at(seconds(timeline.query)).map(tick);
        let on_line = (self.evidence.retimed_ticks == 0.0).then(|| self.timeline());
        let places = [
            on_path.or(Some(nearest_end.reference_at(timeline.query))),
            on_line.map(|line| line.reference_at(timeline.query)),
        ];
        places.into_iter().flatten().any(|place| (place - timeline.reference).abs() <= ticks)
    }

    pub(crate) fn shares_time_with(&self, ticks: &Range<usize>) -> bool {
        self.ticks().start < ticks.end && ticks.start < self.ticks().end
    }

    /// Whether the two are close enough in time to become one copy, or to compete.
    pub(crate) fn is_near(&self, other: &Stretch) -> bool {
        self.shares_time_with(&widened(
            &other.ticks(),
            MOST_BRIDGED_TICKS.min(BRIDGED_TICKS + self.ticks().len() / TICKS_PER_BRIDGED),
        ))
    }

    /// Whether following `other` any further is needless beside this.
    pub(crate) fn supersedes(&self, other: &Stretch) -> bool {
        let is_same =
            self.ends[1].query >= other.ends[1].query && self.passes(other.ends[1], IN_STEP);
        let is_far_better = self.ends[1].query >= other.ends[1].query
            && self.evidence.merit() >= FAR_BETTER * other.evidence.merit();
        (is_same || is_far_better) && self.layout.is_in_place_of(&other.layout)
    }

    /// The two as one, if they are one copy and the worse does not spoil the better.
    fn joined_with(&self, later: &Stretch) -> Option<Stretch> {
        let mut both = self.continues_as(later).then(|| self.clone())?;
        both.absorb(later.clone());
        let [earlier, later, score] = [self, later, &both].map(|it| it.evidence.score());
        (score >= earlier.max(later).min(DetectOptions::DEFAULT_MIN_SCORE)).then_some(both)
    }

    /// Whether `later`, which starts no earlier, is more of the same copy.
    fn continues_as(&self, later: &Stretch) -> bool {
        let gap = later.ticks().start.saturating_sub(self.ticks().end);
        let shorter = self.ticks().len().min(later.ticks().len());
        let slack = IN_STEP + DRIFT_PER_TICK * gap as f64;
        let ends_in_step = match later.ends[1].query < self.ends[1].query {
            true => self.passes(later.ends[1], slack),
            false => later.passes(self.ends[1], slack),
        };
        let is_in_step = self.passes(later.ends[0], slack) && ends_in_step;
        let is_one_still = self.evidence.is_still() && later.evidence.is_still() && {
            let shown = |stretch: &Stretch| {
                stretch.ends[0].reference - STILL_MARGIN..stretch.ends[1].reference + STILL_MARGIN
            };
            shown(self).start < shown(later).end && shown(later).start < shown(self).end
        };
        gap <= (shorter / TICKS_PER_BRIDGED).clamp(BRIDGED_TICKS, MOST_BRIDGED_TICKS)
            && (is_in_step || is_one_still || self.jumps_to(later))
            && !self.evidence.is_too_loose_for(&later.evidence)
            && !later.evidence.is_too_loose_for(&self.evidence)
    }

    /// Whether `later` takes up the same passage after a jump or a pause.
    fn jumps_to(&self, later: &Stretch) -> bool {
        let (from, to) = (self.ends[1], later.ends[0]);
        let jump = (to.reference - from.reference_at(to.query)) * from.speed.signum();
        let has_jumped =
            self.ticks().end.abs_diff(later.ticks().start) <= JUMP_SLACK && JUMPS.contains(&jump);
        let has_paused =
            (to.reference - from.reference).abs() <= JUMP_SLACK as f64 && to.query > from.query;
        (has_jumped || has_paused)
            && later.ticks().end > self.ticks().end
            && from.speed * to.speed >= 0.0
            && self.layout.is_in_place_of(&later.layout)
            && [self, later].iter().all(|piece| piece.evidence.is_close())
    }

    fn absorb(&mut self, later: Stretch) {
        let overlap = self.ticks().end.saturating_sub(later.ticks().start).min(later.ticks().len());
        // Ticks that both followed are evidence only once, as the better one saw them.
        let rest = |worse: &Stretch| {
            worse.evidence.share(1.0 - overlap as f32 / worse.ticks().len() as f32)
        };
        let has_jumped = !self.passes(later.ends[0], IN_STEP) && self.jumps_to(&later);
        let last = if later.ends[1].query > self.ends[1].query { &later } else { &*self };
        let drifts_apart = [self.evidence.drifts_apart[0], last.evidence.drifts_apart[1]];
        let ends_at_cut = [self.evidence.ends_at_cut[0], last.evidence.ends_at_cut[1]];
        (self.layout, self.evidence) = match later.evidence.merit() > self.evidence.merit() {
            true => (later.layout, later.evidence + rest(self)),
            false => (self.layout, self.evidence + rest(&later)),
        };
        (self.evidence.drifts_apart, self.evidence.ends_at_cut) = (drifts_apart, ends_at_cut);
        self.evidence.retimed_ticks += f32::from(has_jumped) * STRIDE as f32;
        if later.ends[1].query > self.ends[1].query {
            self.trace.append(later.trace, seconds(self.ends[1].query));
            let reference = match self.evidence.is_still() {
                true => later.ends[1].reference.max(self.ends[1].reference),
                false => later.ends[1].reference,
            };
            self.ends[1] = Timeline { reference, ..later.ends[1] };
        }
    }

    /// The report, without the covered shares, which depend on the other copies.
    pub(crate) fn to_copy(&self, reference: &Reference) -> DetectedCopy {
        let [first, last] = self.ends;
        let query = Span::new(seconds(first.query - 0.5), seconds(last.query + 0.5));
        let bends = self.bends(query, reference.seconds.0);
        let (shown, speed) = match &bends {
            Some(path) => {
                (path.extent(), path.mean_speed() * if path.is_reversed() { -1.0 } else { 1.0 })
            }
            None => self.straight(reference.seconds.0),
        };
        let score = self.evidence.score();
        let mut copy = self.layout.to_copy(reference, [query, shown], speed.abs(), score);
        (copy.edits.reversed, copy.edits.negative) = (speed < 0.0, self.tone == Tone::Negative);
        let geometries = self.trace.samples.iter().map(|sample| sample.1);
        let moves = self.evidence.moved_ticks > 0.0 && self.layout.moves_in(geometries);
        let samples = self.trace.samples.iter().filter(|_| moves);
        let outlines = samples.map(|&(instant, geometry)| {
            FrameLayout { geometry, ..self.layout }.outlines(instant.query.0)
        });
        // A mark's place in the query holds only under one geometry.
        let blocks = self.evidence.map.clear_blocks(self.evidence.ticks).filter(|_| !moves);
        DetectedCopy {
            still: self.evidence.is_still(),
            marks: self.layout.marks(blocks),
            alignment: self.trace.instants(),
            moving_outlines: outlines.collect(),
            is_false_coloured: matches!(self.tone, Tone::Curve(_)),
            bends,
            ..copy
        }
    }

    /// The path over the `query`'s seconds, if it is not straight.
    fn bends(&self, query: Span, length: f64) -> Option<TimePath> {
        let points = self.trace.points();
        let is_bent =
            self.evidence.retimed_ticks > 0.0 && !self.evidence.is_still() && !points.is_empty();
        let path =
            is_bent.then(|| TimePath::through(&points, [query.start.0, query.end.0], length));
        path.filter(|path| path.points().len() > 2)
    }

    /// What a straight stretch shows of a reference of `length`, and at what speed.
    fn straight(&self, length: f64) -> (Span, f64) {
        let [first, last] = self.ends;
        let speed = if self.evidence.is_still() { 1.0 } else { self.timeline().speed };
        let (from, to) = (first.reference.min(last.reference), first.reference.max(last.reference));
        // At the reference's own speed, any difference in length is the two ends' error.
        let excess = (to - from) - (last.query - first.query);
        let is_plain = speed.abs() == 1.0 && excess.abs() < IN_STEP;
        let margin = 0.5 * if is_plain { 1.0 - excess } else { speed.abs() };
        let [from, to] = [from - margin, to + margin].map(|tick| seconds(tick).clamp(0.0, length));
        (Span::new(from, to), speed)
    }
}

/// Joins the stretches of one reference that are one copy, and drops those that a better one covers.
pub(crate) fn reconcile(mut stretches: Vec<Stretch>) -> Vec<Stretch> {
    stretches.sort_by_key(|stretch| stretch.ticks().start);
    let mut joined: Vec<Stretch> = Vec::new();
    for stretch in stretches {
        let join = |(n, earlier): (usize, &Stretch)| Some((n, earlier.joined_with(&stretch)?));
        match joined.iter().enumerate().rev().find_map(join) {
            Some((n, both)) => joined[n] = both,
            None => joined.push(stretch),
        }
    }
    joined.sort_by(|a, b| b.evidence.merit().total_cmp(&a.evidence.merit()));
    let mut kept: Vec<Stretch> = Vec::new();
    for stretch in joined {
        let ticks = stretch.ticks();
        let rivals = kept.iter().filter(|better| better.layout.is_in_place_of(&stretch.layout));
        let covered: usize = rivals
            .map(|better| {
                ticks
                    .end
                    .min(better.ticks().end)
                    .saturating_sub(ticks.start.max(better.ticks().start))
            })
            .sum();
        if 2 * covered <= ticks.len() {
            kept.push(stretch);
        }
    }
    kept
}
