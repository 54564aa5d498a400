//! Where a reference's picture lies in a query's frame.
//!
//! Points are shares of a frame's width and height. One homography covers crops, frames,
//! mirrors, turns and a camera's perspective, so no edit needs a rule of its own.

use nalgebra::{Matrix3, Vector3};

use super::Region;

pub(crate) type Point = [f64; 2];

/// Mirroring, then quarter turns clockwise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Orientation {
    pub(crate) mirrored: bool,
    pub(crate) quarter_turns: u8,
}

impl Orientation {
    pub(crate) const UPRIGHT: Self = Self { mirrored: false, quarter_turns: 0 };
    pub(crate) const MIRRORED: Self = Self { mirrored: true, quarter_turns: 0 };

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        (0..8).map(|index| Self { mirrored: index % 2 == 1, quarter_turns: index / 2 })
    }

    pub(crate) fn is_sideways(self) -> bool {
        self.quarter_turns % 2 == 1
    }

    fn matrix(self) -> Matrix3<f64> {
        let mirror = Matrix3::new(-1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        let turn = Matrix3::new(0.0, -1.0, 1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
        let start = if self.mirrored { mirror } else { Matrix3::identity() };
        (0..self.quarter_turns).fold(start, |matrix, _| turn * matrix)
    }
}

/// The two frames' widths over their heights, as displayed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Aspects {
    pub(crate) reference: f64,
    pub(crate) query: f64,
}

/// A map from the reference's frame to the query's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Geometry {
    matrix: Matrix3<f64>,
    /// The part of the query's frame in which the reference shows. Beyond it lie bars or a page.
    pub(crate) place: Region,
    /// A box of the query's frame in which other footage is laid over the reference.
    pub(crate) cover: Option<Region>,
}

impl Geometry {
    /// Lays a box of the reference over a box of the query.
    pub(crate) fn between(reference: Region, orientation: Orientation, query: Region) -> Self {
        let onto = |Region { left, top, width, height }| {
            Matrix3::new(width, 0.0, left, 0.0, height, top, 0.0, 0.0, 1.0)
        };
        let from = Self::from_matrix(onto(reference)).inverse().matrix;
        Self::from_matrix(onto(query) * orientation.matrix() * from)
    }

    pub(crate) fn from_matrix(matrix: Matrix3<f64>) -> Self {
        Self { matrix, place: Region::WHOLE, cover: None }
    }

    pub(crate) fn cut_to(self, place: Region) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn under(self, cover: Option<Region>) -> Self {
        Self { cover, ..self }
    }

    /// Where the middles of a row of `N` cells of width `cell` land, at the height `y`.
    #[inline(always)]
    pub(crate) fn map_row<const N: usize>(&self, cell: f32, y: f32) -> [[f32; N]; 2] {
        let at = |row: usize, column: usize| self.matrix[(row, column)] as f32;
        let mut places = [[0.0; N]; 2];
        let [across, down] = &mut places;
        for n in 0..N {
            let x = (n as i32 as f32 + 0.5) * cell;
            let along = |row: usize| at(row, 0) * x + (at(row, 1) * y + at(row, 2));
            (across[n], down[n]) = (along(0) / along(2), along(1) / along(2));
        }
        places
    }

    pub(crate) fn map(&self, [x, y]: Point) -> Point {
        let mapped = self.matrix * Vector3::new(x, y, 1.0);
        [mapped.x / mapped.z, mapped.y / mapped.z]
    }

    /// The map back. That of a flattened picture sends every point nowhere (NaN).
    pub(crate) fn inverse(&self) -> Self {
        Self::from_matrix(self.matrix.try_inverse().unwrap_or_else(Matrix3::zeros))
    }

    /// The same, moved within the query's frame.
    pub(crate) fn shifted(&self, [x, y]: Point) -> Self {
        Self {
            matrix: Matrix3::new(1.0, 0.0, x, 0.0, 1.0, y, 0.0, 0.0, 1.0) * self.matrix,
            ..*self
        }
    }

    /// This map, applied after `first`.
    pub(crate) fn after(&self, first: &Geometry) -> Self {
        Self { matrix: self.matrix * first.matrix, ..*self }
    }

    /// Where the reference's horizontal and vertical middle lines point, and how long they become.
    pub(crate) fn axes(&self) -> [Point; 2] {
        let across = |from: Point, to: Point| {
            let (from, to) = (self.map(from), self.map(to));
            [to[0] - from[0], to[1] - from[1]]
        };
        [across([0.0, 0.5], [1.0, 0.5]), across([0.5, 0.0], [0.5, 1.0])]
    }

