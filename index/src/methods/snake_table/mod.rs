//! Barrios, Bustos and Skopal's Snake Table as printed, and the rivals it is measured against.
//!
//! All three keep distances from each row to a few pivots, and skip a row when the triangle
//! inequality puts it beyond the search radius. LAESA's pivots are chosen once. Those of the
//! Snake Table and the D-file are earlier queries, which in a video lie close to the next one.

mod d_file;
mod laesa;
mod reorder;
mod sss;
mod statistics;
mod table;

pub(super) use d_file::DFile;
pub(super) use laesa::Laesa;
pub(super) use reorder::in_snake_order;
pub use statistics::Statistics;
pub(super) use table::{Replacement, SnakeTable};

/// A stream's first query computes every distance; in this many, that adds at most 3%.
const SHORTEST_STREAM: usize = 32;

/// The queries that each table answers, so that there is one table a thread, as the paper advises.
fn stream_length(queries: usize) -> usize {
    queries.div_ceil(rayon::current_num_threads()).max(SHORTEST_STREAM)
}

/// A distance between a row and an earlier query of the stream.
#[derive(Clone, Copy)]
#[repr(Rust, packed(4))]
struct Cell {
    distance: f64,
    query: u32,
}

impl Cell {
    const EMPTY: Self = Self { distance: -1.0, query: u32::MAX };

    fn is_empty(self) -> bool {
        self.query == u32::MAX
    }

    /// Whether it comes from `query` or from one of the `window` queries before that.
    fn is_recent(self, query: usize, window: usize) -> bool {
        !self.is_empty() && query - self.query as usize <= window
    }
}
