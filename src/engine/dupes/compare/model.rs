//! The edit that best explains one video by the other: placement, blur, tone and noise.

use super::filter::{blurred, contrast, middle, sample};
use super::placement::FramePlacement;
use super::subjects::{Shared, Ticks};
use super::tone::ToneCurve;
use super::tuning::{
    CRUSHED_EDGE_SHARE, EDGE_FACTOR, EDGE_LEVELS, EDGE_SHARES, MOST_NOISE, NOISE_QUANTILE,
    RECOLOURED_EDGE_SHARE, RELIT_LEVELS,
};
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::{Geometry, Point, corners, length};
use crate::model::statistics::{median, quantile};

/// The blur that both videos get, in pixels, against the aliasing of scaling. It is more if one
/// has to be resampled.
const LEAST_BLUR: [f32; 2] = [0.45, 0.8];
/// The further blurs that are tried on the sharper video.
const FURTHER_BLURS: [f32; 4] = [0.4, 0.7, 1.1, 1.6];
/// Pixels at the rim of a resampled picture mix with what lies beyond it.
const RIM_PIXELS: f64 = 2.0;

/// Shows both videos on one grid, where they are equal but for noise if the edit is all there is.
pub(super) struct EditModel {
    side: usize,
    /// The video whose frame is the grid: the one in which the shared picture is smaller.
    base: usize,
    /// From the first video's frame to the second's.
    pub(super) geometry: Geometry,
    /// Each frame shows all of the other and no more.
    pub(super) is_flush: bool,
    /// Where each pixel of the grid lies in the other frame.
    sources: Vec<[f32; 2]>,
    /// That is at the same pixel, as it is for most copies.
    is_in_place: bool,
    pixels: Vec<usize>,
    blurs: [[f32; 2]; 2],
    /// The video whose levels are mapped, and how.
    tone: Option<(usize, ToneCurve)>,
    /// By how many levels the tone curve moves the picture on average.
    pub(super) light_change: f32,
    /// The mean of the pictures that were fitted, on the grid.
    pub(super) averages: [Plane; 2],
    /// In grey levels.
    pub(super) noise: f32,
    /// The share of an edge's contrast by which the two may differ there.
    pub(super) edge_share: f32,
}

impl EditModel {
    /// Fits matching pictures, of which there must be some.
    pub(super) fn fit(videos: [&dyn Ticks; 2], shared: &Shared, samples: &[[Plane; 2]]) -> Self {
        let side = samples[0][0].side();
        let boxes = shared.outlines.each_ref().map(|outline| bounds(outline.iter().copied()));
        let base = usize::from(boxes[1].area() < boxes[0].area());
        let pictures = shared.pictures.map(|picture| picture.unwrap_or(Region::WHOLE));
        let order = [base, 1 - base];
        let ordered: Vec<_> = samples.iter().map(|both| order.map(|one| &both[one])).collect();
        let placement = FramePlacement::fit(
            order.map(|one| &shared.outlines[one][..]),
            pictures[base],
            &ordered,
        );
        let sources: Vec<Point> =
            (0..side * side).map(|at| placement.geometry.map(middle(at, side))).collect();
        let is_flush = placement.is_exact && shared.pictures == [None; 2];
        let rim = if is_flush { 0.0 } else { RIM_PIXELS / side as f64 };
        // The other frame's pixels are the finer ones, so its rim is wider by as much.
        let scale = (boxes[1 - base].area() / boxes[base].area()).sqrt().clamp(1.0, 6.0);
        let insides = [shrunk(pictures[base], rim), shrunk(pictures[1 - base], rim * scale)];
        let is_shared =
            |&at: &usize| insides[0].contains(middle(at, side)) && insides[1].contains(sources[at]);
        let coarsest = videos.iter().flat_map(|video| video.size()).min().unwrap_or(1).max(1);
        let blur =
            LEAST_BLUR[usize::from(!placement.is_exact)].max(0.55 * side as f32 / coarsest as f32);
        let mut blurs = [[blur.min(4.0); 2]; 2];
        blurs[1 - base] = blurs[1 - base].map(|blur| blur * scale as f32);
        let is_at = |[x, y]: Point, [to_x, to_y]: Point| length([x - to_x, y - to_y]) < 1e-6;
        let mut model = Self {
            side,
            base,
            is_flush,
            geometry: if base == 0 { placement.geometry } else { placement.geometry.inverse() },
            pixels: (0..side * side).filter(is_shared).collect(),
            is_in_place: placement.is_exact
                && [0, side - 1].iter().all(|&at| is_at(sources[at], middle(at, side))),
            sources: sources.iter().map(|point| point.map(|share| share as f32)).collect(),
            blurs,
            tone: None,
            light_change: 0.0,
            averages: [Plane::zeros(side), Plane::zeros(side)],
            noise: 0.0,
            edge_share: 0.0,
        };
        model.fit_tone(samples);
        if model.fit_blurs(samples) {
            model.fit_tone(samples);
        }
        model.measure_noise(samples);
        model
    }

    /// A picture of one of the videos, on the grid.
    pub(super) fn show(&self, video: usize, picture: &Plane) -> Plane {
        let mut shown = blurred(picture, self.blurs[video]);
        if video != self.base && !self.is_in_place {
            shown =
                Plane::new(self.side, self.sources.iter().map(|&at| sample(&shown, at)).collect());
        }
        if let Some((_, tone)) = self.tone.as_ref().filter(|(mapped, _)| *mapped == video) {
            shown.values_mut().iter_mut().for_each(|level| *level = tone.apply(*level));
        }
        shown
    }

