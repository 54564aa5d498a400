//! What a source of candidates must do, and helpers that most of them need.

use std::ops::Range;

use vcd_index::{Collection, Neighbour};

use crate::catalog::{Catalog, ReferenceRank};
use crate::search::cells::Filing;
use crate::search::query::{Query, within};
use crate::search::{Candidate, DetectError, DetectOptions, Profile};

/// A way to find candidates.
pub(crate) trait Source: Send + Sync {
    /// What verification must know about it. Its candidates carry this.
    fn profile() -> Profile
    where
        Self: Sized;

    /// The rows that it wants filed in cells, which `vcd` then keeps up on disk.
    fn filings() -> &'static [&'static Filing]
    where
        Self: Sized,
    {
        &[]
    }

    /// Reads the tracks that it searches. Through `stored::read_rows` it gets no rows of a
    /// reference that lacks them or cannot be verified, which so is never its candidate.
    fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError>
    where
        Self: Sized;

    /// The candidates for the segments that have just `arrived`, from the nearest `neighbours` of
    /// each search. The same segments may be asked for again, with more neighbours.
    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError>;
}

/// The segments that can be searched once `arrived` are there: each needs the one after it.
pub(super) fn with_successors(query: &Query, arrived: &Range<usize>) -> Range<usize> {
    let end = arrived.end - usize::from(!query.ends_with(arrived));
    within(arrived.start.saturating_sub(1)..end, query.segments())
}

/// The reference and the place in it of a row, where each reference is one sequence.
pub(super) fn locate(rows: &Collection, neighbour: &Neighbour) -> (ReferenceRank, usize) {
    let (sequence, position) = rows.locate(neighbour.row);
    (ReferenceRank::at(sequence), position)
}
