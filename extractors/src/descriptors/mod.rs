//! The three global descriptors of a segment: edge histogram (EH), ordinal measurement (OM) and
//! keyframe (KF), each averaged over the pictures that the segment shows.
//!
//! The sizes are those of Barrios, Bustos and Skopal's Snake Table paper; the details follow their
//! system P-VCD.

mod edges;
#[cfg(test)]
mod tests;
mod zones;

use crate::vector::vectorised;

/// The width and height of the grey pictures that a [`Describer`] takes.
pub const DESCRIBED_SIDE: usize = 64;
/// The size of an edge histogram: 4x4 zones of ten filters.
pub(crate) const EH_BYTES: usize = 160;
/// The size of an ordinal measurement: 9x9 zones.
pub(crate) const OM_BYTES: usize = 81;
/// The size of a keyframe: 11 pixels wide and 9 high.
pub(crate) const KF_BYTES: usize = 99;

type Described = [u8; DESCRIBED_SIDE * DESCRIBED_SIDE];

/// What one segment looks like. Zones run row by row from the top left.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Descriptors {
    /// For each zone, the share of its edges that each of ten filters wins, from 0 to 255.
    pub eh: [u8; EH_BYTES],
    /// Each zone's mean rank by brightness, from 0 (darkest) to 80.
    pub om: [u8; OM_BYTES],
    /// Each zone's mean brightness.
    pub kf: [u8; KF_BYTES],
}

impl Descriptors {
    /// The descriptors of the same pictures with left and right swapped. Exact, except that OM
    /// keeps its order among zones of equal brightness.
    pub fn mirrored(&self) -> Self {
        let (mut om, mut kf) = (self.om, self.kf);
        om.chunks_exact_mut(zones::OM_COLUMNS).for_each(<[u8]>::reverse);
        kf.chunks_exact_mut(zones::KF_COLUMNS).for_each(<[u8]>::reverse);
        Self { eh: edges::mirrored(&self.eh), om, kf }
    }
}

/// Averages the descriptors of any number of pictures, in constant memory.
#[derive(Clone, Debug)]
pub struct Describer {
    pictures: u64,
    edge_shares: [f64; EH_BYTES],
    ranks: [u64; OM_BYTES],
    brightness: [u64; KF_BYTES],
}

impl Describer {
    /// A describer that has seen no picture.
    pub fn new() -> Self {
        Self {
            pictures: 0,
            edge_shares: [0.0; EH_BYTES],
            ranks: [0; OM_BYTES],
            brightness: [0; KF_BYTES],
        }
    }

    /// Adds a grey picture, given row by row from the top left.
    pub fn add(&mut self, picture: &[u8; DESCRIBED_SIDE * DESCRIBED_SIDE]) {
        self.pictures += 1;
        vectorised(
            #[inline(always)]
            || {
                edges::add_shares(picture, &mut self.edge_shares);
                let zones = zones::ZoneSums::of(picture);
                zones.add_ranks(&mut self.ranks);
                zones.add_brightness(&mut self.brightness);
            },
        );
    }

    /// The mean over the pictures added; all zeros if there were none.
    pub fn finish(self) -> Descriptors {
        /// Keeps a share such as 0.2, which floats hold inexactly, from being rounded up to 52.
        const ROUNDING_SLACK: f64 = 1e-9;
        let pictures = self.pictures.max(1);
        let rounded = |sum: u64, count: u64| ((sum + count / 2) / count) as u8;
        let scale = 255.0 / pictures as f64;
        Descriptors {
            eh: self.edge_shares.map(|sum| (sum * scale + (1.0 - ROUNDING_SLACK)) as u8),
            om: self.ranks.map(|sum| rounded(sum, pictures)),
            kf: self.brightness.map(|sum| rounded(sum, pictures * zones::ZONE_WEIGHT)),
        }
    }
}

impl Default for Describer {
    fn default() -> Self {
        Self::new()
    }
}
