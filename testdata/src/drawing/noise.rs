//! Smooth random fields, for clouds, ground and grain.

use fastrand::Rng;

use super::{Between, ease};

const SIDE: usize = 64;

/// Value noise: random heights on a repeating grid, smoothly joined.
pub(crate) struct Noise(Box<[f32; SIDE * SIDE]>);

impl Noise {
    pub(crate) fn new(rng: &mut Rng) -> Self {
        Self(Box::new(std::array::from_fn(|_| rng.between(-1.0, 1.0))))
    }

    /// A value from -1 to 1, with features about one unit wide.
    pub(crate) fn at(&self, x: f32, y: f32) -> f32 {
        // Shifted to be positive, where a cast rounds down.
        let (x, y) = (x + 1024.0, y + 1024.0);
        let (column, row) = (x as u32, y as u32);
        let (across, down) = (ease(x - column as f32), ease(y - row as f32));
        let height = |column, row| self.0[row as usize % SIDE * SIDE + column as usize % SIDE];
        let along = |row| height(column, row) * (1.0 - across) + height(column + 1, row) * across;
        along(row) * (1.0 - down) + along(row + 1) * down
    }

    /// Four ever finer layers, mostly from -1 to 1.
    pub(crate) fn fractal(&self, x: f32, y: f32) -> f32 {
        let (mut x, mut y, mut weight, mut sum) = (x, y, 0.7, 0.0);
        for _ in 0..4 {
            sum += weight * self.at(x, y);
            // Turning each layer hides the grid.
            (x, y, weight) = (1.7 * x + 1.3 * y + 5.0, 1.7 * y - 1.3 * x, weight * 0.55);
        }
        sum
    }
}
