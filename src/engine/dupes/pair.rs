//! Two references that share footage: how much of each that is, and which is the better file.

use std::cmp::Reverse;

use super::difference::{Advantage, Difference};
use super::framing::Surround;
use super::identical::exact_copy;
use super::keep::{KeepOrder, Standing};
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::model::{CopyEvidence, DetectedCopy, Span};

/// A video may be wholly inside another, and gets a second look, if this share of it is. The rest
/// allows for fades and black stretches, which never match on their own.
const WHOLE_SHARE: f64 = 0.9;
/// How far the two ends of a copy may be off together.
const END_ERROR_SECONDS: f64 = 1.0;
/// How much more of two equally long videos may be a fade that both have.
const FADE_SECONDS: f64 = 3.0;
/// This share is enough if the rest is no longer than those.
const MOST_SHARE: f64 = 0.75;
const WHOLE_SHARE_OF_STILL: f64 = 0.5;
/// A video that shows less of another's picture than this is a part of it, not its duplicate:
/// a zoom to 80% stays above, while a 9:16 cut, an inset and half a split screen fall below.
const WHOLE_AREA: f64 = 0.6;
/// Makes a padded copy rank below its original despite the error in the measured area.
const PADDING_DISCOUNT: f64 = 0.9;

/// How two references are related, from the closest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Relation {
    /// The files have the same bytes.
    Identical,
    /// Each has all the footage of the other.
    Duplicate,
    /// One is wholly inside the other, which is longer or shows much more, and is no worse.
    Contained,
    /// Each has footage of its own, as episodes with one intro do.
    Overlap,
}

/// Two references, and the copies of `reference` in `query`.
#[derive(Clone, Debug)]
pub(crate) struct ReferencePair {
    pub(crate) query: ReferenceRank,
    pub(crate) reference: ReferenceRank,
    pub(crate) relation: Relation,
    /// The one that is contained in the other.
    pub(crate) clip: Option<ReferenceRank>,
    /// The one of two duplicates whose deletion loses nothing.
    pub(crate) spare: Option<ReferenceRank>,
    /// Never empty.
    pub(crate) copies: Vec<DetectedCopy>,
    pub(crate) differences: Vec<Difference>,
    /// Both files were read to confirm the relation.
    pub(crate) checked: bool,
    /// The second look found that they show different things at the same instant.
    pub(crate) conflicts: bool,
    /// The query's, then the reference's.
    pub(super) surrounds: [Surround; 2],
    pub(super) standings: [Standing; 2],
}

impl ReferencePair {
    /// Relates two references by `copies`, of which there must be at least one.
    pub(super) fn new(
        [query, reference]: [ReferenceRank; 2],
        copies: Vec<DetectedCopy>,
        surrounds: [Surround; 2],
        references: &[Reference],
    ) -> Self {
        let mut pair = Self::unrelated([query, reference], copies, surrounds);
        let seconds = |id: ReferenceRank| references[id.index()].seconds.0;
        // One motionless picture says little: two songs may share a cover.
        let is_still = pair.copies.iter().all(|copy| copy.still);
        let lengths_differ = (seconds(query) - seconds(reference)).abs() > END_ERROR_SECONDS;
        let ids = [query, reference];
        let files = ids.map(|id| &references[id.index()]);
        if pair.shares_only_sound() && files.iter().any(|file| file.has_picture()) {
            pair.differences.push(Advantage::only_sound().between(files));
            return pair;
        }
        if pair.is_reworked() {
            pair.differences.push(Advantage::reworked().between(files));
            return pair;
        }
        // Detection passes over ignored stretches, and the second look will compare them.
        let ignored =
            files.map(|file| Span::covered(file.ignored.iter().copied()).0).iter().sum::<f64>();
        // Of a still picture, detection may have compared other seconds than those that belong together.
        let is_covered = |id| match is_still {
            true => !lengths_differ && pair.share_of(id) >= WHOLE_SHARE_OF_STILL,
            false => {
                let share = pair.share_of(id) + ignored / seconds(id);
                let allowed = if lengths_differ { END_ERROR_SECONDS } else { FADE_SECONDS };
                let is_rest_brief = (1.0 - share) * seconds(id) <= allowed;
                share >= WHOLE_SHARE || (share >= MOST_SHARE && is_rest_brief)
            }
        };
        pair.relate(ids.map(|id| (id, is_covered(id))));
        if pair.relation == Relation::Overlap {
            let own = ids.map(|id| (1.0 - pair.share_of(id)) * seconds(id));
            let holders = (0..2).filter(|&video| own[video] > END_ERROR_SECONDS);
            let more =
                holders.map(|video| Advantage::more_footage(video, own[video]).between(files));
            pair.differences.extend(more);
        }
        pair
    }

    fn unrelated(
        [query, reference]: [ReferenceRank; 2],
        copies: Vec<DetectedCopy>,
        surrounds: [Surround; 2],
    ) -> Self {
        Self {
            query,
            reference,
            relation: Relation::Overlap,
            clip: None,
            spare: None,
            copies,
            differences: Vec::new(),
            checked: false,
            conflicts: false,
            surrounds,
            standings: Default::default(),
        }
    }

