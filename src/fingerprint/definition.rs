//! What the module of a track must say: the track's description, and how its rows are made.

use vcd_extractors::Segment;

use super::plane::Plane;
use super::track::Track;

/// A track of the picture, which has one row for each segment.
pub(crate) struct Definition {
    pub(crate) track: Track,
    /// Starts on a decoded video, whose width over its height is `aspect`.
    pub(super) from_video: fn(aspect: f64) -> RowMaker,
    /// Starts on a video that is rebuilt from its miniatures, if they show enough for this track.
    pub(super) from_miniatures: Option<fn(aspect: f64) -> RowMaker>,
    /// The checksum of its rows for the pictures in `fingerprint/tests.rs`, at this version.
    #[cfg_attr(not(test), expect(dead_code))]
    pub(super) sample_checksum: u64,
}

impl Definition {
    /// Whether an index can gain this track without the video.
    pub(crate) fn is_derivable(&self) -> bool {
        self.from_miniatures.is_some()
    }
}

/// Is given one video's segments in order, and returns the row of each.
pub(super) type RowMaker = Box<dyn FnMut(&SegmentPictures) -> Vec<u8>>;

/// A segment, with the reduction that several tracks need.
pub(super) struct SegmentPictures<'a> {
    pub(super) segment: &'a Segment,
    /// Its ticks at 64x64 cells.
    pub(super) halves: Vec<Plane>,
}

impl<'a> SegmentPictures<'a> {
    pub(super) fn of(segment: &'a Segment) -> Self {
        Self { segment, halves: segment.ticks.iter().map(Plane::half_of).collect() }
    }
}
