//! Finds the nearest neighbours of short vectors of bytes among those that are filed in cells.

use super::table::Cells;
use crate::catalog::{CatalogError, ReferenceRank};

/// A row that is near a vector.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::search) struct NearRow {
    pub(in crate::search) distance: u32,
    pub(in crate::search) reference: ReferenceRank,
    pub(in crate::search) payload: Vec<u8>,
}

/// A vector as it starts a row's payload, and the values whose signs are its key.
pub(in crate::search) struct SoughtVector<const N: usize> {
    pub(in crate::search) bytes: [u8; N],
    pub(in crate::search) key_values: [f32; N],
}

impl Cells {
    /// For each vector, the `count` nearest rows within `radius` in as many cells as `probes`.
    pub(in crate::search) fn nearest<const N: usize>(
        &self,
        vectors: &[SoughtVector<N>],
        probes: usize,
        (count, radius): (usize, u32),
    ) -> Result<Vec<Vec<NearRow>>, CatalogError> {
        let mut found: Vec<Vec<NearRow>> = vectors.iter().map(|_| Vec::new()).collect();
        let keys = vectors.iter().map(|vector| &vector.key_values[..]);
        self.search(keys, probes, |number, reference, payload| {
            let pairs = vectors[number].bytes.iter().zip(payload);
            let distance = pairs.map(|(a, b)| u32::from(a.abs_diff(*b))).sum();
            let nearest = &mut found[number];
            if distance <= nearest.get(count - 1).map_or(radius, |last| last.distance) {
                let row = NearRow { distance, reference, payload: payload.to_vec() };
                nearest.insert(nearest.partition_point(|other| *other < row), row);
                nearest.truncate(count);
            }
        })?;
        Ok(found)
    }
}

/// The weight of sample `at` of `length` in a cosine wave of `frequency` half periods.
pub(in crate::search) fn wave(frequency: usize, at: usize, length: usize) -> f32 {
    (std::f64::consts::PI * (at as f64 + 0.5) * frequency as f64 / length as f64).cos() as f32
}
