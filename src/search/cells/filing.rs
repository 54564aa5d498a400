//! What a source must say to have its rows filed in cells.

use crate::catalog::runs::{NewRows, RunKind};
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::Track;

/// Is handed the key and the payload of each row.
pub(in crate::search) type FiledRowSink<'a> = &'a mut dyn FnMut(u32, &[u8]);

pub(in crate::search) struct Filing {
    pub(in crate::search) kind: RunKind,
    /// The tracks that the rows are made of. A reference that lacks one has no rows.
    pub(in crate::search) tracks: &'static [&'static Track],
    /// Makes one reference's rows.
    pub(in crate::search) rows:
        fn(&Catalog, ReferenceRank, FiledRowSink) -> Result<(), CatalogError>,
}

impl Filing {
    /// The references that have rows, each with its stamp.
    pub(super) fn owners(&self, catalog: &Catalog) -> impl Iterator<Item = (u64, ReferenceRank)> {
        let has = |rank, track| catalog.row_count(rank, track).is_some_and(|rows| rows > 0);
        let owners = catalog.ids().filter(move |&rank| self.tracks.iter().all(|it| has(rank, it)));
        owners.map(|rank| (catalog.stamp(rank, self.tracks), rank))
    }

    pub(super) fn file(
        &self,
        catalog: &Catalog,
        owners: &[(u64, ReferenceRank)],
    ) -> Result<NewRows, CatalogError> {
        let mut rows = NewRows::new(self.kind.payload_bytes);
        for &(stamp, rank) in owners {
            rows.start(stamp);
            (self.rows)(catalog, rank, &mut |key, payload| rows.push(key, payload))?;
        }
        Ok(rows)
    }
}

/// A place in a reference, as a payload holds it.
pub(in crate::search) fn position_bytes(position: usize) -> [u8; 4] {
    (position as u32).to_le_bytes()
}

pub(in crate::search) fn position_from(payload: &[u8]) -> usize {
    payload.last_chunk().map_or(0, |bytes| u32::from_le_bytes(*bytes) as usize)
}
