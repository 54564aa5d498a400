//! The ordinal measurement track: the rank by brightness of each of 9x9 zones.

use super::definition::{Definition, RowMaker};
use super::track::Track;

pub(crate) const BYTES: usize = 81;

pub(crate) static OM: Definition = Definition {
    track: Track::fixed("om", 1, BYTES),
    from_video: start,
    from_miniatures: Some(start),
    sample_checksum: 0x343c_4a42_d644_6e1e,
};

fn start(_aspect: f64) -> RowMaker {
    Box::new(|pictures| pictures.segment.descriptors.om.to_vec())
}
