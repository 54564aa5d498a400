//! What detection reports: a copy, where it lies in both videos, and what was done to it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::path::TimePath;
use super::time::SavedSeconds;
use super::{Region, Seconds, Span};

/// A reference's labels, such as its owner, as values by key.
pub(crate) type Labels = BTreeMap<String, String>;

/// What turns the reference into the copy. Mirroring comes first, then the turns.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Edits {
    /// Left and right are swapped.
    pub mirrored: bool,
    /// Quarter turns clockwise, from 0 to 3.
    pub quarter_turns: u8,
    /// A further turn clockwise, between -45 and 45 degrees; 0 if too slight to tell.
    pub tilt_degrees: f64,
    /// Seconds of the reference that are played in one second of the query, on average. It is
    /// never negative, and what a jump leaves out does not count.
    pub speed: f64,
    /// It is played backwards.
    pub reversed: bool,
    /// Dark and light are swapped.
    pub negative: bool,
    /// Where the shared picture sits in the query's frame. Less than all of it: framed or inset.
    pub query_region: Region,
    /// Where the shared picture sits in the reference's frame. Less than all of it: cropped.
    pub reference_region: Region,
    /// How much higher the copy sounds, where the sound agrees.
    pub semitones: Option<f64>,
}

impl Edits {
    pub(crate) const NONE: Self = Self {
        mirrored: false,
        quarter_turns: 0,
        tilt_degrees: 0.0,
        speed: 1.0,
        reversed: false,
        negative: false,
        query_region: Region::WHOLE,
        reference_region: Region::WHOLE,
        semitones: None,
    };
}

/// What agrees between a copy and its source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CopyEvidence {
    /// The picture. The sound differs, is missing, or is too plain to tell.
    Picture,
    /// The sound alone.
    Sound,
    /// The picture, and the sound with it.
    Both,
}

/// What the sound of a copy shows.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct SoundFinding {
    /// The seconds of the query in which it agrees, each as its start and end.
    pub(crate) agreeing: Vec<[f64; 2]>,
    pub(crate) changes: Vec<SoundChange>,
}

/// What has become of the reference's sound, apart from its speed and pitch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum SoundChange {
    Muted,
    Replaced,
    /// Some frequencies are far louder or quieter than they were.
    Filtered,
    /// Noise, echoes or a voice lie over it.
    Covered,
}

/// A stretch of a query that comes from a stretch of a reference.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetectedCopy {
    /// The reference's canonical path.
    pub reference: PathBuf,
    /// The reference's labels.
    pub labels: Labels,
    /// Where the copy lies in the query. Empty for a still image.
    pub query_span: Span,
    /// Where it comes from in the reference.
    pub reference_span: Span,
    /// How strong the evidence is, from 0 to 1.
    pub score: f64,
    /// Whether the picture agrees, the sound, or both.
    pub evidence: CopyEvidence,
    /// Nothing moves, so the pictures agree but the time within the still stretch is unknown.
    pub still: bool,
    /// What was done to the copy.
    pub edits: Edits,
    /// The share of the query that all its copies of this reference cover, from 0 to 1.
    pub query_share: f64,
    /// The share of the reference that those copies cover, from 0 to 1.
    pub reference_share: f64,
    /// The corners of the shared picture in the query's frame, as (x, y) shares, for outlining.
    pub(crate) query_outline: Vec<[f64; 2]>,
    /// The same corners in the reference's frame.
    pub(crate) reference_outline: Vec<[f64; 2]>,
    /// The outlines from time to time, in order, if the shared picture moves in either frame.
    pub(crate) moving_outlines: Vec<Outlines>,
    /// The path, unless it is one straight line.
    pub(crate) bends: Option<TimePath>,
    /// Its grey levels are another function of the reference's than a rising or a falling one.
    pub(crate) is_false_coloured: bool,
    /// Matching instants, in order and at most a few hundred.
    pub(crate) alignment: Vec<AlignedInstant>,
    /// The places in the frame that clearly agree or differ.
    pub(crate) marks: Vec<AgreementMark>,
    pub(crate) sound: SoundFinding,
}

