//! The orthonormal cosine transform (DCT-II) of a stack of planes, across space and time.
//!
//! Plain matrix products give the same bits on every processor, which a transform library that
//! picks its instructions at run time does not. Zeros, most of a stored spectrum, are skipped.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::SIDE;
use crate::fingerprint::plane::{Plane, add_scaled};

type Matrix = [[f32; SIDE]; SIDE];

/// For each length up to [`SIDE`], the weight of each sample (column) in each frequency (row).
static BASES: LazyLock<Vec<Matrix>> = LazyLock::new(|| (0..=SIDE).map(basis).collect());
static TRANSPOSED: LazyLock<Matrix> = LazyLock::new(|| {
    std::array::from_fn(|sample| std::array::from_fn(|frequency| BASES[SIDE][frequency][sample]))
});

fn basis(length: usize) -> Matrix {
    let length = length.max(1) as f64;
    std::array::from_fn(|frequency| {
        let scale = (if frequency == 0 { 1.0 } else { 2.0 } / length).sqrt();
        let angle = |sample: usize| PI * (sample as f64 + 0.5) * frequency as f64 / length;
        std::array::from_fn(|sample| (scale * angle(sample).cos()) as f32)
    })
}

pub(super) fn forward(ticks: &[Plane]) -> Vec<Plane> {
    let spectra: Vec<Plane> = ticks.iter().map(|tick| across_space(tick, &TRANSPOSED)).collect();
    across_time(&spectra, |frequency, tick| BASES[ticks.len()][frequency][tick])
}

pub(super) fn inverse(spectra: &[Plane]) -> Vec<Plane> {
    let planes: Vec<Plane> = spectra.iter().map(|one| across_space(one, &BASES[SIDE])).collect();
    across_time(&planes, |tick, frequency| BASES[spectra.len()][frequency][tick])
}

/// `matrix` transposed, times `plane`, times `matrix`.
fn across_space(plane: &Plane, matrix: &Matrix) -> Plane {
    let mut result = Plane::zeros(SIDE);
    for (row, weights) in plane.values().as_chunks::<SIDE>().0.iter().zip(matrix) {
        let (mut line, mut is_empty) = ([0.0; SIDE], true);
        for (&value, wave) in row.iter().zip(matrix).filter(|(value, _)| **value != 0.0) {
            add_scaled(&mut line, wave, value);
            is_empty = false;
        }
        if !is_empty {
            let outputs = result.values_mut().as_chunks_mut::<SIDE>().0;
            for (output, &weight) in outputs.iter_mut().zip(weights) {
                add_scaled(output, &line, weight);
            }
        }
    }
    result
}

fn across_time(planes: &[Plane], weight: impl Fn(usize, usize) -> f32) -> Vec<Plane> {
    let mix = |output: usize| {
        let mut sum = Plane::zeros(SIDE);
        for (input, plane) in planes.iter().enumerate() {
            sum.add(plane, weight(output, input));
        }
        sum
    };
    (0..planes.len()).map(mix).collect()
}
