//! Turns pairs into groups that a person can act on.
//!
//! A file is called a duplicate only of the very file that is to be kept, never through a chain
//! of near matches, so deleting it loses nothing that the report did not state.

use std::collections::{BTreeMap, BTreeSet};

use super::difference::DifferenceKind;
use super::pair::{ReferencePair, Relation};
use crate::catalog::{Reference, ReferenceRank};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroupKind {
    /// The file to keep, then the duplicates that it makes spare.
    Duplicates,
    /// Duplicates of which each has something of its own.
    Versions,
    /// A video, then the clips that it contains.
    Clips,
    /// Videos linked by shared footage, each with the pair in which it shares most.
    Overlaps,
}

pub(crate) struct RelatedGroup<'a> {
    pub(crate) kind: GroupKind,
    /// Each with the pair that puts it here; the video that heads a group has none.
    pub(crate) members: Vec<(ReferenceRank, Option<&'a ReferencePair>)>,
}

/// The pairs of each reference that has any.
type Links<'a> = BTreeMap<ReferenceRank, Vec<&'a ReferencePair>>;

fn links<'a>(pairs: impl IntoIterator<Item = &'a ReferencePair>) -> Links<'a> {
    let mut links = Links::new();
    for pair in pairs {
        links.entry(pair.query).or_default().push(pair);
        links.entry(pair.reference).or_default().push(pair);
    }
    links
}

/// The references of `pairs`, from the best to keep to the worst.
pub(super) fn best_first<'a>(
    pairs: impl IntoIterator<Item = &'a ReferencePair>,
    references: &[Reference],
) -> Vec<ReferenceRank> {
    let links = links(pairs);
    let mut ids: Vec<ReferenceRank> = links.keys().copied().collect();
    ids.sort_by_cached_key(|&id| links[&id].iter().map(|pair| pair.rank(id, references)).max());
    ids
}

/// The sets of references that `pairs` join, each in order.
pub(super) fn connected<'a>(
    pairs: impl IntoIterator<Item = &'a ReferencePair>,
) -> Vec<Vec<ReferenceRank>> {
    connected_by(pairs.into_iter().map(ReferencePair::ranks))
}

/// The sets of references that `edges` join, each in order.
pub(super) fn connected_by(
    edges: impl IntoIterator<Item = [ReferenceRank; 2]>,
) -> Vec<Vec<ReferenceRank>> {
    let mut links: BTreeMap<ReferenceRank, Vec<ReferenceRank>> = BTreeMap::new();
    for [one, other] in edges {
        links.entry(one).or_default().push(other);
        links.entry(other).or_default().push(one);
    }
    let (mut sets, mut reached) = (Vec::new(), BTreeSet::new());
    for &first in links.keys() {
        let (mut set, mut waiting) = (Vec::new(), vec![first]);
        while let Some(id) = waiting.pop() {
            if reached.insert(id) {
                set.push(id);
                waiting.extend(&links[&id]);
            }
        }
        set.sort();
        sets.extend((!set.is_empty()).then_some(set));
    }
    sets
}

/// Whole duplicates first, then contained clips, then partial overlaps.
pub(super) fn group<'a>(
    pairs: &'a [ReferencePair],
    references: &[Reference],
) -> Vec<RelatedGroup<'a>> {
    let mut groups = duplicates(pairs, references);
    let between = between_distinct_videos(pairs, &keepers(&groups));
    let related = |relations: std::ops::RangeInclusive<Relation>| {
        between.iter().copied().filter(move |pair| relations.contains(&pair.relation))
    };
    groups.extend(linked(GroupKind::Versions, related(Relation::Identical..=Relation::Duplicate)));
    groups.extend(clips(&between));
    groups.extend(linked(GroupKind::Overlaps, related(Relation::Overlap..=Relation::Overlap)));
    groups
}

/// The best copy to keep, for each member of a group of duplicates.
pub(super) fn keepers(groups: &[RelatedGroup]) -> BTreeMap<ReferenceRank, ReferenceRank> {
    let duplicates = groups.iter().filter(|group| group.kind == GroupKind::Duplicates);
    duplicates
        .flat_map(|group| group.members.iter().map(|(id, _)| (*id, group.members[0].0)))
        .collect()
}

