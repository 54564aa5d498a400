//! The names under which results are remembered. Whatever could change a result changes its name.

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use crate::catalog::{Catalog, ReferenceRank};
use crate::fingerprint;
use crate::search::DetectOptions;

/// Stands for a reference and all that detection reads of it. It survives moves, merges and
/// compaction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(in crate::engine::dupes) struct ReferenceKey(u64);

impl ReferenceKey {
    pub(super) fn of(id: ReferenceRank, catalog: &Catalog) -> Self {
        let reference = catalog.reference(id);
        let mut tracks: Vec<_> = (catalog.tracks(id))
            .map(|track| (&track.name, track.version, catalog.row_count(id, track)))
            .collect();
        tracks.sort();
        let ignored: Vec<_> = reference.ignored.iter().map(|it| [it.start.0, it.end.0]).collect();
        Self(digest(&(reference.id.to_string(), reference.content_hash, tracks, ignored)))
    }
}

/// The kinds of result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(in crate::engine::dupes) enum Topic {
    /// A reference's partners, as far as a crowd allows.
    Search,
    /// All of them.
    FullSearch,
    /// Its copies of its partners, or of one other reference.
    Alignment { reads_files: bool },
    /// The second look at a pair.
    Look { reads_files: bool },
}

/// The place of one result. A later result replaces it, and it goes when one of its references does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(in crate::engine::dupes) struct MemorySlot {
    pub(super) topic: Topic,
    pub(super) references: [ReferenceKey; 2],
}

/// The name of the file for these options and this program.
pub(super) fn file_name(options: &DetectOptions) -> String {
    // Two builds between releases have one version, but hardly ever one length.
    let program = std::env::current_exe().and_then(std::fs::metadata).map(|it| it.len()).ok();
    let versions = (env!("CARGO_PKG_VERSION"), vcd_extractors::SETTINGS, fingerprint::settings());
    format!("{:016x}", digest(&(versions, program, format!("{options:?}"))))
}

pub(super) fn digest(value: &impl Serialize) -> u64 {
    xxh3_64(&to_bytes(value))
}

pub(super) fn to_bytes(value: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain values and lists of known length always serialise")
}
