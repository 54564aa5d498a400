//! Turns one segment's matches of parts into candidates.
//!
//! One part says little. Those that tell of the same reference, at about the same time, zoom and
//! place, vote together.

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

    /// Whether both could come from one copy.
    fn agrees_with(&self, other: &Self) -> bool {
        let [query, reference] = [0, 1].map(|side| (self.ticks[side] - other.ticks[side]).abs());
        let x = if self.mirrored { 1.0 - other.spot[0] } else { other.spot[0] };
        let [ours, theirs] = [self.frame, other.frame]
            .map(|frame| [frame.left + x * frame.width, frame.top + other.spot[1] * frame.height]);
        let miss =
            [(ours[0] - theirs[0]) / self.frame.width, (ours[1] - theirs[1]) / self.frame.height];
        reference <= TIME_SLACK.0 + TIME_SLACK.1 * query
            && (1.0 / ZOOM_SLACK..ZOOM_SLACK).contains(&(self.frame.width / other.frame.width))
            && length(miss) < PLACE_SLACK.0 + PLACE_SLACK.1 * query
    }

    fn is_at_spot_of(&self, other: &Self) -> bool {
        length([0, 1].map(|way| self.spot[way] - other.spot[way])) < SAME_SPOT
    }

    fn to_candidate(&self, votes: f32) -> Candidate {
        let handicaps = [(self.mirrored, MIRROR_HANDICAP), (self.is_negative, NEGATIVE_HANDICAP)];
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
            strength: handicaps.iter().filter(|it| it.0).fold(votes, |votes, it| votes * it.1),
        }
    }
}

pub(super) fn candidates(mut matches: Vec<PartMatch>) -> Vec<Candidate> {
    matches.sort_by(|a, b| a.group().cmp(&b.group()).then(b.weight.total_cmp(&a.weight)));
    let mut candidates = Vec::new();
    for group in matches.chunk_by(|a, b| a.group() == b.group()) {
        let mut left: Vec<&PartMatch> = group.iter().take(MOST_VOTERS).collect();
        while let Some(&best) = left.first() {
            let voters: Vec<&PartMatch>;
            (voters, left) = left.into_iter().partition(|other| best.agrees_with(other));
            // A spot that matches again, at another zoom or time, adds little.
            let vote = |(n, voter): (usize, &&PartMatch)| {
                let repeats = voters[..n].iter().filter(|it| it.is_at_spot_of(voter)).count();
                voter.weight / (1 + 2 * repeats * repeats) as f32
            };
            candidates.push(best.to_candidate(voters.iter().enumerate().map(vote).sum()));
        }
    }
    candidates.retain(|candidate| candidate.strength >= LEAST_STRENGTH);
    candidates
}