fn duplicates<'a>(pairs: &'a [ReferencePair], references: &[Reference]) -> Vec<RelatedGroup<'a>> {
    let conflicts = links(pairs.iter().filter(|pair| pair.conflicts));
    let spares = || pairs.iter().filter(|pair| pair.spare.is_some());
    let (links, mut best_first) = (links(spares()), best_first(spares(), references));
    best_first.sort_by_key(|id| links[id].iter().any(|pair| pair.spare == Some(*id)));
    let places: BTreeMap<ReferenceRank, usize> = best_first.iter().copied().zip(0..).collect();
    let (mut groups, mut placed) = (Vec::new(), BTreeSet::new());
    for keeper in best_first {
        if !placed.insert(keeper) {
            continue;
        }
        let made_spare = links[&keeper].iter().filter(|pair| pair.spare != Some(keeper));
        let mut members: Vec<_> =
            made_spare.map(|pair| (pair.other(keeper), Some(*pair))).collect();
        members.sort_by_key(|(id, _)| places[id]);
        members.retain(|(id, _)| !placed.contains(id));
        // Two files that differ from each other cannot both be in the keeper, and which is, is
        // unknown. But where one is a plain copy of moving footage, only the other can be at fault,
        // and it was compared with the keeper itself.
        let is_plain = |pair: &ReferencePair| {
            let has_overlay = pair.differences.iter().any(|it| it.what == DifferenceKind::Overlay);
            pair.checked && !pair.longest_copy().still && !has_overlay
        };
        let doubtful = members.iter().filter(|(_, pair)| !pair.is_some_and(is_plain));
        let doubtful: BTreeSet<ReferenceRank> = doubtful.map(|(id, _)| *id).collect();
        members.retain(|&(id, _)| {
            let mut rivals = conflicts.get(&id).into_iter().flatten().map(|pair| pair.other(id));
            !doubtful.contains(&id) || !rivals.any(|rival| doubtful.contains(&rival))
        });
        placed.extend(members.iter().map(|(id, _)| *id));
        if !members.is_empty() {
            members.insert(0, (keeper, None));
            groups.push(RelatedGroup { kind: GroupKind::Duplicates, members });
        }
    }
    groups.sort_by_key(|group| group.members[0].0);
    groups
}

/// One pair for each two videos that are not duplicates, however many copies of each there are.
fn between_distinct_videos<'a>(
    pairs: &'a [ReferencePair],
    keepers: &BTreeMap<ReferenceRank, ReferenceRank>,
) -> Vec<&'a ReferencePair> {
    let keeper = |id| keepers.get(&id).copied().unwrap_or(id);
    let mut pairs: Vec<&ReferencePair> = pairs.iter().collect();
    pairs.sort_by_key(|pair| {
        [pair.query, pair.reference].iter().filter(|&&id| keeper(id) != id).count()
    });
    let mut seen = BTreeSet::new();
    pairs.retain(|pair| {
        let (one, other) = (keeper(pair.query), keeper(pair.reference));
        one != other && seen.insert((one.min(other), one.max(other)))
    });
    pairs
}

fn clips<'a>(pairs: &[&'a ReferencePair]) -> impl Iterator<Item = RelatedGroup<'a>> + use<'a> {
    let mut by_whole: BTreeMap<ReferenceRank, Vec<_>> = BTreeMap::new();
    for &pair in pairs {
        if let Some(clip) = pair.clip {
            let whole = pair.other(clip);
            by_whole.entry(whole).or_insert_with(|| vec![(whole, None)]).push((clip, Some(pair)));
        }
    }
    by_whole.into_values().map(|members| RelatedGroup { kind: GroupKind::Clips, members })
}

