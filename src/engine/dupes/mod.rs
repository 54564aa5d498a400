//! Finds the copies among the references themselves, and says which files can stand in for others.
//!
//! The job has three stages (`run`). It searches the index for each reference's `partners`. It
//! aligns each reference with its partners alone, which gives the pairs (`find`). Those that claim
//! more than an overlap get a second look (`confirm`, `judge`, `look`), which asks whether the
//! footage is the same (`compare`), and then what each file has that the other lacks (`merit`).
//! Last, the pairs are gathered into `groups`.
//!
//! Every stage puts its results in the `memory`, and does only the work that is not found there.
//! Each pair of references is reported once at most. No video is ever changed.

mod compare;
mod confirm;
mod difference;
mod find;
mod framing;
mod groups;
mod identical;
mod job;
mod judge;
mod keep;
mod look;
mod memory;
mod merit;
mod outcome;
mod pair;
mod partners;
mod pictures;
mod problem;
mod run;
mod settle;
mod settled;

pub use difference::{Difference, DifferenceKind};
pub(crate) use groups::{GroupKind, RelatedGroup};
pub(crate) use job::DupesJob;
pub use job::DupesOptions;
pub(crate) use memory::DupesMemory;
pub use outcome::{Dupes, RelatedPair};
pub(crate) use pair::ReferencePair;
pub use pair::Relation;
pub use problem::DupesProblem;
pub(crate) use run::{DupesStage, DupesTask};
