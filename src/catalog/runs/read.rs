//! Reading a run. Nothing is handed out before it has passed its checksum.

use std::fs::File;
use std::ops::{Range, RangeInclusive};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::layout::*;
use crate::catalog::error::{CatalogError, Result};

pub(super) enum Medium {
    File(File),
    Memory(Vec<u8>),
}

/// An open run. It stays readable after its name has been deleted.
pub(crate) struct SortedRun {
    medium: Medium,
    path: PathBuf,
    pub(super) layout: RunLayout,
    /// The first key of each block of the directory.
    block_keys: Vec<u32>,
    /// The blocks that have been read.
    blocks: Vec<OnceLock<Box<[u32]>>>,
    owners: Vec<u64>,
}

impl SortedRun {
    pub(super) fn open(path: &Path, payload_bytes: usize) -> Result<Self> {
        if !path.metadata().map_err(CatalogError::reading(path))?.is_file() {
            return Err(CatalogError::damaged(path, "it is not a regular file"));
        }
        let file = File::open(path).map_err(CatalogError::reading(path))?;
        let length = file.metadata().map_err(CatalogError::reading(path))?.len();
        Self::of(Medium::File(file), length, path, payload_bytes)
    }

    pub(super) fn of(
        medium: Medium,
        length: u64,
        path: &Path,
        payload_bytes: usize,
    ) -> Result<Self> {
        let layout = RunLayout { row_bytes: HEAD_BYTES + payload_bytes, rows: 0, owners: 0 };
        let (block_keys, blocks, owners) = Default::default();
        let mut run = Self { medium, path: path.to_owned(), layout, block_keys, blocks, owners };
        let mut buffer = Vec::new();
        let end = length.checked_sub(END_BYTES).ok_or_else(|| run.unsound())?;
        let &[rows, owners, magic] = run.read(end..length, &mut buffer)?.as_chunks().0 else {
            return Err(run.unsound());
        };
        let [rows, owners] = [rows, owners].map(u64::from_le_bytes);
        run.layout = RunLayout { rows, owners, ..layout };
        if magic != *MAGIC || rows.max(owners) > length || run.layout.tail_bytes().end != end {
            return Err(run.unsound());
        }
        let tail = run.part(run.layout.tail_bytes(), &mut buffer)?.to_vec();
        let (block_keys, owners) = tail.split_at(4 * run.layout.blocks() as usize);
        run.block_keys = block_keys.chunks_exact(4).map(key).collect();
        run.blocks = run.block_keys.iter().map(|_| OnceLock::new()).collect();
        run.owners = owners.as_chunks().0.iter().copied().map(u64::from_le_bytes).collect();
        Ok(run)
    }

    pub(crate) fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn rows(&self) -> u64 {
        self.layout.rows
    }

    /// The stamp of each reference that the run was made from.
    pub(crate) fn owners(&self) -> &[u64] {
        &self.owners
    }

    /// The pages that may hold `keys`.
    pub(crate) fn pages_of(&self, keys: &RangeInclusive<u32>) -> Result<Range<u64>> {
        let first = self.pages_while(|key| key < *keys.start())?.saturating_sub(1);
        Ok(first..self.pages_while(|key| key <= *keys.end())?)
    }

    /// Hands `meet` the key, the owner's number and the payload of each row of `keys` in `pages`.
    pub(crate) fn visit(
        &self,
        pages: Range<u64>,
        keys: &RangeInclusive<u32>,
        buffer: &mut Vec<u8>,
        mut meet: impl FnMut(u32, usize, &[u8]),
    ) -> Result<()> {
        const PAGES_PER_READ: u64 = 64;
        for first in pages.clone().step_by(PAGES_PER_READ as usize) {
            let some = first..pages.end.min(first + PAGES_PER_READ);
            let start = self.layout.page_bytes(some.clone()).start;
            let bytes = self.read(self.layout.page_bytes(some.clone()), buffer)?;
            for page in some.map(|page| self.layout.page_bytes(page..page + 1)) {
                let sealed = &bytes[(page.start - start) as usize..(page.end - start) as usize];
                let rows = match self.medium {
                    Medium::File(_) => {
                        unsealed(sealed, page.start).ok_or_else(|| self.unsound())?
                    }
                    Medium::Memory(_) => &sealed[..sealed.len() - CHECKSUM_BYTES as usize],
                };
                let rows = &rows[self.layout.start_of(*keys.start(), rows)..];
                for row in rows.chunks_exact(self.layout.row_bytes) {
                    if key(row) > *keys.end() {
                        break;
                    } else if owner(row) < self.owners.len() {
                        meet(key(row), owner(row), &row[HEAD_BYTES..]);
                    }
                }
            }
        }
        Ok(())
    }

    /// Reads every byte.
    pub(crate) fn verify(&self) -> Result<()> {
        (0..self.blocks.len()).try_for_each(|block| self.block(block).map(drop))?;
        self.visit(0..self.layout.pages(), &(0..=u32::MAX), &mut Vec::new(), |_, _, _| ())
    }

    /// The rows of some pages, end to end.
    pub(super) fn whole_rows(&self, pages: Range<u64>) -> Result<Vec<u8>> {
        let mut rows = Vec::new();
        self.visit(pages, &(0..=u32::MAX), &mut Vec::new(), |key, owner, payload| {
            rows.extend([key, owner as u32].map(u32::to_le_bytes).as_flattened());
            rows.extend_from_slice(payload);
        })?;
        Ok(rows)
    }

    /// How many pages start with a key that `holds`.
    fn pages_while(&self, holds: impl Fn(u32) -> bool) -> Result<u64> {
        let Some(block) = self.block_keys.partition_point(|&key| holds(key)).checked_sub(1) else {
            return Ok(0);
        };
        let within = self.block(block)?.partition_point(|&key| holds(key));
        Ok(block as u64 * PAGES_PER_BLOCK + within as u64)
    }

    fn block(&self, block: usize) -> Result<&[u32]> {
        if let Some(keys) = self.blocks[block].get() {
            return Ok(keys);
        }
        let bytes = self.layout.block_bytes(block as u64..block as u64 + 1);
        let keys = self.part(bytes, &mut Vec::new())?.chunks_exact(4).map(key).collect();
        Ok(self.blocks[block].get_or_init(|| keys))
    }

    fn part<'a>(&'a self, bytes: Range<u64>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        unsealed(self.read(bytes.clone(), buffer)?, bytes.start).ok_or_else(|| self.unsound())
    }

    fn read<'a>(&'a self, bytes: Range<u64>, buffer: &'a mut Vec<u8>) -> Result<&'a [u8]> {
        match &self.medium {
            Medium::Memory(all) => Ok(&all[bytes.start as usize..bytes.end as usize]),
            Medium::File(file) => {
                let length = (bytes.end - bytes.start) as usize;
                buffer.resize(length.max(buffer.len()), 0);
                let read = file.read_exact_at(&mut buffer[..length], bytes.start);
                read.map_err(CatalogError::reading(&self.path))?;
                Ok(&buffer[..length])
            }
        }
    }

    fn unsound(&self) -> CatalogError {
        CatalogError::damaged(&self.path, "it fails its checksum, but can be made again")
    }
}