/// A hundred episodes with one intro make one group of a hundred lines, not thousands of pairs.
fn linked<'a>(
    kind: GroupKind,
    pairs: impl Iterator<Item = &'a ReferencePair> + Clone,
) -> Vec<RelatedGroup<'a>> {
    let links = links(pairs.clone());
    let member = |id: ReferenceRank| {
        let shared = |pair: &ReferencePair| pair.seconds_in(id);
        (id, links[&id].iter().copied().max_by(|a, b| shared(a).total_cmp(&shared(b))))
    };
    let group = |set: Vec<_>| RelatedGroup { kind, members: set.into_iter().map(member).collect() };
    connected(pairs).into_iter().map(group).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::dupes::compare::Verdict;
    use crate::engine::dupes::framing::Surround;
    use crate::engine::dupes::identical::exact_copy;
    use crate::engine::dupes::settle::Look;
    use crate::model::Seconds;

    const UNFRAMED: [Surround; 2] = [Surround::Nothing; 2];

    /// References of one length, each with fewer pixels than the one before.
    fn library(count: u32) -> Vec<Reference> {
        let video = |n| Reference::new(format!("/{n}.mp4").into(), Seconds(100.0), 1000 - n, 500);
        (0..count).map(video).collect()
    }

    fn pair(
        query: usize,
        reference: usize,
        shares: [f64; 2],
        library: &[Reference],
    ) -> ReferencePair {
        let (query, reference) = (ReferenceRank::at(query), ReferenceRank::at(reference));
        let mut copies = vec![exact_copy(&library[reference.index()], false)];
        [copies[0].query_share, copies[0].reference_share] = shares;
        let mut pair = ReferencePair::new([query, reference], copies, UNFRAMED, library);
        if pair.relation == Relation::Duplicate {
            pair.settle(Some(&look(&pair, Verdict::SAME)), library);
        }
        pair
    }

    fn look(pair: &ReferencePair, verdict: Verdict) -> Look {
        Look {
            order: [pair.query, pair.reference],
            verdict,
            checked: true,
            merits: Default::default(),
        }
    }

    fn members(pairs: &[ReferencePair], library: &[Reference]) -> Vec<(GroupKind, Vec<usize>)> {
        let ids = |group: &RelatedGroup| group.members.iter().map(|(id, _)| id.index()).collect();
        group(pairs, library).iter().map(|group| (group.kind, ids(group))).collect()
    }

    #[test]
    fn a_chain_of_near_duplicates_does_not_make_its_ends_duplicates() {
        let library = library(3);
        let pairs = [(1, 0, 0.92), (2, 1, 0.92), (2, 0, 0.84)]
            .map(|(query, reference, share)| pair(query, reference, [share; 2], &library));
        let expected = [(GroupKind::Duplicates, vec![0, 1]), (GroupKind::Overlaps, vec![0, 2])];
        assert_eq!(members(&pairs, &library), expected);
    }

    #[test]
    fn two_still_recordings_that_both_pass_for_a_third_file_are_not_grouped() {
        let library = library(3);
        let mut pairs = [(1, 0), (2, 0), (2, 1)]
            .map(|(query, reference)| pair(query, reference, [1.0; 2], &library));
        let look = look(&pairs[2], Verdict::OtherStill);
        pairs[2].settle(Some(&look), &library);
        // Moving footage that the keeper has been seen to hold is spare all the same.
        assert_eq!(members(&pairs, &library), [(GroupKind::Duplicates, vec![0, 1, 2])]);
        pairs.iter_mut().for_each(|pair| pair.copies[0].still = true);
        let expected = [(GroupKind::Versions, vec![0, 1, 2]), (GroupKind::Overlaps, vec![1, 2])];
        assert_eq!(members(&pairs, &library), expected);
    }

    #[test]
    fn a_clip_is_found_whichever_side_was_the_query() {
        let library = library(3);
        let pairs = [pair(0, 2, [1.0, 0.3], &library), pair(2, 1, [0.2, 0.95], &library)];
        assert_eq!(members(&pairs, &library), [(GroupKind::Clips, vec![2, 0, 1])]);
    }

    #[test]
    fn one_still_picture_held_for_different_times_is_only_an_overlap() {
        let mut library = library(2);
        library[1].seconds = Seconds(95.0);
        let ReferencePair { query, reference, mut copies, .. } = pair(1, 0, [1.0, 0.95], &library);
        copies[0].still = true;
        assert_eq!(
            ReferencePair::new([query, reference], copies, UNFRAMED, &library).relation,
            Relation::Overlap
        );
    }
}
