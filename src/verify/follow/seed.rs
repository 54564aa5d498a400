//! The tick from which a copy is followed, and what agreement looks like there.

use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::search::DetectError;
use crate::search::query::{Pyramid, Query};
use crate::verify::compare::{
    Agreement, BLOCK_SIDE, FINE, Mask, Moments, PICTURE_FLOOR, Warp, fine_agreement,
};
use crate::verify::edits::FrameLayout;
use crate::verify::excerpt::{Excerpt, TickMoments, change_floor};
use crate::verify::fit::{Alignment, FitWindow};
use crate::verify::footage::Footage;
use crate::verify::score;
use crate::verify::tuning::fit::DOUBTED_BLOCKS;
use crate::verify::tuning::follow::*;

const BLOCKS: usize = FINE / BLOCK_SIDE;

/// How far a fitted alignment is taken to hold.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Reach {
    /// At its own tick only.
    Instant,
    /// For a second or two. Beyond, it may bend.
    Window,
    /// For the whole copy, but for slow drift.
    Throughout,
}

pub(super) struct Seed {
    pub(super) tick: usize,
    pub(super) alignment: Alignment,
    pub(super) layout: FrameLayout,
    /// What brings the query to the reference's contrast.
    pub(super) gain: f32,
    pub(super) picture_level: f32,
    pub(super) change_level: f32,
    /// The agreement of the finest detail.
    pub(super) fine: Agreement,
    /// Whether no part that shows something on both sides was left out.
    pub(super) is_whole: bool,
    /// Whether light and dark correlate as they do in one scene.
    pub(super) is_one_scene: bool,
    pub(super) may_bend: bool,
}

impl Seed {
    pub(super) fn find(
        query: &Query,
        footage: &mut Footage,
        alignment: Alignment,
        reach: Reach,
    ) -> Result<Option<Self>, DetectError> {
        let window = match reach {
            Reach::Instant => Some(FitWindow::at(alignment.timeline.query as usize)),
            _ => FitWindow::around(alignment.timeline, SEED_REACH, query, footage),
        };
        let Some(window) = window else {
            return Ok(None);
        };
        let compare = |footage: &mut Footage, warp: &Warp, gain: f32| {
            let excerpt = Excerpt::new(query, warp, gain, window.run());
            excerpt.against(footage, &excerpt.on(alignment.timeline))
        };
        let uncut = Warp::new(&alignment.geometry, FINE, Region::WHOLE);
        let whole = compare(footage, &uncut, 1.0)?;
        let best = best_half(&whole);
        let tick = window.first + best.start + best.len() / 2;
        let timeline = alignment.timeline.through(tick as f64);
        let shown = footage.at(timeline.reference)?;

        let tones = uncut.mask.correlation(&uncut.apply(query.tick(tick)), &shown);
        let whole = &whole[best.clone()];
        let shared = if tones < SAME_SCENE { shared_part(whole) } else { Region::WHOLE };
        let (warp, gain) = (Warp::new(&alignment.geometry, FINE, shared), gain(whole));
        let moments = &compare(footage, &warp, gain)?[best];
        let floor = change_floor(moments);
        let picture: Agreement =
            moments.iter().map(|tick| tick.picture.agreement(PICTURE_FLOOR)).sum();
        let change: Agreement =
            moments.iter().map(|tick| score::per_tick(tick.change.agreement(floor))).sum();
        let is_close_up = shared == Region::WHOLE && alignment.geometry.place == Region::WHOLE;
        let least_area = if is_close_up { LEAST_CLOSE_UP_AREA } else { LEAST_SHARED_AREA };
        if picture.mean() < LEAST_PICTURE || warp.mask.share() < least_area {
            return Ok(None);
        }
        let noise = footage.noise_at(timeline.reference)?;
        let aspects = footage.aspects(query);
        Ok(Some(Self {
            tick,
            alignment: Alignment { timeline, ..alignment },
            layout: FrameLayout { geometry: alignment.geometry, shared, aspects },
            gain,
            picture_level: picture.mean(),
            change_level: if reach == Reach::Instant { picture.mean() } else { change.mean() },
            is_one_scene: tones >= SAME_SCENE,
            may_bend: reach != Reach::Throughout,
            fine: fine_agreement(&warp.apply(query.tick(tick)), &shown, &warp.mask, noise),
            is_whole: shared == Region::WHOLE
                && alignment.geometry.cover.is_none()
                && leaves_out_little(alignment.geometry, &uncut.mask, query.tick(tick), &shown),
        }))
    }
}

