//! The first stage: searches the whole index for the references that each one may share footage with.
//!
//! A reference is searched once in its life. Those that come later find it in their own searches.
//!
//! Footage that many references hold makes them a *crowd*. A search stops at a few of its members,
//! or the cost would be the square of their number.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::groups::connected_by;
use super::job::DupesJob;
use super::memory::{MemorySlot, ReferenceKey, Topic};
use crate::catalog::ReferenceRank;
use crate::model::{DetectedCopy, Span};
use crate::search::{DetectError, DetectOptions, Snapshot};
use crate::verify::Effort;

/// An instant is looked for in no more references than this. A crowd's cost grows in step with it,
/// and it is more than the copies of one video that a library usually has.
pub(super) const CROWD: usize = 12;

/// What the search for one reference found.
#[derive(Serialize, Deserialize)]
struct SearchRecord {
    /// From the one that shares most.
    partners: Vec<ReferenceKey>,
    /// It stopped at a crowd, and so there may be more.
    is_crowded: bool,
}

/// For each reference, those with which it is to be aligned.
#[derive(Default)]
pub(super) struct Partners {
    /// Each list is in order, and not empty.
    pub(super) lists: BTreeMap<ReferenceRank, Vec<ReferenceRank>>,
    pub(super) crowded: BTreeSet<ReferenceRank>,
}

impl Partners {
    pub(super) fn of(&self, id: ReferenceRank) -> &[ReferenceRank] {
        self.lists.get(&id).map_or(&[], Vec::as_slice)
    }
}

