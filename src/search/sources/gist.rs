//! Finds candidates by the gist of the picture's core, which survives centred crops and frames.

use std::ops::Range;

use vcd_index::{Collection, Index, Metric, Neighbour, Scan, Space, Values, Wanted};

use super::picture_boxes::PictureBoxes;
use super::source::{Source, locate, with_successors};
use crate::catalog::runs::RunKind;
use crate::catalog::{Catalog, ReferenceRank};
use crate::fingerprint::cues::{self, CORE, CUES, Cues, GIST_BYTES};
use crate::fingerprint::miniature::MINIATURES;
use crate::model::Region;
use crate::model::geometry::Orientation;
use crate::model::timeline::Timeline;
use crate::search::cells::{
    Cells, Filing, NearRow, SoughtVector, key_of, position_bytes, position_from,
};
use crate::search::places::{Place, places};
use crate::search::query::{Query, widened, within};
use crate::search::stored::read_cues;
use crate::search::tuning::SHORT_REACH;
use crate::search::tuning::gist::*;
use crate::search::{Candidate, DetectError, DetectOptions, Knows, Placement, Profile};

/// A row holds the gist, the box of the picture, and the segment.
static FILING: Filing = Filing {
    kind: RunKind { name: "gist-1", payload_bytes: GIST_BYTES + 4 + 4 },
    tracks: &[&CUES.track, &MINIATURES.track],
    rows: |catalog, rank, file| {
        let rows = catalog.rows(rank, &CUES.track)?;
        for (segment, row) in rows.as_chunks().0.iter().enumerate().step_by(STRIDE) {
            let Cues { gist, picture, .. } = Cues::from_bytes(row);
            let payload = [&gist[..], &picture, &position_bytes(segment)].concat();
            if cues::has_shape(&gist) {
                file(key_of(gist.map(|byte| byte >= 128)), &payload);
            }
        }
        Ok(())
    },
};

pub(super) enum GistSource {
    /// With the box of the picture for each row.
    Exact(Box<Scan>, PictureBoxes),
    Filed(Cells),
}

/// A stored gist that is like a view's.
struct NearGist {
    reference: ReferenceRank,
    segment: usize,
    picture: Region,
    distance: f32,
}

/// One guess at where the reference's core lies in the query.
struct CoreView {
    core: Region,
    orientation: Orientation,
    place: Place,
    described: Range<usize>,
    gists: Vec<[u8; GIST_BYTES]>,
}

impl Source for GistSource {
    fn profile() -> Profile {
        Profile {
            priority: 2,
            name: "gist",
            tries_per_segment: TRIES_PER_SEGMENT,
            knows: Knows::Crop,
        }
    }

    fn filings() -> &'static [&'static Filing] {
        const { &[&FILING] }
    }

    fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        if !options.scans(catalog) {
            return Ok(Self::Filed(Cells::load(catalog, &FILING, 1, false)?));
        }
        let (mut values, mut offsets, mut pictures) =
            (Vec::new(), vec![0], PictureBoxes::default());
        read_cues(catalog, |cues| {
            for cues in cues.iter().step_by(STRIDE) {
                values.extend_from_slice(&cues.gist);
                pictures.push(cues);
            }
            offsets.push(values.len() / GIST_BYTES);
        })?;
        let rows = Collection::from_bytes(GIST_BYTES, values)?.with_offsets(offsets)?;
        Ok(Self::Exact(Box::new(Scan::new(Space::new(rows, Metric::L1)?)), pictures))
    }

    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let places = places(query, &with_successors(query, arrived));
        let views: Vec<CoreView> = places.iter().flat_map(|place| views(query, place)).collect();
        let searched: Vec<(&CoreView, usize)> = views
            .iter()
            .flat_map(|view| view.place.segments.clone().map(move |segment| (view, segment)))
            .filter(|(view, segment)| view.gist(*segment).is_some_and(cues::has_shape))
            .collect();
        let mut candidates = Vec::new();
        for (&(view, segment), nearest) in searched.iter().zip(self.nearest(&searched, neighbours)?)
        {
            candidates.extend(nearest.iter().map(|near| Candidate {
                reference: near.reference,
                timeline: Timeline::of_segments(segment, near.segment),
                placement: Placement {
                    reference: near.picture.part(CORE),
                    orientation: view.orientation,
                    query: view.core,
                    place: view.place.region,
                },
                is_negative: false,
                reach: SHORT_REACH,
                source: Self::profile(),
                strength: -near.distance,
            }));
        }
        Ok(candidates)
    }
}

