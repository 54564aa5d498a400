//! The tuned constants of searching, and how each was chosen.
//!
//! *Trial* marks a value that was set by trying others on the tuning footage, which
//! `docs/accuracy.md` lists. *Cost* marks one that was chosen to bound time or memory.
//! The others follow from what their comment says.

use crate::fingerprint::cues::CORE;

/// Ticks fitted on each side of a candidate. They fit in the shortest copy sought, 2.5 seconds.
pub(super) const SHORT_REACH: usize = 12;

/// Where in the query's frame copies are looked for.
pub(super) mod insets {
    /// Insets kept for each segment: a split screen has two pictures, and one guess may be wrong.
    pub(crate) const INSETS_PER_SEGMENT: usize = 3;
    /// The smallest, in pixels of a picture: a little under a fifth of the frame each way.
    pub(crate) const SMALLEST_INSET: usize = 24;
    /// The most insets searched at any time. Cost, in a scene full of boxes.
    pub(crate) const MOST_AT_ONCE: usize = 3;
    /// The share of its outline that an inset needs if it shows in only one segment. Trial.
    pub(crate) const LONE_COVERAGE: f32 = 0.5;
    /// Segments on each side in which an inset may be seen again: enough to bridge one without it.
    pub(crate) const INSET_CONTEXT: usize = 2;
}

/// Candidates by parts.
pub(super) mod parts {
    use std::ops::RangeInclusive;

    /// Zooms are 19% apart, so the edge of a part is off by half a pixel at most.
    pub(crate) const ZOOMS_PER_DOUBLING: f64 = 4.0;
    /// The steps of zoom for the whole frame: from a crop to a third, to a tile of nine.
    pub(crate) const FRAME_ZOOMS: RangeInclusive<i32> = -6..=7;
    /// Those for an inset, which shows all of a reference or most. Cost.
    pub(crate) const INSET_ZOOMS: RangeInclusive<i32> = -3..=0;
    /// The tick of a segment at which it is searched unzoomed: its middle.
    pub(crate) const ZOOM_TICK: i32 = 5;
    /// Keypoints sought at each zoom, and more where the query is larger than a reference. Trial:
    /// half as many again, at four ticks a second, found no more copies.
    pub(crate) const KEYPOINTS: f64 = 16.0;
    /// A square may stand out over the query's frame by two of its ten pixels, as a crop cuts some.
    pub(crate) const INSIDE: f32 = 0.6;
    /// Cells that are read for each keypoint of a video, and of an image. Trial: a video gains
    /// nothing from three times as many.
    pub(crate) const PROBES: [usize; 2] = [4, 32];
    /// About the distance of the nearest part by chance, in an hour of references.
    pub(crate) const RADIUS: u32 = 40;
    /// Added to distances before they are compared, as their values are rounded.
    pub(crate) const ROUNDING: u32 = 2;
    /// Neighbours kept of one reference. A still scene has the same part in every second.
    pub(crate) const PER_REFERENCE: usize = 2;
    /// Taken off each match's weight, which leaves nothing of most that chance makes, in an index of
    /// up to so many seconds. Trial.
    pub(crate) const CHANCE_WEIGHT: (f32, f32) = (0.1, 3600.0);
    /// Added for each doubling of the index beyond that. Trial, at 1,000 hours.
    pub(crate) const WEIGHT_PER_DOUBLING: f32 = 0.06;
    /// Ticks by which agreeing matches differ in the reference: a little over a segment, and so
    /// many more for each between them in the query.
    pub(crate) const TIME_SLACK: (f64, f64) = (12.0, 3.0);
    /// The same for their places, in shares of the reference's frame. Trial.
    pub(crate) const PLACE_SLACK: (f64, f64) = (0.07, 0.01);
    /// The factor by which their zooms differ: a step and a half.
    pub(crate) const ZOOM_SLACK: f64 = 1.28;
    /// Parts closer than this share of the frame overlap for the most part.
    pub(crate) const SAME_SPOT: f64 = 0.06;
    /// The most matches of one reference that vote in a segment. Cost.
    pub(crate) const MOST_VOTERS: usize = 200;
    /// The votes for a mirrored copy are multiplied by this, as most copies are not. Trial.
    pub(crate) const MIRROR_HANDICAP: f32 = 0.9;
    /// The same for a negative one.
    pub(crate) const NEGATIVE_HANDICAP: f32 = 0.7;
    /// Matches up to so many segments away back a candidate up. Trial.
    pub(crate) const BACKING_SEGMENTS: usize = 4;
    /// The most of those that count. Cost.
    pub(crate) const MOST_BACKERS: usize = 20;
    /// In an index of more seconds, cells miss enough for leads to be followed. Cost.
    pub(crate) const LEADS_FROM_SECONDS: usize = 4 * 3600;
    /// Trial, at 1,000 hours.
    pub(crate) const LEADS_PER_SEGMENT: usize = 10;
    /// A lead with this many times the votes that a candidate needs is not followed. Cost.
    pub(crate) const AMPLE_VOTES: f32 = 3.0;
    /// Around a lead, a reference is taken to run at up to this speed, either way. Cost.
    pub(crate) const LEAD_SPEED: f64 = 1.5;
    /// The votes that a candidate needs from its own segment, or else with its backers. Chance
    /// reaches the first about once in eight seconds, and a plain copy has ten times as many.
    pub(crate) const LEAST_VOTES: [f32; 2] = [1.2, 2.0];
    /// Failed candidates allowed in one segment. Cost.
    pub(crate) const TRIES_PER_SEGMENT: usize = 3;
}

