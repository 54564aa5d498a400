//! The descriptors of an index that is too large to be searched exactly, filed in cells.
//!
//! A row is the lowest frequencies of a segment's KF, whose signs are about independent.

use std::sync::LazyLock;

use crate::catalog::runs::RunKind;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::cues::{has_shape, normalised};
use crate::fingerprint::kf::{self, KF};
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::plane::dot;
use crate::search::cells::{
    Cells, Filing, NearRow, SoughtVector, key_of, position_bytes, position_from, wave,
};
use crate::search::tuning::descriptors::*;

const VALUES: usize = 24;
/// KF's zones across and down.
const ZONES: [usize; 2] = [11, 9];

pub(super) static FILING: Filing = Filing {
    kind: RunKind { name: "frames-1", payload_bytes: VALUES + 4 },
    tracks: &[&KF.track, &MINIATURES.track],
    rows: |catalog, rank, file| {
        for (segment, row) in catalog.rows(rank, &KF.track)?.as_chunks().0.iter().enumerate() {
            let SoughtVector { bytes, key_values } = spectrum(row);
            if has_shape(&bytes) {
                let key = key_of(key_values.map(|value| value >= 0.0));
                file(key, &[&bytes[..], &position_bytes(segment)].concat());
            }
        }
        Ok(())
    },
};

/// Each frequency's weight on the zones, from the lowest. High ones are raised to the same size.
static BASES: LazyLock<Vec<[f32; kf::BYTES]>> = LazyLock::new(|| {
    let mut frequencies: Vec<[usize; 2]> = (1..36).map(|n| [n % 6, n / 6]).collect();
    frequencies.sort_by_key(|[across, down]| across * across + down * down);
    // Sky above ground, and a light middle, are so usual that their signs say little.
    frequencies.sort_by_key(|it| [[0, 1], [0, 2], [2, 0]].contains(it) || it[0] + it[1] > 6);
    let basis = |[across, down]: [usize; 2]| {
        let raised = ((across * across + down * down) as f32).sqrt() / kf::BYTES as f32;
        std::array::from_fn(|zone| {
            raised * wave(across, zone % ZONES[0], ZONES[0]) * wave(down, zone / ZONES[0], ZONES[1])
        })
    };
    frequencies.into_iter().take(VALUES).map(basis).collect()
});

/// The distance of a segment, its reference, and its number there.
pub(super) type NearSegment = (f32, ReferenceRank, usize);

pub(super) struct FiledFrames(Cells);

impl FiledFrames {
    pub(super) fn load(catalog: &Catalog) -> Result<Self, CatalogError> {
        Cells::load(catalog, &FILING, 1, false).map(Self)
    }

    /// For each KF, the `count` nearest segments.
    pub(super) fn nearest<'a>(
        &self,
        frames: impl Iterator<Item = &'a [u8; kf::BYTES]>,
        count: usize,
    ) -> Result<Vec<Vec<NearSegment>>, CatalogError> {
        let vectors: Vec<_> = frames.map(spectrum).collect();
        let found = self.0.nearest(&vectors, PROBES, (count, FILED_RADIUS))?.into_iter();
        let located = |rows: Vec<_>| {
            let locate =
                |row: NearRow| (row.distance as f32, row.reference, position_from(&row.payload));
            rows.into_iter().map(locate).collect()
        };
        Ok(found.map(located).collect())
    }
}

fn spectrum(zones: &[u8; kf::BYTES]) -> SoughtVector<VALUES> {
    let zones = zones.map(f32::from);
    let key_values = std::array::from_fn(|n| dot(&BASES[n], &zones));
    SoughtVector { bytes: normalised(&key_values, FLAT_SPECTRUM), key_values }
}
