//! The index's folder: the names in it, whether it is ours, its lock and its manifests.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::fs::{self, File, TryLockError};
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use super::checksum::Hex;
use super::disk::{self, PARTIAL_SUFFIX};
use super::error::{CatalogError, Result};
use super::manifest::{self, MAX_MANIFEST_BYTES, Manifest, Refusal};
use super::shard::shard_id;

/// Writers lock this file. It is made first, so it also marks the folder as an index.
pub(crate) const LOCK_NAME: &str = "vcd.lock";
pub(super) const MANIFEST_NAME: &str = "manifest.json";
/// A copy of the manifest, written just after it, from which a repair restores it.
pub(super) const SPARE_NAME: &str = "manifest.spare.json";
/// The folder of the journals by which tidies are undone.
pub(crate) const JOURNALS_NAME: &str = "tidy";
/// The folder in which the search for duplicates remembers what it has found.
pub(crate) const DUPES_NAME: &str = "dupes";

/// What systems put into a folder that its owner would call empty.
const SYSTEM_LITTER: [&str; 4] = ["lost+found", ".DS_Store", "Thumbs.db", "desktop.ini"];

/// Whether an index keeps files of this name.
pub(crate) fn is_index_file(name: &OsStr) -> bool {
    let Some(name) = name.to_str() else { return false };
    let name = name.strip_suffix(PARTIAL_SUFFIX).unwrap_or(name);
    [LOCK_NAME, MANIFEST_NAME, SPARE_NAME].contains(&name) || shard_id(name).is_some()
}

/// Held by the one writer. The system releases it however the process ends.
pub(super) struct WriterLock {
    _file: File,
}

/// The folder that holds an index, or will.
#[derive(Clone, Debug)]
pub(super) struct Folder(PathBuf);

impl Folder {
    pub(super) fn new(path: &Path) -> Self {
        Self(if path.as_os_str().is_empty() { ".".into() } else { path.to_owned() })
    }

    pub(super) fn path(&self) -> &Path {
        &self.0
    }

    /// The published state of the index.
    pub(super) fn manifest(&self) -> Result<Manifest> {
        if !self.holds_index()? {
            return Err(CatalogError::NoIndex { folder: self.0.clone() });
        }
        self.read_manifest(MANIFEST_NAME)
    }

    /// Reads the manifest or its spare copy.
    pub(super) fn read_manifest(&self, name: &str) -> Result<Manifest> {
        let (folder, file) = (self.0.clone(), self.0.join(name));
        let text = match read_regular_file(&file) {
            Err(error) if error.kind() == ErrorKind::NotFound => {
                return Err(CatalogError::damaged(&file, "it is missing"));
            }
            outcome => outcome.map_err(CatalogError::reading(&file))?,
        };
        Manifest::parse(&text).map_err(|refusal| match refusal {
            Refusal::Newer(version) => CatalogError::Newer { folder, version },
            Refusal::OtherSettings(found) => CatalogError::OtherSettings {
                folder,
                found,
                expected: manifest::FORMAT_1_SETTINGS.to_owned(),
            },
            Refusal::Malformed(problem) => CatalogError::Damaged { file, problem },
        })
    }

    /// Makes `manifest` the state of the index, then brings the spare copy up to date.
    pub(super) fn publish(&self, manifest: &Manifest) -> Result<()> {
        let text = manifest.to_text();
        [MANIFEST_NAME, SPARE_NAME].into_iter().try_for_each(|name| {
            let file = self.0.join(name);
            disk::replace(&file, text.as_bytes()).map_err(CatalogError::writing(&file))
        })
    }

    /// True for an index, however damaged; false where one may be made; otherwise an error.
    pub(super) fn holds_index(&self) -> Result<bool> {
        let foreign = || CatalogError::Foreign { folder: self.0.clone() };
        let mut names = match self.names() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(false),
            Err(error) if error.kind() == ErrorKind::NotADirectory => return Err(foreign()),
            outcome => outcome.map_err(CatalogError::reading(&self.0))?,
        };
        names.retain(|name| !SYSTEM_LITTER.iter().any(|litter| name == litter));
        if self.0.join(LOCK_NAME).is_file() {
            // A writer that stopped before its first manifest has made no index yet.
            let published = |name: &OsString| name != LOCK_NAME && !is_partial(name);
            return Ok(names.iter().any(|name| is_index_file(name) && published(name)));
        }
        let is_ours = |name| {
            read_regular_file(&self.0.join(name)).is_ok_and(|text| manifest::is_marked(&text))
        };
        match names.is_empty() {
            true => Ok(false),
            false if is_ours(MANIFEST_NAME) || is_ours(SPARE_NAME) => Ok(true),
            false => Err(foreign()),
        }
    }

    /// Takes the writer's lock, making the folder if need be. Calls `on_wait` before it blocks.
    pub(super) fn lock(&self, on_wait: impl FnOnce()) -> Result<WriterLock> {
        if !self.0.exists() {
            disk::step(|| fs::create_dir_all(&self.0)).map_err(CatalogError::writing(&self.0))?;
        }
        // Nothing is written into a folder that is foreign, or that this release cannot read.
        match self.manifest() {
            Ok(_) | Err(CatalogError::NoIndex { .. } | CatalogError::Damaged { .. }) => {}
            Err(refusal) => return Err(refusal),
        }
        let path = self.0.join(LOCK_NAME);
        let file = disk::step(|| File::options().create(true).append(true).open(&path))
            .map_err(CatalogError::writing(&path))?;
        match file.try_lock() {
            Ok(()) => Ok(()),
            Err(TryLockError::WouldBlock) => {
                on_wait();
                file.lock()
            }
            Err(TryLockError::Error(error)) => Err(error),
        }
        .map_err(CatalogError::writing(&path))?;
        Ok(WriterLock { _file: file })
    }

    /// Deletes unfinished files, and shards that the published `manifest` does not list.
    pub(super) fn sweep(&self, manifest: &Manifest, _: &WriterLock) -> Result<()> {
        let listed: HashSet<Hex> = manifest.shards.iter().map(|shard| shard.id).collect();
        for name in self.names().map_err(CatalogError::reading(&self.0))? {
            let unlisted = name.to_str().and_then(shard_id).is_some_and(|id| !listed.contains(&id));
            if unlisted || (is_index_file(&name) && is_partial(&name)) {
                let file = self.0.join(name);
                disk::step(|| fs::remove_file(&file)).map_err(CatalogError::writing(&file))?;
            }
        }
        Ok(())
    }

    fn names(&self) -> std::io::Result<Vec<OsString>> {
        fs::read_dir(&self.0)?.map(|entry| Ok(entry?.file_name())).collect()
    }
}

fn is_partial(name: &OsStr) -> bool {
    name.as_encoded_bytes().ends_with(PARTIAL_SUFFIX.as_bytes())
}

/// Anything but a regular file reads as empty: opening a pipe would block.
fn read_regular_file(path: &Path) -> std::io::Result<Vec<u8>> {
    let mut contents = Vec::new();
    if fs::metadata(path)?.is_file() {
        File::open(path)?.take(MAX_MANIFEST_BYTES).read_to_end(&mut contents)?;
    }
    Ok(contents)
}
