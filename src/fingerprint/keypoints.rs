//! Finds the light and dark spots of a picture, and describes the square around each.
//!
//! Spots are the extrema of a difference of Gaussians, as in SIFT (Lowe, 2004), but at one size
//! only: a reference is described at that size, and a query is tried at many zooms. The square is
//! described by its cosine spectrum, in which mirroring and inverting only change signs.

use std::f32::consts::PI;
use std::sync::LazyLock;

use super::plane::{Plane, add_scaled, dot};
use crate::model::Region;

/// Values in a keypoint's description.
pub(crate) const VALUES: usize = 32;
/// A picture at its own size is resampled to this many pixels for the root of its area.
pub(crate) const UNIT_PIXELS: f64 = 44.4;
/// The side of the square in those pixels: about seven of a miniature's cells, which is the most
/// that fits well in a cut from 16:9 to 9:16.
const SQUARE: f32 = 10.0;
/// Samples each way in the square.
const SAMPLES: usize = 8;
/// A spot that stands out by fewer grey levels may be a codec's noise.
const LEAST_RESPONSE: f32 = 0.35;
/// A ridge has no definite place. Its curvatures differ by more than a factor of 12.
const MOST_ELONGATION: f32 = 13.0 * 13.0 / 12.0;

/// The frequencies across and down. Those whose signs tell most come first, and last those that
/// any spot raises, each with its usual value at a light one.
const FREQUENCIES: [(usize, usize, f32); VALUES] = [
    (1, 1, 0.0),
    (1, 0, 0.0),
    (0, 1, 0.0),
    (1, 2, 0.0),
    (2, 1, 0.0),
    (3, 0, 0.0),
    (0, 3, 0.0),
    (1, 3, 0.0),
    (0, 2, -2.2),
    (2, 0, -1.55),
    (3, 1, 0.0),
    (0, 4, 0.7),
    (2, 2, 1.5),
    (1, 4, 0.0),
    (0, 5, 0.0),
    (4, 0, 0.25),
    (2, 3, 0.0),
    (3, 2, 0.0),
    (4, 1, 0.0),
    (2, 4, -0.2),
    (4, 2, -0.1),
    (3, 3, 0.0),
    (1, 5, 0.0),
    (5, 0, 0.0),
    (5, 1, 0.0),
    (3, 4, 0.0),
    (4, 3, 0.0),
    (2, 5, 0.0),
    (5, 2, 0.0),
    (4, 4, 0.0),
    (3, 5, 0.0),
    (5, 3, 0.0),
];

/// Each frequency's weight on the samples. High ones are raised, as footage has little of them.
static BASES: LazyLock<[[f32; SAMPLES * SAMPLES]; VALUES]> = LazyLock::new(|| {
    FREQUENCIES.map(|(across, down, _)| {
        let wave = |frequency: usize, at: usize| {
            let scale = if frequency == 0 { 0.5f32.sqrt() } else { 1.0 };
            let angle = PI * (at as f32 + 0.5) * frequency as f32 / SAMPLES as f32;
            scale * f64::from(angle).cos() as f32
        };
        let raised = ((across * across + down * down) as f64).powf(0.75) as f32;
        std::array::from_fn(|at| raised * wave(across, at % SAMPLES) * wave(down, at / SAMPLES))
    })
});

/// A spot, in pixels of the picture in which it was found.
#[derive(Clone, Copy)]
pub(crate) struct Keypoint {
    at: [f32; 2],
    /// By how many grey levels it stands out: less than 0 if it is dark.
    response: f32,
}

impl Keypoint {
    pub(crate) fn is_dark(&self) -> bool {
        self.response < 0.0
    }
}

/// A picture with square pixels, slightly blurred, and its keypoints.
pub(crate) struct SpottedPicture {
    size: [usize; 2],
    values: Vec<f32>,
    /// The strongest first.
    pub(crate) keypoints: Vec<Keypoint>,
}

impl SpottedPicture {
    /// The width and height for a picture of this `aspect`, at `zoom` times its own size.
    pub(crate) fn size_for(aspect: f64, zoom: f64) -> [usize; 2] {
        let root = aspect.clamp(0.2, 5.0).sqrt();
        [root, 1.0 / root].map(|share| (share * zoom * UNIT_PIXELS).round() as usize)
    }

    /// Keypoints keep the share `inside` of half their square's side away from the border.
    pub(crate) fn new(plane: &Plane, region: Region, size: [usize; 2], inside: f32) -> Self {
        let values = blurred(&plane.grid(region, size), size, 1);
        let mut responses = blurred(&values, size, 1);
        let surround = blurred(&responses, size, 2);
        add_scaled(&mut responses, &surround, -1.0);
        let mut keypoints = extrema(&responses, size, (inside * SQUARE / 2.0).max(1.0) as usize);
        keypoints.sort_by(|a, b| b.response.abs().total_cmp(&a.response.abs()));
        Self { size, values, keypoints }
    }

