//! A closer look at the likeliest places, in an index so large that cells miss most matches.
//!
//! One or two matches that a copy does make are no stronger than the best by chance. But all the
//! parts of a reference around such a *lead* are few, and can be compared one by one. A copy then
//! gains many matches, and chance hardly any.

use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::TICKS_PER_SEGMENT;

use super::nearest::{NearPart, SearchedPart, row_of};
use super::votes::{PartMatch, Tally};
use crate::catalog::{Catalog, CatalogError};
use crate::fingerprint::parts::{self, PARTS, PER_SEGMENT, Part};
use crate::search::query::widened;
use crate::search::tuning::parts::*;

/// Up to `count` of the strongest `tallies` that lie at different places, in the order of their
/// references. Those with `ample` votes are then left out: they need no more, and would gain most.
pub(super) fn choose(mut tallies: Vec<Tally>, count: usize, ample: f32) -> Vec<PartMatch> {
    tallies.sort_by(|a, b| b.backed.total_cmp(&a.backed));
    let (mut leads, mut ample_ones) = (Vec::<PartMatch>::new(), 0);
    for Tally { best, backed, .. } in tallies {
        if leads.len() == count {
            break;
        }
        if !leads.iter().any(|lead| lead.is_backed_by(&best)) {
            leads.push(best);
            ample_ones += usize::from(backed >= ample);
        }
    }
    leads.drain(..ample_ones);
    leads.sort_by_key(|lead| lead.reference);
    leads
}

/// The matches that back `leads` up, and that the cells have missed. What was `searched` is in the
/// order of its segments.
pub(super) fn follow(
    leads: &[PartMatch],
    searched: &[SearchedPart],
    catalog: &Catalog,
) -> Result<Vec<PartMatch>, CatalogError> {
    let in_reference = |leads: &[PartMatch]| {
        let stored = catalog.rows(leads[0].reference, &PARTS.track)?;
        let aspect = catalog.reference(leads[0].reference).aspect();
        let mut found = Vec::new();
        for lead in leads {
            for number in backers(lead, searched) {
                let part = &searched[number];
                if part.sought.mirrored == lead.mirrored
                    && lead.is_zoomed_as(part.sought.frame_around(lead.spot, aspect))
                {
                    let backs = |near: &NearPart| {
                        part.weigh(near, catalog).is_some_and(|it| lead.is_backed_by(&it))
                    };
                    let backing = missed(part, lead, &stored).into_iter().filter(backs);
                    found.extend(backing.map(|it| (number, it)));
                }
            }
        }
        found.sort_unstable();
        found.dedup();
        Ok(found.iter().filter_map(|(n, near)| searched[*n].weigh(near, catalog)).collect())
    };
    let references = leads.par_chunk_by(|a, b| a.reference == b.reference);
    Ok(references.map(in_reference).collect::<Result<Vec<Vec<_>>, CatalogError>>()?.concat())
}

/// Those of `searched` that are near enough in time to back `lead` up.
fn backers(lead: &PartMatch, searched: &[SearchedPart]) -> Range<usize> {
    let segments = widened(&(lead.segment()..lead.segment() + 1), BACKING_SEGMENTS);
    let first_of = |segment| searched.partition_point(|it| it.sought.segment() < segment);
    first_of(segments.start)..first_of(segments.end)
}

/// The nearest to `part` of those around `lead`, unless its cells held them. `stored` is the track
/// of the lead's reference.
fn missed(part: &SearchedPart, lead: &PartMatch, stored: &[u8]) -> Vec<NearPart> {
    let (places, radius) = (places_around(lead, part.sought.tick), part.radius());
    let stored = stored.as_chunks::<{ Part::BYTES }>().0.iter().enumerate();
    let mut nearest = Vec::new();
    for (place, bytes) in stored.take(places.end).skip(places.start) {
        let distance = bytes.first_chunk().map_or(radius, |it| parts::distance(it, &part.packed));
        if distance < radius {
            let near = NearPart { distance, reference: lead.reference, row: row_of(bytes, place) };
            near.enter(&mut nearest, PER_REFERENCE);
        }
    }
    nearest.retain(|near| !part.nearest.contains(near));
    nearest
}

/// The places in a reference's track of parts that may show a `tick` of the query.
fn places_around(lead: &PartMatch, tick: usize) -> Range<usize> {
    let reach = TIME_SLACK.0 + LEAD_SPEED * (tick as f64 - lead.ticks[0]).abs();
    let [first, last] = [-reach, reach].map(|by| (lead.ticks[1] + by) as usize / TICKS_PER_SEGMENT);
    first * PER_SEGMENT..(last + 1) * PER_SEGMENT
}

#[cfg(test)]
mod tests {
    use super::super::{PartSource, Source, sought, votes};
    use super::*;
    use crate::search::fixture::{FIXTURE, copied, query, unrelated};
    use crate::search::places::places;

    /// The most votes for the fixture's reference, if its cells had given only their best match.
    fn votes_from_one_lead(ticks: Vec<vcd_extractors::Picture>) -> [f32; 2] {
        let (query, catalog) = (query(&[ticks]), &FIXTURE.snapshot.catalog);
        let source = PartSource::load(catalog, &FIXTURE.snapshot.options).unwrap();
        let whole = &places(&query, &query.segments())[0];
        let sought = query.segments().flat_map(|segment| sought::in_place(&query, segment, whole));
        let mut searched = source.search(&Vec::from_iter(sought), 5, false).unwrap();
        let nearest = searched.iter().filter_map(|it| it.weigh(it.nearest.first()?, catalog));
        let mut matches = vec![nearest.max_by(|a, b| a.weight.total_cmp(&b.weight)).unwrap()];
        searched.iter_mut().for_each(|it| it.nearest.clear());

        assert!(choose(votes::tallies(&mut matches), 3, 0.0).is_empty(), "its votes were ample");
        let leads = choose(votes::tallies(&mut matches), 3, f32::INFINITY);
        let mut followed = follow(&leads, &searched, catalog).unwrap();
        [&mut matches, &mut followed].map(|matches| {
            votes::tallies(matches).iter().map(|tally| tally.backed).fold(0.0, f32::max)
        })
    }

    #[test]
    fn one_match_of_a_copy_leads_to_many_and_one_by_chance_does_not() {
        let [alone, followed] = votes_from_one_lead(copied(40..90));
        assert!(followed > 5.0 * alone, "{alone} and then {followed}");
        let [_, by_chance] = votes_from_one_lead(unrelated(50));
        assert!(by_chance < followed / 5.0, "{by_chance} against {followed}");
    }
}
