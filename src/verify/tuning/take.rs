//! The tuned constants of telling a copy from another take. Exactness is Fisher's z.
//!
//! The terms of the bar come from a logistic regression on true copies and other takes, and were
//! then rounded and moved towards caution. `docs/accuracy.md` names that footage.

// Exactness

/// The variance from which a smoothed block's change is judged. Trial.
pub(crate) const MOVEMENT_FLOOR: f32 = 1.2;
/// How that rises with the miniature's noise: to eight times what smoothing leaves of it. Trial.
pub(crate) const MOVEMENT_FLOOR_PER_NOISE: f32 = 2.4;
/// A closer correlation is within the miniatures' own error.
pub(crate) const MOST_EXACT: f32 = 0.997;
/// With fewer moving blocks in all its ticks, a stretch is not judged by its exactness. Trial.
pub(crate) const LEAST_MOVING_BLOCKS: f32 = 5.0;

// The bar

/// A take's best stretch is the more exact the shorter it is: this, over the root of its ticks.
pub(crate) const LUCK: f32 = 8.0;
/// A longer stretch lowers the bar no further, as some takes keep in step for long. The second
/// holds if the clock is the reference's own, which a redrawn copy keeps and a take hardly does.
pub(crate) const MOST_LUCKY_TICKS: [usize; 2] = [60, 90];
/// It is if it strays by fewer ticks: the step of a correction.
pub(crate) const STEADY_WANDER: f32 = 0.35;
/// Taken off the sum of the terms, which puts it between the takes and the copies.
pub(crate) const BAR_OFFSET: f32 = 0.2;
/// The share by which a speed may be off and still count as the reference's. Trial.
pub(crate) const PLAIN_SPEED: f32 = 0.025;
/// Or if it moves a brief stretch's end by fewer ticks, which is the error of placing that.
pub(crate) const PLAIN_TICKS: f32 = 0.6;
/// Added at any other speed.
pub(crate) const RETIMED: f32 = 0.25;
/// Added for each tick by which the clock typically strays from a straight line.
pub(crate) const PER_TICK_OF_WANDER: f32 = 0.3;
/// Added again at another speed, if they are framed alike. An editor changes the speed evenly, while
/// a robot on another try only follows the same path. Trial.
pub(crate) const PER_TICK_IF_RETIMED: f32 = 0.3;
/// More counts as this much, so that a long copy with dropped frames stays within reach.
pub(crate) const MOST_WANDER: f32 = 2.5;
/// Added if the time of every tick was fitted on its own, and in proportion for fewer. Trial.
pub(crate) const IF_ALL_RETIMED: f32 = 0.3;
/// The same for the geometry. Trial.
pub(crate) const IF_ALL_MOVED: f32 = 0.25;
/// Added if they are framed alike while both the geometry and the time are changed. Trial.
pub(crate) const ANOTHER_RIDE: f32 = 0.45;
/// Either counts as changed from this share of the ticks. Trial.
pub(crate) const RIDE_SHARE: f32 = 0.25;
/// A clock that strays further has been edited, or is that of a take which is far from exact. Trial.
pub(crate) const EDITED_WANDER: f32 = 2.0;
/// It adds this, in place of all terms for the clock and the pictures. Trial.
pub(crate) const EDITED_CLOCK: f32 = 0.9;
/// The share of the luck that is taken off for each end at a cut. Trial.
pub(crate) const LUCK_PER_CUT: f32 = 0.12;
/// Added if the two drift apart at an end.
pub(crate) const DRIFTS_APART: f32 = 0.85;
/// Added if they are framed alike.
pub(crate) const FRAMED_ALIKE: f32 = 0.15;
/// They are if the shared picture fills this share of both frames, upright. Trial.
pub(crate) const ALIKE_AREA: f64 = 0.8;
/// Pictures that are more exact than this raise the bar. Most plain recodes are.
pub(crate) const FAITHFUL_FROM: f32 = 2.4;
/// They raise it by this share of the excess.
pub(crate) const PER_FAITHFULNESS: f32 = 0.4;
/// The best moving blocks are this share of all. Trial.
pub(crate) const BEST_SHARE: f32 = 0.2;
/// They count only with so many moving blocks in all ticks. Of a few, a take has exact ones too. Trial.
pub(crate) const LEAST_SPARED_BLOCKS: f32 = 60.0;
/// They lower the bar by as much as they exceed a take's luck by more than this.
pub(crate) const SPARED_FROM: f32 = 0.9;
/// They lower it by no more than this.
pub(crate) const MOST_SPARED: f32 = 0.4;
/// A margin over the bar of this much allows a score of 0.73, and one of three times as much 0.95.
pub(crate) const MARGIN_SCALE: f32 = 0.12;

// Shots

/// A shot may be another take if, however long it were, it could score no more than this. Trial.
pub(crate) const TAKE_CEILING: f32 = 0.4;
/// It is one if the shots beside it are this much more exact. Trial.
pub(crate) const FAR_LESS_EXACT: f32 = 0.6;
/// Or this much, if it fails alone and needs its time changed. Trial.
pub(crate) const LESS_EXACT_IF_RETIMED: f32 = 0.3;
/// A cut between shots changes the picture by this many grey levels in both videos. Trial.
pub(crate) const SHOT_STEP: f32 = 12.0;

// Ends

/// A cut this many ticks inside a stretch's end explains that end: the error of placing it.
pub(crate) const CUT_INSIDE: usize = 4;
/// The same outside it.
pub(crate) const CUT_OUTSIDE: usize = 5;
/// The usual step between ticks is taken from so many on each side of the end. Trial.
pub(crate) const USUAL_STEP_TICKS: usize = 12;
/// A cut is a step of this many times the usual one. Trial.
pub(crate) const CUT_RATIO: f32 = 1.5;
/// Grey levels added to the usual step first, so that a twitch in a still scene is no cut. Trial.
pub(crate) const LEAST_STEP: f32 = 3.0;
/// Pictures that agree less than this just past the end show that there was a cut. Trial.
pub(crate) const UNRELATED: f32 = 0.25;

// The map in the report

/// The variance from which a smoothed block shows something: two grey levels.
pub(crate) const DETAIL_FLOOR: f32 = 4.0;
/// A block is marked only if it shows something for this share of the time.
pub(crate) const SEEN_SHARE: f32 = 0.1;
/// It agrees exactly from this mean correlation, which plain recodes reach.
pub(crate) const EXACT_PICTURE: f32 = 0.9;
/// It differs below this one. Trial.
pub(crate) const DIFFERING_PICTURE: f32 = 0.7;
/// It also differs if its changes correlate less than this. Trial.
pub(crate) const DIFFERING_CHANGE: f32 = 0.4;
