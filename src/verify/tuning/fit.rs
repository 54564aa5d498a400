//! The tuned constants of fitting a geometry and a timeline to a candidate.

use super::compare::COARSE;

// The likeness that each step must reach. Trial: each is well below that of the hardest copies.

/// Of two segments' mean pictures.
pub(crate) const LEAST_SEGMENT_LIKENESS: f32 = 0.42;
/// Of the best crop of them. Higher, as the best of many fits better by chance.
pub(crate) const LEAST_CROP_LIKENESS: f32 = 0.56;
/// Of a window's coarse pictures.
pub(crate) const LEAST_COARSE_LIKENESS: f32 = 0.36;
/// Of its fine pictures.
pub(crate) const LEAST_FINE_LIKENESS: f32 = 0.25;

// The window

/// Ticks on each side when an alignment is fitted again from its best point. Trial.
pub(crate) const REFIT_REACH: usize = 15;
/// An end is inside the copy if it has this share of the middle's agreement. Trial.
pub(crate) const INSIDE_SHARE: f32 = 0.45;
/// Ticks cut off an end at a time. Cost.
pub(crate) const TRIM_STEP: usize = 2;
/// No window is trimmed to less: half of the shortest copy sought.
pub(crate) const LEAST_WINDOW_TICKS: usize = 12;

// Judging a geometry

/// Pictures taken from a window. Cost.
pub(crate) const PAIRS_PER_WINDOW: usize = 8;
/// The share of the unchanging picture that is removed, so that change leads where there is any. Trial.
pub(crate) const STILL_PART_REMOVED: f32 = 0.65;
/// The variance that the miniatures' error alone leaves in a block.
pub(crate) const NOISE_FLOOR: f32 = 0.15;
/// The share of blocks counted as disagreeing, so that a sliver cannot win by agreeing alone. Trial.
pub(crate) const DOUBT: f32 = 0.1;
/// A plainer geometry is preferred if it loses less likeness than this. Trial.
pub(crate) const PLAINNESS_BONUS: f32 = 0.012;
/// A geometry is cut to an inset, or leaves one out, only if that gains this much likeness. Trial.
pub(crate) const INSET_HANDICAP: f32 = 0.04;
/// The largest cover. What is left around a larger one could be a frame that programmes share. Trial.
pub(crate) const MOST_COVER_AREA: f64 = 0.4;
/// An inset with more likeness is a part of the scene, such as a window. Trial.
pub(crate) const MOST_COVER_LIKENESS: f32 = 0.2;
/// A cover excuses only a fit that is this good everywhere else. Trial.
pub(crate) const LEAST_UNCOVERED_LIKENESS: f32 = 0.5;

// Refining a geometry

/// Gauss-Newton steps. Cost.
pub(crate) const MOST_STEPS: usize = 10;
/// A step that gains less likeness than this is the last. Cost.
pub(crate) const LEAST_STEP_GAIN: f32 = 0.008;
/// A start is refined only if it has this share of the best start's likeness. Cost.
pub(crate) const RIVAL_SHARE: f32 = 0.7;
/// The most starts that are refined. Cost.
pub(crate) const MOST_RIVALS: usize = 2;
/// The weight in a step that is left to a block that does not correlate. Trial.
pub(crate) const LEAST_BLOCK_WEIGHT: f32 = 0.15;
/// 1, and the share of a block's variance that is taken to remain at a perfect fit. Trial.
pub(crate) const TEMPERED_VARIANCE: f32 = 1.3;
/// The damping of shifts. Trial.
pub(crate) const SHIFT_DAMPING: f32 = 2e-3;
/// The damping of the other parameters. Trial.
pub(crate) const DAMPING: f32 = 1e-3;
/// A step is lengthened as the likeness falls, down to this likeness. Trial.
pub(crate) const LEAST_STEP_LIKENESS: f32 = 0.55;

// Starts for the geometry

