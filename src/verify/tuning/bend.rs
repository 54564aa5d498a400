//! The tuned constants of alignments that bend.

// Choosing between a straight stride and a bent one

/// A tick whose pictures agree this well has little to gain from a bend. Cost.
pub(crate) const CLOSE_PICTURE: f32 = 0.85;
/// The same for its changes, of which one block may disagree besides. Cost.
pub(crate) const CLOSE_CHANGE: f32 = 0.8;
/// What each freedom must add to the fit of a tick: at first, and if the last stride had it. Trial.
pub(crate) const BEND_HANDICAPS: [f32; 2] = [0.08, 0.04];
/// What a moving geometry must add besides, if the two are framed alike. It adds up to 0.2 to a second
/// ride along one route, whose wobble it takes out, and mostly more to a stabilised copy.
pub(crate) const ALIKE_HANDICAP: f32 = 0.18;
/// Once bends have gained nothing, they are tried again when the fit falls to this share. Cost.
pub(crate) const RETRY_SHARE: f32 = 0.9;
/// A stride that fits less is mostly outside the copy, and says nothing of the next.
pub(crate) const LEAST_VAIN_FIT: f32 = 0.2;
/// A path that ends this near the reference's speed goes on at it: the error of a few ticks' speed.
pub(crate) const NEARLY_PLAIN: f64 = 0.2;

// The geometry of one tick. Shares are of the copy's usual agreement.

/// Gauss-Newton steps. Cost.
pub(crate) const TICK_STEPS: usize = 5;
/// A tick that has this share is searched no further. Cost.
pub(crate) const USUAL_SHARE: f32 = 0.88;
/// One that has less is lost, and keeps the last geometry. Trial.
pub(crate) const LEAST_SHARE: f32 = 0.6;
/// A geometry that owes nothing to the last must reach this share. Trial.
pub(crate) const FRESH_SHARE: f32 = 0.8;
/// What a wider search must add to the agreement. Trial.
pub(crate) const WIDER_GAIN: f32 = 0.05;
/// After so many lost ticks in a row, the rest of the stride is outside the copy. Cost.
pub(crate) const MOST_LOST_TICKS: usize = 3;
/// A tick is fitted again if the path through time moves it by more ticks: one instant.
pub(crate) const REFITTED_FROM: f64 = 0.3;

// The path through time. Costs are on the scale of Fisher's z.

/// Instants tried in each tick of the reference: enough for a quarter of the speed.
pub(crate) const INSTANTS: usize = 4;
/// The most instants that a path advances in a tick: a little over four times the speed.
pub(crate) const MOST_PACE: usize = 18;
/// Ticks of the reference searched on each side: a stride at that speed. It bounds a jump.
pub(crate) const REACH: f64 = 45.0;
/// What a path pays to change its speed by as much as the reference's own. Trial.
pub(crate) const BEND_COST: f32 = 0.35;
/// The most that it pays for any change, such as into a pause or out of one. Trial.
pub(crate) const TURN_COST: f32 = 0.3;
/// What it pays for a jump. Trial.
pub(crate) const JUMP_COST: f32 = 0.6;
/// What it pays for each instant by which it starts off the last tick's. Trial.
pub(crate) const START_COST: f32 = 0.05;
/// What it pays for a tick at another speed than the reference's: enough to settle still footage.
pub(crate) const UNUSUAL_COST: f32 = 0.01;
/// A closer correlation than 1 less this counts as no better. Trial.
pub(crate) const LEAST_MISFIT: f32 = 0.01;
/// The weight of a block that does not move, where one that does has 1 more. Trial.
pub(crate) const STILL_BLOCK_WEIGHT: f32 = 0.1;
/// The variance of a block's change from tick to tick at which it counts as half moving. Trial.
pub(crate) const MOVING_BLOCK: f32 = 2.0;
