//! Indexing on a cluster: each batch becomes an index of its own, merged in as it arrives.
//!
//! Only the coordinator writes to the real index. A merge keeps each path once, so a batch that
//! is done twice does no harm, and whatever a stopped run left behind is merged by the next.

use std::collections::HashSet;
use std::ffi::OsString;
use std::fs;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use anyhow::Context as _;
use serde::{Deserialize, Serialize};

use super::driver::{BatchResult, Driver};
use super::step::{Machine, SentFile};
use crate::catalog::{Catalog, CatalogError, Writer};
use crate::engine::index::{
    self, FileReport, IndexSummary, Indexer, Observer, SoundIndexing, Status,
};
use crate::engine::inputs::{Found, Input};
use crate::model::Seconds;
use crate::present;

/// In the index's folder, which every node sees. It holds a folder for each try at a batch.
const BATCHES_FOLDER: &str = "cluster-batches";

/// A [`FileReport`] on its way back from a node.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentReport {
    status: Status,
    seconds: Option<f64>,
    message: Option<String>,
}

#[derive(Deserialize)]
struct IndexedBatch {
    /// The name of its index in the batches' folder.
    name: String,
    reports: Vec<SentReport>,
}

/// Brings the index up to date with the files that were `found`. The `observer` hears of each
/// file, of waiting and of a failed compaction.
pub(crate) fn coordinate(
    found: Found,
    machine: &Machine,
    observer: &dyn Observer,
) -> anyhow::Result<(IndexSummary, Vec<FileReport>)> {
    let mut tally = IndexTally { summary: IndexSummary::default(), reports: Vec::new(), observer };
    tally.summary.passed_over = found.passed_over;
    found.problems.iter().for_each(|problem| tally.add(FileReport::of_problem(problem)));
    // A mistyped path should not leave an empty index behind.
    if !found.files.is_empty() || found.problems.is_empty() {
        index_all(found.files, &mut tally, machine)?;
    }
    Ok((tally.summary, tally.reports))
}

fn index_all(files: Vec<Input>, tally: &mut IndexTally, machine: &Machine) -> anyhow::Result<()> {
    let mut writer = Writer::create(machine.db, || tally.observer.waiting())?;
    let folder = machine.db.join(BATCHES_FOLDER);
    merge_leftovers(&mut writer, &folder, tally.observer)?;

    let (catalog, file_count) = (writer.snapshot()?, files.len());
    let outdated = index::preview(machine.db, files)?;
    tally.summary.unchanged += file_count - outdated.len();
    let is_familiar = familiar_to(&catalog);
    let (familiar, new): (Vec<_>, Vec<_>) =
        outdated.into_iter().map(|(file, _)| file).partition(|file| is_familiar(file));
    if !new.is_empty() {
        fs::create_dir_all(&folder)
            .with_context(|| format!("cannot make {}", present::name(&folder)))?;
        index_on_nodes(&new, (&folder, machine.sound), &catalog, &mut writer, tally)?;
    }
    // A node that was cut off may still be writing there; then the next run clears it.
    let _ = fs::remove_dir_all(&folder);
    drop(writer);
    index_here(familiar, machine)?.into_iter().for_each(|report| tally.add(report));
    Ok(())
}

/// Tells the files that were probably only moved, copied or touched. They stay on this machine,
/// where the index can recognise their content with no decoding.
fn familiar_to(catalog: &Catalog) -> impl Fn(&Input) -> bool {
    let stamps = catalog.references().iter().map(|reference| reference.stamp);
    let known: HashSet<_> = stamps.map(|stamp| (stamp.bytes, stamp.modified)).collect();
    move |file| {
        let before = catalog.find(&file.canonical).map(|id| catalog.reference(id));
        before.is_some_and(|before| before.stamp.bytes == file.stamp.bytes)
            || known.contains(&(file.stamp.bytes, file.stamp.modified))
    }
}

/// Takes in all that a stopped run had committed, in finished and unfinished batches alike.
fn merge_leftovers(
    writer: &mut Writer,
    folder: &Path,
    observer: &dyn Observer,
) -> Result<(), CatalogError> {
    let mut recovered = 0;
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        match Catalog::open(entry.path()).and_then(|batch| writer.merge(&batch, |_| {})) {
            Ok(merged) => recovered += merged.added + merged.updated,
            Err(error @ CatalogError::Write { .. }) => return Err(error),
            // It had committed nothing, or is damaged: its files are simply still missing.
            Err(_) => {}
        }
        tidy_up(writer, &entry.path(), observer);
    }
    if recovered > 0 {
        let videos = present::count(recovered, "video", "videos");
        present::note(format_args!("Took in {videos} that an earlier run had finished"));
    }
    Ok(())
}

