//! Reading a shard's references and tracks. Nothing is handed out before it has passed its checksum.

use std::ops::Range;

use super::file::{ReadAhead, Shard, chunks};
use super::format1;
use super::layout::{FIRST_OF_TRACKS, INDEX_ENTRY_BYTES, PATHS, TABLE};
use super::row::{self, Share, Shares, Slot, TableRow};
use crate::catalog::checksum::{Hasher, agree, checksum, seeded_checksum};
use crate::catalog::error::{CatalogError, Result};
use crate::fingerprint::Track;

impl Shard {
    /// Every row of the table that the file is long enough to hold, removed ones too.
    pub(in crate::catalog) fn table(&self) -> impl Iterator<Item = (u32, Result<TableRow>)> {
        let (mut table, mut paths) = (ReadAhead::new(self, TABLE), ReadAhead::new(self, PATHS));
        let (width, mut fields) = (self.layout.datasets[TABLE].width, Vec::new());
        let decode = if self.is_format_1 { format1::decode } else { row::decode };
        let mut read = move |number: u32| {
            let unsound = || self.damaged(format!("row {number} of its table fails its checksum"));
            let start = u64::from(number) * width;
            let encoded = table.get(start..start + width)?;
            fields.clear();
            fields.extend(row::fields(encoded));
            let path = paths.get(row::path_range(&fields, &self.layout).ok_or_else(unsound)?)?;
            let slot = Slot { shard: self.id, number };
            let computed = slot.checksum(&encoded[..encoded.len() - 8], path);
            let is_sound = fields.pop().is_some_and(|stored| agree(computed, stored));
            decode(&fields, path, &self.layout).filter(|_| is_sound).ok_or_else(unsound)
        };
        (0..(self.bytes_present(TABLE) / width) as u32).map(move |number| (number, read(number)))
    }

    /// The space that a reference takes here.
    pub(in crate::catalog) fn stored_bytes(&self, row: &TableRow) -> u64 {
        self.layout.datasets[TABLE].width + row.reference.key().len() as u64 + row.shares.bytes()
    }

    /// The tracks that a reference has.
    pub(in crate::catalog) fn tracks<'a>(
        &'a self,
        shares: &'a Shares,
    ) -> impl Iterator<Item = &'a Track> {
        let tracks = self.layout.tracks.iter();
        tracks.filter(|(_, datasets)| shares.of(datasets.start).is_some()).map(|(track, _)| track)
    }

    /// How many rows of `track` a reference has, if it has that track.
    pub(in crate::catalog) fn row_count(&self, shares: &Shares, track: &Track) -> Option<usize> {
        let dataset = self.layout.datasets_of(track)?.start;
        Some((shares.of(dataset)?.bytes / self.layout.datasets[dataset].width) as usize)
    }

    /// The checksum of a reference's rows of `track`, or 0 if it lacks that track.
    pub(in crate::catalog) fn checksum(&self, shares: &Shares, track: &Track) -> u64 {
        let share = self.layout.datasets_of(track).and_then(|datasets| shares.of(datasets.end - 1));
        share.map_or(0, |share| share.checksum)
    }

    /// Passes a share of a dataset to `sink` in pieces, and fails at the end if it was damaged.
    pub(super) fn copy(
        &self,
        dataset: usize,
        share: Share,
        mut sink: impl FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let (mut hasher, mut buffer) = (Hasher::new(), Vec::new());
        for chunk in chunks(share.range()) {
            self.read(dataset, chunk, &mut buffer)?;
            hasher.update(&buffer);
            sink(&buffer)?;
        }
        agree(hasher.digest(), share.checksum).then_some(()).ok_or_else(|| self.unsound(dataset))
    }

    /// Verifies all of one reference's data.
    pub(in crate::catalog) fn verify(&self, shares: &Shares) -> Result<()> {
        (FIRST_OF_TRACKS..self.layout.datasets.len()).try_for_each(|dataset| {
            shares.of(dataset).map_or(Ok(()), |share| self.copy(dataset, share, |_| Ok(())))
        })
    }

    /// Those of the `wanted` rows that a reference has of a track whose rows vary in length.
    pub(in crate::catalog) fn varying_rows(
        &self,
        shares: &Shares,
        track: &Track,
        wanted: Range<usize>,
    ) -> Result<Vec<Vec<u8>>> {
        debug_assert!(track.row_bytes.is_none());
        let held = self.layout.datasets_of(track).and_then(|datasets| {
            let share = |dataset| Some((dataset, shares.of(dataset)?));
            share(datasets.start).zip(share(datasets.end - 1))
        });
        let Some(((index, index_share), (values, share))) = held else { return Ok(Vec::new()) };
        let count = index_share.bytes / INDEX_ENTRY_BYTES;
        let wanted = wanted.start as u64..count.min(wanted.end as u64);
        if wanted.is_empty() {
            return Ok(Vec::new());
        }
        // An entry gives a row's end and checksum. Its start is the end of the one before.
        let first = wanted.start.saturating_sub(1);
        let offset = |row| index_share.start + row * INDEX_ENTRY_BYTES;
        let mut buffer = Vec::new();
        self.read(index, offset(first)..offset(wanted.end), &mut buffer)?;
        let numbers: Vec<u64> = row::fields(&buffer).collect();
        let (before, entries) =
            numbers.as_chunks::<2>().0.split_at((wanted.start - first) as usize);
        let start = before.first().map_or(0, |entry| entry[0]);
        let bounds: Vec<u64> = [start].into_iter().chain(entries.iter().map(|e| e[0])).collect();
        let end = bounds[bounds.len() - 1];
        if !bounds.is_sorted() || end > share.bytes {
            return Err(self.unsound(index));
        }
        self.read(values, share.start + start..share.start + end, &mut buffer)?;
        let check = |((number, bounds), entry): ((u64, &[u64]), &[u64; 2])| {
            let row = &buffer[(bounds[0] - start) as usize..(bounds[1] - start) as usize];
            let is_sound = agree(seeded_checksum(row, number), entry[1]);
            is_sound.then(|| row.to_vec()).ok_or_else(|| self.unsound(values))
        };
        wanted.zip(bounds.windows(2)).zip(entries).map(check).collect()
    }

    fn unsound(&self, dataset: usize) -> CatalogError {
        self.damaged(format!("data in `{}` fails its checksum", self.layout.datasets[dataset].name))
    }
}

/// Reads one track of a shard, a whole reference at a time. It is fastest in the order of the paths.
pub(in crate::catalog) struct TrackReader<'a>(Option<ReadAhead<'a>>);

impl<'a> TrackReader<'a> {
    pub(in crate::catalog) fn new(shard: &'a Shard, track: &Track) -> Self {
        let datasets = shard.layout.datasets_of(track);
        Self(datasets.map(|datasets| ReadAhead::new(shard, datasets.end - 1)))
    }

    /// A reference's rows, end to end. There are none if it lacks the track.
    pub(in crate::catalog) fn rows(&mut self, shares: &Shares) -> Result<&[u8]> {
        let Some(reader) = &mut self.0 else { return Ok(&[]) };
        let (shard, dataset) = (reader.shard, reader.dataset);
        let Some(share) = shares.of(dataset) else { return Ok(&[]) };
        let bytes = reader.get(share.range())?;
        agree(checksum(bytes), share.checksum)
            .then_some(bytes)
            .ok_or_else(|| shard.unsound(dataset))
    }
}
