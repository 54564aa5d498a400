//! Searches a small part of the index for each vector of a query, however large the index is.
//!
//! A source *files* its rows under keys. A vector's key is the signs of its values, so like vectors
//! mostly start alike, and rows that start alike are a *cell*. A query reads its own cell and the
//! likeliest others, as in multi-probe hashing (Lv et al., 2007). Nothing is trained: cells get
//! smaller as the index grows, by taking more of the key.

mod filing;
mod probes;
mod table;
mod upkeep;
mod vectors;

pub(super) use self::filing::{FiledRowSink, Filing, position_bytes, position_from};
pub(super) use self::probes::key_of;
pub(super) use self::table::Cells;
pub(super) use self::upkeep::update;
pub(super) use self::vectors::{NearRow, SoughtVector, wave};
