//! Fits one picture of the query to one instant of the reference.

use super::{Alignment, PicturePairs};
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::model::timeline::Timeline;
use crate::search::query::{Pyramid, Query};
use crate::search::{Candidate, DetectError};
use crate::verify::compare::{COARSE, FINE, Moments, PICTURE_FLOOR, Warp};
use crate::verify::footage::Footage;
use crate::verify::tuning::fit::*;

/// The best alignment of the candidate's own tick, with how well those two pictures agree.
pub(crate) fn fit_instant(
    query: &Query,
    footage: &mut Footage,
    candidate: &Candidate,
) -> Result<Option<(Alignment, f32)>, DetectError> {
    let aspects = footage.aspects(query);
    let mut timeline = candidate.timeline;
    let proposed = candidate.placement.geometry();
    if !proposed.is_plausible(aspects) {
        return Ok(None);
    }
    let share = if candidate.strength > WELL_BACKED.0 { WELL_BACKED.1 } else { 1.0 };
    let track = |pairs: PicturePairs, starts: &[Geometry], least: f32| {
        let (geometry, agreement) = pairs.tracked(starts, Region::WHOLE, aspects, MOST_STEPS)?;
        let agreement = agreement.max(pairs.mutual_agreement(geometry));
        (agreement >= share * least).then_some((geometry, agreement))
    };
    let coarse = PicturePairs::at(timeline, query, footage, COARSE)?;
    let Some((rough, _)) = track(coarse, &[proposed], INSTANT_AGREEMENTS[0]) else {
        return Ok(None);
    };
    let fine = PicturePairs::at(timeline, query, footage, FINE)?;
    let Some((geometry, _)) = track(fine, &[proposed, rough], INSTANT_AGREEMENTS[1]) else {
        return Ok(None);
    };
    let picture = query.tick(timeline.query as usize);
    let reference = best_instant(picture, footage, &geometry, timeline.reference, FINE)?;
    timeline = Timeline { reference, ..timeline };
    let fine = PicturePairs::at(timeline, query, footage, FINE)?;
    let found = track(fine, &[geometry], INSTANT_AGREEMENTS[2]);
    Ok(found.map(|(geometry, agreement)| (Alignment { geometry, timeline }, agreement)))
}

/// The instant near `around` that is most like `picture`, to half a tick.
pub(crate) fn best_instant(
    picture: &Pyramid,
    footage: &mut Footage,
    geometry: &Geometry,
    around: f64,
    side: usize,
) -> Result<f64, DetectError> {
    let warp = Warp::new(geometry, side, Region::WHOLE);
    let image = warp.mask.detail(warp.apply(picture));
    let mut best = (f32::MIN, around);
    for half_ticks in -2 * INSTANT_REACH..=2 * INSTANT_REACH {
        let tick = (around + f64::from(half_ticks) / 2.0).clamp(0.0, footage.last_tick());
        let shown = if side == FINE { footage.at(tick)? } else { footage.at(tick)?.halved() };
        let agreement =
            Moments::new(&image, &warp.mask.detail(shown)).agreement(PICTURE_FLOOR).doubted(1.0);
        if agreement > best.0 {
            best = (agreement, tick);
        }
    }
    Ok(best.1)
}
