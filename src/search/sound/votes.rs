//! Finds the lines on which many of a query's keys meet those of one reference.
//!
//! Any one key is met by chance in many places. So each such hit votes for the offset, speed and
//! pitch that it implies, and the lines with the most votes become candidates.

use std::collections::VecDeque;
use std::ops::Range;

use super::keys::{self, Landmark, Triple};
use super::line::SoundLine;
use super::table::KeyTable;
use super::tuning::*;
use crate::catalog::{CatalogError, ReferenceRank};
use crate::fingerprint::sound::peaks::{PITCHES_PER_OCTAVE, Peak, TIMES_PER_SECOND};

const PER_SECOND: f64 = TIMES_PER_SECOND as f64;

/// A stretch of a query's sound that may come from a reference.
#[derive(Clone, Debug)]
pub(crate) struct SoundCandidate {
    pub(crate) reference: ReferenceRank,
    pub(crate) line: SoundLine,
    /// The seconds of the query over which the keys met.
    pub(crate) seconds: Range<f64>,
}

/// A triple of the query that has the shape of one of a reference.
#[derive(Clone, Copy)]
struct Hit {
    time: u64,
    place: u64,
    /// The triple's length in the query and in the reference.
    lengths: [f32; 2],
    /// How much higher it is in the query.
    shift: f32,
    /// The first and the last step of speed that its lengths allow.
    speeds: [i8; 2],
}

/// A cell of place, pitch and speed, and the number of the hit that votes for it.
type Vote = (u64, u32);

/// The hits of a query's latest seconds.
#[derive(Default)]
pub(crate) struct Ballot {
    /// Those of the last two seconds, whose triples may reach into the next.
    landmarks: VecDeque<Vec<Landmark>>,
    hits: VecDeque<Vec<Hit>>,
    seconds: usize,
}

impl Ballot {
    /// Takes the peaks of the next second, and looks up the triples that they complete.
    pub(crate) fn push(&mut self, table: &KeyTable, peaks: &[Peak]) -> Result<(), CatalogError> {
        self.landmarks.push_back(keys::landmarks(self.seconds, peaks, OF_QUERIES.peaks));
        self.seconds += 1;
        if self.landmarks.len() < 2 {
            return Ok(());
        }
        let mut buffer = Vec::new();
        let (all, mut hits) = (self.landmarks.make_contiguous().concat(), Vec::new());
        for first in 0..self.landmarks.pop_front().map_or(0, |second| second.len()) {
            for triple in keys::triples(&all[first..], &OF_QUERIES) {
                look_up(table, &triple, &mut buffer, &mut hits)?;
            }
        }
        self.hits.push_back(hits);
        if self.hits.len() > VOTING_SECONDS {
            self.hits.pop_front();
        }
        Ok(())
    }

    /// The lines with the most votes, best first.
    pub(crate) fn candidates(&self, table: &KeyTable) -> Vec<SoundCandidate> {
        let hits: Vec<&Hit> = self.hits.iter().flatten().collect();
        let votes = self.votes(&hits);
        let support = |cell: &[Vote]| {
            let mut places: Vec<u64> =
                cell.iter().map(|vote| hits[vote.1 as usize].place / DISTINCT).collect();
            places.sort_unstable();
            places.dedup();
            places.len()
        };
        let cells = votes.chunk_by(|a, b| a.0 == b.0).filter(|cell| cell.len() >= LEAST_VOTES);
        let mut cells: Vec<_> =
            cells.map(|cell| (support(cell), cell)).filter(|cell| cell.0 >= LEAST_VOTES).collect();
        cells.sort_by_key(|&(support, cell)| std::cmp::Reverse((support, cell.len())));
        let (mut is_used, mut candidates) = (vec![false; hits.len()], Vec::new());
        for (_, cell) in cells.into_iter().take(MOST_CELLS) {
            // Neighbouring speeds gather much the same hits.
            let used = cell
                .iter()
                .filter(|vote| std::mem::replace(&mut is_used[vote.1 as usize], true))
                .count();
            if 2 * used < cell.len() {
                let cell_hits: Vec<&Hit> = cell.iter().map(|vote| hits[vote.1 as usize]).collect();
                candidates.push(candidate(table, &cell_hits));
            }
        }
        candidates
    }

