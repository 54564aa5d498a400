//! A small renderer: pictures are painted once, slowly, and then moved about each frame, quickly.
//!
//! Lengths are in frame heights, so a scene shows the same footage at every resolution.

mod canvas;
mod frame;
mod noise;

pub(crate) use canvas::{Canvas, Colour, Shape};
pub(crate) use frame::{Frame, Placement, Sprite};
pub(crate) use noise::Noise;

/// Random values in a range.
pub(crate) trait Between {
    fn between(&mut self, low: f32, high: f32) -> f32;
}

impl Between for fastrand::Rng {
    fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.f32()
    }
}

/// Eases from 0 to 1 as `share` does, starting and stopping gently.
pub(crate) fn ease(share: f32) -> f32 {
    share * share * (3.0 - 2.0 * share)
}
