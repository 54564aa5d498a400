//! New videos from old pictures: cropped, mirrored, retimed and perhaps distorted.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use anyhow::ensure;
use fastrand::Rng;
use rayon::prelude::*;
use vcd_extractors::{Error, Extractor, PICTURE_SIDE, Picture, Segment, TICKS_PER_SEGMENT};

use crate::engine::inputs;
use crate::fingerprint::{Recorder, SegmentRows, TRACKS};
use crate::model::geometry::aspect;

/// The most footage held in memory, shared evenly among the videos: 2.4 GB.
const MOST_SECONDS: usize = 4 * 3600;
/// The least share of each side that a crop keeps.
const LEAST_CROP: f64 = 0.6;
/// The slowest and the fastest speed.
const SPEEDS: [f64; 2] = [0.7, 1.4];
/// The shortest ripple, in pixels: a little longer than a part is wide.
const RIPPLE_PERIOD: f64 = 36.0;
/// A stranger's rows run up to so many ticks early or late, and slide by as many pixels.
const MOST_SWAY: f64 = 10.0;
/// Pixels are blended in steps of one part in this many.
const BLEND: u16 = 16;

/// How a new video relates to its source.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Likeness {
    /// Upside down, backwards, and rippled as in a distorting mirror, so that it is no copy.
    Distractor,
    /// A true copy, which is reversed half of the time.
    Relative,
    /// A distractor that is rippled into folds and whose rows sway, so that it is no copy of the others
    /// either.
    Stranger,
}

impl Likeness {
    /// A ripple stretches and squeezes the picture by up to this share.
    fn ripple_slope(self) -> f64 {
        match self {
            Self::Relative => 0.0,
            Self::Distractor => 0.7,
            Self::Stranger => 3.0,
        }
    }
}

/// The start of a video, held in memory at 164 kB a second.
pub(crate) struct SourceVideo {
    path: PathBuf,
    ticks: Vec<Picture>,
    size: [u32; 2],
}

/// Reads the videos at and below `paths`.
pub(crate) fn read_footage(
    paths: &[PathBuf],
    extractor: &Extractor,
) -> anyhow::Result<Vec<SourceVideo>> {
    let found = inputs::find(paths);
    if let Some(problem) = found.problems.into_iter().next() {
        return Err(problem.into());
    }
    let seconds = MOST_SECONDS / found.files.len().max(1) + 1;
    let read = found.files.par_iter().map(|file| SourceVideo::read(&file.path, extractor, seconds));
    let videos = read.filter(|read| !read.as_ref().is_err_and(|error| error.is_not_video()));
    let footage = videos.collect::<Result<Vec<_>, _>>()?;
    ensure!(paths.is_empty() || !footage.is_empty(), "found no video to grow references from");
    Ok(footage)
}

impl SourceVideo {
    fn read(path: &Path, extractor: &Extractor, seconds: usize) -> Result<Self, Error> {
        let segments = extractor.open(path, 1)?;
        let (size, mut ticks) = (segments.display_size().into(), Vec::new());
        for segment in segments.take(seconds) {
            ticks.extend(segment?.ticks);
        }
        Ok(Self { path: path.to_owned(), ticks, size })
    }

    pub(super) fn stem(&self) -> PathBuf {
        self.path.file_stem().unwrap_or_default().into()
    }

