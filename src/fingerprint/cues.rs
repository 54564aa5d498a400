//! The cues track: cheap signs by which a copy is found when it is cropped, framed or turned.
//!
//! *Activity* is how much the picture changes at each tick, which hardly depends on geometry.
//! The *gist* is the coarse shape of the picture's *core*, the middle that every centred crop keeps.

use vcd_extractors::{PICTURE_SIDE, Picture, TICKS_PER_SEGMENT};

use super::definition::{Definition, RowMaker};
use super::insets;
use super::plane::Plane;
use super::track::Track;
use crate::model::Region;

pub(crate) static CUES: Definition = Definition {
    track: Track::fixed("cues", 1, Cues::BYTES),
    from_video: start,
    from_miniatures: Some(start),
    sample_checksum: 0xb12c_4e0f_1fe4_5b9a,
};

/// Activity compares pictures this many ticks apart, so that 5 frames a second still show motion.
pub(crate) const ACTIVITY_LAG: usize = 2;
/// Cells each way of the pictures that activity compares: few enough to average noise away.
pub(crate) const ACTIVITY_SIDE: usize = 16;
pub(crate) const ACTIVITY_PER_DOUBLING: f32 = 22.0;
/// A mean change in grey levels that a codec alone can cause.
const ACTIVITY_FLOOR: f32 = 0.08;

pub(crate) const GIST_BYTES: usize = 24;
const GIST_SIDE: usize = 4;
/// As wide as a 9:16 cut of a 16:9 picture, and as high as a zoom to half the size.
pub(crate) const CORE: Region = Region { left: 0.342, top: 0.25, width: 0.316, height: 0.5 };

/// In pixels of a picture: under a quarter of the frame each way.
const SMALLEST_INSET: usize = 28;
/// An inset counts from this coverage on. It then stays for as long as it is found at all.
const SURE_INSET_COVERAGE: f32 = 0.55;

/// One segment's cues.
pub(crate) struct Cues {
    /// Of the whole frame, for each tick.
    pub(crate) activity: [u8; TICKS_PER_SEGMENT],
    /// Of the inset if there is one, else of the core.
    pub(crate) inner_activity: [u8; TICKS_PER_SEGMENT],
    /// Of the core of `picture`.
    pub(crate) gist: [u8; GIST_BYTES],
    /// The inset, or the whole frame: left, top, width and height in pixels of a picture.
    pub(crate) picture: [u8; 4],
}

impl Cues {
    pub(crate) const BYTES: usize = 2 * TICKS_PER_SEGMENT + GIST_BYTES + 4;

    pub(crate) fn to_bytes(&self) -> [u8; Self::BYTES] {
        let bytes = [&self.activity[..], &self.inner_activity, &self.gist, &self.picture].concat();
        std::array::from_fn(|at| bytes[at])
    }

    pub(crate) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Self {
        use std::array::from_fn;
        Self {
            activity: from_fn(|at| bytes[at]),
            inner_activity: from_fn(|at| bytes[TICKS_PER_SEGMENT + at]),
            gist: from_fn(|at| bytes[2 * TICKS_PER_SEGMENT + at]),
            picture: from_fn(|at| bytes[2 * TICKS_PER_SEGMENT + GIST_BYTES + at]),
        }
    }
}

/// The region that [`Cues::picture`] stands for.
pub(crate) fn picture_region(pixels: [u8; 4]) -> Region {
    let [left, top, width, height] = pixels.map(|pixels| f64::from(pixels) / PICTURE_SIDE as f64);
    Region { left, top, width, height }
}

fn start(_aspect: f64) -> RowMaker {
    let mut recorder = CueRecorder::default();
    Box::new(move |pictures| {
        recorder.record(&pictures.segment.ticks, &pictures.halves).to_bytes().to_vec()
    })
}

/// Works out the cues of one video's segments, in order.
#[derive(Default)]
struct CueRecorder {
    /// The last ticks of the segment before.
    earlier: Vec<Plane>,
    inset: Option<Region>,
}

