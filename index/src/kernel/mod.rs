//! Distances between two rows.

use crate::metric::{EK3_EH_BYTES, EK3_WEIGHTS};

pub(crate) fn l1_bytes(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b))).sum()
}

pub(crate) fn squared_l2_bytes(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2)).sum()
}

pub(crate) fn l1_floats(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (f64::from(*a) - f64::from(*b)).abs()).sum()
}

pub(crate) fn squared_l2_floats(a: &[f32], b: &[f32]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (f64::from(*a) - f64::from(*b)).powi(2)).sum()
}

pub(crate) fn ek3(a: [&[u8]; 3], b: [&[u8]; 3]) -> u32 {
    let term = |(a, b): (&[u8], &[u8])| {
        let (a, b) = (a.split_at(EK3_EH_BYTES), b.split_at(EK3_EH_BYTES));
        EK3_WEIGHTS[0] * l1_bytes(a.0, b.0) + EK3_WEIGHTS[1] * l1_bytes(a.1, b.1)
    };
    a.into_iter().zip(b).map(term).sum()
}
