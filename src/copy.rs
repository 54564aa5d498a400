//! What detection reports: a copy, where it lies in both videos, and what was done to it.

use std::path::PathBuf;

/// A time from a video's first frame, or a length of time.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Seconds(pub f64);

/// A stretch of one video.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Span {
    /// The first instant.
    pub start: Seconds,
    /// The instant after the last.
    pub end: Seconds,
}

impl Span {
    pub(crate) fn new(start: f64, end: f64) -> Self {
        Self { start: Seconds(start), end: Seconds(end) }
    }

    /// How long the stretch lasts.
    pub fn length(self) -> Seconds {
        Seconds(self.end.0 - self.start.0)
    }

    /// The time that at least one of `spans` covers.
    pub(crate) fn covered(spans: impl IntoIterator<Item = Span>) -> Seconds {
        let mut spans: Vec<Span> = spans.into_iter().collect();
        spans.sort_by(|a, b| a.start.0.total_cmp(&b.start.0));
        let (mut total, mut reached) = (0.0, f64::NEG_INFINITY);
        for span in spans {
            total += (span.end.0 - span.start.0.max(reached)).max(0.0);
            reached = reached.max(span.end.0);
        }
        Seconds(total)
    }
}

/// An upright box in a frame as displayed, in shares of its width and height from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    /// The left edge, from 0 to 1.
    pub left: f64,
    /// The top edge, from 0 to 1.
    pub top: f64,
    /// The width, from 0 to 1.
    pub width: f64,
    /// The height, from 0 to 1.
    pub height: f64,
}

impl Region {
    pub(crate) const WHOLE: Self = Self { left: 0.0, top: 0.0, width: 1.0, height: 1.0 };

    pub(crate) fn centred(width: f64, height: f64) -> Self {
        Self { left: (1.0 - width) / 2.0, top: (1.0 - height) / 2.0, width, height }
    }

    /// Where `inner`, given in shares of this box, lies in the frame.
    pub(crate) fn part(self, inner: Region) -> Self {
        Self {
            left: self.left + inner.left * self.width,
            top: self.top + inner.top * self.height,
            width: inner.width * self.width,
            height: inner.height * self.height,
        }
    }

    pub(crate) fn contains(self, [x, y]: [f64; 2]) -> bool {
        (self.left..self.left + self.width).contains(&x)
            && (self.top..self.top + self.height).contains(&y)
    }

    pub(crate) fn area(self) -> f64 {
        self.width * self.height
    }

    /// The share of the two boxes' union that lies in both.
    pub(crate) fn overlap(self, other: Region) -> f64 {
        let shared = |a: f64, a_length: f64, b: f64, b_length: f64| {
            ((a + a_length).min(b + b_length) - a.max(b)).max(0.0)
        };
        let both = shared(self.left, self.width, other.left, other.width)
            * shared(self.top, self.height, other.top, other.height);
        both / (self.area() + other.area() - both)
    }
}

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
    /// Seconds of the reference that pass in one second of the query.
    pub speed: f64,
    /// Where the shared picture sits in the query's frame. Less than all of it: framed or inset.
    pub query_region: Region,
    /// Where the shared picture sits in the reference's frame. Less than all of it: cropped.
    pub reference_region: Region,
}

/// A stretch of a query that comes from a stretch of a reference.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DetectedCopy {
    /// The reference's canonical path.
    pub reference: PathBuf,
    /// Where the copy lies in the query. Empty for a still image.
    pub query_span: Span,
    /// Where it comes from in the reference.
    pub reference_span: Span,
    /// How strong the evidence is, from 0 to 1.
    pub score: f64,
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
    /// Matching instants, in order and at most a few hundred.
    pub(crate) alignment: Vec<AlignedInstant>,
}

/// An instant of the query, the instant of the reference that it shows, and how well they agree.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct AlignedInstant {
    pub(crate) query: Seconds,
    pub(crate) reference: Seconds,
    /// From 0 to 1.
    pub(crate) agreement: f64,
}
