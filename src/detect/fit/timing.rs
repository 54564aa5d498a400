//! Finds the offset and speed at which a query follows a reference, once the geometry is known.

use crate::copy::Region;
use crate::detect::DetectError;
use crate::detect::compare::{
    COARSE, Excerpt, Mask, PICTURE_FLOOR, TickMoments, Warp, change_floor,
};
use crate::detect::footage::Footage;
use crate::detect::geometry::Geometry;
use crate::detect::query::{Query, widened, within};
use crate::detect::timeline::{Timeline, speeds};
use crate::fingerprint::plane::{Plane, dot};

/// Query ticks compared on each side of the nominated one.
const REACH: usize = 12;
/// Ticks by which a nomination that only names a segment may be off.
const SLACK: i32 = 12;
/// 7% apart: off by less than half a tick at the window's ends.
const SPEEDS_PER_DOUBLING: u32 = 10;
/// Most copies play at their own speed, so another must fit this much better.
const SPEED_HANDICAP: f32 = 0.97;
/// The picture's say in a timing, beside the change's.
const PICTURE_WEIGHT: f32 = 0.4;
/// A move must gain this share, or quiet footage would drift on its noise.
const LEAST_GAIN: f32 = 0.004;
const MOST_MOVES: usize = 6;

/// Tries every offset and speed near `rough`, on coarse pictures.
pub(super) fn search(
    query: &Query,
    footage: &mut Footage,
    geometry: &Geometry,
    rough: Timeline,
) -> Result<Timeline, DetectError> {
    let warp = Warp::new(geometry, COARSE, Region::WHOLE);
    let around = |tick: f64, reach: usize| widened(&(tick as usize..tick as usize + 1), reach);
    let query_ticks = within(around(rough.query, REACH), query.ticks());
    let reference_ticks = within(
        around(rough.reference, 2 * REACH + SLACK as usize / 2),
        0..footage.last_tick() as usize + 1,
    );
    let pictures = query_ticks.clone().map(|tick| warp.apply(query.tick(tick)));
    let query_looks = looks(pictures.collect(), &warp.mask);
    let pictures = reference_ticks.clone().map(|tick| Ok(footage.at(tick as f64)?.halved()));
    let reference_looks = looks(pictures.collect::<Result<_, DetectError>>()?, &warp.mask);
    let similarities: Vec<Vec<f32>> =
        query_looks.iter().map(|q| reference_looks.iter().map(|r| dot(q, r)).collect()).collect();

    let fit = |timeline: &Timeline| {
        let similarity = |(tick, row): (usize, &Vec<f32>)| {
            let place = timeline.reference_at(tick as f64) - reference_ticks.start as f64 + 0.5;
            row.get(place as usize).filter(|_| place >= 0.0).copied()
        };
        let sum: f32 = query_ticks.clone().zip(&similarities).filter_map(similarity).sum();
        if timeline.speed == 1.0 { sum } else { sum * SPEED_HANDICAP }
    };
    let start = rough.through(rough.query.floor());
    let start = Timeline { reference: start.reference.round(), ..start };
    let lines = speeds(SPEEDS_PER_DOUBLING).flat_map(|speed| {
        (-SLACK..=SLACK).map(move |shift| Timeline { speed, ..start }.shifted(shift.into()))
    });
    let better = |best: (f32, Timeline), line: Timeline| match fit(&line) {
        fit if fit > best.0 => (fit, line),
        _ => best,
    };
    // On a still picture all fit alike, and the nominated one stands.
    Ok(lines.fold((fit(&start) * (1.0 + LEAST_GAIN), start), better).1)
}

/// For each picture, its detail and its change as one vector, ready for dot products.
fn looks(pictures: Vec<Plane>, mask: &Mask) -> Vec<Vec<f32>> {
    let details: Vec<Plane> = pictures.into_iter().map(|picture| mask.detail(picture)).collect();
    let unit = |plane: Plane, weight: f32| {
        let noise = 0.1 * plane.values().len() as f32;
        let scale = (weight / (plane.dot(&plane) + noise)).sqrt();
        plane.scaled(scale)
    };
    let look = |now: usize| {
        let change =
            details[(now + 1).min(details.len() - 1)].minus(&details[now.saturating_sub(1)]);
        [unit(details[now].clone(), PICTURE_WEIGHT).values(), unit(change, 1.0).values()].concat()
    };
    (0..details.len()).map(look).collect()
}

/// What [`settle`] may change.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::detect) enum Freedom {
    Offset,
    OffsetAndSpeed,
}

/// Climbs from `start` to the nearest timeline under which `excerpt` agrees best.
pub(in crate::detect) fn settle(
    excerpt: &Excerpt,
    footage: &mut Footage,
    start: Timeline,
    freedom: Freedom,
) -> Result<(Timeline, Vec<TickMoments>), DetectError> {
    let moments = excerpt.against(footage, start)?;
    let floor = change_floor(&moments);
    let fit = |moments: &[TickMoments]| -> f32 {
        let of_tick = |tick: &TickMoments| {
            tick.change.agreement(floor).doubted(2.0)
                + PICTURE_WEIGHT * tick.picture.agreement(PICTURE_FLOOR).doubted(2.0)
        };
        moments.iter().map(of_tick).sum()
    };
    let mut best = (fit(&moments), start, moments);
    let mut try_out =
        |best: &mut (f32, Timeline, Vec<TickMoments>), line: Timeline, least_gain: f32| {
            let moments = excerpt.against(footage, line)?;
            let fit = fit(&moments);
            let is_better = fit > best.0 + least_gain * best.0.abs();
            if is_better {
                *best = (fit, line, moments);
            }
            Ok::<bool, DetectError>(is_better)
        };

    let half = (excerpt.ticks().len() as f64 / 2.0).max(REACH as f64);
    let moves: &[[f64; 2]] = match freedom {
        Freedom::Offset => &[[0.35, 0.0]],
        Freedom::OffsetAndSpeed => &[[0.7, 0.0], [0.0, 0.7], [0.3, 0.0], [0.0, 0.3]],
    };
    for [shift, tilt] in moves {
        for way in [1.0, -1.0] {
            let mut made = 0;
            while made < MOST_MOVES {
                let line = Timeline { speed: best.1.speed * (1.0 + way * tilt / half), ..best.1 };
                if !try_out(&mut best, line.shifted(way * shift), LEAST_GAIN)? {
                    break;
                }
                made += 1;
            }
            if made > 0 {
                break;
            }
        }
    }
    if freedom == Freedom::OffsetAndSpeed && best.1.speed != 1.0 {
        let plain = Timeline { speed: 1.0, ..best.1 };
        try_out(&mut best, plain, SPEED_HANDICAP - 1.0)?;
    }
    Ok((best.1, best.2))
}