    /// Where a keypoint lies, in shares of the picture's width and height.
    pub(crate) fn place(&self, keypoint: &Keypoint) -> [f64; 2] {
        [0, 1].map(|way| (f64::from(keypoint.at[way]) + 0.5) / self.size[way] as f64)
    }

    /// The values have a mean square of 1. A dark spot is described as its negative.
    pub(crate) fn describe(&self, keypoint: &Keypoint) -> [f32; VALUES] {
        let [columns, rows] = [0, 1].map(|way| -> [(usize, f32); SAMPLES] {
            std::array::from_fn(|n| {
                let offset = ((n as f32 + 0.5) / SAMPLES as f32 - 0.5) * SQUARE;
                let at = (keypoint.at[way] + offset).clamp(0.0, self.size[way] as f32 - 1.001);
                (at as usize, at - (at as usize) as f32)
            })
        });
        let samples: [f32; SAMPLES * SAMPLES] = std::array::from_fn(|n| {
            let ((x, right), (y, down)) = (columns[n % SAMPLES], rows[n / SAMPLES]);
            let [upper, lower] = [y, y + 1].map(|y| {
                let pair = &self.values[y * self.size[0] + x..][..2];
                pair[0] + right * (pair[1] - pair[0])
            });
            (upper + down * (lower - upper)) * keypoint.response.signum()
        });
        let spectrum = unit(BASES.each_ref().map(|basis| dot(basis, &samples)));
        unit(std::array::from_fn(|n| spectrum[n] - FREQUENCIES[n].2))
    }
}

/// The description of the same spot in the mirrored picture.
pub(crate) fn mirrored(values: [f32; VALUES]) -> [f32; VALUES] {
    std::array::from_fn(|n| if FREQUENCIES[n].0 % 2 == 1 { -values[n] } else { values[n] })
}

fn unit(values: [f32; VALUES]) -> [f32; VALUES] {
    let scale = (VALUES as f32 / (dot(&values, &values) + 1e-6)).sqrt();
    values.map(|value| value * scale)
}

/// A binomial blur whose standard deviation is `spacing` pixels. The border is repeated.
fn blurred(values: &[f32], [width, height]: [usize; 2], spacing: usize) -> Vec<f32> {
    const WEIGHTS: [f32; 5] = [0.0625, 0.25, 0.375, 0.25, 0.0625];
    let reach = 2 * spacing;
    let (mut result, mut line) = (vec![0.0; values.len()], vec![0.0; width + 2 * reach]);
    for (y, row) in result.chunks_exact_mut(width).enumerate() {
        line.fill(0.0);
        for (n, weight) in WEIGHTS.into_iter().enumerate() {
            let source = (y + n * spacing).saturating_sub(reach).min(height - 1);
            add_scaled(&mut line[reach..], &values[source * width..][..width], weight);
        }
        let ends = [line[reach], line[reach + width - 1]];
        line[..reach].fill(ends[0]);
        line[reach + width..].fill(ends[1]);
        for (n, weight) in WEIGHTS.into_iter().enumerate() {
            add_scaled(row, &line[n * spacing..], weight);
        }
    }
    result
}

/// The peaks and pits at least `margin` pixels inside, placed to a fraction of a pixel.
fn extrema(responses: &[f32], [width, height]: [usize; 2], margin: usize) -> Vec<Keypoint> {
    let mut found = Vec::new();
    for y in margin..height.saturating_sub(margin) {
        let [above, row, below] = [y - 1, y, y + 1].map(|y| &responses[y * width..][..width]);
        for x in margin..width.saturating_sub(margin) {
            let (response, sign) = (row[x], row[x].signum());
            let beats = |other: f32| sign * response > sign * other;
            if !(beats(row[x - 1]) & beats(row[x + 1]) & beats(above[x]) & beats(below[x])) {
                continue;
            }
            let corners = [above[x - 1], above[x + 1], below[x - 1], below[x + 1]];
            let xx = row[x - 1] + row[x + 1] - 2.0 * response;
            let yy = above[x] + below[x] - 2.0 * response;
            let xy = (corners[0] - corners[1] - corners[2] + corners[3]) / 4.0;
            let determinant = xx * yy - xy * xy;
            let is_round = (xx + yy) * (xx + yy) < MOST_ELONGATION * determinant;
            if response.abs() >= LEAST_RESPONSE && is_round && corners.into_iter().all(beats) {
                let (dx, dy) = ((row[x + 1] - row[x - 1]) / 2.0, (below[x] - above[x]) / 2.0);
                let shift = [xy * dy - yy * dx, xy * dx - xx * dy]
                    .map(|shift| (shift / determinant).clamp(-1.0, 1.0));
                found.push(Keypoint { at: [x as f32 + shift[0], y as f32 + shift[1]], response });
            }
        }
    }
    found
}
