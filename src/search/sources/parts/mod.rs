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
}

/// A stored part that is like a sought one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct NearPart {
    distance: u32,
    reference: ReferenceRank,
    row: PartRow,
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
        Ok(Self { catalog: catalog.clone(), cells })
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
            let near = sought.iter().zip(self.near(&sought, query.is_image())?);
            let matches = near.flat_map(|(sought, near)| self.matches(sought, near, neighbours));
            Ok(votes::candidates(matches.collect()))
        };
        let lists: Result<Vec<_>, DetectError> =
            arrived.clone().into_par_iter().map(of_segment).collect();
        Ok(lists?.concat())
    }
}

impl PartSource {
    fn near(
        &self,
        sought: &[SoughtPart],
        is_image: bool,
    ) -> Result<Vec<Vec<NearPart>>, DetectError> {
        let packed: Vec<Packed> = sought.iter().map(|it| parts::pack(&it.values)).collect();
        let mut near = vec![Vec::new(); sought.len()];
        let vectors = sought.iter().map(|it| &it.values[..]);
        self.cells.search(vectors, PROBES[usize::from(is_image)], |n, reference, payload| {
            if let (Some(values), Some(&row)) = (payload.first_chunk(), payload.first_chunk()) {
                let distance = parts::distance(values, &packed[n]);
                if distance < RADIUS {
                    near[n].push(NearPart { distance, reference, row });
                }
            }
        })?;
        Ok(near)
    }

    /// The nearest parts, each weighed by how much nearer it is than the first that is left out.
    fn matches(
        &self,
        sought: &SoughtPart,
        mut near: Vec<NearPart>,
        count: usize,
    ) -> Vec<PartMatch> {
        near.sort_unstable();
        let mut kept: Vec<NearPart> = Vec::new();
        for next in near {
            if kept.len() > count {
                break;
            } else if kept.iter().filter(|it| it.reference == next.reference).count()
                < PER_REFERENCE
            {
                kept.push(next);
            }
        }
        let usual = kept.get(count).map_or(RADIUS, |it| it.distance);
        let to_match = |&NearPart { distance, reference, row }: &NearPart| {
            let part = Part::from_bytes(row.first_chunk()?)?;
            let ratio = f64::from(usual + ROUNDING) / f64::from(distance + ROUNDING);
            let weight = ratio.ln() as f32 - CHANCE_WEIGHT;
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
