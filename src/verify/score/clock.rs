//! How closely the matching instants of a stretch keep to one straight line.
//!
//! A copy keeps its reference's clock. Another take runs a little early here and late there.

use std::ops::Add;

/// The sums of a weighted least-squares line through (query tick, reference tick).
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct ClockFit {
    weight: f64,
    mean: [f64; 2],
    /// About the mean: query squared, query times reference, reference squared.
    products: [f64; 3],
}

impl ClockFit {
    pub(super) fn of(query: f64, reference: f64, weight: f32) -> Self {
        Self { weight: weight.into(), mean: [query, reference], products: [0.0; 3] }
    }

    /// Reference ticks for each query tick; 1 if the instants are too close together to tell.
    pub(super) fn speed(&self) -> f32 {
        let [query, both, _] = self.products;
        if query > self.weight && both != 0.0 { (both / query) as f32 } else { 1.0 }
    }

    /// The typical distance from the line, in ticks.
    pub(super) fn wander(&self) -> f32 {
        let [query, both, reference] = self.products;
        if query <= 0.0 {
            return 0.0;
        }
        ((reference - both * both / query).max(0.0) / self.weight).sqrt() as f32
    }

    pub(super) fn share(self, share: f32) -> Self {
        let part = |whole: f64| f64::from(share) * whole;
        Self { weight: part(self.weight), products: self.products.map(part), ..self }
    }
}

/// Sums about the mean (Chan, Golub and LeVeque, 1979) keep their precision days into a stream.
impl Add for ClockFit {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let weight = self.weight + other.weight;
        if weight == 0.0 {
            return self;
        }
        let [x, y] = [0, 1].map(|axis| other.mean[axis] - self.mean[axis]);
        let share = other.weight / weight;
        let between = [x * x, x * y, y * y].map(|product| product * self.weight * share);
        Self {
            weight,
            mean: [self.mean[0] + share * x, self.mean[1] + share * y],
            products: std::array::from_fn(|n| self.products[n] + other.products[n] + between[n]),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn speed_and_wander_are_read_back_a_year_into_a_stream() {
        let instant = |n: u32| {
            let off = [0.5, -0.5, -0.5, 0.5][n as usize % 4];
            ClockFit::of(3e8 + f64::from(n), 1.25 * f64::from(n) + off, 1.0)
        };
        let clock = (0..80).map(instant).fold(ClockFit::default(), Add::add);
        assert!((clock.speed() - 1.25).abs() < 1e-5 && (clock.wander() - 0.5).abs() < 1e-4);
    }
}
