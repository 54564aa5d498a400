//! Gives every tick of the first video its tick in the second, and counts what is left over.
//!
//! Detection leaves out what it cannot match, and that is just where two videos may differ. So
//! each copy is extended up to the next one, and to the ends of the videos.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::io;
use std::ops::Range;

use super::filter::extremes;
use super::model::EditModel;
use super::subjects::{Shared, Ticks};
use super::tuning::{CALIBRATION_INSTANTS, END_TICKS, LEAST_LEVELS, STEADY_TICKS, TIMING_ERROR};
use crate::fingerprint::plane::Plane;
use crate::model::statistics::median;
use crate::model::timeline::{TICKS_PER_SECOND, Timeline, tick};

/// A speed or a start is changed only if that leaves less than this share of the mismatch.
const CLEAR_GAIN: f32 = 0.97;
/// Copies whose timelines are nearer than this many ticks at both ends are one.
const SAME_TIMELINE: f64 = 1.5;
/// A last frame may stay on screen for this many ticks longer in one video.
const HELD_TICKS: usize = 10;

/// Ticks of the first video that follow one straight timeline.
pub(super) struct Passage<'a> {
    pub(super) shared: &'a Shared,
    /// From the first video, as the query, to the second.
    pub(super) timeline: Timeline,
    /// Those that are nearer to this copy than to any other.
    claimed: Range<usize>,
    counts: [usize; 2],
}

impl Passage<'_> {
    /// The second video's tick.
    pub(super) fn partner(&self, tick: usize) -> usize {
        (self.timeline.reference_at(tick as f64).round() as usize).min(self.counts[1] - 1)
    }

    /// A tick of the first video, and its partner.
    pub(super) fn read(&self, videos: [&dyn Ticks; 2], tick: usize) -> io::Result<[Plane; 2]> {
        Ok([videos[0].read(tick)?, videos[1].read(self.partner(tick))?])
    }

    pub(super) fn is_spoilt(&self, videos: [&dyn Ticks; 2], tick: usize) -> bool {
        videos[0].is_spoilt(tick) || videos[1].is_spoilt(self.partner(tick))
    }

    /// The ticks that the second video has too.
    pub(super) fn ticks(&self) -> Range<usize> {
        let at = |partner: f64| {
            (self.timeline.query_at(partner).ceil() as usize)
                .clamp(self.claimed.start, self.claimed.end)
        };
        at(-0.5)..at(self.counts[1] as f64 - 0.5)
    }

    /// The ticks that have neighbours on both sides, and are clear of a cut to another passage.
    pub(super) fn judged(&self) -> Range<usize> {
        let Range { start, end } = self.ticks();
        let margin = |is_cut: bool| if is_cut { END_TICKS + 1 } else { 1 };
        let before = margin(start == self.claimed.start && start > 0);
        let after = margin(end == self.claimed.end && end < self.counts[0]);
        if start + before + after < end { start + before..end - after } else { start..end }
    }

    /// At least one tick and at most `count`, evenly spread.
    pub(super) fn spread(&self, count: usize) -> impl Iterator<Item = usize> + use<> {
        let (ticks, last) = (self.judged(), self.counts[0] - 1);
        let count = count.min(ticks.len()).max(1);
        (0..count).map(move |n| (ticks.start + (2 * n + 1) * ticks.len() / (2 * count)).min(last))
    }
}

/// Shares the first video out among the copies, in order.
pub(super) fn divide<'a>(videos: [&dyn Ticks; 2], shared: &'a [Shared]) -> Vec<Passage<'a>> {
    let counts = videos.map(Ticks::count);
    let ends = |shared: &Shared| {
        [shared.spans[0].start, shared.spans[0].end]
            .map(|time| ((time.0 * TICKS_PER_SECOND).round() as usize).min(counts[0]))
    };
    let mut longest_first: Vec<&Shared> = shared.iter().collect();
    longest_first.sort_by(|a, b| b.spans[0].length().0.total_cmp(&a.spans[0].length().0));
    let mut passages: Vec<Passage> = Vec::new();
    for shared in longest_first {
        let [mut start, mut end] = ends(shared);
        for Passage { claimed, .. } in &passages {
            if claimed.contains(&start) {
                start = claimed.end;
            } else if claimed.start > start {
                end = end.min(claimed.start);
            }
        }
        if start + STEADY_TICKS < end || passages.is_empty() {
            let place = passages.partition_point(|other| other.claimed.start < start);
            passages.insert(
                place,
                Passage { shared, timeline: timeline(shared), claimed: start..end, counts },
            );
        }
    }
    passages.dedup_by(|later, earlier| {
        let apart = |at: usize| {
            later.timeline.reference_at(at as f64) - earlier.timeline.reference_at(at as f64)
        };
        let is_same = later.shared.pictures == earlier.shared.pictures
            && [later.claimed.start, later.claimed.end]
                .iter()
                .all(|&at| apart(at).abs() < SAME_TIMELINE);
        if is_same {
            earlier.claimed.end = later.claimed.end;
        }
        is_same
    });
    let mut start = 0;
    for number in 0..passages.len() {
        let gap =
            passages.get(number + 1).map(|next| passages[number].claimed.end + next.claimed.start);
        let end = gap.map_or(counts[0], |sum| sum / 2);
        passages[number].claimed = std::mem::replace(&mut start, end)..end;
    }
    passages
}

fn timeline(Shared { spans: [first, second], .. }: &Shared) -> Timeline {
    let [query, reference] = [first, second].map(|span| tick((span.start.0 + span.end.0) / 2.0));
    let speed = second.length().0 / first.length().0;
    Timeline { query, reference, speed: if speed.is_normal() { speed } else { 1.0 } }
}

