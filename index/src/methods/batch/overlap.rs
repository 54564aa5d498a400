//! The candidate overlapping graph (section IV-B) and the two heuristics on it (section IV-C).
//!
//! A vertex is a query's remaining candidates, and an edge weighs what two vertices share. Both
//! heuristics sum over a vertex's edges, which is a sum over its candidates of what each is worth
//! to the other vertices. So edges are not listed: one tally for each row gives every sum.

use std::cmp::Reverse;

use super::va_file::Candidate;
use crate::methods::Heuristic;

pub(super) struct OverlapGraph {
    /// Each vertex's query and its candidates, in ascending order of lower bound.
    vertices: Vec<(usize, Vec<Candidate>)>,
    /// For each row, its worth to all vertices. Zero between selections.
    tallies: Vec<u64>,
}

impl OverlapGraph {
    pub(super) fn new(candidate_sets: impl Iterator<Item = Vec<Candidate>>, rows: usize) -> Self {
        Self { vertices: candidate_sets.enumerate().collect(), tallies: vec![0; rows] }
    }

    /// Removes the vertex that `heuristic` rates highest; in a tie, the smaller one.
    pub(super) fn take_next(&mut self, heuristic: Heuristic) -> Option<(usize, Vec<Candidate>)> {
        for (_, set) in &self.vertices {
            worths(set, heuristic).for_each(|(row, worth)| self.tallies[row] += worth);
        }
        let rating = |set: &[Candidate]| -> u64 {
            worths(set, heuristic).map(|(row, own)| self.tallies[row] - own).sum()
        };
        let best = (0..self.vertices.len()).min_by_key(|&at| {
            let (_, set) = &self.vertices[at];
            (Reverse(rating(set)), set.len())
        })?;
        for candidate in self.vertices.iter().flat_map(|(_, set)| set) {
            self.tallies[candidate.row] = 0;
        }
        Some(self.vertices.remove(best))
    }

    /// The remaining queries and their candidates. Dropping a candidate updates the edges.
    pub(super) fn vertices(&mut self) -> impl Iterator<Item = (usize, &mut Vec<Candidate>)> {
        self.vertices.iter_mut().map(|(query, set)| (*query, set))
    }
}

/// What it is worth to a vertex that another fetches each of its rows.
fn worths(set: &[Candidate], heuristic: Heuristic) -> impl Iterator<Item = (usize, u64)> {
    set.iter().zip(1..).map(move |(candidate, position)| match heuristic {
        Heuristic::Overlap => (candidate.row, 1),
        Heuristic::PruningPower => (candidate.row, set.len() as u64 - position),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn heuristic_1_takes_the_most_overlap_and_heuristic_2_the_most_pruning_power() {
        // Query 0 shares three rows, the last of query 2's. Query 1 shares one, the first.
        let sets: [&[usize]; 3] = [&[4, 5, 6], &[0], &[0, 1, 2, 3, 4, 5, 6]];
        let order = |heuristic, skip| {
            let set = |rows: &&[usize]| {
                rows.iter().map(|&row| Candidate { row, lower_bound: 0.0 }).collect()
            };
            let mut graph = OverlapGraph::new(sets.iter().map(set), 7);
            std::iter::from_fn(|| graph.take_next(heuristic)).nth(skip).unwrap().0
        };
        assert_eq!([order(Heuristic::Overlap, 0), order(Heuristic::PruningPower, 0)], [2, 1]);
        // Once query 2 has gone, nothing is shared and the smaller set comes first.
        assert_eq!(order(Heuristic::Overlap, 1), 1);
    }
}
