//! The second look at one pair: reads the two files where it can, and else their miniatures.

use std::collections::BTreeMap;
use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use vcd_extractors::Extractor;

use super::compare::{Verdict, compare};
use super::framing::Surround;
use super::keep::{FileFault, Standing};
use super::merit::{ExaminedFile, Merits, SoundFile};
use super::pair::{ReferencePair, Relation};
use super::pictures::{StoredVideo, TickStore};
use super::problem::DupesProblem;
use super::settle::Look;
use crate::catalog::{Catalog, ReferenceRank};
use crate::engine::inputs::content_hash;
use crate::model::SoundChange;

/// Compares pairs among related references, and decodes each file in full once at most.
pub(super) struct Examiner<'a> {
    catalog: &'a Catalog,
    /// With none, no video is read.
    extractor: Option<&'a Extractor>,
    preferred: &'a [PathBuf],
    threads: usize,
    store: TickStore,
    files: BTreeMap<ReferenceRank, Option<Rc<ExaminedFile>>>,
    hashed: BTreeMap<ReferenceRank, bool>,
    standings: BTreeMap<ReferenceRank, Standing>,
    pub(super) problems: Vec<DupesProblem>,
}

impl<'a> Examiner<'a> {
    pub(super) fn new(
        catalog: &'a Catalog,
        extractor: Option<&'a Extractor>,
        preferred: &'a [PathBuf],
        threads: usize,
    ) -> Self {
        let (store, files, hashed, standings, problems) = Default::default();
        Self { catalog, extractor, preferred, threads, store, files, hashed, standings, problems }
    }

    /// `None` if not even the miniatures can be read.
    pub(super) fn look_at(&mut self, pair: &ReferencePair) -> Option<Look> {
        let order = pair.shorter_first(self.catalog.references());
        if pair.relation == Relation::Identical {
            let checked = order.map(|id| self.has_its_bytes(id)) == [true; 2];
            return Some(Look {
                order,
                verdict: Verdict::SAME,
                checked,
                merits: Merits::default(),
            });
        }
        if pair.is_reworked() {
            return None;
        } else if pair.shares_only_sound() {
            return Some(self.listen_to(pair, order));
        }
        let shared = pair.shared(order);
        if order.iter().all(|&id| self.is_readable(id))
            && let [Some(first), Some(second)] = order.map(|id| self.examine(id))
        {
            let compared = compare([&first.video, &second.video], &shared).and_then(|found| {
                let weigh = |registration| Merits::weigh([&first, &second], registration);
                let merits =
                    found.registration.as_ref().map(weigh).transpose()?.unwrap_or_default();
                let verdict = found.verdict(merits.has_dropped_frames);
                Ok(Look { order, verdict, checked: true, merits })
            });
            if let Some(mut look) = self.or_note(order[0], compared) {
                // Of two that look alike, the user's folders, a fault or bars may still pick one.
                let [one, other] = order
                    .map(|id| (self.standing(id), matches!(pair.surround(id), Surround::Bars(_))));
                look.merits.is_toss_up &= one == other;
                return Some(look);
            }
        }
        let [first, second] = order.map(|id| StoredVideo::new(self.catalog, id));
        let verdict = self.or_note(order[0], compare([&first, &second], &shared))?.verdict(false);
        Some(Look { order, verdict, checked: false, merits: self.merits_in_index(pair, order) })
    }

    /// The second look at two files that have only sound.
    fn listen_to(&mut self, pair: &ReferencePair, order: [ReferenceRank; 2]) -> Look {
        let catalog = self.catalog;
        let mut read = |id| {
            let extractor = self.extractor.filter(|_| self.is_readable(id))?;
            let file = self.or_note(id, SoundFile::read(catalog.reference(id), extractor))?;
            if file.is_damaged() {
                self.note_fault(id, FileFault::Damaged);
            }
            Some(file)
        };
        let (own_seconds, merits, checked) = match order.map(&mut read) {
            [Some(first), Some(second)] => {
                let is_query_first = order[0] == pair.query;
                let (own, merits) =
                    SoundFile::weigh([&first, &second], pair.longest_copy(), is_query_first);
                (own, merits, true)
            }
            _ => {
                let own = |id| pair.own_seconds(id, catalog.reference(id));
                (order.map(own), Merits::of_unheard_files(), false)
            }
        };
        Look { order, verdict: Verdict::Same { own_seconds, overlay: None }, checked, merits }
    }

    fn merits_in_index(&self, pair: &ReferencePair, order: [ReferenceRank; 2]) -> Merits {
        let streams = order.map(|id| self.catalog.streams(id));
        Merits::in_index(
            streams,
            pair.longest_copy().sound.changes.contains(&SoundChange::Replaced),
        )
    }

    /// What is known so far of a file's state.
    pub(super) fn standing(&mut self, id: ReferenceRank) -> Standing {
        *self.standing_mut(id)
    }

    fn standing_mut(&mut self, id: ReferenceRank) -> &mut Standing {
        let on_disk = || Standing::of(self.catalog.reference(id), self.preferred);
        self.standings.entry(id).or_insert_with(on_disk)
    }

    fn note_fault(&mut self, id: ReferenceRank, fault: FileFault) {
        let known = &mut self.standing_mut(id).fault;
        *known = Some(fault).max(*known);
    }

    fn is_readable(&mut self, id: ReferenceRank) -> bool {
        self.extractor.is_some() && self.standing(id).fault < Some(FileFault::Unreadable)
    }

    /// Whether the file still has the bytes that were indexed.
    fn has_its_bytes(&mut self, id: ReferenceRank) -> bool {
        if !self.hashed.contains_key(&id) {
            let video = self.catalog.reference(id);
            let confirm = || match content_hash(&video.path)? == video.content_hash {
                true => Ok(()),
                false => Err(io::Error::other(
                    "its bytes are not those that were indexed; `vcd remove` it and index it again",
                )),
            };
            let is_same = self.is_readable(id) && self.or_note(id, confirm()).is_some();
            self.hashed.insert(id, is_same);
        }
        self.hashed[&id]
    }

    fn examine(&mut self, id: ReferenceRank) -> Option<Rc<ExaminedFile>> {
        if !self.files.contains_key(&id) {
            let (video, extractor) = (self.catalog.reference(id), self.extractor?);
            let decoded = self.store.decode(video, extractor, self.threads);
            let file =
                self.or_note(id, decoded.and_then(|it| ExaminedFile::new(it, video, extractor)));
            if file.as_ref().is_some_and(ExaminedFile::is_damaged) {
                self.note_fault(id, FileFault::Damaged);
            }
            self.files.insert(id, file.map(Rc::new));
        }
        self.files[&id].clone()
    }

    fn or_note<T>(&mut self, id: ReferenceRank, result: io::Result<T>) -> Option<T> {
        let note = |cause| {
            if self.standing(id).fault != Some(FileFault::Unreadable) {
                let path = self.catalog.reference(id).path.clone();
                self.problems.push(DupesProblem::Unread { path, cause });
            }
            self.note_fault(id, FileFault::Unreadable);
        };
        result.map_err(note).ok()
    }
}
