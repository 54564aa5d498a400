//! Says what was done to a copy, from the geometry that was fitted to it.

use crate::catalog::Reference;
use crate::model::geometry::{Aspects, Geometry, Orientation, Point, corners, length};
use crate::model::statistics::quantile;
use crate::model::{AgreementMark, DetectedCopy, Edits, Outlines, Region, Span};
use crate::verify::tuning::follow::*;
use crate::verify::tuning::take::ALIKE_AREA;

/// How the two frames lie on each other.
#[derive(Clone, Copy, Debug)]
pub(super) struct FrameLayout {
    pub(super) geometry: Geometry,
    /// The part of the reference that agrees, whether or not the query's frame holds all of it.
    pub(super) shared: Region,
    pub(super) aspects: Aspects,
}

impl FrameLayout {
    /// Whether both show in about the same part of the query, unlike the halves of a split screen.
    pub(super) fn is_in_place_of(&self, other: &FrameLayout) -> bool {
        bounds(&self.query_outline()).overlap(bounds(&other.query_outline())) > SAME_PLACE
    }

    /// Whether the two frames show much the same view, as two takes of one camera do.
    pub(super) fn is_framed_alike(&self) -> bool {
        let Outlines { query, reference, .. } = self.outlines(0.0);
        self.geometry.orientation(self.aspects).0 == Orientation::UPRIGHT
            && bounds(&query).area().min(bounds(&reference).area()) >= ALIKE_AREA
    }

    /// Whether the picture plainly lies elsewhere under many of `geometries`.
    pub(super) fn moves_in(&self, geometries: impl Iterator<Item = Geometry>) -> bool {
        let (back, points) = (
            self.geometry.inverse(),
            corners(bounds(&self.query_outline()).part(Region::centred(0.5, 0.5))),
        );
        let shift = |geometry: Geometry| {
            let shift = |from: Point| {
                let there = geometry.map(back.map(from));
                length([there[0] - from[0], there[1] - from[1]]) as f32
            };
            points.map(shift).into_iter().fold(0.0, f32::max)
        };
        quantile(geometries.map(shift).collect(), 0.75) > LEAST_MOVEMENT
    }

    /// Places points of the reference, each with whether it agrees, in the query too.
    pub(super) fn marks(&self, points: impl Iterator<Item = (Point, bool)>) -> Vec<AgreementMark> {
        let narrow = |point: Point| point.map(|share| share as f32);
        let mark = |(point, agrees): (Point, bool)| {
            let in_query = self.geometry.map(point);
            let mark = AgreementMark { query: narrow(in_query), reference: narrow(point), agrees };
            self.geometry.place.contains(in_query).then_some(mark)
        };
        points.filter_map(mark).collect()
    }

    /// `spans` holds the query's, then the reference's.
    pub(super) fn to_copy(
        self,
        reference: &Reference,
        spans: [Span; 2],
        speed: f64,
        score: f64,
    ) -> DetectedCopy {
        let (orientation, tilt) = self.geometry.orientation(self.aspects);
        let Outlines { query: query_outline, reference: reference_outline, .. } =
            self.outlines(0.0);
        DetectedCopy {
            edits: Edits {
                mirrored: orientation.mirrored,
                quarter_turns: orientation.quarter_turns,
                tilt_degrees: if tilt.abs() < LEAST_TILT_DEGREES { 0.0 } else { tilt },
                speed,
                query_region: bounds(&query_outline),
                reference_region: bounds(&reference_outline),
                ..Edits::NONE
            },
            query_outline,
            reference_outline,
            ..DetectedCopy::plain(reference.path.clone(), reference.labels.clone(), spans, score)
        }
    }

    /// The shared part in both frames, which lie so at this `second` of the query.
    pub(super) fn outlines(&self, second: f64) -> Outlines {
        let (query, back) = (self.query_outline(), self.geometry.inverse());
        Outlines { second, reference: query.iter().map(|&point| back.map(point)).collect(), query }
    }

    /// The shared part in the query, cut off at its place (Sutherland and Hodgman, 1974).
    fn query_outline(&self) -> Vec<Point> {
        let mut outline = corners(self.shared).map(|corner| self.geometry.map(corner)).to_vec();
        let [[left, top], _, [right, bottom], _] = corners(self.geometry.place);
        let borders = [(0, left, 1.0), (0, right, -1.0), (1, top, 1.0), (1, bottom, -1.0)];
        for (way, border, inwards) in borders {
            let depth = |point: Point| inwards * (point[way] - border);
            let mut kept = Vec::new();
            for (&from, &to) in outline.iter().zip(outline.iter().cycle().skip(1)) {
                if depth(from) >= 0.0 {
                    kept.push(from);
                }
                if depth(from) * depth(to) < 0.0 {
                    let share = depth(from) / (depth(from) - depth(to));
                    kept.push([0, 1].map(|way| from[way] + share * (to[way] - from[way])));
                }
            }
            outline = kept;
        }
        outline
    }
}

fn bounds(points: &[Point]) -> Region {
    let [(left, right), (top, bottom)] = [0, 1].map(|way| {
        let (low, high) = points
            .iter()
            .fold((1.0, 0.0), |(low, high), point| (point[way].min(low), point[way].max(high)));
        (if low < FLUSH { 0.0 } else { low }, if high > 1.0 - FLUSH { 1.0 } else { high })
    });
    Region { left, top, width: (right - left).max(0.0), height: (bottom - top).max(0.0) }
}
