//! The stored parts that are nearest to a sought one, and what each weighs as a match.

use vcd_extractors::TICKS_PER_SEGMENT;

use super::sought::SoughtPart;
use super::votes::PartMatch;
use crate::catalog::{Catalog, ReferenceRank};
use crate::fingerprint::parts::{PER_SEGMENT, Packed, Part};
use crate::search::cells::{position_bytes, position_from};
use crate::search::tuning::parts::*;

/// A part, and its segment.
pub(super) type PartRow = [u8; Part::BYTES + 4];

/// The row of the part at this `place` in its track.
pub(super) fn row_of(part: &[u8; Part::BYTES], place: usize) -> PartRow {
    let mut row: PartRow = [0; _];
    row[..Part::BYTES].copy_from_slice(part);
    row[Part::BYTES..].copy_from_slice(&position_bytes(place / PER_SEGMENT));
    row
}

/// A stored part that is like a sought one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct NearPart {
    pub(super) distance: u32,
    pub(super) reference: ReferenceRank,
    pub(super) row: PartRow,
}

impl NearPart {
    /// Takes its place among the `count` nearest, of which one reference may have only a few.
    pub(super) fn enter(self, nearest: &mut Vec<Self>, count: usize) {
        nearest.insert(nearest.partition_point(|other| *other < self), self);
        let mut own = (0..nearest.len()).filter(|&n| nearest[n].reference == self.reference);
        match own.nth(PER_REFERENCE) {
            Some(surplus) => drop(nearest.remove(surplus)),
            None => nearest.truncate(count),
        }
    }
}

/// A sought part, and what its cells hold.
pub(super) struct SearchedPart {
    pub(super) sought: SoughtPart,
    pub(super) packed: Packed,
    pub(super) nearest: Vec<NearPart>,
    /// The distance of the first part that is left out of those.
    pub(super) usual: u32,
    /// What a match at that distance weighs.
    pub(super) base_weight: f32,
}

impl SearchedPart {
    /// From this distance on, a part is no match.
    pub(super) fn radius(&self) -> u32 {
        let weightless = (self.usual + ROUNDING) as f32 * self.base_weight.exp();
        (weightless.ceil() as u32).saturating_sub(ROUNDING).min(RADIUS)
    }

    /// A part weighs by how much nearer it is than the usual.
    pub(super) fn weigh(&self, near: &NearPart, catalog: &Catalog) -> Option<PartMatch> {
        let (sought, &NearPart { distance, reference, row }) = (&self.sought, near);
        let part = Part::from_bytes(row.first_chunk()?)?;
        let ratio = f64::from(self.usual + ROUNDING) / f64::from(distance + ROUNDING);
        let weight = ratio.ln() as f32 + self.base_weight;
        let tick = position_from(&row) * TICKS_PER_SEGMENT + part.tick;
        (weight > 0.0).then(|| PartMatch {
            reference,
            mirrored: sought.mirrored,
            is_negative: part.is_dark != sought.is_dark,
            ticks: [sought.tick as f64, tick as f64],
            spot: part.place,
            frame: sought.frame_around(part.place, catalog.reference(reference).aspect()),
            inset: sought.inset,
            weight,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_parts_are_those_that_sorting_would_keep() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 1..12 {
            let part = |n: u8| NearPart {
                distance: random.u32(..20),
                reference: ReferenceRank::at(random.usize(..5)),
                row: [n; _],
            };
            let (mut all, mut nearest) = (Vec::from_iter((0..40).map(part)), Vec::new());
            all.iter().for_each(|part| part.enter(&mut nearest, count));
            all.sort();
            let mut seen = [0; 5];
            all.retain(|part| {
                seen[part.reference.index()] += 1;
                seen[part.reference.index()] <= PER_REFERENCE
            });
            all.truncate(count);
            assert!(nearest == all);
        }
    }
}
