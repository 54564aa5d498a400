//! The tuned constants of verifying sound. Levels are in decibels, and slices are twentieths of a
//! second. The bar was set on the recordings that `docs/sound.md` names, and the rest by reasoning.

// Texture

/// What is steady over so many slices on each side is taken away.
pub(crate) const STEADY_REACH: usize = 6;
/// What is smooth over so many bands on each side is taken away.
pub(crate) const SMOOTH_REACH: usize = 5;
/// Detail further below the loudest than this is left out.
pub(crate) const DEPTH: f32 = 45.0;
/// So is all below this level, which counts as silence.
pub(crate) const SILENCE: f32 = 18.0;
/// Detail of this height counts for half of the most that any can.
pub(crate) const HALF_DETAIL: f32 = 6.0;

// Comparing

/// A zone's gain is the excess of the query that this share of its slices stay under.
pub(crate) const GAIN_QUANTILE: f32 = 0.2;
/// A zone's gain exceeds that of this share of all zones by no more than the second number. Beyond
/// that, it is other sound that never stops.
pub(crate) const MOST_BOOST: (f32, f32) = (0.3, 8.0);
/// Where the query is this much louder than the gain explains, it counts for half.
pub(crate) const HALF_COVER: f32 = 4.0;
/// A passage is called covered if less than this share of the reference's detail counts.
pub(crate) const COVERED_BELOW: f32 = 0.75;
/// It is called filtered if its zones' gains span this much.
pub(crate) const FILTERED_FROM: f32 = 9.0;

// Fitting

/// The first steps of the climb: in octaves, in seconds, and in seconds gained over the whole stretch.
pub(crate) const FIT_STEPS: [f64; 3] = [0.008, 0.025, 0.08];
/// The shares of those steps that are tried in turn.
pub(crate) const FIT_SCALES: [f64; 4] = [1.0, 1.0, 0.5, 0.25];
/// A simpler edit is preferred if it reaches this share of the best correlation.
pub(crate) const SIMPLER_SHARE: f32 = 0.97;
/// A candidate is fitted on at least so many seconds.
pub(crate) const LEAST_FIT_SECONDS: f64 = 2.0;
/// Seconds on each side of a stretch, within which fitting may move it.
pub(crate) const FIT_MARGIN: f64 = 0.7;
/// A fit that correlates less is not followed.
pub(crate) const LEAST_FIT: f32 = 0.22;

// Following

/// The seconds before a step from which its gains and its drift are judged.
pub(crate) const CONTEXT_SECONDS: usize = 4;
/// A slice belongs to a passage if it reaches this share of its recent correlation, and the second number.
pub(crate) const SLICE_BAR: (f32, f32) = (0.5, 0.15);
/// What each slice costs, so that silence does not lengthen a passage.
pub(crate) const SLICE_TOLL: f32 = 0.01;
/// What the earlier seconds count in the recent correlation, for each second since.
pub(crate) const RECENT_DECAY: f32 = 0.8;
/// A passage ends once the slices since its best end have cost this much, or lasted so many seconds.
pub(crate) const PATIENCE: (f32, usize) = (25.0, 8);
/// A step may move the line by this many seconds, and its speed by that over the second number.
pub(crate) const NUDGE: (f64, f64) = (0.012, 8.0);
/// A passage keeps this many pieces. Cost.
pub(crate) const MOST_PIECES: usize = 400;

// The score

/// The correlation that scores a half is the first number, and the second over the length in
/// seconds. One voice saying one word twice reaches 0.55 for 1.5 s, and one band 0.35 for 5 s.
pub(crate) const BAR: (f32, f32) = (0.2, 1.1);
/// A second with less detail than this counts for that share of a second. Most have twice as much.
pub(crate) const MASS_OF_A_SECOND: f32 = 45.0;

// The search

/// Candidates are verified once in so many seconds. Cost.
pub(crate) const VERIFIED_EVERY: usize = 2;
/// So many may then fail before the rest are dropped. Cost.
pub(crate) const MOST_FAILURES: usize = 8;
/// Seconds of the query that are kept: how far back a passage is followed when first noticed. Cost.
pub(crate) const LOOK_BACK: usize = 30;
/// A passage gives way to a better one that holds this share of it.
pub(crate) const RIVAL_SHARE: f64 = 0.7;
/// A candidate within this many seconds of a known passage's line is that passage.
pub(crate) const SAME_LINE: f64 = 0.15;
/// An index with up to ten hours of sound is searched for it even if only copies of the picture are
/// wanted, since it can point to them. Cost: a second of sound reads thousands of pages.
pub(crate) const SEARCHED_UNASKED_SECONDS: usize = 36_000;

// Joining with the picture

/// The sound points the picture to one instant in so many seconds, to be fitted on so many ticks
/// on each side. Cost.
pub(crate) const NOMINATED_EVERY: usize = 3;
pub(crate) const NOMINATED_REACH: usize = 12;
/// A passage belongs with a copy of the picture if they share so many seconds...
pub(crate) const LEAST_SHARED: f64 = 1.0;
/// ...and their lines are no further apart than this.
pub(crate) const IN_STEP: f64 = 1.0;
/// What is left of a passage beside such a copy is reported if it lasts so many seconds.
pub(crate) const LEAST_REMAINDER: f64 = 3.0;
/// A still copy is moved to its sound's time if so many instants there show the same picture, within
/// so many grey levels.
pub(crate) const SETTLED_INSTANTS: u32 = 9;
pub(crate) const SAME_STILL: f32 = 3.0;
/// The seconds of a query's sound that are kept, to be compared with a copy of the picture: 5 MB. Cost.
pub(crate) const REMEMBERED_SECONDS: usize = 7200;
/// Such a copy is compared in windows of about so many seconds, and at most so many of them. Cost.
pub(crate) const WINDOW_SECONDS: f64 = 3.0;
pub(crate) const MOST_WINDOWS: usize = 100;
/// Its sound may be early or late by so many steps of so many seconds.
pub(crate) const MOST_LAG_STEPS: i32 = 10;
pub(crate) const LAG_STEP: f64 = 0.05;
/// Its pitch may be off by so many steps of so many octaves, which is tried in so many windows.
pub(crate) const MOST_PITCH_STEPS: i32 = 12;
pub(crate) const PITCH_STEP: f64 = 0.022;
pub(crate) const MOST_PITCH_SEARCHES: usize = 2;
/// A window agrees from this correlation.
pub(crate) const WINDOW_AGREES: f32 = 0.3;
/// With less detail than this in all, two sounds are too plain to be called different.
pub(crate) const LEAST_MASS_OF_OTHER: f32 = 100.0;
