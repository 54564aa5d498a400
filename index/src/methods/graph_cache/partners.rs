//! The graph of partners (section 4.1): a static cache of frequent queries' results.
//!
//! Horizontal links join the results of one query, and vertical links join one row's places in the
//! results of several. A row found near a new query leads along them to more rows that are near,
//! whose distances then set the search radius in one step.

use std::collections::{HashMap, HashSet, VecDeque};

use super::Training;
use super::training::AverageRadius;
use super::walk::Walk;
use crate::Neighbour;
use crate::methods::PartnerVariant;
use crate::methods::meter::Meter;

pub(super) struct PartnerGraph {
    /// The horizontal links: each cached query's results, with their distances from it.
    groups: Vec<Vec<Neighbour>>,
    /// The vertical links: for each cached row, its groups and its distance in each.
    places: HashMap<usize, Vec<(usize, f64)>>,
    /// Known only to the `*` variant.
    average_radius: Option<AverageRadius>,
}

impl PartnerGraph {
    pub(super) fn new(training: &Training<'_>, meter: &mut Meter) -> Self {
        let groups: Vec<_> = training.cached(meter).iter().map(|it| it.results.clone()).collect();
        let mut places: HashMap<usize, Vec<_>> = HashMap::new();
        for (group, results) in groups.iter().enumerate() {
            for result in results {
                places.entry(result.row).or_default().push((group, result.distance));
            }
        }
        let is_star = training.settings.variant == PartnerVariant::Star;
        Self { groups, places, average_radius: is_star.then(|| training.average_radius(meter)) }
    }
}

/// One query's way through the graph.
pub(super) struct Follower<'a> {
    graph: &'a PartnerGraph,
    /// The most partners to measure at a time: the size of the answer.
    most: usize,
    too_far: f64,
    /// How many of the walk's measured rows have been looked up.
    looked_up: usize,
    /// The cached rows among those, which wait for the radius to reach them.
    waiting: Vec<Neighbour>,
    followed_groups: HashSet<usize>,
}

impl<'a> Follower<'a> {
    pub(super) fn new(graph: &'a PartnerGraph, k: usize) -> Self {
        let too_far = graph.average_radius.as_ref().map_or(f64::INFINITY, |average| average.of(k));
        let (waiting, followed_groups) = Default::default();
        Self { graph, most: k, too_far, looked_up: 0, waiting, followed_groups }
    }

    /// Whether the query has used the cache.
    pub(super) fn has_hit(&self) -> bool {
        !self.followed_groups.is_empty()
    }

    /// Measures the partners of cached rows within `radius`, first in, first out. Says whether
    /// there were such rows.
    pub(super) fn follow(&mut self, walk: &mut Walk<'_>, radius: f64) -> bool {
        let new = walk.measured()[self.looked_up..].iter();
        self.waiting.extend(new.filter(|row| self.graph.places.contains_key(&row.row)));
        self.looked_up = walk.measured().len();
        let mut queue: VecDeque<_> =
            self.waiting.extract_if(.., |row| row.distance <= radius).collect();
        queue.make_contiguous().sort_unstable();
        let found = !queue.is_empty();
        let mut budget = self.most;
        while let Some(from) = queue.pop_front() {
            for &(group, from_cached) in &self.graph.places[&from.row] {
                if budget == 0 || !self.followed_groups.insert(group) {
                    continue;
                }
                for partner in &self.graph.groups[group] {
                    let estimate = (from.distance - (partner.distance - from_cached).abs()).abs();
                    if budget > 0
                        && estimate <= self.too_far
                        && let Some(distance) = walk.measure(partner.row)
                    {
                        budget -= 1;
                        queue.push_back(Neighbour { row: partner.row, distance });
                    }
                }
            }
        }
        found
    }
}
