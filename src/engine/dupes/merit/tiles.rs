//! Cuts matching tiles from two frames, and gives the spectrum of each.
//!
//! Scaling one frame to the other's size would blur it. Instead the same waves are laid over each
//! tile at its own resolution, so that a coefficient means the same detail in both.

use std::f64::consts::PI;
use std::ops::Range;

use image::{GrayImage, RgbImage};
use vcd_extractors::{CodedFrame, vectorised};

use super::tuning::{BAND_EDGES, NEGLIGIBLE_ENERGY, ROUNDING_ENERGY, TILE_SIDE};
use crate::engine::dupes::compare::Registration;
use crate::fingerprint::plane::add_scaled;
use crate::model::Region;
use crate::model::geometry::{Point, corners};

pub(super) const BANDS: usize = BAND_EDGES.len() - 1;

/// One place at one instant, in both videos.
pub(super) struct Tile {
    /// The number of its place in the frame.
    pub(super) place: usize,
    /// Each video's energy in each band, in squared grey levels.
    pub(super) energies: [[f64; BANDS]; 2],
    /// The sum of the products of their coefficients.
    pub(super) products: [f64; BANDS],
    /// Each video's mean grey level.
    pub(super) greys: [f32; 2],
    /// Each video's mean colour, as blue and red less its grey level.
    pub(super) colours: [[f32; 2]; 2],
    pub(super) pixels: [f64; 2],
    /// How far the second video trails the first since an earlier instant: about from -1 to 1, and
    /// 0 if there is no such instant.
    pub(super) lag: f64,
}

impl Tile {
    pub(super) fn new(
        place: usize,
        now: [&TileSpectrum; 2],
        before: Option<[&TileSpectrum; 2]>,
    ) -> Self {
        Self {
            place,
            energies: now.map(|it| it.products(it)),
            products: now[0].products(now[1]),
            greys: now.map(|it| it.grey),
            colours: now.map(|it| it.colour),
            pixels: now.map(|it| it.pixels),
            lag: before.map_or(0.0, |before| lag(before, now)),
        }
    }

    /// How much coarse detail both videos have here.
    pub(super) fn texture(&self) -> f64 {
        let [one, other] = self.energies.map(|bands| bands[0] + bands[1]);
        (one * other).powf(0.25) + ROUNDING_ENERGY
    }
}

/// Whether the second video is more like the first one's past than the first is like the second's.
/// Any blur, gain or independent noise adds the same to both likenesses.
fn lag(before: [&TileSpectrum; 2], now: [&TileSpectrum; 2]) -> f64 {
    let all = [before[0], before[1], now[0], now[1]];
    let trailing = band_sums(all, |[a0, b0, a1, b1]| a0 * b1 - b0 * a1);
    let errors = band_sums(all, |[a0, b0, a1, b1]| (b0 - a0 + b1 - a1).powi(2));
    let changes = band_sums(all, |[a0, b0, a1, b1]| ((a1 - a0 + b1 - b0) / 2.0).powi(2));
    let share = |band: usize| {
        let [error, change] = [errors[band], changes[band]].map(|it| it + NEGLIGIBLE_ENERGY);
        trailing[band] / (error * change).sqrt()
    };
    (1..BANDS).map(share).sum::<f64>() / (BANDS - 1) as f64
}

/// Where the tiles lie in the two frames.
pub(super) struct TileGrid {
    /// Each tile's opposite corners in each frame.
    places: Vec<[[Point; 2]; 2]>,
    is_sideways: bool,
}

impl TileGrid {
    /// At most `most` tiles. `sizes` are the videos' own.
    pub(super) fn new(sizes: [[u32; 2]; 2], most: usize, registration: &Registration) -> Self {
        let (geometry, shared) = (registration.geometry(), registration.shared_box());
        let sizes = sizes.map(|size| size.map(f64::from));
        let there = |point: Point, way: usize| geometry.map(point)[way] * sizes[1][way];
        // How many pixels of the second frame the first's width and height come to.
        let spans = [[[0.25, 0.5], [0.75, 0.5]], [[0.5, 0.25], [0.5, 0.75]]]
            .map(|[from, to]| [0, 1].map(|way| 2.0 * (there(to, way) - there(from, way)).abs()));
        let size = [0, 1]
            .map(|way| TILE_SIDE as f64 / sizes[0][way].min(spans[way][0].max(spans[way][1])));
        let room = (shared.width / size[0]).floor() * (shared.height / size[1]).floor();
        let thinning = (most as f64 / room).min(1.0).sqrt();
        let starts = |start: f64, length: f64, size: f64| {
            let fitting = (length / size).floor();
            let count = (thinning * fitting).floor().max(fitting.min(1.0));
            (0..count as usize).map(move |n| start + (n as f64 + 0.5) * length / count - size / 2.0)
        };
        let mut places = Vec::new();
        for top in starts(shared.top, shared.height, size[1]) {
            for left in starts(shared.left, shared.width, size[0]) {
                let here = corners(Region { left, top, width: size[0], height: size[1] });
                let both = [here, here.map(|corner| geometry.map(corner))];
                let is_overlaid = registration
                    .overlay
                    .is_some_and(|(owner, overlay)| touches(both[owner], overlay));
                if !is_overlaid && both[1].iter().all(|&corner| Region::WHOLE.contains(corner)) {
                    places.push(both.map(|corners| [corners[0], corners[2]]));
                }
            }
        }
        Self { places, is_sideways: spans[0][1] > spans[0][0] }
    }

