//! One state of an index, loaded for searching.

use std::ops::Range;

use rayon::prelude::*;

use super::query::Query;
use super::sound::{KeyTable, LazyKeyTable};
use super::sources::{self, Source};
use super::{Candidate, DetectError, DetectOptions};
use crate::catalog::Catalog;

/// Owns all that it needs and never changes, so any number of threads can search it.
pub(crate) struct Snapshot {
    pub(crate) catalog: Catalog,
    pub(crate) options: DetectOptions,
    /// How much sound the references have together.
    pub(crate) sound_seconds: usize,
    /// Every source searches only some of its cells.
    pub(crate) is_large: bool,
    sources: Vec<Box<dyn Source>>,
    sound_keys: LazyKeyTable,
}

impl Snapshot {
    pub(crate) fn load(catalog: Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        let sources = sources::load(&catalog, options)?;
        let sound_seconds = catalog.ids().map(|rank| catalog.sound_seconds(rank)).sum();
        Ok(Self {
            is_large: !options.scans(&catalog),
            catalog,
            options: options.clone(),
            sound_seconds,
            sources,
            sound_keys: LazyKeyTable::default(),
        })
    }

    /// The keys of the references' sound. They are made when a query first has sound.
    pub(crate) fn sound_keys(&self) -> Result<&KeyTable, DetectError> {
        self.sound_keys.get(&self.catalog)
    }

    /// What every source makes of the segments that have just `arrived`.
    pub(crate) fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let lists =
            self.sources.par_iter().map(|source| source.candidates(query, arrived, neighbours));
        Ok(lists.collect::<Result<Vec<_>, _>>()?.concat())
    }
}
