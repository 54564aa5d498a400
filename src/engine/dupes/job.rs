//! What every stage of one search for duplicates works with.

use std::path::PathBuf;

use vcd_extractors::Extractor;

use super::memory::DupesMemory;
use super::problem::DupesProblem;
use crate::catalog::{Catalog, ReferenceRank};
use crate::engine::inputs::resolve;
use crate::search::{DetectError, DetectOptions};
use crate::verify::Effort;

/// In a library of up to this length, every second is searched as a query's would be. That takes a
/// few minutes at most.
const THOROUGH_SECONDS: usize = 4 * 3600;

/// How to look for duplicates. What counts as a copy is set when the
/// [`Searcher`](crate::Searcher) is opened.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DupesOptions {
    /// Reads no video. The index's miniatures are compared instead, and no pair is checked.
    pub index_only: bool,
    /// Of files that are equally good, the one in the earliest of these folders is kept.
    pub prefer: Vec<PathBuf>,
    /// Decodes the videos. By default that happens in this process.
    pub extractor: Extractor,
    /// Forgets what earlier runs have found.
    pub(crate) fresh: bool,
}

impl Default for DupesOptions {
    fn default() -> Self {
        let extractor = Extractor::in_process();
        Self { index_only: false, prefer: Vec::new(), extractor, fresh: false }
    }
}

/// One search for duplicates. It has no state but its memory.
pub(crate) struct DupesJob<'a> {
    pub(super) catalog: &'a Catalog,
    pub(super) effort: Effort,
    pub(super) options: &'a DetectOptions,
    /// With none, no video is read.
    pub(super) extractor: Option<&'a Extractor>,
    /// Canonical.
    pub(crate) preferred: Vec<PathBuf>,
    pub(super) memory: &'a DupesMemory,
}

impl<'a> DupesJob<'a> {
    pub(crate) fn new(
        catalog: &'a Catalog,
        detect: &'a DetectOptions,
        options: &'a DupesOptions,
        memory: &'a DupesMemory,
    ) -> Self {
        let extractor = (!options.index_only).then_some(&options.extractor);
        let preferred = options.prefer.iter().flat_map(|folder| resolve(folder)).collect();
        let is_thorough = detect.exact || catalog.extent() <= THOROUGH_SECONDS;
        Self {
            catalog,
            effort: if is_thorough { Effort::Full } else { Effort::Sparing },
            options: detect,
            extractor,
            preferred,
            memory,
        }
    }

    /// The references that take part.
    pub(super) fn taken(&self) -> impl Iterator<Item = ReferenceRank> {
        let is_taken =
            |id: &ReferenceRank| self.options.sound || self.catalog.reference(*id).has_picture();
        self.catalog.ids().filter(is_taken)
    }

    /// Equal for files with the same bytes.
    pub(super) fn content(&self, id: ReferenceRank) -> (u128, u64) {
        let reference = self.catalog.reference(id);
        (reference.content_hash, reference.stamp.bytes)
    }

    pub(super) fn is_dismissed(&self, ids: [ReferenceRank; 2]) -> bool {
        self.catalog.notes().is_dismissed(ids.map(|id| self.catalog.reference(id)))
    }

    /// Damage in the index costs only the reference whose search met it. Other errors end the job.
    pub(super) fn problem(
        &self,
        id: ReferenceRank,
        cause: DetectError,
    ) -> Result<DupesProblem, DetectError> {
        match cause {
            DetectError::Catalog(_) | DetectError::Malformed(_) => Ok(DupesProblem::Unsearched {
                path: self.catalog.reference(id).path.clone(),
                cause,
            }),
            error => Err(error),
        }
    }
}
