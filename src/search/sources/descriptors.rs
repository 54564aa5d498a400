//! Finds candidates by EK3, or by one descriptor, through the Snake Table. In a large index it
//! searches [frames] instead.
//!
//! The query is searched in several *views*: as it is, mirrored, turned, and cut down to each inset.

use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::{self as extractors, DESCRIBED_SIDE, Describer};
use vcd_index::{Collection, Index, Neighbour, Space, Values, Wanted};

use super::frames::{self, FiledFrames, NearSegment};
use super::source::{Source, locate, with_successors};
use crate::catalog::Catalog;
use crate::model::Region;
use crate::model::geometry::Orientation;
use crate::model::timeline::Timeline;
use crate::search::cells::Filing;
use crate::search::places::{Place, places};
use crate::search::query::{Query, QuerySegment, widened, within};
use crate::search::stored::Among;
use crate::search::tuning::SHORT_REACH;
use crate::search::tuning::descriptors::*;
use crate::search::{Candidate, Descriptor, DetectError, DetectOptions, Knows, Placement, Profile};

pub(super) enum DescriptorSource {
    Exact(Descriptor, Box<dyn Index>),
    Filed(FiledFrames),
}

/// A place in the query, seen in one orientation.
struct OrientedPlace {
    place: Place,
    orientation: Orientation,
    /// The place's segments, with the neighbours that EK3 needs.
    described: Range<usize>,
    descriptors: Vec<extractors::Descriptors>,
}

impl Source for DescriptorSource {
    fn profile() -> Profile {
        Profile {
            priority: 0,
            name: "descriptors",
            tries_per_segment: TRIES_PER_SEGMENT,
            knows: Knows::Segment,
        }
    }

    fn filings() -> &'static [&'static Filing] {
        const { &[&frames::FILING] }
    }

    fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        if !options.scans(catalog) {
            return Ok(Self::Filed(FiledFrames::load(catalog)?));
        }
        let descriptor = options.descriptor;
        let (rows, metric) =
            (descriptor.rows_among(Among::Verifiable, catalog)?, descriptor.metric());
        let index = options.method.require_exact()?.build(Space::new(rows, metric)?)?;
        Ok(Self::Exact(descriptor, index))
    }

    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let places = places(query, &with_successors(query, arrived));
        let views: Vec<OrientedPlace> =
            places.par_iter().flat_map_iter(|place| views(query, place)).collect();
        let answers = self.nearest(&views, neighbours)?;

        let searched = views
            .iter()
            .flat_map(|view| view.described.clone().map(move |segment| (view, segment)));
        let mut candidates = Vec::new();
        for ((view, segment), nearest) in searched.zip(answers) {
            let placement = Placement {
                reference: Region::WHOLE,
                orientation: view.orientation,
                query: view.place.region,
                place: view.place.region,
            };
            let nearest = nearest.iter().filter(|_| view.place.segments.contains(&segment));
            candidates.extend(nearest.map(|&(distance, reference, position)| Candidate {
                reference,
                timeline: Timeline::of_segments(segment, position),
                placement,
                is_negative: false,
                reach: SHORT_REACH,
                source: Self::profile(),
                strength: -distance,
            }));
        }
        Ok(candidates)
    }
}

impl DescriptorSource {
    /// For each segment of each view, its neighbours.
    fn nearest(
        &self,
        views: &[OrientedPlace],
        count: usize,
    ) -> Result<Vec<Vec<NearSegment>>, DetectError> {
        let (descriptor, index) = match self {
            Self::Exact(descriptor, index) => (descriptor, index),
            Self::Filed(frames) => {
                let described = views.iter().flat_map(|view| &view.descriptors);
                return Ok(frames.nearest(described.map(|one| &one.kf), count)?);
            }
        };
        let mut rows = Collection::from_bytes(descriptor.width(), Vec::new())?;
        for view in views {
            let bytes: Vec<u8> =
                view.descriptors.iter().flat_map(|one| descriptor.row(one)).collect();
            rows.push_sequence(Values::Bytes(&bytes))?;
        }
        let located = |neighbour: &Neighbour| {
            let (reference, position) = locate(index.space().rows(), neighbour);
            (neighbour.distance as f32, reference, position)
        };
        let answers = index.search(&rows, Wanted::nearest(count))?.neighbours;
        Ok(answers.iter().map(|nearest| nearest.iter().map(located).collect()).collect())
    }
}

fn views(query: &Query, place: &Place) -> Vec<OrientedPlace> {
    let described = within(widened(&place.segments, 1), query.segments());
    let turns: &[u8] = match place.is_whole() {
        true => &[0, 1, 2, 3],
        false if place.is_portrait(query) => &[0, 1, 3],
        false => &[0],
    };
    let turned = |&quarter_turns: &u8| {
        let orientation = Orientation { mirrored: false, quarter_turns };
        let describe = |number| describe(query.segment(number), place.region, orientation);
        let descriptors = described.clone().map(describe).collect();
        OrientedPlace {
            place: place.clone(),
            orientation,
            described: described.clone(),
            descriptors,
        }
    };
    let mut views: Vec<OrientedPlace> = turns.iter().map(turned).collect();
    let descriptors = views[0].descriptors.iter().map(|upright| upright.mirrored()).collect();
    views.push(OrientedPlace {
        place: place.clone(),
        orientation: Orientation::MIRRORED,
        described,
        descriptors,
    });
    views
}

/// The descriptors of what `region` would show with `orientation` undone.
fn describe(
    segment: &QuerySegment,
    region: Region,
    orientation: Orientation,
) -> extractors::Descriptors {
    if region == Region::WHOLE && orientation == Orientation::UPRIGHT {
        return segment.descriptors;
    }
    let mut describer = Describer::new();
    for tick in segment.ticks.iter().skip(usize::from(segment.ticks.len() > 1)).step_by(TICK_STRIDE)
    {
        let source = tick.at_least(DESCRIBED_SIDE as f64 / region.width.min(region.height));
        let picture = match region == Region::WHOLE {
            true => source.undoing(orientation),
            false => source.resampled(region, DESCRIBED_SIDE).undoing(orientation),
        };
        describer.add(&std::array::from_fn(|pixel| (picture.values()[pixel] + 0.5) as u8));
    }
    describer.finish()
}
