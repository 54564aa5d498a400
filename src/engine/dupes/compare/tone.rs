//! A rising curve that takes one video's grey levels to the other's.

use crate::model::statistics::median;

const BINS: usize = 32;
/// Fewer pixels than this say nothing about their level.
const LEAST_PIXELS: usize = 12;
/// No edit flattens or steepens the curve further. Without the bounds, a thing that only one
/// video shows would be mapped to its background, and vanish.
const SLOPES: std::ops::RangeInclusive<f32> = 0.3..=3.3;
/// Beyond the levels that were seen the curve goes straight on, as it did over this many levels.
const SLOPE_BASE: f32 = 24.0;

pub(super) struct ToneCurve([f32; 257]);

impl ToneCurve {
    /// Fits pairs of levels, of which there must be some. Up to half of those at a level may be wrong.
    pub(super) fn fit(pairs: impl Iterator<Item = [f32; 2]>) -> Self {
        let mut bins = vec![Vec::new(); BINS];
        pairs.for_each(|pair| bins[(pair[0] as usize * BINS / 256).min(BINS - 1)].push(pair));
        let knot = |bin: &Vec<[f32; 2]>| {
            let from = median(bin.iter().map(|pair| pair[0]).collect());
            [from, from + median(bin.iter().map(|pair| pair[1] - pair[0]).collect())]
        };
        // From the commonest level outwards, so that a rare one cannot mislead the others.
        let mut order: Vec<&Vec<[f32; 2]>> = bins.iter().collect();
        order.sort_by_key(|bin| std::cmp::Reverse(bin.len()));
        let mut knots = vec![knot(order[0])];
        for new in order[1..].iter().filter(|bin| bin.len() >= LEAST_PIXELS).map(|bin| knot(bin)) {
            let place = knots.partition_point(|knot| knot[0] < new[0]);
            let mut beside = knots[place.saturating_sub(1)..].iter().take(1 + place.min(1));
            if beside.all(|&old| SLOPES.contains(&slope(old, new))) {
                knots.insert(place, new);
            }
        }
        Self(std::array::from_fn(|level| through(&knots, level as f32).clamp(0.0, 255.0)))
    }

    pub(super) fn apply(&self, level: f32) -> f32 {
        let level = level.clamp(0.0, 255.0);
        let below = level as usize;
        self.0[below] + (level - below as f32) * (self.0[below + 1] - self.0[below])
    }
}

fn slope(one: [f32; 2], other: [f32; 2]) -> f32 {
    (other[1] - one[1]) / (other[0] - one[0])
}

fn through(knots: &[[f32; 2]], level: f32) -> f32 {
    let place = knots.partition_point(|knot| knot[0] < level);
    let from = knots[place.saturating_sub(1)];
    let is_far = |knot: &&[f32; 2]| (knot[0] - from[0]).abs() >= SLOPE_BASE;
    let towards = match place {
        0 => knots.iter().find(is_far),
        _ => knots.get(place).or_else(|| knots.iter().rfind(is_far)),
    };
    from[1] + (level - from[0]) * towards.map_or(1.0, |&knot| slope(from, knot))
}
