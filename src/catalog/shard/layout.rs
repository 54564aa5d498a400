//! The datasets of a shard, and where in the file each lies.

use std::collections::BTreeMap;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::row::ROW_BYTES;
use crate::fingerprint::CUE_BYTES;

/// A kind of data that has one fixed-width row for each segment, and is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Column {
    Eh,
    Om,
    Kf,
    Cues,
}

impl Column {
    /// Bytes in a row.
    pub(crate) fn width(self) -> usize {
        self.dataset().width() as usize
    }

    pub(in crate::catalog) fn dataset(self) -> Dataset {
        match self {
            Self::Eh => Dataset::Eh,
            Self::Om => Dataset::Om,
            Self::Kf => Dataset::Kf,
            Self::Cues => Dataset::Cues,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(in crate::catalog) enum Dataset {
    Eh,
    Om,
    Kf,
    Cues,
    MiniatureIndex,
    Miniatures,
    References,
    Paths,
}

impl Dataset {
    /// Those in which a reference has one run of bytes with a checksum, in the order of their
    /// discriminants.
    pub(in crate::catalog) const STREAMS: [Self; 6] =
        [Self::Eh, Self::Om, Self::Kf, Self::Cues, Self::MiniatureIndex, Self::Miniatures];

    /// In the order of the file: the table comes first, so a cut-off shard can say what it lost.
    pub(in crate::catalog) fn all() -> impl Iterator<Item = Self> {
        [Self::References, Self::Paths].into_iter().chain(Self::STREAMS)
    }

    pub(in crate::catalog) fn name(self) -> &'static str {
        match self {
            Self::Eh => "eh",
            Self::Om => "om",
            Self::Kf => "kf",
            Self::Cues => "cues",
            Self::MiniatureIndex => "miniature_index",
            Self::Miniatures => "miniatures",
            Self::References => "references",
            Self::Paths => "paths",
        }
    }

    /// Bytes in a row.
    pub(in crate::catalog) const fn width(self) -> u64 {
        match self {
            Self::Eh => 160,
            Self::Om => 81,
            Self::Kf => 99,
            Self::Cues => CUE_BYTES as u64,
            Self::MiniatureIndex => 16,
            Self::References => ROW_BYTES as u64,
            Self::Miniatures | Self::Paths => 1,
        }
    }

    pub(super) fn has_row_per_segment(self) -> bool {
        !matches!(self, Self::Miniatures | Self::References | Self::Paths)
    }
}

/// A run of bytes in a shard's file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::catalog) struct Extent {
    pub(in crate::catalog) offset: u64,
    pub(in crate::catalog) bytes: u64,
}

/// Where each dataset's values lie, so that they can be read without the HDF5 library.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::catalog) struct Layout(pub(super) BTreeMap<Dataset, Extent>);

impl Layout {
    pub(in crate::catalog) fn extent(&self, dataset: Dataset) -> Extent {
        self.0.get(&dataset).copied().unwrap_or_default()
    }

    pub(in crate::catalog) fn rows(&self, dataset: Dataset) -> u64 {
        self.extent(dataset).bytes / dataset.width()
    }

    pub(in crate::catalog) fn references(&self) -> u32 {
        self.rows(Dataset::References) as u32
    }

    /// Whether all datasets are there, apart, inside the file, and agree on the segment count.
    pub(in crate::catalog) fn is_consistent(&self, file_bytes: u64) -> bool {
        let fits = |dataset: Dataset| {
            self.0.get(&dataset).is_some_and(|extent| {
                extent.offset.checked_add(extent.bytes).is_some_and(|end| end <= file_bytes)
                    && extent.bytes % dataset.width() == 0
                    && (!dataset.has_row_per_segment()
                        || self.rows(dataset) == self.rows(Dataset::Eh))
            })
        };
        i64::try_from(file_bytes).is_ok()
            && Dataset::all().all(fits)
            && u32::try_from(self.rows(Dataset::References)).is_ok()
            && self.frame(file_bytes).iter().all(|gap| gap.start <= gap.end)
    }

    /// The stretches of the file before, between and after the datasets.
    pub(super) fn frame(&self, file_bytes: u64) -> Vec<Range<u64>> {
        let mut extents: Vec<&Extent> = self.0.values().filter(|extent| extent.bytes > 0).collect();
        extents.sort_by_key(|extent| extent.offset);
        let starts =
            [0].into_iter().chain(extents.iter().map(|extent| extent.offset + extent.bytes));
        let ends = extents.iter().map(|extent| extent.offset).chain([file_bytes]);
        starts.zip(ends).map(|(start, end)| start..end).collect()
    }
}