    /// Sets the relation, from whether all the time of each is also in the other.
    pub(super) fn relate(&mut self, covered: [(ReferenceRank, bool); 2]) {
        let inside = covered.map(|(id, is_covered)| {
            let shows_more =
                matches!(self.surround(id), Surround::Picture(area) if area < WHOLE_AREA);
            (is_covered && !shows_more).then_some(id)
        });
        (self.relation, self.clip) = match inside {
            [Some(_), Some(_)] => (Relation::Duplicate, None),
            [None, None] => (Relation::Overlap, None),
            [one, other] => (Relation::Contained, one.or(other)),
        };
    }

    /// Two files with the same bytes.
    pub(super) fn identical(mut ids: [ReferenceRank; 2], catalog: &Catalog) -> Self {
        let references = catalog.references();
        ids.sort_by_key(|&id| Reverse(KeepOrder::of_file(id, references)));
        let [query, reference] = ids;
        let copies =
            vec![exact_copy(catalog.reference(reference), catalog.sound_seconds(reference) > 0)];
        Self {
            relation: Relation::Identical,
            ..Self::unrelated([query, reference], copies, [Surround::Nothing; 2])
        }
    }

    /// Whether one is an edit of the other, such as a reversal, and so a work of its own.
    pub(super) fn is_reworked(&self) -> bool {
        self.longest_copy().is_reworked()
    }

    pub(crate) fn shares_only_sound(&self) -> bool {
        self.copies[0].evidence == CopyEvidence::Sound
    }

    /// The two references, whichever is the query.
    pub(super) fn ranks(&self) -> [ReferenceRank; 2] {
        in_order([self.query, self.reference])
    }

    /// The one of the two that is not `id`.
    pub(crate) fn other(&self, id: ReferenceRank) -> ReferenceRank {
        if id == self.query { self.reference } else { self.query }
    }

    /// The copy whose edits speak for the pair.
    pub(crate) fn longest_copy(&self) -> &DetectedCopy {
        longest(&self.copies)
    }

    /// The share of `id` that is also in the other.
    pub(crate) fn share_of(&self, id: ReferenceRank) -> f64 {
        let copy = &self.copies[0];
        if id == self.query { copy.query_share } else { copy.reference_share }
    }

    /// Where the shared footage lies in `id`.
    pub(crate) fn spans_in(&self, id: ReferenceRank) -> impl Iterator<Item = Span> {
        let is_query = id == self.query;
        self.copies
            .iter()
            .map(move |copy| if is_query { copy.query_span } else { copy.reference_span })
    }

    /// How many seconds of `id` are also in the other.
    pub(super) fn seconds_in(&self, id: ReferenceRank) -> f64 {
        Span::covered(self.spans_in(id)).0
    }

    /// How many seconds of `file`, which is `id`, are not in the other, beyond the error of the ends.
    pub(super) fn own_seconds(&self, id: ReferenceRank, file: &Reference) -> f64 {
        Some(file.seconds.0 - self.seconds_in(id))
            .filter(|&own| own > END_ERROR_SECONDS)
            .unwrap_or(0.0)
    }

    pub(super) fn surround(&self, id: ReferenceRank) -> Surround {
        self.surrounds[usize::from(id != self.query)]
    }

    /// How good a copy `id` is, given what this pair shows of it.
    pub(super) fn rank(&self, id: ReferenceRank, references: &[Reference]) -> KeepOrder {
        let mut rank = KeepOrder::of_file(id, references);
        rank.standing = self.standings[usize::from(id != self.query)];
        rank.is_cropped = matches!(self.surround(self.other(id)), Surround::Picture(_));
        let unshared =
            |id: ReferenceRank| (1.0 - self.share_of(id)) * references[id.index()].seconds.0;
        rank.is_trimmed = unshared(self.other(id)) - unshared(id) > END_ERROR_SECONDS;
        if let (Surround::Bars(area) | Surround::Fill(area), Reverse(pixels)) =
            (self.surround(id), &mut rank.pixels_of_picture)
        {
            *pixels = (*pixels as f64 * area * PADDING_DISCOUNT) as u64;
        }
        rank
    }

    /// Whether to report this pair and not `rival`, the same two references found another way.
    ///
    /// Clearly more shared footage wins. Otherwise the lesser file is the query, so that the
    /// edits read as what was done to the better one.
    pub(super) fn tells_more_than(&self, rival: &Self, references: &[Reference]) -> bool {
        let shared = |pair: &Self| pair.seconds_in(pair.query) + pair.seconds_in(pair.reference);
        let lead = shared(self) - shared(rival);
        let clear_lead = (2.0 * END_ERROR_SECONDS).max(shared(self) * (1.0 - WHOLE_SHARE));
        match (self.relation, rival.relation) {
            (Relation::Identical, _) => true,
            (_, Relation::Identical) => false,
            _ if self.shares_only_sound() != rival.shares_only_sound() => rival.shares_only_sound(),
            _ if lead.abs() > clear_lead => lead > 0.0,
            (own, other) if own != other => own < other,
            _ if self.clip != rival.clip => self.clip < rival.clip,
            (Relation::Contained, _) => self.clip == Some(self.query),
            _ => self.rank(self.query, references) > self.rank(self.reference, references),
        }
    }
}

pub(super) fn longest(copies: &[DetectedCopy]) -> &DetectedCopy {
    let is_longer = |one: &DetectedCopy, other: &DetectedCopy| {
        one.query_span.length() > other.query_span.length()
    };
    copies.iter().fold(&copies[0], |best, copy| if is_longer(copy, best) { copy } else { best })
}

pub(super) fn in_order([one, other]: [ReferenceRank; 2]) -> [ReferenceRank; 2] {
    [one.min(other), one.max(other)]
}