impl DupesJob<'_> {
    /// A partner that has gone may have hidden others of its crowd, so that search is due again.
    pub(super) fn unsearched(&self) -> Vec<ReferenceRank> {
        let still_holds = |it: SearchRecord| {
            !it.is_crowded || it.partners.iter().all(|&key| self.memory.rank(key).is_some())
        };
        let is_searched = |id| self.past_search(Topic::Search, id).is_some_and(still_holds);
        self.taken().filter(|&id| !is_searched(id)).collect()
    }

    pub(super) fn search(&self, id: ReferenceRank, snapshot: &Snapshot) -> Result<(), DetectError> {
        let copies = match self.effort {
            Effort::Full => snapshot.detect_own_reference(id, Some(CROWD))?,
            _ => snapshot.glance_at_own_reference(id, CROWD)?,
        };
        self.note_search(Topic::Search, id, &copies);
        Ok(())
    }

    /// Puts the remembered searches together. With no `snapshot`, it searches nothing itself.
    pub(super) fn partners(&self, snapshot: Option<&Snapshot>) -> Result<Partners, DetectError> {
        let (mut partners, mut edges) = (Partners::default(), BTreeSet::new());
        for id in self.taken() {
            if let Some(search) = self.past_search(Topic::Search, id) {
                partners.crowded.extend(search.is_crowded.then_some(id));
                edges.extend(self.present(&search).map(|partner| [id, partner]));
            }
        }
        // Each direction can see what the other misses. But all of a crowd may have found the same
        // few members, and those must not answer them all.
        let answered = edges.iter().filter(|[_, found]| !partners.crowded.contains(found));
        edges.extend(answered.map(|&[finder, found]| [found, finder]).collect::<Vec<_>>());
        edges.extend(self.bridges(&edges, &partners.crowded, snapshot)?);
        for [id, partner] in edges {
            if self.content(id) != self.content(partner) {
                partners.lists.entry(id).or_default().push(partner);
            }
        }
        Ok(partners)
    }

    /// A crowd falls into islands if each member finds only those most like itself. So one member
    /// is searched with no limit, and is joined to every island that it finds.
    fn bridges(
        &self,
        edges: &BTreeSet<[ReferenceRank; 2]>,
        crowded: &BTreeSet<ReferenceRank>,
        snapshot: Option<&Snapshot>,
    ) -> Result<Vec<[ReferenceRank; 2]>, DetectError> {
        let mut islands = connected_by(edges.iter().copied());
        islands.iter_mut().for_each(|island| island.retain(|id| crowded.contains(id)));
        islands.retain(|island| !island.is_empty());
        let numbers: BTreeMap<ReferenceRank, usize> = (islands.iter().enumerate())
            .flat_map(|(number, island)| island.iter().map(move |&id| (id, number)))
            .collect();
        let mut members: Vec<ReferenceRank> = numbers.keys().copied().collect();
        members.sort_by_cached_key(|&id| self.past_search(Topic::FullSearch, id).is_none());

        let (mut bridges, mut reached) = (Vec::new(), BTreeSet::new());
        for id in members {
            if islands.len() == 1 || !reached.insert(numbers[&id]) {
                continue;
            }
            if let Some(snapshot) = snapshot
                && self.past_search(Topic::FullSearch, id).is_none()
            {
                match snapshot.detect_own_reference(id, None) {
                    Ok(copies) => self.note_search(Topic::FullSearch, id, &copies),
                    // Damage leaves the islands apart, and each is still reported.
                    Err(cause) => drop(self.problem(id, cause)?),
                }
            }
            let mut joined = BTreeSet::from([numbers[&id]]);
            for partner in
                self.past_search(Topic::FullSearch, id).iter().flat_map(|it| self.present(it))
            {
                if numbers.get(&partner).is_some_and(|&island| joined.insert(island)) {
                    bridges.push([id, partner]);
                }
            }
            reached.append(&mut joined);
        }
        Ok(bridges)
    }

    fn past_search(&self, topic: Topic, id: ReferenceRank) -> Option<SearchRecord> {
        self.memory.recall(self.search_slot(topic, id), &())
    }

    fn search_slot(&self, topic: Topic, id: ReferenceRank) -> MemorySlot {
        self.memory.slot(topic, [id; 2])
    }

    fn present(&self, search: &SearchRecord) -> impl Iterator<Item = ReferenceRank> {
        search.partners.iter().filter_map(|&key| self.memory.rank(key))
    }

    fn note_search(&self, topic: Topic, id: ReferenceRank, copies: &[DetectedCopy]) {
        let mut spans: BTreeMap<ReferenceRank, Vec<Span>> = BTreeMap::new();
        for copy in copies {
            if let Some(partner) = self.catalog.find(&copy.reference) {
                spans.entry(partner).or_default().push(copy.query_span);
            }
        }
        let mut shared: Vec<(ReferenceRank, f64)> =
            spans.into_iter().map(|(id, spans)| (id, Span::covered(spans).0)).collect();
        shared.sort_by(|a, b| b.1.total_cmp(&a.1));
        let partners = shared.iter().map(|&(partner, _)| self.memory.key(partner)).collect();
        let is_confirmed = |copy: &&DetectedCopy| copy.score >= DetectOptions::DEFAULT_MIN_SCORE;
        let confirmed = copies.iter().filter(is_confirmed).map(|copy| copy.query_span);
        let search = SearchRecord { partners, is_crowded: most_at_once(confirmed) >= CROWD };
        self.memory.keep(self.search_slot(topic, id), &(), &search);
    }
}

/// The most of `spans` that hold one instant.
fn most_at_once(spans: impl Iterator<Item = Span>) -> usize {
    let mut steps: Vec<(f64, isize)> =
        spans.flat_map(|span| [(span.start.0, 1), (span.end.0, -1)]).collect();
    steps.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let open = steps.iter().scan(0, |open, (_, step)| {
        *open += step;
        Some(*open)
    });
    open.max().unwrap_or(0) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spans_that_follow_each_other_are_no_crowd() {
        let most = |spans: &[[f64; 2]]| most_at_once(spans.iter().map(|&[a, b]| Span::new(a, b)));
        assert_eq!(most(&[]), 0);
        assert_eq!(most(&[[0.0, 5.0], [5.0, 9.0], [9.0, 12.0]]), 1);
        assert_eq!(most(&[[0.0, 9.0], [1.0, 3.0], [4.0, 6.0], [5.0, 12.0]]), 3);
    }
}
