//! Finds copies: nominate generously, then verify strictly.
//!
//! 1. [`nominate`] searches the index for stretches that look like the query, or move like it.
//! 2. [`fit`] works out the geometry and timing that would make each a copy.
//! 3. [`track`] follows that alignment both ways, tick by tick, to the copy's ends.
//! 4. [`score`] weighs how well picture and change agreed on the way.
//!
//! A [`Session`] runs these over a sliding window, so files and live streams take the same path
//! in bounded memory. No result depends on the number of threads or the order of indexing.

mod compare;
mod detector;
mod edits;
mod fit;
mod footage;
mod geometry;
mod image;
mod nominate;
mod options;
mod query;
mod score;
mod session;
mod timeline;
mod track;

pub use self::detector::{DetectError, Detector};
pub(crate) use self::options::Stage;
pub use self::options::{Descriptor, DetectOptions};
pub(crate) use self::session::{Event, Pace, Session};
