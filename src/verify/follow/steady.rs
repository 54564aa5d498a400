//! Recognises a steady pan or zoom that was filmed at another time.
//!
//! When a camera moves steadily over a scene in which nothing else moves, a later stretch looks
//! exactly like a shifted or zoomed copy of an earlier one. Two things give it away: other timings
//! fit just as well, and the supposed crop lies along the camera's own path.

use nalgebra::{SVector, Vector2};

use crate::model::Region;
use crate::model::geometry::{Geometry, Orientation, corners};
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::FINE;
use crate::verify::fit::{Alignment, FitWindow, PicturePairs};
use crate::verify::footage::Footage;
use crate::verify::tuning::follow::*;

/// Whether the camera's own movement, carried on, would have made the geometry of `alignment`.
pub(super) fn is_camera_at_another_time(
    query: &Query,
    footage: &mut Footage,
    Alignment { geometry, timeline }: Alignment,
) -> Result<bool, DetectError> {
    let aspects = footage.aspects(query);
    let plain = Geometry::between(Region::WHOLE, Orientation::UPRIGHT, Region::WHOLE);
    let crop = landmarks(&geometry) - landmarks(&plain);
    if geometry.orientation(aspects).0 != Orientation::UPRIGHT || crop.amax() < LEAST_CAMERA_CROP {
        return Ok(false);
    }
    let Some(window) = FitWindow::around(timeline, CAMERA_REACH, query, footage) else {
        return Ok(false);
    };
    // No edit shifts a picture far without scaling it, so there a bumpy ride is excuse enough.
    let frame = geometry.upright_box();
    let is_shifted = geometry.place == Region::WHOLE
        && [frame.width, frame.height].iter().all(|side| UNSCALED.contains(side))
        && frame.overlap(Region::WHOLE) < MOST_SHIFTED_OVERLAP;
    let (least_share, least_cosine) =
        if is_shifted { BUMPY_PATH } else { (STEADY_SHARE, ALONG_THE_PATH) };
    let towards_middle = (footage.last_tick() / 2.0 - timeline.reference).signum();
    let mut pairs = |steps: usize| {
        let shifted = timeline.shifted(towards_middle * CAMERA_STEP_TICKS * steps as f64);
        PicturePairs::over(&window, query, footage, shifted, FINE)
    };
    let refine = |pairs: &PicturePairs, starts: &[Geometry]| {
        pairs.best_refined(starts, Region::WHOLE, aspects, REFIT_STEPS)
    };
    let Some((first, likeness)) = refine(&pairs(0)?, &[geometry]) else { return Ok(false) };
    let along = Vector2::from(geometry.map([0.5; 2])).add_scalar(-0.5).cap_magnitude(CAMERA_NUDGE);
    let mut last = first;
    for steps in 1..=CAMERA_STEPS {
        // Refinement stops at its first bad step, and one stall must not clear a pan.
        let starts = [last, last.shifted(along.into()), last.shifted((-along).into())];
        match refine(&pairs(steps)?, &starts) {
            Some((moved, fit)) if fit >= least_share * likeness => last = moved,
            _ => return Ok(false),
        }
    }
    let path = landmarks(&last) - landmarks(&first);
    Ok(path.norm() * MOST_CAMERA_PATHS > crop.norm()
        && path.normalize().dot(&crop.normalize()).abs() > least_cosine)
}

/// Where four points of the reference land in the query.
fn landmarks(geometry: &Geometry) -> SVector<f64, 8> {
    let points = corners(Region::centred(0.5, 0.5)).map(|point| geometry.map(point));
    SVector::from_iterator(points.into_iter().flatten())
}
