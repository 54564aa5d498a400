//! Reading a shard. Nothing is handed out before it has passed its checksum.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use super::CHUNK_BYTES;
use super::layout::{Dataset, Layout};
use super::row::{self, Place, ROW_BYTES, Row, Slot};
use crate::catalog::checksum::{Hasher, Hex, agree, checksum, seeded_checksum};
use crate::catalog::folder::Folder;
use crate::catalog::manifest::ShardEntry;
use crate::catalog::{CatalogError, Result};

/// An open shard. It stays readable after a compaction has deleted its name.
#[derive(Debug)]
pub(in crate::catalog) struct Shard {
    file: File,
    file_bytes: u64,
    path: PathBuf,
    id: Hex,
    layout: Layout,
}

impl Shard {
    /// Opens a shard that has the length that the manifest gives.
    pub(in crate::catalog) fn open(folder: &Folder, entry: &ShardEntry) -> Result<Self> {
        let shard = Self::open_as_found(folder, entry)?;
        shard.verify_length(entry)?;
        Ok(shard)
    }

    /// Opens a shard of any length, to save what can be saved.
    pub(in crate::catalog) fn open_as_found(folder: &Folder, entry: &ShardEntry) -> Result<Self> {
        let path = folder.shard_path(entry.id);
        let failed = |error| read_failure(&path, error);
        let metadata = fs::metadata(&path).map_err(failed)?;
        if !metadata.is_file() {
            return Err(CatalogError::damaged(&path, "it is not a regular file"));
        }
        let file = File::open(&path).map_err(failed)?;
        let layout = entry.datasets.clone();
        Ok(Self { file, file_bytes: metadata.len(), path, id: entry.id, layout })
    }

    pub(in crate::catalog) fn verify_length(&self, entry: &ShardEntry) -> Result<()> {
        match self.file_bytes == entry.bytes {
            true => Ok(()),
            false => {
                Err(self.damaged(format!("{} bytes long, not {}", self.file_bytes, entry.bytes)))
            }
        }
    }

    /// Verifies HDF5's own bytes, which only other programs read.
    pub(in crate::catalog) fn verify_frame(&self, entry: &ShardEntry) -> Result<()> {
        let computed = frame_checksum(&self.file, &self.layout, entry.bytes)
            .map_err(|error| read_failure(&self.path, error))?;
        match agree(computed.0, entry.frame_checksum.0) {
            true => Ok(()),
            false => Err(self.damaged("its HDF5 headers fail their checksum".to_owned())),
        }
    }

    /// Every row of the table that the file is long enough to hold, removed ones too.
    pub(in crate::catalog) fn rows(&self) -> impl Iterator<Item = (u32, Result<Row>)> {
        let mut table = Window::new(self, Dataset::References);
        let mut paths = Window::new(self, Dataset::Paths);
        let count = (self.bytes_present(Dataset::References) / ROW_BYTES as u64) as u32;
        (0..count).map(move |number| (number, self.row(number, &mut table, &mut paths)))
    }

    fn row(&self, number: u32, table: &mut Window, paths: &mut Window) -> Result<Row> {
        let unsound = || self.damaged(format!("row {number} of its table fails its checksum"));
        let start = u64::from(number) * ROW_BYTES as u64;
        let encoded = table.get(start..start + ROW_BYTES as u64)?;
        let path = paths.get(Row::path_range(encoded, &self.layout).ok_or_else(unsound)?)?;
        let slot = Slot { shard: self.id, number };
        Row::decode(encoded, path, slot, &self.layout).ok_or_else(unsound)
    }

