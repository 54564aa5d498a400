//! Cuts matching tiles from two frames, and gives the spectrum of each.
//!
//! Scaling one frame to the other's size would blur it. Instead the same waves are laid over each
//! tile at its own resolution, so that a coefficient means the same detail in both.

use std::f64::consts::PI;
use std::ops::Range;

use image::RgbImage;
use vcd_extractors::vectorised;

use super::tuning::{
    BAND_EDGES, LONGEST_SIDE, MOST_TILES, NEGLIGIBLE_ENERGY, ROUNDING_ENERGY, TILE_SIDE,
};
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
    /// How far the second video trails the first since the instant before: about from -1 to 1, and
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
    let sums = |of: fn([f32; 4]) -> f32| {
        band_sums(|at| of([before[0], before[1], now[0], now[1]].map(|it| it.coefficient(at))))
    };
    let trailing = sums(|[a0, b0, a1, b1]| a0 * b1 - b0 * a1);
    let errors = sums(|[a0, b0, a1, b1]| (b0 - a0 + b1 - a1).powi(2));
    let changes = sums(|[a0, b0, a1, b1]| ((a1 - a0 + b1 - b0) / 2.0).powi(2));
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
    /// `sizes` are the videos' own.
    pub(super) fn new(sizes: [[u32; 2]; 2], registration: &Registration) -> Self {
        let (geometry, shared) = (registration.geometry(), registration.shared_box());
        let sizes = sizes.map(|[width, height]| {
            let shrink = f64::from(LONGEST_SIDE) / f64::from(width.max(height).max(LONGEST_SIDE));
            [width, height].map(|side| f64::from(side) * shrink)
        });
        let there = |point: Point, way: usize| geometry.map(point)[way] * sizes[1][way];
        // How many pixels of the second frame the first's width and height come to.
        let spans = [[[0.25, 0.5], [0.75, 0.5]], [[0.5, 0.25], [0.5, 0.75]]]
            .map(|[from, to]| [0, 1].map(|way| 2.0 * (there(to, way) - there(from, way)).abs()));
        let size = [0, 1]
            .map(|way| TILE_SIDE as f64 / sizes[0][way].min(spans[way][0].max(spans[way][1])));
        let starts = |start: f64, length: f64, size: f64| {
            let count = (length / size).floor().min(MOST_TILES);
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
    pub(super) fn cut(&self, video: usize, frame: &RgbImage) -> Vec<TileSpectrum> {
        let in_pixels =
            |[x, y]: Point| [x * f64::from(frame.width()), y * f64::from(frame.height())];
        let spectrum = |place: &[[Point; 2]; 2]| {
            TileSpectrum::of(frame, place[video].map(in_pixels), video == 1 && self.is_sideways)
        };
        self.places.iter().map(spectrum).collect()
    }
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
    /// Of the box between two opposite corners, in pixels. They may come in any order, which mirrors it.
    fn of(frame: &RgbImage, [from, to]: [Point; 2], is_sideways: bool) -> Self {
        let (columns, across) = waves(from[0], to[0], frame.width());
        let (rows, down) = waves(from[1], to[1], frame.height());
        let lines = frame.as_chunks::<3>().0.chunks_exact(frame.width() as usize);
        let lines = lines.skip(rows.start).take(rows.len());
        let lines = lines.map(|line| line.get(columns.clone()).unwrap_or_default());
        let grey = |[red, green, blue]: [f32; 3]| 0.299 * red + 0.587 * green + 0.114 * blue;
        let pixels = (columns.len() * rows.len()).max(1) as f32;
        let mean = [0, 1, 2].map(|part| {
            lines.clone().flatten().map(|rgb| u32::from(rgb[part])).sum::<u32>() as f32 / pixels
        });
        let mut coefficients = [[0.0; TILE_SIDE]; TILE_SIDE];
        vectorised(
            #[inline(always)]
            || {
                for (line, down) in lines.zip(&down) {
                    let mut row = [0.0; TILE_SIDE];
                    for (&[red, green, blue], across) in line.iter().zip(&across) {
                        let level = grey([red.into(), green.into(), blue.into()]);
                        add_scaled(&mut row, across, level - grey(mean));
                    }
                    let (outer, inner) = if is_sideways { (&row, down) } else { (down, &row) };
                    for (sums, &weight) in coefficients.iter_mut().zip(outer) {
                        add_scaled(sums, inner, weight);
                    }
                }
            },
        );
        let colour = [mean[2] - grey(mean), mean[0] - grey(mean)];
        Self { coefficients, grey: grey(mean), colour, pixels: pixels.into() }
    }

    fn coefficient(&self, at: usize) -> f32 {
        self.coefficients.as_flattened()[at]
    }

    fn products(&self, other: &Self) -> [f64; BANDS] {
        band_sums(|at| self.coefficient(at) * other.coefficient(at))
    }
}

/// Adds up a term for each coefficient, by bands. A wave's band is that of its finer direction.
fn band_sums(term: impl Fn(usize) -> f32) -> [f64; BANDS] {
    let mut shells = [0.0; TILE_SIDE];
    for at in 0..TILE_SIDE * TILE_SIDE {
        shells[(at / TILE_SIDE).max(at % TILE_SIDE)] += term(at);
    }
    std::array::from_fn(|band| {
        shells[BAND_EDGES[band]..BAND_EDGES[band + 1]].iter().sum::<f32>().into()
    })
}

/// The pixels between two edges, and the value at each of every cosine under a sine window.
fn waves(from: f64, to: f64, pixels: u32) -> (Range<usize>, Vec<[f32; TILE_SIDE]>) {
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

    #[test]
    fn one_pattern_has_one_spectrum_at_any_size_and_in_any_orientation() {
        let level =
            |x: f64, y: f64| (128.0 + 50.0 * (28.0 * x).cos() + 30.0 * (65.0 * y).sin()) as u8;
        let draw = |side: u32, turn: fn(f64, f64) -> Point| {
            RgbImage::from_fn(side, side, |x, y| {
                let share = |pixel: u32| (f64::from(pixel) + 0.5) / f64::from(side);
                let [x, y] = turn(share(x), share(y));
                [level(x, y); 3].into()
            })
        };
        let small = TileSpectrum::of(&draw(32, |x, y| [x, y]), [[0.0; 2], [32.0; 2]], false);
        let turned =
            TileSpectrum::of(&draw(80, |x, y| [y, 1.0 - x]), [[80.0, 0.0], [0.0, 80.0]], true);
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
                [(200.0 * (old * random.f32() + new * random.f32())) as u8; 3].into()
            };
            TileSpectrum::of(&RgbImage::from_fn(32, 32, level), [[0.0; 2], [32.0; 2]], false)
        };
        let (before, now, stale) = (blend(1.0, 0.0), blend(0.0, 1.0), blend(0.3, 0.7));
        assert!(lag([&before, &before], [&now, &stale]) > 0.5);
        assert!(lag([&before, &before], [&stale, &now]) < -0.5);
        assert!(lag([&before, &blend(0.7, 0.0)], [&now, &blend(0.0, 0.7)]).abs() < 0.02);
    }
}