impl CueRecorder {
    /// `planes` holds the same pictures as `ticks`, at any size.
    fn record(&mut self, ticks: &[Picture], planes: &[Plane]) -> Cues {
        self.follow_inset(ticks);
        if self.earlier.is_empty() {
            self.earlier = vec![planes[0].clone(); ACTIVITY_LAG];
        }
        let recent: Vec<&Plane> = self.earlier.iter().chain(planes).collect();
        let activity_in = |region: Region| {
            let small: Vec<Plane> =
                recent.iter().map(|plane| plane.resampled(region, ACTIVITY_SIDE)).collect();
            std::array::from_fn(|tick| {
                let tick = tick.min(planes.len() - 1);
                activity(&small[tick], &small[tick + ACTIVITY_LAG])
            })
        };
        let picture = self.inset.unwrap_or(Region::WHOLE);
        let cues = Cues {
            activity: activity_in(Region::WHOLE),
            inner_activity: activity_in(self.inset.unwrap_or(CORE)),
            gist: gist(&gist_cells(&Plane::mean(planes), picture.part(CORE))),
            picture: [picture.left, picture.top, picture.width, picture.height]
                .map(|share| (share * PICTURE_SIDE as f64).round() as u8),
        };
        self.earlier = recent[planes.len()..].iter().map(|&plane| plane.clone()).collect();
        cues
    }

    fn follow_inset(&mut self, ticks: &[Picture]) {
        let found = insets::find(ticks, 3, SMALLEST_INSET);
        let lasting = self.inset.filter(|&region| found.iter().any(|inset| inset.is_at(region)));
        let sure = found
            .first()
            .filter(|inset| inset.coverage >= SURE_INSET_COVERAGE && inset.inner_sides >= 2);
        self.inset = lasting.or(sure.map(|inset| inset.region));
    }
}

/// How much two pictures differ, on a logarithmic scale that turns a change of contrast into an
/// offset.
pub(crate) fn activity(before: &Plane, after: &Plane) -> u8 {
    let ratio = 1.0 + before.mean_absolute_difference(after) / ACTIVITY_FLOOR;
    (f64::from(ratio).log2() * f64::from(ACTIVITY_PER_DOUBLING)).round() as u8
}

/// The cells of `region` from which its gist is taken.
pub(crate) fn gist_cells(plane: &Plane, region: Region) -> Plane {
    plane.resampled(region, GIST_SIDE)
}

/// The steps between neighbouring cells, scaled so that brightness and contrast do not matter.
pub(crate) fn gist(cells: &Plane) -> [u8; GIST_BYTES] {
    let steps: [f32; GIST_BYTES] = std::array::from_fn(|at| {
        let (line, place) = (at / 2 % GIST_SIDE, at / 2 / GIST_SIDE);
        let step = match at % 2 {
            0 => cells.at(place + 1, line) - cells.at(place, line),
            _ => cells.at(line, place + 1) - cells.at(line, place),
        };
        // The root keeps one strong edge from drowning the rest.
        step / (step.abs() + 1.0).sqrt()
    });
    normalised(&steps, 0.2)
}

/// Whether a gist shows anything; that of a blank picture matches every other blank one.
pub(crate) fn has_shape(gist: &[u8; GIST_BYTES]) -> bool {
    gist.iter().any(|&byte| byte.abs_diff(128) > 40)
}

/// `values` as bytes around 128, at a fixed mean size unless theirs is below `floor`.
pub(crate) fn normalised<const N: usize>(values: &[f32; N], floor: f32) -> [u8; N] {
    const MEAN_SIZE: f32 = 36.0;
    let size = values.iter().map(|value| value.abs()).sum::<f32>() / N as f32;
    let scale = MEAN_SIZE / size.max(floor);
    values.map(|value| (128.5 + value * scale) as u8)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn activity_is_zero_when_nothing_changes_and_rises_evenly_with_each_doubling() {
        let flat = |grey: f32| Plane::from_fn(ACTIVITY_SIDE, |_, _| grey);
        let of = |change: f32| activity(&flat(0.0), &flat(change));
        assert_eq!([of(0.0), of(ACTIVITY_FLOOR), of(3.0 * ACTIVITY_FLOOR)], [0, 22, 44]);
    }

    #[test]
    fn the_gist_ignores_brightness_and_contrast() {
        let scene = |x: usize, y: usize| ((x * 7 + y * y * 5) % 11) as f32 * 20.0;
        let bright = gist(&Plane::from_fn(GIST_SIDE, scene));
        let dim = gist(&Plane::from_fn(GIST_SIDE, |x, y| 10.0 + 0.4 * scene(x, y)));
        assert!(bright.iter().zip(dim).all(|(a, b)| a.abs_diff(b) <= 2));
        assert!(bright.iter().any(|&byte| byte.abs_diff(128) > 30));
    }
}
