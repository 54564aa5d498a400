//! How a copy's grey levels follow from its reference's, where they do not simply rise with them.

use crate::fingerprint::plane::Plane;
use crate::verify::compare::Mask;
use crate::verify::tuning::fit::*;

/// The grey levels at which a curve is given, evenly from black to white.
const KNOTS: usize = 17;
const SPACING: f32 = 256.0 / (KNOTS - 1) as f32;

/// What is done to a reference's pictures before they are compared.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Tone {
    #[default]
    Plain,
    Negative,
    /// A curve that both rises and falls, as false colours and solarising make.
    Curve([f32; KNOTS]),
}

impl Tone {
    pub(crate) fn apply(&self, picture: &mut Plane) {
        let greys = picture.values_mut().iter_mut();
        match self {
            Self::Plain => {}
            Self::Negative => greys.for_each(|grey| *grey = 255.0 - *grey),
            Self::Curve(knots) => greys.for_each(|grey| *grey = on_curve(knots, *grey)),
        }
    }

    /// The tone that makes the query's picture of each pair from the reference's, if there is one
    /// and it is not plain.
    pub(crate) fn between(pairs: &[[Plane; 2]], mask: &Mask) -> Option<Self> {
        let cells = || {
            pairs.iter().flat_map(|[query, shown]| {
                let all = query.values().iter().zip(shown.values()).zip(mask.cells.values());
                all.filter(|(_, counts)| **counts > 0.0).map(|((query, shown), _)| (*query, *shown))
            })
        };
        let count = cells().count().max(1) as f32;
        let mean = |value: &dyn Fn(f32, f32) -> f32| {
            cells().map(|(query, shown)| value(query, shown)).sum::<f32>() / count
        };
        let means = [mean(&|query, _| query), mean(&|_, shown| shown)];
        let mut sums = [[1e-3 * means[0], 1e-3]; KNOTS];
        for (query, shown) in cells() {
            let (knot, share) = locate(shown);
            for (knot, weight) in [(knot, 1.0 - share), (knot + 1, share)] {
                sums[knot] = [sums[knot][0] + weight * query, sums[knot][1] + weight];
            }
        }
        let knots = sums.map(|[sum, weight]| sum / weight);
        let variance = mean(&|query, _| (query - means[0]).powi(2)) + 1.0;
        let explained =
            1.0 - mean(&|query, shown| (query - on_curve(&knots, shown)).powi(2)) / variance;
        let correlation = mean(&|query, shown| (query - means[0]) * (shown - means[1]))
            / (variance * (mean(&|_, shown| (shown - means[1]).powi(2)) + 1.0)).sqrt();
        let is_straight = correlation * correlation >= STRAIGHT_TONE * explained;
        match (explained >= LEAST_TONE_EXPLAINED, is_straight) {
            (true, true) => (correlation < 0.0).then_some(Self::Negative),
            (true, false) => Some(Self::Curve(knots)),
            (false, _) => None,
        }
    }
}

/// The knot below a grey level, and how far that lies towards the next.
fn locate(grey: f32) -> (usize, f32) {
    let place = grey.clamp(0.0, 255.0) / SPACING;
    (place as usize, place - (place as usize) as f32)
}

fn on_curve(knots: &[f32; KNOTS], grey: f32) -> f32 {
    let (knot, share) = locate(grey);
    knots[knot] + share * (knots[knot + 1] - knots[knot])
}
