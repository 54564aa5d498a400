//! Finds candidates for a query's sound by looking up keys that are made of its peaks.

mod keys;
mod lazy;
mod line;
mod table;
mod tuning;
mod votes;

pub(super) use self::lazy::LazyKeyTable;
pub(crate) use self::line::SoundLine;
pub(super) use self::table::FILING;
pub(crate) use self::table::KeyTable;
pub(crate) use self::votes::{Ballot, SoundCandidate};
