//! Two references that share footage, and how much of each that is.

use std::cmp::Reverse;

use crate::catalog::{Reference, ReferenceId};
use crate::copy::{DetectedCopy, Edits, Region, Span};

/// A video is wholly inside another if this share of it is. The rest allows for fades and black
/// stretches, which never match on their own.
const WHOLE_SHARE: f64 = 0.9;
/// In a short clip the error of a copy's two ends is a large share, so this much may be left
/// over, as long as `WHOLE_SHARE_OF_SHORT` is covered.
const END_ERROR_SECONDS: f64 = 1.0;
const WHOLE_SHARE_OF_SHORT: f64 = 0.75;

/// How two references are related, from the closest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Relation {
    /// The files have the same bytes.
    Identical,
    /// Each is wholly inside the other.
    Duplicate,
    /// `clip` is wholly inside the other, which has more.
    Contained { clip: ReferenceId },
    /// Each has footage of its own, as episodes with one intro do.
    Overlap,
}

/// Two references, and the copies of `reference` in `query`.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub(crate) query: ReferenceId,
    pub(crate) reference: ReferenceId,
    pub(crate) relation: Relation,
    /// Never empty.
    pub(crate) copies: Vec<DetectedCopy>,
}

impl Pair {
    pub(super) fn new(
        query: ReferenceId,
        reference: ReferenceId,
        copies: Vec<DetectedCopy>,
        references: &[Reference],
    ) -> Self {
        let mut pair = Self { query, reference, relation: Relation::Overlap, copies };
        let seconds = |id: ReferenceId| references[id.index()].seconds.0;
        let is_whole = |id| is_whole(pair.share_of(id), seconds(id));
        // One motionless picture says little: two songs may share a cover.
        let is_still = pair.copies.iter().all(|copy| copy.still);
        pair.relation = match (is_whole(query), is_whole(reference)) {
            _ if is_still && (seconds(query) - seconds(reference)).abs() > END_ERROR_SECONDS => {
                Relation::Overlap
            }
            (true, true) => Relation::Duplicate,
            (true, false) => Relation::Contained { clip: query },
            (false, true) => Relation::Contained { clip: reference },
            (false, false) => Relation::Overlap,
        };
        pair
    }

    pub(super) fn identical(
        query: ReferenceId,
        reference: ReferenceId,
        references: &[Reference],
    ) -> Self {
        let original = &references[reference.index()];
        let whole = Span::new(0.0, original.seconds.0);
        let frame = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]];
        let copy = DetectedCopy {
            reference: original.path.clone(),
            query_span: whole,
            reference_span: whole,
            score: 1.0,
            still: false,
            edits: Edits {
                mirrored: false,
                quarter_turns: 0,
                tilt_degrees: 0.0,
                speed: 1.0,
                query_region: Region::WHOLE,
                reference_region: Region::WHOLE,
            },
            query_share: 1.0,
            reference_share: 1.0,
            query_outline: frame.clone(),
            reference_outline: frame,
            alignment: Vec::new(),
        };
        Self { query, reference, relation: Relation::Identical, copies: vec![copy] }
    }

    /// The one of the two that is not `id`.
    pub(crate) fn other(&self, id: ReferenceId) -> ReferenceId {
        if id == self.query { self.reference } else { self.query }
    }

    /// The share of `id` that is also in the other.
    pub(crate) fn share_of(&self, id: ReferenceId) -> f64 {
        let copy = &self.copies[0];
        if id == self.query { copy.query_share } else { copy.reference_share }
    }

    /// Where the shared footage lies in `id`.
    pub(crate) fn spans_in(&self, id: ReferenceId) -> impl Iterator<Item = Span> {
        let span = move |copy: &DetectedCopy| {
            if id == self.query { copy.query_span } else { copy.reference_span }
        };
        self.copies.iter().map(span)
    }

    /// Whether to report this pair and not `rival`, the same two references found another way.
    ///
    /// Clearly more shared footage wins. Otherwise the lesser file is the query, so that the
    /// edits read as what was done to the better one.
    pub(super) fn tells_more_than(&self, rival: &Self, references: &[Reference]) -> bool {
        let shared = |pair: &Self| {
            [pair.query, pair.reference]
                .map(|id| Span::covered(pair.spans_in(id)).0)
                .iter()
                .sum::<f64>()
        };
        let lead = shared(self) - shared(rival);
        match self.relation {
            Relation::Identical => true,
            _ if rival.relation == Relation::Identical => false,
            _ if lead.abs() > (2.0 * END_ERROR_SECONDS).max(shared(self) * (1.0 - WHOLE_SHARE)) => {
                lead > 0.0
            }
            relation if relation != rival.relation => relation < rival.relation,
            Relation::Contained { clip } => clip == self.query,
            _ => rank(self.query, references) > rank(self.reference, references),
        }
    }
}

fn is_whole(share: f64, seconds: f64) -> bool {
    share >= WHOLE_SHARE
        || (share >= WHOLE_SHARE_OF_SHORT && (1.0 - share) * seconds <= END_ERROR_SECONDS)
}

/// Sorts the best copy to keep first: most pixels, then the largest file, then the shortest path.
pub(super) fn rank(id: ReferenceId, references: &[Reference]) -> impl Ord + use<> {
    let reference = &references[id.index()];
    let pixels = u64::from(reference.width) * u64::from(reference.height);
    (Reverse(pixels), Reverse(reference.stamp.bytes), reference.path.as_os_str().len(), id)
}
