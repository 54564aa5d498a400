//! Correlation block by block.

use std::ops::{Add, AddAssign};

use vcd_extractors::vectorised;

use crate::fingerprint::plane::{Plane, add_scaled};
use crate::verify::tuning::compare::{COARSE, FINE};

/// Cells each way in a block.
pub(crate) const BLOCK_SIDE: usize = 4;
pub(crate) const BLOCKS_EACH_WAY: usize = FINE / BLOCK_SIDE;
pub(crate) const BLOCK_CELLS: f32 = (BLOCK_SIDE * BLOCK_SIDE) as f32;

/// A value for each block, row by row. A coarse plane uses the top left quarter.
pub(crate) type PerBlock = [f32; BLOCKS_EACH_WAY * BLOCKS_EACH_WAY];

/// The sum of the products of two planes in each block.
pub(crate) fn block_sums(a: &Plane, b: &Plane) -> PerBlock {
    vectorised(
        #[inline(always)]
        || match a.side() {
            FINE => sums_at::<FINE>(a.rows(), b.rows()),
            _ => sums_at::<COARSE>(a.rows(), b.rows()),
        },
    )
}

#[inline(always)]
fn sums_at<const SIDE: usize>(a: &[[f32; SIDE]], b: &[[f32; SIDE]]) -> PerBlock {
    let mut sums = [0.0; _];
    let bands = a.as_chunks::<BLOCK_SIDE>().0.iter().zip(b.as_chunks::<BLOCK_SIDE>().0);
    for ((a, b), sums) in bands.zip(sums.as_chunks_mut::<BLOCKS_EACH_WAY>().0) {
        let mut columns = [0.0; SIDE];
        for y in 0..BLOCK_SIDE {
            for x in 0..SIDE {
                columns[x] += a[y][x] * b[y][x];
            }
        }
        for (sum, [a, b, c, d]) in sums.iter_mut().zip(columns.as_chunks().0) {
            *sum = (a + b) + (c + d);
        }
    }
    sums
}

/// A value for each block, as a value for each cell in the row `y`.
#[inline(always)]
pub(crate) fn by_cell<const SIDE: usize>(blocks: &PerBlock, y: usize) -> [f32; SIDE] {
    let mut row = [0.0; SIDE];
    for (cells, &value) in row.as_chunks_mut().0.iter_mut().zip(&blocks[Mask::block_of(0, y)..]) {
        *cells = [value; BLOCK_SIDE];
    }
    row
}

#[inline(always)]
fn less_means<const SIDE: usize>(rows: &mut [[f32; SIDE]], mask: &Mask) {
    let mut means = sums_at::<SIDE>(rows, mask.cells.rows());
    means.iter_mut().zip(&mask.counts).for_each(|(sum, count)| *sum /= count.max(1.0));
    for (y, (row, counted)) in rows.iter_mut().zip(mask.cells.rows::<SIDE>()).enumerate() {
        let means = by_cell::<SIDE>(&means, y);
        for x in 0..SIDE {
            row[x] = (row[x] - means[x]) * counted[x];
        }
    }
}

/// Which cells count: 1 or 0 for each.
#[derive(Clone)]
pub(crate) struct Mask {
    pub(crate) cells: Plane,
    counts: PerBlock,
}

impl Mask {
    pub(crate) fn new(cells: Plane) -> Self {
        Self { counts: block_sums(&cells, &cells), cells }
    }

    pub(crate) fn everywhere(side: usize) -> Self {
        Self::new(Plane::new(side, vec![1.0; side * side]))
    }

    /// The share of all cells that count.
    pub(crate) fn share(&self) -> f32 {
        self.counts.iter().sum::<f32>() / self.cells.values().len() as f32
    }

    /// The cells that count in both.
    pub(crate) fn and(&self, other: &Mask) -> Mask {
        let mut cells = Plane::zeros(self.cells.side());
        cells.add_product(&self.cells, &other.cells);
        Mask::new(cells)
    }

    /// The mean absolute value of the cells that count.
    pub(crate) fn mean_size(&self, plane: &Plane) -> f32 {
        let sizes = Plane::new(plane.side(), plane.values().iter().map(|it| it.abs()).collect());
        sizes.dot(&self.cells) / self.counts.iter().sum::<f32>().max(1.0)
    }

    /// The share of each block's cells that count.
    pub(crate) fn block_shares(&self) -> PerBlock {
        self.counts.map(|count| count / BLOCK_CELLS)
    }

