//! What the papers' methods share: counted distances, safe bounds, and spreading over threads.

use rayon::prelude::*;

use crate::{Answers, Collection, Counters, Error, Metric, Neighbour, Point, Wanted};

/// A paper's method. Its queries are bare points, so they can come in any order, even under EK3.
pub(crate) trait Searcher: Send + Sync {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error>;
}

/// Computes distances and counts them, with the rest of a method's work.
pub(crate) struct Meter {
    pub(crate) metric: Metric,
    pub(crate) counters: Counters,
}

impl Meter {
    pub(crate) fn new(metric: Metric) -> Self {
        Self { metric, counters: Counters::default() }
    }

    #[inline]
    pub(crate) fn distance(&mut self, a: Point<'_>, b: Point<'_>) -> f64 {
        self.counters.distances += 1;
        self.metric.distance(a, b)
    }
}

/// At most `far - near`, whatever rounding did to them, and never negative.
#[inline]
pub(crate) fn gap(far: f64, near: f64) -> f64 {
    if far > near { Metric::lower_bound(far, near).max(0.0) } else { 0.0 }
}

pub(crate) fn points(metric: Metric, rows: &Collection) -> Vec<Point<'_>> {
    (0..rows.len()).map(|row| metric.point(rows, row)).collect()
}

/// Answers runs of `length` consecutive queries in parallel.
pub(crate) fn in_runs(
    metric: Metric,
    queries: &[Point<'_>],
    length: usize,
    answer: impl Fn(&[Point<'_>], &mut Meter) -> Vec<Vec<Neighbour>> + Sync,
) -> Answers {
    let answer_run = |run| {
        let mut meter = Meter::new(metric);
        (answer(run, &mut meter), meter.counters)
    };
    let (runs, counters): (Vec<_>, Vec<_>) = queries.par_chunks(length).map(answer_run).unzip();
    Answers {
        neighbours: runs.into_iter().flatten().collect(),
        counters: counters.into_iter().sum(),
    }
}

/// Answers queries that share nothing, in parallel.
pub(crate) fn one_by_one(
    metric: Metric,
    queries: &[Point<'_>],
    answer: impl Fn(Point<'_>, &mut Meter) -> Vec<Neighbour> + Sync,
) -> Answers {
    in_runs(metric, queries, 1, |run, meter| vec![answer(run[0], meter)])
}
