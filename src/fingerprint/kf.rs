//! The keyframe track: the mean brightness of each of 11x9 zones.

use super::definition::{Definition, RowMaker};
use super::track::Track;

pub(crate) const BYTES: usize = 99;

pub(crate) static KF: Definition = Definition {
    track: Track::fixed("kf", 1, BYTES),
    from_video: start,
    from_miniatures: Some(start),
    sample_checksum: 0x81c0_b4d5_4563_8daf,
};

fn start(_aspect: f64) -> RowMaker {
    Box::new(|pictures| pictures.segment.descriptors.kf.to_vec())
}
