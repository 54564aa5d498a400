//! Dynamic Query Ordering (Algorithm 1), with the triangle-inequality saving of section IV-D.
//!
//! While one query's candidates are in memory, the other queries measure those they share. The
//! true distances tighten their upper bounds, and so prune candidates that are then never fetched.

use std::mem::take;

use super::overlap::OverlapGraph;
use super::va_file::Filtered;
use crate::methods::Heuristic;
use crate::methods::meter::Meter;
use crate::{Metric, Neighbour, Space};

pub(super) fn refine(
    space: &Space,
    mut batch: Vec<Filtered<'_>>,
    heuristic: Heuristic,
    triangle: bool,
    meter: &mut Meter,
) -> Vec<Vec<Neighbour>> {
    let sets = batch.iter_mut().map(|filtered| take(&mut filtered.candidates));
    let mut graph = OverlapGraph::new(sets, space.len());
    // For each row in memory, its distance from the query that fetched it.
    let mut fetched = vec![None; space.len()];
    while let Some((current, candidates)) = graph.take_next(heuristic) {
        let executed = batch[current].query;
        for candidate in &candidates {
            meter.counters.candidate_accesses += 1;
            let distance = meter.distance(executed, space.point(candidate.row));
            batch[current].nearest.offer(candidate.row, distance);
            fetched[candidate.row] = Some(distance);
        }
        for (other, remaining) in graph.vertices() {
            let Filtered { query, nearest, .. } = &mut batch[other];
            let mut between = None;
            remaining.retain(|candidate| {
                let Some(known) = fetched[candidate.row] else { return true };
                // Proposition 4 also skips at equality, which would lose a tie.
                let skip = triangle && {
                    let between = *between.get_or_insert_with(|| meter.distance(executed, *query));
                    Metric::lower_bound(between, known) > nearest.radius()
                };
                if skip {
                    meter.counters.avoided_distances += 1;
                } else {
                    nearest
                        .offer(candidate.row, meter.distance(*query, space.point(candidate.row)));
                }
                false
            });
            remaining.truncate(remaining.partition_point(|c| c.lower_bound <= nearest.radius()));
        }
        candidates.iter().for_each(|candidate| fetched[candidate.row] = None);
    }
    batch.into_iter().map(|filtered| filtered.nearest.into_sorted()).collect()
}
