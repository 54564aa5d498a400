//! Distances between two rows as they lie in a collection.

use std::ops::AddAssign;

use super::Vector;
use super::block::MAX_WIDTH;
use crate::Metric;
use crate::metric::{EK3_EH_BYTES, EK3_WEIGHTS};

/// Independent float sums, enough to hide the latency of addition. Their number is part of a
/// float distance's definition, since it fixes the order of rounding.
const FLOAT_LANES: usize = 16;
/// Twice as many in `f32`, where twice as many fit a vector.
const ESTIMATE_LANES: usize = 32;
/// Above the relative rounding error of an `f32` lane's 2,048 terms at the greatest width.
const ESTIMATE_ERROR: f64 = 1e-3;

/// A vector loaded from the right place in this keeps only its last bytes.
static TAIL_MASKS: [[u8; 64]; 2] = [[0; 64], [0xff; 64]];

#[inline(always)]
pub(crate) fn l1_bytes<V: Vector>(vector: V, a: &[u8], b: &[u8]) -> u32 {
    let b = &b[..a.len()];
    if (V::BYTES..=MAX_WIDTH).contains(&a.len()) {
        vector.total(add_differences(vector, vector.zero(), a, b))
    } else {
        let mut sum = 0;
        for (a, b) in a.iter().zip(b) {
            sum += u32::from(a.abs_diff(*b));
        }
        sum
    }
}

/// EK3 in whole numbers, between two windows of three rows.
#[inline(always)]
pub(crate) fn ek3<V: Vector>(vector: V, a: [&[u8]; 3], b: [&[u8]; 3]) -> u32 {
    let (mut eh, mut kf) = (vector.zero(), vector.zero());
    for term in 0..3 {
        let a = a[term][..Metric::EK3_WIDTH].split_at(EK3_EH_BYTES);
        let b = b[term][..Metric::EK3_WIDTH].split_at(EK3_EH_BYTES);
        eh = add_differences(vector, eh, a.0, b.0);
        kf = add_differences(vector, kf, a.1, b.1);
    }
    EK3_WEIGHTS[0] * vector.total(eh) + EK3_WEIGHTS[1] * vector.total(kf)
}

/// The rows are equally long, and at least a vector: the last load overlaps the one before.
#[inline(always)]
fn add_differences<V: Vector>(vector: V, mut sums: V::Sums, a: &[u8], b: &[u8]) -> V::Sums {
    for (a, b) in a.chunks_exact(V::BYTES).zip(b.chunks_exact(V::BYTES)) {
        sums = vector.add_differences(sums, vector.load(a), vector.load(b));
    }
    let rest = a.len() % V::BYTES;
    if rest > 0 {
        let mask = vector.load(&TAIL_MASKS.as_flattened()[TAIL_MASKS[0].len() - V::BYTES + rest..]);
        let last = a.len() - V::BYTES;
        let (a, b) = (vector.load(&a[last..]), vector.load(&b[last..]));
        sums = vector.add_differences(sums, vector.and(a, mask), vector.and(b, mask));
    }
    sums
}

#[inline(always)]
pub(crate) fn squared_l2_bytes(a: &[u8], b: &[u8]) -> u32 {
    let mut sum = 0_u32;
    for (a, b) in a.iter().zip(&b[..a.len()]) {
        let difference = i32::from(i16::from(*a) - i16::from(*b));
        sum += (difference * difference) as u32;
    }
    sum
}

/// The sum of the differences, `SQUARED` or absolute.
#[inline(always)]
pub(crate) fn floats<const SQUARED: bool>(a: &[f32], b: &[f32]) -> f64 {
    sum_in_lanes::<f64, FLOAT_LANES>(a, b, |a, b| {
        let difference = f64::from(a) - f64::from(b);
        if SQUARED { difference * difference } else { difference.abs() }
    })
}

/// At most [`floats`], and within a few thousandths of it unless `f32` overflows. Much faster.
#[inline(always)]
pub(crate) fn floats_at_least<const SQUARED: bool>(a: &[f32], b: &[f32]) -> f64 {
    let term = |a: f32, b: f32| if SQUARED { (a - b) * (a - b) } else { (a - b).abs() };
    let sum = f64::from(sum_in_lanes::<f32, ESTIMATE_LANES>(a, b, term).min(f32::MAX));
    (sum * (1.0 - ESTIMATE_ERROR) - f64::from(f32::MIN_POSITIVE)).max(0.0)
}

#[inline(always)]
fn sum_in_lanes<T: Copy + Default + AddAssign, const LANES: usize>(
    a: &[f32],
    b: &[f32],
    term: impl Fn(f32, f32) -> T,
) -> T {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<LANES>(), b[..a.len()].as_chunks::<LANES>());
    let mut sums = [T::default(); LANES];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    let mut total = T::default();
    for (a, b) in a_rest.iter().zip(b_rest) {
        total += term(*a, *b);
    }
    let mut half = LANES / 2;
    while half > 0 {
        for lane in 0..half {
            let upper = sums[lane + half];
            sums[lane] += upper;
        }
        half /= 2;
    }
    total += sums[0];
    total
}