    /// The tiles of one frame of a video, by their places.
    pub(super) fn cut(&self, video: usize, frame: &CodedFrame) -> Vec<TileSpectrum> {
        let (greys, is_sideways) = (frame.greys(), video == 1 && self.is_sideways);
        let spectrum = |place: &[[Point; 2]; 2]| TileSpectrum {
            colour: colour(&frame.colours, place[video]),
            ..TileSpectrum::of(&frame.luma, &greys, place[video], is_sideways)
        };
        self.places.iter().map(spectrum).collect()
    }
}

/// The mean colour between two opposite corners, as blue and red less the grey level.
fn colour(picture: &RgbImage, [from, to]: [Point; 2]) -> [f32; 2] {
    const POINTS: usize = 4;
    let size = [picture.width(), picture.height()];
    let along = |way: usize, n: usize| {
        let share = from[way] + (to[way] - from[way]) * (n as f64 + 0.5) / POINTS as f64;
        ((share * f64::from(size[way])) as u32).min(size[way] - 1)
    };
    let points =
        (0..POINTS * POINTS).map(|n| picture[(along(0, n % POINTS), along(1, n / POINTS))]);
    let [red, green, blue] = [0, 1, 2].map(|part| {
        points.clone().map(|rgb| f32::from(rgb[part])).sum::<f32>() / (POINTS * POINTS) as f32
    });
    let grey = 0.299 * red + 0.587 * green + 0.114 * blue;
    [blue - grey, red - grey]
}

fn touches([one, _, other, _]: [Point; 4], region: Region) -> bool {
    let crosses = |way: usize, start: f64, length: f64| {
        one[way].max(other[way]) > start && one[way].min(other[way]) < start + length
    };
    crosses(0, region.left, region.width) && crosses(1, region.top, region.height)
}

pub(super) struct TileSpectrum {
    /// By the half waves down, then across.
    coefficients: [[f32; TILE_SIDE]; TILE_SIDE],
    grey: f32,
    colour: [f32; 2],
    pixels: f64,
}

impl TileSpectrum {
    /// Of the box between two opposite corners, with no colour. The corners may come in any order,
    /// which mirrors it. `greys` says what each level of `frame` stands for.
    fn of(
        frame: &GrayImage,
        greys: &[f32; 256],
        [from, to]: [Point; 2],
        is_sideways: bool,
    ) -> Self {
        let (columns, across) = waves([from[0], to[0]], frame.width());
        let (rows, down) = waves([from[1], to[1]], frame.height());
        let lines = frame.chunks_exact(frame.width() as usize).skip(rows.start).take(rows.len());
        let lines = lines.map(|line| line.get(columns.clone()).unwrap_or_default());
        let pixels = (columns.len() * rows.len()).max(1) as f32;
        let levels: u32 = lines.clone().flatten().map(|&level| u32::from(level)).sum();
        let (below, share) = (levels as f32 / pixels, (levels as f32 / pixels).fract());
        let grey = (1.0 - share) * greys[below as usize] + share * greys[below.ceil() as usize];
        let mut coefficients = [[0.0; TILE_SIDE]; TILE_SIDE];
        vectorised(
            #[inline(always)]
            || {
                for (line, down) in lines.zip(&down) {
                    let mut row = [0.0; TILE_SIDE];
                    for (&level, across) in line.iter().zip(&across) {
                        add_scaled(&mut row, across, greys[usize::from(level)] - grey);
                    }
                    let (outer, inner) = if is_sideways { (&row, down) } else { (down, &row) };
                    for (sums, &weight) in coefficients.iter_mut().zip(outer) {
                        add_scaled(sums, inner, weight);
                    }
                }
            },
        );
        Self { coefficients, grey, colour: [0.0; 2], pixels: pixels.into() }
    }

