//! The sources of candidates. To add one, implement [`Source`] in a file and name it in [`SOURCES`].
//!
//! They cover each other's blind spots. Parts need only a small piece of one picture, but with its
//! detail intact. Descriptors need the whole frame, but little detail. Activity needs no likeness of
//! pictures, but some seconds of movement. Gists find centred crops of footage that has
//! neither detail nor movement to go by.

mod activity;
mod descriptors;
mod frames;
mod gist;
mod parts;
mod picture_boxes;
mod rhythm;
mod source;
mod windows;

use rayon::prelude::*;

pub(super) use self::source::Source;
use super::cells::Filing;
use super::{DetectError, DetectOptions, Profile, Stage};
use crate::catalog::Catalog;

const SOURCES: &[SourceEntry] = &[
    register::<descriptors::DescriptorSource>(),
    register::<activity::ActivitySource>(),
    register::<gist::GistSource>(),
    register::<parts::PartSource>(),
];

type Loaded = Result<Box<dyn Source>, DetectError>;

struct SourceEntry {
    profile: fn() -> Profile,
    filings: fn() -> &'static [&'static Filing],
    load: fn(&Catalog, &DetectOptions) -> Loaded,
}

impl SourceEntry {
    fn stage(&self) -> Stage {
        Stage((self.profile)().name)
    }
}

const fn register<S: Source + 'static>() -> SourceEntry {
    SourceEntry {
        profile: S::profile,
        filings: S::filings,
        load: |catalog, options| Ok(Box::new(S::load(catalog, options)?)),
    }
}

/// Loads the sources that `options` has not switched off, side by side.
pub(super) fn load(
    catalog: &Catalog,
    options: &DetectOptions,
) -> Result<Vec<Box<dyn Source>>, DetectError> {
    let used = SOURCES.par_iter().filter(|source| options.uses(source.stage()));
    used.map(|source| (source.load)(catalog, options)).collect()
}

pub(super) fn filings() -> impl Iterator<Item = &'static Filing> {
    SOURCES.iter().flat_map(|source| (source.filings)().iter().copied())
}

/// Every stage that can be switched off: each source, and the steps of verification.
pub(crate) fn stages() -> impl Iterator<Item = Stage> {
    SOURCES.iter().map(SourceEntry::stage).chain(Stage::OF_VERIFICATION)
}
