//! What the index knows about a reference video, apart from its segments.

use std::ffi::OsStr;
use std::fmt;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::checksum::{Hex, checksum, seeded_checksum};
use crate::model::{FileStamp, Labels, Seconds, Span};

/// Names one reference of an index for as long as its file has the same bytes.
///
/// It survives additions, merges, compaction, upgrades and moves of the file. No two references of
/// an index share one, even if their files are identical. It displays as 16 hexadecimal digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ReferenceId(pub(super) u64);

impl ReferenceId {
    /// The id to try next for the reference at `path`, if this one is taken.
    pub(super) fn alternative(self, path: &Path) -> Self {
        Self(seeded_checksum(path.as_os_str().as_encoded_bytes(), self.0))
    }
}

impl fmt::Display for ReferenceId {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        Hex(self.0).fmt(formatter)
    }
}

/// A reference's position in a [`Catalog`](super::Catalog), whose references are sorted by path.
/// Results are ordered by it, so they do not depend on the history of the index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ReferenceRank(pub(crate) u32);

impl ReferenceRank {
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// An indexed video.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reference {
    /// Its lasting name in the index.
    pub id: ReferenceId,
    /// The file's canonical path. An index holds each path once.
    pub path: PathBuf,
    /// How long it plays.
    pub seconds: Seconds,
    /// Its width in pixels, as displayed. A file of sound alone has zero.
    pub width: u32,
    /// Its height in pixels, as displayed.
    pub height: u32,
    /// What [`label`](crate::label) has attached to it.
    pub labels: Labels,
    /// The stretches that [`ignore`](crate::ignore) has made no evidence of a copy, in order.
    pub ignored: Vec<Span>,
    /// How many one-second segments its picture has. Other tracks may have any number of rows.
    pub(crate) segments: usize,
    /// The 128-bit XXH3 of the whole file.
    pub(crate) content_hash: u128,
    /// The file as it was when it was read.
    pub(crate) stamp: FileStamp,
}

impl Reference {
    /// A reference with no segments and no file behind it yet.
    pub(crate) fn new(path: PathBuf, seconds: Seconds, width: u32, height: u32) -> Self {
        let (id, (labels, ignored, segments, content_hash, stamp)) =
            (ReferenceId(0), Default::default());
        Self { id, path, seconds, width, height, labels, ignored, segments, content_hash, stamp }
            .with_first_id()
    }

    /// Makes it a new reference, rather than the one that it was copied from.
    pub(crate) fn with_first_id(self) -> Self {
        Self { id: self.first_id(), ..self }
    }

    /// The id of a reference that starts with this path and content. Format 1 stores no ids and
    /// relies on this, so it must never change.
    pub(super) fn first_id(&self) -> ReferenceId {
        let content = checksum(&self.content_hash.to_le_bytes());
        ReferenceId(seeded_checksum(self.key().as_encoded_bytes(), content))
    }

    /// The path as shards and catalogs sort it: by bytes, not by components.
    pub(super) fn key(&self) -> &OsStr {
        self.path.as_os_str()
    }

    /// The space that deleting its file would free: none if it has another hard link.
    pub(crate) fn bytes_to_spare(&self) -> u64 {
        match self.path.metadata() {
            Ok(file) if file.nlink() > 1 => 0,
            _ => self.stamp.bytes,
        }
    }

    /// False for a file of sound alone.
    pub(crate) fn has_picture(&self) -> bool {
        self.width > 0
    }

    pub(crate) fn aspect(&self) -> f64 {
        crate::model::geometry::aspect((self.width, self.height))
    }

    /// What searching for it or in it costs: its segments, or its seconds if it has only sound.
    pub(crate) fn extent(&self) -> usize {
        if self.has_picture() { self.segments } else { self.seconds.0.ceil() as usize }
    }

    /// Whether this instant lies in an ignored stretch.
    pub(crate) fn ignores(&self, second: f64) -> bool {
        self.ignored.iter().any(|span| (span.start.0..span.end.0).contains(&second))
    }

    /// Whether the file is still there, with the size and modification time that were indexed.
    pub(crate) fn is_unchanged_on_disk(&self) -> bool {
        FileStamp::read(&self.path).is_ok_and(|now| now.looks_like(&self.stamp))
    }
}
