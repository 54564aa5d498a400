//! Partitioning Around Medoids: swaps a medoid for another object while that lowers the sum of
//! distances from objects to their nearest medoid.
//!
//! PAM needs every distance between its objects, so a large node runs it on a sample.

use fastrand::Rng;

use super::split::{Object, position_of};
use crate::methods::meter::Meter;

/// Objects sampled for each medoid. At 64 medoids, that costs a node 130,000 distances.
const SAMPLE_PER_MEDOID: usize = 8;
/// Passes over the sample. Swaps stop after three or four; this ends a cycle of rounding errors.
const MOST_PASSES: usize = 16;

/// The positions of `count` medoids among `objects`.
pub(super) fn choose(
    objects: &[Object<'_>],
    count: usize,
    random: &mut Rng,
    meter: &mut Meter,
) -> Vec<usize> {
    let mut sample = random.choose_multiple(0..objects.len(), count * SAMPLE_PER_MEDOID);
    random.shuffle(&mut sample);
    let mut matrix = vec![vec![0.0; sample.len()]; sample.len()];
    for (a, b) in (0..sample.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
        matrix[a][b] = meter.distance(objects[sample[a]].point, objects[sample[b]].point);
        matrix[b][a] = matrix[a][b];
    }
    improve((0..count).collect(), &matrix).into_iter().map(|at| sample[at]).collect()
}

fn improve(mut medoids: Vec<usize>, matrix: &[Vec<f64>]) -> Vec<usize> {
    let mut standings = standings_of(&medoids, matrix);
    for _ in 0..MOST_PASSES {
        let before = medoids.clone();
        for (candidate, distances) in matrix.iter().enumerate() {
            if !medoids.contains(&candidate)
                && let Some(leaving) = best_swap(distances, &standings, medoids.len())
            {
                medoids[leaving] = candidate;
                standings = standings_of(&medoids, matrix);
            }
        }
        if medoids == before {
            break;
        }
    }
    medoids
}

/// An object's nearest medoid, and its distances from that and from the second nearest.
#[derive(Clone, Copy)]
struct Standing {
    medoid: usize,
    nearest: f64,
    second: f64,
}

fn standings_of(medoids: &[usize], matrix: &[Vec<f64>]) -> Vec<Standing> {
    let standing = |distances: &Vec<f64>| {
        let mut best = Standing { medoid: 0, nearest: f64::INFINITY, second: f64::INFINITY };
        for (medoid, distance) in medoids.iter().map(|&at| distances[at]).enumerate() {
            if distance < best.nearest {
                best = Standing { medoid, nearest: distance, second: best.nearest };
            } else {
                best.second = best.second.min(distance);
            }
        }
        best
    };
    matrix.iter().map(standing).collect()
}

/// The medoid that a candidate at these distances had best replace, if that lowers the sum.
fn best_swap(distances: &[f64], standings: &[Standing], medoids: usize) -> Option<usize> {
    let (mut gain, mut losses) = (0.0, vec![0.0; medoids]);
    for (&distance, standing) in distances.iter().zip(standings) {
        if distance < standing.nearest {
            gain += standing.nearest - distance;
        } else {
            losses[standing.medoid] += distance.min(standing.second) - standing.nearest;
        }
    }
    position_of(&losses, f64::min).filter(|&leaving| losses[leaving] < gain)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn medoids_move_to_the_middle_of_each_group() {
        let line = [0.0, 1.0, 2.0, 50.0, 51.0, 52.0, 90.0, 91.0, 92.0_f64];
        let matrix = line.map(|a| line.map(|b| (a - b).abs()).to_vec());
        let mut medoids = improve(vec![0, 1, 2], &matrix);
        medoids.sort_unstable();
        assert_eq!(medoids, [1, 4, 7]);
    }
}
