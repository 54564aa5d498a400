//! Puts a pair to the second look, and draws the advice from what it found.

use super::compare::{Shared, Verdict};
use super::difference::{Advantage, DifferenceKind, greater};
use super::framing::Surround;
use super::merit::Merits;
use super::pair::{ReferencePair, Relation};
use crate::catalog::{Reference, ReferenceRank};
use crate::model::{DetectedCopy, Span};

/// Boxes that overlap by this much are one, so what lies around them is in both frames.
const SAME_BOX: f64 = 0.9;
/// With no file at hand, a picture with this many times the pixels is taken for the sharper one.
const MORE_PIXELS: f64 = 1.2;

/// What a comparison found, with the two references in the order that the verdict has them.
#[derive(Clone)]
pub(super) struct Look {
    pub(super) order: [ReferenceRank; 2],
    pub(super) verdict: Verdict,
    /// Both files were read.
    pub(super) checked: bool,
    pub(super) merits: Merits,
}

impl ReferencePair {
    /// Replaces what detection suggested by what a second look found. With none, they only overlap.
    pub(super) fn settle(&mut self, look: Option<&Look>, references: &[Reference]) {
        let is_identical = self.relation == Relation::Identical;
        (self.relation, self.clip) = (Relation::Overlap, None);
        let Some(&Look { order, ref verdict, checked, ref merits }) = look else { return };
        (self.checked, self.conflicts) = (checked, !matches!(verdict, Verdict::Same { .. }));
        let mut advantages = Vec::new();
        match *verdict {
            Verdict::Differs { at, place } => advantages.push(Advantage::other_footage(at, place)),
            Verdict::OtherStill => advantages.push(Advantage::other_still()),
            Verdict::Same { .. } if is_identical => self.relation = Relation::Identical,
            Verdict::Same { own_seconds, overlay } => {
                if !merits.has_other_sound {
                    self.relate([0, 1].map(|video| (order[video], own_seconds[video] == 0.0)));
                }
                self.restate_shares(order, own_seconds, references);
                let longer = (0..2).filter(|&video| own_seconds[video] > 0.0);
                advantages
                    .extend(longer.map(|video| Advantage::more_footage(video, own_seconds[video])));
                advantages
                    .extend(overlay.map(|(owner, place)| Advantage::no_overlay(1 - owner, place)));
                advantages.extend(self.more_picture(order));
                advantages.extend(self.more_pixels(order, references).filter(|_| !checked));
                merits.add_to(&mut advantages);
                advantages.extend(self.doubtful_fill(order, &advantages));
            }
        }
        let faults = order.map(|id| self.standings[usize::from(id != self.query)].fault);
        if let Some((worse, fault)) =
            greater(faults).and_then(|worse| Some((worse, faults[worse]?)))
        {
            advantages.push(Advantage::of(1 - worse, DifferenceKind::Damage, fault.in_words()));
        }
        self.advise(order, &advantages, merits.likelier_source, references);
        let files = order.map(|id| &references[id.index()]);
        self.differences = advantages.into_iter().map(|it| it.between(files)).collect();
    }

    /// A file may go only if no difference is in its favour, or in doubt.
    fn advise(
        &mut self,
        order: [ReferenceRank; 2],
        advantages: &[Advantage],
        likelier_source: Option<usize>,
        references: &[Reference],
    ) {
        let may_go = |video: &usize| advantages.iter().all(|it| it.holder == Some(1 - video));
        if self.clip.is_some_and(|clip| !may_go(&usize::from(clip != order[0]))) {
            (self.relation, self.clip) = (Relation::Overlap, None);
        }
        // Of two files of one size it is only the side that came first, and a crowd of such twins
        // would beat each other in circles.
        let [one, other] = order.map(|id| references[id.index()].stamp.bytes);
        let likelier_source = likelier_source.filter(|_| one != other);
        let worth = |&video: &usize| {
            let rank = self.rank(order[video], references);
            let has_bars = matches!(self.surround(order[video]), Surround::Bars(_));
            (rank.standing, has_bars, likelier_source == Some(1 - video), rank)
        };
        let spare = (0..2).filter(may_go).max_by_key(worth).map(|video| order[video]);
        self.spare = spare.filter(|_| self.relation <= Relation::Duplicate);
    }

