//! The keys of all references' sound, filed by a triple's shape and then by its pitch.
//!
//! So all that a triple of a query may match is one short range of keys.

use std::ops::RangeInclusive;

use super::keys::{self, Landmark};
use super::tuning::{MOST_HITS, OF_REFERENCES};
use crate::catalog::runs::RunKind;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::sound::peaks::{self, TIMES_PER_SECOND};
use crate::fingerprint::sound::{PEAKS, SPECTROGRAMS};
use crate::search::cells::{Cells, Filing, position_bytes, position_from};

const PITCH_BITS: u32 = 8;
/// Pitches and lengths are stored in steps of this many of the peaks' own.
const COARSENESS: u64 = 4;
/// Seconds between the places of two references, so that no candidate spans both.
const MARGIN: u64 = 30;

/// A row holds the triple's length and the time of its first peak.
pub(in crate::search) static FILING: Filing = Filing {
    kind: RunKind { name: "sound-1", payload_bytes: 1 + 4 },
    tracks: &[&PEAKS, &SPECTROGRAMS],
    rows: |catalog, rank, file| {
        let rows = catalog.rows(rank, &PEAKS)?;
        let of_second =
            |(second, peaks): (_, Vec<_>)| keys::landmarks(second, &peaks, OF_REFERENCES.peaks);
        let landmarks: Vec<Landmark> =
            peaks::decode(&rows).enumerate().flat_map(of_second).collect();
        for first in 0..landmarks.len() {
            for triple in keys::triples(&landmarks[first..], &OF_REFERENCES) {
                let [a, b, c, d] = position_bytes(triple.0[0].time as usize);
                if let Some(shape) = triple.shapes(0.0).next() {
                    file(
                        key(shape, triple.0[0].pitch),
                        &[(triple.length() / COARSENESS) as u8, a, b, c, d],
                    );
                }
            }
        }
        Ok(())
    },
};

fn key(shape: usize, pitch: i32) -> u32 {
    (shape as u32) << PITCH_BITS
        | (pitch.max(0) as u32 / COARSENESS as u32).min((1 << PITCH_BITS) - 1)
}

/// A triple of a reference.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Posting {
    pitch: u8,
    length: u8,
    /// The time of its first peak, with all references laid end to end.
    pub(super) place: u64,
}

impl Posting {
    pub(super) fn pitch(self) -> f32 {
        uncoarsened(self.pitch)
    }

    pub(super) fn length(self) -> f32 {
        uncoarsened(self.length)
    }
}

fn uncoarsened(value: u8) -> f32 {
    f32::from(value) * COARSENESS as f32 + (COARSENESS - 1) as f32 / 2.0
}

pub(crate) struct KeyTable {
    cells: Cells,
    /// The place of each reference's first instant.
    starts: Vec<u64>,
}

impl KeyTable {
    pub(super) fn load(catalog: &Catalog) -> Result<Self, CatalogError> {
        let (mut end, per_second) = (0, u64::from(TIMES_PER_SECOND));
        let start = |rank| {
            let (start, seconds) = (end + MARGIN * per_second, catalog.sound_seconds(rank) as u64);
            end += if seconds > 0 { (seconds + 2 * MARGIN) * per_second } else { 0 };
            start
        };
        let starts = catalog.ids().map(start).collect();
        Ok(Self { cells: Cells::load(catalog, &FILING, 0, false)?, starts })
    }

    /// The postings of a shape whose first peak lies within `pitches`, unless there are too many.
    pub(super) fn look_up(
        &self,
        shape: usize,
        pitches: RangeInclusive<i32>,
        buffer: &mut Vec<u8>,
    ) -> Result<Option<Vec<Posting>>, CatalogError> {
        let (keys, mut postings) =
            (key(shape, *pitches.start())..=key(shape, *pitches.end()), Vec::new());
        // Three pages are over a hundred rows, so a crowded range need not be read to its end.
        self.cells.visit(
            keys.clone(),
            Some((*keys.start(), 3)),
            buffer,
            |key, rank, payload| {
                let place = self.starts[rank.index()] + position_from(payload) as u64;
                postings.push(Posting { pitch: key as u8, length: payload[0], place });
            },
        )?;
        Ok((postings.len() <= MOST_HITS).then(|| {
            postings.sort_unstable();
            postings
        }))
    }

    /// The reference at a place, and the place of its first instant.
    pub(super) fn locate(&self, place: u64) -> (u64, ReferenceRank) {
        let rank = self.starts.partition_point(|&start| start <= place) - 1;
        (self.starts[rank], ReferenceRank::at(rank))
    }
}
