//! QCache and RCache (section 3.2), Falchi et al.'s caches, filled with the same frequent queries.
//!
//! A repeated query is found in a hash table. For another, the nearest cached results are a hit if
//! the first lies within the safe radius, inside which some cached query has seen every row. A miss
//! goes to the standard search. The caches' own indexes are Lists of Clusters too.

use std::collections::HashMap;

use super::clusters::ClusterList;
use super::training::Cached;
use super::{Training, standard};
use crate::methods::meter::{Meter, Searcher, gap, one_by_one};
use crate::methods::point_bytes::encode;
use crate::nearest::Nearest;
use crate::{Answers, Error, Neighbour, Point, Space, Wanted};

/// The cached queries whose results QCache merges. More add distances to every miss.
const MERGED_QUERIES: usize = 3;

/// What a cache's metric index holds.
#[derive(Clone, Copy, Debug)]
pub(crate) enum CacheKey {
    Queries,
    Results,
}

pub(crate) struct MetricCache {
    key: CacheKey,
    guaranteed: usize,
    pool: Space,
    /// Each cached query's results, by its row in `pool`.
    results: HashMap<usize, Vec<Neighbour>>,
    /// Each cached query's row in `pool`, by its bytes.
    repeats: HashMap<Vec<u8>, usize>,
    /// The cached queries that have each row among their results.
    askers: HashMap<usize, Vec<usize>>,
    index: ClusterList,
    behind: ClusterList,
}

impl MetricCache {
    pub(crate) fn new(training: &Training<'_>, key: CacheKey, meter: &mut Meter) -> Self {
        let (cached, pool) = (training.cached(meter), training.log().pool());
        let (source, rows) = match key {
            CacheKey::Queries => (pool, cached.iter().map(|it| it.query).collect()),
            CacheKey::Results => (training.space, training.cached_rows(meter)),
        };
        let mut askers: HashMap<usize, Vec<usize>> = HashMap::new();
        for Cached { query, results } in cached {
            results.iter().for_each(|result| askers.entry(result.row).or_default().push(*query));
        }
        Self {
            key,
            guaranteed: training.settings.guaranteed.unwrap_or(1),
            pool: pool.clone(),
            results: cached.iter().map(|it| (it.query, it.results.clone())).collect(),
            repeats: cached.iter().map(|it| (bytes_of(pool.point(it.query)), it.query)).collect(),
            askers,
            index: ClusterList::new(source, rows.into_iter(), None, &[], meter),
            behind: training.list(false, meter),
        }
    }

    fn look_up(
        &self,
        query: Point<'_>,
        wanted: Wanted,
        meter: &mut Meter,
    ) -> Option<Vec<Neighbour>> {
        let k = wanted.k.min(self.behind.space.len());
        if let Some(repeated) = self.repeats.get(&bytes_of(query))
            && let Some(results) = self.results[repeated].get(..k)
        {
            return Some(
                results.iter().copied().filter(|it| it.distance <= wanted.radius).collect(),
            );
        }
        let (found, near_queries) = match self.key {
            CacheKey::Queries => self.by_queries(query, wanted, meter),
            CacheKey::Results => self.by_results(query, wanted, meter),
        };
        let safe_radii = near_queries
            .iter()
            .filter_map(|near| Some(gap(self.results[&near.row].last()?.distance, near.distance)));
        // Strictly within: a row that ties with a cached query's last result may not be cached.
        let safe_radius = safe_radii.fold(0.0, f64::max);
        let exact = found.partition_point(|result| result.distance < safe_radius);
        (found.len() == k && exact >= self.guaranteed.min(k)).then_some(found)
    }

    /// The best results of the nearest cached queries, and those queries.
    fn by_queries(
        &self,
        query: Point<'_>,
        wanted: Wanted,
        meter: &mut Meter,
    ) -> (Vec<Neighbour>, Vec<Neighbour>) {
        let near_queries = self.search_index(query, Wanted::nearest(MERGED_QUERIES), meter);
        let results = near_queries.iter().flat_map(|near| &self.results[&near.row]);
        let mut rows: Vec<usize> = results.map(|result| result.row).collect();
        rows.sort_unstable();
        rows.dedup();
        let mut nearest = Nearest::new(wanted);
        for row in rows {
            nearest.offer(row, meter.distance(query, self.behind.space.point(row)));
        }
        (nearest.into_sorted(), near_queries)
    }

    /// The nearest cached results, and the queries that had the first: only they can vouch for it.
    fn by_results(
        &self,
        query: Point<'_>,
        wanted: Wanted,
        meter: &mut Meter,
    ) -> (Vec<Neighbour>, Vec<Neighbour>) {
        let found = self.search_index(query, wanted, meter);
        let askers = found.first().into_iter().flat_map(|first| &self.askers[&first.row]);
        let near_queries = askers
            .map(|&row| Neighbour { row, distance: meter.distance(query, self.pool.point(row)) })
            .collect();
        (found, near_queries)
    }

    /// The cache lives in the broker, so this visits no partition.
    fn search_index(&self, query: Point<'_>, wanted: Wanted, meter: &mut Meter) -> Vec<Neighbour> {
        let mut broker = Meter::new(meter.metric);
        let found = standard::search(&self.index, query, wanted, f64::INFINITY, &mut broker);
        meter.counters.distances += broker.counters.distances;
        found
    }
}

impl Searcher for MetricCache {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        Ok(one_by_one(self.pool.metric(), queries, |query, meter| {
            let hit = self.look_up(query, wanted, meter);
            meter.counters.cache_hits += u64::from(hit.is_some());
            hit.unwrap_or_else(|| {
                standard::search(&self.behind, query, wanted, f64::INFINITY, meter)
            })
        }))
    }
}

fn bytes_of(point: Point<'_>) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode(point, &mut bytes);
    bytes
}