    fn more_picture(&self, order: [ReferenceRank; 2]) -> Vec<Advantage> {
        let wider =
            (0..2).filter(|&video| matches!(self.surround(order[video]), Surround::Picture(_)));
        wider
            .map(|video| Advantage::of(video, DifferenceKind::Crop, "shows more of the picture"))
            .collect()
    }

    /// A smooth surround is a fill if the file that has it is otherwise the lesser one. If not, it
    /// may be sky that the other has lost.
    fn doubtful_fill(&self, order: [ReferenceRank; 2], known: &[Advantage]) -> Option<Advantage> {
        let is_lesser = |video: usize| {
            known
                .iter()
                .any(|it| it.what == DifferenceKind::Sharpness && it.holder == Some(1 - video))
        };
        let is_filled = |video: usize| matches!(self.surround(order[video]), Surround::Fill(_));
        let has_fill = (0..2).any(|video| is_filled(video) && !is_lesser(video));
        let words = "one has a smooth surround, which may be picture or only a fill";
        has_fill.then(|| Advantage::of_neither(DifferenceKind::Crop, words))
    }

    fn more_pixels(
        &self,
        order: [ReferenceRank; 2],
        references: &[Reference],
    ) -> Option<Advantage> {
        let edits = self.longest_copy().edits;
        let pixels = order.map(|id| {
            let Reference { width, height, .. } = references[id.index()];
            let shared = if id == self.query { edits.query_region } else { edits.reference_region };
            f64::from(width) * f64::from(height) * shared.area()
        });
        let larger = (0..2).find(|&video| pixels[video] > MORE_PIXELS * pixels[1 - video])?;
        Some(Advantage::of(larger, DifferenceKind::Sharpness, "has more pixels"))
    }

    /// Detection leaves out fades and still stretches, which the second look has now compared. A
    /// script that takes the larger share for the clip's must not be misled.
    fn restate_shares(
        &mut self,
        order: [ReferenceRank; 2],
        own_seconds: [f64; 2],
        references: &[Reference],
    ) {
        let [query, reference] = [self.query, self.reference].map(|id| {
            (1.0 - own_seconds[usize::from(id != order[0])] / references[id.index()].seconds.0)
                .max(0.0)
        });
        for copy in &mut self.copies {
            (copy.query_share, copy.reference_share) = (query, reference);
        }
    }

    /// The two references, beginning with the one that may lie in the other.
    pub(super) fn shorter_first(&self, references: &[Reference]) -> [ReferenceRank; 2] {
        let own = |id: ReferenceRank| (1.0 - self.share_of(id)) * references[id.index()].seconds.0;
        let first = if own(self.reference) < own(self.query) { self.reference } else { self.query };
        [first, self.other(first)]
    }

    /// The copies, as the second look takes them.
    pub(super) fn shared(&self, order: [ReferenceRank; 2]) -> Vec<Shared> {
        let sides = order.map(|id| usize::from(id != self.query));
        let shared = |copy: &DetectedCopy| {
            let regions = [copy.edits.query_region, copy.edits.reference_region];
            let is_framed = |side: usize| {
                matches!(self.surrounds[side], Surround::Bars(_) | Surround::Fill(_))
                    && regions[0].overlap(regions[1]) < SAME_BOX
            };
            let piece = |spans: [Span; 2]| Shared {
                spans: sides.map(|side| spans[side]),
                outlines: sides
                    .map(|side| [&copy.query_outline, &copy.reference_outline][side].clone()),
                pictures: sides.map(|side| is_framed(side).then_some(regions[side])),
            };
            copy.time_path().pieces().map(piece).collect::<Vec<_>>()
        };
        self.copies.iter().flat_map(shared).collect()
    }
}
