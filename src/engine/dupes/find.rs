//! The second stage: aligns each reference with its partners, and keeps each pair once.
//!
//! Only the partners are searched. So the result depends neither on the rest of the index nor on
//! which of two references came first, and it holds for as long as the partners stay the same.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::framing::Surround;
use super::job::DupesJob;
use super::keep::KeepOrder;
use super::memory::{MemorySlot, ReferenceKey, Topic};
use super::pair::{ReferencePair, longest};
use super::partners::{CROWD, Partners};
use crate::catalog::ReferenceRank;
use crate::model::saved::copy_list;
use crate::model::{CopyEvidence, DetectedCopy};
use crate::search::{DetectError, Snapshot};

/// The pairs of references that share footage, before any second look.
pub(super) struct FoundPairs {
    /// In the order of their paths.
    pub(super) pairs: Vec<ReferencePair>,
    /// The references that are paired with only some of those that they share footage with.
    pub(super) crowded: BTreeSet<ReferenceRank>,
}

impl FoundPairs {
    /// Whether these two are paired, either way round.
    pub(super) fn has(&self, [one, other]: [ReferenceRank; 2]) -> bool {
        let find = |ids| self.pairs.binary_search_by_key(&ids, |pair| (pair.query, pair.reference));
        find((one, other)).is_ok() || find((other, one)).is_ok()
    }
}

/// The copies of one partner in a reference. They name no path and no label, since those may change.
#[derive(Serialize, Deserialize)]
pub(super) struct SharedFootage {
    #[serde(with = "copy_list")]
    copies: Vec<DetectedCopy>,
    #[serde(with = "SavedSurround")]
    query_surround: Surround,
    #[serde(with = "SavedSurround")]
    reference_surround: Surround,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Surround")]
enum SavedSurround {
    Nothing,
    Bars(f64),
    Fill(f64),
    Picture(f64),
}

impl SharedFootage {
    pub(super) fn new(mut copies: Vec<DetectedCopy>, surrounds: [Surround; 2]) -> Self {
        copies.iter_mut().for_each(|copy| (copy.reference, copy.labels) = Default::default());
        Self { copies, query_surround: surrounds[0], reference_surround: surrounds[1] }
    }
}

impl DupesJob<'_> {
    pub(super) fn alignment_slot(&self, id: ReferenceRank) -> MemorySlot {
        self.memory.slot(Topic::Alignment { reads_files: self.extractor.is_some() }, [id; 2])
    }

    pub(super) fn unaligned(&self, partners: &Partners) -> Vec<ReferenceRank> {
        let is_aligned = |id| {
            self.memory.holds(self.alignment_slot(id), &self.alignment_inputs(id, partners.of(id)))
        };
        partners.lists.keys().copied().filter(|&id| !is_aligned(id)).collect()
    }

    /// Finds the copies of `partners` in the reference `id`, and leaves them in `slot`.
    pub(super) fn align(
        &self,
        slot: MemorySlot,
        id: ReferenceRank,
        partners: &[ReferenceRank],
    ) -> Result<(), DetectError> {
        let inputs = self.alignment_inputs(id, partners);
        let snapshot = Snapshot::load(self.catalog.only(partners), self.options)?;
        let found = snapshot.detect_reference(self.catalog, id, self.extractor, self.effort)?;
        let mut lists = vec![Vec::new(); partners.len()];
        for copy in found.copies {
            if let Some(partner) = snapshot.catalog.find(&copy.reference) {
                lists[partner.index()].push(copy);
            }
        }
        let shared = (lists.into_iter().zip(partners))
            .map(|(copies, &partner)| self.shared_footage([id, partner], copies, &snapshot))
            .collect::<Result<Vec<_>, _>>()?;
        match found.is_makeshift {
            true => self.memory.keep_for_this_run(slot, &inputs, &shared),
            false => self.memory.keep(slot, &inputs, &shared),
        }
        Ok(())
    }

