//! Looks at every frame for a moment: counts the distinct ones, and finds those that both files have.
//!
//! A header's frame rate proves nothing, because a file may show each of its frames twice.

use std::io;
use std::rc::Rc;

use super::tiles::{Tile, TileGrid, TileSpectrum};
use super::tuning::*;
use crate::engine::dupes::compare::Registration;
use crate::engine::dupes::difference::{Advantage, DifferenceKind};
use crate::engine::dupes::pictures::DecodedVideo;
use crate::fingerprint::plane::Plane;

/// Samples for each frame of the faster video, so that none falls between two.
const OVERSAMPLING: f64 = 1.13;
/// The frame rates that are allowed for. The lower one also serves if a header gives none.
const RATES: [f64; 2] = [25.0, 120.0];
/// A frame that is further off in time must match this much better, for each sample.
const PREFERENCE_FOR_NEAR: f32 = 1.002;
/// The same frame is looked for within this share of a burst: two ticks each way.
const MATCHING_REACH: usize = 4;

/// What is kept of a frame.
struct StudiedFrame {
    /// As the registration shows it.
    picture: Plane,
    tiles: Vec<TileSpectrum>,
}

/// The frame on screen at each sample of time.
type Samples = [Rc<StudiedFrame>];

pub(super) struct Bursts {
    /// How many distinct frames each video showed while something moved.
    distinct: [usize; 2],
    /// For each burst, the frames that both videos have, in order.
    same_frames: Vec<Vec<[Rc<StudiedFrame>; 2]>>,
}

impl Bursts {
    /// `sizes` are in stored pixels, and `rates` are the frames a second that the headers claim.
    pub(super) fn study(
        videos: [&DecodedVideo; 2],
        sizes: [[u32; 2]; 2],
        rates: [Option<f64>; 2],
        registration: &Registration,
    ) -> io::Result<Self> {
        let paces = [1.0, registration.speed];
        let rate = |video: usize| rates[video].unwrap_or(0.0) * paces[video];
        let rate = OVERSAMPLING * rate(0).max(rate(1)).clamp(RATES[0], RATES[1]);
        let length = (BURST_SECONDS * rate) as usize;
        let grid = TileGrid::new(sizes, TILES_OF_BURST / length, registration);
        let read = |video: usize| {
            let offset = |n: usize| (n as f64 - length as f64 / 2.0) / rate * paces[video];
            let burst = |instant: &[f64; 2]| {
                Vec::from_iter((0..length).map(|n| (instant[video] + offset(n)).max(0.0)))
            };
            let times = Vec::from_iter(registration.instants.iter().flat_map(burst));
            let mut samples = vec![None; times.len()];
            videos[video].coded_frames(&times, |frame, places| {
                let picture = registration.show(video, &Plane::of(&frame.picture));
                let frame = Rc::new(StudiedFrame { picture, tiles: grid.cut(video, &frame) });
                places.iter().for_each(|&place| samples[place] = Some(Rc::clone(&frame)));
            })?;
            Ok::<_, io::Error>(Vec::from_iter(samples.into_iter().flatten()))
        };
        let (first, second) = (read(0)?, read(1)?);

        let mut bursts = Self { distinct: [0; 2], same_frames: Vec::new() };
        for burst in first.chunks(length).zip(second.chunks(length)).map(<[_; 2]>::from) {
            let distinct = count_distinct(burst, registration);
            bursts.distinct = [0, 1].map(|video| bursts.distinct[video] + distinct[video]);
            let fewer = usize::from(distinct[1] < distinct[0]);
            bursts.same_frames.push(same_frames(burst, fewer, registration));
        }
        Ok(bursts)
    }

    /// The tiles of the frames that both have. Their lag is measured only if the videos are in step.
    pub(super) fn tiles(&self, is_in_step: bool) -> Vec<Tile> {
        let mut tiles = Vec::new();
        for frames in &self.same_frames {
            for (now, [first, _]) in frames.iter().enumerate() {
                let before = now.checked_sub(LAG_FRAMES).filter(|_| is_in_step);
                tiles.extend((0..first.tiles.len()).map(|place| {
                    let both = |at: usize| frames[at].each_ref().map(|it| &it.tiles[place]);
                    Tile::new(place, both(now), before.map(both))
                }));
            }
        }
        tiles
    }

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

/// Each frame of the video that has `fewer` is among the other's.
fn same_frames(
    burst: [&Samples; 2],
    fewer: usize,
    registration: &Registration,
) -> Vec<[Rc<StudiedFrame>; 2]> {
    let (own, theirs) = (burst[fewer], burst[1 - fewer]);
    let reach = own.len() / MATCHING_REACH;
    let matched = |at: usize| {
        let cost = |other: usize| {
            (registration.mismatch(&own[at].picture, &theirs[other].picture) + 1e-3)
                * PREFERENCE_FOR_NEAR.powi(at.abs_diff(other) as i32)
        };
        let near = at.saturating_sub(reach)..theirs.len().min(at + reach + 1);
        let best = near.map(|other| (cost(other), other)).min_by(|a, b| a.0.total_cmp(&b.0));
        let other = best.map_or(at, |(_, other)| other);
        [0, 1].map(|video| Rc::clone(if video == fewer { &own[at] } else { &theirs[other] }))
    };
    // Near the ends, the other video's frame may lie outside the burst.
    let inner = reach / 2..own.len() - reach / 2;
    let is_new = |&at: &usize| at == inner.start || !Rc::ptr_eq(&own[at - 1], &own[at]);
    inner.clone().filter(is_new).map(matched).collect()
}

fn count_distinct(burst: [&Samples; 2], registration: &Registration) -> [usize; 2] {
    let steps = burst.map(|frames| {
        let step = |two: &Samples| {
            registration.movement([&two[0].picture, &two[1].picture], FLICKER_LEVELS)
        };
        Vec::from_iter(frames.windows(2).map(step))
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
