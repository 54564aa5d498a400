//! What two files have over each other, and how much of that the index alone can tell.

use crate::engine::dupes::difference::{Advantage, DifferenceKind, greater};
use crate::fingerprint::sound::StreamList;

#[derive(Clone, Default)]
pub(in crate::engine::dupes) struct Merits {
    pub(super) advantages: Vec<Advantage>,
    /// They differ, but not in a way that shows which was made from which.
    pub(super) doubt: Option<Advantage>,
    /// Of two files that look alike, the one that the other was probably made from.
    pub(in crate::engine::dupes) likelier_source: Option<usize>,
    /// They look alike, nothing shows which was made from which, and nothing else has decided yet.
    pub(in crate::engine::dupes) is_toss_up: bool,
    /// Each has sound that the other lacks, as a dubbed film has.
    pub(in crate::engine::dupes) has_other_sound: bool,
    /// One has fewer frames than the other, so they catch a movement at other instants.
    pub(in crate::engine::dupes) has_dropped_frames: bool,
}

impl Merits {
    /// For two videos that are not at hand.
    pub(in crate::engine::dupes) fn in_index(
        streams: [Option<StreamList>; 2],
        has_other_sound: bool,
    ) -> Self {
        use DifferenceKind::{Sound, Subtitles};
        let mut advantages = Vec::from_iter(
            has_other_sound.then(|| Advantage::of_neither(Sound, "they have different sound")),
        );
        if let [Some(one), Some(other)] = streams {
            let (sounds, subtitles) = (
                [one.sounds.len(), other.sounds.len()],
                [one.subtitles.len(), other.subtitles.len()],
            );
            let words = if sounds.contains(&0) { "has sound" } else { "has more tracks of sound" };
            advantages.extend(greater(sounds).map(|holder| Advantage::of(holder, Sound, words)));
            let words = "has subtitles that the other lacks";
            advantages
                .extend(greater(subtitles).map(|holder| Advantage::of(holder, Subtitles, words)));
        }
        Self { advantages, has_other_sound, ..Self::default() }
    }

    /// For two files of sound that are not at hand.
    pub(in crate::engine::dupes) fn of_unheard_files() -> Self {
        let doubt = Advantage::of_neither(DifferenceKind::Sound, "their quality was not compared");
        Self { doubt: Some(doubt), ..Self::default() }
    }

    /// Adds these to the `known` advantages. A doubt about which picture was made from which is
    /// settled if one has been cropped, stamped, thinned out or drained of colour.
    pub(in crate::engine::dupes) fn add_to(&self, known: &mut Vec<Advantage>) {
        use DifferenceKind::{Colour, Crop, FrameRate, Overlay};
        known.extend(self.advantages.iter().cloned());
        let shows_source = |it: &Advantage| matches!(it.what, Colour | Crop | FrameRate | Overlay);
        let is_settled = known.iter().any(|it| shows_source(it) && it.holder.is_some());
        known.extend(self.doubt.clone().filter(|_| !is_settled));
        if self.is_toss_up && known.is_empty() {
            let words = "they look alike, but one is a recode, and nothing shows which";
            known.push(Advantage::of_neither(DifferenceKind::Sharpness, words));
        }
    }
}
