//! What fitting finds, and tracking corrects.

use crate::model::geometry::Geometry;
use crate::model::timeline::Timeline;

/// How a query lies against a reference, in space and time.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Alignment {
    pub(crate) geometry: Geometry,
    pub(crate) timeline: Timeline,
}

/// What was fitted to each tick on its own.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Bends {
    pub(crate) time: bool,
    pub(crate) geometry: bool,
}

impl Bends {
    pub(crate) fn any(self) -> bool {
        self.time || self.geometry
    }
}
