//! The tuned constants of comparing pictures.

/// Cells each way at which copies are judged: all that the index holds.
pub(crate) const FINE: usize = crate::fingerprint::miniature::SIDE;
/// Cells each way at which guesses are tried: cheaper, and more forgiving of a rough one.
pub(crate) const COARSE: usize = FINE / 2;
/// A block with less variance shows no picture: one grey level is rounding.
pub(crate) const PICTURE_FLOOR: f32 = 1.0;

// Warping

/// With about this many source pixels across a cell, one bilinear sample is nearly its mean.
pub(crate) const PIXELS_PER_CELL: f64 = 1.4;
/// The most samples taken across a cell. Cost.
pub(crate) const MOST_SAMPLES_EACH_WAY: usize = 3;
/// A cell counts if its middle is this share of a cell inside the place, and outside a cover. Trial.
pub(crate) const FRAME_MARGIN: f64 = 0.35;

/// From this speed on, a tick of the query is plainly more blurred than one of the reference.
pub(crate) const BLURRING_SPEED: f64 = 1.4;

// Change

/// Ticks across which change is taken: enough for slow motion to show, few for a cut to spoil. Trial.
pub(crate) const CHANGE_LAG: usize = 3;
/// A change with less variance is within the miniatures' own error.
pub(crate) const LEAST_CHANGE_FLOOR: f32 = 0.15;
/// Change counts from this many times the typical difference between the two sides' changes. Trial.
pub(crate) const FLOOR_PER_NOISE: f32 = 2.0;
/// How many times the usual distance a tick on the wrong side of a cut has, at least. Trial.
pub(crate) const FAR_OFF: f32 = 2.0;

// Fine detail

/// A block is detailed if this many of its 16 cells have fine detail. Trial.
pub(crate) const LEAST_DETAILED_CELLS: f32 = 5.0;
/// A cell has fine detail if its mixed difference reaches this many grey levels. Trial.
pub(crate) const LEAST_MIXED_DIFFERENCE: f32 = 3.0;
/// A picture is detailed if this many of its 64 blocks are. Trial.
pub(crate) const LEAST_DETAILED_BLOCKS: usize = 12;
/// The variance of mixed differences that noise alone leaves. Trial.
pub(crate) const DETAIL_FLOOR: f32 = 2.0;
/// How that floor rises with the miniature's noise. Trial.
pub(crate) const DETAIL_FLOOR_PER_NOISE: f32 = 1.2;

// Test patterns

/// In a row of bars, edges run on into the next row but for this share of their energy. Trial.
pub(crate) const MOST_BAR_DETAIL: f32 = 0.06;
/// So many of that row's cells hold an edge, each with this share of its energy. Trial.
pub(crate) const LEAST_BAR_EDGES: (usize, f32) = (5, 0.012);
/// The share of rows that are bars. The standard patterns have more than half.
pub(crate) const LEAST_BAR_ROWS: f32 = 0.5;
/// The ramp and the patches under HD colour bars make about 12 detailed blocks.
pub(crate) const MOST_BAR_BLOCKS: usize = 20;
