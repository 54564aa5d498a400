//! What a user can choose about detection.

use vcd_index::Method;

use super::Descriptor;
use super::tuning::cells::EXACT_SECONDS;
use crate::catalog::Catalog;

/// How to detect. The defaults suit every kind of copy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DetectOptions {
    /// Copies that score less are not reported.
    pub min_score: f64,
    /// The descriptor by which candidates are found.
    pub descriptor: Descriptor,
    /// How descriptors are searched. Every exact method gives the same copies.
    pub method: Method,
    /// Also reports copies of the sound alone, and takes queries that have only sound. Without it,
    /// every copy is one of the picture.
    pub sound: bool,
    /// Searches every row, however large the index is. Without it, a search reads only the cells
    /// of a large index in which a copy most probably lies.
    pub exact: bool,
    /// The user has asked for the `method`, even if it is the default.
    pub(crate) is_method_named: bool,
    /// Stages switched off, to measure what each adds.
    pub(crate) without: Vec<Stage>,
}

impl DetectOptions {
    /// `docs/accuracy.md` says how it was chosen.
    pub(crate) const DEFAULT_MIN_SCORE: f64 = 0.5;

    /// Whether descriptors, activity and gists are searched in every row of `catalog`.
    pub(super) fn scans(&self, catalog: &Catalog) -> bool {
        let is_chosen =
            self.method != Method::default() || self.descriptor != Descriptor::default();
        self.exact || self.is_method_named || is_chosen || catalog.segment_count() <= EXACT_SECONDS
    }

    /// The seconds of references whose rows a search holds in memory.
    pub(crate) fn loaded_seconds(&self, catalog: &Catalog) -> usize {
        if self.scans(catalog) { catalog.extent() } else { 0 }
    }

    pub(crate) fn uses(&self, stage: Stage) -> bool {
        !self.without.contains(&stage)
    }
}

impl Default for DetectOptions {
    fn default() -> Self {
        Self {
            min_score: Self::DEFAULT_MIN_SCORE,
            descriptor: Descriptor::default(),
            method: Method::default(),
            sound: false,
            exact: false,
            is_method_named: false,
            without: Vec::new(),
        }
    }
}

/// A part of detection that can be switched off, by its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stage(pub(crate) &'static str);

impl Stage {
    /// Looking for insets in the query.
    pub(crate) const INSETS: Self = Self("insets");
    /// Sliding the query over the reference to find a crop.
    pub(crate) const CROPS: Self = Self("crops");
    /// A stage of the first release, which parts have made idle. Scripts may still name it.
    const CORRESPONDENCE: Self = Self("correspondence");
    /// Refining the geometry.
    pub(crate) const REFINEMENT: Self = Self("refinement");

    pub(super) const OF_VERIFICATION: [Self; 4] =
        [Self::INSETS, Self::CROPS, Self::CORRESPONDENCE, Self::REFINEMENT];
}
