//! What one file of a pair has that the other lacks, or has worse.

use std::path::PathBuf;

use crate::catalog::Reference;
use crate::model::Region;

/// What a [`Difference`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DifferenceKind {
    /// One shows something that the other does not.
    Footage,
    /// One has a logo or captions laid over the picture.
    Overlay,
    /// One shows only a part of the other's picture.
    Crop,
    /// One has lost fine detail to scaling, blur or compression.
    Sharpness,
    /// Their colours, bit depths or dynamic ranges differ.
    Colour,
    /// One shows more distinct frames in a second.
    FrameRate,
    /// One has sound that the other lacks, or has it in better quality.
    Sound,
    /// One has subtitles that the other lacks.
    Subtitles,
    /// One has chapters, attachments, further streams, or the date or place of its recording.
    Metadata,
    /// One is damaged, missing, changed since it was indexed, or in a bin.
    Damage,
}

/// One way in which two files that share footage differ.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// What differs.
    pub what: DifferenceKind,
    /// The file that is better in this respect, if either is.
    pub better: Option<PathBuf>,
    /// A phrase for people, said of the better file, or of both if neither is. It may be reworded.
    pub words: String,
}

/// A difference between the first and the second of two videos, whichever files they are.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Advantage {
    pub(super) what: DifferenceKind,
    /// 0 or 1, if either is better.
    pub(super) holder: Option<usize>,
    pub(super) words: String,
}

impl Advantage {
    pub(super) fn of(holder: usize, what: DifferenceKind, words: impl Into<String>) -> Self {
        Self { what, holder: Some(holder), words: words.into() }
    }

    pub(super) fn of_neither(what: DifferenceKind, words: impl Into<String>) -> Self {
        Self { what, holder: None, words: words.into() }
    }

    pub(super) fn more_footage(holder: usize, seconds: f64) -> Self {
        Self::of(
            holder,
            DifferenceKind::Footage,
            format!("has {seconds:.1} s that the other lacks"),
        )
    }

    pub(super) fn other_footage(at: [f64; 2], place: Region) -> Self {
        let time = match at {
            [one, other] if (one - other).abs() < 0.5 => format!("{one:.1} s"),
            [one, other] => {
                format!("{:.1} s of one and {:.1} s of the other", one.min(other), one.max(other))
            }
        };
        let words = format!("they show different things at {time}, {}", in_words(place));
        Self::of_neither(DifferenceKind::Footage, words)
    }

    pub(super) fn only_sound() -> Self {
        Self::of_neither(DifferenceKind::Footage, "they share sound, but no picture")
    }

    pub(super) fn reworked() -> Self {
        Self::of_neither(
            DifferenceKind::Footage,
            "one is an edit of the other's time, framing or tones",
        )
    }

    pub(super) fn other_still() -> Self {
        let words = "nothing moves in step in them, and their grain, light or details differ";
        Self::of_neither(DifferenceKind::Footage, words)
    }

    pub(super) fn no_overlay(holder: usize, place: Region) -> Self {
        let words = format!("is free of a logo or caption that the other has {}", in_words(place));
        Self::of(holder, DifferenceKind::Overlay, words)
    }

    pub(super) fn between(self, files: [&Reference; 2]) -> Difference {
        let better = self.holder.map(|holder| files[holder].path.clone());
        Difference { what: self.what, better, words: self.words }
    }
}

/// Which of two values is the greater, if either is.
pub(super) fn greater<T: PartialOrd>([one, other]: [T; 2]) -> Option<usize> {
    (one != other).then(|| usize::from(other > one))
}

fn in_words(place: Region) -> &'static str {
    const THIRDS: [[&str; 3]; 3] = [
        ["at the top left", "at the top", "at the top right"],
        ["on the left", "in the middle", "on the right"],
        ["at the bottom left", "at the bottom", "at the bottom right"],
    ];
    if place.width > 0.5 && place.height > 0.5 {
        return "across the picture";
    }
    let third = |start: f64, length: f64| (((start + length / 2.0) * 3.0) as usize).min(2);
    THIRDS[third(place.top, place.height)][third(place.left, place.width)]
}