impl GistSource {
    /// The `count` nearest to each view at each segment.
    fn nearest(
        &self,
        searched: &[(&CoreView, usize)],
        count: usize,
    ) -> Result<Vec<Vec<NearGist>>, DetectError> {
        let gists = searched.iter().filter_map(|(view, segment)| view.gist(*segment));
        match self {
            Self::Exact(scan, pictures) => {
                let sought =
                    Collection::from_bytes(GIST_BYTES, gists.flatten().copied().collect())?;
                let answers =
                    scan.search(&sought, Wanted::nearest(count).within(RADIUS))?.neighbours;
                let rows = scan.space().rows();
                let near = |&(view, segment): &(&CoreView, usize), neighbour: &Neighbour| {
                    let (reference, position) = locate(rows, neighbour);
                    let distance =
                        view.distance_in_context(segment, rows, reference, neighbour.row);
                    NearGist {
                        reference,
                        segment: position * STRIDE,
                        picture: pictures.at(neighbour.row),
                        distance,
                    }
                };
                let all = searched.iter().zip(&answers);
                Ok(all.map(|(at, found)| found.iter().map(|it| near(at, it)).collect()).collect())
            }
            Self::Filed(cells) => {
                let vector = |&bytes: &[u8; GIST_BYTES]| SoughtVector {
                    bytes,
                    key_values: bytes.map(|byte| f32::from(byte) - 127.5),
                };
                let vectors: Vec<_> = gists.map(vector).collect();
                let near = |row: NearRow| NearGist {
                    reference: row.reference,
                    segment: position_from(&row.payload),
                    picture: cues::picture_region(std::array::from_fn(|n| {
                        row.payload[GIST_BYTES + n]
                    })),
                    distance: row.distance as f32,
                };
                let answers = cells.nearest(&vectors, PROBES, (count, RADIUS as u32))?.into_iter();
                Ok(answers.map(|found| found.into_iter().map(near).collect()).collect())
            }
        }
    }
}

impl CoreView {
    /// The mean distance with the rows before and after, which chance seldom matches too.
    fn distance_in_context(
        &self,
        segment: usize,
        rows: &Collection,
        reference: ReferenceRank,
        row: usize,
    ) -> f32 {
        let own_rows = rows.offsets()[reference.index()]..rows.offsets()[reference.index() + 1];
        let distance = |step: isize| {
            let gist = self.gist(segment.checked_add_signed(step * STRIDE as isize)?)?;
            let row = row.checked_add_signed(step).filter(|row| own_rows.contains(row))?;
            let Values::Bytes(stored) = rows.row(row) else { return None };
            Some(gist.iter().zip(stored).map(|(a, b)| f32::from(a.abs_diff(*b))).sum::<f32>())
        };
        let distances: Vec<f32> = (-1..=1).filter_map(distance).collect();
        distances.iter().sum::<f32>() / distances.len() as f32
    }

    fn gist(&self, segment: usize) -> Option<&[u8; GIST_BYTES]> {
        self.gists.get(segment.checked_sub(self.described.start)?)
    }
}

fn views(query: &Query, place: &Place) -> Vec<CoreView> {
    let described = within(widened(&place.segments, STRIDE), query.segments());
    let crops = match (place.is_whole(), place.is_portrait(query)) {
        (true, _) => CROPS.to_vec(),
        (false, true) => vec![CROPS[0], CROPS[CROPS.len() - 1]],
        (false, false) => vec![CROPS[0], CROPS[2], CROPS[4]],
    };
    let both_ways = |[width, height]: [f64; 2]| {
        let core = place.region.part(Region::centred(CORE.width / width, CORE.height / height));
        let cells = |number| cues::gist_cells(query.segment(number).mean.at_least(64.0), core);
        let cells: Vec<_> = described.clone().map(cells).collect();
        [Orientation::UPRIGHT, Orientation::MIRRORED].map(|orientation| {
            let gists = cells.iter().map(|cells| cues::gist(&cells.undoing(orientation))).collect();
            CoreView {
                core,
                orientation,
                place: place.clone(),
                described: described.clone(),
                gists,
            }
        })
    };
    crops.into_iter().flat_map(both_ways).collect()
}
