//! Tells whether all the sound of one file is in the other, and which has it in better quality.

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use vcd_extractors::{Extractor, SoundTrack};

use super::tuning::*;
use crate::catalog::Reference;
use crate::engine::dupes::difference::{Advantage, DifferenceKind, greater};
use crate::fingerprint::plane::dot;

const KILOHERTZ: usize = SOUND_RATE as usize / 2000;

/// Gives the other file's second that matches a second of file 0 or 1, if it has one.
pub(super) type Partner<'a> = &'a dyn Fn(usize, f64) -> Option<f64>;

/// One track's spectrum over time: 7 MB for an hour.
pub(super) struct SoundProfile {
    track: SoundTrack,
    /// The level of each band in each step, in decibels.
    levels: Vec<[f32; SOUND_BANDS]>,
    /// The power in each kilohertz, for each second.
    spectra: Vec<[f32; KILOHERTZ]>,
    picture_seconds: f64,
    pub(super) is_damaged: bool,
}

impl SoundProfile {
    pub(super) fn read(extractor: &Extractor, file: &Reference, track: &SoundTrack) -> Self {
        let (levels, spectra, picture_seconds) = (Vec::new(), Vec::new(), file.seconds.0);
        let mut profile =
            Self { track: track.clone(), levels, spectra, picture_seconds, is_damaged: true };
        let Ok(blocks) = extractor.sound(&file.path, track.stream, SOUND_RATE) else {
            return profile;
        };
        let transform = RealFftPlanner::<f32>::new().plan_fft_forward(SOUND_WINDOW);
        let taper = |at: usize| {
            4.0 * (PI * at as f32 / SOUND_WINDOW as f32).sin().powi(2) / SOUND_WINDOW as f32
        };
        let taper: Vec<f32> = (0..SOUND_WINDOW).map(taper).collect();
        let (mut samples, mut bins) = (vec![0.0; SOUND_WINDOW / 2], transform.make_output_vec());
        for block in blocks {
            let Ok(block) = block else { return profile };
            samples.extend(block);
            while samples.len() >= SOUND_WINDOW {
                let mut window: Vec<f32> = samples.iter().zip(&taper).map(|(a, b)| a * b).collect();
                transform.process(&mut window, &mut bins).expect("the buffers are the planner's");
                profile.push(&Vec::from_iter(bins.iter().map(|bin| bin.norm_sqr())));
                samples.drain(..SOUND_RATE as usize / SOUND_STEPS);
            }
        }
        Self { is_damaged: false, ..profile }
    }

    fn push(&mut self, powers: &[f32]) {
        let bin = |hertz: f32| (hertz * SOUND_WINDOW as f32 / SOUND_RATE as f32) as usize;
        let power = |from: f32, to: f32| powers[bin(from)..bin(to)].iter().sum::<f32>();
        let [low, high] = SOUND_HERTZ;
        let edge = |band: usize| low * (high / low).powf(band as f32 / SOUND_BANDS as f32);
        if self.levels.len().is_multiple_of(SOUND_STEPS) {
            self.spectra.push([0.0; KILOHERTZ]);
        }
        self.levels.push(std::array::from_fn(|band| decibels(power(edge(band), edge(band + 1)))));
        for (kilohertz, sum) in self.spectra.last_mut().into_iter().flatten().enumerate() {
            *sum +=
                power(1e3 * kilohertz as f32, 1e3 * (kilohertz + 1) as f32) / SOUND_STEPS as f32;
        }
    }

    /// The levels of the second from `step` on, with what is too quiet to matter levelled off.
    fn second(&self, step: isize) -> Option<Vec<f32>> {
        let levels =
            self.levels.get(usize::try_from(step).ok()?..)?.get(..SOUND_STEPS)?.as_flattened();
        let floor = levels.iter().copied().fold(SILENCE_DB, f32::max) - AUDIBLE_RANGE_DB[1];
        Some(levels.iter().map(|level| level.max(floor) - floor).collect())
    }

    /// The whole seconds in which something can be heard.
    pub(super) fn audible_seconds(&self) -> impl Iterator<Item = usize> {
        let loudness = |second: usize| decibels(self.spectra[second].iter().sum());
        let seconds = 0..self.levels.len() / SOUND_STEPS;
        let least = SILENCE_DB
            .max(seconds.clone().map(loudness).fold(f32::MIN, f32::max) - AUDIBLE_RANGE_DB[0]);
        seconds.filter(move |&second| loudness(second) > least)
    }

    /// Each audible second with the step at which `other` should have it. Footage that only this
    /// `video` has is left out, but not sound that outlasts the picture.
    fn due_in(&self, video: usize, partner: Partner) -> Vec<(usize, isize)> {
        let last = self.picture_seconds - 0.5;
        let due = |second: usize| {
            let partner =
                |time: f64| Some(partner(video, time.min(last))? + (time - last).max(0.0));
            partner(second as f64 + 1.0)?;
            Some((second, (partner(second as f64)? * SOUND_STEPS as f64).round() as isize))
        };
        self.audible_seconds().filter_map(due).collect()
    }