    /// The records of a new video of whole seconds, and its size. If it `is_cropped`, it is a
    /// cropped copy of what the same `rng` gives otherwise.
    pub(super) fn reshoot(
        &self,
        likeness: Likeness,
        is_cropped: bool,
        rng: &mut Rng,
    ) -> (Vec<SegmentRows>, [u32; 2]) {
        let distractor = likeness != Likeness::Relative;
        let (across, down) =
            (Axis::new(rng.bool(), likeness, rng), Axis::new(distractor, likeness, rng));
        let (reversed, speed) = (distractor || rng.bool(), any_speed(rng));
        let [lags, slides] =
            [(); 2].map(|()| if likeness == Likeness::Stranger { sway(rng) } else { [0; _] });
        let crop = is_cropped.then(|| [(); 2].map(|()| Axis::new(false, Likeness::Relative, rng)));
        let last = self.ticks.len() - 1;
        let tick = |at: usize| {
            let source = |row: usize| {
                let at = last.min(((at as f64 * speed) as usize).saturating_add_signed(lags[row]));
                &self.ticks[if reversed { last - at } else { at }]
            };
            let picture = warp(source, &across, &down, &slides);
            match &crop {
                Some([across, down]) => warp(|_| &picture, across, down, &[0; _]),
                None => picture,
            }
        };
        let seconds = ((last as f64 / speed) as usize / TICKS_PER_SEGMENT).max(1);
        let mut recorder = Recorder::from_video(TRACKS, aspect(self.size.into()));
        let record = |second: usize| {
            let ticks = second * TICKS_PER_SEGMENT..(second + 1) * TICKS_PER_SEGMENT;
            recorder.record(&Segment::from_ticks(ticks.map(tick).collect()))
        };
        ((0..seconds).map(record).collect(), self.size)
    }
}

fn any_speed(rng: &mut Rng) -> f64 {
    SPEEDS[0] + rng.f64() * (SPEEDS[1] - SPEEDS[0])
}

/// A wave down the rows of a picture.
fn sway(rng: &mut Rng) -> [isize; PICTURE_SIDE] {
    let (period, phase) = (RIPPLE_PERIOD * (1.0 + rng.f64()), rng.f64() * TAU);
    std::array::from_fn(|row| (MOST_SWAY * (TAU * row as f64 / period + phase).sin()) as isize)
}

/// For each new pixel along one side, the old pixel before it and the weight of the next.
struct Axis([(u8, u16); PICTURE_SIDE]);

impl Axis {
    fn new(mirrored: bool, likeness: Likeness, rng: &mut Rng) -> Self {
        let kept = LEAST_CROP + rng.f64() * (1.0 - LEAST_CROP);
        let start = rng.f64() * (1.0 - kept) * (PICTURE_SIDE - 1) as f64;
        let (period, phase) = (RIPPLE_PERIOD * (1.0 + rng.f64()), rng.f64() * TAU);
        let depth = likeness.ripple_slope() * period / TAU;
        Self(std::array::from_fn(|at| {
            let at = if mirrored { PICTURE_SIDE - 1 - at } else { at };
            let rippled = at as f64 + depth * (TAU * at as f64 / period + phase).sin();
            let place = (start + kept * rippled).clamp(0.0, (PICTURE_SIDE - 1) as f64);
            let before = (place as usize).min(PICTURE_SIDE - 2);
            (before as u8, ((place - before as f64) * f64::from(BLEND)) as u16)
        }))
    }
}

/// Each row of the new picture has its own `source`, and `slides` to the left, round the edge.
fn warp<'p>(
    source: impl Fn(usize) -> &'p Picture,
    across: &Axis,
    down: &Axis,
    slides: &[isize; PICTURE_SIDE],
) -> Picture {
    let mut pixels = Box::new([0; PICTURE_SIDE * PICTURE_SIDE]);
    // Longer than a row, so that any byte is an index without a check.
    let mut blended = [0; 257];
    for (row, (out, &(y, weight))) in pixels.chunks_exact_mut(PICTURE_SIDE).zip(&down.0).enumerate()
    {
        let rows = source(row).pixels().as_chunks::<PICTURE_SIDE>().0;
        let (upper, lower) = (&rows[usize::from(y)], &rows[usize::from(y) + 1]);
        for ((blended, &upper), &lower) in blended.iter_mut().zip(upper).zip(lower) {
            *blended = u16::from(upper) * (BLEND - weight) + u16::from(lower) * weight;
        }
        for (pixel, &(x, weight)) in out.iter_mut().zip(&across.0) {
            let (left, right) = (blended[usize::from(x)], blended[usize::from(x) + 1]);
            let sum = left * (BLEND - weight) + right * weight;
            *pixel = ((sum + BLEND * BLEND / 2) / (BLEND * BLEND)) as u8;
        }
        out.rotate_left(slides[row].rem_euclid(PICTURE_SIDE as isize) as usize);
    }
    Picture::from_pixels(pixels)
}
