//! The two baselines of section III-B: Sharing Nothing and Sharing Access.

use super::va_file::Filtered;
use crate::methods::meter::Meter;
use crate::{Neighbour, Space};

/// Fetches each query's candidates for that query alone.
pub(super) fn share_nothing(
    space: &Space,
    batch: Vec<Filtered<'_>>,
    meter: &mut Meter,
) -> Vec<Vec<Neighbour>> {
    let refine = |Filtered { query, candidates, mut nearest }| {
        for candidate in candidates {
            meter.counters.candidate_accesses += 1;
            nearest.offer(candidate.row, meter.distance(query, space.point(candidate.row)));
        }
        nearest.into_sorted()
    };
    batch.into_iter().map(refine).collect()
}

/// Fetches the union of the candidates, and compares each with every query that wants it.
pub(super) fn share_access(
    space: &Space,
    mut batch: Vec<Filtered<'_>>,
    meter: &mut Meter,
) -> Vec<Vec<Neighbour>> {
    let mut wants = Vec::new();
    for (at, filtered) in batch.iter().enumerate() {
        wants.extend(filtered.candidates.iter().map(|candidate| (candidate.row, at)));
    }
    wants.sort_unstable();
    for sharers in wants.chunk_by(|a, b| a.0 == b.0) {
        meter.counters.candidate_accesses += 1;
        let fetched = space.point(sharers[0].0);
        for &(row, at) in sharers {
            let distance = meter.distance(batch[at].query, fetched);
            batch[at].nearest.offer(row, distance);
        }
    }
    batch.into_iter().map(|filtered| filtered.nearest.into_sorted()).collect()
}
