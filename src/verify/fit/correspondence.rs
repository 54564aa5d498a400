//! Guesses a geometry from nothing but timing: cells that change alike show the same thing.
//!
//! Each lively cell of the reference is paired with the cell of the query whose changes are most
//! like its own. RANSAC (Fischler and Bolles, 1981) finds the map on which most pairs agree.

use nalgebra::{Matrix3, Vector3};
use vcd_index::{Collection, Index, Metric, Scan, Space, Wanted};

use super::FitWindow;
use crate::fingerprint::cues::normalised;
use crate::fingerprint::plane::Plane;
use crate::model::geometry::{Aspects, Geometry, Point, length};
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::{COARSE, FINE};
use crate::verify::footage::Footage;
use crate::verify::tuning::fit::*;

#[derive(Clone, Copy)]
struct CellPair {
    reference: Point,
    query: Point,
}

/// A cell's middle, and how it changes over the window.
struct CellSignature {
    place: Point,
    changes: [u8; SAMPLES],
    liveliness: f32,
}

/// Up to two guesses: one that keeps the picture's shape, and one free to stretch it.
pub(super) fn guesses(
    window: &FitWindow,
    query: &Query,
    footage: &mut Footage,
    timeline: Timeline,
) -> Result<Vec<Geometry>, DetectError> {
    let lag = 2 * window.len().div_ceil(SAMPLES);
    let spans: Vec<[usize; 2]> = window
        .spread(SAMPLES)
        .map(|tick| {
            [tick.saturating_sub(lag / 2).max(window.first), (tick + lag / 2).min(window.last)]
        })
        .collect();
    let mut reference_changes = Vec::new();
    for span in &spans {
        let [before, after] = span.map(|tick| footage.at(timeline.reference_at(tick as f64)));
        reference_changes.push(after?.minus(&before?).halved());
    }
    // Every instant gets the same say, or one cut would make all cells alike.
    let say = |change: &Plane| 1.0 / (QUIET_CHANGE + (change.dot(change)).sqrt() / COARSE as f32);
    let weights: Vec<f32> = reference_changes.iter().map(say).collect();

    let mut wanted = signatures(&reference_changes, &weights);
    wanted.sort_by(|a, b| b.liveliness.total_cmp(&a.liveliness));
    wanted.truncate(LOOKED_FOR);
    let query_changes = |side: usize| -> Vec<Plane> {
        let picture = |tick: usize| query.tick(tick).at_least(side as f64);
        spans.iter().map(|&[before, after]| picture(after).minus(picture(before))).collect()
    };
    let offered: Vec<CellSignature> = [COARSE, FINE]
        .into_iter()
        .flat_map(|side| signatures(&query_changes(side), &weights))
        .collect();

    let pairs = closest_pairs(&wanted, &offered)?;
    let aspects = footage.aspects(query);
    let mut random = fastrand::Rng::with_seed(0);
    let mut pick = || pairs[random.usize(..pairs.len()).min(random.usize(..pairs.len()))];
    let shaped: Vec<Geometry> = (0..ROUNDS)
        .filter_map(|round| affine(&with_right_angle([pick(), pick()], aspects, round % 2 == 1)))
        .collect();
    let free: Vec<Geometry> =
        (0..ROUNDS).filter_map(|_| affine(&[pick(), pick(), pick()])).collect();
    let shaped = best_supported(shaped, &pairs, aspects);
    let free = best_supported(free.into_iter().chain(shaped).collect(), &pairs, aspects);
    let refitted = free.and_then(|map| {
        affine(&supporters(&map, &pairs).map(|(pair, _)| pair).collect::<Vec<_>>())
    });
    Ok(shaped.into_iter().chain(refitted.filter(|map| map.is_plausible(aspects))).collect())
}

