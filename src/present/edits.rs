//! Says in words what was done to a copy.

use super::units::percent;
use crate::model::path::TimePath;
use crate::model::{CopyEvidence, DetectedCopy, Edits, Region, SoundChange};

/// A region this close to its frame's width and height is the whole frame, within the error of
/// the fit: one pixel on each side of a stored miniature.
const WHOLE_SIDE: f64 = 0.93;
/// A smaller change of speed is within the error of timing a short copy.
const LEAST_SPEED_CHANGE: f64 = 0.02;
/// A smaller change of pitch is within the error of the fit.
const LEAST_SEMITONES: f64 = 0.3;
/// A region whose centre is closer than this to the frame's counts as central.
const CENTRAL: f64 = 0.1;

/// One short phrase for each thing that a reader should know about `copy`; none for a plain copy.
pub(crate) fn edits_in_words(copy: &DetectedCopy) -> Vec<String> {
    // An image is still by nature, and its instant is the answer.
    let is_frozen_video = copy.still && copy.query_span.length().0 > 0.0;
    let still = is_frozen_video.then(|| "still picture, exact time unknown".to_owned());
    let alone = (copy.evidence == CopyEvidence::Sound).then(|| "sound only".to_owned());
    let changes = copy.sound.changes.iter().map(|change| match change {
        SoundChange::Muted => "muted",
        SoundChange::Replaced => "other sound",
        SoundChange::Filtered => "filtered",
        SoundChange::Covered => "under noise or other sound",
    });
    let mut edits: Vec<String> = phrases(&copy.edits).collect();
    if let Some(path) = &copy.bends {
        // The mean speed of a path with pauses or ramps is not one that a viewer would notice.
        edits.retain(|phrase| Some(phrase) != speed(copy.edits.speed).as_ref());
        edits.extend(bends(path));
    }
    edits.extend(copy.is_false_coloured.then(|| "false colours".to_owned()));
    edits.extend((!copy.moving_outlines.is_empty()).then(|| "framing moves".to_owned()));
    let edits = edits.into_iter().chain(pitch(&copy.edits)).chain(changes.map(str::to_owned));
    still.into_iter().chain(alone).chain(edits).collect()
}

fn speed(speed: f64) -> Option<String> {
    ((speed - 1.0).abs() >= LEAST_SPEED_CHANGE)
        .then(|| format!("{}x speed", super::rounded(speed, 2)))
}

fn bends(path: &TimePath) -> impl Iterator<Item = String> {
    let counted = |count: usize, thing: &str| match count {
        0 => None,
        1 => Some(format!("1 {thing}")),
        _ => Some(format!("{count} {thing}s")),
    };
    let pace = match path.ramp() {
        Some(speeds) => {
            let [low, high] = speeds.map(|speed| super::rounded(speed, 1));
            Some(format!("speed varies from {low}x to {high}x"))
        }
        None => speed(super::rounded(path.playing_speed(), 1)),
    };
    let [skips, repeats] = path.jumps();
    [pace, counted(skips, "jump cut"), counted(repeats, "repeat"), counted(path.pauses(), "pause")]
        .into_iter()
        .flatten()
}

/// Nothing if the pitch has only followed the speed, as it does on a tape.
fn pitch(edits: &Edits) -> Option<String> {
    let semitones = edits.semitones?;
    let direction = if semitones > 0.0 { "up" } else { "down" };
    match () {
        _ if (semitones - 12.0 * edits.speed.log2()).abs() < LEAST_SEMITONES => None,
        _ if semitones.abs() >= LEAST_SEMITONES => {
            Some(format!("pitch {direction} {:.1} semitones", semitones.abs()))
        }
        _ => ((edits.speed - 1.0).abs() >= LEAST_SPEED_CHANGE).then(|| "pitch kept".to_owned()),
    }
}

fn phrases(edits: &Edits) -> impl Iterator<Item = String> {
    let turn = match edits.quarter_turns {
        1 => Some("turned right"),
        2 => Some("upside down"),
        3 => Some("turned left"),
        _ => None,
    };
    let tilt = edits.tilt_degrees.round();
    let side = if tilt > 0.0 { "right" } else { "left" };
    [
        edits.mirrored.then(|| "mirrored".to_owned()),
        turn.map(str::to_owned),
        (tilt != 0.0).then(|| format!("tilted {}° {side}", tilt.abs())),
        edits.reversed.then(|| "reversed".to_owned()),
        speed(edits.speed),
        edits.negative.then(|| "negative".to_owned()),
        part(edits.reference_region).map(|part| format!("cropped to {part}")),
        part(edits.query_region).map(|part| format!("fills {part} of the frame")),
    ]
    .into_iter()
    .flatten()
}

/// As in "the top left 25%"; nothing for the whole frame.
fn part(region: Region) -> Option<String> {
    if region.width >= WHOLE_SIDE && region.height >= WHOLE_SIDE {
        return None;
    }
    let side = |centre: f64, low, high| {
        ((centre - 0.5).abs() > CENTRAL).then_some(if centre < 0.5 { low } else { high })
    };
    let vertical = side(region.top + region.height / 2.0, "top", "bottom");
    let horizontal = side(region.left + region.width / 2.0, "left", "right");
    let place = match (vertical, horizontal) {
        (Some(vertical), Some(horizontal)) => format!("{vertical} {horizontal}"),
        (one, other) => one.or(other).unwrap_or("middle").to_owned(),
    };
    Some(format!("the {place} {}", percent(region.width * region.height)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn errors_of_measurement_are_not_called_edits() {
        let query_region = Region { left: 0.01, top: 0.0, width: 0.98, height: 0.97 };
        let edits = Edits { tilt_degrees: -0.3, speed: 1.01, query_region, ..Edits::NONE };
        assert_eq!(phrases(&edits).count(), 0);
    }

    #[test]
    fn pitch_is_named_unless_it_follows_the_speed() {
        let words =
            |speed, semitones| pitch(&Edits { speed, semitones: Some(semitones), ..Edits::NONE });
        assert_eq!([words(1.0, 0.1), words(1.26, 4.0)], [None, None]);
        assert_eq!(words(1.26, 0.0).unwrap(), "pitch kept");
        assert_eq!(words(1.0, -2.0).unwrap(), "pitch down 2.0 semitones");
    }

    #[test]
    fn every_edit_has_its_phrase() {
        let edits = Edits {
            mirrored: true,
            quarter_turns: 3,
            tilt_degrees: 4.2,
            speed: 1.5,
            reversed: true,
            negative: true,
            query_region: Region { left: 0.5, top: 0.0, width: 0.5, height: 0.5 },
            reference_region: Region { left: 0.35, top: 0.0, width: 0.3, height: 1.0 },
            semitones: None,
        };
        assert_eq!(
            phrases(&edits).collect::<Vec<_>>().join(", "),
            "mirrored, turned left, tilted 4° right, reversed, 1.5x speed, negative, \
             cropped to the middle 30%, fills the top right 25% of the frame"
        );
    }
}
