//! Detection on a cluster: a query is decoded once, and searched in each part of the references.
//!
//! A copy is verified against its own reference alone, so the parts' answers need only be put in
//! order. Which candidate leads to it depends on the rest of the part, and so may its last digits.

use std::ffi::OsString;
use std::path::Path;

use anyhow::Context as _;
use clap::ValueEnum;
use serde::Serialize;

use super::driver::{BatchResult, Driver};
use super::outcome::SentOutcome;
use crate::catalog::Catalog;
use crate::engine::detect::{QueryOutcome, in_order};
use crate::engine::inputs::Input;
use crate::model::DetectedCopy;
use crate::present;
use crate::search::DetectOptions;

/// What the driver must know beside the queries.
#[derive(Serialize)]
struct SearchDetails {
    db: OsString,
    references: usize,
    /// Those that a search would load. Cells are read from disk, and dividing them saves nothing.
    reference_seconds: usize,
    /// To be passed to each task that reads files.
    read_flags: &'static [&'static str],
    /// To be passed to each search.
    search_flags: Vec<String>,
}

/// Has the nodes search `queries` in the index in `db`, and calls `deliver` for each in order.
/// Decoded queries wait in `scratch`.
pub(crate) fn coordinate(
    queries: &[Input],
    catalog: &Catalog,
    options: &DetectOptions,
    (db, scratch): (&Path, &Path),
    mut deliver: impl FnMut(&Input, QueryOutcome<String>) -> anyhow::Result<()>,
) -> anyhow::Result<()> {
    if queries.is_empty() {
        return Ok(());
    }
    let folder = tempfile::TempDir::with_prefix_in("cluster-queries-", scratch);
    let folder = folder.with_context(|| {
        let name = present::name(scratch);
        format!("cannot write in {name}; give --scratch a folder that every node can write")
    })?;
    let details = SearchDetails {
        db: db.canonicalize()?.into(),
        references: catalog.references().len(),
        reference_seconds: options.loaded_seconds(catalog),
        read_flags: if options.sound { &["--sound"] } else { &[] },
        search_flags: search_flags(catalog, options),
    };
    let mut driver = Driver::start("Searching", queries, folder.path(), &details)?;
    let mut ending = Ok(());
    let batches = std::iter::from_fn(|| {
        driver.next_batch().map_err(|error| ending = Err(error)).ok().flatten()
    });
    let outcomes = batches.flat_map(|(numbers, result)| outcomes(numbers, result));
    in_order(outcomes).zip(queries).try_for_each(|(outcome, query)| deliver(query, outcome))?;
    ending
}

pub(super) fn search_flags(catalog: &Catalog, options: &DetectOptions) -> Vec<String> {
    fn flag(name: &str, value: &impl ValueEnum) -> Option<String> {
        value.to_possible_value().map(|value| format!("--{name}={}", value.get_name()))
    }
    let DetectOptions { min_score, descriptor, method, sound, exact, is_method_named, without } =
        options;
    let mut flags =
        vec![format!("--generation={}", catalog.generation()), format!("--min-score={min_score}")];
    let is_chosen = *is_method_named || *method != DetectOptions::default().method;
    flags.extend(is_chosen.then(|| format!("--method={method}")));
    flags.extend(exact.then(|| "--exact".to_owned()));
    flags.extend(flag("descriptor", descriptor));
    flags.extend(sound.then(|| "--sound".to_owned()));
    flags.extend(without.iter().map(|stage| format!("--without={}", stage.0)));
    flags
}

/// Each query's number and outcome. A finished batch holds, for each query, every part's outcome.
fn outcomes(
    numbers: Vec<usize>,
    result: BatchResult<Vec<Vec<SentOutcome>>>,
) -> Vec<(usize, QueryOutcome<String>)> {
    match result {
        BatchResult::Done(answers) => {
            let joined = answers
                .into_iter()
                .filter_map(|parts| parts.into_iter().map(|sent| sent.0).reduce(join));
            numbers.into_iter().zip(joined).collect()
        }
        BatchResult::Lost(cause) => numbers
            .into_iter()
            .map(|number| (number, QueryOutcome::Failed(cause.clone())))
            .collect(),
    }
}

/// One query's outcomes in two parts as one, in the order that one machine gives. A failure in either is a
/// failure, since half an answer would pass for the whole.
fn join(earlier: QueryOutcome<String>, later: QueryOutcome<String>) -> QueryOutcome<String> {
    match (earlier, later) {
        (QueryOutcome::Searched(mut answer), QueryOutcome::Searched(more)) => {
            let is_still_image = answer.seconds == 0.0;
            let rank = |copy: &DetectedCopy| match is_still_image {
                true => -copy.score,
                false => copy.query_span.start.0,
            };
            answer.copies.extend(more.copies);
            answer.copies.sort_by(|a, b| {
                let by_path = || match is_still_image {
                    true => a.reference.as_os_str().cmp(b.reference.as_os_str()),
                    false => a.reference.cmp(&b.reference),
                };
                rank(a).total_cmp(&rank(b)).then_with(by_path)
            });
            QueryOutcome::Searched(answer)
        }
        (QueryOutcome::Searched(_), other) | (other, _) => other,
    }
}
