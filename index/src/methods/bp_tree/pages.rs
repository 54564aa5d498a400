//! The tree's file: pages of one size, each a header and up to `capacity` entries of one size.
//!
//! An index node is one page. A leaf is a chain of pages, so it may grow without limit.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use crate::methods::point_bytes::Shape;

pub(super) type PageId = u32;

const NO_PAGE: PageId = PageId::MAX;
/// The number of entries, and the next page.
const HEADER_BYTES: usize = 8;
/// The row, the child page, four distances and the mark of a fake. The object follows.
const FIELD_BYTES: usize = 41;

/// An object in a node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Entry {
    pub(super) row: u32,
    /// Its distance from the node's representative; zero in the root, which has none.
    pub(super) to_parent: f64,
    /// In an index node, the objects that it represents.
    pub(super) subtree: Option<Subtree>,
    /// A removed representative still guides searches, but is no answer.
    pub(super) is_fake: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Subtree {
    pub(super) page: PageId,
    /// The covering radius around the representative.
    pub(super) radius: f64,
    /// The distance from the representative to the reference object, which has the least radius.
    pub(super) to_reference: f64,
    pub(super) reference_radius: f64,
}

/// A page in memory.
pub(super) struct Page {
    bytes: Vec<u8>,
    entry_bytes: usize,
}

impl Page {
    pub(super) fn len(&self) -> usize {
        u32::from_le_bytes(field(&self.bytes, 0)) as usize
    }

    /// The next page of the same leaf.
    pub(super) fn next(&self) -> Option<PageId> {
        Some(u32::from_le_bytes(field(&self.bytes, 4))).filter(|&page| page != NO_PAGE)
    }

    pub(super) fn set_next(&mut self, next: Option<PageId>) {
        self.bytes[4..8].copy_from_slice(&next.unwrap_or(NO_PAGE).to_le_bytes());
    }

    pub(super) fn is_leaf(&self) -> bool {
        self.entries().next().is_none_or(|(entry, _)| entry.subtree.is_none())
    }

    /// Each entry, with its encoded object.
    pub(super) fn entries(&self) -> impl Iterator<Item = (Entry, &[u8])> {
        self.bytes[HEADER_BYTES..].chunks_exact(self.entry_bytes).take(self.len()).map(|bytes| {
            let [row, page] = [0, 4].map(|at| u32::from_le_bytes(field(bytes, at)));
            let [to_parent, radius, to_reference, reference_radius] =
                [8, 16, 24, 32].map(|at| f64::from_le_bytes(field(bytes, at)));
            let subtree = Subtree { page, radius, to_reference, reference_radius };
            let subtree = (page != NO_PAGE).then_some(subtree);
            (Entry { row, to_parent, subtree, is_fake: bytes[40] != 0 }, &bytes[FIELD_BYTES..])
        })
    }

    /// Changes an entry, but not its object.
    pub(super) fn set(&mut self, at: usize, entry: Entry) {
        let none = Subtree { page: NO_PAGE, radius: 0.0, to_reference: 0.0, reference_radius: 0.0 };
        let Subtree { page, radius, to_reference, reference_radius } =
            entry.subtree.unwrap_or(none);
        let numbers = [entry.row, page].map(u32::to_le_bytes);
        let distances = [entry.to_parent, radius, to_reference, reference_radius];
        let start = self.offset(at);
        let bytes = &mut self.bytes[start..];
        bytes[..8].copy_from_slice(numbers.as_flattened());
        bytes[8..40].copy_from_slice(distances.map(f64::to_le_bytes).as_flattened());
        bytes[40] = entry.is_fake.into();
    }

    /// Panics if the page is full.
    pub(super) fn push(&mut self, entry: Entry, object: &[u8]) {
        let at = self.len();
        self.set(at, entry);
        let start = self.offset(at) + FIELD_BYTES;
        self.bytes[start..][..object.len()].copy_from_slice(object);
        self.set_len(at + 1);
    }

    pub(super) fn swap_remove(&mut self, at: usize) {
        let last = self.len() - 1;
        let (from, to) = (self.offset(last), self.offset(at));
        self.bytes.copy_within(from..from + self.entry_bytes, to);
        self.set_len(last);
    }

    fn set_len(&mut self, len: usize) {
        self.bytes[..4].copy_from_slice(&(len as u32).to_le_bytes());
    }

    fn offset(&self, at: usize) -> usize {
        HEADER_BYTES + at * self.entry_bytes
    }
}

#[inline]
fn field<const N: usize>(bytes: &[u8], at: usize) -> [u8; N] {
    let mut field = [0; N];
    field.copy_from_slice(&bytes[at..at + N]);
    field
}

pub(super) struct PageFile {
    file: File,
    pub(super) shape: Shape,
    /// The most entries in a page.
    pub(super) capacity: usize,
    pages: PageId,
    free: Vec<PageId>,
}

impl PageFile {
    pub(super) fn new(shape: Shape, capacity: usize) -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, shape, capacity, pages: 0, free: Vec::new() })
    }

    pub(super) fn empty_page(&self) -> Page {
        let entry_bytes = FIELD_BYTES + self.shape.bytes();
        let bytes = vec![0; HEADER_BYTES + self.capacity * entry_bytes];
        let mut page = Page { bytes, entry_bytes };
        page.set_next(None);
        page
    }

    /// A place for a page, which must be written before it is read.
    pub(super) fn allocate(&mut self) -> PageId {
        self.free.pop().unwrap_or_else(|| {
            self.pages += 1;
            self.pages - 1
        })
    }

    pub(super) fn release(&mut self, id: PageId) {
        self.free.push(id);
    }

    pub(super) fn read_into(&self, id: PageId, page: &mut Page) -> io::Result<()> {
        let offset = u64::from(id) * page.bytes.len() as u64;
        self.file.read_exact_at(&mut page.bytes, offset)
    }

    pub(super) fn read(&self, id: PageId) -> io::Result<Page> {
        let mut page = self.empty_page();
        self.read_into(id, &mut page)?;
        Ok(page)
    }

    pub(super) fn write(&mut self, id: PageId, page: &Page) -> io::Result<()> {
        self.file.write_all_at(&page.bytes, u64::from(id) * page.bytes.len() as u64)
    }
}
