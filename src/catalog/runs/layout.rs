//! Where the parts of a run lie: pages of rows, their directory, and a tail that is read whole.

use std::ops::Range;

use crate::catalog::checksum::{agree, seeded_checksum};

pub(super) const MAGIC: &[u8; 8] = b"vcd run\n";
/// A row starts with its key and the number of its owner, four bytes each.
pub(super) const HEAD_BYTES: usize = 8;
/// The count of rows, the count of owners and [`MAGIC`].
pub(super) const END_BYTES: u64 = 24;
pub(super) const CHECKSUM_BYTES: u64 = 8;
/// The first keys of so many pages are one block of the directory.
pub(super) const PAGES_PER_BLOCK: u64 = 256;
/// About a cell's rows. Reading less is no faster, as the system call then costs most.
const PAGE_BYTES: usize = 2040;

#[derive(Clone, Copy)]
pub(super) struct RunLayout {
    pub(super) row_bytes: usize,
    pub(super) rows: u64,
    pub(super) owners: u64,
}

impl RunLayout {
    pub(super) fn rows_per_page(self) -> u64 {
        (PAGE_BYTES / self.row_bytes) as u64
    }

    pub(super) fn pages(self) -> u64 {
        self.rows.div_ceil(self.rows_per_page())
    }

    pub(super) fn blocks(self) -> u64 {
        self.pages().div_ceil(PAGES_PER_BLOCK)
    }

    /// The bytes of some pages, each followed by its checksum.
    pub(super) fn page_bytes(self, pages: Range<u64>) -> Range<u64> {
        let start = |page: u64| {
            (page * self.rows_per_page()).min(self.rows) * self.row_bytes as u64
                + page * CHECKSUM_BYTES
        };
        start(pages.start)..start(pages.end)
    }

    /// The offset in a page's `rows` of the first whose key is `least` or more.
    pub(super) fn start_of(self, least: u32, rows: &[u8]) -> usize {
        let (mut low, mut high) = (0, rows.len() / self.row_bytes);
        while low < high {
            let middle = low.midpoint(high);
            match key(&rows[middle * self.row_bytes..]) < least {
                true => low = middle + 1,
                false => high = middle,
            }
        }
        low * self.row_bytes
    }

    /// The bytes of some blocks of the directory, each followed by its checksum.
    pub(super) fn block_bytes(self, blocks: Range<u64>) -> Range<u64> {
        let start = |block: u64| {
            self.page_bytes(0..self.pages()).end
                + 4 * (block * PAGES_PER_BLOCK).min(self.pages())
                + block * CHECKSUM_BYTES
        };
        start(blocks.start)..start(blocks.end)
    }

    /// The first key of each block, the stamp of each owner, and their checksum.
    pub(super) fn tail_bytes(self) -> Range<u64> {
        let start = self.block_bytes(0..self.blocks()).end;
        start..start + 4 * self.blocks() + 8 * self.owners + CHECKSUM_BYTES
    }
}

#[inline]
pub(super) fn key(row: &[u8]) -> u32 {
    row.first_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes))
}

#[inline]
pub(super) fn owner(row: &[u8]) -> usize {
    key(&row[4..]) as usize
}

/// The checksum of a part is seeded with its `offset`, so a part in the wrong place fails.
pub(super) fn seal(part: &[u8], offset: u64) -> [u8; CHECKSUM_BYTES as usize] {
    seeded_checksum(part, offset).to_le_bytes()
}

/// A part without its checksum, if it passes.
pub(super) fn unsealed(sealed: &[u8], offset: u64) -> Option<&[u8]> {
    let (part, stored) = sealed.split_last_chunk()?;
    agree(seeded_checksum(part, offset), u64::from_le_bytes(*stored)).then_some(part)
}
