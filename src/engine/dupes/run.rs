//! The job as a library call, and its stages one after the other.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicU64, Ordering};

use rayon::prelude::*;

use super::confirm::{ClaimSet, claims, confirm};
use super::find::FoundPairs;
use super::job::{DupesJob, DupesOptions};
use super::judge::PairJudge;
use super::memory::DupesMemory;
use super::outcome::{Dupes, DupesWork};
use super::pair::{ReferencePair, Relation};
use super::partners::Partners;
use super::problem::DupesProblem;
use crate::catalog::ReferenceRank;
use crate::engine::detect::Searcher;
use crate::search::{DetectError, Snapshot};

/// What the job is busy with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum DupesStage {
    Searching,
    Aligning,
    Checking,
}

/// A piece of a stage that depends on no other.
#[derive(Clone, Copy)]
pub(crate) struct DupesTask {
    /// The reference to search or align, or the first of a set to check.
    pub(crate) reference: ReferenceRank,
    /// The seconds of video, by which progress is counted.
    pub(crate) extent: usize,
}

/// How a run is followed and stopped.
#[derive(Clone, Copy)]
struct RunControl<'a> {
    is_stopped: &'a (dyn Fn() -> bool + Sync),
    progress: &'a (dyn Fn(DupesStage, u64, u64) + Sync),
}

impl RunControl<'_> {
    const NONE: Self = Self { is_stopped: &|| false, progress: &|_, _, _| {} };

    /// Starts a stage, and returns the means to count seconds as done.
    fn start(self, stage: DupesStage, total: usize) -> impl Fn(usize) + Sync {
        let done = AtomicU64::new(0);
        (self.progress)(stage, 0, total as u64);
        move |more| {
            let before = done.fetch_add(more as u64, Ordering::Relaxed);
            (self.progress)(stage, before + more as u64, total as u64);
        }
    }
}

/// What the second look made of one set.
struct CheckedSet {
    pairs: Vec<ReferencePair>,
    problems: Vec<DupesProblem>,
    compared: usize,
}

impl Searcher {
    /// Finds the duplicates, contained clips and overlaps among the references.
    ///
    /// It changes no video. What it finds is remembered in the index's folder, if that can be
    /// written, so a later call pays only for what is new.
    ///
    /// Before it calls a file a duplicate or a clip, it decodes both and compares them. Their
    /// pictures wait in a temporary file meanwhile, which takes 0.6 GB for each hour of a group.
    ///
    /// ```
    /// use vcd::{DetectOptions, DupesOptions, Relation, Searcher};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let [videos, index] = ["videos", "index"].map(|name| folder.path().join(name));
    /// # let film = vcd_testdata::Scene::new(1).seconds(5.0).write(videos.join("film.mp4"));
    /// # vcd_testdata::Clip::of(film).resize(192, 108).write(videos.join("small.mp4"));
    /// // The folder `videos` holds film.mp4 and a smaller recode of it.
    /// vcd::index(&index, &[&videos])?;
    /// let searcher = Searcher::open(&index, &DetectOptions::default())?;
    /// let dupes = searcher.dupes(&DupesOptions::default())?;
    ///
    /// let pair = dupes.pairs().next().expect("the two files share footage");
    /// assert_eq!(pair.relation, Relation::Duplicate);
    /// assert!(pair.checked && pair.differences[0].words == "is sharper");
    /// assert!(pair.keep.is_some_and(|file| file.path.ends_with("film.mp4")));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn dupes(&self, options: &DupesOptions) -> Result<Dupes, DetectError> {
        self.dupes_with_progress(options, &|| false, |_, _, _| {})
    }

    /// Like [`Self::dupes`], and tells `progress` how much of each stage's total is done. Once
    /// `is_stopped` says so, the remaining work is skipped, and the result is incomplete.
    pub(crate) fn dupes_with_progress(
        &self,
        options: &DupesOptions,
        is_stopped: &(dyn Fn() -> bool + Sync),
        progress: impl Fn(DupesStage, u64, u64) + Sync,
    ) -> Result<Dupes, DetectError> {
        let snapshot = self.snapshot();
        let (catalog, detect) = (&snapshot.catalog, &snapshot.options);
        let memory = DupesMemory::open(self.folder(), catalog, detect, options.fresh);
        let job = DupesJob::new(catalog, detect, options, &memory);
        job.run(&snapshot, RunControl { is_stopped, progress: &progress })
    }
}

