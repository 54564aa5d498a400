//! Finds which seconds of a video come from which seconds of which reference.

mod catalog;
mod cli;
mod comparison;
mod copy;
mod detect;
mod dupes;
mod evaluation;
mod fingerprint;
mod grow;
mod indexing;
mod inputs;
mod output;
mod report;
mod vectors;
mod watch;

pub use catalog::{Catalog, CatalogError, Reference};
#[doc(hidden)]
pub use cli::run as run_command_line;
pub use copy::{DetectedCopy, Edits, Region, Seconds, Span};
pub use detect::{Descriptor, DetectError, DetectOptions, Detector};
pub use indexing::{FileProblem, IndexSummary, index};
#[cfg(fuzzing)]
pub use {
    catalog::fuzz::{fuzz_manifest, fuzz_shard},
    evaluation::fuzz::{fuzz_results, fuzz_truth},
};