    /// A vote for each speed that each hit allows, sorted by cell.
    fn votes(&self, hits: &[&Hit]) -> Vec<Vote> {
        let middle = (self.seconds as f64 - 1.0 - self.hits.len() as f64 / 2.0) * PER_SECOND;
        let dither = (self.seconds as f64 * DITHER).fract();
        let speeds: Vec<f64> =
            (SLOWEST..=FASTEST).map(|step| f64::from(step as f32 * SPEED_STEP).exp2()).collect();
        let mut votes = Vec::new();
        for (number, hit) in hits.iter().enumerate() {
            let shift = (hit.shift / SHIFT_CELL + 128.5) as u64;
            for step in hit.speeds[0]..=hit.speeds[1] {
                let step = (i32::from(step) - SLOWEST) as usize;
                let place = hit.place as f64 + speeds[step] * (middle - hit.time as f64);
                let place = (place / PLACE_CELL + dither) as u64;
                votes.push((place << 16 | shift << 8 | step as u64, number as u32));
            }
        }
        keep_frequent(&mut votes);
        votes.sort_unstable();
        votes
    }
}

fn look_up(
    table: &KeyTable,
    triple: &Triple,
    buffer: &mut Vec<u8>,
    hits: &mut Vec<Hit>,
) -> Result<(), CatalogError> {
    let (Landmark { time, pitch, .. }, length) = (triple.0[0], triple.length() as f32);
    for shape in triple.shapes(1.0) {
        let within =
            |shift: i32| table.look_up(shape, pitch - shift..=pitch + shift, buffer).transpose();
        for posting in SHIFTS.into_iter().find_map(within).transpose()?.unwrap_or_default() {
            let step = |error: f32| {
                (((posting.length() + error) / length).log2() / SPEED_STEP).round() as i32
            };
            let speeds =
                [step(-LENGTH_ERROR).max(SLOWEST) as i8, step(LENGTH_ERROR).min(FASTEST) as i8];
            if speeds[0] <= speeds[1] {
                let (lengths, shift) = ([length, posting.length()], pitch as f32 - posting.pitch());
                hits.push(Hit { time, place: posting.place, lengths, shift, speeds });
            }
        }
    }
    Ok(())
}

/// Drops most of the votes whose cell has too few, which spares sorting them.
fn keep_frequent(votes: &mut Vec<Vote>) {
    let bits = (2 * votes.len()).max(2).ilog2() + 1;
    let slot =
        |cell: u64| (cell.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (u64::BITS - bits)) as usize;
    let mut counts = vec![0u8; 1 << bits];
    votes.iter().for_each(|&(cell, _)| counts[slot(cell)] = counts[slot(cell)].saturating_add(1));
    votes.retain(|&(cell, _)| usize::from(counts[slot(cell)]) >= LEAST_VOTES);
}

/// The line that fits the first and last peaks of the hits best.
fn candidate(table: &KeyTable, hits: &[&Hit]) -> SoundCandidate {
    let (start, reference) = table.locate(hits[0].place);
    let ends = |hit: &&Hit| {
        let first = [hit.time as f64, hit.place as f64 - start as f64];
        [first, [0, 1].map(|side| first[side] + f64::from(hit.lengths[side]))]
    };
    let points: Vec<[f64; 2]> =
        hits.iter().flat_map(ends).map(|point| point.map(|time| time / PER_SECOND)).collect();
    let mean = |value: &dyn Fn(&[f64; 2]) -> f64| {
        points.iter().map(value).sum::<f64>() / points.len() as f64
    };
    let [x, y] = [0, 1].map(|side| mean(&|point| point[side]));
    let speed =
        mean(&|point| (point[0] - x) * (point[1] - y)) / mean(&|point| (point[0] - x).powi(2));
    let shift = hits.iter().map(|hit| hit.shift).sum::<f32>() / hits.len() as f32;
    let line =
        SoundLine { query: x, reference: y, speed, octaves: f64::from(shift / PITCHES_PER_OCTAVE) };
    let times = || points.iter().map(|point| point[0]);
    SoundCandidate {
        reference,
        line,
        seconds: times().fold(x, f64::min)..times().fold(x, f64::max),
    }
}
