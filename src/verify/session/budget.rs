//! Chooses which candidates are verified, so that the cost of a second of query is bounded.
//!
//! Each source may fail a few times for each segment. A success earns more tries, so only true
//! copies can make the work grow. The choice never depends on the number of threads.

use std::collections::{BTreeMap, BTreeSet};

use crate::search::{Candidate, Profile};
use crate::verify::tuning::session::*;

pub(super) struct Budget {
    queues: BTreeMap<(Profile, usize), CandidateQueue>,
    /// The most candidates in a round, and so the most by which it can overshoot a limit.
    pub(super) widest_round: usize,
    /// A limit for all of a source's segments together, so that only its strongest are tried.
    pub(super) tries_per_source: Option<usize>,
    /// Each source's tries so far, less those that it has earned.
    spent: BTreeMap<Profile, isize>,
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
        Self { queues, widest_round: usize::MAX, tries_per_source: None, spent: BTreeMap::new() }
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
        for (source, queue) in queues {
            let spent = self.spent.entry(source).or_default();
            if self.tries_per_source.is_some_and(|most| *spent >= most as isize) {
                continue;
            }
            while let Some(&next) = queue.candidates.last().filter(|_| queue.tries > 0) {
                if round.len() == self.widest_round {
                    return round;
                }
                if !is_needless(&next) {
                    if !references.insert(next.reference) {
                        break;
                    }
                    round.push(next);
                    (queue.tries, *spent) = (queue.tries - 1, *spent + 1);
                    if self.tries_per_source.is_some() {
                        queue.candidates.pop();
                        break;
                    }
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
        *self.spent.entry(confirmed.source).or_default() -= REWARD as isize;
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
    fn a_limit_for_the_source_goes_to_the_strongest_of_all_its_segments() {
        let in_own_segment =
            |n| Candidate { timeline: Timeline::of_segments(n, 0), ..candidate(n, n as f32) };
        let mut budget = Budget::new((0..9).map(in_own_segment).collect());
        (budget.tries_per_source, budget.widest_round) = (Some(1), 2);
        let first = budget.next_round(|_| false);
        assert_eq!(strengths(&first), [8.0]);
        assert!(budget.next_round(|_| false).is_empty());
        budget.reward(&first[0]);
        assert_eq!(strengths(&budget.next_round(|_| false)), [7.0, 6.0]);
    }

    #[test]
    fn a_round_holds_each_reference_once_and_a_redundant_candidate_costs_no_try() {
        let mut budget = Budget::new(vec![candidate(0, 3.0), candidate(0, 2.0), candidate(1, 1.0)]);
        assert_eq!(strengths(&budget.next_round(|_| false)), [3.0]);
        assert_eq!(strengths(&budget.next_round(|next| next.strength == 2.0)), [1.0]);
    }
}
