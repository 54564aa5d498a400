//! Finds candidates by parts of single pictures, at any zoom and in any place.

mod sought;
mod votes;

use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::TICKS_PER_SEGMENT;

use self::sought::SoughtPart;
use self::votes::PartMatch;
use super::source::Source;
use crate::catalog::runs::RunKind;
use crate::catalog::{Catalog, ReferenceRank};
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::parts::{self, PARTS, PER_SEGMENT, Packed, Part};
use crate::search::cells::{Cells, Filing, key_of, position_bytes, position_from};
use crate::search::places::places;
use crate::search::query::Query;
use crate::search::tuning::parts::*;
use crate::search::{Candidate, DetectError, DetectOptions, Profile};

/// A part, and its segment.
type PartRow = [u8; Part::BYTES + 4];

static FILING: Filing = Filing {
    kind: RunKind { name: "parts-1", payload_bytes: size_of::<PartRow>() },
    tracks: &[&PARTS.track, &MINIATURES.track],
    rows: |catalog, rank, file| {
        for (n, bytes) in catalog.rows(rank, &PARTS.track)?.as_chunks().0.iter().enumerate() {
            if let Some(part) = Part::from_bytes(bytes) {
                let mut row: PartRow = [0; _];
                row[..Part::BYTES].copy_from_slice(bytes);
                row[Part::BYTES..].copy_from_slice(&position_bytes(n / PER_SEGMENT));
                file(key_of(parts::signs(&part.values)), &row);
            }
        }
        Ok(())
    },
};

pub(super) struct PartSource {
    catalog: Catalog,
    cells: Cells,
    /// What any match weighs. In a larger index, matches seldom agree by chance.
    base_weight: f32,
}

/// A stored part that is like a sought one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NearPart {
    distance: u32,
    reference: ReferenceRank,
    row: PartRow,
}

impl NearPart {
    /// Takes its place among the `count` nearest, of which one reference may have only a few.
    fn enter(self, nearest: &mut Vec<Self>, count: usize) {
        nearest.insert(nearest.partition_point(|other| *other < self), self);
        let mut own = (0..nearest.len()).filter(|&n| nearest[n].reference == self.reference);
        match own.nth(PER_REFERENCE) {
            Some(surplus) => drop(nearest.remove(surplus)),
            None => nearest.truncate(count),
        }
    }
}

impl Source for PartSource {
    fn profile() -> Profile {
        votes::PROFILE
    }

    fn filings() -> &'static [&'static Filing] {
        const { &[&FILING] }
    }

    fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        let cells = Cells::load(catalog, &FILING, PER_SEGMENT, options.exact)?;
        let doublings = (catalog.whole_segment_count() as f32 / CHANCE_WEIGHT.1).max(1.0).log2();
        let base_weight = WEIGHT_PER_DOUBLING * doublings - CHANCE_WEIGHT.0;
        Ok(Self { catalog: catalog.clone(), cells, base_weight })
    }

    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let places = places(query, arrived);
        let of_segment = |segment: usize| {
            let places = places.iter().filter(|place| place.segments.contains(&segment));
            let sought: Vec<_> =
                places.flat_map(|place| sought::in_place(query, segment, place)).collect();
            let near =
                sought.iter().zip(self.nearest(&sought, neighbours + 1, query.is_image())?);
            Ok(near.flat_map(|(sought, near)| self.matches(sought, &near, neighbours)).collect())
        };
        let lists: Result<Vec<Vec<PartMatch>>, DetectError> =
            arrived.clone().into_par_iter().map(of_segment).collect();
        Ok(votes::candidates(lists?.into_iter().flatten().collect()))
    }
}

impl PartSource {
    /// For each of `sought`, the `count` nearest parts in its cells.
    fn nearest(
        &self,
        sought: &[SoughtPart],
        count: usize,
        is_image: bool,
    ) -> Result<Vec<Vec<NearPart>>, DetectError> {
        let packed: Vec<Packed> = sought.iter().map(|it| parts::pack(&it.values)).collect();
        let mut near: Vec<Vec<NearPart>> = vec![Vec::new(); sought.len()];
        let vectors = sought.iter().map(|it| &it.values[..]);
        self.cells.search(vectors, PROBES[usize::from(is_image)], |n, reference, payload| {
            if let (Some(values), Some(&row)) = (payload.first_chunk(), payload.first_chunk()) {
                let distance = parts::distance(values, &packed[n]);
                if distance <= near[n].get(count - 1).map_or(RADIUS - 1, |last| last.distance) {
                    NearPart { distance, reference, row }.enter(&mut near[n], count);
                }
            }
        })?;
        Ok(near)
    }

    /// The nearest parts, each weighed by how much nearer it is than the first that is left out.
    fn matches(&self, sought: &SoughtPart, kept: &[NearPart], count: usize) -> Vec<PartMatch> {
        let usual = kept.get(count).map_or(RADIUS, |it| it.distance);
        let to_match = |&NearPart { distance, reference, row }: &NearPart| {
            let part = Part::from_bytes(row.first_chunk()?)?;
            let ratio = f64::from(usual + ROUNDING) / f64::from(distance + ROUNDING);
            let weight = ratio.ln() as f32 + self.base_weight;
            let tick = position_from(&row) * TICKS_PER_SEGMENT + part.tick;
            (weight > 0.0).then(|| PartMatch {
                reference,
                mirrored: sought.mirrored,
                is_negative: part.is_dark != sought.is_dark,
                ticks: [sought.tick as f64, tick as f64],
                spot: part.place,
                frame: sought.frame_around(part.place, self.catalog.reference(reference).aspect()),
                inset: sought.inset,
                weight,
            })
        };
        kept.iter().take(count).filter_map(to_match).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_parts_are_those_that_sorting_would_keep() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 1..12 {
            let part = |n: u8| NearPart {
                distance: random.u32(..20),
                reference: ReferenceRank::at(random.usize(..5)),
                row: [n; _],
            };
            let (mut all, mut nearest) = (Vec::from_iter((0..40).map(part)), Vec::new());
            all.iter().for_each(|part| part.enter(&mut nearest, count));
            all.sort();
            let mut seen = [0; 5];
            all.retain(|part| {
                seen[part.reference.index()] += 1;
                seen[part.reference.index()] <= PER_REFERENCE
            });
            all.truncate(count);
            assert!(nearest == all);
        }
    }
}