    /// The upright box nearest to where the reference's frame lands.
    pub(crate) fn upright_box(&self) -> Region {
        let ([x, y], [across, down]) = (self.map([0.5, 0.5]), self.axes());
        let [width, height] = [0, 1].map(|way| across[way].abs().max(down[way].abs()));
        Region { left: x - width / 2.0, top: y - height / 2.0, width, height }
    }

    /// Whether an edit could do this: the picture is neither tiny, huge, sheared nor folded.
    pub(crate) fn is_plausible(&self, aspects: Aspects) -> bool {
        const SIZES: std::ops::RangeInclusive<f64> = 0.16..=4.5;
        const MOST_STRETCH: f64 = 3.4;
        const MOST_SHEAR_COSINE: f64 = 0.4;
        const MOST_DEPTH_RATIO: f64 = 1.8;
        let axes = self.axes();
        let [x, y] = axes.map(|[x, y]| [x * aspects.query, y]);
        let (x_length, y_length) = (length(x), length(y));
        let stretch = x_length / aspects.reference / y_length;
        let depths = corners(Region::WHOLE).map(|[x, y]| (self.matrix * Vector3::new(x, y, 1.0)).z);
        let is_like_first = |depth: &f64| {
            depths
                .iter()
                .all(|other| (1.0 / MOST_DEPTH_RATIO..MOST_DEPTH_RATIO).contains(&(depth / other)))
        };
        axes.iter().all(|&axis| SIZES.contains(&length(axis)))
            && (1.0 / MOST_STRETCH..MOST_STRETCH).contains(&stretch)
            && (x[0] * y[0] + x[1] * y[1]).abs() < MOST_SHEAR_COSINE * x_length * y_length
            && depths.iter().all(is_like_first)
    }

    /// The nearest orientation, and the further turn clockwise in degrees.
    pub(crate) fn orientation(&self, aspects: Aspects) -> (Orientation, f64) {
        let [x, y] = self.axes().map(|[x, y]| [x * aspects.query, y]);
        let mirrored = x[0] * y[1] - x[1] * y[0] < 0.0;
        let (x_weight, y_weight) = (if mirrored { -1.0 } else { 1.0 } / length(x), 1.0 / length(y));
        let (sine, cosine) = (x[1] * x_weight - y[0] * y_weight, x[0] * x_weight + y[1] * y_weight);
        let degrees = sine.atan2(cosine).to_degrees();
        let turns = (degrees / 90.0).round();
        (
            Orientation { mirrored, quarter_turns: turns.rem_euclid(4.0) as u8 },
            degrees - 90.0 * turns,
        )
    }
}

/// A frame's width over its height.
pub(crate) fn aspect((width, height): (u32, u32)) -> f64 {
    f64::from(width.max(1)) / f64::from(height.max(1))
}

pub(crate) fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}

/// Clockwise from the top left.
pub(crate) fn corners(region: Region) -> [Point; 4] {
    let (right, bottom) = (region.left + region.width, region.top + region.height);
    [[region.left, region.top], [right, region.top], [right, bottom], [region.left, bottom]]
}

#[cfg(test)]
mod tests {
    use super::*;

    const WIDE: Aspects = Aspects { reference: 16.0 / 9.0, query: 16.0 / 9.0 };

    #[test]
    fn a_quarter_turn_takes_the_top_left_corner_to_the_top_right_of_its_box() {
        let turn = Orientation { mirrored: false, quarter_turns: 1 };
        let geometry = Geometry::between(Region::WHOLE, turn, Region::centred(0.5, 0.5));
        assert_eq!(geometry.map([0.0, 0.0]), [0.75, 0.25]);
    }

    #[test]
    fn every_orientation_is_read_back_from_its_geometry() {
        for orientation in Orientation::all() {
            let geometry = Geometry::between(Region::centred(0.5, 0.7), orientation, Region::WHOLE);
            let (read, tilt) = geometry.orientation(WIDE);
            assert_eq!(read, orientation);
            assert!(tilt.abs() < 1e-9);
        }
    }

    #[test]
    fn a_speck_or_a_flattened_picture_is_not_plausible() {
        let into = |region| Geometry::between(Region::WHOLE, Orientation::UPRIGHT, region);
        assert!(into(Region::centred(0.3, 0.3)).is_plausible(WIDE));
        assert!(!into(Region::centred(0.1, 0.1)).is_plausible(WIDE));
        assert!(!into(Region::centred(1.0, 0.0)).inverse().is_plausible(WIDE));
    }
}
