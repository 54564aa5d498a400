//! Makes the rows of several tracks in one pass over a video.

use vcd_extractors::Segment;

use super::definition::{Definition, RowMaker, SegmentPictures};
use super::track::Track;

/// One segment's row of each track.
pub(crate) type SegmentRows = Vec<(&'static Track, Vec<u8>)>;

/// Turns one video's segments, in order, into rows.
pub(crate) struct Recorder(Vec<(&'static Track, RowMaker)>);

impl Recorder {
    /// For segments that were decoded.
    pub(crate) fn from_video(definitions: &[&'static Definition], aspect: f64) -> Self {
        Self(definitions.iter().map(|one| (&one.track, (one.from_video)(aspect))).collect())
    }

    /// For segments that were rebuilt from miniatures. Tracks that need the video are left out.
    pub(crate) fn from_miniatures(definitions: &[&'static Definition], aspect: f64) -> Self {
        let start = |one: &&'static Definition| Some((&one.track, one.from_miniatures?(aspect)));
        Self(definitions.iter().filter_map(start).collect())
    }

    pub(crate) fn tracks(&self) -> impl Iterator<Item = &'static Track> {
        self.0.iter().map(|(track, _)| *track)
    }

    pub(crate) fn record(&mut self, segment: &Segment) -> SegmentRows {
        let pictures = SegmentPictures::of(segment);
        self.0.iter_mut().map(|(track, make_row)| (*track, make_row(&pictures))).collect()
    }
}
