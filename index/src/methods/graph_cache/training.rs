//! What is learnt from a query log: the most frequent queries with their exact results, the
//! centres of LC-Log, and the average search radius.

use std::cell::OnceCell;

use super::clusters::ClusterList;
use crate::methods::meter::{Meter, one_by_one};
use crate::methods::{QueryLog, Settings};
use crate::nearest::Nearest;
use crate::{Neighbour, Space, Wanted};

/// Entries of the log that is drawn from the references when none is given: 120 are then cached.
const DRAWN_LOG: usize = 2000;
/// Entries of the log that the average radius is taken over.
const AVERAGED_QUERIES: usize = 64;
/// The greatest `k` that has an average radius of its own; the paper goes up to 40.
const AVERAGED_RANKS: usize = 128;

/// A frequent query.
pub(super) struct Cached {
    /// Its row in the log's pool.
    pub(super) query: usize,
    pub(super) results: Vec<Neighbour>,
}

/// For each `k` from 1, the mean distance of logged queries' k-th neighbours.
pub(super) struct AverageRadius(Vec<f64>);

impl AverageRadius {
    /// Infinite, which prunes nothing, for a `k` that was not observed.
    pub(super) fn of(&self, k: usize) -> f64 {
        k.checked_sub(1).and_then(|rank| self.0.get(rank)).copied().unwrap_or(f64::INFINITY)
    }
}

/// Learns each thing when it is first asked for.
pub(crate) struct Training<'a> {
    pub(super) space: &'a Space,
    pub(super) settings: &'a Settings,
    drawn_log: OnceCell<QueryLog>,
    cached: OnceCell<Vec<Cached>>,
}

impl<'a> Training<'a> {
    pub(crate) fn new(space: &'a Space, settings: &'a Settings) -> Self {
        Self { space, settings, drawn_log: OnceCell::new(), cached: OnceCell::new() }
    }

    pub(super) fn log(&self) -> &QueryLog {
        let draw = || QueryLog::skewed(self.space.clone(), DRAWN_LOG, self.settings.seed);
        self.settings.log.as_ref().unwrap_or_else(|| self.drawn_log.get_or_init(draw))
    }

    pub(super) fn cached(&self, meter: &mut Meter) -> &[Cached] {
        self.cached.get_or_init(|| {
            let queries = self.log().most_frequent(self.settings.cache_share);
            let results = self.solve(&queries, self.settings.cached_results, meter);
            queries
                .into_iter()
                .zip(results)
                .map(|(query, results)| Cached { query, results })
                .collect()
        })
    }

    /// The rows among the cached results, sorted.
    pub(super) fn cached_rows(&self, meter: &mut Meter) -> Vec<usize> {
        let results = self.cached(meter).iter().flat_map(|cached| &cached.results);
        let mut rows: Vec<usize> = results.map(|result| result.row).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }

    /// The list of all rows; with `log_centres`, LC-Log.
    pub(super) fn list(&self, log_centres: bool, meter: &mut Meter) -> ClusterList {
        let preferred = if log_centres { self.cached_rows(meter) } else { Vec::new() };
        let Settings { bucket, partitions, .. } = *self.settings;
        ClusterList::new(self.space, 0..self.space.len(), bucket, &preferred, meter)
            .partitioned(partitions, meter)
    }

    pub(super) fn average_radius(&self, meter: &mut Meter) -> AverageRadius {
        let entries = self.log().entries();
        let step = entries.len().div_ceil(AVERAGED_QUERIES).max(1);
        let sample: Vec<usize> = entries.iter().copied().step_by(step).collect();
        let results = self.solve(&sample, AVERAGED_RANKS, meter);
        let mean = |rank: usize| {
            results.iter().map(|result| result[rank].distance).sum::<f64>() / results.len() as f64
        };
        AverageRadius((0..results.first().map_or(0, Vec::len)).map(mean).collect())
    }

    /// The exact neighbours of these rows of the log's pool.
    fn solve(&self, queries: &[usize], k: usize, meter: &mut Meter) -> Vec<Vec<Neighbour>> {
        let space = self.space;
        let queries: Vec<_> = queries.iter().map(|&row| self.log().pool().point(row)).collect();
        let answers = one_by_one(space.metric(), &queries, |query, meter| {
            let mut nearest = Nearest::new(Wanted::nearest(k));
            (0..space.len())
                .for_each(|row| nearest.offer(row, meter.distance(query, space.point(row))));
            nearest.into_sorted()
        });
        meter.counters += answers.counters;
        answers.neighbours
    }
}