/// Takes in a batch of this run. Its readings are the latest, so unlike [`Writer::merge`] this
/// need not list the whole index, which for each of many batches would take quadratic time.
fn merge_fresh(writer: &mut Writer, folder: &Path) -> Result<(), CatalogError> {
    let batch = Catalog::open(folder)?;
    for (id, reference) in batch.ids().zip(batch.references()) {
        writer.add(batch.copy_as(id, reference.clone()))?;
    }
    writer.commit()
}

fn tidy_up(writer: &mut Writer, merged_batch: &Path, observer: &dyn Observer) {
    let _ = fs::remove_dir_all(merged_batch);
    crate::engine::index::tidy_index(writer, observer);
}

fn index_on_nodes(
    files: &[Input],
    (folder, sound): (&Path, SoundIndexing),
    before: &Catalog,
    writer: &mut Writer,
    tally: &mut IndexTally,
) -> anyhow::Result<()> {
    let read_flags: &[&str] = match sound {
        SoundIndexing::Off => &["--no-sound"],
        SoundIndexing::OfVideos => &[],
        SoundIndexing::OfAllFiles => &["--sound"],
    };
    let details = serde_json::json!({ "read_flags": read_flags });
    let mut driver = Driver::start("Indexing", files, folder, &details)?;
    while let Some((numbers, result)) = driver.next_batch()? {
        let reports = match result {
            BatchResult::Done(IndexedBatch { name, reports }) => {
                let batch = folder.join(name);
                merge_fresh(writer, &batch)?;
                tidy_up(writer, &batch, tally.observer);
                reports
            }
            BatchResult::Lost(cause) => numbers.iter().map(|_| SentReport::lost(&cause)).collect(),
        };
        for (number, report) in numbers.into_iter().zip(reports) {
            tally.add(report.about(&files[number], before));
        }
    }
    Ok(())
}

/// The step on a node. Its `--db` is the batch's own.
pub(crate) fn index_batch(
    files: Vec<SentFile>,
    machine: &Machine,
) -> anyhow::Result<Vec<SentReport>> {
    let files: Vec<Input> = files.into_iter().map(Input::from).collect();
    let order: Vec<OsString> = files.iter().map(|file| file.path.clone().into()).collect();
    let mut reports = index_here(files, machine)?;
    reports.sort_by_cached_key(|report| order.iter().position(|path| report.path == *path));
    anyhow::ensure!(reports.len() == order.len(), "a batch's index must start empty");
    Ok(reports.into_iter().map(SentReport::from).collect())
}

fn index_here(files: Vec<Input>, machine: &Machine) -> Result<Vec<FileReport>, CatalogError> {
    let collected = CollectedReports::default();
    let indexer = Indexer {
        extractor: &machine.extractor,
        threads: machine.threads,
        sound: machine.sound,
        observer: &collected,
    };
    indexer.run(machine.db, Found { files, ..Found::default() })?;
    Ok(collected.0.into_inner().unwrap_or_else(PoisonError::into_inner))
}

#[derive(Default)]
struct CollectedReports(Mutex<Vec<FileReport>>);

impl Observer for CollectedReports {
    fn finished(&self, report: &FileReport) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).push(report.clone());
    }
}

/// What has become of the files so far.
struct IndexTally<'a> {
    summary: IndexSummary,
    reports: Vec<FileReport>,
    observer: &'a dyn Observer,
}

impl IndexTally<'_> {
    fn add(&mut self, report: FileReport) {
        self.summary.record(report.clone(), self.observer);
        self.reports.push(report);
    }
}

impl From<FileReport> for SentReport {
    fn from(FileReport { status, seconds, message, .. }: FileReport) -> Self {
        Self { status, seconds: seconds.map(|seconds| seconds.0), message }
    }
}

impl SentReport {
    fn lost(cause: &str) -> Self {
        Self { status: Status::Failed, seconds: None, message: Some(cause.to_owned()) }
    }

    /// The report as it reads for the real index, to which a batch's addition may be an update.
    fn about(self, file: &Input, before: &Catalog) -> FileReport {
        let is_update = self.status == Status::Added && before.find(&file.canonical).is_some();
        FileReport {
            path: file.path.clone(),
            status: if is_update { Status::Updated } else { self.status },
            bytes: Some(file.stamp.bytes),
            seconds: self.seconds.map(Seconds),
            message: self.message,
        }
    }
}
