//! The equations of one Gauss-Newton step on a homography.
//!
//! Each of its eight parameters moves a cell by a power of the cell's place. So the equations need
//! only the sums of a few planes times such powers, which are taken a row at a time.

use nalgebra::{SMatrix, SVector};
use vcd_extractors::vectorised;

use crate::fingerprint::plane::Plane;
use crate::verify::compare::{COARSE, FINE, Mask, PerBlock, by_cell};

/// The powers of a place that occur, from 0 to 4.
const POWERS: usize = 5;

/// For each parameter, and across and down: by what it multiplies which powers of u and v.
const MOVES: [[(f32, usize, usize); 2]; 8] = [
    [(1.0, 0, 0), (0.0, 0, 0)],
    [(1.0, 1, 0), (0.0, 0, 0)],
    [(1.0, 0, 1), (0.0, 0, 0)],
    [(0.0, 0, 0), (1.0, 0, 0)],
    [(0.0, 0, 0), (1.0, 1, 0)],
    [(0.0, 0, 0), (1.0, 0, 1)],
    [(-1.0, 2, 0), (-1.0, 1, 1)],
    [(-1.0, 1, 1), (-1.0, 0, 2)],
];

/// The sum of a plane times each power of u, and each of v.
type PowerSums = [[f32; POWERS]; POWERS];

/// The reference's slopes across and down, in grey levels a cell.
pub(super) struct Slopes {
    planes: [Vec<Plane>; 2],
    /// Summed over time: across squared, across times down, down squared.
    products: [Plane; 3],
}

impl Slopes {
    pub(super) fn new(pictures: &[Plane]) -> Self {
        let everywhere = Mask::everywhere(pictures[0].side());
        let planes: [Vec<Plane>; 2] = [across, down].map(|slope| {
            pictures.iter().map(|picture| everywhere.detail(slope(picture))).collect()
        });
        let products =
            [(0, 0), (0, 1), (1, 1)].map(|(a, b)| summed_product(&planes[a], &planes[b]));
        Self { planes, products }
    }

    /// The matrix and the right side. The residual is the first of `sides` less the second, each
    /// with a factor for each block.
    pub(super) fn equations(
        &self,
        mask: &Mask,
        weights: &PerBlock,
        sides: [(&[Plane], &PerBlock); 2],
    ) -> (SMatrix<f32, 8, 8>, SVector<f32, 8>) {
        let products = self.products.each_ref().map(|plane| power_sums(plane, mask, weights));
        let pulls = self.planes.each_ref().map(|slopes| {
            sides.map(|(pictures, factors)| {
                let weights = std::array::from_fn(|block| weights[block] * factors[block]);
                power_sums(&summed_product(slopes, pictures), mask, &weights)
            })
        });
        let normal = SMatrix::from_fn(|row, column| {
            let term = |(a, b): (usize, usize)| {
                let ((f, u, v), (g, more_u, more_v)) = (MOVES[row][a], MOVES[column][b]);
                f * g * products[a + b][u + more_u][v + more_v]
            };
            term((0, 0)) + term((0, 1)) + term((1, 0)) + term((1, 1))
        });
        let pull = SVector::from_fn(|row, _| {
            let term = |way: usize| {
                let (factor, u, v) = MOVES[row][way];
                factor * (pulls[way][0][u][v] - pulls[way][1][u][v])
            };
            term(0) + term(1)
        });
        (normal, pull)
    }
}

fn power_sums(plane: &Plane, mask: &Mask, weights: &PerBlock) -> PowerSums {
    vectorised(
        #[inline(always)]
        || match plane.side() {
            FINE => power_sums_at::<FINE>(plane, mask, weights),
            _ => power_sums_at::<COARSE>(plane, mask, weights),
        },
    )
}

