//! The exact searches on a List of Clusters (section 5.1): standard k-NN and Average Radius.

use super::Training;
use super::clusters::ClusterList;
use super::training::AverageRadius;
use super::walk::{Reach, Walk};
use crate::methods::meter::{Meter, Searcher, one_by_one};
use crate::{Answers, Error, Neighbour, Point, Wanted};

pub(crate) struct Standard {
    list: ClusterList,
    average_radius: Option<AverageRadius>,
}

impl Standard {
    pub(crate) fn new(training: &Training<'_>, log_centres: bool, meter: &mut Meter) -> Self {
        let average_radius =
            training.settings.average_radius.then(|| training.average_radius(meter));
        Self { list: training.list(log_centres, meter), average_radius }
    }
}

impl Searcher for Standard {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        let start =
            self.average_radius.as_ref().map_or(f64::INFINITY, |average| average.of(wanted.k));
        Ok(one_by_one(self.list.space.metric(), queries, |query, meter| {
            search(&self.list, query, wanted, start, meter)
        }))
    }
}

/// The exact answer, by a radius that shrinks from `start`.
pub(super) fn search(
    list: &ClusterList,
    query: Point<'_>,
    wanted: Wanted,
    start: f64,
    meter: &mut Meter,
) -> Vec<Neighbour> {
    let mut walk = Walk::new(list, query, wanted, meter);
    walk.pass(Reach::Shrinking(start));
    // The paper leaves open what happens when the average was too small. A second pass is exact.
    if walk.radius() > start {
        walk.pass(Reach::Shrinking(f64::INFINITY));
    }
    walk.finish()
}
