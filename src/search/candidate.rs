//! What a source of candidates hands to verification.

use vcd_extractors::TICKS_PER_SEGMENT;

use crate::catalog::ReferenceRank;
use crate::model::Region;
use crate::model::geometry::{Geometry, Orientation};
use crate::model::timeline::Timeline;

/// What verification must know about a source of candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Profile {
    /// Where two sources name the same reference, the one with the lower number is verified first.
    pub(crate) priority: u8,
    /// Its name for `--without`.
    pub(crate) name: &'static str,
    /// How many of its candidates may fail in one segment of the query before the rest are dropped.
    pub(crate) tries_per_segment: usize,
    pub(crate) knows: Knows,
}

/// What a source's candidates get right. Verification searches for the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Knows {
    /// The segment, and roughly the geometry.
    Segment,
    /// The segment, and the crop, as the source has tried several.
    Crop,
    /// The timeline, to a tick and with its speed, but not the geometry.
    Timeline,
    /// One pair of like pictures and their geometry, which both may hold for that instant only.
    Instant,
}

/// A first guess at the geometry: a box of the reference, shown in a box of the query.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Placement {
    pub(crate) reference: Region,
    pub(crate) orientation: Orientation,
    pub(crate) query: Region,
    /// The part of the query beyond which the reference does not show.
    pub(crate) place: Region,
}

impl Placement {
    pub(crate) fn geometry(&self) -> Geometry {
        Geometry::between(self.reference, self.orientation, self.query).cut_to(self.place)
    }
}

/// An instant of the query that may come from an instant of a reference.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Candidate {
    pub(crate) reference: ReferenceRank,
    pub(crate) timeline: Timeline,
    pub(crate) placement: Placement,
    /// Dark and light seem swapped.
    pub(crate) is_negative: bool,
    /// The query ticks on each side that are worth fitting.
    pub(crate) reach: usize,
    pub(crate) source: Profile,
    /// Ranks the candidates of one source.
    pub(crate) strength: f32,
}

impl Candidate {
    /// The query's segment that holds the instant.
    pub(crate) fn segment(&self) -> usize {
        self.timeline.query as usize / TICKS_PER_SEGMENT
    }
}