/// Candidates by EK3.
pub(super) mod descriptors {
    /// Cells that are read for each view of a segment, in a large index. Cost.
    pub(crate) const PROBES: usize = 8;
    /// Under half the distance between unrelated spectra there.
    pub(crate) const FILED_RADIUS: u32 = 480;
    /// A spectrum whose mean value is smaller shows only the rounding of its zones.
    pub(crate) const FLAT_SPECTRUM: f32 = 0.2;
    /// A turned or cut-down view is described from every third tick. Cost.
    pub(crate) const TICK_STRIDE: usize = 3;
    /// Failed candidates allowed in one segment. Cost.
    pub(crate) const TRIES_PER_SEGMENT: usize = 3;
}

/// Candidates by the rise and fall of movement.
pub(super) mod activity {
    /// Speeds are 9% apart, so a window's ends are off by half a stride at most.
    pub(crate) const SPEEDS_PER_DOUBLING: u32 = 8;
    /// A reference has a window at each rise that is the steepest within so many strides. Cost.
    pub(crate) const REFERENCE_ANCHOR_RADIUS: usize = 6;
    /// The same for a query, where an edit can change which of two rises is steeper. Trial.
    pub(crate) const QUERY_ANCHOR_RADIUS: usize = 2;
    /// About half the distance between unrelated windows.
    pub(crate) const RADIUS: f64 = 640.0;
    /// Cells that are read for each window, in a large index. Cost.
    pub(crate) const PROBES: usize = 4;
    /// Segments around the searched ones that the longest window reaches at half speed.
    pub(crate) const CONTEXT: usize = 11;
    /// Strength taken from a candidate at another speed, as most copies keep theirs. Trial.
    pub(crate) const SPEED_HANDICAP: f32 = 0.7;
    /// Strength taken from a candidate in an inset, as most copies fill the frame. Trial.
    pub(crate) const INSET_HANDICAP: f32 = 0.3;
    /// Chance reaches this z-score about twice a second in an hour of references.
    pub(crate) const LEAST_STRENGTH: f32 = 5.8;
    /// Failed candidates allowed in one segment. Cost.
    pub(crate) const TRIES_PER_SEGMENT: usize = 3;
}

