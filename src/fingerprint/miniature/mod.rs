//! The miniatures track, against which every candidate is verified. Each row is a segment as a tiny
//! compressed video: 32x32 grey cells, ten pictures a second.
//!
//! The cosine transform across space and time is quantised with the finest step that fits the
//! budget, so dim or quiet footage keeps its faint detail and busy footage its large shapes.
//! `docs/fingerprints.md` gives the layout.

mod cosine;

use std::sync::LazyLock;

use vcd_extractors::{Segment, TICKS_PER_SEGMENT};

pub(crate) use self::cosine::SIDE;
use super::bits::{AdaptiveCode, BitCounter, BitReader, BitSink, BitWriter};
use super::definition::{Definition, RowMaker};
use super::plane::Plane;
use super::track::Track;

pub(crate) static MINIATURES: Definition = Definition {
    track: Track::varying("miniatures", 1),
    from_video: start,
    from_miniatures: None,
    sample_checksum: 0x888e_781f_d749_cf0b,
};

const CELLS: usize = SIDE * SIDE;
/// With descriptors, cues and bookkeeping, this keeps an hour of index under 6 MB.
const BUDGET_BYTES: usize = 1180;
const HEADER_BYTES: usize = 2;
/// The finest step. Its error, under half a grey level, is below any codec's noise.
const FINEST_STEP: f32 = 1.5;
const STEPS_PER_DOUBLING: u8 = 6;
/// At this step even white noise at full contrast fits the budget.
const COARSEST_LEVEL: u8 = 63;
/// Rounding up only from 0.62 drops lone small coefficients, which cost more than they give.
const ROUNDING: f32 = 0.38;
/// Less than the twelfth of even rounding, as most coefficients are far below a step.
const NOISE_PER_SQUARED_STEP: f32 = 0.03;
const COUNT_BITS: u32 = 11;

/// The cells of a spectrum from low frequencies to high.
static SCAN_ORDER: LazyLock<Vec<usize>> = LazyLock::new(|| {
    let mut cells: Vec<usize> = (0..CELLS).collect();
    cells.sort_by_key(|cell| (cell % SIDE).pow(2) + (cell / SIDE).pow(2));
    cells
});

fn start(_aspect: f64) -> RowMaker {
    Box::new(|pictures| encode(&pictures.halves.iter().map(Plane::halved).collect::<Vec<_>>()))
}

/// Compresses one to ten pictures of [`SIDE`] cells each way.
pub(crate) fn encode(ticks: &[Plane]) -> Vec<u8> {
    let in_scan_order = |plane: &Plane| SCAN_ORDER.iter().map(|&c| plane.values()[c]).collect();
    let spectra: Vec<Vec<f32>> = cosine::forward(ticks).iter().map(in_scan_order).collect();
    // A short last segment still needs one whole picture.
    let budget = BUDGET_BYTES * ticks.len().max(TICKS_PER_SEGMENT / 2) / TICKS_PER_SEGMENT;
    let levels: Vec<u8> = (0..COARSEST_LEVEL).collect();
    let level = levels.partition_point(|&level| {
        let mut counter = BitCounter::default();
        write_spectra(&spectra, step(level), &mut counter);
        HEADER_BYTES + counter.bytes() > budget
    }) as u8;
    let mut writer = BitWriter::after(&[ticks.len() as u8, level]);
    write_spectra(&spectra, step(level), &mut writer);
    writer.finish()
}

/// The pictures that [`encode`] was given and about the variance of their error, or `None` if
/// `bytes` is malformed.
pub(crate) fn decode(bytes: &[u8]) -> Option<(Vec<Plane>, f32)> {
    let (&[ticks, level], body) = bytes.split_first_chunk::<HEADER_BYTES>()?;
    if !(1..=TICKS_PER_SEGMENT).contains(&usize::from(ticks)) || level > COARSEST_LEVEL {
        return None;
    }
    let mut reader = BitReader::new(body);
    let spectra: Option<Vec<Plane>> =
        (0..ticks).map(|_| read_spectrum(&mut reader, step(level))).collect();
    Some((cosine::inverse(&spectra?), NOISE_PER_SQUARED_STEP * step(level).powi(2)))
}

