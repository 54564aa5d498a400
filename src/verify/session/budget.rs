//! Chooses which candidates are verified, so that the cost of a second of query is bounded.
//!
//! Each source may fail a few times for each segment. A success earns more tries, so only true
//! copies can make the work grow. The choice never depends on the number of threads.

use std::collections::{BTreeMap, BTreeSet};

use crate::search::{Candidate, Profile};
use crate::verify::tuning::session::*;

pub(super) struct Budget {
    queues: BTreeMap<(Profile, usize), CandidateQueue>,
}

struct CandidateQueue {
    /// The strongest last.
    candidates: Vec<Candidate>,
    tries: usize,
}

impl Budget {
    pub(super) fn new(mut candidates: Vec<Candidate>) -> Self {
        candidates.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let mut queues = BTreeMap::new();
        for candidate in candidates.into_iter().rev() {
            let empty = CandidateQueue {
                candidates: Vec::new(),
                tries: candidate.source.tries_per_segment,
            };
            queues.entry(key(&candidate)).or_insert(empty).candidates.push(candidate);
        }
        Self { queues }
    }

    /// The next candidates to verify side by side: at most one of each reference, since its
    /// outcome may make the others needless. Empty when all is done.
    pub(super) fn next_round(
        &mut self,
        is_needless: impl Fn(&Candidate) -> bool,
    ) -> Vec<Candidate> {
        self.queues.retain(|_, queue| !queue.candidates.is_empty());
        let mut queues: Vec<(Profile, &mut CandidateQueue)> =
            self.queues.iter_mut().map(|(key, queue)| (key.0, queue)).collect();
        let strongest =
            |queue: &CandidateQueue| queue.candidates.last().map_or(f32::MIN, |best| best.strength);
        queues.sort_by(|a, b| a.0.cmp(&b.0).then(strongest(b.1).total_cmp(&strongest(a.1))));
        let (mut round, mut references) = (Vec::new(), BTreeSet::new());
        for (_, queue) in queues {
            while let Some(&next) = queue.candidates.last().filter(|_| queue.tries > 0) {
                if !is_needless(&next) {
                    if !references.insert(next.reference) {
                        break;
                    }
                    round.push(next);
                    queue.tries -= 1;
                }
                queue.candidates.pop();
            }
        }
        round
    }

    pub(super) fn reward(&mut self, confirmed: &Candidate) {
        if let Some(queue) = self.queues.get_mut(&key(confirmed)) {
            queue.tries += REWARD;
        }
    }
}

fn key(candidate: &Candidate) -> (Profile, usize) {
    (candidate.source, candidate.segment())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::ReferenceRank;
    use crate::model::Region;
    use crate::model::geometry::Orientation;
    use crate::model::timeline::Timeline;
    use crate::search::{Knows, Placement};

    fn candidate(reference: usize, strength: f32) -> Candidate {
        let whole = Region::WHOLE;
        Candidate {
            reference: ReferenceRank::at(reference),
            timeline: Timeline::of_segments(0, 0),
            placement: Placement {
                reference: whole,
                orientation: Orientation::UPRIGHT,
                query: whole,
                place: whole,
            },
            is_negative: false,
            reach: 12,
            source: Profile {
                priority: 0,
                name: "test",
                tries_per_segment: 2,
                knows: Knows::Segment,
            },
            strength,
        }
    }

    fn strengths(round: &[Candidate]) -> Vec<f32> {
        round.iter().map(|candidate| candidate.strength).collect()
    }

    #[test]
    fn the_strongest_are_tried_and_only_a_success_earns_more_tries() {
        let mut budget = Budget::new((0..9).map(|n| candidate(n, n as f32)).collect());
        let first = budget.next_round(|_| false);
        assert_eq!(strengths(&first), [8.0, 7.0]);
        assert!(budget.next_round(|_| false).is_empty());
        budget.reward(&first[0]);
        assert_eq!(strengths(&budget.next_round(|_| false)), [6.0, 5.0, 4.0]);
    }

    #[test]
    fn a_round_holds_each_reference_once_and_a_redundant_candidate_costs_no_try() {
        let mut budget = Budget::new(vec![candidate(0, 3.0), candidate(0, 2.0), candidate(1, 1.0)]);
        assert_eq!(strengths(&budget.next_round(|_| false)), [3.0]);
        assert_eq!(strengths(&budget.next_round(|next| next.strength == 2.0)), [1.0]);
    }
}