impl DetectedCopy {
    /// An unedited copy of the picture. `spans` holds the query's, then the reference's.
    pub(crate) fn plain(reference: PathBuf, labels: Labels, spans: [Span; 2], score: f64) -> Self {
        Self {
            reference,
            labels,
            query_span: spans[0],
            reference_span: spans[1],
            score,
            evidence: CopyEvidence::Picture,
            still: false,
            edits: Edits::NONE,
            query_share: 0.0,
            reference_share: 0.0,
            query_outline: Vec::new(),
            reference_outline: Vec::new(),
            moving_outlines: Vec::new(),
            bends: None,
            is_false_coloured: false,
            alignment: Vec::new(),
            marks: Vec::new(),
            sound: SoundFinding::default(),
        }
    }

    /// The alignment, as pairs of a second of the query and the second of the reference that it
    /// shows, with straight lines between them. Two pairs at one second of the query are a jump.
    pub fn path(&self) -> Vec<[Seconds; 2]> {
        self.time_path().points().iter().map(|point| point.map(Seconds)).collect()
    }

    pub(crate) fn time_path(&self) -> TimePath {
        let (query, mut ends) =
            (self.query_span, [self.reference_span.start, self.reference_span.end]);
        if self.edits.reversed {
            ends.reverse();
        }
        let straight = || TimePath::straight([query.start.0, ends[0].0], [query.end.0, ends[1].0]);
        self.bends.clone().unwrap_or_else(straight)
    }

    /// The second of the reference that a second of the query shows.
    pub(crate) fn reference_at(&self, second: f64) -> f64 {
        if let Some(path) = &self.bends {
            return path.reference_at(second);
        } else if self.edits.reversed {
            return self.time_path().reference_at(second);
        }
        let after = self.alignment.partition_point(|instant| instant.query.0 < second);
        let near = self.alignment.get(after).or(self.alignment.last());
        let start = (self.query_span.start, self.reference_span.start);
        let (query, reference) = near.map_or(start, |near| (near.query, near.reference));
        reference.0 + self.edits.speed * (second - query.0)
    }

    /// Whether it was changed so that it cannot stand in for its reference, nor that for it.
    pub(crate) fn is_reworked(&self) -> bool {
        let is_retimed = |path: &TimePath| {
            // One gap may be a loss, but several are somebody's choice.
            let [gaps, repeats] = path.jumps();
            gaps > 1 || repeats > 0 || path.pauses() > 0 || path.ramp().is_some()
        };
        self.edits.reversed
            || self.edits.negative
            || self.is_false_coloured
            || !self.moving_outlines.is_empty()
            || self.bends.as_ref().is_some_and(is_retimed)
    }

    /// The corners of the shared picture at a second of the query: in its frame, and the reference's.
    pub(crate) fn outlines_at(&self, second: f64) -> [&[[f64; 2]]; 2] {
        let distance = |outlines: &Outlines| (outlines.second - second).abs();
        match self.moving_outlines.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))) {
            Some(nearest) => [&nearest.query, &nearest.reference],
            None => [&self.query_outline, &self.reference_outline],
        }
    }
}

/// The corners of the shared picture in both frames, at one second of the query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Outlines {
    pub(crate) second: f64,
    pub(crate) query: Vec<[f64; 2]>,
    pub(crate) reference: Vec<[f64; 2]>,
}

/// A place in both frames, as (x, y) shares, that agrees exactly over a whole copy or differs.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AgreementMark {
    pub(crate) query: [f32; 2],
    pub(crate) reference: [f32; 2],
    pub(crate) agrees: bool,
}

/// An instant of the query, the instant of the reference that it shows, and how well they agree.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct AlignedInstant {
    #[serde(with = "SavedSeconds")]
    pub(crate) query: Seconds,
    #[serde(with = "SavedSeconds")]
    pub(crate) reference: Seconds,
    /// From 0 to 1.
    pub(crate) agreement: f64,
}
