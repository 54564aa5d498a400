//! The approximate search of section 4: range searches with a growing radius, until the
//! guaranteed neighbours lie within it. The rest of the answer is the best of what was measured.

use super::Training;
use super::clusters::ClusterList;
use super::partners::{Follower, PartnerGraph};
use super::walk::{Reach, Walk};
use crate::methods::PartnerVariant;
use crate::methods::meter::{Meter, Searcher, one_by_one};
use crate::nearest::Nearest;
use crate::{Answers, Error, Neighbour, Point, Wanted};

pub(crate) struct Iterative {
    list: ClusterList,
    guaranteed: Option<usize>,
    growth: f64,
    partners: Option<PartnerGraph>,
    extra_passes: usize,
}

impl Iterative {
    pub(crate) fn alone(training: &Training<'_>, meter: &mut Meter) -> Self {
        Self::on(training.list(training.settings.log_centres, meter), training)
    }

    pub(crate) fn with_partners(training: &Training<'_>, meter: &mut Meter) -> Self {
        Self {
            partners: Some(PartnerGraph::new(training, meter)),
            extra_passes: (training.settings.variant == PartnerVariant::PlusPlus).into(),
            ..Self::on(training.list(true, meter), training)
        }
    }

    fn on(list: ClusterList, training: &Training<'_>) -> Self {
        let (guaranteed, growth) = (training.settings.guaranteed, training.settings.growth);
        Self { list, guaranteed, growth, partners: None, extra_passes: 0 }
    }

    fn search(&self, query: Point<'_>, wanted: Wanted, meter: &mut Meter) -> Vec<Neighbour> {
        let guaranteed = self.guaranteed.unwrap_or(wanted.k.div_ceil(2)).min(wanted.k);
        let mut exact = Leaders::new(Wanted::nearest(guaranteed).within(wanted.radius));
        let mut follower = self.partners.as_ref().map(|graph| Follower::new(graph, wanted.k));
        let mut walk = Walk::new(&self.list, query, wanted, meter);
        let mut radius = walk.safe_radius().min(wanted.radius);
        let mut extra_passes = self.extra_passes;
        loop {
            let beyond = walk.pass(Reach::Fixed(radius));
            let followed = follower.as_mut().is_some_and(|it| it.follow(&mut walk, radius));
            let needed = exact.radius(&walk);
            if needed <= radius || beyond.is_infinite() {
                if extra_passes == 0 {
                    break;
                }
                extra_passes -= 1;
            }
            radius = match followed && needed > radius && needed.is_finite() {
                true => needed,
                false => self.grown(radius, beyond).min(wanted.radius),
            };
        }
        // Too few rows were measured to fill the answer: take the next that the bounds let in.
        let mut beyond = radius;
        while walk.radius() == f64::INFINITY && beyond.is_finite() {
            radius = self.grown(radius, beyond);
            beyond = walk.pass(Reach::UntilFull(radius));
        }
        let neighbours = walk.finish();
        meter.counters.cache_hits += u64::from(follower.is_some_and(|it| it.has_hit()));
        neighbours
    }

    /// The next radius. Those short of `beyond` would measure nothing, so they are skipped, which
    /// also starts a query that lies in no cluster.
    fn grown(&self, radius: f64, beyond: f64) -> f64 {
        (radius * (1.0 + self.growth)).max(beyond)
    }
}

impl Searcher for Iterative {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        let metric = self.list.space.metric();
        Ok(one_by_one(metric, queries, |query, meter| self.search(query, wanted, meter)))
    }
}

/// The rows that lead a walk so far, as many as are guaranteed.
struct Leaders {
    nearest: Nearest,
    offered: usize,
}

impl Leaders {
    fn new(wanted: Wanted) -> Self {
        Self { nearest: Nearest::new(wanted), offered: 0 }
    }

    /// A pass with this radius proves them exact.
    fn radius(&mut self, walk: &Walk<'_>) -> f64 {
        for row in &walk.measured()[self.offered..] {
            self.nearest.offer(row.row, row.distance);
        }
        self.offered = walk.measured().len();
        self.nearest.radius()
    }
}
