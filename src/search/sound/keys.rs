//! Keys: triples of peaks, named by what no change of speed, tempo or pitch alters.
//!
//! That is their *shape*: the two intervals from the first peak, and how the second divides the time
//! between the other two. The first peak's pitch and the triple's length then tell the change.
//! A reference files a few triples of its strongest peaks, and a query tries many more.

use std::ops::Range;

use super::tuning::{PITCH_ERROR, TIME_ERROR, TripleRule};
use crate::fingerprint::sound::peaks::{Peak, TIMES_PER_SECOND};

/// Pitches in one step of an interval: a third of a semitone.
const INTERVAL_STEP: f32 = 16.0 / 3.0;
const WIDEST_INTERVAL: i32 = 192;
const INTERVALS: usize = 73;
const DIVISIONS: usize = 8;

/// A peak in a whole recording.
#[derive(Clone, Copy)]
pub(super) struct Landmark {
    /// In steps of 5 ms.
    pub(super) time: u64,
    pub(super) pitch: i32,
    /// Its place among the peaks of its second, strongest first.
    rank: usize,
}

/// The strongest `count` peaks of a second, in order of time.
pub(super) fn landmarks(second: usize, peaks: &[Peak], count: usize) -> Vec<Landmark> {
    let start = second as u64 * u64::from(TIMES_PER_SECOND);
    let landmark = |(rank, peak): (usize, &Peak)| Landmark {
        time: start + u64::from(peak.time),
        pitch: peak.pitch.into(),
        rank,
    };
    let mut landmarks: Vec<_> = peaks.iter().take(count).enumerate().map(landmark).collect();
    landmarks.sort_by_key(|landmark| landmark.time);
    landmarks
}

#[derive(Clone, Copy)]
pub(super) struct Triple(pub(super) [Landmark; 3]);

impl Triple {
    pub(super) fn length(&self) -> u64 {
        self.0[2].time - self.0[0].time
    }

    /// Its shape, and those that it would have if its peaks were off by `slack` times the usual error.
    pub(super) fn shapes(&self, slack: f32) -> impl Iterator<Item = usize> + use<> {
        let ([first, second, third], length) = (self.0, self.length() as f32);
        let steps = |value: f32, error: f32, count: usize| {
            let step = |value: f32| (value as usize).min(count - 1);
            step(value - slack * error)..step(value + slack * error) + 1
        };
        let interval = |to: Landmark| {
            let value = (to.pitch - first.pitch + WIDEST_INTERVAL) as f32 / INTERVAL_STEP + 0.5;
            steps(value, PITCH_ERROR / INTERVAL_STEP, INTERVALS)
        };
        let per_time = DIVISIONS as f32 / length;
        let division =
            steps((second.time - first.time) as f32 * per_time, TIME_ERROR * per_time, DIVISIONS);
        let joined = |all: Range<usize>, count: usize| {
            move |shape: usize| all.clone().map(move |step| shape * count + step)
        };
        interval(second)
            .flat_map(joined(interval(third), INTERVALS))
            .flat_map(joined(division, DIVISIONS))
    }
}

/// The best triples that start at the first of `landmarks`.
pub(super) fn triples(landmarks: &[Landmark], rule: &TripleRule) -> Vec<Triple> {
    let TripleRule { ref lengths, least_gap, partners, most, .. } = *rule;
    let first = landmarks[0];
    let later = landmarks.iter().take_while(|other| other.time - first.time <= *lengths.end());
    let is_near = |other: &&Landmark| {
        other.time - first.time >= least_gap && (other.pitch - first.pitch).abs() <= WIDEST_INTERVAL
    };
    let mut near: Vec<Landmark> = later.filter(is_near).copied().collect();
    near.sort_by_key(|other| other.rank);
    near.truncate(partners);
    let pairs =
        (0..near.len()).flat_map(|weaker| (0..weaker).map(move |stronger| (stronger, weaker)));
    let triple = |(a, b): (usize, usize)| {
        let (a, b) = (near[a], near[b]);
        Triple(if a.time < b.time { [first, a, b] } else { [first, b, a] })
    };
    let is_spread = |triple: &Triple| {
        triple.0[2].time - triple.0[1].time >= least_gap && lengths.contains(&triple.length())
    };
    pairs.map(triple).filter(is_spread).take(most).collect()
}
