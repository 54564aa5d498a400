//! Tells a crop from padding, which look alike to detection: one frame lies inside the other.
//!
//! The difference is in what surrounds the shared picture. Bars and blurred fills have no detail.

use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::{MINIATURE_SIDE, decode_miniature};
use crate::model::statistics::{median, quantile};
use crate::model::{Region, Span};

/// Miniatures looked at, spread over the copy, so that no single shot decides.
const SAMPLES: usize = 12;
/// A surround with less than this share of the shared picture's detail is padding. Set low,
/// because taking picture for padding could lose it, and the other mistake loses only sharpness.
const LEAST_DETAIL_OF_PICTURE: f64 = 0.25;
/// In bars, this share of the pixels lies within so many grey levels of the usual one. The others
/// have the ringing of the miniatures' own compression.
const FLAT: (f32, f32) = (0.75, 4.0);
/// In pixels of a miniature: how far the region's edge may be off.
const EDGE_ERROR: f64 = 0.5;

type Miniature = [u8; MINIATURE_SIDE * MINIATURE_SIDE];

/// What a video shows around the picture that it shares, and that picture's share of its frame.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Surround {
    Nothing,
    /// Plain bars.
    Bars(f64),
    /// A blurred fill, or a part of the picture with as little detail, such as a sky.
    Fill(f64),
    Picture(f64),
}

impl Surround {
    /// Looks at what lies around `region` in the reference `id` during `span`.
    pub(super) fn find(
        id: ReferenceRank,
        span: Span,
        region: Region,
        catalog: &Catalog,
    ) -> Result<Self, CatalogError> {
        let mut miniatures = Vec::new();
        if region != Region::WHOLE {
            for sample in 0..SAMPLES {
                let time = span.start.0 + span.length().0 * (sample as f64 + 0.5) / SAMPLES as f64;
                let stored = catalog.miniatures(id, time as usize..time as usize + 1)?;
                miniatures.extend(stored.iter().filter_map(|bytes| decode_miniature(bytes)?.pop()));
            }
        }
        Ok(Self::of(region, &miniatures))
    }

    fn of(region: Region, miniatures: &[Miniature]) -> Self {
        let area = region.width * region.height;
        let inside = detail(miniatures, |pixel| distance_outside(pixel, region) < -EDGE_ERROR);
        let is_outside = |pixel| distance_outside(pixel, region) > EDGE_ERROR;
        let outside = detail(miniatures, is_outside);
        match inside.zip(outside) {
            None => Self::Nothing,
            Some((inside, outside)) if outside < LEAST_DETAIL_OF_PICTURE * inside => {
                if is_flat(miniatures, is_outside) { Self::Bars(area) } else { Self::Fill(area) }
            }
            Some(_) => Self::Picture(area),
        }
    }
}

/// The gap in pixels between a pixel and `region`; inside it, minus the gap to its edge.
fn distance_outside(pixel: usize, region: Region) -> f64 {
    let along = |position: usize, start: f64, length: f64| {
        let (centre, side) = (position as f64 + 0.5, MINIATURE_SIDE as f64);
        (start * side - centre).max(centre - (start + length) * side)
    };
    let across = along(pixel % MINIATURE_SIDE, region.left, region.width);
    let from_centre = across.max(along(pixel / MINIATURE_SIDE, region.top, region.height));
    from_centre.signum() * (from_centre.abs() - 0.5).max(0.0)
}

/// Whether the pixels that count, of which there is at least one, all have one shade throughout.
fn is_flat(miniatures: &[Miniature], counts: impl Fn(usize) -> bool) -> bool {
    let pixels = (0..size_of::<Miniature>()).filter(|&pixel| counts(pixel));
    let levels: Vec<f32> =
        pixels.flat_map(|at| miniatures.iter().map(move |it| it[at].into())).collect();
    let usual = median(levels.clone());
    quantile(levels.iter().map(|level| (level - usual).abs()).collect(), FLAT.0) <= FLAT.1
}

/// The mean difference between neighbouring pixels that both count; none if there are none.
fn detail(miniatures: &[Miniature], counts: impl Fn(usize) -> bool) -> Option<f64> {
    let (mut total, mut pairs) = (0u32, 0u32);
    for pixel in (0..size_of::<Miniature>()).filter(|&pixel| counts(pixel)) {
        let left = (pixel % MINIATURE_SIDE > 0).then(|| pixel - 1);
        let neighbours = left.into_iter().chain(pixel.checked_sub(MINIATURE_SIDE));
        for neighbour in neighbours.filter(|&neighbour| counts(neighbour)) {
            for miniature in miniatures {
                total += u32::from(miniature[pixel].abs_diff(miniature[neighbour]));
                pairs += 1;
            }
        }
    }
    (pairs > 0).then(|| f64::from(total) / f64::from(pairs))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_and_smooth_fills_are_padding_and_detail_is_picture() {
        let middle = Region { left: 0.25, top: 0.0, width: 0.5, height: 1.0 };
        let noise = |pixel: usize| fastrand::Rng::with_seed(pixel as u64).u8(100..160);
        let around = |outside: &dyn Fn(usize) -> u8, region| {
            let shade =
                |pixel| if (8..24).contains(&(pixel % 32)) { noise(pixel) } else { outside(pixel) };
            Surround::of(region, &[std::array::from_fn(shade)])
        };
        assert_eq!(around(&|_| 0, middle), Surround::Bars(0.5));
        assert_eq!(around(&|pixel| (pixel / 8) as u8, middle), Surround::Fill(0.5));
        assert_eq!(around(&noise, middle), Surround::Picture(0.5));
        assert_eq!(around(&noise, Region { width: 0.98, ..Region::WHOLE }), Surround::Nothing);
    }
}
