//! What is wrong with an index.

use std::path::{Path, PathBuf};

use super::error::{CatalogError, Result};

/// One thing that is wrong with an index.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct IndexDamage {
    /// The file of the index.
    pub file: PathBuf,
    /// What is wrong with it.
    pub problem: String,
    /// The reference that is lost with it, where there is one and its name can still be read.
    pub reference: Option<PathBuf>,
}

/// What [`check`](crate::check) or [`repair`](crate::repair) found.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct CheckSummary {
    /// All that is wrong. It is empty if the index is whole.
    pub damage: Vec<IndexDamage>,
    /// References whose data is all there.
    pub intact: usize,
    /// References that the damage has hit, which a repair drops.
    pub lost: usize,
}

impl CheckSummary {
    /// Records damage and goes on. Any other error ends the check.
    pub(crate) fn note<T>(
        &mut self,
        outcome: Result<T>,
        reference: Option<&Path>,
    ) -> Result<Option<T>> {
        match outcome {
            Err(CatalogError::Damaged { file, problem }) => {
                self.damage.push(IndexDamage {
                    file,
                    problem,
                    reference: reference.map(Path::to_owned),
                });
                Ok(None)
            }
            outcome => outcome.map(Some),
        }
    }
}
