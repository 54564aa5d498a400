//! The usual geometries, from which refinement starts.

use super::Pairs;
use crate::copy::Region;
use crate::detect::geometry::{Aspects, Geometry, Orientation};
use crate::detect::nominate::Placement;

/// Shares of the picture that a centred zoom keeps, close enough for refinement to bridge.
const ZOOMS: [f64; 5] = [0.88, 0.77, 0.67, 0.58, 0.5];
const KEPT: usize = 2;

/// Those of the usual geometries under which the middle pair of pictures agrees best.
pub(in crate::detect) fn likeliest_starts(
    pairs: &Pairs,
    placement: &Placement,
    insets: impl Iterator<Item = Region>,
    aspects: Aspects,
) -> Vec<Geometry> {
    let mut starts = Vec::new();
    for orientation in Orientation::all() {
        let nominated = Placement { orientation, ..*placement };
        let [filled, fitted] = keeping_shape(&nominated, aspects);
        starts.extend([nominated, filled, fitted]);
        if orientation.quarter_turns == 0 {
            let zoomed = |zoom| filled.reference.part(Region::centred(zoom, zoom));
            starts.extend(ZOOMS.map(|zoom| Placement { reference: zoomed(zoom), ..filled }));
        }
    }
    for query in insets {
        let ways = [Orientation::UPRIGHT, Orientation::MIRRORED];
        starts.extend(ways.map(|orientation| Placement { query, orientation, ..*placement }));
    }
    starts.dedup();

    let middle = pairs.middle();
    let judge = |geometry| (middle.likeness(geometry, Region::WHOLE), geometry);
    let mut judged: Vec<(f32, Geometry)> =
        starts.iter().map(Placement::geometry).map(judge).collect();
    judged.sort_by(|a, b| b.0.total_cmp(&a.0));
    let best = judged.into_iter().take(KEPT).map(|(_, geometry)| geometry);
    // A caption can hide a picture from the sifting above, but not its change.
    let mut kept: Vec<Geometry> = best.collect();
    kept.extend(Some(placement.geometry()).filter(|nominated| !kept.contains(nominated)));
    kept
}

/// The two ways to avoid a stretch: crop the reference to fill the box, or leave bars beside it.
fn keeping_shape(placement: &Placement, aspects: Aspects) -> [Placement; 2] {
    let shape = |region: Region, aspect: f64| aspect * region.width / region.height;
    let sideways = placement.orientation.is_sideways();
    let target = shape(placement.query, aspects.query).powi(if sideways { -1 } else { 1 });
    let ratio = target / shape(placement.reference, aspects.reference);
    if (ratio - 1.0).abs() < 0.04 {
        return [*placement; 2];
    }
    let kept = |ratio: f64| Region::centred(ratio.min(1.0), ratio.recip().min(1.0));
    let between_bars = kept(if sideways { ratio } else { ratio.recip() });
    [
        Placement { reference: placement.reference.part(kept(ratio)), ..*placement },
        Placement { query: placement.query.part(between_bars), ..*placement },
    ]
}
