//! Finds the spots of one tick that the edit does not explain, and says whose they are.

use super::filter::{around, contrast, gradient, patches};
use super::model::EditModel;
use super::motion::{Motion, range};
use super::tuning::{
    LEAST_LEVELS, MOST_NOISE, NOISE_FACTOR, NOISE_SWING, OVERLAY_LEAD, OVERLAY_STEADINESS,
};
use crate::fingerprint::plane::Plane;
use crate::model::statistics::{median, quantile};

/// Differences nearer to each other than this share of the side, as letters are, make one spot.
const SPOT_GAP: f32 = 0.03;
/// Under a spot there is nothing if no pixel differs by this many levels from those around it.
const EMPTY_LEVELS: f32 = 2.0;

/// Neighbouring pixels at which the videos differ.
pub(super) struct Spot {
    pub(super) pixels: Vec<usize>,
    /// The video that alone has steady, sharp structure here, as a logo or a caption has.
    pub(super) owner: Option<usize>,
    /// The video that does not own it has something here, be it texture or movement.
    pub(super) covers: bool,
}

/// The spots among `pixels` of `window[now]`. An instant up to `reach` ticks away may explain a pixel.
pub(super) fn find(
    window: &[[Plane; 2]],
    now: usize,
    reach: usize,
    model: &EditModel,
    pixels: &[usize],
) -> Vec<Spot> {
    let ([first, second], side) = (&window[now], window[now][0].side());
    let noise = model.noise_of(&window[now]).clamp(model.noise, NOISE_SWING * (model.noise + 0.5));
    let least = LEAST_LEVELS + NOISE_FACTOR * noise.min(MOST_NOISE);
    let motion = Motion::new(window, now, reach, pixels);
    let mut marked = Vec::new();
    for &at in pixels {
        if (first.values()[at] - second.values()[at]).abs() <= least {
            continue;
        }
        let edge = model.edge_share * contrast(first, at).max(contrast(second, at));
        let excess = motion.unexplained(at) - least - edge;
        if excess > 0.0
            && excess > tint(&window[now], at).min(least - LEAST_LEVELS)
            && !motion.is_fleeting(at, excess)
        {
            marked.resize(side * side, false);
            marked[at] = true;
        }
    }
    let gap = (SPOT_GAP * side as f32).ceil() as usize;
    patches(marked, side, gap)
        .into_iter()
        .map(|pixels| attribute(window, now, pixels, model))
        .collect()
}

/// How much of a pixel's difference the area around it has too. A change of colours moves the grey
/// levels of whole objects, each in its own way, which no tone curve follows.
fn tint([first, second]: &[Plane; 2], pixel: usize) -> f32 {
    let difference = |at: usize| first.values()[at] - second.values()[at];
    let area = around(pixel, first.side(), 2).map(|at| difference(at) * difference(pixel).signum());
    median(area.collect())
}

/// The video whose spot looks as it does on average, while the footage there and around it moves.
fn stays_put(now: &[Plane; 2], pixels: &[usize], model: &EditModel) -> Option<usize> {
    let drift = |video: usize, at: usize| {
        (now[video].values()[at] - model.averages[video].values()[at]).abs()
    };
    let inside =
        [0, 1].map(|video| quantile(pixels.iter().map(|&at| drift(video, at)).collect(), 0.8));
    let surroundings =
        pixels.iter().step_by(pixels.len() / 32 + 1).flat_map(|&at| around(at, now[0].side(), 4));
    let outside = quantile(surroundings.map(|at| drift(0, at).min(drift(1, at))).collect(), 0.6);
    [0, 1].into_iter().find(|&video| {
        outside > LEAST_LEVELS.max(inside[video])
            && inside[1 - video] > OVERLAY_LEAD * inside[video]
    })
}

fn attribute(window: &[[Plane; 2]], now: usize, pixels: Vec<usize>, model: &EditModel) -> Spot {
    let side = window[now][0].side();
    let mut area: Vec<usize> = pixels.iter().flat_map(|&at| around(at, side, 1)).collect();
    area.sort_unstable();
    area.dedup();
    let dot = |one: [f32; 2], other: [f32; 2]| one[0] * other[0] + one[1] * other[1];
    // The energy of a video's edges that another picture of it has too.
    let kept = |video: usize, other: &Plane| -> f32 {
        let energy = |&at: &usize| {
            let here = gradient(&window[now][video], at);
            dot(here, gradient(other, at)).min(dot(here, here))
        };
        area.iter().map(energy).sum()
    };
    let longest = now.max(window.len() - 1 - now);
    let steady = [0, 1].map(|video| {
        let ends = [0, window.len() - 1].into_iter().filter(|end| end.abs_diff(now) == longest);
        ends.map(|end| kept(video, &window[end][video])).fold(0.0, f32::max)
    });
    // Slow footage under a logo is steady too, but it is not there from start to end.
    let lasting = [0, 1].map(|video| kept(video, &model.averages[video]));
    let unlike = |&at: &usize| {
        let [one, other] = window[now].each_ref().map(|picture| gradient(picture, at));
        (one[0] - other[0]).powi(2) + (one[1] - other[1]).powi(2)
    };
    let difference: f32 = area.iter().map(unlike).sum();
    let owner = [steady, lasting].into_iter().find_map(|energy| {
        let leads = |&video: &usize| {
            energy[video] > (OVERLAY_LEAD * energy[1 - video]).max(OVERLAY_STEADINESS * difference)
        };
        [0, 1].into_iter().find(leads)
    });
    let owner = owner.or_else(|| stays_put(&window[now], &pixels, model));
    let covers = owner.is_some_and(|owner| {
        let is_busy = |&&at: &&usize| {
            let (low, high) = range(window, 1 - owner, at);
            (high - low).max(contrast(&window[now][1 - owner], at)) > EMPTY_LEVELS
        };
        2 * pixels.iter().filter(is_busy).count() > pixels.len()
    });
    Spot { pixels, owner, covers }
}