    /// The pairs that [`Self::align`] has left in `slot`, unless that is still to be done.
    pub(super) fn aligned(
        &self,
        slot: MemorySlot,
        id: ReferenceRank,
        partners: &[ReferenceRank],
    ) -> Option<Vec<ReferencePair>> {
        let inputs = self.alignment_inputs(id, partners);
        let shared: Vec<Option<SharedFootage>> = self.memory.recall(slot, &inputs)?;
        let pair = |(shared, &partner): (Option<SharedFootage>, _)| {
            let SharedFootage { mut copies, query_surround, reference_surround } = shared?;
            let file = self.catalog.reference(partner);
            for copy in &mut copies {
                (copy.reference, copy.labels) = (file.path.clone(), file.labels.clone());
            }
            let surrounds = [query_surround, reference_surround];
            Some(ReferencePair::new([id, partner], copies, surrounds, self.catalog.references()))
        };
        Some(shared.into_iter().zip(partners).filter_map(pair).collect())
    }

    /// Puts the remembered alignments together.
    pub(super) fn pairs(&self, partners: &Partners) -> FoundPairs {
        let mut crowded = partners.crowded.clone();
        let aligned = (partners.lists.iter())
            .filter_map(|(&id, list)| self.aligned(self.alignment_slot(id), id, list));
        let mut best: BTreeMap<_, ReferencePair> = BTreeMap::new();
        for pair in aligned.flatten().chain(self.identical_files(&mut crowded)) {
            match best.entry(pair.ranks()) {
                Entry::Vacant(slot) => drop(slot.insert(pair)),
                Entry::Occupied(mut slot) => {
                    if pair.tells_more_than(slot.get(), self.catalog.references()) {
                        slot.insert(pair);
                    }
                }
            }
        }
        let mut pairs: Vec<ReferencePair> = best.into_values().collect();
        pairs.retain(|pair| !self.is_dismissed(pair.ranks()));
        pairs.sort_by_key(|pair| (pair.query, pair.reference));
        FoundPairs { pairs, crowded }
    }

    /// The partners, and whether the file is at hand to settle a doubt.
    fn alignment_inputs(
        &self,
        id: ReferenceRank,
        partners: &[ReferenceRank],
    ) -> (Vec<ReferenceKey>, bool) {
        let keys = partners.iter().map(|&partner| self.memory.key(partner)).collect();
        (keys, self.extractor.is_some() && self.catalog.reference(id).is_unchanged_on_disk())
    }

    fn shared_footage(
        &self,
        [query, reference]: [ReferenceRank; 2],
        mut copies: Vec<DetectedCopy>,
        snapshot: &Snapshot,
    ) -> Result<Option<SharedFootage>, DetectError> {
        if copies.is_empty() {
            return Ok(None);
        }
        // Shared sound must not make up for footage that only one has.
        let is_seen = |copy: &DetectedCopy| copy.evidence != CopyEvidence::Sound;
        if copies.iter().any(is_seen) && !copies.iter().all(is_seen) {
            copies.retain(is_seen);
            snapshot.fill_in_shares(&mut copies, self.catalog.reference(query).seconds.0);
        }
        let (main, catalog) = (longest(&copies), self.catalog);
        let surrounds = [
            Surround::find(query, main.query_span, main.edits.query_region, catalog)?,
            Surround::find(reference, main.reference_span, main.edits.reference_region, catalog)?,
        ];
        Ok(Some(SharedFootage::new(copies, surrounds)))
    }

    /// Files with equal bytes are duplicates even if they show nothing that detection could match.
    /// In a crowd of them, each is paired with the first alone.
    fn identical_files(&self, crowded: &mut BTreeSet<ReferenceRank>) -> Vec<ReferencePair> {
        let mut ids: Vec<ReferenceRank> = self.taken().collect();
        let references = self.catalog.references();
        ids.sort_by_cached_key(|&id| (self.content(id), KeepOrder::of_file(id, references)));
        let mut pairs = Vec::new();
        for equal in ids.chunk_by(|&one, &other| self.content(one) == self.content(other)) {
            let is_crowd = equal.len() > CROWD;
            crowded.extend(equal.iter().filter(|_| is_crowd));
            for (position, &one) in equal.iter().enumerate().take(if is_crowd { 1 } else { CROWD })
            {
                let pair = |&other| ReferencePair::identical([one, other], self.catalog);
                pairs.extend(equal[position + 1..].iter().map(pair));
            }
        }
        pairs
    }
}