/// Tries timelines near the passage's own, and returns whether it took another. Plainer ones are
/// tried first and win a tie, which matters in a still scene, where detection cannot tell the time.
pub(super) fn refine(
    videos: [&dyn Ticks; 2],
    passage: &mut Passage,
    model: &EditModel,
) -> io::Result<bool> {
    let found = passage.timeline;
    let level = Timeline { speed: 1.0, ..found.through(found.query.round()) };
    let mut candidates = Vec::new();
    if passage.claimed.len().abs_diff(passage.counts[1]) <= HELD_TICKS {
        candidates.push(Timeline { query: 0.0, reference: 0.0, speed: 1.0 });
    }
    let is_level = (found.speed - 1.0).abs() * (passage.claimed.len() as f64) < 1.0;
    for line in [level, found].into_iter().take(if is_level { 1 } else { 2 }) {
        let shifts = (1..=TIMING_ERROR).flat_map(|shift| [shift, -shift]);
        candidates.extend([0].into_iter().chain(shifts).map(|shift| line.shifted(shift.into())));
    }
    let ticks: Vec<usize> = passage.spread(2 * CALIBRATION_INSTANTS).collect();
    let before: Vec<usize> = ticks.iter().map(|&tick| passage.partner(tick)).collect();
    let mut costs = vec![0.0; candidates.len()];
    for &tick in &ticks {
        let first = model.show(0, &videos[0].read(tick)?);
        let mut known = BTreeMap::new();
        for (cost, &candidate) in costs.iter_mut().zip(&candidates) {
            passage.timeline = candidate;
            *cost += match known.entry(passage.partner(tick)) {
                Entry::Occupied(slot) => *slot.get(),
                Entry::Vacant(slot) => {
                    let second = model.show(1, &videos[1].read(*slot.key())?);
                    *slot.insert(model.mismatch(&first, &second))
                }
            };
        }
    }
    let best = (1..costs.len())
        .fold(0, |best, n| if costs[n] < CLEAR_GAIN * costs[best] { n } else { best });
    passage.timeline = candidates[best];
    Ok(ticks.iter().zip(before).any(|(&tick, before)| passage.partner(tick) != before))
}

/// How many ticks away the same instant may lie: one, or more if one video holds each of its
/// frames for several ticks while the other moves on.
pub(super) fn reach(
    videos: [&dyn Ticks; 2],
    passage: &Passage,
    model: &EditModel,
) -> io::Result<usize> {
    let mut holds = Vec::new();
    for start in passage.spread(CALIBRATION_INSTANTS) {
        let ticks = start..passage.ticks().end.min(start + 2 * STEADY_TICKS);
        let mut fresh = [0; 2];
        for (video, fresh) in fresh.iter_mut().enumerate() {
            let read =
                |tick| videos[video].read(if video == 0 { tick } else { passage.partner(tick) });
            let pictures = ticks.clone().map(read).collect::<io::Result<Vec<Plane>>>()?;
            let changes: Vec<f32> =
                pictures.windows(2).map(|two| largest_difference(&two[0], &two[1])).collect();
            let least = (extremes(changes.iter().copied()).1 / 4.0).max(LEAST_LEVELS + model.noise);
            *fresh = changes.iter().filter(|&&change| change > least).count();
        }
        if fresh[0].min(fresh[1]) > 0 {
            holds.push(fresh[0].max(fresh[1]) as f32 / fresh[0].min(fresh[1]) as f32);
        }
    }
    Ok(((median(holds) + 0.75) as usize).clamp(1, STEADY_TICKS))
}

fn largest_difference(one: &Plane, other: &Plane) -> f32 {
    one.values().iter().zip(other.values()).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max)
}

/// The seconds of each video that no passage covers. Blank ticks are no footage, and nor is a
/// frame that is held a little longer.
pub(super) fn own_seconds(videos: [&dyn Ticks; 2], passages: &[Passage]) -> io::Result<[f64; 2]> {
    let mut seconds = [0.0; 2];
    for (video, ticks) in videos.into_iter().enumerate() {
        let in_video = |passage: &Passage| {
            let own = passage.ticks();
            let partners = || passage.partner(own.start)..passage.partner(own.end - 1) + 1;
            (!own.is_empty()).then(|| if video == 0 { own.clone() } else { partners() })
        };
        let mut covered: Vec<Range<usize>> = passages.iter().filter_map(in_video).collect();
        covered.sort_by_key(|range| range.start);
        let mut reached = 0;
        for range in covered.into_iter().chain(std::iter::once(ticks.count()..ticks.count())) {
            if range.start > reached + END_TICKS && shows_something(ticks, reached..range.start)? {
                seconds[video] += (range.start - reached) as f64 / TICKS_PER_SECOND;
            }
            reached = reached.max(range.end);
        }
    }
    Ok(seconds)
}

fn shows_something(video: &dyn Ticks, gap: Range<usize>) -> io::Result<bool> {
    let beside = video.read(gap.start.checked_sub(1).unwrap_or(gap.end).min(video.count() - 1))?;
    for tick in gap.clone() {
        let picture = video.read(tick)?;
        let (low, high) = extremes(picture.values().iter().copied());
        let is_held =
            gap.len() <= HELD_TICKS && largest_difference(&picture, &beside) <= LEAST_LEVELS;
        if high - low > LEAST_LEVELS && !is_held {
            return Ok(true);
        }
    }
    Ok(false)
}
