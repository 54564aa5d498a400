//! Writing a run, from new rows or by merging others.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::path::Path;

use super::layout::*;
use super::read::{Medium, SortedRun};
use crate::catalog::error::Result;

/// Bytes that are handed on at a time.
const CHUNK_BYTES: usize = 1 << 20;
/// Pages of each run that a merge holds.
const MERGED_PAGES: u64 = 64;

/// Takes a run's bytes, and their offset.
pub(super) type Sink<'a> = &'a mut dyn FnMut(&[u8], u64) -> Result<()>;

/// The rows of some references, in any order.
pub(crate) struct NewRows {
    row_bytes: usize,
    bytes: Vec<u8>,
    owners: Vec<u64>,
}

impl NewRows {
    pub(crate) fn new(payload_bytes: usize) -> Self {
        Self { row_bytes: HEAD_BYTES + payload_bytes, bytes: Vec::new(), owners: Vec::new() }
    }

    /// The rows that follow belong to the reference with this `stamp`.
    pub(crate) fn start(&mut self, stamp: u64) {
        self.owners.push(stamp);
    }

    pub(crate) fn push(&mut self, key: u32, payload: &[u8]) {
        assert_eq!(HEAD_BYTES + payload.len(), self.row_bytes);
        self.bytes.extend([key, self.owners.len() as u32 - 1].map(u32::to_le_bytes).as_flattened());
        self.bytes.extend_from_slice(payload);
    }

    /// A run that lives in memory only.
    pub(crate) fn into_run(self) -> Result<SortedRun> {
        let (mut all, payload_bytes) = (Vec::new(), self.row_bytes - HEAD_BYTES);
        self.write(&mut |bytes, _| {
            all.extend_from_slice(bytes);
            Ok(())
        })?;
        let length = all.len() as u64;
        SortedRun::of(Medium::Memory(all), length, Path::new(""), payload_bytes)
    }

    pub(super) fn write(self, sink: Sink) -> Result<()> {
        let rows = self.bytes.chunks_exact(self.row_bytes).zip(0u64..);
        let mut order: Vec<u64> = rows.map(|(row, n)| u64::from(key(row)) << 32 | n).collect();
        order.sort_unstable();
        let mut writer = RunWriter::new(self.row_bytes, sink);
        for word in order {
            writer.push(&self.bytes[word as u32 as usize * self.row_bytes..][..self.row_bytes])?;
        }
        writer.finish(&self.owners)
    }
}

/// Writes the rows of `runs` as one. With each comes, for each of its owners, whether that is kept.
pub(super) fn merge(runs: &[(&SortedRun, Vec<bool>)], row_bytes: usize, sink: Sink) -> Result<()> {
    let mut owners = Vec::new();
    let mut cursors: Vec<Cursor> = Vec::new();
    for (run, kept) in runs {
        let renumber = |(&stamp, &is_kept): (&u64, &bool)| {
            owners.extend(is_kept.then_some(stamp));
            is_kept.then(|| owners.len() as u32 - 1)
        };
        let numbers = run.owners().iter().zip(kept).map(renumber).collect();
        cursors.push(Cursor { run, numbers, rows: Vec::new(), at: 0, next_page: 0 });
    }
    let mut queue = BinaryHeap::new();
    for (n, cursor) in cursors.iter_mut().enumerate() {
        queue.extend(cursor.next_key()?.map(|key| Reverse((key, n))));
    }
    let mut writer = RunWriter::new(row_bytes, sink);
    while let Some(Reverse((_, n))) = queue.pop() {
        let cursor = &mut cursors[n];
        let row = &mut cursor.rows[cursor.at..][..row_bytes];
        if let Some(number) = cursor.numbers[owner(row)] {
            row[4..HEAD_BYTES].copy_from_slice(&number.to_le_bytes());
            writer.push(row)?;
        }
        cursor.at += row_bytes;
        queue.extend(cursor.next_key()?.map(|key| Reverse((key, n))));
    }
    writer.finish(&owners)
}

/// A place in one of the runs that are merged.
struct Cursor<'a> {
    run: &'a SortedRun,
    /// Each owner's number in the new run.
    numbers: Vec<Option<u32>>,
    rows: Vec<u8>,
    at: usize,
    next_page: u64,
}

impl Cursor<'_> {
    fn next_key(&mut self) -> Result<Option<u32>> {
        while self.at == self.rows.len() && self.next_page < self.run.layout.pages() {
            let pages = self.next_page..self.run.layout.pages().min(self.next_page + MERGED_PAGES);
            (self.next_page, self.at) = (pages.end, 0);
            self.rows = self.run.whole_rows(pages)?;
        }
        Ok((self.at < self.rows.len()).then(|| key(&self.rows[self.at..])))
    }
}

/// Takes rows in the order of their keys.
struct RunWriter<'a> {
    sink: Sink<'a>,
    layout: RunLayout,
    /// What has not been handed on yet, and its offset.
    pending: Vec<u8>,
    offset: u64,
    /// Where in `pending` the part starts that is not sealed yet.
    part: usize,
    page_keys: Vec<u32>,
}

impl<'a> RunWriter<'a> {
    fn new(row_bytes: usize, sink: Sink<'a>) -> Self {
        let layout = RunLayout { row_bytes, rows: 0, owners: 0 };
        Self { sink, layout, pending: Vec::new(), offset: 0, part: 0, page_keys: Vec::new() }
    }

    fn push(&mut self, row: &[u8]) -> Result<()> {
        if self.part == self.pending.len() {
            self.page_keys.push(key(row));
        }
        self.pending.extend_from_slice(row);
        self.layout.rows += 1;
        if self.layout.rows.is_multiple_of(self.layout.rows_per_page()) {
            self.seal()
        } else {
            Ok(())
        }
    }

    fn finish(mut self, owners: &[u64]) -> Result<()> {
        if self.part < self.pending.len() {
            self.seal()?;
        }
        let page_keys = std::mem::take(&mut self.page_keys);
        for block in page_keys.chunks(PAGES_PER_BLOCK as usize) {
            self.pending.extend(block.iter().flat_map(|key| key.to_le_bytes()));
            self.seal()?;
        }
        let block_keys = page_keys.iter().step_by(PAGES_PER_BLOCK as usize);
        self.pending.extend(block_keys.flat_map(|key| key.to_le_bytes()));
        self.pending.extend(owners.iter().flat_map(|stamp| stamp.to_le_bytes()));
        self.seal()?;
        self.pending.extend([self.layout.rows, owners.len() as u64].map(u64::to_le_bytes).concat());
        self.pending.extend(MAGIC);
        (self.sink)(&self.pending, self.offset)
    }

    fn seal(&mut self) -> Result<()> {
        let checksum = seal(&self.pending[self.part..], self.offset + self.part as u64);
        self.pending.extend(checksum);
        if self.pending.len() >= CHUNK_BYTES {
            (self.sink)(&self.pending, self.offset)?;
            self.offset += self.pending.len() as u64;
            self.pending.clear();
        }
        self.part = self.pending.len();
        Ok(())
    }
}
