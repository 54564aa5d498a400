//! The true distances of the candidates in one tile.

use std::ops::Range;

use super::bytes::ByteRows;
use super::run::Run;
use super::table::Hit;
use crate::kernel::block::{self, BLOCK};
use crate::kernel::{Task, Vector, pair};

/// How many candidates ahead a row is asked for: about one memory latency's worth.
const LOOKAHEAD: usize = 12;
const CACHE_LINE: usize = 64;

/// A query of the run, and a row of the tile.
pub(super) type Candidate = (u16, u16);

/// The task of offering the rows that `hits` mark. It gives how many they were.
pub(super) struct Refine<'a> {
    pub(super) rows: ByteRows<'a>,
    pub(super) queries: ByteRows<'a>,
    pub(super) run: &'a Run,
    pub(super) tile: Range<usize>,
    pub(super) hits: &'a [Hit],
    pub(super) scratch: &'a mut Vec<Candidate>,
}

impl Task for Refine<'_> {
    type Output = usize;

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> usize {
        let Self { rows, queries, run, tile, hits, scratch: candidates } = self;
        candidates.clear();
        for hit in hits {
            for lane in block::marked(hit.mask) {
                let slot = usize::from(hit.block) * BLOCK + lane;
                if slot < tile.len() {
                    candidates.push((hit.query, slot as u16));
                }
            }
        }
        for (at, &(query, slot)) in candidates.iter().enumerate() {
            if let Some(&(_, later)) = candidates.get(at + LOOKAHEAD) {
                for line in rows.row(tile.start + usize::from(later)).chunks(CACHE_LINE) {
                    vector.prefetch(&line[0]);
                }
            }
            let (query, row) = (usize::from(query), tile.start + usize::from(slot));
            let query_row = run.queries.start + query;
            let distance = if rows.temporal {
                pair::ek3(vector, queries.window(query_row), rows.window(row))
            } else {
                pair::l1_bytes(vector, queries.row(query_row), rows.row(row))
            };
            run.offer(query, row, distance);
        }
        candidates.len()
    }
}
