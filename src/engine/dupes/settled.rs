//! A pair after its second look, in the form in which it is remembered.
//!
//! It names no path: side 0 is the query, and side 1 the reference.

use serde::{Deserialize, Serialize};

use super::compare::Verdict;
use super::difference::{Advantage, DifferenceKind};
use super::keep::FileFault;
use super::merit::Merits;
use super::pair::{ReferencePair, Relation};
use super::settle::Look;
use crate::catalog::{Reference, ReferenceRank};
use crate::model::Region;
use crate::model::saved::SavedRegion;

#[derive(Serialize, Deserialize)]
pub(super) struct SettledPair {
    #[serde(with = "SavedRelation")]
    relation: Relation,
    clip: Option<usize>,
    spare: Option<usize>,
    checked: bool,
    conflicts: bool,
    shares: [f64; 2],
    differences: Vec<SettledDifference>,
    pub(super) is_damaged: [bool; 2],
    /// The side that comes first in the `verdict`.
    first: usize,
    verdict: SavedVerdict,
    has_other_sound: bool,
}

#[derive(Serialize, Deserialize)]
struct SettledDifference {
    #[serde(with = "SavedDifferenceKind")]
    what: DifferenceKind,
    better: Option<usize>,
    words: String,
}

impl SettledPair {
    pub(super) fn of(pair: &ReferencePair, look: &Look, references: &[Reference]) -> Self {
        let side = |id: ReferenceRank| usize::from(id != pair.query);
        let query_path = &references[pair.query.index()].path;
        let differences = pair.differences.iter().map(|it| SettledDifference {
            what: it.what,
            better: it.better.as_ref().map(|path| usize::from(path != query_path)),
            words: it.words.clone(),
        });
        Self {
            relation: pair.relation,
            clip: pair.clip.map(side),
            spare: pair.spare.map(side),
            checked: pair.checked,
            conflicts: pair.conflicts,
            shares: [pair.query, pair.reference].map(|id| pair.share_of(id)),
            differences: differences.collect(),
            is_damaged: pair.standings.map(|it| it.fault == Some(FileFault::Damaged)),
            first: side(look.order[0]),
            verdict: look.verdict.clone().into(),
            has_other_sound: look.merits.has_other_sound,
        }
    }

    /// Settles `pair` as it was. The look that it returns has only what other pairs are judged by.
    pub(super) fn restore(self, pair: &mut ReferencePair, references: &[Reference]) -> Look {
        let ids = [pair.query, pair.reference];
        let id = |side: usize| ids[side.min(1)];
        (pair.relation, pair.checked, pair.conflicts) =
            (self.relation, self.checked, self.conflicts);
        (pair.clip, pair.spare) = (self.clip.map(id), self.spare.map(id));
        for copy in &mut pair.copies {
            [copy.query_share, copy.reference_share] = self.shares;
        }
        let difference = |SettledDifference { what, better, words }| {
            Advantage { what, holder: better, words }.between(ids.map(|id| &references[id.index()]))
        };
        pair.differences = self.differences.into_iter().map(difference).collect();
        let mut merits = Merits::default();
        merits.has_other_sound = self.has_other_sound;
        let order = [id(self.first), pair.other(id(self.first))];
        Look { order, verdict: self.verdict.into(), checked: self.checked, merits }
    }
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Relation")]
enum SavedRelation {
    Identical,
    Duplicate,
    Contained,
    Overlap,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "DifferenceKind")]
enum SavedDifferenceKind {
    Footage,
    Overlay,
    Crop,
    Sharpness,
    Colour,
    FrameRate,
    Sound,
    Subtitles,
    Metadata,
    Damage,
}

#[derive(Serialize, Deserialize)]
enum SavedVerdict {
    Same([f64; 2], Option<(usize, SavedPlace)>),
    Differs([f64; 2], SavedPlace),
    OtherStill,
}

#[derive(Serialize, Deserialize)]
struct SavedPlace(#[serde(with = "SavedRegion")] Region);

impl From<Verdict> for SavedVerdict {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Same { own_seconds, overlay } => {
                Self::Same(own_seconds, overlay.map(|(owner, place)| (owner, SavedPlace(place))))
            }
            Verdict::Differs { at, place } => Self::Differs(at, SavedPlace(place)),
            Verdict::OtherStill => Self::OtherStill,
        }
    }
}

impl From<SavedVerdict> for Verdict {
    fn from(saved: SavedVerdict) -> Self {
        match saved {
            SavedVerdict::Same(own_seconds, overlay) => {
                Self::Same { own_seconds, overlay: overlay.map(|(owner, place)| (owner, place.0)) }
            }
            SavedVerdict::Differs(at, place) => Self::Differs { at, place: place.0 },
            SavedVerdict::OtherStill => Self::OtherStill,
        }
    }
}
