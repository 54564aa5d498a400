//! The methods tuned for today's processors: [`Scan`], and [`Snake`] with or without its pivots.
//!
//! Both cut the rows into tiles that fit the fastest cache, and take a run of queries over each
//! tile (`run`). For L1 on bytes and for EK3 they work on blocks of 16 rows: the scan computes
//! every distance (`sweep`), while the Snake Table compares short summaries (`pooling`,
//! `summaries`, `filter`), skips blocks by earlier queries (`pivots`, `table`) and computes
//! only the distances left (`sweep` again). Other spaces are searched a row at a time (`rowwise`).

mod bytes;
mod diagonal;
mod filter;
mod pivots;
mod pooling;
mod rowwise;
mod run;
mod scan;
mod snake;
mod summaries;
mod sweep;
mod table;
#[cfg(test)]
mod tests;

pub use scan::Scan;
pub use snake::Snake;

/// The bytes of rows that stay in the first-level cache, usually 32 KiB, beside the queries.
const CACHED_BYTES: usize = 24 << 10;
