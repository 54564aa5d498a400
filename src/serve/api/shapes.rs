//! Describes the JSON that the service shares with the commands, which `present` writes.
//!
//! Its answers are not made from these types, so the tests of the API
//! refuse any field that is missing here.

#![allow(dead_code, reason = "only their descriptions are used")]

use std::collections::BTreeMap;

use serde::Deserialize;
use utoipa::ToSchema;

/// A file's bytes, as they are and not in a form.
#[derive(ToSchema)]
#[schema(as = File, value_type = String, format = Binary)]
pub(super) struct FileShape(Vec<u8>);

/// An indexed video, as `vcd list --format json` prints it.
#[derive(ToSchema)]
#[schema(as = Reference)]
pub(super) struct ReferenceShape {
    /// Stays the same when the file is moved.
    id: String,
    path: String,
    seconds: f64,
    width: u32,
    height: u32,
    bytes: u64,
    /// The language of each track of sound, or null if its sound was not indexed.
    sound_tracks: Option<Vec<String>>,
    /// The same for its subtitles.
    subtitle_tracks: Option<Vec<String>>,
    labels: BTreeMap<String, String>,
    /// The stretches that are no evidence of a copy.
    ignored: Vec<IgnoredStretch>,
}

/// A stretch of a reference, in seconds.
#[derive(Deserialize, ToSchema)]
#[schema(as = Stretch)]
#[serde(deny_unknown_fields)]
pub(super) struct IgnoredStretch {
    pub(super) start: f64,
    pub(super) end: f64,
}

/// A stretch of a query that comes from a reference, as `vcd detect --format json` prints it.
#[derive(ToSchema)]
#[schema(as = Copy)]
pub(super) struct CopyShape {
    /// The query's name.
    query_id: String,
    /// The reference's path.
    ref_id: String,
    query_start: f64,
    query_end: f64,
    ref_start: f64,
    ref_end: f64,
    /// How strong the evidence is, from 0 to 1.
    score: f64,
    /// Nothing moves, so the time within the still stretch is unknown.
    still: bool,
    /// The share of the query that all its copies of this reference cover.
    query_share: f64,
    /// The share of the reference that those copies cover.
    ref_share: f64,
    edits: EditsShape,
    /// Pairs of a second of the query and one of the reference, with straight lines between them.
    path: Vec<[f64; 2]>,
    /// What agrees: `picture`, `sound` or `both`.
    evidence: String,
    /// The reference's labels.
    labels: BTreeMap<String, String>,
}

/// What turns the reference into the copy.
#[derive(ToSchema)]
#[schema(as = Edits)]
struct EditsShape {
    mirrored: bool,
    /// Clockwise, from 0 to 3.
    quarter_turns: u8,
    tilt_degrees: f64,
    /// Seconds of the reference that are played in one second of the query, on average.
    speed: f64,
    /// It is played backwards.
    reversed: bool,
    /// Dark and light are swapped.
    negative: bool,
    /// The shift of pitch, where sound agrees.
    semitones: Option<f64>,
    query_region: RegionShape,
    ref_region: RegionShape,
    /// The edits for a person.
    words: Vec<String>,
}

/// Where the shared picture lies in a frame, in shares of its width and height.
#[derive(ToSchema)]
#[schema(as = Region)]
struct RegionShape {
    left: f64,
    top: f64,
    width: f64,
    height: f64,
}

/// A copy of one reference in another, as `vcd dupes --format json` prints it.
#[derive(ToSchema)]
#[schema(as = Dupe)]
pub(super) struct DupeShape {
    #[serde(flatten)]
    copy: CopyShape,
    /// `identical`, `duplicate`, `contained` or `overlap`.
    relation: String,
    /// The path of the file to keep, only when deleting the other loses nothing.
    keep: Option<String>,
    query_file: FileFactsShape,
    ref_file: FileFactsShape,
    /// Both files were read to confirm the relation.
    checked: bool,
    differences: Vec<DifferenceShape>,
}

#[derive(ToSchema)]
#[schema(as = FileFacts)]
struct FileFactsShape {
    seconds: f64,
    width: u32,
    height: u32,
    bytes: u64,
}

/// What one file has that the other lacks, or has worse.
#[derive(ToSchema)]
#[schema(as = Difference)]
struct DifferenceShape {
    /// Such as `footage`, `sound` or `sharpness`.
    what: String,
    /// The path of the file that is better in this respect, if either is.
    better: Option<String>,
    words: String,
}
