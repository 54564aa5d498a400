//! The tuned constants of a session: what is kept, searched and tried.

/// Segments kept behind those being searched: how far back a copy is followed when first noticed. Cost.
pub(crate) const LOOK_BACK: usize = 25;
/// Segments of a file that are searched together. Cost: one glance for each is cheaper than
/// indexing them.
pub(crate) const FILE_BATCH: usize = 16;
/// Segments for which a stream's copy is held back after its end: twice the gap that is bridged.
pub(crate) const LIVE_HOLD: usize = 4;
/// Segments by which a passage of sound may be noticed after its start.
pub(crate) const SOUND_DELAY: usize = 6;
/// A reference's decoded segments that are kept: enough for the longest window at double speed.
pub(crate) const CACHED_SEGMENTS: usize = 14;

/// Neighbours of each search at first, as in the Snake Table paper.
pub(crate) const NEIGHBOURS: usize = 5;
/// When a reference is confirmed, its stretch is searched again this many times as deep, until no
/// more are. So a clip is reported for every reference that holds it. Cost.
pub(crate) const DEEPENING: usize = 4;
/// Segments of that stretch that are searched again: as many as EK3 spans.
pub(crate) const DEEPENED_SEGMENTS: usize = 3;
/// Tries that a confirmed candidate earns for its segment. Cost.
pub(crate) const REWARD: usize = 3;

/// Segments in a glance at a reference: enough for a copy to score as one.
pub(crate) const GLANCE_SEGMENTS: usize = 5;
/// Where one segment stands for its batch, each source has so many tries, and those that it earns. Cost.
pub(crate) const SAMPLE_TRIES: usize = 1;
/// The same in a shortlist, where chance always has a candidate and a copy has the strongest. Cost.
pub(crate) const SHORTLIST_TRIES: usize = 3;

/// A candidate within this many ticks of a like one that failed is not tried: half a window.
pub(crate) const RETRY_AFTER: f64 = 12.0;
/// Ticks by which the timelines of like candidates differ, if their source knows the time. Trial.
pub(crate) const EXACT_SLACK: f64 = 2.0;
/// The same if it only names a segment: the offsets that fitting tries.
pub(crate) const SEGMENT_SLACK: f64 = 12.0;
/// The share by which their speeds differ: a little over one step of those searched.
pub(crate) const LIKE_SPEED: f64 = 0.12;
/// The share by which their boxes in the query overlap. Trial.
pub(crate) const LIKE_PLACE: f64 = 0.7;
/// Changes that agree this well leave no room for a better alignment of the same stretch. Trial.
/// The second holds against parts, which are dearer to follow.
pub(crate) const BEYOND_DOUBT: [f32; 2] = [0.85, 0.7];
/// Where so many stretches of one reference have bent in vain, no more of its parts are tried. Cost.
pub(crate) const MOST_VAIN_BENDS: usize = 3;