impl DupesJob<'_> {
    /// Does all that is not remembered.
    pub(crate) fn finish(&self, snapshot: &Snapshot) -> Result<Dupes, DetectError> {
        self.run(snapshot, RunControl::NONE)
    }

    /// The tasks of a stage that are not remembered, for others to [perform](Self::perform). What
    /// is left of the stages before it is done first.
    pub(crate) fn pending(
        &self,
        stage: DupesStage,
        snapshot: &Snapshot,
    ) -> Result<Vec<DupesTask>, DetectError> {
        let unsearched = self.unsearched();
        if stage == DupesStage::Searching {
            return Ok(self.tasks(&unsearched));
        }
        self.search_all(&unsearched, snapshot, RunControl::NONE)?;
        let partners = self.partners(Some(snapshot))?;
        let unaligned = self.unaligned(&partners);
        if stage == DupesStage::Aligning {
            return Ok(self.tasks(&unaligned));
        }
        self.align_all(&unaligned, &partners, RunControl::NONE)?;
        let found = self.pairs(&partners);
        let mut sets = claims(&found);
        sets.retain(|set| self.recall_check(set, &found).is_none());
        let task =
            |set: &ClaimSet| DupesTask { reference: set.files[0], extent: self.extent(&set.files) };
        Ok(sets.iter().map(task).collect())
    }

    /// Does the tasks of these references, which are in order, and leaves the results in the memory.
    /// A task that meets a problem leaves none, so whoever finishes the job meets it again.
    pub(crate) fn perform(
        &self,
        stage: DupesStage,
        ids: &[ReferenceRank],
    ) -> Result<(), DetectError> {
        match stage {
            DupesStage::Searching => {
                let snapshot = Snapshot::load(self.catalog.clone(), self.options)?;
                self.search_all(ids, &snapshot, RunControl::NONE)?;
            }
            DupesStage::Aligning => {
                self.align_all(ids, &self.partners(None)?, RunControl::NONE)?;
            }
            DupesStage::Checking => {
                let found = self.pairs(&self.partners(None)?);
                let mut sets = claims(&found);
                sets.retain(|set| ids.binary_search(&set.files[0]).is_ok());
                self.check_all(&sets, &found, RunControl::NONE);
            }
        }
        Ok(())
    }

    fn run(&self, snapshot: &Snapshot, control: RunControl) -> Result<Dupes, DetectError> {
        let unsearched = self.unsearched();
        let mut problems = self.search_all(&unsearched, snapshot, control)?;
        let partners = self.partners(Some(snapshot).filter(|_| !(control.is_stopped)()))?;
        problems.extend(self.align_all(&self.unaligned(&partners), &partners, control)?);

        let found = self.pairs(&partners);
        let (mut pairs, mut unchecked) = (Vec::new(), Vec::new());
        for set in claims(&found) {
            match self.recall_check(&set, &found) {
                Some(settled) => pairs.extend(settled),
                None => unchecked.push(set),
            }
        }
        let searched = unsearched.len();
        let mut work =
            DupesWork { searched, remembered: self.taken().count() - searched, compared: 0 };
        for checked in self.check_all(&unchecked, &found, control) {
            pairs.extend(checked.pairs);
            problems.extend(checked.problems);
            work.compared += checked.compared;
        }
        pairs.extend(found.pairs.into_iter().filter(|pair| pair.relation == Relation::Overlap));
        pairs.sort_by_key(|pair| (pair.query, pair.reference));
        Ok(Dupes::new(self.catalog.clone(), pairs, problems, work))
    }

    fn search_all(
        &self,
        ids: &[ReferenceRank],
        snapshot: &Snapshot,
        control: RunControl,
    ) -> Result<Vec<DupesProblem>, DetectError> {
        self.work_through(DupesStage::Searching, ids, control, |id| self.search(id, snapshot))
    }

    fn align_all(
        &self,
        ids: &[ReferenceRank],
        partners: &Partners,
        control: RunControl,
    ) -> Result<Vec<DupesProblem>, DetectError> {
        let align = |id| self.align(self.alignment_slot(id), id, partners.of(id));
        self.work_through(DupesStage::Aligning, ids, control, align)
    }

    /// Returns the references whose `work` met damage in the index.
    fn work_through(
        &self,
        stage: DupesStage,
        ids: &[ReferenceRank],
        control: RunControl,
        work: impl Fn(ReferenceRank) -> Result<(), DetectError> + Sync,
    ) -> Result<Vec<DupesProblem>, DetectError> {
        let (mut tasks, advance) = (self.tasks(ids), control.start(stage, self.extent(ids)));
        // So that no long one starts last, while the other threads run out of work.
        tasks.sort_by_key(|task| Reverse(task.extent));
        let failure = |task: DupesTask| {
            let outcome = work(task.reference);
            advance(task.extent);
            Some((task.reference, outcome.err()?))
        };
        let tasks = tasks.into_iter().take_while(|_| !(control.is_stopped)());
        let mut failures: Vec<_> = tasks.par_bridge().filter_map(failure).collect();
        failures.sort_by_key(|(id, _)| *id);
        failures.into_iter().map(|(id, cause)| self.problem(id, cause)).collect()
    }

    /// The settled pairs of `set`, if all that they need is remembered.
    fn recall_check(&self, set: &ClaimSet, found: &FoundPairs) -> Option<Vec<ReferencePair>> {
        let mut judge = PairJudge::recalling(self);
        let pairs = confirm(set, found, self.catalog.references(), &mut judge, |_| true);
        (judge.unremembered == 0).then_some(pairs)
    }

    fn check_all(
        &self,
        sets: &[ClaimSet],
        found: &FoundPairs,
        control: RunControl,
    ) -> Vec<CheckedSet> {
        let total = sets.iter().map(|set| self.extent(&set.files)).sum();
        let advance = control.start(DupesStage::Checking, total);
        let threads = rayon::current_num_threads().div_ceil(sets.len().max(1));
        let goes_on = |id| {
            advance(self.extent(&[id]));
            !(control.is_stopped)()
        };
        let check = |set| {
            let mut judge = PairJudge::new(self, threads);
            let pairs = confirm(set, found, self.catalog.references(), &mut judge, goes_on);
            CheckedSet { pairs, compared: judge.compared, problems: judge.into_problems() }
        };
        sets.par_iter().filter(|_| !(control.is_stopped)()).map(check).collect()
    }

    fn tasks(&self, ids: &[ReferenceRank]) -> Vec<DupesTask> {
        ids.iter().map(|&id| DupesTask { reference: id, extent: self.extent(&[id]) }).collect()
    }

    fn extent(&self, ids: &[ReferenceRank]) -> usize {
        ids.iter().map(|&id| self.catalog.reference(id).extent()).sum()
    }
}