#[inline(always)]
fn power_sums_at<const SIDE: usize>(plane: &Plane, mask: &Mask, weights: &PerBlock) -> PowerSums {
    let place = |cell: usize| (cell as i32 as f32 + 0.5) / SIDE as f32 - 0.5;
    let mut columns = [[0.0; SIDE]; POWERS];
    for (y, (row, counted)) in
        plane.rows::<SIDE>().iter().zip(mask.cells.rows::<SIDE>()).enumerate()
    {
        let mut terms = by_cell::<SIDE>(weights, y);
        for x in 0..SIDE {
            terms[x] *= row[x] * counted[x];
        }
        for column in &mut columns {
            for x in 0..SIDE {
                column[x] += terms[x];
                terms[x] *= place(y);
            }
        }
    }
    let mut sums = [[0.0; POWERS]; POWERS];
    for x in 0..SIDE {
        let mut power = 1.0;
        for sums in &mut sums {
            for (sum, column) in sums.iter_mut().zip(&columns) {
                *sum += power * column[x];
            }
            power *= place(x);
        }
    }
    sums
}

fn across(picture: &Plane) -> Plane {
    let (mut slopes, side) = (differences(picture, 1), picture.side());
    for (slopes, row) in slopes.values_mut().chunks_mut(side).zip(picture.values().chunks(side)) {
        (slopes[0], slopes[side - 1]) =
            (0.5 * (row[1] - row[0]), 0.5 * (row[side - 1] - row[side - 2]));
    }
    slopes
}

fn down(picture: &Plane) -> Plane {
    let (mut slopes, last) = (differences(picture, picture.side()), picture.side() - 1);
    for x in 0..=last {
        slopes.values_mut()[x] = 0.5 * (picture.at(x, 1) - picture.at(x, 0));
        slopes.values_mut()[last * (last + 1) + x] =
            0.5 * (picture.at(x, last) - picture.at(x, last - 1));
    }
    slopes
}

/// Half the difference between the values that lie `stride` after each and before it.
fn differences(picture: &Plane, stride: usize) -> Plane {
    let (mut result, values) = (Plane::zeros(picture.side()), picture.values());
    let pairs = values.iter().zip(&values[2 * stride..]);
    for (slope, (before, after)) in result.values_mut()[stride..].iter_mut().zip(pairs) {
        *slope = 0.5 * (after - before);
    }
    result
}

fn summed_product(a: &[Plane], b: &[Plane]) -> Plane {
    let mut sum = Plane::zeros(a[0].side());
    a.iter().zip(b).for_each(|(a, b)| sum.add_product(a, b));
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_equations_are_those_summed_cell_by_cell() {
        let mut random = fastrand::Rng::with_seed(1);
        for side in [COARSE, FINE] {
            let [query, reference] = [(); 2].map(|()| [Plane::from_fn(side, |_, _| random.f32())]);
            let mask = Mask::new(Plane::from_fn(side, |_, _| random.bool().into()));
            let [weights, gains, shares]: [PerBlock; 3] =
                [(); 3].map(|()| std::array::from_fn(|_| random.f32()));
            let slopes = Slopes::new(&reference);
            let (mut normal, mut pull) = (SMatrix::<f32, 8, 8>::zeros(), SVector::zeros());
            for (x, y) in (0..side).flat_map(|y| (0..side).map(move |x| (x, y))) {
                let [u, v] = [x, y].map(|cell| (cell as f32 + 0.5) / side as f32 - 0.5);
                let ([a, d], block) =
                    (slopes.planes.each_ref().map(|it| it[0].at(x, y)), Mask::block_of(x, y));
                let radial = -(a * u + d * v);
                let slope =
                    SVector::from([a, a * u, a * v, d, d * u, d * v, radial * u, radial * v]);
                let weight = weights[block] * mask.cells.at(x, y);
                normal += slope * slope.transpose() * weight;
                pull += slope
                    * weight
                    * (gains[block] * query[0].at(x, y) - shares[block] * reference[0].at(x, y));
            }
            let fast = slopes.equations(&mask, &weights, [(&query, &gains), (&reference, &shares)]);
            assert!((fast.0 - normal).amax() < 1e-3 && (fast.1 - pull).amax() < 1e-3);
        }
    }
}
