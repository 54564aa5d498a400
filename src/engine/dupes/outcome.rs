//! What the job hands back.

use std::collections::BTreeMap;

use super::difference::Difference;
use super::groups::{self, RelatedGroup};
use super::pair::{ReferencePair, Relation};
use super::problem::DupesProblem;
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::model::DetectedCopy;

/// The references of an index that share footage.
#[derive(Debug)]
pub struct Dupes {
    catalog: Catalog,
    pairs: Vec<ReferencePair>,
    keepers: BTreeMap<ReferenceRank, ReferenceRank>,
    problems: Vec<DupesProblem>,
    pub(crate) work: DupesWork,
}

/// How much a run did itself, and how much it took from earlier runs.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DupesWork {
    pub(crate) searched: usize,
    pub(crate) remembered: usize,
    /// The second looks that were taken.
    pub(crate) compared: usize,
}

/// Two references that share footage.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct RelatedPair<'a> {
    /// The video in which the copies lie. It is usually the lesser file.
    pub query: &'a Reference,
    /// The video that they come from.
    pub reference: &'a Reference,
    /// Whether one can stand in for the other.
    pub relation: Relation,
    /// The stretches that they share. There is at least one.
    pub copies: &'a [DetectedCopy],
    /// The file whose keeping makes the other spare, or a third file that makes both spare. With
    /// `None`, deleting either may lose something.
    pub keep: Option<&'a Reference>,
    /// The one that lies inside the other, if the relation is [`Relation::Contained`].
    pub clip: Option<&'a Reference>,
    /// Both files were read to confirm the relation. If not, the index alone had to serve.
    pub checked: bool,
    /// What one has that the other lacks.
    pub differences: &'a [Difference],
}

impl Dupes {
    pub(super) fn new(
        catalog: Catalog,
        pairs: Vec<ReferencePair>,
        problems: Vec<DupesProblem>,
        work: DupesWork,
    ) -> Self {
        let keepers = groups::keepers(&groups::group(&pairs, catalog.references()));
        Self { catalog, pairs, keepers, problems, work }
    }

    /// Each pair once, in the order of the query's path and then the reference's.
    pub fn pairs(&self) -> impl ExactSizeIterator<Item = RelatedPair<'_>> {
        self.pairs.iter().map(|pair| {
            let file = |id| self.catalog.reference(id);
            let [keeper, other] = [pair.query, pair.reference].map(|id| self.keepers.get(&id));
            RelatedPair {
                query: file(pair.query),
                reference: file(pair.reference),
                relation: pair.relation,
                copies: &pair.copies,
                keep: keeper
                    .filter(|_| keeper == other && pair.relation <= Relation::Duplicate)
                    .copied()
                    .map(file),
                clip: pair.clip.map(file),
                checked: pair.checked,
                differences: &pair.differences,
            }
        })
    }

    /// What could not be done. If there is anything, pairs may be missing or unchecked.
    pub fn problems(&self) -> &[DupesProblem] {
        &self.problems
    }

    /// Whole duplicates first, then contained clips, then partial overlaps.
    pub(crate) fn groups(&self) -> Vec<RelatedGroup<'_>> {
        groups::group(&self.pairs, self.catalog.references())
    }

    /// The state of the index that was searched.
    pub(crate) fn catalog(&self) -> &Catalog {
        &self.catalog
    }
}
