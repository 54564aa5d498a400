//! How hard a space is to index (section 2), and how well queries form a snake (section 5.1).

use fastrand::Rng;

use super::reorder::snake_order;
use crate::methods::Settings;
use crate::methods::meter::{Meter, points};
use crate::{Collection, Error, Point, Space, Wanted};

/// Pairs for the reported statistics: their mean is then within about 0.3% of the true one.
const REPORTED_PAIRS: usize = 100_000;
/// Pairs for a method that needs only a rough median or maximum.
const ROUGH_PAIRS: usize = 2000;

/// The histogram of distances between random pairs of references and queries, and the snake
/// distribution of the queries.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Statistics {
    /// The mean distance.
    pub mean: f64,
    /// The standard deviation.
    pub deviation: f64,
    /// The greatest distance in the sample.
    pub maximum: f64,
    /// `mean^2 / (2 deviation^2)`: the higher, the less any index can save. None if all distances
    /// are equal.
    pub intrinsic_dimensionality: Option<f64>,
    /// For each order `p` from 1, the area between the cumulative distribution of distances from a
    /// query to the `p`-th before it and that of random pairs. Above zero, queries form a snake.
    pub snake_orders: Vec<f64>,
}

impl Statistics {
    /// Samples `space` and `queries`, with snake orders up to `orders` or the last there is.
    /// Of the settings, it reads the seed and whether to reorder.
    pub fn measure(
        space: &Space,
        queries: &Collection,
        orders: usize,
        settings: &Settings,
    ) -> Result<Self, Error> {
        space.check(queries, Wanted::nearest(1))?;
        let meter = &mut Meter::new(space.metric());
        let mut queries = points(space.metric(), queries);
        if settings.reorder {
            queries = snake_order(&queries, meter).into_iter().map(|at| queries[at]).collect();
        }
        let point =
            |at: usize| queries.get(at).copied().unwrap_or_else(|| space.point(at - queries.len()));
        let count = queries.len() + space.len();
        let sample = Sample::new(count, point, REPORTED_PAIRS, &mut settings.random(), meter);
        let mean = mean_of(sample.sorted.iter().copied());
        let variance = mean_of(sample.sorted.iter().map(|distance| (distance - mean).powi(2)));
        // The area between two cumulative distributions is the difference between their means.
        let order = |p| {
            mean - mean_of(queries.iter().zip(&queries[p..]).map(|(&a, &b)| meter.distance(a, b)))
        };
        Ok(Self {
            mean,
            deviation: variance.sqrt(),
            maximum: sample.maximum(),
            intrinsic_dimensionality: (variance > 0.0).then(|| mean * mean / (2.0 * variance)),
            snake_orders: (1..queries.len()).take(orders).map(order).collect(),
        })
    }
}

fn mean_of(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len().max(1);
    values.sum::<f64>() / count as f64
}

/// Distances between random pairs of different points.
pub(super) struct Sample {
    sorted: Vec<f64>,
}

impl Sample {
    pub(super) fn new<'a>(
        points: usize,
        point: impl Fn(usize) -> Point<'a>,
        pairs: usize,
        random: &mut Rng,
        meter: &mut Meter,
    ) -> Self {
        let pair = |_| {
            let first = random.usize(..points);
            meter.distance(point(first), point((first + random.usize(1..points)) % points))
        };
        let mut sorted: Vec<f64> = (0..if points < 2 { 0 } else { pairs }).map(pair).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        Self { sorted }
    }

    pub(super) fn of_space(space: &Space, random: &mut Rng, meter: &mut Meter) -> Self {
        Self::new(space.len(), |row| space.point(row), ROUGH_PAIRS, random, meter)
    }

    pub(super) fn median(&self) -> f64 {
        self.sorted.get(self.sorted.len() / 2).copied().unwrap_or(0.0)
    }

    pub(super) fn maximum(&self) -> f64 {
        self.sorted.last().copied().unwrap_or(0.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Metric;

    /// Points spread evenly on a line of length L lie L/3 apart, with a variance of L^2/18.
    #[test]
    fn a_line_has_one_intrinsic_dimension_and_a_walk_along_it_is_a_snake() {
        let line = || Collection::from_bytes(1, (0..=255).collect()).unwrap();
        let space = Space::new(line(), Metric::L1).unwrap();
        let found = Statistics::measure(&space, &line(), 3, &Settings::default()).unwrap();
        assert!((found.mean - 256.0 / 3.0).abs() < 1.0, "{found:?}");
        assert!((found.intrinsic_dimensionality.unwrap() - 1.0).abs() < 0.03, "{found:?}");
        assert_eq!(found.snake_orders, [1.0, 2.0, 3.0].map(|step| found.mean - step));
    }

    #[test]
    fn shuffled_queries_form_no_snake_until_they_are_reordered() {
        let mut values: Vec<u8> = (0..=255).collect();
        Rng::with_seed(1).shuffle(&mut values);
        let queries = Collection::from_bytes(1, values).unwrap();
        let space = Space::new(queries.clone(), Metric::L1).unwrap();
        let first_order = |reorder| {
            let settings = Settings { reorder, ..Settings::default() };
            Statistics::measure(&space, &queries, 1, &settings).unwrap().snake_orders[0]
        };
        assert!(first_order(false).abs() < 8.0);
        assert!(first_order(true) > 80.0);
    }
}
