//! Detection in an index that is loaded once and may be reloaded.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError, RwLock};

use crate::catalog::{Catalog, IndexDamage};
use crate::model::DetectedCopy;
use crate::search::{DetectError, DetectOptions, Snapshot};

/// An index, loaded for searching. It borrows nothing, and many threads can share it.
///
/// It sees the index as it was when it was opened or last [reloaded](Self::reload).
pub struct Searcher {
    folder: PathBuf,
    current: RwLock<Arc<Snapshot>>,
    /// Held through a reload, so that a slow one cannot replace the result of a later one.
    reloading: Mutex<()>,
}

impl Searcher {
    /// Opens the index in `folder`. A small one is loaded, and a large one is searched on disk.
    pub fn open(folder: impl AsRef<Path>, options: &DetectOptions) -> Result<Self, DetectError> {
        Self::of(Catalog::open(&folder)?, folder.as_ref(), options)
    }

    /// Like [`Self::open`] for a long job, which damage must not end halfway. It reads the whole
    /// index first, and leaves out the references that are damaged.
    pub(crate) fn open_intact(
        folder: &Path,
        options: &DetectOptions,
    ) -> Result<(Self, Vec<IndexDamage>), DetectError> {
        let (catalog, damage) = Catalog::open_intact(folder)?;
        Ok((Self::of(catalog, folder, options)?, damage))
    }

    fn of(catalog: Catalog, folder: &Path, options: &DetectOptions) -> Result<Self, DetectError> {
        let snapshot = Snapshot::load(catalog, options)?;
        Ok(Self {
            folder: std::path::absolute(folder).unwrap_or_else(|_| folder.to_owned()),
            current: RwLock::new(Arc::new(snapshot)),
            reloading: Mutex::new(()),
        })
    }

    /// The copies in a video or a still image, in order of their start. It is decoded in this
    /// process.
    pub fn detect(&self, query: impl AsRef<Path>) -> Result<Vec<DetectedCopy>, DetectError> {
        self.snapshot().detect_file(query.as_ref())
    }

    /// The references that are searched at present.
    pub fn catalog(&self) -> Catalog {
        self.snapshot().catalog.clone()
    }

    /// Takes up what has been written to the index since it was loaded, and returns whether there
    /// was anything. Searches go on meanwhile, and each ends on the state that it began with. After
    /// an error, the earlier state is still searched.
    pub fn reload(&self) -> Result<bool, DetectError> {
        let _reloading = self.reloading.lock().unwrap_or_else(PoisonError::into_inner);
        let (earlier, catalog) = (self.snapshot(), Catalog::open(&self.folder)?);
        // An index that was deleted and made again counts its generations anew.
        let is_same = catalog.generation() == earlier.catalog.generation()
            && catalog.references() == earlier.catalog.references();
        if !is_same {
            let snapshot = Arc::new(Snapshot::load(catalog, &earlier.options)?);
            *self.current.write().unwrap_or_else(PoisonError::into_inner) = snapshot;
        }
        Ok(!is_same)
    }

    pub(crate) fn folder(&self) -> &Path {
        &self.folder
    }

    pub(crate) fn snapshot(&self) -> Arc<Snapshot> {
        Arc::clone(&self.current.read().unwrap_or_else(PoisonError::into_inner))
    }
}
