//! Detection in a catalog that the caller has opened.

use std::marker::PhantomData;
use std::path::Path;

use crate::catalog::Catalog;
use crate::model::DetectedCopy;
use crate::search::{DetectError, DetectOptions, Snapshot};

/// Finds copies of a catalog's references. It can serve many threads at once.
///
/// To follow an index that changes, or to keep one in a struct, use a [`Searcher`](crate::Searcher).
pub struct Detector<'a> {
    snapshot: Snapshot,
    catalog: PhantomData<&'a Catalog>,
}

impl<'a> Detector<'a> {
    /// Prepares the search. A small index is loaded, and a large one is searched on disk.
    pub fn new(catalog: &'a Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        Ok(Self { snapshot: Snapshot::load(catalog.clone(), options)?, catalog: PhantomData })
    }

    /// The copies in a video or a still image, in order of their start. It is decoded in this
    /// process.
    pub fn detect(&self, query: impl AsRef<Path>) -> Result<Vec<DetectedCopy>, DetectError> {
        self.snapshot.detect_file(query.as_ref())
    }
}
