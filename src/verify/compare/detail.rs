//! Tells pictures that could come from only one video from those that any video may show.

use super::blocks::{Agreement, Mask, Moments, block_sums};
use crate::fingerprint::plane::Plane;
use crate::verify::tuning::compare::*;

/// How well the finest detail of a warped `query` and of the picture `shown` agrees. Shading and
/// straight edges, which unrelated pictures share by chance, do not count. Nothing agrees unless
/// the picture varies both across and down, unlike bars, ramps and blank frames.
pub(crate) fn fine_agreement(query: &Plane, shown: &Plane, mask: &Mask, noise: f32) -> Agreement {
    if detailed_blocks(shown, &mask.cells) < LEAST_DETAILED_BLOCKS || is_test_pattern(shown) {
        return Agreement::default();
    }
    let side = shown.side();
    let counts = |x: usize, y: usize| mask.cells.at(x, y) * mask.cells.at(x - 1, y);
    let inner = |x, y| if x == 0 || y == 0 { 0.0 } else { counts(x, y) * counts(x, y - 1) };
    let mask = Mask::new(Plane::from_fn(side, inner));
    let fine_detail =
        |picture| mask.detail(Plane::from_fn(side, |x, y| mixed_difference(picture, x, y)));
    Moments::new(&fine_detail(query), &fine_detail(shown))
        .agreement(DETAIL_FLOOR + DETAIL_FLOOR_PER_NOISE * noise)
}

/// How many blocks vary both across and down, in both pictures. The straight edge of a caption or
/// of a slide's title lies in none.
pub(crate) fn shaped_blocks(query: &Plane, shown: &Plane, mask: &Mask, noise: f32) -> f32 {
    let [across, down] = [(1, 0), (0, 1)].map(|(right, lower)| {
        let step = |picture: &Plane, x: usize, y: usize| {
            let (left, up) = (x.saturating_sub(right), y.saturating_sub(lower));
            let counts = mask.cells.at(x, y) * mask.cells.at(left, up);
            counts * (picture.at(x, y) - picture.at(left, up))
        };
        let steps = |picture| Plane::from_fn(shown.side(), |x, y| step(picture, x, y));
        Moments::new(&steps(query), &steps(shown)).with_noise(noise)
    });
    let both = across.mutual_blocks(DETAIL_FLOOR).zip(down.mutual_blocks(DETAIL_FLOOR));
    both.map(|(across, down)| across.weight.min(down.weight)).sum()
}

/// Whether the picture is mostly upright bars, at any brightness.
pub(crate) fn is_test_pattern(picture: &Plane) -> bool {
    let side = picture.side();
    let is_bars = |&y: &usize| {
        let steps = || (1..side).map(|x| (picture.at(x, y) - picture.at(x - 1, y)).powi(2));
        let energy: f32 = steps().sum();
        let (least_edges, least_share) = LEAST_BAR_EDGES;
        (1..side).map(|x| mixed_difference(picture, x, y).powi(2)).sum::<f32>()
            < MOST_BAR_DETAIL * energy
            && steps().filter(|&step| step > least_share * energy).count() >= least_edges
    };
    (1..side).filter(is_bars).count() as f32 >= LEAST_BAR_ROWS * side as f32
        && detailed_blocks(picture, &Plane::from_fn(side, |_, _| 1.0)) <= MOST_BAR_BLOCKS
}

fn detailed_blocks(picture: &Plane, counted: &Plane) -> usize {
    let is_detailed =
        |x, y| f32::from(mixed_difference(picture, x, y).abs() > LEAST_MIXED_DIFFERENCE);
    let blocks = block_sums(&Plane::from_fn(picture.side(), is_detailed), counted);
    blocks.iter().filter(|&&cells| cells >= LEAST_DETAILED_CELLS).count()
}

/// How the step from the left differs from that in the row above.
fn mixed_difference(picture: &Plane, x: usize, y: usize) -> f32 {
    let (left, up) = (x.saturating_sub(1), y.saturating_sub(1));
    picture.at(x, y) - picture.at(left, y) - picture.at(x, up) + picture.at(left, up)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bands_and_a_lone_corner_have_hardly_any_shape_and_a_texture_has_it_everywhere() {
        let shaped =
            |picture: Plane| shaped_blocks(&picture, &picture, &Mask::everywhere(FINE), 0.0);
        assert_eq!(shaped(Plane::from_fn(FINE, |_, y| 200.0 * f32::from(y % 9 < 3))), 0.0);
        assert!(shaped(Plane::from_fn(FINE, |x, y| 200.0 * f32::from(x > 9 && y > 21))) <= 1.0);
        let mut random = fastrand::Rng::with_seed(1);
        assert!(shaped(Plane::from_fn(FINE, |_, _| 255.0 * random.f32())) > 63.0);
    }
}
