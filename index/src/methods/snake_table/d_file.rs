//! The D-file (sections 4.3 and 6.1.1): a scan beside a D-cache, a hash table of past distances.
//!
//! Its pivots are the last `p` queries. Whether the distance from one of them to a row is still
//! known takes a look-up, and that is the internal cost that the Snake Table does away with.

use super::statistics::Sample;
use super::{Cell, stream_length};
use crate::methods::Settings;
use crate::methods::meter::{Meter, Searcher, in_runs};
use crate::nearest::Nearest;
use crate::{Answers, Error, Metric, Neighbour, Point, Space, Wanted};

pub(crate) struct DFile {
    space: Space,
    pivots: usize,
    collision_interval: usize,
    /// A distance near the median gives the weakest bounds, so it is the first to be replaced.
    median: f64,
    row_ids: Vec<u32>,
    query_seed: u64,
}

impl DFile {
    pub(crate) fn new(space: &Space, settings: &Settings, meter: &mut Meter) -> Self {
        let mut random = settings.random();
        Self {
            space: space.clone(),
            pivots: settings.pivots,
            collision_interval: settings.collision_interval,
            median: Sample::of_space(space, &mut random, meter).median(),
            row_ids: (0..space.len()).map(|_| random.u32(1..)).collect(),
            query_seed: random.u64(..),
        }
    }

    fn search(
        &self,
        queries: &[Point<'_>],
        query: usize,
        wanted: Wanted,
        cache: &mut DCache<'_>,
        meter: &mut Meter,
    ) -> Vec<Neighbour> {
        let point = queries[query];
        let newest_first = (query.saturating_sub(self.pivots)..query).rev();
        let to_pivots: Vec<_> =
            newest_first.map(|pivot| (pivot, meter.distance(point, queries[pivot]))).collect();
        let mut nearest = Nearest::new(wanted);
        for row in 0..self.space.len() {
            let excludes = |&(pivot, to_pivot): &(usize, f64)| {
                let known = cache.get(pivot, row);
                known.is_some_and(|known| Metric::lower_bound(to_pivot, known) > nearest.radius())
            };
            if !to_pivots.iter().any(excludes) {
                let distance = meter.distance(point, self.space.point(row));
                cache.put(query, row, distance);
                nearest.offer(row, distance);
            }
        }
        nearest.into_sorted()
    }
}

impl Searcher for DFile {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        Ok(in_runs(self.space.metric(), queries, stream_length(queries.len()), |queries, meter| {
            let mut cache = DCache::new(self, queries.len());
            let search = |query| self.search(queries, query, wanted, &mut cache, meter);
            (0..queries.len()).map(search).collect()
        }))
    }
}

/// A fixed-size hash table of (query, row, distance) triplets.
struct DCache<'a> {
    file: &'a DFile,
    query_ids: Vec<u32>,
    /// `rows * pivots` buckets, and room for the last one's collision interval.
    triplets: Vec<(Cell, u32)>,
}

impl<'a> DCache<'a> {
    fn new(file: &'a DFile, queries: usize) -> Self {
        let mut random = fastrand::Rng::with_seed(file.query_seed);
        let cells = file.space.len() * file.pivots + file.collision_interval - 1;
        let query_ids = (0..queries).map(|_| random.u32(1..)).collect();
        Self { file, query_ids, triplets: vec![(Cell::EMPTY, 0); cells] }
    }

    #[inline]
    fn interval(&self, query: usize, row: usize) -> std::ops::Range<usize> {
        let DFile { row_ids, pivots, collision_interval, .. } = self.file;
        let product = self.query_ids[query].wrapping_mul(row_ids[row]);
        let bucket = product as usize % (row_ids.len() * pivots);
        bucket..bucket + collision_interval
    }

    #[inline]
    fn get(&self, query: usize, row: usize) -> Option<f64> {
        self.triplets[self.interval(query, row)]
            .iter()
            .find(|(cell, owner)| cell.query == query as u32 && *owner == row as u32)
            .map(|(cell, _)| cell.distance)
    }

    /// Takes the place of an old triplet, or else of the worst one if that is worse than this.
    #[inline]
    fn put(&mut self, query: usize, row: usize, distance: f64) {
        let DFile { pivots, median, .. } = *self.file;
        let worth = |cell: Cell| match cell.is_recent(query, pivots) {
            true => (cell.distance - median).abs(),
            false => f64::NEG_INFINITY,
        };
        let new = Cell { distance, query: query as u32 };
        let interval = self.interval(query, row);
        let triplets = self.triplets[interval].iter_mut();
        if let Some(worst) = triplets.min_by(|a, b| worth(a.0).total_cmp(&worth(b.0)))
            && worth(worst.0) <= worth(new)
        {
            *worst = (new, row as u32);
        }
    }
}
