//! Nominates by EK3, or by one descriptor, through the Snake Table.
//!
//! The query is searched in several *views*: as it is, mirrored, turned, and cut down to each inset.

use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::{self as extractors, DESCRIBED_SIDE, Describer};
use vcd_index::{Collection, Index, Metric, Space, Values, Wanted};

use super::places::{Place, places};
use super::{Nomination, Placement, SHORT_REACH, Source, locate, segment_offsets, with_successors};
use crate::catalog::{Catalog, Column, ReferenceId};
use crate::copy::Region;
use crate::detect::geometry::Orientation;
use crate::detect::query::{Query, QuerySegment, widened, within};
use crate::detect::timeline::Timeline;
use crate::detect::{Descriptor, DetectError, DetectOptions};

/// A view is described from every third tick, which costs no copy.
const TICK_STRIDE: usize = 3;

pub(super) struct Descriptors {
    descriptor: Descriptor,
    index: Box<dyn Index>,
}

/// A place in the query, seen in one orientation.
struct View {
    place: Place,
    orientation: Orientation,
    /// The place's segments, with the neighbours that EK3 needs.
    described: Range<usize>,
    descriptors: Vec<extractors::Descriptors>,
}

impl Descriptors {
    pub(super) fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        let descriptor = options.descriptor;
        let (rows, metric) = (descriptor.reference_rows(catalog)?, descriptor.metric());
        let index = options.method.require_exact()?.build(Space::new(rows, metric)?)?;
        Ok(Self { descriptor, index })
    }

    pub(super) fn nominate(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Nomination>, DetectError> {
        let places = places(query, &with_successors(query, arrived));
        let views: Vec<View> =
            places.par_iter().flat_map_iter(|place| views(query, place)).collect();
        let mut rows = Collection::from_bytes(self.descriptor.width(), Vec::new())?;
        for view in &views {
            let bytes: Vec<u8> =
                view.descriptors.iter().flat_map(|one| self.descriptor.row(one)).collect();
            rows.push_sequence(Values::Bytes(&bytes))?;
        }
        let answers = self.index.search(&rows, Wanted::nearest(neighbours))?.neighbours;

        let searched = views
            .iter()
            .flat_map(|view| view.described.clone().map(move |segment| (view, segment)));
        let mut nominations = Vec::new();
        for ((view, segment), nearest) in searched.zip(answers) {
            let placement = Placement {
                reference: Region::WHOLE,
                orientation: view.orientation,
                query: view.place.region,
                place: view.place.region,
            };
            let nearest = nearest.iter().filter(|_| view.place.segments.contains(&segment));
            nominations.extend(nearest.map(|neighbour| {
                let (reference, position) = locate(self.index.space().rows(), neighbour);
                Nomination {
                    reference,
                    timeline: Timeline::of_segments(segment, position),
                    placement,
                    reach: SHORT_REACH,
                    source: Source::Descriptors,
                    strength: -neighbour.distance as f32,
                }
            }));
        }
        Ok(nominations)
    }
}

fn views(query: &Query, place: &Place) -> Vec<View> {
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
        View { place: place.clone(), orientation, described: described.clone(), descriptors }
    };
    let mut views: Vec<View> = turns.iter().map(turned).collect();
    let descriptors = views[0].descriptors.iter().map(|upright| upright.mirrored()).collect();
    views.push(View {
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
            true => orientation.undo(source),
            false => orientation.undo(&source.resampled(region, DESCRIBED_SIDE)),
        };
        describer.add(&std::array::from_fn(|pixel| (picture.values()[pixel] + 0.5) as u8));
    }
    describer.finish()
}

/// The descriptors that the index holds of one reference.
pub(in crate::detect) fn stored_descriptors(
    catalog: &Catalog,
    id: ReferenceId,
) -> Result<Vec<extractors::Descriptors>, DetectError> {
    let [eh, om, kf] = [Column::Eh, Column::Om, Column::Kf].map(|column| catalog.rows(id, column));
    let (eh, om, kf) = (eh?, om?, kf?);
    let rows = eh.as_chunks().0.iter().zip(om.as_chunks().0).zip(kf.as_chunks().0);
    Ok(rows.map(|((&eh, &om), &kf)| extractors::Descriptors { eh, om, kf }).collect())
}

impl Descriptor {
    /// Its column in the index; EK3 has two.
    fn column(self) -> Option<Column> {
        match self {
            Self::Ek3 => None,
            Self::Eh => Some(Column::Eh),
            Self::Om => Some(Column::Om),
            Self::Kf => Some(Column::Kf),
        }
    }

    /// A sequence of rows for each reference.
    pub(crate) fn reference_rows(self, catalog: &Catalog) -> Result<Collection, DetectError> {
        let mut values = Vec::with_capacity(catalog.segment_count() * self.width());
        match self.column() {
            Some(column) => {
                catalog.read_column(column, |_, rows| values.extend_from_slice(rows))?
            }
            None => catalog.read_columns([Column::Eh, Column::Kf], |_, [eh, kf]| {
                for (eh, kf) in
                    eh.chunks_exact(Column::Eh.width()).zip(kf.chunks_exact(Column::Kf.width()))
                {
                    values.extend_from_slice(eh);
                    values.extend_from_slice(kf);
                }
            })?,
        }
        Ok(Collection::from_bytes(self.width(), values)?.with_offsets(segment_offsets(catalog))?)
    }

    pub(crate) fn metric(self) -> Metric {
        if self == Self::Ek3 { Metric::Ek3 } else { Metric::L1 }
    }

    pub(crate) fn width(self) -> usize {
        self.column().map_or(Metric::EK3_WIDTH, Column::width)
    }

    pub(crate) fn row(self, descriptors: &extractors::Descriptors) -> Vec<u8> {
        match self {
            Self::Ek3 => [&descriptors.eh[..], &descriptors.kf].concat(),
            Self::Eh => descriptors.eh.to_vec(),
            Self::Om => descriptors.om.to_vec(),
            Self::Kf => descriptors.kf.to_vec(),
        }
    }
}
