//! Turns candidates into copies. Nothing is reported that has not been verified here.
//!
//! 1. [`fit`] works out the geometry and timing that would make a candidate a copy.
//! 2. [`follow`] tracks that alignment both ways, tick by tick, to the copy's ends. On the way its
//!    geometry and its time may bend.
//! 3. [`score`] weighs how well picture and change agreed on the way.
//!
//! [`sound`] does the same for the sound.
//!
//! A [`Session`] runs these over a sliding window, so files and live streams take the same path
//! in bounded memory. No result depends on the number of threads or the order of indexing.

mod compare;
mod edits;
mod excerpt;
mod fit;
mod follow;
mod footage;
mod image;
mod score;
mod session;
mod sound;
mod tone;
mod tuning;

pub(crate) use self::footage::Footage;
pub(crate) use self::image::find_image;
pub(crate) use self::session::{Effort, Event, Pace, QueryPart, Session};
pub(crate) use self::tuning::score::DOUBTFUL_SCORES;
