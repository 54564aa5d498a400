//! Paints shapes with soft edges.

use fastrand::Rng;

use super::{Between, Sprite};

/// Red, green and blue, from 0 to 1.
#[derive(Clone, Copy, Default)]
pub(crate) struct Colour(pub(crate) [f32; 3]);

impl Colour {
    pub(crate) const WHITE: Self = Self([1.0; 3]);

    /// `hue` is in turns from red.
    pub(crate) fn hsv(hue: f32, saturation: f32, value: f32) -> Self {
        Self([5.0, 3.0, 1.0].map(|phase: f32| {
            let sector = (phase + hue * 6.0).rem_euclid(6.0);
            value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
        }))
    }

    pub(crate) fn random(rng: &mut Rng) -> Self {
        Self::hsv(rng.f32(), rng.between(0.3, 0.8), rng.between(0.3, 1.0))
    }

    pub(crate) fn mix(self, other: Self, share: f32) -> Self {
        let share = share.clamp(0.0, 1.0);
        Self(std::array::from_fn(|i| self.0[i] + (other.0[i] - self.0[i]) * share))
    }

    pub(crate) fn times(self, light: f32) -> Self {
        Self(self.0.map(|channel| channel * light))
    }
}

/// An outline that fills a box.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Box,
    Ellipse,
    Diamond,
    /// Pointing up.
    Triangle,
}

impl Shape {
    /// Positive inside, for a point of the box from (-1, -1) to (1, 1).
    fn depth(self, u: f32, v: f32) -> f32 {
        match self {
            Self::Box => 1.0,
            Self::Ellipse => 1.0 - (u * u + v * v).sqrt(),
            Self::Diamond => 1.0 - u.abs() - v.abs(),
            Self::Triangle => (1.0 + v) / 2.0 - u.abs(),
        }
    }
}

/// A transparent picture with its origin at the centre and y pointing down.
pub(crate) struct Canvas {
    columns: usize,
    rows: usize,
    /// Pixels in one unit of length.
    density: f32,
    /// Colour and opacity.
    pixels: Vec<(Colour, f32)>,
}

impl Canvas {
    pub(crate) fn new([half_width, half_height]: [f32; 2], density: f32) -> Self {
        // A spare pixel on each side lets edges fade out.
        let side = |half: f32| (2.0 * half * density) as usize + 4;
        let (columns, rows) = (side(half_width), side(half_height));
        Self { columns, rows, density, pixels: vec![Default::default(); columns * rows] }
    }

    /// Paints every point in the colour and opacity that `paint` gives it.
    pub(crate) fn wash(&mut self, paint: impl Fn(f32, f32) -> (Colour, f32)) {
        self.paint_within([0.0; 2], [1000.0; 2], paint);
    }

    /// Paints a shape. `paint` is given points of its box, from (-1, -1) to (1, 1).
    pub(crate) fn shape(
        &mut self,
        shape: Shape,
        centre: [f32; 2],
        half: [f32; 2],
        paint: impl Fn(f32, f32) -> Colour,
    ) {
        let [across, down] = half.map(|half| half * self.density);
        self.paint_within(centre, half, |x, y| {
            let (u, v) = ((x - centre[0]) / half[0], (y - centre[1]) / half[1]);
            let in_box = ((1.0 - u.abs()) * across).min((1.0 - v.abs()) * down);
            let opacity = 0.5 + in_box.min(shape.depth(u, v) * across.min(down).max(1.0));
            (if opacity > 0.0 { paint(u, v) } else { Colour::default() }, opacity)
        });
    }

    fn paint_within(
        &mut self,
        centre: [f32; 2],
        half: [f32; 2],
        paint: impl Fn(f32, f32) -> (Colour, f32),
    ) {
        let density = self.density;
        let reach = |axis: usize, count: usize| {
            let middle = count as f32 / 2.0;
            let first = ((centre[axis] - half[axis]) * density + middle - 1.0) as usize;
            let end = ((centre[axis] + half[axis]) * density + middle + 2.0) as usize;
            (first..end.min(count)).map(move |i| (i, (i as f32 + 0.5 - middle) / density))
        };
        for (row, y) in reach(1, self.rows) {
            for (column, x) in reach(0, self.columns) {
                let (colour, opacity) = paint(x, y);
                if opacity > 0.0 {
                    let (below, covered) = &mut self.pixels[row * self.columns + column];
                    *covered += (1.0 - *covered) * opacity.min(1.0);
                    *below = below.mix(colour, opacity / *covered);
                }
            }
        }
    }

    pub(crate) fn finish(self) -> Sprite {
        Sprite::new(self.columns, self.density, &self.pixels)
    }
}