    /// The width and height of the grid.
    pub(super) fn side(&self) -> usize {
        self.side
    }

    /// The pixels of the grid that both videos show.
    pub(super) fn pixels(&self) -> &[usize] {
        &self.pixels
    }

    /// Where a pixel of the grid lies in a video's own frame.
    pub(super) fn locate(&self, video: usize, pixel: usize) -> Point {
        if video == self.base {
            middle(pixel, self.side)
        } else {
            self.sources[pixel].map(f64::from)
        }
    }

    pub(super) fn changes_light(&self) -> bool {
        self.light_change > RELIT_LEVELS
    }

    /// The mean difference between two shown pictures.
    pub(super) fn mismatch(&self, first: &Plane, second: &Plane) -> f32 {
        self.differences(first, second).sum::<f32>() / self.pixels.len().max(1) as f32
    }

    /// The noise of one instant.
    pub(super) fn noise_of(&self, [first, second]: &[Plane; 2]) -> f32 {
        quantile(self.differences(first, second).step_by(3).collect(), NOISE_QUANTILE)
    }

    fn differences(&self, first: &Plane, second: &Plane) -> impl Iterator<Item = f32> {
        let (first, second) = (first.values(), second.values());
        self.pixels.iter().map(move |&at| (first[at] - second[at]).abs())
    }

    pub(super) fn show_all(&self, samples: &[[Plane; 2]]) -> Vec<[Plane; 2]> {
        samples.iter().map(|both| [0, 1].map(|video| self.show(video, &both[video]))).collect()
    }

    /// A curve can clip levels but not bring them back, so both directions are tried.
    fn fit_tone(&mut self, samples: &[[Plane; 2]]) {
        self.tone = None;
        let mut levels = Vec::new();
        for both in self.show_all(samples) {
            levels.extend(
                self.pixels.iter().step_by(3).map(|&at| [0, 1].map(|one| both[one].values()[at])),
            );
        }
        let mean = |of: &dyn Fn(&[f32; 2]) -> f32| {
            levels.iter().map(of).sum::<f32>() / levels.len().max(1) as f32
        };
        let fits = [0, 1].map(|from| {
            let to = 1 - from;
            let curve = ToneCurve::fit(levels.iter().map(|both| [both[from], both[to]]));
            let middle = mean(&|both| both[to]);
            let spread = mean(&|both| (both[to] - middle).abs());
            (mean(&|both| (curve.apply(both[from]) - both[to]).abs()) / (1.0 + spread), from, curve)
        });
        let [one, other] = fits;
        let (_, from, curve) = if one.0 <= other.0 { one } else { other };
        self.light_change = mean(&|both| (curve.apply(both[from]) - both[from]).abs());
        self.tone = Some((from, curve));
    }

    /// Blurs the sharper video, across and then down, while that helps. Returns whether it did.
    fn fit_blurs(&mut self, samples: &[[Plane; 2]]) -> bool {
        let cost = |model: &Self| -> f32 {
            let one = |[a, b]: &[Plane; 2]| model.mismatch(&model.show(0, a), &model.show(1, b));
            samples.iter().skip(samples.len().min(2) - 1).step_by(2).map(one).sum()
        };
        let (start, mut least) = (self.blurs, cost(self));
        for (video, way) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            for further in FURTHER_BLURS {
                let before = self.blurs;
                self.blurs[video][way] = length([start[video][way].into(), further.into()]) as f32;
                let cost = cost(self);
                if cost >= least {
                    self.blurs = before;
                    break;
                }
                least = cost;
            }
        }
        self.blurs != start
    }

    fn measure_noise(&mut self, samples: &[[Plane; 2]]) {
        let shown = self.show_all(samples);
        self.averages = [0, 1].map(|video| Plane::mean(shown.iter().map(|both| &both[video])));
        self.noise = median(shown.iter().map(|both| self.noise_of(both)).collect()).min(MOST_NOISE);
        let mut shares = Vec::new();
        for [first, second] in &shown {
            for &at in self.pixels.iter().step_by(5) {
                let contrast = contrast(first, at).max(contrast(second, at));
                if contrast >= EDGE_LEVELS {
                    shares.push((first.values()[at] - second.values()[at]).abs() / contrast);
                }
            }
        }
        self.edge_share = (EDGE_FACTOR * median(shares))
            .clamp(EDGE_SHARES[0], EDGE_SHARES[1] + CRUSHED_EDGE_SHARE * self.noise);
        if self.changes_light() {
            self.edge_share += RECOLOURED_EDGE_SHARE;
        }
    }
}

/// The upright box around some points.
pub(super) fn bounds(points: impl Iterator<Item = Point>) -> Region {
    let (low, high) = points.fold(([1.0f64; 2], [0.0f64; 2]), |(low, high), [x, y]| {
        ([low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)])
    });
    Region { left: low[0], top: low[1], width: high[0] - low[0], height: high[1] - low[1] }
}

fn shrunk(region: Region, rim: f64) -> Region {
    let [[left, top], _, [right, bottom], _] = corners(region);
    Region {
        left: left + rim,
        top: top + rim,
        width: right - left - 2.0 * rim,
        height: bottom - top - 2.0 * rim,
    }
}