    /// How many blocks the plane has.
    pub(crate) fn blocks(&self) -> usize {
        self.cells.values().len() / (BLOCK_SIDE * BLOCK_SIDE)
    }

    /// The index of the block that holds a cell.
    pub(crate) fn block_of(x: usize, y: usize) -> usize {
        y / BLOCK_SIDE * BLOCKS_EACH_WAY + x / BLOCK_SIDE
    }

    /// The correlation of two planes as wholes, in which broad light and dark outweigh detail.
    pub(crate) fn correlation(&self, a: &Plane, b: &Plane) -> f32 {
        let cells = &self.cells;
        let [a, b] = [a, b].map(|plane| {
            let mean = plane.dot(cells) / cells.dot(cells).max(1.0);
            Plane::from_fn(cells.side(), |x, y| (plane.at(x, y) - mean) * cells.at(x, y))
        });
        a.dot(&b) / (a.dot(&a) * b.dot(&b) + 1e-12).sqrt()
    }

    /// `plane` with each cell that counts blended with its neighbours that do, and zero elsewhere.
    pub(crate) fn smoothed(&self, plane: &Plane) -> Plane {
        let mut counted = Plane::zeros(plane.side());
        counted.add_product(plane, &self.cells);
        let (sums, weights) = (spread(&counted), spread(&self.cells));
        Plane::from_fn(plane.side(), |x, y| {
            self.cells.at(x, y) * sums.at(x, y) / weights.at(x, y).max(1.0)
        })
    }

    /// `plane` less the mean of each block, and zero where it does not count.
    pub(crate) fn detail(&self, mut plane: Plane) -> Plane {
        vectorised(
            #[inline(always)]
            || match plane.side() {
                FINE => less_means::<FINE>(plane.values_mut().as_chunks_mut().0, self),
                _ => less_means::<COARSE>(plane.values_mut().as_chunks_mut().0, self),
            },
        );
        plane
    }
}

/// The sum of each cell and its neighbours, weighted 1, 2, 1 each way.
fn spread(plane: &Plane) -> Plane {
    let along = |values: &[f32], stride: usize, sums: &mut [f32]| {
        add_scaled(sums, values, 2.0);
        add_scaled(sums, &values[stride..], 1.0);
        add_scaled(&mut sums[stride..], values, 1.0);
    };
    let side = plane.side();
    let (mut across, mut down) = (Plane::zeros(side), Plane::zeros(side));
    for (row, sums) in plane.values().chunks(side).zip(across.values_mut().chunks_mut(side)) {
        along(row, 1, sums);
    }
    along(across.values(), side, down.values_mut());
    down
}

/// The variances of two planes' detail in each block, and their covariance.
#[derive(Clone)]
pub(crate) struct Moments {
    pub(crate) query: PerBlock,
    pub(crate) reference: PerBlock,
    pub(crate) shared: PerBlock,
    /// The variance that the index's compression alone may have added. It raises every floor.
    noise: f32,
}

impl Moments {
    pub(crate) fn new(query: &Plane, reference: &Plane) -> Self {
        Self::mean([(query, reference)])
    }

