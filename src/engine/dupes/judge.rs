//! The third stage's work on one pair: takes the second look, unless it is remembered.
//!
//! A look is remembered with each file's size and times, among them that of the last change to its
//! inode, which no program can set back. So a file that was touched in any way is read again.

use std::collections::BTreeSet;

use serde::Serialize;

use super::find::SharedFootage;
use super::job::DupesJob;
use super::keep::{FileFault, Standing};
use super::look::Examiner;
use super::memory::Topic;
use super::pair::ReferencePair;
use super::problem::DupesProblem;
use super::settle::Look;
use super::settled::SettledPair;
use crate::catalog::ReferenceRank;
use crate::model::FileStamp;

/// Settles the pairs of one set of related references.
pub(super) struct PairJudge<'a> {
    job: &'a DupesJob<'a>,
    examiner: Examiner<'a>,
    /// It does no work, and only counts what is `unremembered`.
    only_recalls: bool,
    /// The files that remembered looks have found damaged.
    damaged: BTreeSet<ReferenceRank>,
    problems: Vec<DupesProblem>,
    pub(super) unremembered: usize,
    /// The looks that it has taken itself.
    pub(super) compared: usize,
}

/// All that the advice on a pair depends on, beside the two references. The query comes first.
#[derive(Serialize)]
struct LookInputs {
    shared: SharedFootage,
    stamps: [Option<(u64, i64, i64)>; 2],
    faults: [Option<u8>; 2],
    /// Which of the two each rule for ties favours. Only that counts, so a look outlasts a
    /// `--prefer` or a move that changes nothing for this pair.
    ties: [i8; 3],
}

impl<'a> PairJudge<'a> {
    /// It decodes a file on this many `threads`.
    pub(super) fn new(job: &'a DupesJob<'a>, threads: usize) -> Self {
        let examiner = Examiner::new(job.catalog, job.extractor, &job.preferred, threads);
        let (only_recalls, damaged, problems, unremembered, compared) = Default::default();
        Self { job, examiner, only_recalls, damaged, problems, unremembered, compared }
    }

    /// Its answers hold only if nothing was `unremembered`.
    pub(super) fn recalling(job: &'a DupesJob<'a>) -> Self {
        Self { only_recalls: true, ..Self::new(job, 1) }
    }

    /// What is known so far of a file's state.
    pub(super) fn standing(&mut self, id: ReferenceRank) -> Standing {
        let mut standing = self.examiner.standing(id);
        let remembered = self.damaged.contains(&id).then_some(FileFault::Damaged);
        standing.fault = standing.fault.max(remembered);
        standing
    }

    /// Settles `pair`, and returns what that says of its footage.
    pub(super) fn settle(&mut self, pair: &mut ReferencePair) -> Option<Look> {
        let (ids, memory) = ([pair.query, pair.reference], self.job.memory);
        let references = self.job.catalog.references();
        let slot = memory.slot(Topic::Look { reads_files: self.job.extractor.is_some() }, ids);
        let inputs = self.inputs(pair);
        if let Some(settled) = memory.recall::<SettledPair>(slot, &inputs) {
            let damaged = ids.into_iter().zip(settled.is_damaged).filter(|(_, is)| *is);
            self.damaged.extend(damaged.map(|(id, _)| id));
            pair.standings = ids.map(|id| self.standing(id));
            return Some(settled.restore(pair, references));
        }
        if !self.may_work() {
            return None;
        }
        self.compared += 1;
        let look = self.examiner.look_at(pair);
        pair.standings = ids.map(|id| self.standing(id));
        pair.settle(look.as_ref(), references);
        // A file that could not be read is tried again in the next run, and named again.
        let has_failed = pair.standings.iter().any(|it| it.fault == Some(FileFault::Unreadable));
        if let Some(look) =
            look.as_ref().filter(|_| !has_failed && self.examiner.problems.is_empty())
        {
            memory.keep(slot, &inputs, &SettledPair::of(pair, look, references));
        }
        self.problems.append(&mut self.examiner.problems);
        look
    }

    /// Pairs two files of a crowd that have not found each other, if they share footage.
    pub(super) fn introduce(
        &mut self,
        file: ReferenceRank,
        leader: ReferenceRank,
    ) -> Option<ReferencePair> {
        let (job, ids) = (self.job, [file, leader]);
        if job.is_dismissed(ids) {
            return None;
        } else if job.content(file) == job.content(leader) {
            return Some(ReferencePair::identical(ids, job.catalog));
        }
        let slot = job.memory.slot(Topic::Alignment { reads_files: job.extractor.is_some() }, ids);
        let aligned = || job.aligned(slot, file, &[leader]);
        let align = || {
            if self.may_work()
                && let Err(cause) = job.align(slot, file, &[leader])
            {
                let path = job.catalog.reference(file).path.clone();
                self.problems.push(DupesProblem::Unsearched { path, cause });
            }
            aligned()
        };
        aligned().or_else(align)?.pop()
    }

    pub(super) fn into_problems(self) -> Vec<DupesProblem> {
        self.problems
    }

    /// Called for each thing that is not remembered.
    fn may_work(&mut self) -> bool {
        self.unremembered += 1;
        !self.only_recalls
    }

    fn inputs(&mut self, pair: &ReferencePair) -> LookInputs {
        let ids = [pair.query, pair.reference];
        let paths = ids.map(|id| &self.job.catalog.reference(id).path);
        let standings = ids.map(|id| self.standing(id));
        let stamp = |path| FileStamp::read(path).ok().map(|it| (it.bytes, it.modified, it.changed));
        let ties = [
            standings[0].preference.cmp(&standings[1].preference),
            paths[0].as_os_str().len().cmp(&paths[1].as_os_str().len()),
            ids[0].cmp(&ids[1]),
        ];
        LookInputs {
            shared: SharedFootage::new(pair.copies.clone(), pair.surrounds),
            stamps: paths.map(|path| stamp(path)),
            faults: standings.map(|it| it.fault.map(|fault| fault as u8)),
            ties: ties.map(|order| order as i8),
        }
    }
}