/// A miniature as grey pictures, one for each tick, or `None` if it is malformed.
pub(crate) fn decode_grey(bytes: &[u8]) -> Option<Vec<[u8; CELLS]>> {
    let grey = |plane: &Plane| std::array::from_fn(|cell| plane.values()[cell].round() as u8);
    Some(decode(bytes)?.0.iter().map(grey).collect())
}

/// The segment as nearly as its miniature shows it, or `None` if that is malformed.
pub(crate) fn segment(bytes: &[u8]) -> Option<Segment> {
    Some(Segment::from_ticks(decode(bytes)?.0.iter().map(Plane::enlarged).collect()))
}

fn step(level: u8) -> f32 {
    let within = 1.0 + f32::from(level % STEPS_PER_DOUBLING) / f32::from(STEPS_PER_DOUBLING);
    FINEST_STEP * within * (1u32 << (level / STEPS_PER_DOUBLING)) as f32
}

fn write_spectra(spectra: &[Vec<f32>], step: f32, sink: &mut impl BitSink) {
    let per_step = 1.0 / step;
    for spectrum in spectra {
        let quantise = |value: &f32| (value.abs() * per_step + ROUNDING) as i32;
        let sizes: Vec<i32> = spectrum.iter().map(quantise).collect();
        sink.put(sizes.iter().filter(|&&size| size > 0).count() as u32, COUNT_BITS);
        let (mut gap_code, mut size_code) = (AdaptiveCode::default(), AdaptiveCode::default());
        let mut next = 0;
        for (position, &size) in sizes.iter().enumerate().filter(|(_, size)| **size > 0) {
            gap_code.write((position - next) as u32, sink);
            size_code.write(size as u32 - 1, sink);
            sink.put(u32::from(spectrum[position] < 0.0), 1);
            next = position + 1;
        }
    }
}

fn read_spectrum(reader: &mut BitReader, step: f32) -> Option<Plane> {
    let order = SCAN_ORDER.as_slice();
    let mut spectrum = Plane::zeros(SIDE);
    let (mut gap_code, mut size_code) = (AdaptiveCode::default(), AdaptiveCode::default());
    let mut next = 0;
    for _ in 0..reader.take(COUNT_BITS)? {
        let position = next + gap_code.read(reader)? as usize;
        let size = (size_code.read(reader)? + 1) as f32 * step;
        let sign = 1.0 - 2.0 * reader.take(1)? as f32;
        spectrum.values_mut()[*order.get(position)?] = sign * size;
        next = position + 1;
    }
    Some(spectrum)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn drifting_waves(ticks: usize, contrast: f32) -> Vec<Plane> {
        let wave = |x: usize, y: usize, tick: usize| {
            (0.5 * x as f32 + 0.3 * tick as f32).sin() * (0.4 * y as f32).cos()
        };
        (0..ticks).map(|t| Plane::from_fn(SIDE, |x, y| contrast * (1.0 + wave(x, y, t)))).collect()
    }

    #[test]
    fn smooth_footage_of_any_length_comes_back_within_half_a_grey_level() {
        for ticks in 1..=TICKS_PER_SEGMENT {
            let original = drifting_waves(ticks, 60.0);
            let decoded = decode(&encode(&original)).unwrap().0;
            assert_eq!(decoded.len(), ticks);
            for (original, decoded) in original.iter().zip(&decoded) {
                assert!(original.mean_absolute_difference(decoded) < 0.5);
            }
        }
    }

    #[test]
    fn white_noise_at_full_contrast_fits_the_budget() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut noise = |_| Plane::from_fn(SIDE, |_, _| if random.bool() { 255.0 } else { 0.0 });
        let ticks: Vec<Plane> = (0..TICKS_PER_SEGMENT).map(&mut noise).collect();
        assert!(encode(&ticks).len() <= BUDGET_BYTES);
    }

    #[test]
    fn a_cut_off_miniature_is_refused_and_a_scrambled_one_stays_finite() {
        let bytes = encode(&drifting_waves(TICKS_PER_SEGMENT, 60.0));
        assert!((0..bytes.len()).all(|length| decode(&bytes[..length]).is_none()));
        let mut random = fastrand::Rng::with_seed(2);
        for _ in 0..300 {
            let mut scrambled = bytes.clone();
            scrambled[random.usize(..bytes.len())] = random.u8(..);
            let planes = decode(&scrambled).unwrap_or_default().0;
            assert!(planes.iter().flat_map(Plane::values).all(|value| value.is_finite()));
        }
    }
}
