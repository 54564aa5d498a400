//! The edge histogram track: for each of 4x4 zones, the share of its edges in ten directions.

use super::definition::{Definition, RowMaker};
use super::track::Track;

pub(crate) const BYTES: usize = 160;

pub(crate) static EH: Definition = Definition {
    track: Track::fixed("eh", 1, BYTES),
    from_video: start,
    // Its filters look at detail that is finer than a miniature's cells.
    from_miniatures: None,
    sample_checksum: 0x70b4_0ca8_59a9_17d9,
};

fn start(_aspect: f64) -> RowMaker {
    Box::new(|pictures| pictures.segment.descriptors.eh.to_vec())
}
