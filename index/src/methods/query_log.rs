//! Queries in the order in which users asked them, repeats included.

use std::cmp::Reverse;

use super::{Method, Settings, build};
use crate::{Answers, Error, Point, Space, Wanted};

/// The exponent of a skewed log's Zipf law. With it, a cache of 6% of a log of a few thousand
/// queries holds about a quarter of the next ones, as in the graph-based cache paper.
const SKEW: f64 = 0.7;

/// A list of queries, each a row of one space. It trains some methods, and tests them.
#[derive(Clone, Debug)]
pub struct QueryLog {
    pool: Space,
    entries: Vec<usize>,
}

impl QueryLog {
    /// Each row of `pool` once, in order.
    pub fn each_once(pool: Space) -> Self {
        Self { entries: (0..pool.len()).collect(), pool }
    }

    /// `length` draws from `pool`, in which a few rows are popular and most are rare.
    /// Of an empty pool, the log is empty.
    pub fn skewed(pool: Space, length: usize, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut by_popularity: Vec<usize> = (0..pool.len()).collect();
        random.shuffle(&mut by_popularity);
        let mut total = 0.0;
        let cumulative: Vec<f64> = (1..=pool.len())
            .map(|rank| {
                total += (rank as f64).powf(-SKEW);
                total
            })
            .collect();
        let draw = |_| {
            let target = random.f64() * total;
            by_popularity.get(cumulative.partition_point(|&sum| sum < target)).copied()
        };
        Self { entries: (0..length).filter_map(draw).collect(), pool }
    }

    /// The first `length` entries to train on, and the rest to test on.
    pub fn split(mut self, length: usize) -> (Self, Self) {
        let rest = self.entries.split_off(length.min(self.entries.len()));
        (self.clone(), Self { entries: rest, ..self })
    }

    /// The row of the pool that each entry asks for.
    pub(super) fn entries(&self) -> &[usize] {
        &self.entries
    }

    /// Builds one of the papers' methods over `space`, and answers each entry with it.
    pub fn replay(
        &self,
        method: Method,
        space: &Space,
        settings: &Settings,
        wanted: Wanted,
    ) -> Result<Answers, Error> {
        self.check(method, space)?;
        space.check(self.pool.rows(), wanted)?;
        build::Printed::new(method, space.clone(), settings)?.answer(&self.points(), wanted)
    }

    /// Fails unless the entries can be compared with the rows of `space`.
    pub(super) fn check(&self, method: Method, space: &Space) -> Result<(), Error> {
        let (ours, theirs) = (self.pool.metric(), space.metric());
        if ours != theirs {
            return Err(method.refusal(format!("the log's metric is {ours}, not {theirs}")));
        }
        space.check(self.pool.rows(), Wanted::nearest(1))
    }

    pub(super) fn pool(&self) -> &Space {
        &self.pool
    }

    pub(super) fn points(&self) -> Vec<Point<'_>> {
        self.entries.iter().map(|&row| self.pool.point(row)).collect()
    }

    /// The distinct rows that were asked for most often, at most `share` of the log's length.
    pub(super) fn most_frequent(&self, share: f64) -> Vec<usize> {
        let mut counts = vec![0_usize; self.pool.len()];
        let mut rows = self.entries.clone();
        rows.retain(|&row| {
            counts[row] += 1;
            counts[row] == 1
        });
        rows.sort_by_key(|&row| Reverse(counts[row]));
        rows.truncate((share * self.entries.len() as f64).round() as usize);
        rows
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Collection, Metric};

    #[test]
    fn the_popular_queries_of_one_half_of_a_log_recur_in_the_other() {
        let pool =
            Space::new(Collection::from_bytes(1, vec![0; 4000]).unwrap(), Metric::L1).unwrap();
        let log = QueryLog::skewed(pool.clone(), 4000, 7);
        assert_eq!(log.entries(), QueryLog::skewed(pool, 4000, 7).entries());

        let (train, test) = log.split(2000);
        let popular = train.most_frequent(0.06);
        let repeats = test.entries().iter().filter(|row| popular.contains(row)).count();
        assert_eq!(popular.len(), 120);
        // Without a skew, 120 rows of 4,000 would make 60 of the 2,000 entries.
        assert!((400..700).contains(&repeats), "{repeats}");
    }
}
