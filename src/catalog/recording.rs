//! Collects one video's records until they go into a shard, in memory that does not grow with the
//! video's length.

use std::io::Write;
use std::path::PathBuf;

use tempfile::SpooledTempFile;

use super::checksum::{Hasher, seeded_checksum};
use super::shard::{Addition, Place, Row, Source};
use super::{CatalogError, Reference, Result, disk};
use crate::fingerprint::SegmentRecord;

/// A stream moves from memory to a nameless file at this size, which is four minutes of
/// miniatures: short clips never touch the disk twice.
const SPILL_BYTES: usize = 256 << 10;

/// Starts recordings. They spill into the index's folder, since the system's temporary folder is
/// often held in memory.
#[derive(Clone)]
pub(crate) struct Spool {
    pub(super) folder: PathBuf,
}

impl Spool {
    pub(crate) fn recording(&self) -> Recording {
        let stream = |_| tempfile::spooled_tempfile_in(SPILL_BYTES, &self.folder);
        Recording {
            folder: self.folder.clone(),
            streams: Box::new(std::array::from_fn(stream)),
            hashers: std::array::from_fn(|_| Hasher::new()),
            place: Place::default(),
        }
    }
}

/// One video's records so far.
pub(crate) struct Recording {
    folder: PathBuf,
    streams: Box<[SpooledTempFile; 6]>,
    hashers: [Hasher; 6],
    place: Place,
}

impl Recording {
    /// Appends the next segment.
    pub(crate) fn push(&mut self, record: &SegmentRecord) -> Result<()> {
        let SegmentRecord { descriptors, cues, miniature } = record;
        self.place.miniature_bytes += miniature.len() as u64;
        let entry = [self.place.miniature_bytes, seeded_checksum(miniature, self.place.segments)];
        let entry = entry.map(u64::to_le_bytes);
        self.place.segments += 1;
        // In the order of `Dataset::STREAMS`.
        let pieces: [&[u8]; 6] = [
            &descriptors.eh,
            &descriptors.om,
            &descriptors.kf,
            cues,
            entry.as_flattened(),
            miniature,
        ];
        self.hashers.iter_mut().zip(pieces).for_each(|(hasher, piece)| hasher.update(piece));
        let mut streams = self.streams.iter_mut().zip(pieces);
        disk::step(|| streams.try_for_each(|(stream, piece)| stream.write_all(piece)))
            .map_err(CatalogError::writing(&self.folder))
    }

    /// Ends the recording as the data of `reference`.
    pub(crate) fn finish(self, reference: Reference) -> Addition {
        let place = Place { checksums: self.hashers.map(|hasher| hasher.digest()), ..self.place };
        let reference = Reference { segments: place.segments as usize, ..reference };
        Addition { row: Row { reference, place }, source: Source::Spooled(self.streams) }
    }
}
