//! The tuned constants of following an alignment to the ends of the copy.

use std::ops::RangeInclusive;

// The seed

/// Ticks on each side among which the seed is chosen. They fit in the shortest copy sought.
pub(crate) const SEED_REACH: usize = 12;
/// Pictures that agree less than this, even where they agree best, seed nothing. Trial.
pub(crate) const LEAST_PICTURE: f32 = 0.3;
/// One pair of pictures that agrees this well is a seed, even if nothing straight fits around it. Trial.
pub(crate) const CLOSE_INSTANT: f32 = 0.6;
/// A block that correlates this well has a say in the ratio of contrasts. Trial.
pub(crate) const GAIN_FROM: f32 = 0.6;
/// No edit that leaves a picture watchable changes its contrast more than tenfold.
pub(crate) const GAINS: (f32, f32) = (0.1, 10.0);
/// A block adds to the shared part if it agrees more than this. Trial.
pub(crate) const SHARED_FROM: f32 = 0.3;
/// What any block adds to it: just enough to keep blank blocks in.
pub(crate) const BLANK_BLOCK_BONUS: f32 = 0.01;
/// The shared part replaces the whole only if it agrees this much better. Trial.
pub(crate) const SHARED_MARGIN: f32 = 0.22;
/// Pictures whose light and dark correlate this well show one scene, and all of it must agree.
/// Otherwise a sky alone would match another flight over the same sea. Trial.
pub(crate) const SAME_SCENE: f32 = 0.9;
/// A smaller share of the reference's frame could be a logo or a ticker that videos share. Trial.
pub(crate) const LEAST_SHARED_AREA: f32 = 0.14;
/// The same if it fills the query's frame: a little under a third each way.
pub(crate) const LEAST_CLOSE_UP_AREA: f32 = 0.075;
/// The detail that may be left out of a whole picture, as a share of what is kept. Trial.
pub(crate) const MOST_LEFT_OUT: f32 = 0.15;

// A steady pan or zoom

/// A geometry that moves no landmark by this share of the frame, half a cell, is no crop.
pub(crate) const LEAST_CAMERA_CROP: f64 = 0.015;
/// Ticks compared on each side of the seed: few, so that they stay inside the reference when shifted.
pub(crate) const CAMERA_REACH: usize = 6;
/// The timing is shifted by so many ticks at a time, which refinement can follow in a brisk pan.
pub(crate) const CAMERA_STEP_TICKS: f64 = 3.0;
/// It is shifted so many times: far enough for anything else that moves to fall out of step.
pub(crate) const CAMERA_STEPS: usize = 4;
/// Each fit also starts this share of the frame further along the crop, and back: a third of a cell.
pub(crate) const CAMERA_NUDGE: f64 = 0.01;
/// The movement is steady if every shifted timing keeps this share of the likeness. Trial.
pub(crate) const STEADY_SHARE: f32 = 0.9;
/// The crop may be so many times as far as the camera went meanwhile: half a minute's worth.
pub(crate) const MOST_CAMERA_PATHS: f64 = 25.0;
/// The cosine between the crop and the camera's path from which they are one direction. Trial.
pub(crate) const ALONG_THE_PATH: f64 = 0.95;
/// A picture whose sides are scaled by no more than this is not scaled. Trial.
pub(crate) const UNSCALED: RangeInclusive<f64> = 0.85..=1.18;
/// It is shifted if the two frames overlap by less: further than stabilising moves it. Trial.
pub(crate) const MOST_SHIFTED_OVERLAP: f64 = 0.72;
/// The share of the likeness, and the cosine, that are then enough. Trial.
pub(crate) const BUMPY_PATH: (f32, f64) = (0.5, 0.8);

// Credit

/// Credit that may be lost before giving up: about half a second of another picture.
pub(crate) const PATIENCE: f32 = 6.0;
/// Ticks that may pass without a new peak. Trial.
pub(crate) const MOST_DOUBTFUL_TICKS: usize = 80;
/// A tick earns credit from this share of the copy's usual agreement of pictures. Trial.
pub(crate) const PICTURE_SHARE: f32 = 0.55;
/// The same for changes. Trial.
pub(crate) const CHANGE_SHARE: f32 = 0.4;
/// A picture that agrees earns little, as another take in the same studio agrees too. Trial.
pub(crate) const MOST_PICTURE_CREDIT: f32 = 0.06;
/// What a change earns that agrees as well as is usual. Trial.
pub(crate) const MOST_CHANGE_CREDIT: f32 = 0.8;
/// What a tick earns that is blank on both sides: just enough to take in the black before a fade.
pub(crate) const BLANK_CREDIT: f32 = 0.005;
/// The usual agreement of pictures is held in this range. Trial.
pub(crate) const PICTURE_LEVELS: (f32, f32) = (0.45, 0.85);
/// The same for changes. Trial.
pub(crate) const CHANGE_LEVELS: (f32, f32) = (0.55, 0.8);
/// The usual agreements follow each tick by this share, so they remember about two seconds.
pub(crate) const LEVEL_RATE: f32 = 0.05;
/// Credit lost beyond an end that shows that the changes no longer agree: about one tick's.
pub(crate) const LOST_CREDIT: f32 = 1.0;

