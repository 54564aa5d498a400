//! Measures how far the parts of two aligned pictures are still displaced against each other.
//!
//! An edit moves a picture as a whole. A camera that passes a scene again, a little earlier or to
//! one side, sees near things shifted against far ones.

use super::blocks::{Agreement, BLOCK_CELLS, BLOCK_SIDE, Mask, block_sums};
use crate::fingerprint::plane::Plane;
use crate::verify::tuning::compare::*;

/// The mean displacement in cells of the blocks that are alike (Lucas and Kanade, 1981). Both
/// pictures are smooth, and have the detail of `mask`.
pub(crate) fn parallax(query: &Plane, shown: &Plane, mask: &Mask) -> Agreement {
    let side = shown.side();
    // Within each block only, as detail jumps at a block's edge.
    let slope = |[dx, dy]: [usize; 2]| {
        mask.detail(Plane::from_fn(side, |x, y| {
            let inner = |at: usize, step: usize| {
                if step == 0 {
                    at
                } else {
                    at - at % BLOCK_SIDE + (at % BLOCK_SIDE).clamp(1, BLOCK_SIDE - 2)
                }
            };
            let (x, y) = (inner(x, dx), inner(y, dy));
            0.5 * (shown.at(x + dx, y + dy) - shown.at(x - dx, y - dy))
        }))
    };
    let (own, theirs, both) =
        (block_sums(query, query), block_sums(shown, shown), block_sums(query, shown));
    let sums = [[1, 0], [0, 1]]
        .map(slope)
        .map(|it| [&it, query, shown].map(|other| block_sums(&it, other)));
    let shares = mask.block_shares();
    let of_block = |b: usize| {
        let gain = (theirs[b] / (own[b] + 1e-6)).sqrt();
        let correlation = both[b] * gain / (theirs[b] + 1e-6);
        let floor = BLOCK_CELLS * PARALLAX_FLOOR;
        let shifts = sums.each_ref().map(|[slope, query, shown]| {
            (gain * query[b] - correlation * shown[b]) / (slope[b] + floor)
        });
        let slopes = sums[0][0][b] + sums[1][0][b];
        let weight = f32::from(shares[b] == 1.0 && correlation > LEAST_DISPLACED_LIKENESS) * slopes
            / (slopes + floor);
        Agreement { weight, sum: weight * (shifts[0].abs() + shifts[1].abs()).min(1.0) }
    };
    (0..shares.len()).map(of_block).sum()
}
