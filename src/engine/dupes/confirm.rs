//! Chooses which pairs get a second look, so that the work grows with the files and not the pairs.
//!
//! Files are taken in turn, and each is compared with the *leaders*: the files that nothing has
//! made spare so far. A file that a leader makes spare *follows* it. A file that makes a leader
//! spare takes its place, and that leader's followers take their turn again. So every follower has
//! been compared with the very file that is kept, and no chain of near matches forms.
//!
//! A file in a crowd comes paired with only a few of the others, so it is *introduced* to leaders.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::compare::Verdict;
use super::find::FoundPairs;
use super::groups::{best_first, connected};
use super::judge::PairJudge;
use super::merit::Merits;
use super::pair::{ReferencePair, Relation, in_order};
use super::settle::Look;
use crate::catalog::{Reference, ReferenceRank};

/// In one turn a file is compared with no more leaders than this, the likeliest first.
const MOST_LOOKS: usize = 16;
/// And it is introduced to no more than this. Each costs an alignment and a look, and the first is
/// the leader that its own partners follow.
const MOST_INTRODUCTIONS: usize = 3;

/// Pairs that claim more than an overlap, and that have no file in common with any other such pair.
pub(super) struct ClaimSet<'a> {
    /// In order.
    pub(super) files: Vec<ReferenceRank>,
    pairs: Vec<&'a ReferencePair>,
}

pub(super) fn claims(found: &FoundPairs) -> Vec<ClaimSet<'_>> {
    let claims = || found.pairs.iter().filter(|pair| pair.relation != Relation::Overlap);
    let empty = |files| ClaimSet { files, pairs: Vec::new() };
    let mut sets: Vec<ClaimSet> = connected(claims()).into_iter().map(empty).collect();
    let numbers: BTreeMap<ReferenceRank, usize> = (sets.iter().enumerate())
        .flat_map(|(number, set)| set.files.iter().map(move |&id| (id, number)))
        .collect();
    claims().for_each(|pair| sets[numbers[&pair.query]].pairs.push(pair));
    sets
}

/// The pairs of `set` with their relations settled, and those that introductions have added.
///
/// Calls `goes_on` after each file's first turn. If that says no, the result is incomplete.
pub(super) fn confirm(
    set: &ClaimSet,
    found: &FoundPairs,
    references: &[Reference],
    judge: &mut PairJudge,
    goes_on: impl Fn(ReferenceRank) -> bool,
) -> Vec<ReferencePair> {
    let (pairs, overlaps, links, introduced, leaders, followers, looks) = Default::default();
    let mut contest = Contest {
        found,
        references,
        judge,
        pairs,
        overlaps,
        links,
        introduced,
        leaders,
        followers,
        looks,
    };
    for &pair in &set.pairs {
        contest.admit(pair.clone());
    }
    let mut waiting = VecDeque::from(best_first(&contest.pairs, references));
    let mut has_had_turn = BTreeSet::new();
    while let Some(file) = waiting.pop_front() {
        let is_first = has_had_turn.insert(file);
        for orphan in contest.take_turn(file, is_first) {
            // In a crowd the leader may change often, so orphans wait until it no longer can.
            match found.crowded.contains(&orphan) {
                true => waiting.push_back(orphan),
                false => waiting.push_front(orphan),
            }
        }
        if is_first && !goes_on(file) {
            return Vec::new();
        }
    }
    contest.settle_the_rest();
    contest.pairs.into_iter().chain(contest.overlaps).collect()
}

struct Contest<'a, 'j> {
    found: &'a FoundPairs,
    references: &'a [Reference],
    judge: &'a mut PairJudge<'j>,
    pairs: Vec<ReferencePair>,
    /// Introductions that led to no claim.
    overlaps: Vec<ReferencePair>,
    /// The numbers of each file's `pairs`.
    links: BTreeMap<ReferenceRank, Vec<usize>>,
    introduced: BTreeSet<[ReferenceRank; 2]>,
    /// With how many follow each.
    leaders: BTreeMap<ReferenceRank, usize>,
    /// Each follower's leader, and whether the files themselves showed it.
    followers: BTreeMap<ReferenceRank, (ReferenceRank, bool)>,
    /// What was found, by the two files in order.
    looks: BTreeMap<[ReferenceRank; 2], Option<Look>>,
}

impl Contest<'_, '_> {
    /// Returns the pair's number.
    fn admit(&mut self, mut pair: ReferencePair) -> usize {
        let (ids, number) = ([pair.query, pair.reference], self.pairs.len());
        pair.standings = ids.map(|id| self.judge.standing(id));
        ids.into_iter().for_each(|id| self.links.entry(id).or_default().push(number));
        self.pairs.push(pair);
        number
    }

