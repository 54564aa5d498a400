//! The parts of a query that are looked for: its keypoints at many zooms, also mirrored.

use vcd_extractors::TICKS_PER_SEGMENT;

use crate::fingerprint::keypoints::{self, SpottedPicture, UNIT_PIXELS, VALUES};
use crate::model::Region;
use crate::model::geometry::Point;
use crate::search::places::Place;
use crate::search::query::{Query, within};
use crate::search::tuning::parts::*;

#[derive(Clone, Copy)]
pub(super) struct SoughtPart {
    pub(super) values: [f32; VALUES],
    pub(super) tick: usize,
    pub(super) is_dark: bool,
    pub(super) mirrored: bool,
    /// The box of the query's frame in which it was found.
    pub(super) inset: Region,
    place: Point,
    /// The root of a reference's area at this zoom, in shares of the query's width and height.
    unit: [f64; 2],
}

impl SoughtPart {
    pub(super) fn segment(&self) -> usize {
        self.tick / TICKS_PER_SEGMENT
    }

    /// Where a reference of this `aspect` lies in the query, if this is its part at `spot`.
    pub(super) fn frame_around(&self, spot: Point, aspect: f64) -> Region {
        let (width, height) = (self.unit[0] * aspect.sqrt(), self.unit[1] / aspect.sqrt());
        let x = if self.mirrored { 1.0 - spot[0] } else { spot[0] };
        Region {
            left: self.place[0] - x * width,
            top: self.place[1] - spot[1] * height,
            width,
            height,
        }
    }
}

/// Each zoom is tried once in a segment, and neighbouring zooms at neighbouring ticks.
pub(super) fn in_place(query: &Query, segment: usize, place: &Place) -> Vec<SoughtPart> {
    let first = segment * TICKS_PER_SEGMENT;
    let (ticks, inset) = (within(first..first + TICKS_PER_SEGMENT, query.ticks()), place.region);
    let mut found = Vec::new();
    for step in if place.is_whole() { FRAME_ZOOMS } else { INSET_ZOOMS } {
        let tick = first + (ZOOM_TICK - step).rem_euclid(ticks.len() as i32) as usize;
        let zoom = (f64::from(step) / ZOOMS_PER_DOUBLING).exp2();
        let size = SpottedPicture::size_for(query.aspect * inset.width / inset.height, zoom);
        let pixel = [inset.width / size[0] as f64, inset.height / size[1] as f64];
        let source = query.tick(tick).at_least(1.0 / pixel[0].min(pixel[1]));
        let picture = SpottedPicture::new(source, inset, size, INSIDE);
        for keypoint in picture.keypoints.iter().take((KEYPOINTS * zoom.max(1.0)) as usize) {
            let (values, [x, y]) = (picture.describe(keypoint), picture.place(keypoint));
            let part = SoughtPart {
                values,
                tick,
                is_dark: keypoint.is_dark(),
                mirrored: false,
                inset,
                place: [inset.left + x * inset.width, inset.top + y * inset.height],
                unit: pixel.map(|share| share * UNIT_PIXELS),
            };
            found.extend([
                part,
                SoughtPart { values: keypoints::mirrored(values), mirrored: true, ..part },
            ]);
        }
    }
    found
}
