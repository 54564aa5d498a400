//! Searches the index for stretches that may be the source of a part of the query.
//!
//! Three sources cover each other's blind spots. [`Descriptors`] need the geometry roughly right
//! but work on short and still footage. [`Activities`] need no geometry but some seconds of
//! movement. [`Gists`] find centred crops of footage that hardly moves. All may be wrong often:
//! nothing is reported that verification does not confirm.

mod activity;
mod descriptors;
mod gist;
mod pictures;
mod places;
mod rhythm;

use std::ops::Range;

use vcd_extractors::TICKS_PER_SEGMENT;
use vcd_index::{Collection, Neighbour};

use self::activity::Activities;
use self::descriptors::Descriptors;
pub(super) use self::descriptors::stored_descriptors;
use self::gist::Gists;
pub(super) use self::places::lasting_insets;
use super::geometry::{Geometry, Orientation};
use super::query::{Query, within};
use super::timeline::Timeline;
use super::{DetectError, DetectOptions, Stage};
use crate::catalog::{Catalog, Column, ReferenceId};
use crate::copy::Region;
use crate::fingerprint::cues::Cues;

/// Fits in the shortest copy that we look for, 2.5 seconds.
const SHORT_REACH: usize = 12;

/// What nominated a stretch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Source {
    Descriptors,
    Activity,
    Gist,
}

impl Source {
    /// Whether its timelines hold to a tick and know the speed, or only name a segment.
    pub(super) fn knows_the_time(self) -> bool {
        self == Self::Activity
    }
}

/// A first guess at the geometry: a box of the reference, shown in a box of the query.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Placement {
    pub(super) reference: Region,
    pub(super) orientation: Orientation,
    pub(super) query: Region,
    /// The part of the query beyond which the reference does not show.
    pub(super) place: Region,
}

impl Placement {
    pub(super) fn geometry(&self) -> Geometry {
        Geometry::between(self.reference, self.orientation, self.query).cut_to(self.place)
    }
}

/// An instant of the query that may come from an instant of a reference.
#[derive(Clone, Copy, Debug)]
pub(super) struct Nomination {
    pub(super) reference: ReferenceId,
    pub(super) timeline: Timeline,
    pub(super) placement: Placement,
    /// The query ticks on each side that are worth fitting.
    pub(super) reach: usize,
    pub(super) source: Source,
    /// Ranks the nominations of one source.
    pub(super) strength: f32,
}

impl Nomination {
    /// The query's segment that holds the instant.
    pub(super) fn segment(&self) -> usize {
        self.timeline.query as usize / TICKS_PER_SEGMENT
    }
}

/// Everything of an index that is searched, in memory.
pub(super) struct Nominator {
    descriptors: Option<Descriptors>,
    activities: Option<Activities>,
    gists: Option<Gists>,
}

impl Nominator {
    pub(super) fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        let descriptors =
            || options.uses(Stage::Descriptors).then(|| Descriptors::load(catalog, options));
        let activities = || options.uses(Stage::Activity).then(|| Activities::load(catalog));
        let gists = || options.uses(Stage::Gist).then(|| Gists::load(catalog));
        let (descriptors, (activities, gists)) =
            rayon::join(descriptors, || rayon::join(activities, gists));
        Ok(Self {
            descriptors: descriptors.transpose()?,
            activities: activities.transpose()?,
            gists: gists.transpose()?,
        })
    }

    /// What the arrival of `segments` nominates, through `neighbours` neighbours of each search.
    pub(super) fn nominate(
        &self,
        query: &Query,
        segments: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Nomination>, DetectError> {
        let descriptors =
            || self.descriptors.as_ref().map(|all| all.nominate(query, segments, neighbours));
        let activities =
            || self.activities.as_ref().map(|all| all.nominate(query, segments, neighbours));
        let gists = || self.gists.as_ref().map(|all| all.nominate(query, segments, neighbours));
        let (first, (second, third)) = rayon::join(descriptors, || rayon::join(activities, gists));
        let lists: Result<Vec<_>, _> = [first, second, third].into_iter().flatten().collect();
        Ok(lists?.concat())
    }
}

/// The segments that can be searched once `arrived` are there: each needs the one after it.
fn with_successors(query: &Query, arrived: &Range<usize>) -> Range<usize> {
    let end = arrived.end - usize::from(!query.ends_with(arrived));
    within(arrived.start.saturating_sub(1)..end, query.segments())
}

/// The reference and the place in it of a row, where each reference is one sequence.
fn locate(rows: &Collection, neighbour: &Neighbour) -> (ReferenceId, usize) {
    let (sequence, position) = rows.locate(neighbour.row);
    (ReferenceId::at(sequence), position)
}

/// Hands over the cues of each reference, in order.
fn read_cues(catalog: &Catalog, mut take: impl FnMut(&[Cues])) -> Result<(), DetectError> {
    let mut cues = Vec::new();
    Ok(catalog.read_column(Column::Cues, |_, rows| {
        cues.clear();
        cues.extend(rows.as_chunks().0.iter().map(Cues::from_bytes));
        take(&cues);
    })?)
}

/// Where each reference's segments start among all, and where the last ends.
fn segment_offsets(catalog: &Catalog) -> Vec<usize> {
    let ends = catalog.references().iter().scan(0, |end, reference| {
        *end += reference.segments;
        Some(*end)
    });
    std::iter::once(0).chain(ends).collect()
}
