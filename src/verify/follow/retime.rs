//! Finds the path through the reference's time that a few ticks of the query take.
//!
//! It is the Viterbi algorithm. A tick gains by how exactly it matches an instant, and pays for
//! each change of speed and each jump. Every path remembers its own speed.

use crate::fingerprint::plane::{Plane, dot};
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::verify::compare::{BLOCK_CELLS, FINE, Mask, PICTURE_FLOOR, PerBlock, block_sums};
use crate::verify::footage::Footage;
use crate::verify::tuning::bend::*;

/// The best path that ends at one instant.
#[derive(Clone, Copy)]
struct Survivor {
    gain: f32,
    /// Instants that it advances with each tick.
    pace: f32,
    /// The instant of the tick before.
    from: usize,
}

pub(super) struct Retimer {
    /// The reference's tick at instant 0.
    first: f64,
    /// The detail of each of its ticks.
    details: Vec<Plane>,
    /// For each instant, one over the size of each block's detail.
    scales: Vec<PerBlock>,
    /// How much each block can tell of the time.
    weights: PerBlock,
    /// The point before the first tick.
    start: Timeline,
    step: f64,
    /// For the start and each tick since, by instant.
    survivors: Vec<Vec<Survivor>>,
}

impl Retimer {
    /// For the ticks that follow the point of `start`, in steps of `step`.
    pub(super) fn new(
        footage: &mut Footage,
        start: Timeline,
        step: isize,
    ) -> Result<Self, DetectError> {
        let [first, last] = [-REACH, REACH]
            .map(|reach| (start.reference.round() + reach).clamp(0.0, footage.last_tick()));
        let everywhere = Mask::everywhere(FINE);
        let ticks = (first as usize..=last as usize + 1).map(|tick| footage.at(tick as f64));
        let details = ticks.map(|it| Ok(everywhere.detail(it?)));
        let details: Vec<Plane> = details.collect::<Result<_, DetectError>>()?;
        let squares: Vec<PerBlock> = details.iter().map(|it| block_sums(it, it)).collect();
        let (mut scales, mut movement) = (Vec::new(), [0.0; _]);
        for (tick, [before, after]) in details.array_windows().enumerate() {
            let (a, b, both) = (&squares[tick], &squares[tick + 1], block_sums(before, after));
            scales.extend(shares().map(|t| -> PerBlock {
                let s = 1.0 - t;
                std::array::from_fn(|n| scale(s * s * a[n] + 2.0 * s * t * both[n] + t * t * b[n]))
            }));
            movement = std::array::from_fn(|n| movement[n] + a[n] + b[n] - 2.0 * both[n]);
        }
        let weights: PerBlock = movement.map(|sum: f32| {
            let variance = sum / (BLOCK_CELLS * details.len() as f32);
            STILL_BLOCK_WEIGHT + variance / (variance + MOVING_BLOCK)
        });
        let (step, pace) = (step as f64, (start.speed * (step * INSTANTS as isize) as f64) as f32);
        let at = ((start.reference - first) * INSTANTS as f64) as f32;
        let survivor = |from: usize| {
            let gain = -(2.0 * JUMP_COST).min(START_COST * (from as f32 - at).abs());
            Survivor { gain, pace, from }
        };
        let survivors = vec![(0..scales.len()).map(survivor).collect()];
        Ok(Self { first, details, scales, weights, start, step, survivors })
    }

    /// How exactly a warped tick matches each instant, on the scale of Fisher's z.
    pub(super) fn matches(&self, detail: &Plane, mask: &Mask) -> Vec<f32> {
        let (squares, shares_inside) = (block_sums(detail, detail), mask.block_shares());
        let own: PerBlock = squares.map(scale);
        let mut weights: PerBlock = std::array::from_fn(|n| {
            self.weights[n] * squares[n] * own[n] * own[n] * shares_inside[n].powi(4)
        });
        let total = weights.iter().sum::<f32>() + 0.1;
        weights = weights.map(|weight| weight / total);
        let products: Vec<PerBlock> =
            self.details.iter().map(|it| block_sums(detail, it)).collect();
        let instants = products.array_windows().flat_map(|pair| shares().map(move |t| (pair, t)));
        let exactness = |(([a, b], t), scales): ((&[PerBlock; 2], f32), &PerBlock)| {
            let misfits: PerBlock = std::array::from_fn(|n| {
                rough_log(1.0 + LEAST_MISFIT - (a[n] + t * (b[n] - a[n])) * own[n] * scales[n])
            });
            -0.5 * dot(&misfits, &weights)
        };
        instants.zip(&self.scales).map(exactness).collect()
    }