    fn products(&self, other: &Self) -> [f64; BANDS] {
        band_sums([self, other], |[own, other]| own * other)
    }
}

/// Adds up a term for each coefficient, by bands. A wave's band is that of its finer direction.
fn band_sums<const N: usize>(
    spectra: [&TileSpectrum; N],
    term: impl Fn([f32; N]) -> f32,
) -> [f64; BANDS] {
    // Each column's sum over the rows so far. The waves below an edge are a square of those.
    let (mut columns, mut next_row) = ([0.0; TILE_SIDE], 0);
    let below = BAND_EDGES.map(|edge| {
        for row in std::mem::replace(&mut next_row, edge)..edge {
            for (column, sum) in columns.iter_mut().enumerate() {
                *sum += f64::from(term(spectra.map(|it| it.coefficients[row][column])));
            }
        }
        columns[..edge].iter().sum::<f64>()
    });
    std::array::from_fn(|band| below[band + 1] - below[band])
}

/// The pixels between two edges, and the value at each of every cosine under a sine window.
fn waves(edges: [f64; 2], pixels: u32) -> (Range<usize>, Vec<[f32; TILE_SIDE]>) {
    let [from, to] = edges.map(|share| share * f64::from(pixels));
    let inside =
        from.min(to).round() as usize..(from.max(to).round() as usize).min(pixels as usize);
    let wave = |pixel: usize| {
        let (sine, cosine) = (PI * (pixel as f64 + 0.5 - from) / (to - from)).sin_cos();
        let window = 2.0 * sine / (to - from).abs();
        // Chebyshev's recurrence gives the cosines of an angle's multiples.
        let (mut last, mut next) = (cosine, 1.0);
        std::array::from_fn(|_| {
            (last, next) = (next, 2.0 * cosine * next - last);
            (window * last) as f32
        })
    };
    (inside.clone(), inside.map(wave).collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    const WHOLE: [Point; 2] = [[0.0; 2], [1.0; 2]];

    fn spectrum(frame: &GrayImage, corners: [Point; 2], is_sideways: bool) -> TileSpectrum {
        TileSpectrum::of(frame, &std::array::from_fn(|level| level as f32), corners, is_sideways)
    }

    #[test]
    fn one_pattern_has_one_spectrum_at_any_size_and_in_any_orientation() {
        let level =
            |x: f64, y: f64| (128.0 + 50.0 * (28.0 * x).cos() + 30.0 * (65.0 * y).sin()) as u8;
        let draw = |side: u32, turn: fn(f64, f64) -> Point| {
            GrayImage::from_fn(side, side, |x, y| {
                let share = |pixel: u32| (f64::from(pixel) + 0.5) / f64::from(side);
                let [x, y] = turn(share(x), share(y));
                [level(x, y)].into()
            })
        };
        let small = spectrum(&draw(32, |x, y| [x, y]), WHOLE, false);
        let turned = spectrum(&draw(80, |x, y| [y, 1.0 - x]), [[1.0, 0.0], [0.0, 1.0]], true);
        let (own, common) = (small.products(&small), small.products(&turned));
        // The two waves lie in the second band and the fourth, with energies as their amplitudes squared.
        assert!((own[1] / own[3] / (50.0 * 50.0 / 900.0) - 1.0).abs() < 0.05, "{own:?}");
        for band in [1, 3] {
            assert!((common[band] / own[band] - 1.0).abs() < 0.02, "{own:?} {common:?}");
        }
    }

    #[test]
    fn a_picture_that_keeps_some_of_its_past_lags_and_a_fainter_one_does_not() {
        let blend = |old: f32, new: f32| {
            let level = |x: u32, y: u32| {
                let mut random = fastrand::Rng::with_seed((32 * y + x).into());
                [(200.0 * (old * random.f32() + new * random.f32())) as u8].into()
            };
            spectrum(&GrayImage::from_fn(32, 32, level), WHOLE, false)
        };
        let (before, now, stale) = (blend(1.0, 0.0), blend(0.0, 1.0), blend(0.3, 0.7));
        assert!(lag([&before, &before], [&now, &stale]) > 0.5);
        assert!(lag([&before, &before], [&stale, &now]) < -0.5);
        assert!(lag([&before, &blend(0.7, 0.0)], [&now, &blend(0.0, 0.7)]).abs() < 0.02);
    }
}
