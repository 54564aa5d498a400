//! The tuned constants of finding a still image.

/// One frame is further from its segment's mean than a segment is, so the search goes deeper. Cost.
pub(crate) const NEIGHBOURS: usize = 60;
/// The strongest candidates of each source that are verified. Cost.
pub(crate) const VERIFIED_PER_SOURCE: usize = 120;
/// The likeness that coarse pictures must reach. Trial.
pub(crate) const LEAST_COARSE_LIKENESS: f32 = 0.5;
/// Gauss-Newton steps. Cost.
pub(crate) const STEPS: usize = 10;
/// How often geometry and time are fitted in turn. Cost.
pub(crate) const TURNS: usize = 2;
/// An inset is judged alone only if it holds this share of the picture. Trial.
pub(crate) const LEAST_UNCOVERED: f32 = 0.66;
/// Its score is then multiplied by this. Trial.
pub(crate) const INSET_HANDICAP: f64 = 0.8;
/// The share of an inset's width and height that its own edges do not blur into. Trial.
pub(crate) const CLEAR_OF_EDGES: f64 = 0.96;
/// The share of the picture's height, at its top or its bottom, that a caption may hide.
pub(crate) const CAPTION_BAND: f64 = 0.22;
/// Such a band is hidden if it agrees less than this. In another take, it would agree. Trial.
pub(crate) const MOST_COVER_LIKENESS: f32 = 0.35;
/// A smaller share of a reference's frame is judged by its finest detail alone. Trial.
pub(crate) const LEAST_TELLING_SHARE: f32 = 0.3;
/// So is a picture in which fewer of the 64 blocks vary both across and down. Trial.
pub(crate) const LEAST_SHAPED_BLOCKS: f32 = 5.0;
/// A reference moves enough to be smeared if each of its ticks differs from the next by so many
/// levels on average. Trial: with no such bar, a caption's edge passes for that of a slide.
pub(crate) const SMEARING_LEVELS: f32 = 1.5;
/// The directions in which the image is then smeared too.
pub(crate) const SMEARS: [[isize; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];