/// Starts kept of each kind. Cost.
pub(crate) const KEPT_STARTS: usize = 2;
/// Shapes that differ by less are one shape: refinement bridges it.
pub(crate) const SAME_SHAPE: f64 = 0.04;
/// A window is boiled down to its mean and its slowest changes, so many pictures in all. Cost.
pub(crate) const LAYERS: usize = 3;
/// Shares of the picture that a zoom keeps, close enough for refinement to bridge.
pub(crate) const ZOOMS: [f64; 6] = [1.0, 0.88, 0.77, 0.67, 0.58, 0.5];
/// A crop keeps at least this share of the reference: a little less than a zoom to half.
pub(crate) const LEAST_CROP_AREA: f64 = 0.2;
/// Positions tried along each side, enough for a cut from 16:9 to 9:16.
pub(crate) const SHIFTS: usize = 12;
/// The narrowest crop that those positions cover, in cells.
pub(crate) const LEAST_CROP_CELLS: usize = COARSE + 1 - SHIFTS;
/// A crop's correlation is ranked by this power of its area, as chance fits small ones better. Trial.
pub(crate) const CROP_AREA_POWER: f32 = 0.3;

// One instant

/// The agreement that one pair must reach: coarse, fine, and at the best instant. Trial.
pub(crate) const INSTANT_AGREEMENTS: [f32; 3] = [0.4, 0.35, 0.42];
/// A candidate with so many votes is no chance, and may be half covered. It needs this share of
/// those agreements. Trial.
pub(crate) const WELL_BACKED: (f32, f32) = (4.0, 0.6);
/// Ticks tried on each side of a candidate's: to the middle of the next segment.
pub(crate) const INSTANT_REACH: i32 = 10;

// Timing

/// Query ticks compared on each side of the candidate's. They fit in the shortest copy sought.
pub(crate) const TIMING_REACH: usize = 12;
/// Ticks by which a candidate that only names a segment may be off: a little over a segment.
pub(crate) const SLACK: i32 = 12;
/// Speeds are 7% apart, so a window's ends are off by less than half a tick.
pub(crate) const SPEEDS_PER_DOUBLING: u32 = 10;
/// Speeds from a quarter to four times are tried, forwards and backwards.
pub(crate) const SPEED_DOUBLINGS: u32 = 2;
/// Most copies keep their speed, so the fit at another is multiplied by this, and twice if it is
/// backwards, or beyond a half or double. Trial.
pub(crate) const SPEED_HANDICAP: f32 = 0.97;
/// The same on fine pictures. Trial.
pub(crate) const FINE_SPEED_HANDICAP: f32 = 0.95;
/// The picture's weight in a timing, where the change's is 1. Trial.
pub(crate) const PICTURE_WEIGHT: f32 = 0.4;
/// The variance that is not amplified when a picture is scaled to unit length. Trial.
pub(crate) const TIMING_NOISE: f32 = 0.1;
/// Blocks of each tick counted as disagreeing, so that a tick with little to compare counts little. Trial.
pub(crate) const DOUBTED_BLOCKS: f32 = 2.0;
/// Steps in ticks, of the offset and of a window's ends, when only the offset is settled. Trial.
pub(crate) const OFFSET_MOVES: [[f64; 2]; 1] = [[0.35, 0.0]];
/// The same when the speed is settled too: long steps, then short ones. Trial.
pub(crate) const SPEED_MOVES: [[f64; 2]; 4] = [[0.7, 0.0], [0.0, 0.7], [0.3, 0.0], [0.0, 0.3]];
/// A move must gain this share, or quiet footage would drift on its noise. Trial.
pub(crate) const LEAST_MOVE_GAIN: f32 = 0.004;
/// The most steps of one kind. Cost.
pub(crate) const MOST_MOVES: usize = 6;

// Tone

/// A tone explains at least this share of the variance of the query's grey levels. Trial.
pub(crate) const LEAST_TONE_EXPLAINED: f32 = 0.6;
/// It is taken as straight if a straight line explains this share of what a curve does. Trial.
pub(crate) const STRAIGHT_TONE: f32 = 0.75;
