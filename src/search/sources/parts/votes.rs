//! Turns matches of parts into candidates.
//!
//! One part says little. Those that tell of the same reference, at about the same time, zoom and
//! place, vote together. A copy lasts, so matches in the segments around a candidate back it up.

use rayon::prelude::*;
use vcd_extractors::TICKS_PER_SEGMENT;

use crate::catalog::ReferenceRank;
use crate::model::Region;
use crate::model::geometry::{Orientation, Point, length};
use crate::model::timeline::Timeline;
use crate::search::tuning::SHORT_REACH;
use crate::search::tuning::parts::*;
use crate::search::{Candidate, Knows, Placement, Profile};

pub(super) const PROFILE: Profile = Profile {
    priority: 3,
    name: "parts",
    tries_per_segment: TRIES_PER_SEGMENT,
    knows: Knows::Instant,
};

#[derive(Clone, Copy)]
pub(super) struct PartMatch {
    pub(super) reference: ReferenceRank,
    pub(super) mirrored: bool,
    pub(super) is_negative: bool,
    /// The query's, then the reference's.
    pub(super) ticks: [f64; 2],
    /// The part's place in the reference.
    pub(super) spot: Point,
    /// Where the reference's frame would lie in the query's.
    pub(super) frame: Region,
    pub(super) inset: Region,
    pub(super) weight: f32,
}

impl PartMatch {
    fn group(&self) -> (ReferenceRank, bool, bool) {
        (self.reference, self.mirrored, self.is_negative)
    }

    pub(super) fn segment(&self) -> usize {
        self.ticks[0] as usize / TICKS_PER_SEGMENT
    }

    /// Whether the reference's `frame` is about as large as this match has it.
    pub(super) fn is_zoomed_as(&self, frame: Region) -> bool {
        self.frame.width < ZOOM_SLACK * frame.width && frame.width <= ZOOM_SLACK * self.frame.width
    }

    /// Whether `other` would vote for this match.
    pub(super) fn is_backed_by(&self, other: &Self) -> bool {
        self.group() == other.group()
            && self.segment().abs_diff(other.segment()) <= BACKING_SEGMENTS
            && self.agrees_with(other)
    }

    /// Whether both could come from one copy.
    fn agrees_with(&self, other: &Self) -> bool {
        let [query, reference] = [0, 1].map(|side| (self.ticks[side] - other.ticks[side]).abs());
        if reference > TIME_SLACK.0 + TIME_SLACK.1 * query || !self.is_zoomed_as(other.frame) {
            return false;
        }
        let x = if self.mirrored { 1.0 - other.spot[0] } else { other.spot[0] };
        let [ours, theirs] = [self.frame, other.frame]
            .map(|frame| [frame.left + x * frame.width, frame.top + other.spot[1] * frame.height]);
        let miss =
            [(ours[0] - theirs[0]) / self.frame.width, (ours[1] - theirs[1]) / self.frame.height];
        length(miss) < PLACE_SLACK.0 + PLACE_SLACK.1 * query
    }

    fn is_at_spot_of(&self, other: &Self) -> bool {
        length([0, 1].map(|way| self.spot[way] - other.spot[way])) < SAME_SPOT
    }

    fn handicap(&self) -> f32 {
        let handicaps = [(self.mirrored, MIRROR_HANDICAP), (self.is_negative, NEGATIVE_HANDICAP)];
        handicaps.iter().filter(|it| it.0).map(|it| it.1).product()
    }

    fn to_candidate(self, strength: f32) -> Candidate {
        Candidate {
            reference: self.reference,
            timeline: Timeline { query: self.ticks[0], reference: self.ticks[1], speed: 1.0 },
            placement: Placement {
                reference: Region::WHOLE,
                orientation: Orientation { mirrored: self.mirrored, quarter_turns: 0 },
                query: self.frame,
                place: self.inset,
            },
            is_negative: self.is_negative,
            reach: SHORT_REACH,
            source: PROFILE,
            strength,
        }
    }
}

/// The votes of the matches that agree with the `best` of them.
pub(super) struct Tally {
    pub(super) best: PartMatch,
    /// Those from its own segment.
    alone: f32,
    /// Those, and its backers'.
    pub(super) backed: f32,
}

/// A candidate needs the `least` votes from its own segment, or else with its backers.
pub(super) fn candidates(mut matches: Vec<PartMatch>, least: [f32; 2]) -> Vec<Candidate> {
    let is_enough = |it: &Tally| it.alone >= least[0] || it.backed >= least[1];
    let enough = tallies(&mut matches).into_iter().filter(is_enough);
    enough.map(|it| it.best.to_candidate(it.backed)).collect()
}

pub(super) fn tallies(matches: &mut [PartMatch]) -> Vec<Tally> {
    let order = |it: &PartMatch| (it.group(), it.segment());
    matches.par_sort_by(|a, b| order(a).cmp(&order(b)).then(b.weight.total_cmp(&a.weight)));
    let groups = matches.par_chunk_by(|a, b| a.group() == b.group());
    groups.flat_map_iter(tallies_of_group).collect()
}

/// `group` is in the order of its segments, and within each from the heaviest.
fn tallies_of_group(group: &[PartMatch]) -> Vec<Tally> {
    let segments = group.chunk_by(|a, b| a.segment() == b.segment());
    let segments: Vec<_> = segments.map(|it| &it[..it.len().min(MOST_VOTERS)]).collect();
    let mut tallies = Vec::new();
    for own in &segments {
        let is_near = |other: &&&[PartMatch]| {
            (1..=BACKING_SEGMENTS).contains(&other[0].segment().abs_diff(own[0].segment()))
        };
        let mut left: Vec<&PartMatch> = own.iter().collect();
        while let Some(&best) = left.first() {
            let mut voters: Vec<&PartMatch>;
            (voters, left) = left.into_iter().partition(|other| best.agrees_with(other));
            let (around, own_voters) = (segments.iter().filter(is_near).copied(), voters.len());
            voters.extend(around.flatten().filter(|it| best.agrees_with(it)).take(MOST_BACKERS));
            let votes: Vec<f32> = votes(&voters).collect();
            let [alone, backed] = [&votes[..own_voters], &votes].map(|it| it.iter().sum::<f32>());
            tallies.push(Tally { best: *best, alone, backed });
        }
    }
    tallies
}

/// A spot that matches again, at another zoom or time, adds little.
fn votes(voters: &[&PartMatch]) -> impl Iterator<Item = f32> {
    voters.iter().enumerate().map(|(n, voter)| {
        let repeats = voters[..n].iter().filter(|it| it.is_at_spot_of(voter)).count();
        voter.handicap() * voter.weight / (1 + 2 * repeats * repeats) as f32
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lone_matches_become_candidates_only_if_nearby_segments_agree_with_them() {
        let found = |reference_ticks: [f64; 3]| {
            let lone = |(n, tick): (usize, f64)| PartMatch {
                reference: ReferenceRank::at(0),
                mirrored: false,
                is_negative: false,
                ticks: [10.0 * n as f64, tick],
                spot: [0.2 + 0.3 * n as f64, 0.5],
                frame: Region::WHOLE,
                inset: Region::WHOLE,
                weight: 0.8,
            };
            candidates(reference_ticks.into_iter().enumerate().map(lone).collect(), LEAST_VOTES)
                .len()
        };
        assert_eq!([found([500.0, 510.0, 520.0]), found([500.0, 900.0, 100.0])], [3, 0]);
    }
}
