//! Copies as they are sent between nodes or remembered, with nothing rounded or left out.
//!
//! This passes copies between processes of one build. It is not a public format, so it is derived
//! on private mirrors of the public types. A mirror that lacks a field does not compile.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::path::TimePath;
use super::{
    AgreementMark, AlignedInstant, CopyEvidence, DetectedCopy, Edits, Labels, Outlines, Region,
    SavedSeconds, Seconds, SoundFinding, Span,
};

#[derive(Serialize, Deserialize)]
#[serde(remote = "DetectedCopy")]
struct SavedCopy {
    #[serde(with = "any_path")]
    reference: PathBuf,
    labels: Labels,
    #[serde(with = "SavedSpan")]
    query_span: Span,
    #[serde(with = "SavedSpan")]
    reference_span: Span,
    score: f64,
    #[serde(with = "SavedEvidence")]
    evidence: CopyEvidence,
    still: bool,
    #[serde(with = "SavedEdits")]
    edits: Edits,
    query_share: f64,
    reference_share: f64,
    query_outline: Vec<[f64; 2]>,
    reference_outline: Vec<[f64; 2]>,
    moving_outlines: Vec<Outlines>,
    bends: Option<TimePath>,
    is_false_coloured: bool,
    alignment: Vec<AlignedInstant>,
    marks: Vec<AgreementMark>,
    sound: SoundFinding,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "CopyEvidence")]
enum SavedEvidence {
    Picture,
    Sound,
    Both,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Edits")]
struct SavedEdits {
    mirrored: bool,
    quarter_turns: u8,
    tilt_degrees: f64,
    speed: f64,
    reversed: bool,
    negative: bool,
    #[serde(with = "SavedRegion")]
    query_region: Region,
    #[serde(with = "SavedRegion")]
    reference_region: Region,
    semitones: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Region")]
pub(crate) struct SavedRegion {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Span")]
struct SavedSpan {
    #[serde(with = "SavedSeconds")]
    start: Seconds,
    #[serde(with = "SavedSeconds")]
    end: Seconds,
}

/// Lets a list hold a mirrored type.
#[derive(Serialize, Deserialize)]
struct ListedCopy(#[serde(with = "SavedCopy")] DetectedCopy);

pub(crate) mod copy_list {
    use serde::{Deserialize, Deserializer, Serializer};

    use super::{DetectedCopy, ListedCopy};

    pub(crate) fn serialize<S: Serializer>(
        copies: &[DetectedCopy],
        out: S,
    ) -> Result<S::Ok, S::Error> {
        out.collect_seq(copies.iter().cloned().map(ListedCopy))
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(
        input: D,
    ) -> Result<Vec<DetectedCopy>, D::Error> {
        Ok(Vec::<ListedCopy>::deserialize(input)?.into_iter().map(|listed| listed.0).collect())
    }
}

/// Serde refuses a path that is not UTF-8, but takes the same bytes as an `OsString`.
mod any_path {
    use std::ffi::OsString;
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(super) fn serialize<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
        path.as_os_str().serialize(out)
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(input: D) -> Result<PathBuf, D::Error> {
        OsString::deserialize(input).map(PathBuf::from)
    }
}

#[cfg(test)]
mod tests {
    use std::ffi::OsString;
    use std::os::unix::ffi::OsStringExt;

    use super::copy_list::{deserialize, serialize};
    use super::*;

    #[test]
    fn a_copy_survives_json_to_the_last_bit() {
        let mut random = fastrand::Rng::with_seed(1);
        let [a, b, c, d, e, f, g, h] = std::array::from_fn(|_| random.f64());
        let copies = vec![DetectedCopy {
            reference: OsString::from_vec(b"/refs/\xff\n.mp4".into()).into(),
            labels: [("owner".into(), "Ada".into())].into(),
            query_span: Span::new(a, b),
            reference_span: Span::new(c, d),
            score: e,
            evidence: CopyEvidence::Both,
            sound: SoundFinding { agreeing: vec![[a, b]], changes: Vec::new() },
            still: true,
            edits: Edits {
                mirrored: true,
                quarter_turns: 3,
                tilt_degrees: f,
                speed: g,
                reversed: true,
                negative: true,
                semitones: Some(h),
                query_region: Region { left: a, top: c, width: e, height: g },
                reference_region: Region { left: b, top: d, width: f, height: h },
            },
            query_share: g,
            reference_share: h,
            query_outline: vec![[a, b]],
            reference_outline: vec![[c, d]],
            moving_outlines: vec![Outlines {
                second: a,
                query: vec![[b, c]],
                reference: vec![[d, e]],
            }],
            bends: Some(TimePath::straight([a, b], [c, d])),
            is_false_coloured: true,
            marks: vec![AgreementMark { query: [0.1, 0.2], reference: [0.3, 0.4], agrees: true }],
            alignment: vec![AlignedInstant {
                query: Seconds(a),
                reference: Seconds(c),
                agreement: h,
            }],
        }];
        let json = serialize(&copies, serde_json::value::Serializer).unwrap().to_string();
        assert_eq!(deserialize(&mut serde_json::Deserializer::from_str(&json)).unwrap(), copies);
    }
}
