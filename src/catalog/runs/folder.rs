//! The folder of an index that holds its runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::layout::HEAD_BYTES;
use super::read::SortedRun;
use super::write::{self, NewRows, Sink};
use crate::catalog::checksum::Hex;
use crate::catalog::disk::{self, PARTIAL_SUFFIX, PartialFile};
use crate::catalog::error::{CatalogError, Result};

const FOLDER_NAME: &str = "search";
const SUFFIX: &str = ".run";

/// What the rows of a run are.
#[derive(Clone, Copy)]
pub(crate) struct RunKind {
    /// With a version, which is raised whenever the same tracks would give other rows.
    pub(crate) name: &'static str,
    pub(crate) payload_bytes: usize,
}

/// Only the index's one writer changes it.
pub(crate) struct RunFolder(PathBuf);

impl RunFolder {
    pub(crate) fn of_index(index: &Path) -> Self {
        Self(index.join(FOLDER_NAME))
    }

    /// Each run of a kind, with its path. A merge may delete some meanwhile; they are then listed anew.
    pub(crate) fn open(&self, kind: RunKind) -> Vec<(PathBuf, Result<SortedRun>)> {
        let mut paths = self.paths(kind, SUFFIX);
        loop {
            let open = |path: &PathBuf| (path.clone(), SortedRun::open(path, kind.payload_bytes));
            let runs = paths.iter().map(open).collect();
            if std::mem::replace(&mut paths, self.paths(kind, SUFFIX)) == paths {
                return runs;
            }
        }
    }

    /// Deletes what a writer that was stopped has left.
    pub(crate) fn sweep(&self, kind: RunKind) -> Result<()> {
        self.paths(kind, PARTIAL_SUFFIX).iter().try_for_each(|path| Self::delete(path))
    }

    pub(crate) fn delete(path: &Path) -> Result<()> {
        match disk::step(|| fs::remove_file(path)) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            outcome => outcome.map_err(CatalogError::writing(path)),
        }
    }

    pub(crate) fn add(&self, kind: RunKind, rows: NewRows) -> Result<()> {
        self.publish(kind, |sink| rows.write(sink))
    }

    /// Replaces `runs` by one. With each comes, for each of its owners, whether that is kept.
    pub(crate) fn merge(&self, kind: RunKind, runs: &[(&SortedRun, Vec<bool>)]) -> Result<()> {
        if runs.iter().any(|(_, kept)| kept.contains(&true)) {
            self.publish(kind, |sink| write::merge(runs, HEAD_BYTES + kind.payload_bytes, sink))?;
        }
        runs.iter().try_for_each(|(run, _)| Self::delete(run.path()))
    }

    fn publish(&self, kind: RunKind, write: impl FnOnce(Sink) -> Result<()>) -> Result<()> {
        let path = self.0.join(format!("{}.{}{SUFFIX}", kind.name, Hex(fastrand::u64(..))));
        let failed = CatalogError::writing(&path);
        disk::step(|| fs::create_dir_all(&self.0)).map_err(&failed)?;
        let partial = PartialFile::create(&path).map_err(&failed)?;
        write(&mut |bytes, offset| partial.write_at(bytes, offset).map_err(&failed))?;
        partial.publish().map_err(&failed)
    }

    /// A folder that cannot be read holds none: the index works without them.
    fn paths(&self, kind: RunKind, suffix: &str) -> Vec<PathBuf> {
        let is_wanted = |name: &str| {
            name.split_once('.').is_some_and(|it| it.0 == kind.name) && name.ends_with(suffix)
        };
        let entries = fs::read_dir(&self.0).into_iter().flatten().flatten();
        let wanted = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_wanted));
        let mut paths: Vec<PathBuf> = wanted.map(|entry| entry.path()).collect();
        paths.sort();
        paths
    }
}