fn signatures(changes: &[Plane], weights: &[f32]) -> Vec<CellSignature> {
    let side = changes[0].side();
    let signature = |cell: usize| {
        let values: [f32; SAMPLES] =
            std::array::from_fn(|n| changes[n].values()[cell] * weights[n]);
        CellSignature {
            place: [cell % side, cell / side].map(|index| (index as f64 + 0.5) / side as f64),
            changes: normalised(&values, 1e-3),
            liveliness: values.iter().map(|value| value.abs()).sum(),
        }
    };
    (0..side * side).map(signature).collect()
}

/// The best pairs first. A query cell is used once, so that one blob cannot outvote the rest.
fn closest_pairs(
    wanted: &[CellSignature],
    offered: &[CellSignature],
) -> Result<Vec<CellPair>, DetectError> {
    let rows = |signatures: &[CellSignature]| {
        Collection::from_bytes(SAMPLES, signatures.iter().flat_map(|one| one.changes).collect())
    };
    let scan = Scan::new(Space::new(rows(offered)?, Metric::L1)?);
    let nearest = scan.search(&rows(wanted)?, Wanted::nearest(1))?.neighbours;
    let mut found: Vec<_> = nearest.iter().flatten().zip(wanted).collect();
    found.sort_by(|a, b| a.0.distance.total_cmp(&b.0.distance));
    let mut is_used = vec![false; offered.len()];
    found.retain(|(neighbour, _)| !std::mem::replace(&mut is_used[neighbour.row], true));
    let pairs = found
        .iter()
        .map(|(near, one)| CellPair { reference: one.place, query: offered[near.row].place });
    Ok(pairs.take(KEPT_PAIRS).collect())
}

/// Adds the third pair that makes two pairs' map keep right angles and proportions.
fn with_right_angle([a, b]: [CellPair; 2], aspects: Aspects, mirrored: bool) -> [CellPair; 3] {
    let turned = |from: Point, to: Point, aspect: f64, way: f64| {
        [from[0] - way * (to[1] - from[1]) / aspect, from[1] + way * (to[0] - from[0]) * aspect]
    };
    let reference = turned(a.reference, b.reference, aspects.reference, 1.0);
    let query = turned(a.query, b.query, aspects.query, if mirrored { -1.0 } else { 1.0 });
    [a, b, CellPair { reference, query }]
}

/// The affine map that fits the pairs best, unless they lie in a line.
fn affine(pairs: &[CellPair]) -> Option<Geometry> {
    let (mut spread, mut cross) = (Matrix3::zeros(), Matrix3::zeros());
    for CellPair { reference: [x, y], query: [to_x, to_y] } in pairs {
        let from = Vector3::new(*x, *y, 1.0);
        spread += from * from.transpose();
        cross += Vector3::new(*to_x, *to_y, 1.0) * from.transpose();
    }
    let inverse = spread.try_inverse().filter(|_| spread.determinant() > 1e-5)?;
    Some(Geometry::from_matrix(cross * inverse))
}

fn best_supported(maps: Vec<Geometry>, pairs: &[CellPair], aspects: Aspects) -> Option<Geometry> {
    let support =
        |map: &Geometry| supporters(map, pairs).map(|(_, closeness)| closeness).sum::<f64>();
    let plausible = maps.into_iter().filter(|map| map.is_plausible(aspects));
    let best = plausible.map(|map| (support(&map), map)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.filter(|(support, _)| *support >= LEAST_SUPPORT).map(|(_, map)| map)
}

/// The pairs that agree with a map, each with its closeness from a half to 1.
fn supporters(map: &Geometry, pairs: &[CellPair]) -> impl Iterator<Item = (CellPair, f64)> {
    let back = map.inverse();
    pairs.iter().filter_map(move |&pair| {
        let [x, y] = back.map(pair.query);
        let miss = length([x - pair.reference[0], y - pair.reference[1]]) * COARSE as f64
            / TOLERANCE_CELLS;
        (miss < 1.0).then_some((pair, 1.0 - 0.5 * miss * miss))
    })
}
