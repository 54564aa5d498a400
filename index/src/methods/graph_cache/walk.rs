//! One query's way through a List of Clusters. It may pass several times with a wider radius,
//! and never computes a distance twice.

use super::clusters::{Cluster, ClusterList};
use crate::methods::meter::{Meter, gap};
use crate::nearest::Nearest;
use crate::{Metric, Neighbour, Point, Wanted};

/// How far a pass looks.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reach {
    /// To the k-th distance so far, but no farther than this: the standard k-NN search.
    Shrinking(f64),
    /// Exactly this far.
    Fixed(f64),
    /// This far, but only until the answer has its k rows.
    UntilFull(f64),
}

pub(super) struct Walk<'a> {
    list: &'a ClusterList,
    query: Point<'a>,
    meter: &'a mut Meter,
    nearest: Nearest,
    /// Every row that has been measured, in that order.
    measured: Vec<Neighbour>,
    /// A bit for each row, set once it has been measured.
    is_measured: Vec<u64>,
    /// The distances to the first centres.
    to_centres: Vec<f64>,
    visited_partitions: Vec<usize>,
}

impl<'a> Walk<'a> {
    pub(super) fn new(
        list: &'a ClusterList,
        query: Point<'a>,
        wanted: Wanted,
        meter: &'a mut Meter,
    ) -> Self {
        Self {
            list,
            query,
            meter,
            nearest: Nearest::new(wanted),
            measured: Vec::new(),
            is_measured: vec![0; list.space.len().div_ceil(64)],
            to_centres: Vec::new(),
            visited_partitions: Vec::new(),
        }
    }

    pub(super) fn measured(&self) -> &[Neighbour] {
        &self.measured
    }

    /// No row farther than this can enter the answer.
    pub(super) fn radius(&self) -> f64 {
        self.nearest.radius()
    }

    /// Computes a row's distance, unless it has been.
    #[inline]
    pub(super) fn measure(&mut self, row: usize) -> Option<f64> {
        let (word, bit) = (&mut self.is_measured[row / 64], 1 << (row % 64));
        if *word & bit != 0 {
            return None;
        }
        *word |= bit;
        let distance = self.meter.distance(self.query, self.list.space.point(row));
        self.nearest.offer(row, distance);
        self.measured.push(Neighbour { row, distance });
        Some(distance)
    }

    /// How deep the query lies in its main cluster, the first that holds it; zero if none does.
    pub(super) fn safe_radius(&mut self) -> f64 {
        let clusters = self.list.clusters.iter().enumerate();
        let mut depths = clusters.map(|(at, cluster)| cluster.radius - self.distance_to_centre(at));
        depths.find(|&depth| depth >= 0.0).unwrap_or(0.0)
    }

    /// Measures every row that may lie within reach (Algorithm 1). Returns a lower bound on the
    /// distances of the rows that it passed over, which is infinite if there are none.
    pub(super) fn pass(&mut self, reach: Reach) -> f64 {
        let mut beyond = f64::INFINITY;
        for (at, cluster) in self.list.clusters.iter().enumerate() {
            let to_centre = self.distance_to_centre(at);
            beyond = beyond.min(self.search_bucket(cluster, to_centre, reach));
            // Line 8 also stops when the balls touch, but a later row may lie just there.
            let depth = gap(cluster.radius, to_centre);
            if depth > self.radius_of(reach) {
                return beyond.min(depth);
            }
        }
        beyond
    }

    pub(super) fn finish(self) -> Vec<Neighbour> {
        self.meter.counters.partitions_visited += self.visited_partitions.len() as u64;
        self.nearest.into_sorted()
    }

    fn search_bucket(&mut self, cluster: &Cluster, to_centre: f64, reach: Reach) -> f64 {
        let outside = gap(to_centre, cluster.radius);
        if outside > self.radius_of(reach) {
            return outside;
        }
        if !self.visited_partitions.contains(&cluster.partition) {
            self.visited_partitions.push(cluster.partition);
        }
        let mut beyond = f64::INFINITY;
        for member in &cluster.bucket {
            let bound = Metric::lower_bound(to_centre, member.distance);
            if bound > self.radius_of(reach) {
                beyond = beyond.min(bound);
            } else {
                self.measure(member.row);
            }
        }
        beyond
    }

    #[inline]
    fn radius_of(&self, reach: Reach) -> f64 {
        match reach {
            Reach::Shrinking(most) => most.min(self.radius()),
            Reach::UntilFull(_) if self.nearest.last().is_some() => f64::NEG_INFINITY,
            Reach::Fixed(radius) | Reach::UntilFull(radius) => radius,
        }
    }

    /// Centres are asked for in order.
    fn distance_to_centre(&mut self, at: usize) -> f64 {
        if at == self.to_centres.len() {
            let centre = self.list.clusters[at].centre;
            let distance = self.measure(centre).or_else(|| {
                self.measured.iter().rfind(|known| known.row == centre).map(|known| known.distance)
            });
            self.to_centres.extend(distance);
        }
        self.to_centres[at]
    }
}
