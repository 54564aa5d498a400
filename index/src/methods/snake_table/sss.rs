//! Sparse Spatial Selection: a candidate becomes a pivot if it is far from every earlier pivot.
//!
//! SSS takes a distance and yields some number of pivots. To get a given number, the distance
//! starts at the greatest one seen and shrinks until that many are found. As in section 6.1.1,
//! four sets are drawn and the one with the highest mean lower bound is kept.

use fastrand::Rng;

use super::statistics::Sample;
use crate::methods::meter::Meter;
use crate::{Point, Space};

const SETS: usize = 4;
/// The most candidates for a set, and the pairs that rate it: enough for 20 pivots, and cheap.
const SAMPLE: usize = 1024;
/// Each try asks for this share of the last one's distance.
const SHRINK: f64 = 0.9;
/// After this many tries the distance is 1% of the greatest, and what is left are near-duplicates.
const TRIES: usize = 44;

/// A sample of the numbers below `count`, in random order.
pub(super) fn candidates(count: usize, random: &mut Rng) -> Vec<usize> {
    let mut sample = random.choose_multiple(0..count, SAMPLE);
    random.shuffle(&mut sample);
    sample
}

/// The positions in `pool` of up to `count` pivots for searching `space` with `queries`.
pub(super) fn select(
    pool: &[Point<'_>],
    count: usize,
    queries: &[Point<'_>],
    space: &Space,
    random: &mut Rng,
    meter: &mut Meter,
) -> Vec<usize> {
    if count == 0 || pool.is_empty() || space.is_empty() {
        return Vec::new();
    }
    let greatest = Sample::new(pool.len(), |at| pool[at], SAMPLE, random, meter).maximum();
    let pairs: Vec<_> = (0..SAMPLE)
        .map(|_| (queries[random.usize(..queries.len())], space.point(random.usize(..space.len()))))
        .collect();
    let rated = (0..SETS).map(|_| {
        let set = sparse_set(pool, &candidates(pool.len(), random), count, greatest, meter);
        let mut bound = |&(query, row): &(Point<'_>, Point<'_>)| {
            let by = |&at: &usize| meter.distance(query, pool[at]) - meter.distance(row, pool[at]);
            set.iter().map(by).map(f64::abs).fold(0.0, f64::max)
        };
        (pairs.iter().map(&mut bound).sum::<f64>(), set)
    });
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, set)| set).unwrap_or_default()
}

fn sparse_set(
    pool: &[Point<'_>],
    order: &[usize],
    count: usize,
    mut apart: f64,
    meter: &mut Meter,
) -> Vec<usize> {
    let mut set: Vec<usize> = Vec::new();
    for _ in 0..TRIES {
        set.clear();
        for &candidate in order {
            if set.iter().all(|&pivot| meter.distance(pool[candidate], pool[pivot]) > apart) {
                set.push(candidate);
                if set.len() == count.min(order.len()) {
                    return set;
                }
            }
        }
        apart *= SHRINK;
    }
    set
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Metric;

    #[test]
    fn pivots_come_from_different_groups() {
        let pool = [&[0], &[1], &[2], &[100], &[101], &[200], &[201]].map(|row| Point::Bytes(row));
        let order = [0, 1, 2, 3, 4, 5, 6];
        assert_eq!(sparse_set(&pool, &order, 3, 201.0, &mut Meter::new(Metric::L1)), [0, 3, 5]);
    }
}
