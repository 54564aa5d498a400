//! Walking folders. Links are followed, each folder is entered once, and a file costs one `stat`.

use std::collections::HashMap;
use std::collections::HashSet;
use std::collections::hash_map::Entry;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::found::{Found, Input, InputError};
use super::passed_over::{Exclusions, is_system_folder, is_trashed_file};
use crate::catalog::{DUPES_NAME, JOURNALS_NAME, LOCK_NAME, is_index_file};
use crate::model::FileStamp;

/// Finds the regular files at and below `paths`. It leaves out the files of any index, and the bins,
/// snapshots and caches that it comes across.
pub(crate) fn find(paths: &[impl AsRef<Path>]) -> Found {
    find_except(paths, Exclusions::default())
}

pub(crate) fn find_except(paths: &[impl AsRef<Path>], exclusions: Exclusions) -> Found {
    let mut walk = Walk { exclusions, ..Walk::default() };
    for path in paths {
        let path = path.as_ref();
        match follow(path) {
            Ok((canonical, metadata)) => walk.visit(path.to_owned(), canonical, &metadata, true),
            Err(error) => walk.found.problems.push(InputError::from_io(path, &error)),
        }
    }
    walk.found
}

#[derive(Default)]
struct Walk {
    found: Found,
    exclusions: Exclusions,
    /// By canonical path, the position of each file in `found`.
    positions: HashMap<OsString, usize>,
    entered: HashSet<PathBuf>,
}

impl Walk {
    fn visit(&mut self, path: PathBuf, canonical: PathBuf, metadata: &Metadata, named: bool) {
        if self.exclusions.holds(&path) || self.exclusions.holds(&canonical) {
            self.found.excluded += 1;
        } else if !named && metadata.is_dir() && is_system_folder(&canonical) {
            self.found.system_folders += 1;
        } else if metadata.is_file() && (named || !is_trashed_file(&canonical)) {
            self.add(Input { path, canonical, named, stamp: FileStamp::of(metadata) });
        } else if metadata.is_dir() {
            if self.entered.insert(canonical.clone())
                && let Err(error) = self.enter(&path, &canonical)
            {
                self.found.problems.push(InputError::from_io(&path, &error));
            }
        } else if named {
            let problem = "not a regular file or a folder; save it to a file, or use `vcd watch`";
            self.found.problems.push(InputError::new(&path, problem));
        } else {
            self.found.passed_over += 1;
        }
    }

    fn add(&mut self, input: Input) {
        match self.positions.entry(input.canonical.clone().into_os_string()) {
            Entry::Occupied(known) => self.found.files[*known.get()].named |= input.named,
            Entry::Vacant(vacant) => {
                vacant.insert(self.found.files.len());
                self.found.files.push(input);
            }
        }
    }

    /// The recursion is as deep as the folders, which the system's limit on paths bounds.
    fn enter(&mut self, folder: &Path, canonical: &Path) -> io::Result<()> {
        let mut entries = Vec::new();
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            entries.push((entry.file_name(), entry.metadata().map(Box::new)));
        }
        if entries.iter().any(|(name, _)| name == LOCK_NAME) {
            entries.retain(|(name, _)| !is_index_file(name) && name != JOURNALS_NAME);
            entries.retain(|(name, _)| name != DUPES_NAME);
        }
        entries.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        for (name, metadata) in entries {
            let path = folder.join(&name);
            let target = metadata.and_then(|metadata| match metadata.is_symlink() {
                true => follow(&path),
                false => Ok((canonical.join(&name), *metadata)),
            });
            match target {
                Ok((_, metadata)) if is_apple_double(&name, &metadata) => {
                    self.found.passed_over += 1
                }
                Ok((canonical, metadata)) => self.visit(path, canonical, &metadata, false),
                Err(error) if leads_nowhere(&error) => self.found.passed_over += 1,
                Err(error) => self.found.problems.push(InputError::from_io(&path, &error)),
            }
        }
        Ok(())
    }
}

fn follow(path: &Path) -> io::Result<(PathBuf, Metadata)> {
    let metadata = fs::metadata(path)?;
    // A pipe such as `/dev/fd/63` has no canonical path, and needs none to be refused.
    let has_path = metadata.is_file() || metadata.is_dir();
    Ok((if has_path { path.canonicalize()? } else { path.to_owned() }, metadata))
}

/// A link to nothing or to itself, or a file that was deleted a moment ago.
fn leads_nowhere(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
        || error.raw_os_error() == Some(libc::ELOOP)
}

/// macOS leaves a `._clip.mp4` of attributes beside each `clip.mp4` on disks that are not its own.
fn is_apple_double(name: &OsString, metadata: &Metadata) -> bool {
    /// They are mostly 4 KiB, and larger with a custom icon.
    const MAX_BYTES: u64 = 1 << 20;
    name.as_encoded_bytes().starts_with(b"._") && metadata.is_file() && metadata.len() <= MAX_BYTES
}
