//! The distances from some of a run's queries to some rows, as fast as the processor subtracts.
//!
//! A strip of rows is interleaved into a buffer that stays in the fastest cache, as a matrix
//! product packs its operands, and the queries pass over it two at a time.

use std::ops::Range;

use super::CACHED_BYTES;
use super::bytes::ByteRows;
use super::diagonal::{Diagonal, LAG};
use super::run::{MAX_QUERIES, Run};
use crate::kernel::block::{self, BLOCK, Lanes, Piece, WORD};
use crate::kernel::{Task, Vector, pair};
use crate::metric::{EK3_EH_BYTES, EK3_WEIGHTS};

static EVERY_QUERY: [u16; MAX_QUERIES] = {
    let (mut queries, mut at) = ([0; MAX_QUERIES], 0);
    while at < MAX_QUERIES {
        queries[at] = at as u16;
        at += 1;
    }
    queries
};

/// One thread's means to compute distances for a run.
pub(super) struct Sweeper<'a> {
    rows: ByteRows<'a>,
    queries: ByteRows<'a>,
    run: &'a Run,
    /// The first row of `queries` that the run reads, and from there on their words.
    first_read: usize,
    words: Vec<u64>,
    strip: Vec<Piece>,
    diagonal: Diagonal<u32>,
    /// For EK3, the query rows whose terms are needed, and each query's window as places in them.
    needed: Vec<usize>,
    windows: Vec<[usize; 3]>,
    kf: Vec<[Lanes; 2]>,
    /// The distances computed so far.
    pub(super) distances: u64,
}

/// The task of offering `rows` to `queries`, or without them to all of the run's. For EK3 they rise.
pub(super) struct Sweep<'s, 'a> {
    pub(super) sweeper: &'s mut Sweeper<'a>,
    pub(super) rows: Range<usize>,
    pub(super) queries: Option<&'s [u16]>,
}

/// How many blocks of such rows make a strip.
pub(super) fn blocks_a_strip(rows: &ByteRows<'_>) -> usize {
    CACHED_BYTES.div_ceil(rows.words() * size_of::<Piece>())
}

impl Task for Sweep<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) {
        let Self { sweeper, rows, queries } = self;
        let queries = queries.unwrap_or(&EVERY_QUERY[..sweeper.run.len()]);
        sweeper.distances += (rows.len() * queries.len()) as u64;
        let source = sweeper.rows;
        let step = source.tiling(blocks_a_strip(&source)).rows_a_tile;
        for first in rows.clone().step_by(step) {
            let rows = first..rows.end.min(first + step);
            let blocks = (rows.len() + 2 * source.margin()).div_ceil(BLOCK);
            sweeper.strip.resize(blocks * source.words(), Piece::default());
            source.interleave(vector, first, &mut sweeper.strip);
            if source.temporal {
                sweeper.sweep_ek3(vector, &rows, queries);
            } else {
                sweeper.sweep_l1(vector, &rows, queries);
            }
        }
    }
}

impl<'a> Sweeper<'a> {
    pub(super) fn new(rows: ByteRows<'a>, queries: ByteRows<'a>, run: &'a Run) -> Self {
        let read = queries.with_margins(&run.queries);
        let mut words = vec![0; read.len() * rows.words()];
        for (row, words) in read.clone().zip(words.chunks_exact_mut(rows.words())) {
            block::to_words(queries.row(row), words);
        }
        let blocks = rows.margin() * blocks_a_strip(&rows);
        Self {
            rows,
            queries,
            run,
            first_read: read.start,
            words,
            strip: Vec::new(),
            diagonal: Diagonal::new(blocks),
            needed: Vec::new(),
            windows: Vec::new(),
            kf: vec![Default::default(); blocks],
            distances: 0,
        }
    }

    #[inline(always)]
    fn sweep_l1<V: Vector>(&self, vector: V, rows: &Range<usize>, queries: &[u16]) {
        let (run, words) = (self.run, self.rows.words());
        // Up to 256 bytes, distances fit the lanes as they are.
        let shift = self.rows.width.div_ceil(256).next_power_of_two().ilog2();
        let bar = |query, row| run.bar(query, row).div_ceil(1 << shift).min(0xffff) as u16;
        for two in queries.chunks(2) {
            let (first, second) = (usize::from(two[0]), usize::from(two[two.len() - 1]));
            let queries = [&self.words[first * words..], &self.words[second * words..]];
            let bars = |row| [bar(first, row), if second != first { bar(second, row) } else { 0 }];
            let mut below = bars(rows.start);
            let (mut rest, mut row) = (self.strip.as_slice(), rows.start);
            while let Some((block, later)) = rest.split_at_checked(words) {
                let [a, b] = block::distances(vector, block, queries, shift);
                let (a, b) = (vector.below(a, below[0]), vector.below(b, below[1]));
                if a | b != 0 {
                    self.offer_marked(vector, first, row..rows.end, a);
                    self.offer_marked(vector, second, row..rows.end, b);
                    below = bars(row + BLOCK);
                }
                (rest, row) = (later, row + BLOCK);
            }
        }
    }

