//! A few references of a large index, searched as if they were all that it held.
//!
//! Cells miss most of what a copy has in common with its reference. Once any of it has been noticed,
//! the rest is found here: a better alignment, its other half, or further pieces of the same film.

use std::ops::Range;

use super::query::Query;
use super::tuning::cells::SHORTLIST_SECONDS;
use super::{Candidate, DetectError, Snapshot};
use crate::catalog::ReferenceRank;

pub(crate) struct Shortlist {
    /// In the whole index, and in order.
    ranks: Vec<ReferenceRank>,
    snapshot: Snapshot,
}

impl Shortlist {
    /// As many of the `noticed` references as are quick to load, the first ones first, unless that is
    /// none. The `last` shortlist serves again if it has the same.
    pub(crate) fn of(
        whole: &Snapshot,
        noticed: Vec<ReferenceRank>,
        last: Option<Self>,
    ) -> Result<Option<Self>, DetectError> {
        let (mut ranks, mut room) = (Vec::new(), SHORTLIST_SECONDS);
        for rank in noticed {
            if let Some(left) = room.checked_sub(whole.catalog.reference(rank).segments) {
                ranks.push(rank);
                room = left;
            }
        }
        if ranks.is_empty() {
            return Ok(None);
        }
        ranks.sort_unstable();
        if let Some(last) = last.filter(|last| last.ranks == ranks) {
            return Ok(Some(last));
        }
        let snapshot = Snapshot::load(whole.catalog.only(&ranks), &whole.options)?;
        Ok(Some(Self { ranks, snapshot }))
    }

    /// As [`Snapshot::candidates`], and with the ranks of the whole index.
    pub(crate) fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let mut candidates = self.snapshot.candidates(query, arrived, neighbours)?;
        candidates.iter_mut().for_each(|it| it.reference = self.ranks[it.reference.index()]);
        Ok(candidates)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use vcd_testdata::Scene;

    use super::*;
    use crate::catalog::Catalog;
    use crate::search::DetectOptions;
    use crate::search::fixture::{copied, query};

    #[test]
    fn only_the_listed_references_are_searched_and_they_keep_their_ranks() {
        let folder = tempfile::tempdir().unwrap();
        // Each starts with the footage that the query copies.
        let files = [4.0, 5.0, 6.0].map(|seconds| {
            let path = folder.path().join(format!("{seconds}.mp4"));
            Scene::new(1).seconds(seconds).size(160, 90).write(path)
        });
        crate::index(folder.path().join("db"), &files).unwrap();
        let catalog = Catalog::open(folder.path().join("db")).unwrap();
        let whole = Snapshot::load(catalog, &DetectOptions::default()).unwrap();
        let (query, mut last) = (query(&[copied(0..30)]), None);
        for noticed in [&[2, 0][..], &[0, 2], &[1], &[]] {
            let noticed: Vec<_> = noticed.iter().map(|&at| ReferenceRank::at(at)).collect();
            last = Shortlist::of(&whole, noticed.clone(), last).unwrap();
            let found = last.iter().flat_map(|it| it.candidates(&query, &(0..3), 5).unwrap());
            assert_eq!(
                BTreeSet::from_iter(found.map(|it| it.reference)),
                BTreeSet::from_iter(noticed)
            );
        }
    }
}