    /// Returns the files that have lost their leader. Only in its first turn can a file unseat one,
    /// so that files which beat each other in a circle come to rest.
    fn take_turn(&mut self, file: ReferenceRank, is_first: bool) -> Vec<ReferenceRank> {
        let mut rivals = self.rivals(file).into_iter().take(MOST_LOOKS);
        let mut strangers = self.strangers(file).into_iter().take(MOST_INTRODUCTIONS);
        let mut orphans = Vec::new();
        while let Some(number) =
            rivals.next().or_else(|| strangers.find_map(|leader| self.introduce(file, leader)))
        {
            self.look_at(number);
            let pair = &self.pairs[number];
            let leader = pair.other(file);
            if pair.spare == Some(file) {
                self.followers.insert(file, (leader, pair.checked));
                *self.leaders.entry(leader).or_default() += 1;
                return orphans;
            } else if pair.spare == Some(leader) && is_first {
                self.leaders.remove(&leader);
                let theirs = self.followers.extract_if(.., |_, (own, _)| *own == leader);
                orphans.extend(theirs.map(|(orphan, _)| orphan).chain([leader]));
            }
        }
        self.leaders.insert(file, 0);
        orphans
    }

    /// The numbers of its pairs with leaders, the likeliest first.
    fn rivals(&self, file: ReferenceRank) -> Vec<usize> {
        let mut rivals = self.links[&file].clone();
        rivals.retain(|&number| self.leaders.contains_key(&self.pairs[number].other(file)));
        rivals.sort_by(|&a, &b| {
            let [a, b] = [&self.pairs[a], &self.pairs[b]];
            a.relation
                .cmp(&b.relation)
                .then(b.longest_copy().score.total_cmp(&a.longest_copy().score))
        });
        rivals
    }

    /// The leaders that a crowd may have hidden from it, the likeliest first.
    fn strangers(&self, file: ReferenceRank) -> Vec<ReferenceRank> {
        if !self.found.crowded.contains(&file) {
            return Vec::new();
        }
        let partners = self.links[&file].iter().map(|&number| self.pairs[number].other(file));
        let followed: BTreeSet<ReferenceRank> = partners.map(|id| self.leader(id).0).collect();
        let is_stranger = |&leader: &ReferenceRank| {
            let ids = in_order([file, leader]);
            !self.found.has(ids) && !self.introduced.contains(&ids)
        };
        let mut strangers: Vec<_> = self.leaders.keys().copied().filter(is_stranger).collect();
        strangers.sort_by_cached_key(|id| Reverse((followed.contains(id), self.leaders[id])));
        strangers
    }

    /// The number of the new pair, if it claims more than an overlap.
    fn introduce(&mut self, file: ReferenceRank, leader: ReferenceRank) -> Option<usize> {
        self.introduced.insert(in_order([file, leader]));
        let pair = self.judge.introduce(file, leader)?;
        if pair.relation == Relation::Overlap {
            self.overlaps.push(pair);
            return None;
        }
        Some(self.admit(pair))
    }

    /// Two followers that pass for one leader may still differ from each other, as two nights of one
    /// camera do. So each file gets one more look, and other pairs are judged by their leaders.
    fn settle_the_rest(&mut self) {
        let mut has_had_look = BTreeSet::new();
        for number in 0..self.pairs.len() {
            let ids = [self.pairs[number].query, self.pairs[number].reference];
            if self.looks.contains_key(&in_order(ids)) {
                continue;
            }
            if self.pairs[number].relation == Relation::Identical || has_had_look.insert(ids[0]) {
                self.look_at(number);
            } else {
                let look = self.infer(ids);
                let pair = &mut self.pairs[number];
                pair.settle(look.as_ref(), self.references);
                // What holds for their leaders is no ground for deleting either.
                pair.spare = None;
                if pair.clip.take().is_some() {
                    pair.relation = Relation::Overlap;
                }
            }
        }
    }

    fn look_at(&mut self, number: usize) {
        let pair = &mut self.pairs[number];
        self.looks.entry(pair.ranks()).or_insert_with(|| self.judge.settle(pair));
    }

    fn leader(&self, id: ReferenceRank) -> (ReferenceRank, bool) {
        self.followers.get(&id).copied().unwrap_or((id, true))
    }

    /// What the footage of two files must be like, given that of their leaders.
    fn infer(&self, ids: [ReferenceRank; 2]) -> Option<Look> {
        let [(first, first_checked), (second, second_checked)] = ids.map(|id| self.leader(id));
        let checked = first_checked && second_checked;
        if first == second {
            return Some(Look {
                order: ids,
                verdict: Verdict::SAME,
                checked,
                merits: Merits::default(),
            });
        }
        let look = self.looks.get(&in_order([first, second]))?.as_ref()?;
        let order = if look.order[0] == first { ids } else { [ids[1], ids[0]] };
        let mut merits = Merits::default();
        merits.has_other_sound = look.merits.has_other_sound;
        Some(Look {
            order,
            verdict: look.verdict.clone(),
            checked: checked && look.checked,
            merits,
        })
    }
}
