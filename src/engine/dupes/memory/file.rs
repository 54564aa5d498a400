//! A file of records that only grows, each under a checksum.
//!
//! Any part of its records is a valid memory. So nothing is synced, and reading simply ends at the
//! first record that a crash or a bad disk has spoilt.

use std::cmp::Reverse;
use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use xxhash_rust::xxh3::xxh3_64;

const LOCK_NAME: &str = "lock";
const DRAFT_NAME: &str = "draft";
/// Each set of options has a file. Those of this many are kept, the last used.
const KEPT_FILES: usize = 4;

/// Anything but a regular file reads as empty: opening a pipe would block.
pub(super) fn read(path: &Path) -> Vec<u8> {
    path.is_file().then(|| fs::read(path).ok()).flatten().unwrap_or_default()
}

/// A record as it is stored: its length, its checksum and its bytes.
pub(super) fn framed(record: &[u8]) -> Vec<u8> {
    [&(record.len() as u64).to_le_bytes(), &xxh3_64(record).to_le_bytes(), record].concat()
}

/// Takes the sound records from the front of `bytes`, and leaves the rest.
pub(super) fn records<'a>(bytes: &mut &'a [u8]) -> impl Iterator<Item = &'a [u8]> {
    std::iter::from_fn(move || {
        let (length, rest) = bytes.split_first_chunk()?;
        let (checksum, rest) = rest.split_first_chunk()?;
        let (record, rest) = rest.split_at_checked(u64::from_le_bytes(*length).try_into().ok()?)?;
        (xxh3_64(record) == u64::from_le_bytes(*checksum)).then(|| {
            *bytes = rest;
            record
        })
    })
}

/// The one writer of a folder of such files. The system releases its lock however the process ends.
pub(super) struct RecordWriter {
    path: PathBuf,
    file: File,
    _lock: File,
}

impl RecordWriter {
    /// Fails if the folder cannot be written, or if another writer is at work.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let folder = path.with_file_name("");
        if !folder.is_dir() {
            fs::create_dir(&folder)?;
        }
        let lock = open_to_append(&folder.join(LOCK_NAME))?;
        lock.try_lock()?;
        let file = open_to_append(path)?;
        // Only its owner may do this, and without it the file is merely deleted sooner.
        let _ = file.set_modified(SystemTime::now());
        delete_old_files(&folder)?;
        Ok(Self { path: path.to_owned(), file, _lock: lock })
    }

    /// Replaces all records at once.
    pub(super) fn replace<'a>(
        mut self,
        records: impl Iterator<Item = &'a [u8]>,
    ) -> io::Result<Self> {
        let draft = self.path.with_file_name(DRAFT_NAME);
        let mut out = BufWriter::new(File::create_new(&draft)?);
        for record in records {
            out.write_all(&framed(record))?;
        }
        self.file = out.into_inner()?;
        fs::rename(draft, &self.path)?;
        Ok(self)
    }

    pub(super) fn append(&mut self, record: &[u8]) -> io::Result<()> {
        self.file.write_all(&framed(record))
    }

    /// Makes the records visible to other machines.
    pub(super) fn sync(&self) -> io::Result<()> {
        self.file.sync_data()
    }
}

/// A link is not followed, so that nothing outside the folder is ever written.
fn open_to_append(path: &Path) -> io::Result<File> {
    if path.symlink_metadata().is_ok_and(|found| !found.is_file()) {
        return Err(io::ErrorKind::InvalidInput.into());
    }
    File::options().create(true).append(true).open(path)
}

fn delete_old_files(folder: &Path) -> io::Result<()> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let (entry, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if name == DRAFT_NAME {
            fs::remove_file(entry)?;
        } else if name.len() == 16 && name.as_encoded_bytes().iter().all(u8::is_ascii_hexdigit) {
            files.push((Reverse(entry.symlink_metadata()?.modified()?), entry));
        }
    }
    files.sort();
    files.iter().skip(KEPT_FILES).try_for_each(|(_, path)| fs::remove_file(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_or_a_wrong_bit_leaves_exactly_the_records_before_it() {
        let written: [&[u8]; 3] = [b"one", b"", b"three"];
        let (bytes, ends) = (written.map(framed).concat(), [19, 35, 56]);
        for at in 0..bytes.len() {
            let before = &written[..ends.partition_point(|&end| end <= at)];
            assert_eq!(Vec::from_iter(records(&mut &bytes[..at])), before);
            let mut spoilt = bytes.clone();
            spoilt[at] ^= 0x80;
            assert_eq!(Vec::from_iter(records(&mut &spoilt[..])), before);
        }
    }

    #[test]
    fn there_is_one_writer_at_a_time_and_it_deletes_only_its_own_old_files() {
        let folder = tempfile::tempdir().unwrap();
        let path = |number: usize| folder.path().join(format!("{number:016x}"));
        fs::write(folder.path().join("notes.txt"), "mine").unwrap();
        for number in 0..6 {
            let age = std::time::Duration::from_secs(number as u64);
            File::create(path(number)).unwrap().set_modified(SystemTime::UNIX_EPOCH + age).unwrap();
        }
        let _writer = RecordWriter::open(&path(0)).unwrap();
        assert!(RecordWriter::open(&path(5)).is_err());
        assert_eq!(Vec::from_iter((0..6).filter(|&number| path(number).exists())), [0, 3, 4, 5]);
        assert!(folder.path().join("notes.txt").exists());
    }
}