    /// The mean over pairs of a query's and a reference's detail.
    pub(crate) fn mean<'a>(pairs: impl IntoIterator<Item = (&'a Plane, &'a Plane)>) -> Self {
        let (mut sums, mut cells): ([PerBlock; 3], f32) = ([[0.0; _]; 3], 0.0);
        for (query, reference) in pairs {
            let factors = [(query, query), (reference, reference), (query, reference)];
            for (sums, (a, b)) in sums.iter_mut().zip(factors) {
                sums.iter_mut().zip(block_sums(a, b)).for_each(|(sum, term)| *sum += term);
            }
            cells += BLOCK_CELLS;
        }
        let [query, reference, shared] = sums.map(|sums| sums.map(|sum| sum / cells));
        Self { query, reference, shared, noise: 0.0 }
    }

    pub(crate) fn with_noise(self, noise: f32) -> Self {
        Self { noise, ..self }
    }

    pub(crate) fn noise(&self) -> f32 {
        self.noise
    }

    pub(crate) fn correlation(&self, block: usize) -> f32 {
        self.shared[block] / (self.query[block] * self.reference[block] + 1e-12).sqrt()
    }

    /// The variance of the difference in a block.
    pub(crate) fn residual(&self, block: usize) -> f32 {
        self.query[block] + self.reference[block] - 2.0 * self.shared[block]
    }

    /// Each block's agreement. A block weighs as much as its variance stands out from `floor`,
    /// and half as much if it does so on one side only, as under a caption.
    pub(crate) fn blocks(&self, floor: f32) -> [Agreement; BLOCKS_EACH_WAY * BLOCKS_EACH_WAY] {
        let standing = |variance: f32| standing(variance, floor + self.noise);
        std::array::from_fn(|block| {
            let weight = 0.5 * (standing(self.query[block]) + standing(self.reference[block]));
            Agreement { weight, sum: weight * self.correlation(block) }
        })
    }

    pub(crate) fn agreement(&self, floor: f32) -> Agreement {
        self.blocks(floor).into_iter().sum()
    }

    /// Each block's agreement where both sides vary. A codec's flicker or a cover weighs little.
    pub(crate) fn mutual_blocks(&self, floor: f32) -> impl Iterator<Item = Agreement> {
        self.mutual_blocks_over(floor + self.noise)
    }

    /// The same, for a floor that allows for the noise already.
    pub(crate) fn mutual_blocks_over(&self, floor: f32) -> impl Iterator<Item = Agreement> {
        (0..self.query.len()).map(move |block| {
            let variance = (self.query[block] * self.reference[block]).sqrt();
            let weight = standing(variance, floor);
            Agreement { weight, sum: weight * self.correlation(block) }
        })
    }
}

/// How far a variance stands out from a floor, from 0 to 1.
fn standing(variance: f32, floor: f32) -> f32 {
    1.0 - floor / variance.max(floor)
}

/// A weighted sum of correlations.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Agreement {
    pub(crate) sum: f32,
    /// How much there was to agree on.
    pub(crate) weight: f32,
}

impl Agreement {
    /// The mean correlation; 0 if there was nothing to agree on.
    pub(crate) fn mean(self) -> f32 {
        self.doubted(1e-3)
    }

    pub(crate) fn share(self, share: f32) -> Self {
        Self { sum: share * self.sum, weight: share * self.weight }
    }

    /// The mean, had `weight` more shown no agreement. It ranks much evidence above little.
    pub(crate) fn doubted(self, weight: f32) -> f32 {
        self.sum / (self.weight + weight)
    }
}

impl Add for Agreement {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { sum: self.sum + other.sum, weight: self.weight + other.weight }
    }
}

impl AddAssign for Agreement {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl std::iter::Sum for Agreement {
    fn sum<I: Iterator<Item = Self>>(agreements: I) -> Self {
        agreements.fold(Self::default(), Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// From one generator, as those of neighbouring seeds are correlated.
    fn textures<const N: usize>() -> [Plane; N] {
        let mut random = fastrand::Rng::with_seed(1);
        [(); N].map(|()| Plane::from_fn(FINE, |_, _| 255.0 * random.f32()))
    }

    fn agreement(query: Plane, reference: Plane) -> f32 {
        let mask = Mask::new(Plane::from_fn(FINE, |_, _| 1.0));
        Moments::new(&mask.detail(query), &mask.detail(reference)).agreement(1.0).mean()
    }

    #[test]
    fn a_recoloured_picture_agrees_and_another_does_not() {
        let [picture, other] = textures();
        let recoloured = Plane::from_fn(FINE, |x, y| 40.0 + 0.3 * picture.at(x, y));
        assert!(agreement(recoloured, picture.clone()) > 0.999);
        assert!(agreement(other, picture).abs() < 0.1);
    }

    #[test]
    fn a_flat_cover_over_a_quarter_costs_a_seventh() {
        let [picture] = textures();
        let covered =
            Plane::from_fn(FINE, |x, y| if y < FINE / 4 { 0.0 } else { picture.at(x, y) });
        assert!((agreement(covered, picture) - 6.0 / 7.0).abs() < 0.001);
    }

    #[test]
    fn cells_outside_the_mask_leave_the_detail_alone() {
        let mask = Mask::new(Plane::from_fn(FINE, |x, _| f32::from(x % BLOCK_SIDE < 2)));
        let detail = mask.detail(Plane::from_fn(FINE, |x, _| [10.0, 20.0, 900.0, 7.0][x % 4]));
        assert_eq!(detail.values()[..4], [-5.0, 5.0, 0.0, 0.0]);
    }
}