    /// Passes one reference's bytes of a stream to `sink` in pieces, and fails at the end if they
    /// were damaged.
    pub(super) fn copy(
        &self,
        place: &Place,
        stream: Dataset,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut hasher, mut buffer) = (Hasher::new(), Vec::new());
        for chunk in chunks(place.range(stream)) {
            self.read(stream, chunk, &mut buffer)?;
            hasher.update(&buffer);
            sink(&buffer)?;
        }
        self.verify_stream(place, stream, hasher.digest())
    }

    /// Verifies all of one reference's data.
    pub(in crate::catalog) fn verify(&self, place: &Place) -> Result<()> {
        Dataset::STREAMS.into_iter().try_for_each(|stream| self.copy(place, stream, |_| Ok(())))
    }

    /// The miniatures of some of a reference's segments, which must exist.
    pub(in crate::catalog) fn miniatures(
        &self,
        place: &Place,
        segments: Range<u64>,
    ) -> Result<Vec<Vec<u8>>> {
        let unsound = || self.damaged("a miniature fails its checksum".to_owned());
        // An entry gives a miniature's end and checksum. Its start is the end of the one before.
        let (first, width) = (segments.start.saturating_sub(1), Dataset::MiniatureIndex.width());
        let offset = |segment| (place.first_segment + segment) * width;
        let mut buffer = Vec::new();
        self.read(Dataset::MiniatureIndex, offset(first)..offset(segments.end), &mut buffer)?;
        let numbers: Vec<u64> = row::fields(&buffer).collect();
        let (before, entries) =
            numbers.as_chunks::<2>().0.split_at((segments.start - first) as usize);
        let start = before.first().map_or(0, |entry| entry[0]);
        let bounds: Vec<u64> = [start].into_iter().chain(entries.iter().map(|e| e[0])).collect();
        let end = bounds[bounds.len() - 1];
        if !bounds.is_sorted() || end > place.miniature_bytes {
            return Err(unsound());
        }
        let base = place.miniature_start;
        self.read(Dataset::Miniatures, base + start..base + end, &mut buffer)?;
        let check = |((segment, bounds), entry): ((u64, &[u64]), &[u64; 2])| {
            let miniature = &buffer[(bounds[0] - start) as usize..(bounds[1] - start) as usize];
            let is_sound = agree(seeded_checksum(miniature, segment), entry[1]);
            is_sound.then(|| miniature.to_vec()).ok_or_else(unsound)
        };
        segments.zip(bounds.windows(2)).zip(entries).map(check).collect()
    }

    fn verify_stream(&self, place: &Place, stream: Dataset, computed: u64) -> Result<()> {
        match agree(computed, place.checksums[stream as usize]) {
            true => Ok(()),
            false => Err(self.damaged(format!("data in `{}` fails its checksum", stream.name()))),
        }
    }

    fn bytes_present(&self, dataset: Dataset) -> u64 {
        let extent = self.layout.extent(dataset);
        extent.bytes.min(self.file_bytes.saturating_sub(extent.offset))
    }

    fn read(&self, dataset: Dataset, range: Range<u64>, buffer: &mut Vec<u8>) -> Result<()> {
        let failed = |error| read_failure(&self.path, error);
        if range.end > self.bytes_present(dataset) {
            return Err(failed(ErrorKind::UnexpectedEof.into()));
        }
        buffer.resize((range.end - range.start) as usize, 0);
        let offset = self.layout.extent(dataset).offset + range.start;
        self.file.read_exact_at(buffer, offset).map_err(failed)
    }

    fn damaged(&self, problem: String) -> CatalogError {
        CatalogError::damaged(&self.path, problem)
    }
}

/// Reads ahead in one dataset, so that going through many short references takes few system calls.
pub(in crate::catalog) struct Window<'a> {
    shard: &'a Shard,
    dataset: Dataset,
    held: Range<u64>,
    buffer: Vec<u8>,
}

impl<'a> Window<'a> {
    pub(in crate::catalog) fn new(shard: &'a Shard, dataset: Dataset) -> Self {
        Self { shard, dataset, held: 0..0, buffer: Vec::new() }
    }

    /// One reference's bytes of this stream.
    pub(in crate::catalog) fn checked(&mut self, place: &Place) -> Result<&[u8]> {
        let (shard, stream) = (self.shard, self.dataset);
        let bytes = self.get(place.range(stream))?;
        shard.verify_stream(place, stream, checksum(bytes))?;
        Ok(bytes)
    }

    fn get(&mut self, range: Range<u64>) -> Result<&[u8]> {
        if range.start < self.held.start || range.end > self.held.end {
            let ahead = self.shard.bytes_present(self.dataset).min(range.start + CHUNK_BYTES);
            let wanted = range.start..range.end.max(ahead);
            self.held = 0..0;
            self.shard.read(self.dataset, wanted.clone(), &mut self.buffer)?;
            self.held = wanted;
        }
        let start = self.held.start;
        Ok(&self.buffer[(range.start - start) as usize..(range.end - start) as usize])
    }
}

pub(super) fn frame_checksum(file: &File, layout: &Layout, file_bytes: u64) -> io::Result<Hex> {
    let (mut hasher, mut buffer) = (Hasher::new(), Vec::new());
    for chunk in layout.frame(file_bytes).into_iter().flat_map(chunks) {
        buffer.resize((chunk.end - chunk.start) as usize, 0);
        file.read_exact_at(&mut buffer, chunk.start)?;
        hasher.update(&buffer);
    }
    Ok(Hex(hasher.digest()))
}

pub(super) fn chunks(range: Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let end = range.end;
    range.step_by(CHUNK_BYTES as usize).map(move |start| start..end.min(start + CHUNK_BYTES))
}

/// Only what is certainly lost counts as damage: a repair must not drop a shard because a
/// permission or a network is missing today.
fn read_failure(path: &Path, error: io::Error) -> CatalogError {
    match error.kind() {
        ErrorKind::NotFound => CatalogError::damaged(path, "it is missing"),
        ErrorKind::UnexpectedEof => CatalogError::damaged(path, "it is cut off"),
        _ => CatalogError::reading(path)(error),
    }
}
