//! The last search for duplicates, and the one under way.
//!
//! It can take minutes, so all who ask share one job, and its result is kept for them to page through.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::index::{IndexState, LiveIndex};
use super::review::ReviewGroup;
use crate::catalog::ReferenceId;
use crate::engine::dupes::{Dupes, DupesOptions, DupesStage};
use crate::present::Listing;
use crate::serve::error::{ApiError, ApiResult};
use crate::serve::settings::ServeSettings;
use crate::serve::work::job::Job;

/// Each of the three stages counts for a third of a job's progress, in so many steps.
const STEPS_OF_A_STAGE: u64 = 1000;

/// A finished search for duplicates.
pub(in crate::serve) struct Comparison {
    /// That of the job that made it.
    pub(in crate::serve) id: String,
    /// That of the state of the index that was searched.
    pub(in crate::serve) serial: u64,
    pub(in crate::serve) dupes: Dupes,
    pub(in crate::serve) groups: Vec<ReviewGroup>,
    pub(in crate::serve) summary: String,
    compared: HashSet<ReferenceId>,
    /// For each pair, whether each of its files was on disk as it was indexed.
    soundness: Vec<[bool; 2]>,
}

impl Comparison {
    pub(in crate::serve) fn make(
        index: &LiveIndex,
        settings: &ServeSettings,
        job: &Job,
    ) -> ApiResult<Self> {
        let serial = index.current()?.serial;
        let options = DupesOptions {
            extractor: settings.extractor.clone(),
            prefer: settings.prefer.clone(),
            ..Default::default()
        };
        let progress = |stage: DupesStage, done: u64, total: u64| {
            let before = STEPS_OF_A_STAGE * stage as u64;
            job.set_progress(before + done * STEPS_OF_A_STAGE / total.max(1), 3 * STEPS_OF_A_STAGE);
        };
        // In the threads that queries use, it would keep them waiting until it is done.
        let threads = rayon::ThreadPoolBuilder::new().num_threads(settings.threads).build();
        let is_stopped = || job.check().is_err();
        let search = || index.searcher.dupes_with_progress(&options, &is_stopped, progress);
        let dupes = threads.map_err(ApiError::internal)?.install(search)?;
        job.check()?;
        let listing = Listing::new(&dupes);
        Ok(Self {
            id: job.id.clone(),
            serial,
            groups: ReviewGroup::all(&dupes, &listing),
            summary: listing.summary,
            compared: dupes.catalog().references().iter().map(|reference| reference.id).collect(),
            soundness: soundness(&dupes),
            dupes,
        })
    }

    /// Whether another search would find the same. It looks at every file of every pair.
    pub(in crate::serve) fn still_holds(&self, index: &IndexState) -> bool {
        self.serial >= index.serial && self.soundness == soundness(&self.dupes)
    }

    /// How many references have been added since.
    pub(in crate::serve) fn uncompared(&self, index: &IndexState) -> usize {
        let references = index.catalog().references().iter();
        references.filter(|reference| !self.compared.contains(&reference.id)).count()
    }
}

fn soundness(dupes: &Dupes) -> Vec<[bool; 2]> {
    let pairs = dupes.pairs().map(|pair| [pair.query, pair.reference]);
    pairs.map(|files| files.map(|file| file.is_unchanged_on_disk())).collect()
}

#[derive(Default)]
pub(in crate::serve) struct Comparisons {
    last: Mutex<Option<Arc<Comparison>>>,
    job: Mutex<Option<Arc<Job>>>,
    /// Each request that waits for the job holds a clone.
    pub(in crate::serve) waiting: Arc<()>,
}

impl Comparisons {
    pub(in crate::serve) fn last(&self) -> Option<Arc<Comparison>> {
        lock(&self.last).clone()
    }

    pub(in crate::serve) fn store(&self, comparison: Comparison) {
        *lock(&self.last) = Some(Arc::new(comparison));
    }

    /// The job under way, if there is one.
    pub(in crate::serve) fn running(&self) -> Option<Arc<Job>> {
        lock(&self.job).clone().filter(|job| job.ending().is_none() && job.check().is_ok())
    }

    pub(in crate::serve) fn note_running(&self, job: &Arc<Job>) {
        *lock(&self.job) = Some(job.clone());
    }

    /// For when the service stops: a result that no request waits for would be lost anyway.
    pub(in crate::serve) fn cancel_unless_awaited(&self) {
        if let Some(job) = self.running().filter(|_| Arc::strong_count(&self.waiting) == 1) {
            job.cancel();
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
