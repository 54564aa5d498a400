//! The folder of uploaded references. No file in it is ever overwritten.
//!
//! Until a file is indexed, an empty one of the same name in `.pending` reserves its name. After a
//! crash those say which uploads were accepted and are still to be indexed.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use super::scratch::ScratchFile;
use crate::catalog::disk::sync_parent;
use crate::engine::inputs;
use crate::engine::same_bytes::have_same_bytes;

const PENDING: &str = ".pending";

pub(in crate::serve) struct Uploads {
    folder: PathBuf,
}

/// A file that is safely on disk and not yet indexed. Dropping it takes the upload back.
pub(in crate::serve) struct PendingUpload {
    path: PathBuf,
    marker: PathBuf,
    /// This upload made the file, and nothing has come to rely on it.
    is_disposable: bool,
}

impl Uploads {
    /// The folder is made only when the first upload comes.
    pub(in crate::serve) fn new(folder: &Path) -> io::Result<Self> {
        Ok(Self { folder: inputs::resolve(folder)? })
    }

    /// The canonical path.
    pub(in crate::serve) fn folder(&self) -> &Path {
        &self.folder
    }

    /// Keeps `upload` under `name`, or under `name (2)` and so on if other bytes have that name.
    /// Once this returns, it survives a loss of power.
    pub(in crate::serve) fn keep(
        &self,
        upload: &ScratchFile,
        name: &str,
    ) -> io::Result<PendingUpload> {
        File::open(upload.path())?.sync_all()?;
        let markers = self.folder.join(PENDING);
        fs::create_dir_all(&markers)?;
        let mut number = 0;
        loop {
            number += 1;
            let name = numbered(name, number);
            let (path, marker) = (self.folder.join(&name), markers.join(&name));
            match File::create_new(&marker) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => continue,
                made => made?,
            };
            let mut pending = PendingUpload { path, marker, is_disposable: false };
            match pending.path.symlink_metadata() {
                Ok(there) if there.is_file() && have_same_bytes(&pending.path, upload.path())? => {}
                Ok(_) => continue,
                Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
                Err(_) => {
                    fs::rename(upload.path(), &pending.path)?;
                    pending.is_disposable = true;
                }
            }
            sync_parent(&pending.marker)?;
            sync_parent(&pending.path)?;
            return Ok(pending);
        }
    }

    /// The files that an earlier run accepted and did not finish. Other markers are cleared.
    pub(in crate::serve) fn unfinished(&self) -> Vec<PathBuf> {
        let markers = fs::read_dir(self.folder.join(PENDING)).into_iter().flatten().flatten();
        let paths = markers.map(|marker| self.folder.join(marker.file_name()));
        let (there, missing): (Vec<_>, Vec<_>) = paths.partition(|path| path.is_file());
        missing.into_iter().for_each(|path| drop(self.resume(path)));
        there
    }

    /// Takes up one of [`Self::unfinished`]. Whatever comes of it, its file stays.
    pub(in crate::serve) fn resume(&self, path: PathBuf) -> PendingUpload {
        let marker = self.folder.join(PENDING).join(path.file_name().unwrap_or_default());
        PendingUpload { path, marker, is_disposable: false }
    }
}

impl PendingUpload {
    /// The canonical path.
    pub(in crate::serve) fn path(&self) -> &Path {
        &self.path
    }

    /// Leaves the file where it is, for good.
    pub(in crate::serve) fn settle(&mut self) {
        self.is_disposable = false;
    }
}

impl Drop for PendingUpload {
    fn drop(&mut self) {
        // A file that stays behind harms nothing, and a marker only makes the next start look at it.
        if self.is_disposable {
            let _ = fs::remove_file(&self.path);
        }
        let _ = fs::remove_file(&self.marker);
    }
}

fn numbered(name: &str, number: u32) -> String {
    match name.rsplit_once('.') {
        _ if number == 1 => name.to_owned(),
        Some((stem, extension)) => format!("{stem} ({number}).{extension}"),
        None => format!("{name} ({number})"),
    }
}
