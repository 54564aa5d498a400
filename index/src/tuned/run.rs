//! A run of consecutive queries, and how threads share it.
//!
//! Threads claim tiles of rows and offer what they find to one set of neighbours, so each prunes
//! by the best that any has found. The nearest `k` by distance and row do not depend on the order
//! of the offers, and so not on the threads.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use crate::nearest::Nearest;
use crate::{Answers, Counters, Wanted};

/// The most queries in a run: enough to repay fetching a tile, few enough to stay in the
/// second-level cache.
pub(super) const MAX_QUERIES: usize = 510;
/// With fewer pairs than this for each thread, waking it takes longer than it saves.
const PAIRS_A_THREAD: usize = 1 << 16;

/// Which queries of a run serve as pivots.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Pivots {
    None,
    /// Those that were taken before each query.
    Earlier,
}

/// Some queries and their neighbours so far. Methods number the queries from the run's first.
pub(super) struct Run {
    pub(super) queries: Range<usize>,
    nearest: Vec<Mutex<Nearest>>,
    /// For whole-number distances: each query's last neighbour, or else its radius, as a [`key`].
    /// A stale one is too large, which costs only work.
    keys: Vec<AtomicU64>,
    /// A whole-number distance is the metric's distance times this.
    scale: f64,
    rows: usize,
    tiles: usize,
    stride: usize,
    claimed: AtomicUsize,
}

/// What is searched, and for what.
pub(super) struct Plan {
    pub(super) rows: usize,
    pub(super) tiles: usize,
    pub(super) queries: usize,
    pub(super) wanted: Wanted,
    pub(super) scale: f64,
}

impl Plan {
    /// Cuts the queries into runs of even length, and has `search` answer each.
    pub(super) fn answer(&self, search: impl Fn(&Run) -> Counters + Sync) -> Answers {
        let runs = self.queries.div_ceil(MAX_QUERIES);
        let answer = |at: usize| {
            let run = Run::new(self, at * self.queries / runs..(at + 1) * self.queries / runs);
            let idle = self.rows == 0 || self.wanted.k == 0;
            let counters = if idle { Counters::default() } else { search(&run) };
            let found = run.nearest.into_iter().map(|nearest| {
                nearest.into_inner().unwrap_or_else(PoisonError::into_inner).into_sorted()
            });
            (found.collect::<Vec<_>>(), counters)
        };
        let (found, counters): (Vec<_>, Vec<_>) = (0..runs).into_par_iter().map(answer).unzip();
        Answers {
            neighbours: found.into_iter().flatten().collect(),
            counters: counters.into_iter().sum(),
        }
    }
}

impl Run {
    fn new(plan: &Plan, queries: Range<usize>) -> Self {
        let radius = ((plan.wanted.radius * plan.scale).round() as u32).min(u32::MAX - 1);
        Self {
            nearest: queries.clone().map(|_| Mutex::new(Nearest::new(plan.wanted))).collect(),
            keys: queries.clone().map(|_| key(radius, u32::MAX as usize).into()).collect(),
            queries,
            scale: plan.scale,
            rows: plan.rows,
            tiles: plan.tiles,
            stride: scattering_stride(plan.tiles),
            claimed: AtomicUsize::new(0),
        }
    }

    pub(super) fn len(&self) -> usize {
        self.queries.len()
    }

    /// Calls `worker` on as many threads as are of use. Each claims tiles until none is left.
    pub(super) fn share(&self, worker: impl Fn() -> Counters + Sync) -> Counters {
        let useful = (self.rows * self.len() / PAIRS_A_THREAD).min(self.tiles);
        let workers = useful.clamp(1, rayon::current_num_threads());
        let needed = |_: &usize| self.claimed.load(Relaxed) < self.tiles;
        (0..workers).into_par_iter().filter(needed).map(|_| worker()).sum()
    }

    /// The next tile. They come scattered, since a fair sample of a collection tightens the radii
    /// sooner than its first videos do.
    pub(super) fn claim(&self) -> Option<usize> {
        let turn = self.claimed.fetch_add(1, Relaxed);
        (turn < self.tiles).then(|| turn * self.stride % self.tiles)
    }

    pub(super) fn nearest(&self, query: usize) -> MutexGuard<'_, Nearest> {
        self.nearest[query].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// From `row` on, only a whole-number distance below this can enter. Counting a tie with an
    /// earlier row as lost keeps thousands of identical rows from all being offered.
    #[inline(always)]
    pub(super) fn bar(&self, query: usize, row: usize) -> u32 {
        let key = self.keys[query].load(Relaxed);
        (key >> 32) as u32 + u32::from(row < key as u32 as usize)
    }

    /// Offers a row at a whole-number distance.
    #[inline(always)]
    pub(super) fn offer(&self, query: usize, row: usize, distance: u32) {
        if key(distance, row) < self.keys[query].load(Relaxed) {
            self.admit(query, row, distance);
        }
    }

    #[inline(never)]
    fn admit(&self, query: usize, row: usize, distance: u32) {
        let mut nearest = self.nearest(query);
        nearest.offer(row, f64::from(distance) / self.scale);
        if let Some(last) = nearest.last() {
            let distance = (last.distance * self.scale + 0.5) as u32;
            self.keys[query].store(key(distance, last.row), Relaxed);
        }
    }
}

/// Orders as neighbours do.
#[inline(always)]
fn key(distance: u32, row: usize) -> u64 {
    u64::from(distance) << 32 | row as u64
}

/// A stride near the golden section of `tiles` that visits every tile once.
fn scattering_stride(tiles: usize) -> usize {
    let coprime = |&stride: &usize| {
        let (mut a, mut b) = (stride, tiles);
        while b > 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    (tiles * 618 / 1000..tiles).find(coprime).unwrap_or(1)
}
