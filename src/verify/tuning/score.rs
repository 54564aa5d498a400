//! The tuned constants of scoring. `docs/accuracy.md` explains the measure.

use super::compare::PICTURE_FLOOR;

// Moving footage

/// A tick with this many blocks to agree on counts half. Trial.
pub(crate) const HALF_TICK_BLOCKS: f32 = 1.5;
/// Blocks of a tick that do not count if its time was fitted on its own, and if its geometry was. Trial.
pub(crate) const FITTED_BLOCKS: [f32; 2] = [1.5, 2.5];
/// The z-score that scores a half. Trial.
pub(crate) const HALF_SCORE_Z: f32 = 4.0;
/// A piece whose changes agree this well may be joined to another across a jump. Trial.
pub(crate) const CLOSE_PIECE: f32 = 0.6;
/// A tick is at another speed if that is off by more: over one step of those searched.
pub(crate) const OFF_SPEED: f64 = 0.1;
/// A long stretch counts as so many ticks at most: a faint likeness stays faint however it lasts. Trial.
pub(crate) const MOST_TICKS: f32 = 80.0;
/// A closer agreement counts as no better, so that a single shared cut never reaches a half.
pub(crate) const MOST_CORRELATION: f32 = 0.97;
/// A briefer stretch is discounted in proportion: some geometry fits any cut or flash. Trial.
pub(crate) const BRIEF_TICKS: f32 = 20.0;
/// The same if the query cuts to unrelated footage at both ends: the shortest piece sought.
pub(crate) const BRIEF_TICKS_IF_CUT: f32 = 12.0;
/// A slower tick is in a pause, and its change proves nothing. The slowest speed sought is 0.25.
pub(crate) const PAUSED: f64 = 0.18;
/// A tick at another speed counts at least this much. Trial.
pub(crate) const LEAST_SPEED_SHARE: f32 = 0.5;
/// A stretch of so many ticks or between two cuts, that scores this much against unrelated footage,
/// is judged by its exact blocks if the bar for takes allows it this score. Trial.
pub(crate) const FAR_ABOVE_TAKES: (usize, f64, f32) = (45, 0.2, 0.72);
/// If it is shorter, its pictures must also agree this well. Matches by chance reach 0.7.
pub(crate) const LEAST_BRIEF_PICTURE: f32 = 0.82;
/// Ticks discounted where the scene goes on around the stretch. Of two takes in one studio, the
/// search picks the luckiest second. Trial.
pub(crate) const LUCKY_TICKS: f32 = 6.0;
/// A stretch this long that scores less than this is not followed further. Cost.
pub(crate) const HOPELESS: (usize, f64) = (40, 0.07);
/// The picture's weight when rival alignments are ranked: enough to rank still ones.
pub(crate) const PICTURE_MERIT: f32 = 0.1;

/// Scores that may fall on the other side of the threshold when a file is searched in place of its
/// miniatures. They include those of all still copies. Trial.
pub(crate) const DOUBTFUL_SCORES: std::ops::Range<f64> = 0.25..0.8;

// Still footage

/// The variance from which a change is movement, and not the pulse of a codec's key frames. Trial.
pub(crate) const MOVEMENT_FLOOR: f32 = 1.5;
/// With less movement than a cut makes, a copy is still.
pub(crate) const LEAST_MOVING_TICKS: f32 = 2.0;
/// What identical pictures score. It is modest, as a still scene may recur.
pub(crate) const BEST_STILL_SCORE: f32 = 0.7;
/// A still copy lasts at least half a second.
pub(crate) const LEAST_STILL_TICKS: usize = 5;
/// At another speed it lasts so many ticks. Trial.
pub(crate) const LEAST_RETIMED_STILL_TICKS: usize = 40;
/// The variance from which a block has clear detail. Trial.
pub(crate) const CLEAR_FLOOR: f32 = 4.0 * PICTURE_FLOOR;
/// A block that correlates less than this differs. Trial.
pub(crate) const IDENTICAL: f32 = 0.9;
/// Where both sides change, but agree less than this, identical pictures prove nothing. Trial.
pub(crate) const LEAST_STILL_CHANGE: f32 = 0.35;
/// The same where they plainly move. Two takes of a small, swaying figure reach 0.55.
pub(crate) const LEAST_STILL_MOVEMENT: f32 = 0.6;
/// Change that only one side shows counts from this many times the miniature's noise. Trial.
pub(crate) const UNMATCHED_PER_NOISE: f32 = 4.0;
/// It does not count in a tick whose change is this exact otherwise, as at a new slide. Trial.
pub(crate) const EXACT_TICK: f32 = 2.0;
/// Identical pictures prove nothing if so many ticks have such change: more than two cuts make.
pub(crate) const MOST_UNMATCHED_TICKS: f32 = 7.0;
/// A long stretch is allowed this share of its ticks besides, for a coarse codec's key frames. Trial.
pub(crate) const UNMATCHED_SHARE: f32 = 0.05;

// Still images

/// The z-score of fine detail that scores a half. Unrelated pictures reach 1.5.
pub(crate) const HALF_SCORE_FINE_Z: f32 = 2.2;
/// The exactness of an image's blocks, times the fourth root of their number, that scores a half.
/// Unrelated pictures reach 4.3.
pub(crate) const HALF_SCORE_IMAGE_Z: f32 = 4.8;
/// What the agreement of its finest detail adds to that exactness. Trial.
pub(crate) const FINE_IMAGE_WEIGHT: f32 = 1.5;
/// Fewer blocks are exact by chance. Trial.
pub(crate) const LEAST_IMAGE_BLOCKS: f32 = 14.0;
/// A block of an image that correlates less than this shows something else, and so many such
/// blocks halve its score. Trial.
pub(crate) const CONFLICTING: (f32, f32) = (0.6, 1.5);
