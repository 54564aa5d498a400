//! A snapshot of an index for reading.

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ffi::OsString;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::checksum::seeded_checksum;
use super::damage::{CheckSummary, IndexDamage};
use super::error::{CatalogError, Result};
use super::folder::{Folder, MANIFEST_NAME};
use super::manifest::Manifest;
use super::notes::Notes;
use super::reference::{Reference, ReferenceRank};
use super::runs::RunFolder;
use super::shard::{Addition, Shard, ShardEntry, Shares, TableRow, TrackReader};
use crate::fingerprint::Track;
use crate::model::FileStamp;

/// The references of an index as they were when it was opened.
///
/// It takes no lock, and later writes and compactions do not affect it. Clones share their data,
/// so they cost almost nothing.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    contents: Arc<Contents>,
    /// The references that this catalog shows: all, unless it is a part.
    shown: Range<usize>,
}

#[derive(Debug, Default)]
struct Contents {
    /// `None` for a selection of references, which is searched without the index's runs.
    folder: Option<PathBuf>,
    generation: u64,
    is_format_1: bool,
    /// It was opened for a long job, which damage must not end halfway.
    is_verified: bool,
    notes: Notes,
    shards: Vec<Arc<Shard>>,
    references: Vec<Reference>,
    /// For each reference, the number of its shard and where its data lies there.
    places: Vec<(usize, Shares)>,
}

impl Contents {
    /// Merges the shards' sorted tables. `admit` sees each row that counts, and may leave it out.
    fn read(
        folder: &Folder,
        manifest: &Manifest,
        shards: Vec<(Arc<Shard>, ShardEntry)>,
        admit: impl Fn(&Shard, Result<TableRow>) -> Option<Result<TableRow>>,
    ) -> Result<Self> {
        let count = shards.iter().map(|(_, entry)| entry.live_references()).sum();
        let (mut references, mut places) = (Vec::with_capacity(count), Vec::with_capacity(count));
        let mut tables: Vec<_> = (shards.iter())
            .map(|(shard, entry)| {
                let rows = shard.table().filter(|(row, _)| !entry.removed.contains(row));
                rows.filter_map(|(_, row)| admit(shard, row))
            })
            .collect();
        // The next row of each table waits in `heads` while its path is in the queue.
        let mut heads: Vec<Option<TableRow>> = vec![None; tables.len()];
        let mut queue: BinaryHeap<Reverse<(OsString, usize)>> = BinaryHeap::new();
        let mut advance =
            |shard: usize, heads: &mut [Option<TableRow>], queue: &mut BinaryHeap<_>| {
                if let Some(row) = tables[shard].next() {
                    let path = std::mem::take(&mut heads[shard].insert(row?).reference.path);
                    queue.push(Reverse((path.into_os_string(), shard)));
                }
                Ok::<_, CatalogError>(())
            };
        (0..shards.len()).try_for_each(|shard| advance(shard, &mut heads, &mut queue))?;
        while let Some(Reverse((path, shard))) = queue.pop() {
            if let Some(TableRow { reference, shares }) = heads[shard].take() {
                references.push(Reference { path: path.into(), ..reference });
                places.push((shard, shares));
            }
            advance(shard, &mut heads, &mut queue)?;
        }
        drop(tables);
        let is_format_1 = shards.iter().all(|(_, entry)| entry.is_format_1());
        let shards = shards.into_iter().map(|(shard, _)| shard).collect();
        let notes = manifest.notes.clone();
        references.iter_mut().for_each(|reference| notes.annotate(reference));
        let folder = std::path::absolute(folder.path()).ok();
        Ok(Self {
            is_verified: false,
            folder,
            generation: manifest.generation,
            is_format_1,
            notes,
            shards,
            references,
            places,
        })
    }
}

