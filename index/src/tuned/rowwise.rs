//! The scan and the Snake Table a row at a time, for floats, L2 and very wide rows.
//!
//! Here a distance costs far more than a test, so each row has a pivot of its own: the last query
//! compared with it. Floats are first compared in `f32`, and exactly only if they may be near.

use std::ops::Range;

use super::bytes::Tiling;
use super::run::{Pivots, Plan, Run};
use crate::kernel::{Kernel, Task, Vector, pair};
use crate::{Answers, Collection, Counters, Metric, Point, Space, Wanted};

/// The values in a tile: 128 KiB of floats, which stay in the second-level cache.
const VALUES_A_TILE: usize = 32 << 10;
/// A pivot serves this many later queries. Each costs a distance for every query.
const PIVOT_LIFE: usize = 16;

pub(super) fn search(
    kernel: Kernel,
    space: &Space,
    queries: &Collection,
    wanted: Wanted,
    pivots: Pivots,
) -> Answers {
    let rows = space.len();
    let tiling = Tiling { rows, rows_a_tile: VALUES_A_TILE.div_ceil(queries.width()).min(1024) };
    let plan = Plan { rows, tiles: tiling.tiles(), queries: queries.len(), wanted, scale: 1.0 };
    plan.answer(|run| {
        let metric = space.metric();
        let points: Vec<_> = run.queries.clone().map(|row| metric.point(queries, row)).collect();
        // With few rows, the distances between queries would outnumber those they save.
        let life = if pivots == Pivots::Earlier && rows > 4 * PIVOT_LIFE { PIVOT_LIFE } else { 0 };
        let to_earlier = |query: usize| -> Vec<f64> {
            let earlier = points[..query].iter().rev().take(life);
            earlier.map(|&pivot| metric.distance(points[query], pivot)).collect()
        };
        let apart: Vec<_> = (0..points.len()).map(to_earlier).collect();
        let mut counters = run.share(|| {
            let mut counters = Counters::default();
            while let Some(tile) = run.claim() {
                let rows = tiling.tile(tile);
                counters.distances +=
                    kernel.run(Tile { space, run, points: &points, apart: &apart, rows });
            }
            counters
        });
        counters.distances += apart.iter().map(|apart| apart.len() as u64).sum::<u64>();
        counters
    })
}

/// The task of taking a run over some rows. It gives how many distances it computed.
struct Tile<'a> {
    space: &'a Space,
    run: &'a Run,
    points: &'a [Point<'a>],
    /// From each query to those before it, the latest first.
    apart: &'a [Vec<f64>],
    rows: Range<usize>,
}

impl Task for Tile<'_> {
    type Output = u64;

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> u64 {
        let Self { space, run, points, apart, rows } = self;
        let metric = space.metric();
        let tile: Vec<_> = rows.clone().map(|row| space.point(row)).collect();
        // For each row, its pivot and at most their distance.
        let mut table = vec![(0, 0.0); tile.len()];
        let (mut open, mut computed) = (vec![0; tile.len()], 0);
        for (query, (&point, apart)) in points.iter().zip(apart).enumerate() {
            let mut radius = run.nearest(query).radius();
            let mut count = 0;
            for (at, &(pivot, far)) in table.iter().enumerate() {
                let apart = apart.get(query.wrapping_sub(pivot + 1)).unwrap_or(&f64::INFINITY);
                open[count] = at;
                count += usize::from(far <= Metric::upper_bound(*apart, radius));
            }
            computed += count as u64;
            for &at in &open[..count] {
                let at_least = distance_at_least(vector, metric, point, tile[at]);
                table[at] = (query, at_least);
                if at_least <= radius {
                    let distance = metric.distance_with(vector, point, tile[at]);
                    let mut nearest = run.nearest(query);
                    nearest.offer(rows.start + at, distance);
                    radius = nearest.radius();
                }
            }
        }
        computed
    }
}

#[inline(always)]
fn distance_at_least<V: Vector>(vector: V, metric: Metric, a: Point<'_>, b: Point<'_>) -> f64 {
    match (metric, a, b) {
        (Metric::L1, Point::Floats(a), Point::Floats(b)) => pair::floats_at_least::<false>(a, b),
        (Metric::L2, Point::Floats(a), Point::Floats(b)) => {
            pair::floats_at_least::<true>(a, b).sqrt()
        }
        _ => metric.distance_with(vector, a, b),
    }
}