    #[inline(always)]
    fn offer_marked<V: Vector>(&self, vector: V, query: usize, rows: Range<usize>, mask: u32) {
        let point = self.queries.row(self.run.queries.start + query);
        for lane in block::marked(mask) {
            let row = rows.start + lane;
            if row < rows.end {
                self.run.offer(query, row, pair::l1_bytes(vector, point, self.rows.row(row)));
            }
        }
    }

    #[inline(always)]
    fn sweep_ek3<V: Vector>(&mut self, vector: V, rows: &Range<usize>, queries: &[u16]) {
        self.diagonal.start(self.rows.collection, rows);
        self.list_needed(queries);
        let (needed, mut summed) = (self.needed.len(), 0);
        for first in (0..needed).step_by(2) {
            self.add_terms(vector, [first, (first + 1).min(needed - 1)]);
            let ready = if first + 2 < needed { first + 2 } else { usize::MAX };
            while let Some(&window) = self.windows.get(summed).filter(|at| at[1] + LAG < ready) {
                self.offer_sums(usize::from(queries[summed]), window, rows);
                summed += 1;
            }
        }
    }

    /// Without branches, which could not predict where the queries have gaps.
    #[inline(always)]
    fn list_needed(&mut self, queries: &[u16]) {
        self.needed.resize(3 * queries.len(), 0);
        self.windows.resize(queries.len(), [0; 3]);
        let (mut count, mut next) = (0, 0);
        for (&query, places) in queries.iter().zip(&mut self.windows) {
            let window =
                self.queries.collection.window(self.run.queries.start + usize::from(query));
            for row in window {
                self.needed[count] = row;
                count += usize::from(row >= next);
                next = next.max(row + 1);
            }
            *places = window.map(|row| count - (next - row));
        }
        self.needed.truncate(count);
    }

    /// The terms from two needed rows to the strip. KF has a pass of its own, since the sums of
    /// both descriptors would not fit AVX2's registers.
    #[inline(always)]
    fn add_terms<V: Vector>(&mut self, vector: V, places: [usize; 2]) {
        const EH: usize = EK3_EH_BYTES / WORD;
        let words = self.rows.words();
        let [a, b] = places.map(|at| &self.words[(self.needed[at] - self.first_read) * words..]);
        let blocks = self.strip.as_chunks::<{ crate::Metric::EK3_WIDTH.div_ceil(WORD) }>().0;
        for (block, kf) in blocks.iter().zip(&mut self.kf) {
            *kf = block::distances(vector, &block[EH..words], [&a[EH..], &b[EH..]], 0);
        }
        for (at, (block, &kf)) in blocks.iter().zip(&self.kf).enumerate() {
            let eh = block::distances(vector, &block[..EH], [a, b], 0);
            self.diagonal.terms(places[0])[at] = weigh(eh[0], kf[0]);
            self.diagonal.terms(places[1])[at] = weigh(eh[1], kf[1]);
        }
    }

    #[inline(always)]
    fn offer_sums(&self, query: usize, window: [usize; 3], rows: &Range<usize>) {
        let (window, bar) = (self.diagonal.window(window), self.run.bar(query, rows.start));
        for first in (0..rows.len()).step_by(BLOCK) {
            let sums = window.sums(first);
            if sums.iter().fold(false, |any, &sum| any | (sum < bar)) {
                for (row, sum) in (rows.start + first..rows.end).zip(sums) {
                    self.run.offer(query, row, sum);
                }
            }
        }
    }
}

#[inline(always)]
fn weigh(eh: Lanes, kf: Lanes) -> [u32; BLOCK] {
    let mut terms = [0; BLOCK];
    for (term, (eh, kf)) in terms.iter_mut().zip(eh.into_iter().zip(kf)) {
        *term = EK3_WEIGHTS[0] * u32::from(eh) + EK3_WEIGHTS[1] * u32::from(kf);
    }
    terms
}
