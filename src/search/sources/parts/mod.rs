//! Finds candidates by parts of single pictures, at any zoom and in any place.

mod leads;
mod nearest;
mod sought;
mod votes;

use std::ops::Range;

use rayon::prelude::*;

use self::nearest::{NearPart, PartRow, SearchedPart, row_of};
use self::sought::SoughtPart;
use self::votes::PartMatch;
use super::source::Source;
use crate::catalog::Catalog;
use crate::catalog::runs::RunKind;
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::parts::{self, PARTS, PER_SEGMENT, Packed, Part};
use crate::search::cells::{Cells, Filing, key_of};
use crate::search::places::places;
use crate::search::query::Query;
use crate::search::tuning::parts::*;
use crate::search::{Candidate, DetectError, DetectOptions, Profile};

static FILING: Filing = Filing {
    kind: RunKind { name: "parts-1", payload_bytes: size_of::<PartRow>() },
    tracks: &[&PARTS.track, &MINIATURES.track],
    rows: |catalog, rank, file| {
        for (n, bytes) in catalog.rows(rank, &PARTS.track)?.as_chunks().0.iter().enumerate() {
            if let Some(part) = Part::from_bytes(bytes) {
                file(key_of(parts::signs(&part.values)), &row_of(bytes, n));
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
    follows_leads: bool,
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
        let seconds = catalog.whole_segment_count();
        let doublings = (seconds as f32 / CHANCE_WEIGHT.1).max(1.0).log2();
        let base_weight = WEIGHT_PER_DOUBLING * doublings - CHANCE_WEIGHT.0;
        let follows_leads = !options.exact && seconds > LEADS_FROM_SECONDS;
        Ok(Self { catalog: catalog.clone(), cells, base_weight, follows_leads })
    }

    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let places = places(query, arrived);
        let of_segment = |segment: usize| {
            let places = places.iter().filter(move |place| place.segments.contains(&segment));
            places.flat_map(move |place| sought::in_place(query, segment, place))
        };
        let sought: Vec<_> = arrived.clone().into_par_iter().flat_map_iter(of_segment).collect();
        // The more are searched together, the more cells they share.
        let shares = sought.par_chunks(sought.len().div_ceil(rayon::current_num_threads()).max(1));
        let lists: Result<Vec<_>, _> =
            shares.map(|share| self.search(share, neighbours, query.is_image())).collect();
        let searched: Vec<SearchedPart> = lists?.into_iter().flatten().collect();
        let mut matches: Vec<PartMatch> = (searched.par_iter())
            .flat_map_iter(|it| it.nearest.iter().filter_map(|near| it.weigh(near, &self.catalog)))
            .collect();
        let mut least_votes = LEAST_VOTES;
        if self.follows_leads {
            // Chance gains from leads too, and the more the heavier every match is.
            least_votes = least_votes.map(|it| it * (self.base_weight + CHANCE_WEIGHT.0).exp());
            let (count, ample) = (LEADS_PER_SEGMENT * arrived.len(), AMPLE_VOTES * least_votes[1]);
            let leads = leads::choose(votes::tallies(&mut matches), count, ample);
            matches.extend(leads::follow(&leads, &searched, &self.catalog)?);
        }
        Ok(votes::candidates(matches, least_votes))
    }
}

impl PartSource {
    /// For each of `sought`, the `count` nearest parts in its cells.
    fn search(
        &self,
        sought: &[SoughtPart],
        count: usize,
        is_image: bool,
    ) -> Result<Vec<SearchedPart>, DetectError> {
        let packed: Vec<Packed> = sought.iter().map(|it| parts::pack(&it.values)).collect();
        let mut near: Vec<Vec<NearPart>> = vec![Vec::new(); sought.len()];
        let mut limits = vec![RADIUS - 1; sought.len()];
        let vectors = sought.iter().map(|it| &it.values[..]);
        self.cells.search(vectors, PROBES[usize::from(is_image)], |n, reference, payload| {
            if let (Some(values), Some(&row)) = (payload.first_chunk(), payload.first_chunk()) {
                let distance = parts::distance(values, &packed[n]);
                if distance <= limits[n] {
                    NearPart { distance, reference, row }.enter(&mut near[n], count + 1);
                    limits[n] = near[n].get(count).map_or(RADIUS - 1, |last| last.distance);
                }
            }
        })?;
        let searched = |((sought, packed), mut nearest): (_, Vec<NearPart>)| {
            let usual = nearest.get(count).map_or(RADIUS, |it| it.distance);
            nearest.truncate(count);
            SearchedPart { sought, packed, nearest, usual, base_weight: self.base_weight }
        };
        Ok(sought.iter().copied().zip(packed).zip(near).map(searched).collect())
    }
}