    /// Takes in the next tick by its [`matches`](Self::matches).
    pub(super) fn push(&mut self, matches: &[f32]) {
        let before = &self.survivors[self.survivors.len() - 1];
        let leader = best(before);
        let jumper =
            Survivor { gain: before[leader].gain - JUMP_COST, from: leader, ..before[leader] };
        let mut next = vec![jumper; before.len()];
        // A path that is a jump behind the leader can never win.
        for (from, path) in before.iter().enumerate().filter(|(_, it)| it.gain > jumper.gain) {
            let reached = from.saturating_sub(MOST_PACE)..before.len().min(from + MOST_PACE + 1);
            for (to, survivor) in reached.clone().zip(&mut next[reached]) {
                let pace = (to as i32 - from as i32) as f32;
                let bend =
                    BEND_COST * (pace - path.pace).abs() / path.pace.abs().max(INSTANTS as f32);
                let unusual = UNUSUAL_COST * f32::from(pace.abs() != INSTANTS as f32);
                let gain = path.gain - bend.min(TURN_COST) - unusual;
                if gain > survivor.gain {
                    let pace = if bend < TURN_COST { f32::midpoint(pace, path.pace) } else { pace };
                    *survivor = Survivor { gain, pace, from };
                }
            }
        }
        next.iter_mut().zip(matches).for_each(|(survivor, gain)| survivor.gain += gain);
        self.survivors.push(next);
    }

    /// The point of the next tick, if the best path goes straight on.
    pub(super) fn expected(&self) -> Timeline {
        let last = self.survivors.len() - 1;
        let point = self.point(last, best(&self.survivors[last]));
        point.through(point.query + self.step)
    }

    /// The point of the next tick, if that alone decides by its `matches`.
    pub(super) fn likeliest(&self, matches: &[f32]) -> Timeline {
        let instant = (0..matches.len()).max_by(|&a, &b| matches[a].total_cmp(&matches[b]));
        Timeline { reference: self.tick_of(instant.unwrap_or(0)), ..self.expected() }
    }

    /// The point of each tick on the best path.
    pub(super) fn path(&self) -> Vec<Timeline> {
        let mut instant = best(&self.survivors[self.survivors.len() - 1]);
        let step_back = |tick: usize| {
            let point = self.point(tick, instant);
            instant = self.survivors[tick][instant].from;
            point
        };
        let mut points: Vec<Timeline> = (1..self.survivors.len()).rev().map(step_back).collect();
        points.reverse();
        points
    }

    fn point(&self, tick: usize, instant: usize) -> Timeline {
        Timeline {
            query: self.start.query + self.step * tick as f64,
            reference: self.tick_of(instant),
            speed: self.step * f64::from(self.survivors[tick][instant].pace) / INSTANTS as f64,
        }
    }

    fn tick_of(&self, instant: usize) -> f64 {
        self.first + instant as f64 / INSTANTS as f64
    }
}

/// How far each instant of a tick lies towards the next tick.
fn shares() -> impl Iterator<Item = f32> {
    (0..INSTANTS).map(|instant| instant as f32 / INSTANTS as f32)
}

fn scale(squares: f32) -> f32 {
    1.0 / (squares + BLOCK_CELLS * PICTURE_FLOOR / 2.0).sqrt()
}

fn best(survivors: &[Survivor]) -> usize {
    (0..survivors.len())
        .max_by(|&a, &b| survivors[a].gain.total_cmp(&survivors[b].gain))
        .unwrap_or(0)
}

/// The natural logarithm to within 0.06, from the number's bits. It is the same on every machine.
fn rough_log(value: f32) -> f32 {
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32
        * (std::f32::consts::LN_2 / (1 << 23) as f32)
}
