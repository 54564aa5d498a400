//! Reordering (Algorithm 1): gives any batch a snake distribution, for `m (m - 1) / 2` distances.

use crate::methods::meter::Meter;
use crate::{Answers, Error, Metric, Neighbour, Point};

/// Has `answer` take the queries in snake order, and returns its answers in the order given.
pub(crate) fn in_snake_order(
    metric: Metric,
    queries: &[Point<'_>],
    answer: impl FnOnce(&[Point<'_>]) -> Result<Answers, Error>,
) -> Result<Answers, Error> {
    let mut meter = Meter::new(metric);
    let order = snake_order(queries, &mut meter);
    let found = answer(&order.iter().map(|&at| queries[at]).collect::<Vec<_>>())?;
    let mut neighbours = vec![Vec::new(); queries.len()];
    for (at, list) in order.into_iter().zip(found.neighbours) {
        neighbours[at] = list;
    }
    meter.counters += found.counters;
    Ok(Answers { neighbours, counters: meter.counters })
}

/// Starts at the first query, and goes on each time to the nearest one not yet taken.
pub(super) fn snake_order(queries: &[Point<'_>], meter: &mut Meter) -> Vec<usize> {
    let mut order: Vec<usize> = (0..queries.len()).collect();
    for next in 1..order.len() {
        let last = queries[order[next - 1]];
        let nearness = |&at: &usize| Neighbour {
            row: order[at],
            distance: meter.distance(last, queries[order[at]]),
        };
        if let Some(nearest) = (next..order.len()).min_by_key(nearness) {
            order.swap(next, nearest);
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_query_is_followed_by_its_nearest_at_the_papers_cost() {
        let queries = [&[10], &[90], &[14], &[3], &[80]].map(|row| Point::Bytes(row));
        let mut meter = Meter::new(Metric::L1);
        assert_eq!(snake_order(&queries, &mut meter), [0, 2, 3, 4, 1]);
        assert_eq!(meter.counters.distances, 5 * 4 / 2);
    }
}
