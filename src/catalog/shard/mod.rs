//! A shard: one immutable HDF5 file with some references, sorted by path, and all their data.
//!
//! The HDF5 library only lays out the empty file. Values are written and read by position, which
//! takes no global lock and gives a damaged file no parser to crash.

mod layout;
mod read;
mod row;
mod skeleton;
mod write;

pub(crate) use layout::Column;
pub(super) use layout::Layout;
pub(super) use read::{Shard, Window};
pub(super) use row::{Place, Row};
pub(crate) use write::Addition;
pub(super) use write::{Source, write};

/// Bytes moved by one system call. Past this size calls cost little, and it fits the L2 cache.
const CHUNK_BYTES: u64 = 128 << 10;

#[cfg(target_endian = "big")]
compile_error!("shards declare the machine's byte order to HDF5, and are little-endian");