/// Whether the cells outside `kept` are few, or blank on one side as bars are. A door or a picture
/// on the wall passes for an inset, and must not hide that the rest of the room differs.
fn leaves_out_little(geometry: Geometry, kept: &Mask, query: &Pyramid, shown: &Plane) -> bool {
    let all = Warp::new(&geometry.cut_to(Region::WHOLE).under(None), FINE, Region::WHOLE);
    let warped = all.apply(query);
    let weight = |mask: &Mask| {
        let moments = Moments::new(&mask.detail(warped.clone()), &mask.detail(shown.clone()));
        moments.mutual_blocks(PICTURE_FLOOR).sum::<Agreement>().weight
    };
    weight(&Mask::new(all.mask.cells.minus(&kept.cells))) <= MOST_LEFT_OUT * weight(kept)
}

/// The half of a window that agrees best: the rest may lie outside the copy.
fn best_half(ticks: &[TickMoments]) -> std::ops::Range<usize> {
    let floor = change_floor(ticks);
    let agreement = |tick: &TickMoments| {
        tick.picture.agreement(PICTURE_FLOOR).doubted(DOUBTED_BLOCKS)
            + tick.change.agreement(floor).doubted(DOUBTED_BLOCKS)
    };
    let agreements: Vec<f32> = ticks.iter().map(agreement).collect();
    let length = ticks.len().div_ceil(2);
    let sums = agreements.windows(length).map(|half| half.iter().sum::<f32>());
    let start = sums.enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(start, _)| start);
    start..start + length
}

/// The median ratio of contrasts in the blocks that agree.
fn gain(ticks: &[TickMoments]) -> f32 {
    let picture = &ticks[ticks.len() / 2].picture;
    let agreeing = (0..BLOCKS * BLOCKS).filter(|&block| picture.correlation(block) > GAIN_FROM);
    let mut ratios: Vec<f32> =
        agreeing.map(|b| (picture.reference[b] / picture.query[b]).sqrt()).collect();
    ratios.sort_by(f32::total_cmp);
    ratios.get(ratios.len() / 2).map_or(1.0, |ratio| ratio.clamp(GAINS.0, GAINS.1))
}

/// The box of blocks that agrees best, if that is much better than the whole.
fn shared_part(ticks: &[TickMoments]) -> Region {
    let floor = change_floor(ticks);
    let mut blocks = [Agreement::default(); BLOCKS * BLOCKS];
    for tick in ticks {
        let both = tick.picture.blocks(PICTURE_FLOOR).into_iter().zip(tick.change.blocks(floor));
        blocks
            .iter_mut()
            .zip(both)
            .for_each(|(block, (picture, change))| *block += picture + change);
    }
    let spans = || (0..BLOCKS).flat_map(|from| (from + 1..=BLOCKS).map(move |to| from..to));
    let whole: Agreement = blocks.into_iter().sum();
    let mut best = (f32::MIN, whole, Region::WHOLE);
    for rows in spans() {
        let column = |x: usize| {
            rows.clone().map(|y| blocks[Mask::block_of(x * BLOCK_SIDE, y * BLOCK_SIDE)]).sum()
        };
        let sums: [Agreement; BLOCKS] = std::array::from_fn(column);
        for columns in spans() {
            let inside: Agreement = sums[columns.clone()].iter().copied().sum();
            // Blank blocks neither agree nor disagree; the small bonus keeps them in.
            let merit = inside.sum - SHARED_FROM * inside.weight
                + BLANK_BLOCK_BONUS * (rows.len() * columns.len()) as f32;
            if merit > best.0 {
                let [left, top, width, height] =
                    [columns.start, rows.start, columns.len(), rows.len()]
                        .map(|n| n as f64 / BLOCKS as f64);
                best = (merit, inside, Region { left, top, width, height });
            }
        }
    }
    if best.1.mean() > whole.mean() + SHARED_MARGIN { best.2 } else { Region::WHOLE }
}
