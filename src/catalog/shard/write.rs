//! Writing a shard, from new recordings or from other shards, in memory of a fixed size.

use std::collections::BTreeSet;
use std::io::{Read, Seek};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Arc;

use tempfile::SpooledTempFile;

use super::layout::Dataset;
use super::read::{Shard, chunks, frame_checksum};
use super::row::{Place, Row, Slot};
use super::{CHUNK_BYTES, skeleton};
use crate::catalog::checksum::Hex;
use crate::catalog::disk::PartialFile;
use crate::catalog::folder::Folder;
use crate::catalog::manifest::ShardEntry;
use crate::catalog::{CatalogError, Reference, Result};

/// A reference with its data, ready to go into a shard.
pub(crate) struct Addition {
    pub(in crate::catalog) row: Row,
    pub(in crate::catalog) source: Source,
}

impl Addition {
    pub(crate) fn reference(&self) -> &Reference {
        &self.row.reference
    }
}

/// Where an addition's data waits.
pub(in crate::catalog) enum Source {
    /// One buffer for each of [`Dataset::STREAMS`].
    Spooled(Box<[SpooledTempFile; 6]>),
    /// In a shard of this index or another, at the row's place.
    Stored(Arc<Shard>),
}

/// Writes a new shard. It is no part of the index until a manifest lists the returned entry.
pub(in crate::catalog) fn write(
    folder: &Folder,
    mut additions: Vec<Addition>,
) -> Result<ShardEntry> {
    additions.sort_by(|a, b| a.row.key().cmp(b.row.key()));
    let id = Hex(fastrand::u64(..));
    let path = folder.shard_path(id);
    let failed = CatalogError::writing(&path);
    let partial = PartialFile::create(&path).map_err(&failed)?;
    let bytes_of = |dataset| additions.iter().map(|added| added.row.bytes_in(dataset)).sum();
    let datasets = skeleton::lay_out(&partial, bytes_of).map_err(&failed)?;
    for dataset in Dataset::all() {
        let offset = datasets.extent(dataset).offset;
        let mut output = Output { partial: &partial, path: &path, offset, buffer: Vec::new() };
        match dataset {
            Dataset::References => write_table(id, &additions, &mut output),
            Dataset::Paths => additions.iter().try_for_each(|a| output.put(a.row.key().as_bytes())),
            stream => additions.iter_mut().try_for_each(|a| write_stream(a, stream, &mut output)),
        }?;
        output.flush()?;
    }
    let bytes = partial.file().metadata().map_err(&failed)?.len();
    let frame_checksum = frame_checksum(partial.file(), &datasets, bytes).map_err(&failed)?;
    partial.publish().map_err(&failed)?;
    Ok(ShardEntry {
        id,
        bytes,
        datasets,
        frame_checksum,
        removed: BTreeSet::new(),
        removed_bytes: 0,
    })
}

fn write_table(shard: Hex, additions: &[Addition], output: &mut Output) -> Result<()> {
    let (mut path_start, mut first_segment, mut miniature_start) = (0, 0, 0);
    for (number, Addition { row, .. }) in (0..).zip(additions) {
        let place = Place { first_segment, miniature_start, ..row.place };
        output.put(&row.encode(&place, path_start, Slot { shard, number }))?;
        path_start += row.bytes_in(Dataset::Paths);
        first_segment += place.segments;
        miniature_start += place.miniature_bytes;
    }
    Ok(())
}

fn write_stream(addition: &mut Addition, stream: Dataset, output: &mut Output) -> Result<()> {
    let place = &addition.row.place;
    let spooled = match &mut addition.source {
        Source::Stored(shard) => return shard.copy(place, stream, |bytes| output.put(bytes)),
        Source::Spooled(streams) => &mut streams[stream as usize],
    };
    let (failed, mut buffer) = (CatalogError::writing(output.path), Vec::new());
    spooled.rewind().map_err(&failed)?;
    for chunk in chunks(place.range(stream)) {
        buffer.resize((chunk.end - chunk.start) as usize, 0);
        spooled.read_exact(&mut buffer).map_err(&failed)?;
        output.put(&buffer)?;
    }
    Ok(())
}

/// Fills one dataset from its start.
struct Output<'a> {
    partial: &'a PartialFile,
    path: &'a Path,
    offset: u64,
    buffer: Vec<u8>,
}

impl Output<'_> {
    fn put(&mut self, bytes: &[u8]) -> Result<()> {
        self.buffer.extend_from_slice(bytes);
        if self.buffer.len() as u64 >= CHUNK_BYTES { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let written = self.partial.write_at(&self.buffer, self.offset);
        self.offset += self.buffer.len() as u64;
        self.buffer.clear();
        written.map_err(CatalogError::writing(self.path))
    }
}
