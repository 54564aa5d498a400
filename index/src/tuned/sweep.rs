//! Every distance from a run of queries to some rows, as fast as the processor subtracts bytes.
//!
//! A strip of rows is interleaved into a buffer that stays in the fastest cache, as a matrix
//! product packs its operands, and the queries pass over it two at a time.

use std::ops::Range;

use super::CACHED_BYTES;
use super::bytes::ByteRows;
use super::diagonal::{Diagonal, LAG};
use super::run::Run;
use crate::kernel::block::{self, BLOCK, Piece, WORD};
use crate::kernel::{Task, Vector, pair};
use crate::metric::{EK3_EH_BYTES, EK3_WEIGHTS};

/// One thread's means to scan rows for a run.
pub(super) struct Sweeper<'a> {
    rows: ByteRows<'a>,
    queries: ByteRows<'a>,
    run: &'a Run,
    /// The rows of `queries` that the run reads.
    read: Range<usize>,
    words: Vec<u64>,
    strip: Vec<Piece>,
    diagonal: Diagonal<u32>,
}

/// The task of scanning these rows.
pub(super) struct Sweep<'s, 'a>(pub(super) &'s mut Sweeper<'a>, pub(super) Range<usize>);

/// How many blocks of such rows make a strip.
pub(super) fn blocks_a_strip(rows: &ByteRows<'_>) -> usize {
    CACHED_BYTES.div_ceil(rows.words() * size_of::<Piece>())
}

impl Task for Sweep<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) {
        let Self(sweeper, rows) = self;
        let source = sweeper.rows;
        let step = source.tiling(blocks_a_strip(&source)).rows_a_tile;
        for first in rows.clone().step_by(step) {
            let rows = first..rows.end.min(first + step);
            let blocks = (rows.len() + 2 * source.margin()).div_ceil(BLOCK);
            sweeper.strip.resize(blocks * source.words(), Piece::default());
            source.interleave(first, &mut sweeper.strip);
            if source.temporal {
                sweeper.sweep_ek3(vector, &rows);
            } else {
                sweeper.sweep_l1(vector, &rows);
            }
        }
    }
}

impl<'a> Sweeper<'a> {
    pub(super) fn new(rows: ByteRows<'a>, queries: ByteRows<'a>, run: &'a Run) -> Self {
        let read = queries.with_margins(&run.queries);
        let mut words = vec![0; read.len() * rows.words()];
        for (row, words) in read.clone().zip(words.chunks_exact_mut(rows.words())) {
            block::to_words(queries.row(row), words.iter_mut());
        }
        let diagonal = Diagonal::new(rows.margin() * blocks_a_strip(&rows));
        Self { rows, queries, run, read, words, strip: Vec::new(), diagonal }
    }

    #[inline(always)]
    fn sweep_l1<V: Vector>(&self, vector: V, rows: &Range<usize>) {
        let (run, words) = (self.run, self.rows.words());
        // Up to 256 bytes, distances fit the lanes as they are.
        let shift = self.rows.width.div_ceil(256).next_power_of_two().ilog2();
        let bar = |query, row| run.bar(query, row).div_ceil(1 << shift).min(0xffff) as u16;
        for first in (0..run.len()).step_by(2) {
            let second = (first + 1).min(run.len() - 1);
            let queries = [&self.words[first * words..], &self.words[second * words..]];
            let bars = |row| [bar(first, row), if second > first { bar(second, row) } else { 0 }];
            let mut below = bars(rows.start);
            for (at, block) in self.strip.chunks_exact(words).enumerate() {
                let [a, b] = block::distances(vector, block, queries, shift);
                let (a, b) = (vector.below(a, below[0]), vector.below(b, below[1]));
                if a | b != 0 {
                    let rows = rows.start + at * BLOCK..rows.end;
                    self.offer_marked(vector, first, &rows, a);
                    self.offer_marked(vector, second, &rows, b);
                    below = bars(rows.start + BLOCK);
                }
            }
        }
    }

    #[inline(always)]
    fn offer_marked<V: Vector>(&self, vector: V, query: usize, rows: &Range<usize>, mask: u32) {
        let point = self.queries.row(self.run.queries.start + query);
        for lane in block::marked(mask) {
            let row = rows.start + lane;
            if row < rows.end {
                self.run.offer(query, row, pair::l1_bytes(vector, point, self.rows.row(row)));
            }
        }
    }

    #[inline(always)]
    fn sweep_ek3<V: Vector>(&mut self, vector: V, rows: &Range<usize>) {
        self.diagonal.start(self.rows.collection, rows);
        let mut unsummed = self.run.queries.clone();
        for first in self.read.clone().step_by(2) {
            self.add_terms(vector, [first, (first + 1).min(self.read.end - 1)]);
            let ready = if first + 2 < self.read.end { first + 2 } else { usize::MAX };
            while !unsummed.is_empty() && unsummed.start + LAG < ready {
                self.offer_sums(unsummed.start, rows);
                unsummed.start += 1;
            }
        }
    }

    /// The terms from two query rows to the strip.
    #[inline(always)]
    fn add_terms<V: Vector>(&mut self, vector: V, query_rows: [usize; 2]) {
        const EH_WORDS: usize = EK3_EH_BYTES / WORD;
        let words = self.rows.words();
        let [a, b] = query_rows.map(|row| &self.words[(row - self.read.start) * words..]);
        for (at, block) in self.strip.chunks_exact(words).enumerate() {
            let (eh, kf) = block.split_at(EH_WORDS);
            let eh = block::distances(vector, eh, [a, b], 0);
            let kf = block::distances(vector, kf, [&a[EH_WORDS..], &b[EH_WORDS..]], 0);
            for which in 0..2 {
                let terms = &mut self.diagonal.terms(query_rows[which])[at];
                for (lane, term) in terms.iter_mut().enumerate() {
                    *term = EK3_WEIGHTS[0] * u32::from(eh[which][lane])
                        + EK3_WEIGHTS[1] * u32::from(kf[which][lane]);
                }
            }
        }
    }

    #[inline(always)]
    fn offer_sums(&mut self, query_row: usize, rows: &Range<usize>) {
        let query = query_row - self.run.queries.start;
        let sums = self.diagonal.sum(self.queries.collection.window(query_row));
        let mut least = u32::MAX;
        for &sum in &sums[..rows.len()] {
            least = least.min(sum);
        }
        if least < self.run.bar(query, rows.start) {
            for (row, &sum) in rows.clone().zip(sums) {
                self.run.offer(query, row, sum);
            }
        }
    }
}
