//! What the index keeps of a reference, so that detection never needs its file: a set of tracks.
//!
//! To add a track, give it a module with a [`Definition`] and name it in [`TRACKS`]. `vcd index`
//! then records it, and `vcd upgrade` adds it to older indexes. `docs/fingerprints.md` has more.

mod bits;
pub(crate) mod cues;
mod definition;
pub(crate) mod eh;
pub(crate) mod insets;
pub(crate) mod keypoints;
pub(crate) mod kf;
pub(crate) mod miniature;
pub(crate) mod om;
pub(crate) mod parts;
pub(crate) mod plane;
mod recorder;
pub(crate) mod sound;
#[cfg(test)]
mod tests;
mod track;

pub(crate) use self::definition::Definition;
pub(crate) use self::miniature::{SIDE as MINIATURE_SIDE, decode_grey as decode_miniature};
pub(crate) use self::recorder::{Recorder, SegmentRows};
pub(crate) use self::track::Track;

/// Every track of the picture that this release makes.
pub(crate) static TRACKS: &[&Definition] =
    &[&eh::EH, &om::OM, &kf::KF, &cues::CUES, &parts::PARTS, &miniature::MINIATURES];

/// Each track with its version. The machines of a cluster must agree on it.
pub(crate) fn settings() -> String {
    let tracks = TRACKS.iter().map(|definition| &definition.track).chain(sound::SOUND_TRACKS);
    tracks.map(|track| format!("{}-{}", track.name, track.version)).collect::<Vec<_>>().join(" ")
}