    /// Whether `other` has the sound of all the `due` seconds. `None` if many are only much like it.
    fn is_in(&self, other: &Self, due: &[(usize, isize)]) -> Option<bool> {
        // The last second of a recode may be a little short.
        let last_step = other.levels.len() as isize - SOUND_STEPS as isize;
        let likeness = |&(second, step): &(usize, isize), skips_silence: bool| {
            let early = (step - last_step).clamp(0, MOST_LAG);
            let first = (second * SOUND_STEPS) as isize - early;
            let own = self.second(first).unwrap_or_default();
            let is_silent = |at: usize| {
                let levels = self.levels[first as usize + at / SOUND_BANDS];
                skips_silence && levels.iter().all(|&level| level < SILENCE_DB)
            };
            let against = |theirs: Vec<f32>| {
                let heard =
                    |(at, &level): (usize, &f32)| if is_silent(at) { theirs[at] } else { level };
                correlation(&Vec::from_iter(own.iter().enumerate().map(heard)), &theirs)
            };
            let others = (-MOST_LAG..=MOST_LAG).filter_map(|lag| other.second(step - early + lag));
            others.map(against).fold(0.0, f32::max)
        };
        let ([unlike, doubtful], share) = OTHER_SOUND;
        let mut likenesses = Vec::from_iter(due.iter().map(|second| likeness(second, false)));
        // Where a track that is otherwise the same has been silenced, it has nothing of its own.
        if 2 * likenesses.iter().filter(|&&it| it >= doubtful).count() >= due.len() {
            let unclear = likenesses.iter_mut().zip(due).filter(|(it, _)| **it < doubtful);
            unclear.for_each(|(it, second)| *it = likeness(second, true));
        }
        let below = |least: f32| likenesses.iter().filter(|&&likeness| likeness < least).count();
        let is_clear = below(unlike) > 0 || below(doubtful) as f32 <= share * due.len() as f32;
        is_clear.then(|| below(unlike) == 0)
    }

    /// Whether `other`, which has the same sound at the `due` seconds, has lost its high frequencies.
    fn has_more_treble(&self, other: &Self, due: &[(usize, isize)]) -> bool {
        let (loss, width, range) = TREBLE_LOSS;
        let shape = |spectrum: &[f32; KILOHERTZ]| {
            spectrum.map(|power| decibels(power) - decibels(spectrum.iter().sum()))
        };
        let has_more = |&&(second, step): &&(usize, isize)| {
            other.spectra.get(step.max(0) as usize / SOUND_STEPS).is_some_and(|theirs| {
                let both = shape(&self.spectra[second]).into_iter().zip(shape(theirs));
                both.filter(|&(our, their)| our > -range && our - their > loss).count() >= width
            })
        };
        // A cut leaves a click, which is all treble, so one second proves nothing.
        due.iter().filter(has_more).count() > (due.len() / 3).max(1)
    }
}

/// The advantages, and whether each file has sound that the other lacks.
pub(super) fn weigh(files: [&[SoundProfile]; 2], partner: Partner) -> (Vec<Advantage>, bool) {
    let (mut advantages, mut has_own) = (Vec::new(), [false; 2]);
    for (video, has_own) in has_own.iter_mut().enumerate() {
        let mut phrases = Vec::new();
        for track in files[video] {
            let due = track.due_in(video, partner);
            // A poor recode is only much like its source, and which way that shows is chance.
            let is_twin = |other: &&SoundProfile| {
                let back = || {
                    let theirs = other.due_in(1 - video, partner);
                    other.is_in(track, &theirs).filter(|_| theirs.len() >= due.len())
                };
                track.is_in(other, &due).or_else(back) == Some(true)
            };
            let twins: Vec<_> = files[1 - video].iter().filter(is_twin).collect();
            let exceeds = |of: &dyn Fn(&SoundProfile) -> bool| twins.iter().all(|twin| of(twin));
            let leads = |of: fn(&SoundTrack) -> u32| {
                exceeds(&|twin| greater([of(&track.track), of(&twin.track)]) == Some(0))
            };
            // A track that cannot be decoded here may hold anything.
            let is_unknown = track.is_damaged && track.levels.is_empty();
            if due.is_empty() && !is_unknown {
                continue;
            }
            *has_own |= twins.is_empty() || is_unknown;
            phrases.extend(match () {
                _ if files[1 - video].is_empty() => Some("has sound"),
                _ if twins.is_empty() || is_unknown => Some("has sound that the other lacks"),
                _ if exceeds(&|twin| track.has_more_treble(twin, &due)) => {
                    Some("has clearer sound")
                }
                _ if leads(|track| track.channels) => Some("has more channels of sound"),
                _ if leads(|track| track.is_lossless.into()) => Some("has lossless sound"),
                _ => None,
            });
        }
        phrases.dedup();
        advantages.extend(
            phrases.into_iter().map(|words| Advantage::of(video, DifferenceKind::Sound, words)),
        );
    }
    (advantages, has_own == [true; 2])
}

fn decibels(power: f32) -> f32 {
    10.0 * (power + 1e-14).log10()
}

/// Two voices or two winds share much of their mean spectrum, so most of it is taken away first.
/// What is left of it decides between steady sounds.
fn correlation(one: &[f32], other: &[f32]) -> f32 {
    let [one, other] = [one, other].map(|levels| {
        let mean =
            |values: &mut dyn Iterator<Item = &f32>| values.sum::<f32>() / SOUND_STEPS as f32;
        let bands: [f32; SOUND_BANDS] =
            std::array::from_fn(|band| mean(&mut levels.iter().skip(band).step_by(SOUND_BANDS)));
        let overall = bands.iter().sum::<f32>() / SOUND_BANDS as f32;
        let change = |(level, band): (&f32, &f32)| level - band + STEADY_WEIGHT * (band - overall);
        Vec::from_iter(levels.iter().zip(bands.iter().cycle()).map(change))
    });
    dot(&one, &other) / (dot(&one, &one) * dot(&other, &other) + f32::EPSILON).sqrt()
}
