//! The parts track: small squares of single ticks, around [keypoints](super::keypoints).
//!
//! A part is found again wherever a crop or an inset has put it, whatever covers the rest of the
//! picture, and whatever has been done to the clock.

use super::definition::{Definition, RowMaker};
use super::keypoints::{SpottedPicture, VALUES};
use super::plane::Plane;
use super::track::Track;
use crate::model::Region;
use crate::model::geometry::{Point, length};

pub(crate) static PARTS: Definition = Definition {
    track: Track::fixed("parts", 1, PER_SEGMENT * Part::BYTES),
    from_video: start,
    from_miniatures: Some(start),
    sample_checksum: 0xb37b_bdbd_2888_bdfe,
};

/// As many as keep the picture's tracks under 7 MB an hour.
pub(crate) const PER_SEGMENT: usize = 18;
/// The ticks from which they are taken in turn.
const TICKS: [usize; 3] = [5, 1, 8];
/// A reference's squares lie inside its frame but for a pixel.
const INSIDE: f32 = 0.8;
/// Keypoints closer than this share of the frame are one spot, which is stored again only if there
/// is no other.
const SAME_SPOT: f64 = 0.05;
/// A value is stored in four bits, in steps of this size.
const STEP: f32 = 0.4;
const DARK: u8 = 0x10;
const PRESENT: u8 = 0x20;

/// A keypoint's description, two values to a byte.
pub(crate) type Packed = [u8; VALUES / 2];

#[derive(Clone, Copy)]
pub(crate) struct Part {
    pub(crate) values: Packed,
    /// In shares of the frame's width and height.
    pub(crate) place: Point,
    /// Within its segment.
    pub(crate) tick: usize,
    pub(crate) is_dark: bool,
}

impl Part {
    pub(crate) const BYTES: usize = VALUES / 2 + 3;

    fn to_bytes(self) -> Vec<u8> {
        let [x, y] = self.place.map(|share| (share * 256.0) as u8);
        let flags = self.tick as u8 | PRESENT | if self.is_dark { DARK } else { 0 };
        [&self.values[..], &[x, y, flags]].concat()
    }

    /// `None` for an empty slot, as a blank picture leaves.
    pub(crate) fn from_bytes(bytes: &[u8; Self::BYTES]) -> Option<Self> {
        let [values @ .., x, y, flags] = *bytes;
        (flags & PRESENT != 0).then(|| Self {
            values,
            place: [x, y].map(|byte| (f64::from(byte) + 0.5) / 256.0),
            tick: usize::from(flags & 0x0f),
            is_dark: flags & DARK != 0,
        })
    }
}

/// Byte `n` holds value `n` in its upper half and value `n + 16` in its lower. Zero lies between
/// 7 and 8.
pub(crate) fn pack(values: &[f32; VALUES]) -> Packed {
    let half = |n: usize| (values[n] / STEP + 8.0).clamp(0.0, 15.0) as u8;
    std::array::from_fn(|n| half(n) << 4 | half(n + VALUES / 2))
}

/// Whether each value is above zero.
pub(crate) fn signs(packed: &Packed) -> impl Iterator<Item = bool> {
    [0x80, 0x08].into_iter().flat_map(|sign| packed.iter().map(move |byte| byte & sign != 0))
}

/// The sum of the differences between the values, in their steps.
#[inline(never)]
pub(crate) fn distance(a: &Packed, b: &Packed) -> u32 {
    // In bytes and whole words throughout, so that it is vectorised on every processor.
    let mut differences = [0; VALUES / 2];
    for n in 0..VALUES / 2 {
        differences[n] = (a[n] >> 4).abs_diff(b[n] >> 4) + (a[n] & 15).abs_diff(b[n] & 15);
    }
    let words = u128::from_le_bytes(differences);
    let eights = words as u64 + (words >> 64) as u64;
    let fours = eights as u32 + (eights >> 32) as u32;
    let twos = (fours & 0xffff) + (fours >> 16);
    (twos & 0xff) + (twos >> 8)
}

fn start(aspect: f64) -> RowMaker {
    let size = SpottedPicture::size_for(aspect, 1.0);
    Box::new(move |pictures| {
        let mut row: Vec<u8> = choose(&pictures.halves, size).flat_map(Part::to_bytes).collect();
        row.resize(PER_SEGMENT * Part::BYTES, 0);
        row
    })
}

/// The strongest keypoints of each tick in turn, those at a new spot first.
fn choose(halves: &[Plane], size: [usize; 2]) -> impl Iterator<Item = Part> {
    let mut found = Vec::new();
    for tick in TICKS.map(|tick| tick.min(halves.len() - 1)) {
        let picture = SpottedPicture::new(&halves[tick].halved(), Region::WHOLE, size, INSIDE);
        let part = |keypoint| Part {
            values: pack(&picture.describe(keypoint)),
            place: picture.place(keypoint),
            tick,
            is_dark: keypoint.is_dark(),
        };
        found.push(picture.keypoints.iter().take(PER_SEGMENT + 6).map(part).collect::<Vec<_>>());
    }
    let mut chosen: Vec<Part> = Vec::new();
    for turn in 0..PER_SEGMENT {
        let parts = &mut found[turn % TICKS.len()];
        let is_new = |part: &Part| {
            let [x, y] = part.place;
            chosen.iter().all(|it| length([it.place[0] - x, it.place[1] - y]) > SAME_SPOT)
        };
        if !parts.is_empty() {
            chosen.push(parts.remove(parts.iter().position(is_new).unwrap_or(0)));
        }
    }
    chosen.into_iter()
}
