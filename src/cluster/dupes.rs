//! The search for duplicates on a cluster: a plan for each of its stages.
//!
//! A node reads the coordinator's memory, does some tasks, and sends back what it has learnt. The
//! coordinator then finishes the job as one machine would, and finds all of it remembered.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context as _, ensure};
use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Serialize;

use super::detect::search_flags;
use super::driver::{BatchResult, Driver};
use super::step::SentFile;
use crate::catalog::{Catalog, DUPES_NAME};
use crate::engine::detect::Searcher;
use crate::engine::dupes::{Dupes, DupesJob, DupesMemory, DupesOptions, DupesStage, DupesTask};
use crate::engine::inputs::Input;
use crate::model::FileStamp;
use crate::present;
use crate::search::DetectOptions;

/// The driver cuts its batches by bytes. This is a second of 720p, so a batch has up to an hour.
const BYTES_A_SECOND: u64 = 300_000;

/// Each stage with its name for the nodes, and for people.
const STAGES: [(DupesStage, &str, &str); 3] = [
    (DupesStage::Searching, "searching", "Searching"),
    (DupesStage::Aligning, "aligning", "Aligning"),
    (DupesStage::Checking, "checking", "Checking"),
];

/// What the driver must know beside the references.
#[derive(Serialize)]
struct StageDetails {
    db: OsString,
    /// Those that each task loads.
    reference_seconds: usize,
    /// Whether the nodes must see the videos.
    reads_files: bool,
    /// To be passed to each task.
    search_flags: Vec<String>,
    prefer: Vec<OsString>,
}

/// Has the nodes do all that is not remembered.
pub(crate) fn coordinate_dupes(
    searcher: &Searcher,
    options: &DupesOptions,
) -> anyhow::Result<Dupes> {
    let (snapshot, db) = (searcher.snapshot(), searcher.folder());
    let (catalog, folder) = (&snapshot.catalog, db.join(DUPES_NAME));
    let unwritable = || {
        let name = present::name(&folder);
        format!("cannot write in {name}, or another search for duplicates is using it")
    };
    std::fs::create_dir_all(&folder).with_context(unwritable)?;
    let memory = DupesMemory::open(db, catalog, &snapshot.options, options.fresh);
    let job = DupesJob::new(catalog, &snapshot.options, options, &memory);
    for (stage, name, activity) in STAGES {
        let tasks = job.pending(stage, &snapshot)?;
        if tasks.is_empty() {
            continue;
        }
        let shared = memory.share().with_context(unwritable)?;
        let mut flags = vec![name.to_owned(), format!("--memory={shared}")];
        flags.extend(options.index_only.then(|| "--index-only".to_owned()));
        flags.extend(search_flags(catalog, &snapshot.options));
        let is_search = stage == DupesStage::Searching;
        let details = StageDetails {
            db: db.canonicalize()?.into(),
            reference_seconds: if is_search { snapshot.options.loaded_seconds(catalog) } else { 0 },
            reads_files: !is_search && !options.index_only,
            search_flags: flags,
            prefer: job.preferred.iter().map(OsString::from).collect(),
        };
        let files: Vec<Input> = tasks.iter().map(|task| as_input(task, catalog)).collect();
        let mut driver = Driver::start(activity, &files, &folder, &details)?;
        while let Some((numbers, result)) = driver.next_batch::<[String; 1]>()? {
            match result {
                BatchResult::Done([parcel]) => memory.take_in(&BASE64_STANDARD.decode(parcel)?),
                BatchResult::Lost(cause) => {
                    for name in numbers.iter().map(|&number| present::name(&files[number].path)) {
                        present::warn(format_args!("{name}: {cause}; this machine will try it"));
                    }
                }
            }
        }
    }
    Ok(job.finish(&snapshot)?)
}

fn as_input(task: &DupesTask, catalog: &Catalog) -> Input {
    let path = &catalog.reference(task.reference).path;
    let stamp = FileStamp { bytes: task.extent as u64 * BYTES_A_SECOND, ..FileStamp::default() };
    Input { path: path.clone(), canonical: path.clone(), named: true, stamp }
}

/// The step on a node.
pub(crate) struct DupesBatch {
    pub(crate) stage: DupesStage,
    /// The name of the coordinator's memory.
    pub(crate) memory: String,
    /// The state of the index that the coordinator saw.
    pub(crate) generation: u64,
    pub(crate) detect: DetectOptions,
    pub(crate) options: DupesOptions,
}

impl DupesBatch {
    /// Answers with one parcel of records for all the `references`.
    pub(crate) fn perform(
        &self,
        references: Vec<SentFile>,
        db: &Path,
    ) -> anyhow::Result<Vec<String>> {
        let catalog = Catalog::open(db)?;
        ensure!(
            catalog.generation() == self.generation,
            "{} changed during the search; search again once nothing writes to it",
            present::name(db)
        );
        let rank = |file| catalog.find(&Input::from(file).canonical);
        let mut ids: Vec<_> = references.into_iter().filter_map(rank).collect();
        ids.sort();
        let memory = DupesMemory::borrow(db, &self.memory, &catalog);
        DupesJob::new(&catalog, &self.detect, &self.options, &memory).perform(self.stage, &ids)?;
        Ok(vec![BASE64_STANDARD.encode(memory.into_parcel())])
    }
}