/// How activity is cut into windows, and how two stretches of it are compared.
pub(super) mod rhythm {
    /// Values in a window. At one a tick, they fit in the shortest copy sought.
    pub(crate) const WINDOW_BYTES: usize = 24;
    /// A slope of this many doublings counts half as much as a cut, so cuts do not drown it. Trial.
    pub(crate) const HALF_SLOPE: f32 = 0.6;
    /// Smaller slopes come from rounding activity to a byte.
    pub(crate) const FLAT: f32 = 0.03;
    /// In a short window's slope, the weights of the values one, two and three ticks away. Trial.
    pub(crate) const SHORT_WEIGHTS: [f32; 3] = [0.7, 0.3, 0.0];
    /// The same for a long window, spread to forgive uneven timing. Trial.
    pub(crate) const LONG_WEIGHTS: [f32; 3] = [0.3, 0.4, 0.3];
    /// A window and half a window on each side are judged in so many pieces. Cost.
    pub(crate) const PIECES: usize = 8;
    /// The fewest pieces that are judged together: most of a window.
    pub(crate) const LEAST_PIECES: usize = 3;
    /// A closer correlation counts as no better, which keeps the z-score finite. Trial.
    pub(crate) const MOST_CORRELATION: f32 = 0.97;
}

/// Candidates by the gist of the picture's middle.
pub(super) mod gist {
    /// The shares of a reference's width and height that the query may show: zooms 13% apart, and
    /// the changes of shape between 16:9, 4:3, 1:1 and 9:16.
    pub(crate) const CROPS: [[f64; 2]; 10] = [
        [1.0, 1.0],
        [0.86, 0.86],
        [0.75, 0.75],
        [0.65, 0.65],
        [0.57, 0.57],
        [0.5, 0.5],
        [0.75, 1.0],
        [0.56, 1.0],
        [1.0, 0.75],
        [super::CORE.width, 1.0],
    ];
    /// Under half the distance between unrelated gists.
    pub(crate) const RADIUS: f64 = 520.0;
    /// Every other segment of a reference is searched, as what gists are for hardly moves. Cost.
    pub(crate) const STRIDE: usize = 2;
    /// Cells that are read for each gist, in a large index. Cost.
    pub(crate) const PROBES: usize = 4;
    /// Failed candidates allowed in one segment. Cost.
    pub(crate) const TRIES_PER_SEGMENT: usize = 2;
}

/// Cells, and the runs on disk that hold them.
pub(super) mod cells {
    /// Up to so many seconds of references, every row of descriptors, activity and gists is
    /// searched. Beyond, that takes longer than decoding a small query.
    pub(crate) const EXACT_SECONDS: usize = 12 * 3600;
    /// The most footage on a shortlist: two films. Cost.
    pub(crate) const SHORTLIST_SECONDS: usize = 4 * 3600;
    /// A cell has from so many rows to twice as many, on average: a page or two.
    pub(crate) const ROWS_PER_CELL: usize = 96;
    /// Later values of a vector are too small for their signs to survive an edit.
    pub(crate) const MOST_DEPTH: u32 = 24;
    /// The most pages that are read of one cell in one run. Cost.
    pub(crate) const MOST_PAGES: u64 = 4;
    /// Less footage is filed in memory when it is searched, which takes about 20 ms.
    pub(crate) const LEAST_FILED_SECONDS: usize = 2 * 3600;
    /// Footage that is sorted in memory for one new run: about 100 MB of rows.
    pub(crate) const FILED_AT_ONCE_SECONDS: usize = 40 * 3600;
    /// A run is this many times as large as all smaller ones together. So 10,000 hours are in five
    /// runs at most, and a row is copied about four times in each.
    pub(crate) const RUN_RATIO: u64 = 7;
    /// A run is rewritten once one of so many of its references has left, as a shard is.
    pub(crate) const WASTE_ONE_IN: usize = 5;
}
