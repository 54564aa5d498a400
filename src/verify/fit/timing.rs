//! Finds the offset and speed at which a query follows a reference, once the geometry is known.

use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::model::timeline::{Timeline, speeds};
use crate::search::DetectError;
use crate::search::query::{Query, widened, within};
use crate::verify::compare::{COARSE, Mask, Warp};
use crate::verify::excerpt::{Excerpt, TickMoments, change_floor};
use crate::verify::footage::Footage;
use crate::verify::tuning::fit::*;

/// The best timeline found, and the best at the reference's own speed. They may be one.
#[derive(Clone, Copy)]
pub(super) struct Timings {
    pub(super) best: Timeline,
    plain: Timeline,
}

impl Timings {
    pub(super) fn around(best: Timeline) -> Self {
        Self { best, plain: Timeline { speed: 1.0, ..best } }
    }

    /// Settles both on `excerpt`, whose middle is the tick `middle`, and picks one.
    pub(super) fn choose(
        self,
        excerpt: &Excerpt,
        footage: &mut Footage,
        middle: f64,
    ) -> Result<Timeline, DetectError> {
        let plain = settle(excerpt, footage, self.plain.through(middle), Freedom::Offset)?;
        if self.best.speed == 1.0 {
            return Ok(plain.timeline);
        }
        let free = settle(excerpt, footage, self.best.through(middle), Freedom::OffsetAndSpeed)?;
        Ok(if FINE_SPEED_HANDICAP * free.fit > plain.fit { free.timeline } else { plain.timeline })
    }
}

/// Tries every offset and speed near `rough`, on coarse pictures.
pub(super) fn search(
    query: &Query,
    footage: &mut Footage,
    geometry: &Geometry,
    rough: Timeline,
) -> Result<Timings, DetectError> {
    let warp = Warp::new(geometry, COARSE, Region::WHOLE);
    let around = |tick: f64, reach: usize| widened(&(tick as usize..tick as usize + 1), reach);
    let query_ticks = within(around(rough.query, TIMING_REACH), query.ticks());
    let reference_ticks = within(
        around(rough.reference, (TIMING_REACH << SPEED_DOUBLINGS) + SLACK as usize / 2),
        0..footage.last_tick() as usize + 1,
    );
    let pictures = query_ticks.clone().map(|tick| warp.apply(query.tick(tick)));
    let query_features = features(pictures.collect(), &warp.mask);
    let pictures = reference_ticks.clone().map(|tick| Ok(footage.at(tick as f64)?.halved()));
    let reference_features = features(pictures.collect::<Result<_, DetectError>>()?, &warp.mask);
    let similarities: Vec<Vec<[f32; 2]>> = query_features
        .iter()
        .map(|q| reference_features.iter().map(|r| [0, 1].map(|n| q[n].dot(&r[n]))).collect())
        .collect();

    let fit = |timeline: &Timeline| {
        // Played backwards, every change has the other sign.
        let way = timeline.speed.signum() as f32;
        let similarity = |(tick, row): (usize, &Vec<[f32; 2]>)| {
            let place = timeline.reference_at(tick as f64) - reference_ticks.start as f64 + 0.5;
            let [picture, change] = row.get(place as i32 as usize).filter(|_| place >= 0.0)?;
            Some(picture + way * change)
        };
        let sum: f32 = query_ticks.clone().zip(&similarities).filter_map(similarity).sum();
        let is_rare = !(0.5..=2.0).contains(&timeline.speed);
        sum * SPEED_HANDICAP.powi(i32::from(timeline.speed != 1.0) + i32::from(is_rare))
    };
    let start = rough.through(rough.query.floor());
    let start = Timeline { reference: start.reference.round(), ..start };
    let lines = |speed: f64| {
        (-SLACK..=SLACK).map(move |shift| Timeline { speed, ..start }.shifted(shift.into()))
    };
    let better = |best: (f32, Timeline), line: Timeline| match fit(&line) {
        fit if fit > best.0 => (fit, line),
        _ => best,
    };
    // On a still picture all fit alike, and the proposed one stands.
    let plain = lines(1.0).fold((fit(&start) * (1.0 + LEAST_MOVE_GAIN), start), better);
    let speeds = speeds(SPEEDS_PER_DOUBLING, SPEED_DOUBLINGS).flat_map(|speed| [speed, -speed]);
    let best = speeds.skip(1).flat_map(lines).fold(plain, better);
    Ok(Timings { best: best.1, plain: plain.1 })
}

/// For each picture, its detail and its change, ready for dot products.
fn features(pictures: Vec<Plane>, mask: &Mask) -> Vec<[Plane; 2]> {
    let details: Vec<Plane> = pictures.into_iter().map(|picture| mask.detail(picture)).collect();
    let unit = |plane: Plane, weight: f32| {
        let noise = TIMING_NOISE * plane.values().len() as f32;
        let scale = (weight / (plane.dot(&plane) + noise)).sqrt();
        plane.scaled(scale)
    };
    let feature = |now: usize| {
        let change =
            details[(now + 1).min(details.len() - 1)].minus(&details[now.saturating_sub(1)]);
        [unit(details[now].clone(), PICTURE_WEIGHT), unit(change, 1.0)]
    };
    (0..details.len()).map(feature).collect()
}

/// What [`settle`] may change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Freedom {
    Offset,
    OffsetAndSpeed,
}

/// A timeline, and what was seen under it.
pub(crate) struct Settled {
    pub(crate) timeline: Timeline,
    pub(crate) moments: Vec<TickMoments>,
    fit: f32,
}

/// Climbs from `start` to the nearest timeline under which `excerpt` agrees best.
pub(crate) fn settle(
    excerpt: &Excerpt,
    footage: &mut Footage,
    start: Timeline,
    freedom: Freedom,
) -> Result<Settled, DetectError> {
    let moments = excerpt.against(footage, &excerpt.on(start))?;
    let floor = change_floor(&moments);
    let judge = |timeline: Timeline, moments: Vec<TickMoments>| {
        let of_tick = |tick: &TickMoments| tick.fit(floor);
        Settled { timeline, fit: moments.iter().map(of_tick).sum(), moments }
    };
    let mut best = judge(start, moments);

    let half = (excerpt.ticks().len() as f64 / 2.0).max(TIMING_REACH as f64);
    let moves: &[[f64; 2]] = match freedom {
        Freedom::Offset => &OFFSET_MOVES,
        Freedom::OffsetAndSpeed => &SPEED_MOVES,
    };
    for [shift, tilt] in moves {
        let before = best.timeline;
        for way in [1.0, -1.0] {
            for _ in 0..MOST_MOVES {
                let speed = best.timeline.speed * (1.0 + way * tilt / half);
                let line = Timeline { speed, ..best.timeline }.shifted(way * shift);
                let moved = judge(line, excerpt.against(footage, &excerpt.on(line))?);
                if moved.fit <= best.fit + LEAST_MOVE_GAIN * best.fit.abs() {
                    break;
                }
                best = moved;
            }
            if best.timeline != before {
                break;
            }
        }
    }
    Ok(best)
}