// Corrections

/// Ticks between corrections. Cost.
pub(crate) const STRIDE: usize = 10;
/// Ticks by which a copy may run past the reference's ends: half a tick, and the timing's error.
pub(crate) const OVERRUN: f64 = 0.8;
/// The speeds that are searched, forwards or backwards.
pub(crate) const SEARCHED_SPEEDS: RangeInclusive<f64> = 0.25..=4.0;
/// The speed to which corrections may lead: a quarter beyond those.
pub(crate) const FASTEST: f64 = 5.0;
/// The geometry is fitted again when pictures agree less than this. Cost.
pub(crate) const REFIT_BELOW: f32 = 0.85;
/// The new geometry is kept if it gains so much likeness. Trial.
pub(crate) const REFIT_GAIN: f32 = 0.025;
/// Gauss-Newton steps for it. Cost.
pub(crate) const REFIT_STEPS: usize = 3;

// Stretches

/// Matching instants kept for the report's plot. Beyond this, every other one is dropped.
pub(crate) const MOST_INSTANTS: usize = 256;
/// The least seconds between them at first, which keeps every other tick.
pub(crate) const FIRST_SPACING: f64 = 0.15;
/// Seconds by which thinning may move the path: less than the step of a correction.
pub(crate) const THINNING_ERROR: f64 = 0.05;
/// The ends of a shorter stretch are too close to give its speed. Trial.
pub(crate) const LEAST_SLOPE_TICKS: f64 = 20.0;
/// A stretch is at the reference's speed if its ends are off by fewer ticks: their own error.
pub(crate) const PLAIN_SPEED_TICKS: f64 = 1.5;
/// Or if its speed is off by less than this: twice the step from 29.97 to 30 frames a second.
pub(crate) const PLAIN_SPEED_SHARE: f64 = 0.002;
/// A stretch that scores this much is tried again: from its best point, or with other freedom. Cost.
pub(crate) const LEAST_PROMISE: f64 = 0.2;
/// That point is the middle of the best run of so many instants, about two seconds.
pub(crate) const BEST_INSTANTS: usize = 11;
/// Two stretches on one line are one copy across a gap of so many ticks, such as a flash. Trial.
pub(crate) const BRIDGED_TICKS: usize = 20;
/// Long stretches bridge a gap that is shorter than they are by this factor. Trial.
pub(crate) const TICKS_PER_BRIDGED: usize = 10;
/// No longer gap is bridged. Trial.
pub(crate) const MOST_BRIDGED_TICKS: usize = 100;
/// Ticks by which two stretches on one line may be out of step. Trial.
pub(crate) const IN_STEP: f64 = 2.5;
/// What each tick of a gap adds to that, for the error of their speeds. Trial.
pub(crate) const DRIFT_PER_TICK: f64 = 0.03;
/// One passage goes on across a jump of so many ticks: a little back, as in a stutter, or onwards
/// over a pause that was cut out. Further apart, two excerpts are two copies.
pub(crate) const JUMPS: RangeInclusive<f64> = -20.0..=50.0;
/// The ticks that may be missed, or followed twice, at such a jump. Trial.
pub(crate) const JUMP_SLACK: usize = 5;
/// Two still stretches are one if their times in the reference lie within twice this many ticks. Trial.
pub(crate) const STILL_MARGIN: f64 = 30.0;
/// A stretch is dropped beside one in its place that has this many times its merit. Cost.
pub(crate) const FAR_BETTER: f32 = 2.0;
/// Two copies are in one place of the query's frame if they overlap by this share. Trial.
pub(crate) const SAME_PLACE: f64 = 0.1;

// Naming the edits

/// A smaller tilt is within the fit's error.
pub(crate) const LEAST_TILT_DEGREES: f64 = 1.0;
/// A side this close to the frame's, half a cell, is within the fit's error.
pub(crate) const FLUSH: f64 = 0.015;
/// The framing moves if it is off by this share of the query's frame for a quarter of the time.
pub(crate) const LEAST_MOVEMENT: f32 = 0.015;