impl Catalog {
    /// Opens the index in `folder`. Only the list of references is read.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self, CatalogError> {
        let folder = Folder::new(folder.as_ref());
        let (manifest, shards) = with_latest_manifest(&folder, |manifest| {
            let open = |entry: &ShardEntry| {
                Ok((Arc::new(Shard::open(folder.path(), entry)?), entry.clone()))
            };
            manifest.shards.iter().map(open).collect()
        })?;
        Ok(Self::of(Contents::read(&folder, &manifest, shards, |_, row| Some(row))?))
    }

    /// Verifies the whole index, and opens it without the references that damage has hit.
    pub(crate) fn open_intact(folder: &Path) -> Result<(Self, Vec<IndexDamage>)> {
        let (folder, found) = (Folder::new(folder), RefCell::new(CheckSummary::default()));
        let (manifest, shards) = with_latest_manifest(&folder, |manifest| {
            let (mut shards, mut damage) = (Vec::new(), CheckSummary::default());
            for entry in &manifest.shards {
                let shard = match Shard::open_as_found(folder.path(), entry) {
                    Err(error) if folder.manifest()? != *manifest => return Err(error),
                    shard => damage.note(shard, None)?,
                };
                shards.extend(shard.map(|shard| (Arc::new(shard), entry.clone())));
            }
            found.replace(damage);
            Ok(shards)
        })?;
        let contents = Contents::read(&folder, &manifest, shards, |shard, row| {
            let owner = row.as_ref().ok().map(|row| row.reference.path.clone());
            let verified = row.and_then(|row| shard.verify(&row.shares).map(|()| row));
            found.borrow_mut().note(verified, owner.as_deref()).transpose()
        })?;
        Ok((Self::of(Contents { is_verified: true, ..contents }), found.into_inner().damage))
    }

    fn of(contents: Contents) -> Self {
        Self { shown: 0..contents.references.len(), contents: Arc::new(contents) }
    }

    /// Changes with every commit to the index in `folder`, and costs only a `stat`.
    pub(crate) fn commit_stamp(folder: &Path) -> Option<FileStamp> {
        FileStamp::read(&folder.join(MANIFEST_NAME)).ok()
    }

    /// The references, sorted by the bytes of their paths.
    pub fn references(&self) -> &[Reference] {
        &self.contents.references[self.shown.clone()]
    }

    pub(crate) fn reference(&self, rank: ReferenceRank) -> &Reference {
        &self.references()[rank.index()]
    }

    pub(crate) fn ids(&self) -> impl ExactSizeIterator<Item = ReferenceRank> + use<> {
        (0..self.shown.len()).map(ReferenceRank::at)
    }

    /// The reference with this canonical path.
    pub(crate) fn find(&self, path: &Path) -> Option<ReferenceRank> {
        let order = |reference: &Reference| reference.key().cmp(path.as_os_str());
        self.references().binary_search_by(order).ok().map(ReferenceRank::at)
    }

    /// The reference with this canonical path, or all that lie below it.
    pub(crate) fn at_or_below(&self, path: &Path) -> impl Iterator<Item = &Reference> + use<'_> {
        // With its final slash, a folder's name sorts just before everything in it.
        let folder = path.join("");
        let first = self.references().partition_point(|one| one.key() < folder.as_os_str());
        let is_below = move |reference: &&Reference| {
            reference.key().as_encoded_bytes().starts_with(folder.as_os_str().as_encoded_bytes())
        };
        let below = self.references()[first..].iter().take_while(is_below);
        self.find(path).map(|rank| self.reference(rank)).into_iter().chain(below)
    }

    /// The segments of all references together.
    pub(crate) fn segment_count(&self) -> usize {
        self.references().iter().map(|reference| reference.segments).sum()
    }

    /// The sum of all references' [extents](Reference::extent).
    pub(crate) fn extent(&self) -> usize {
        self.references().iter().map(Reference::extent).sum()
    }

    pub(crate) fn notes(&self) -> &Notes {
        &self.contents.notes
    }

    /// Differs between any two states of one index.
    pub(crate) fn generation(&self) -> u64 {
        self.contents.generation
    }

    /// Keeps run number `part` of `parts` runs of references with about equally many segments.
    pub(crate) fn into_part(self, part: usize, parts: usize) -> Self {
        let (total, mut before) = (self.extent() as u128 + 1, 0);
        let mut part_of = |reference: &Reference| {
            let middle = before + reference.extent() as u128 / 2;
            before += reference.extent() as u128;
            (middle * parts as u128 / total) as usize
        };
        let assigned: Vec<usize> = self.references().iter().map(&mut part_of).collect();
        let start_of = |part| self.shown.start + assigned.partition_point(|&other| other < part);
        Self { shown: start_of(part)..start_of(part + 1), ..self }
    }

    /// A catalog of only these references, which must be in order. They are ranked anew.
    pub(crate) fn only(&self, ranks: &[ReferenceRank]) -> Self {
        let Contents { generation, is_format_1, ref shards, ref places, .. } = *self.contents;
        let places = &places[self.shown.clone()];
        Self::of(Contents {
            folder: None,
            is_verified: false,
            generation,
            is_format_1,
            notes: Notes::default(),
            shards: shards.clone(),
            references: ranks.iter().map(|&rank| self.reference(rank).clone()).collect(),
            places: ranks.iter().map(|rank| places[rank.index()].clone()).collect(),
        })
    }

    /// Whether no shard has been written in a later format than the first.
    pub(crate) fn is_format_1(&self) -> bool {
        self.contents.is_format_1
    }

    /// The tracks that a reference has, also those that this release does not know.
    pub(crate) fn tracks(&self, rank: ReferenceRank) -> impl Iterator<Item = &Track> {
        let (shard, shares) = self.place(rank);
        shard.tracks(shares)
    }

    /// How many rows of `track` a reference has, or `None` if it lacks that track at that version.
    pub(crate) fn row_count(&self, rank: ReferenceRank, track: &Track) -> Option<usize> {
        let (shard, shares) = self.place(rank);
        shard.row_count(shares, track)
    }

    /// Stands for a reference and its rows of `tracks`, wherever they are stored. What is derived
    /// from those holds for as long as it stays the same.
    pub(crate) fn stamp(&self, rank: ReferenceRank, tracks: &[&Track]) -> u64 {
        let (shard, shares) = self.place(rank);
        tracks.iter().fold(self.reference(rank).id.0, |stamp, track| {
            seeded_checksum(&shard.checksum(shares, track).to_le_bytes(), stamp)
        })
    }

    /// Where the runs of this index lie.
    pub(crate) fn run_folder(&self) -> Option<RunFolder> {
        self.contents.folder.as_deref().map(RunFolder::of_index)
    }

    /// Whether all its data has passed the checksums, as its runs must then too before they are used.
    pub(crate) fn is_verified(&self) -> bool {
        self.contents.is_verified
    }

    /// The segments of the whole index, even if this is a part of it.
    pub(crate) fn whole_segment_count(&self) -> usize {
        self.contents.references.iter().map(|reference| reference.segments).sum()
    }

    /// Calls `visit` once for each reference, in order, with its rows of each track end to end.
    /// A track that it lacks has none.
    pub(crate) fn read_tracks<const N: usize>(
        &self,
        tracks: [&Track; N],
        mut visit: impl FnMut(ReferenceRank, [&[u8]; N]),
    ) -> Result<()> {
        let Contents { shards, places, .. } = &*self.contents;
        let mut readers: Vec<[TrackReader; N]> =
            shards.iter().map(|shard| tracks.map(|track| TrackReader::new(shard, track))).collect();
        for (rank, (shard, shares)) in self.ids().zip(&places[self.shown.clone()]) {
            let mut rows: [&[u8]; N] = [&[]; N];
            for (rows, reader) in rows.iter_mut().zip(&mut readers[*shard]) {
                *rows = reader.rows(shares)?;
            }
            visit(rank, rows);
        }
        Ok(())
    }

    /// One reference's rows of `track`, end to end. There are none if it lacks the track.
    pub(crate) fn rows(&self, rank: ReferenceRank, track: &Track) -> Result<Vec<u8>> {
        let (shard, shares) = self.place(rank);
        Ok(TrackReader::new(shard, track).rows(shares)?.to_vec())
    }

    /// Those of the `wanted` rows that a reference has of a track whose rows vary in length.
    pub(crate) fn varying_rows(
        &self,
        rank: ReferenceRank,
        track: &Track,
        wanted: Range<usize>,
    ) -> Result<Vec<Vec<u8>>> {
        let (shard, shares) = self.place(rank);
        shard.varying_rows(shares, track, wanted)
    }

    /// Verifies all of a reference's data.
    pub(crate) fn verify(&self, rank: ReferenceRank) -> Result<()> {
        let (shard, shares) = self.place(rank);
        shard.verify(shares)
    }

    /// The tracks of the reference at `rank`, to be stored again as those of `reference`.
    pub(crate) fn copy_as(&self, rank: ReferenceRank, reference: Reference) -> Addition {
        let (shard, shares) = self.place(rank);
        Addition::of_stored(shard, TableRow { reference, shares: shares.clone() })
    }

    fn place(&self, rank: ReferenceRank) -> (&Arc<Shard>, &Shares) {
        let (shard, shares) = &self.contents.places[self.shown.clone()][rank.index()];
        (&self.contents.shards[*shard], shares)
    }
}

/// Runs `open` on the manifest, and again if it fails while a writer has moved on: a compaction
/// may delete a shard between the reading of the manifest and the opening of the shard.
fn with_latest_manifest<T>(
    folder: &Folder,
    open: impl Fn(&Manifest) -> Result<T>,
) -> Result<(Manifest, T)> {
    let mut manifest = folder.manifest()?;
    loop {
        let error = match open(&manifest) {
            Ok(opened) => return Ok((manifest, opened)),
            Err(error) => error,
        };
        let latest = folder.manifest()?;
        if latest == manifest {
            return Err(error);
        }
        manifest = latest;
    }
}
