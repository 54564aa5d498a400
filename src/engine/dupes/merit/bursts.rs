//! Looks at every frame for a moment: counts the distinct ones, and finds those that both files have.
//!
//! A header's frame rate proves nothing, because a file may show each of its frames twice.

use std::io;

use vcd_extractors::PICTURE_SIDE;

use super::tuning::{
    BURST_SECONDS, FLICKER_LEVELS, FRAMES_OF_BURST, LARGER_STEPS, LEAST_MOVEMENT, MORE_FRAMES,
    NEW_FRAME_SHARE,
};
use crate::engine::dupes::compare::{Registration, Ticks};
use crate::engine::dupes::difference::{Advantage, DifferenceKind};
use crate::fingerprint::plane::Plane;

/// Samples for each frame of the faster video, so that none falls between two.
const OVERSAMPLING: f64 = 1.13;
/// The frame rates that are allowed for. The lower one also serves if a header gives none.
const RATES: [f64; 2] = [25.0, 120.0];
/// A frame that is further off in time must match this much better, for each sample.
const PREFERENCE_FOR_NEAR: f32 = 1.002;

pub(super) struct Bursts {
    /// How many distinct frames each video showed while something moved.
    distinct: [usize; 2],
    /// The seconds at which the two show the same frame, [`FRAMES_OF_BURST`] for each burst.
    pub(super) same_frames: Vec<[f64; 2]>,
}

/// `rates` are the frames a second that the headers claim.
pub(super) fn study(
    videos: [&dyn Ticks; 2],
    rates: [Option<f64>; 2],
    registration: &Registration,
) -> io::Result<Bursts> {
    let paces = [1.0, registration.speed];
    let rate = (0..2).map(|video| rates[video].unwrap_or(0.0) * paces[video]).fold(0.0, f64::max);
    let rate = OVERSAMPLING * rate.clamp(RATES[0], RATES[1]);
    let length = (BURST_SECONDS * rate) as usize;
    let times = [0, 1].map(|video| {
        let offset = |sample: usize| (sample as f64 - length as f64 / 2.0) / rate * paces[video];
        let burst = |instant: &[f64; 2]| {
            Vec::from_iter((0..length).map(|n| (instant[video] + offset(n)).max(0.0)))
        };
        registration.instants.iter().flat_map(burst).collect::<Vec<f64>>()
    });
    let mut frames: [Vec<Plane>; 2] = Default::default();
    for (video, frames) in frames.iter_mut().enumerate() {
        let read = videos[video].frames(&times[video], PICTURE_SIDE as u32)?;
        frames.extend(read.iter().map(|frame| registration.show(video, frame)));
    }

    let mut bursts = Bursts { distinct: [0; 2], same_frames: Vec::new() };
    for start in (0..times[0].len()).step_by(length) {
        let burst = frames.each_ref().map(|frames| &frames[start..start + length]);
        let distinct = count_distinct(burst, registration);
        bursts.distinct = [0, 1].map(|video| bursts.distinct[video] + distinct[video]);
        // Each frame of the video that has fewer is among the other's.
        let fewer = usize::from(distinct[1] < distinct[0]);
        for own in (1..=FRAMES_OF_BURST).map(|n| n * length / (FRAMES_OF_BURST + 1)) {
            let cost = |other: usize| {
                (registration.mismatch(&burst[fewer][own], &burst[1 - fewer][other]) + 1e-3)
                    * PREFERENCE_FOR_NEAR.powi(own.abs_diff(other) as i32)
            };
            let costs = (0..length).map(|other| (cost(other), other));
            let other = costs.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(own, |(_, other)| other);
            let sample = |video| start + if video == fewer { own } else { other };
            bursts.same_frames.push([0, 1].map(|video| times[video][sample(video)]));
        }
    }
    Ok(bursts)
}

fn count_distinct(burst: [&[Plane]; 2], registration: &Registration) -> [usize; 2] {
    let steps = burst.map(|frames| {
        Vec::from_iter(
            frames.windows(2).map(|two| registration.movement([&two[0], &two[1]], FLICKER_LEVELS)),
        )
    });
    // The third largest step is no cut, and in a video of few frames it is still a step.
    let usual = |steps: &Vec<f32>| {
        let mut sorted = steps.clone();
        *sorted.select_nth_unstable_by(2, |a, b| b.total_cmp(a)).1
    };
    let usual = steps.each_ref().map(usual);
    let least = usual[0].min(usual[1]);
    let is_new = |step: &&f32| **step > NEW_FRAME_SHARE * least;
    let counts = steps.each_ref().map(|steps| steps.iter().filter(is_new).count());
    // With fewer frames, the same movement is made in larger steps. Flicker only adds steps.
    let fewer = usize::from(counts[1] < counts[0]);
    let is_flicker = counts[0] != counts[1] && usual[fewer] < LARGER_STEPS * usual[1 - fewer];
    if least < LEAST_MOVEMENT || is_flicker { [0; 2] } else { counts }
}

impl Bursts {
    pub(super) fn more_frames(&self) -> Option<Advantage> {
        let (ratio, excess) = MORE_FRAMES;
        let leads = |&video: &usize| {
            let [more, fewer] = [self.distinct[video], self.distinct[1 - video]];
            more >= fewer + excess && more as f64 > ratio * fewer as f64
        };
        (0..2).find(leads).map(|video| {
            Advantage::of(video, DifferenceKind::FrameRate, "has more frames a second")
        })
    }
}
