//! Finds the instant that a still image shows.
//!
//! With no change to agree on, the picture alone must prove it, so its finest detail must agree and
//! no part of it conflict. Frames, crops and mirrors are still followed.

use std::collections::BTreeMap;

use rayon::prelude::*;
use vcd_extractors::{Picture, Segment};

use super::compare::{
    COARSE, FINE, Mask, Moments, PICTURE_FLOOR, Warp, fine_agreement, is_test_pattern,
    shaped_blocks,
};
use super::edits::FrameLayout;
use super::fit::{PicturePairs, best_instant, likeliest_crops, likeliest_framings};
use super::footage::Footage;
use super::score;
use crate::catalog::ReferenceRank;
use crate::fingerprint::plane::Plane;
use crate::model::geometry::Geometry;
use crate::model::timeline::{Timeline, seconds};
use crate::model::{AlignedInstant, DetectedCopy, Region, Seconds, Span};
use crate::search::query::{Query, QuerySegment};
use crate::search::{Candidate, Knows};
use crate::search::{DetectError, Snapshot, Stage};
use crate::verify::tuning::image::*;

pub(crate) fn find_image(
    snapshot: &Snapshot,
    picture: &Picture,
    aspect: f64,
) -> Result<Vec<DetectedCopy>, DetectError> {
    let mut query = Query::new(aspect);
    let segment = Segment::from_ticks(vec![picture.clone()]);
    query.push(QuerySegment::new(&segment, snapshot.options.uses(Stage::INSETS)));
    query.is_complete = true;

    let mut candidates = snapshot.candidates(&query, &query.segments(), NEIGHBOURS)?;
    candidates
        .retain(|candidate| candidate.source.knows != Knows::Timeline && !candidate.is_negative);
    candidates.sort_by(|a, b| b.strength.total_cmp(&a.strength));
    candidates.sort_by_key(|candidate| candidate.source);
    let by_source = candidates.chunk_by(|a, b| a.source == b.source);
    let verified: Vec<&Candidate> =
        by_source.flat_map(|strongest| strongest.iter().take(VERIFIED_PER_SOURCE)).collect();
    let outcomes = verified.par_iter().map(|candidate| verify(snapshot, &query, candidate));
    let outcomes: Vec<Option<(f32, DetectedCopy)>> = outcomes.collect::<Result<_, _>>()?;

    let mut best: BTreeMap<ReferenceRank, (f32, DetectedCopy)> = BTreeMap::new();
    for (candidate, outcome) in verified.iter().zip(outcomes) {
        let is_better = |(likeness, _): &(f32, _)| {
            best.get(&candidate.reference).is_none_or(|kept| *likeness > kept.0)
        };
        if let Some(outcome) = outcome.filter(is_better) {
            best.insert(candidate.reference, outcome);
        }
    }
    let copies = best.into_values().map(|(_, copy)| copy);
    let mut copies: Vec<DetectedCopy> =
        copies.filter(|copy| copy.score >= snapshot.options.min_score).collect();
    copies.sort_by(|a, b| b.score.total_cmp(&a.score));
    Ok(copies)
}

/// The best instant near a candidate, and its likeness.
fn verify(
    snapshot: &Snapshot,
    query: &Query,
    candidate: &Candidate,
) -> Result<Option<(f32, DetectedCopy)>, DetectError> {
    let mut footage = Footage::new(&snapshot.catalog, candidate.reference);
    let aspects = footage.aspects(query);
    let pair = |footage: &mut Footage, tick: f64, side| {
        let timeline = Timeline { query: 0.0, reference: tick, speed: 1.0 };
        PicturePairs::at(timeline, query, footage, side)
    };

    let proposed = candidate.placement.geometry();
    let tick =
        best_instant(query.tick(0), &mut footage, &proposed, candidate.timeline.reference, COARSE)?;
    let coarse = pair(&mut footage, tick, COARSE)?;
    let mut starts = vec![proposed];
    if candidate.source.knows == Knows::Segment {
        starts.extend(likeliest_framings(&coarse, &candidate.placement, aspects));
        starts.extend(likeliest_crops(&coarse, &[proposed.place], aspects));
    }
    let rough = coarse.best_refined(&starts, Region::WHOLE, aspects, STEPS);
    let Some((mut geometry, mut likeness)) =
        rough.filter(|(_, likeness)| *likeness >= LEAST_COARSE_LIKENESS)
    else {
        return Ok(None);
    };
    // A moving camera makes a wrong instant look like a shifted right one, so the two take turns.
    let mut tick = tick;
    for _ in 0..TURNS {
        let fine = pair(&mut footage, tick, FINE)?;
        let refined = fine.best_refined(&[geometry, proposed], Region::WHOLE, aspects, STEPS);
        (geometry, likeness) = refined.map_or((geometry, likeness), |(best, likeness)| {
            (fine.plainest(best, aspects), likeness)
        });
        tick = best_instant(query.tick(0), &mut footage, &geometry, tick, FINE)?;
    }

    let score = judge(query, &mut footage, geometry, tick)?;
    let instant = seconds(tick).min(footage.reference().seconds.0);
    let spans = [Span::default(), Span::new(instant, instant)];
    let layout = FrameLayout { geometry, shared: Region::WHOLE, aspects };
    let alignment =
        vec![AlignedInstant { query: Seconds(0.0), reference: Seconds(instant), agreement: score }];
    let copy = DetectedCopy {
        still: true,
        alignment,
        ..layout.to_copy(footage.reference(), spans, 1.0, score)
    };
    Ok(Some((likeness, copy)))
}

/// The score of the whole picture, or of a part that leaves out a caption's band.
fn judge(
    query: &Query,
    footage: &mut Footage,
    geometry: Geometry,
    tick: f64,
) -> Result<f64, DetectError> {
    let (shown, noise) = (footage.at(tick)?, footage.noise_at(tick)?);
    let [before, after] = [footage.at(tick - 1.0)?, footage.at(tick + 1.0)?];
    let is_moving = [before, after]
        .iter()
        .all(|other| other.mean_absolute_difference(&shown) > SMEARING_LEVELS);
    let score = |warp: &Warp| {
        let (image, mask) = (warp.apply(query.tick(0)), &warp.mask);
        let is_telling = mask.share() >= LEAST_TELLING_SHARE
            && shaped_blocks(&image, &shown, mask, noise) >= LEAST_SHAPED_BLOCKS
            && !is_test_pattern(&shown);
        let of_view = |view: Plane| {
            let fine = fine_agreement(&view, &shown, mask, noise);
            let moments = Moments::new(&mask.detail(view), &mask.detail(shown.clone()));
            score::of_image(&moments.with_noise(noise), fine, is_telling)
        };
        // A tick is the mean of several frames, so what moves is smeared in it and not in the image.
        let smears = SMEARS.iter().filter(|_| is_moving).map(|&way| smeared(&image, mask, way));
        smears.map(of_view).fold(of_view(image.clone()), f64::max)
    };
    let uncut = Warp::new(&geometry, FINE, Region::WHOLE);
    let clear = Region::centred(CLEAR_OF_EDGES, CLEAR_OF_EDGES);
    let insets = query.segment(0).insets.iter().map(|inset| inset.region.part(clear));
    let is_covered = |band: Region| {
        let warp = Warp::new(&geometry.cut_to(band), FINE, Region::WHOLE);
        let sides = [warp.apply(query.tick(0)), shown.clone()].map(|side| warp.mask.detail(side));
        Moments::new(&sides[0], &sides[1]).agreement(PICTURE_FLOOR).mean() < MOST_COVER_LIKENESS
    };
    let band = |top: f64, height: f64| geometry.place.part(Region { top, height, ..Region::WHOLE });
    let rest = 1.0 - CAPTION_BAND;
    let bands = [(0.0, CAPTION_BAND), (rest, 0.0)].into_iter();
    let uncovered =
        bands.filter(|it| is_covered(band(it.0, CAPTION_BAND))).map(|it| band(it.1, rest));
    let cuts = insets
        .chain(uncovered)
        .map(|inset| Warp::new(&geometry.cut_to(inset), FINE, Region::WHOLE));
    let large = cuts.filter(|cut| cut.mask.share() >= LEAST_UNCOVERED * uncut.mask.share());
    Ok(large.map(|cut| INSET_HANDICAP * score(&cut)).fold(score(&uncut), f64::max))
}

/// Each cell that counts, blended with its two neighbours along a `step` if they count too.
fn smeared(image: &Plane, mask: &Mask, step: [isize; 2]) -> Plane {
    Plane::from_fn(FINE, |x, y| {
        let (mut sum, mut weights) = (0.0, 0.0);
        for (steps, weight) in [(-1, 1.0), (0, 2.0), (1, 1.0)] {
            let moved =
                |from: usize, by: isize| from.saturating_add_signed(steps * by).min(FINE - 1);
            let (x, y) = (moved(x, step[0]), moved(y, step[1]));
            sum += weight * mask.cells.at(x, y) * image.at(x, y);
            weights += weight * mask.cells.at(x, y);
        }
        sum / f32::max(weights, 1.0)
    })
}
