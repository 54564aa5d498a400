//! Learns to sum a row's columns into a short summary whose L1 distance is a lower bound.
//!
//! `|a| + |b| >= |a + b|` and `|a| + |b| >= |a - b|`, so adding or subtracting columns never
//! increases an L1 distance, and loses little when their differences mostly agree in sign. Which
//! columns do is learnt from a sample. A poor sample costs speed, never exactness.

use fastrand::Rng;

use super::bytes::ByteRows;
use crate::kernel::block::{BLOCK, Piece, WORD};
use crate::kernel::{Task, Vector, pair};
use crate::metric::{EK3_EH_BYTES, EK3_WEIGHTS};

/// Pairs of rows to learn from. Four times as many take four times as long for 5% fewer survivors.
const SAMPLES: usize = 512;
/// A sampled row is paired with the nearest of this many: far pairs are ruled out anyway.
const PARTNERS: usize = 8;

/// EK3's weights in a summary: in the true ratio, rounded down, but with EH's a power of two, so
/// that its sums need no rounding.
const WEIGHTS: [u32; 2] = [4096, 4096 * EK3_WEIGHTS[1] / EK3_WEIGHTS[0]];

/// A column and its signed weight.
type Member = (usize, i32);

/// The columns that make one byte of a summary.
#[derive(Debug, Default)]
struct Pool {
    members: Vec<Member>,
    /// Added after the shift, to centre the usual sums in a byte. Others are clamped.
    offset: i32,
}

/// How rows become summaries.
#[derive(Debug)]
pub(super) struct Pooling {
    pools: Vec<Pool>,
    /// Sums are shifted right by this much to fit a byte.
    shift: u32,
    /// The most that shifting can add to a distance between sums.
    rounding: u32,
}

/// The task of learning summaries of this many bytes for these rows, which are not empty.
pub(super) struct Learn<'a>(pub(super) ByteRows<'a>, pub(super) usize);

impl Task for Learn<'_> {
    type Output = Pooling;

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> Pooling {
        let Self(rows, bytes) = self;
        let pairs = sample_pairs(vector, &rows);
        let mut groups = Groups::of_single_columns(&rows, &pairs);
        for _ in bytes..rows.width {
            groups.merge_cheapest();
        }
        let mut members: Vec<_> = groups.members.into_iter().filter(|m| !m.is_empty()).collect();
        members.resize(bytes, Vec::new());
        fit_bytes(members, &pairs)
    }
}

impl Pooling {
    /// Turns a block of rows into a block of summaries.
    #[inline(always)]
    pub(super) fn summarise(&self, rows: &[Piece], summaries: &mut [Piece]) {
        for (pools, summary) in self.pools.chunks_exact(WORD).zip(summaries) {
            let mut words = [0; BLOCK];
            for (place, pool) in pools.iter().enumerate() {
                let mut sums = [0; BLOCK];
                for &(column, weight) in &pool.members {
                    for (sum, word) in sums.iter_mut().zip(&rows[column / WORD].0) {
                        *sum += weight * i32::from((word >> (column % WORD * 8)) as u8);
                    }
                }
                for (word, sum) in words.iter_mut().zip(sums) {
                    *word |= u64::from(to_byte(sum, self.shift, pool.offset)) << (place * 8);
                }
            }
            summary.0 = words;
        }
    }

    /// If rows are nearer than `bar` under L1, their summaries are nearer than this.
    #[inline(always)]
    pub(super) fn l1_bar(&self, bar: u32) -> u16 {
        bar.checked_sub(1).map_or(0, |farthest| self.beyond(farthest.into(), 1))
    }

    /// If rows are nearer than `bar` under EK3, their windows of summaries are nearer than this.
    #[inline(always)]
    pub(super) fn ek3_bar(&self, bar: u32) -> u16 {
        let in_sums =
            |distance| u64::from(distance) * u64::from(WEIGHTS[0]) / u64::from(EK3_WEIGHTS[0]);
        bar.checked_sub(1).map_or(0, |farthest| self.beyond(in_sums(farthest), 3))
    }

    #[inline(always)]
    fn beyond(&self, between_sums: u64, terms: u64) -> u16 {
        (((between_sums + terms * u64::from(self.rounding)) >> self.shift) + 1).min(0xffff) as u16
    }
}

fn weight(rows: &ByteRows<'_>, column: usize) -> i32 {
    if rows.temporal { WEIGHTS[usize::from(column >= EK3_EH_BYTES)] as i32 } else { 1 }
}

/// The most that shifting can add to a difference between two sums of these `members`.
fn rounding(members: &[Member], shift: u32) -> u32 {
    let exact = members.iter().map(|(_, weight)| weight.trailing_zeros()).fold(shift, u32::min);
    (1 << shift) - (1 << exact)
}

#[inline(always)]
fn to_byte(sum: i32, shift: u32, offset: i32) -> u8 {
    ((sum >> shift) + offset).clamp(0, 255) as u8
}

#[inline(always)]
fn sample_pairs<'a, V: Vector>(vector: V, rows: &ByteRows<'a>) -> Vec<[&'a [u8]; 2]> {
    let mut rng = Rng::with_seed(0);
    let mut any = || rows.row(rng.u32(..rows.len() as u32) as usize);
    let apart = |a, b| pair::l1_bytes(vector, a, b);
    let pair = |_| {
        let row = any();
        let partner = (0..PARTNERS).map(|_| any()).min_by_key(|other| apart(row, other));
        [row, partner.unwrap_or(row)]
    };
    (0..SAMPLES).map(pair).collect()
}

/// Columns being merged greedily, always the two groups that lose the least distance.
struct Groups {
    /// Empty once merged into another.
    members: Vec<Vec<Member>>,
    /// Each group's difference in each sampled pair.
    differences: Vec<[i32; SAMPLES]>,
    /// For every two groups, what merging them loses, and with which sign.
    losses: Vec<Vec<(u32, i32)>>,
    /// For each group, the one it loses least with.
    partners: Vec<usize>,
}

impl Groups {
    const NEVER: (u32, i32) = (u32::MAX, 1);

    #[inline(always)]
    fn of_single_columns(rows: &ByteRows<'_>, pairs: &[[&[u8]; 2]]) -> Self {
        let columns = 0..rows.width;
        // Small weights in about the true ratio keep sums over the samples within 32 bits.
        let lightest = weight(rows, rows.width - 1);
        let differences = |column: usize| {
            let weight = weight(rows, column) / lightest;
            let difference = |[a, b]: [&[u8]; 2]| i32::from(a[column]) - i32::from(b[column]);
            std::array::from_fn(|sample| weight * difference(pairs[sample]))
        };
        let mut groups = Self {
            members: columns.clone().map(|at| vec![(at, weight(rows, at))]).collect(),
            differences: columns.clone().map(differences).collect(),
            losses: vec![vec![Self::NEVER; rows.width]; rows.width],
            partners: Vec::new(),
        };
        for a in columns.clone() {
            for b in 0..a {
                groups.measure(a, b);
            }
        }
        groups.partners = columns.map(|group| groups.best_partner(group)).collect();
        groups
    }

    #[inline(always)]
    fn measure(&mut self, a: usize, b: usize) {
        let (mut apart, mut added, mut subtracted) = (0, 0, 0);
        for (x, y) in self.differences[a].iter().zip(&self.differences[b]) {
            added += (x + y).unsigned_abs();
            subtracted += (x - y).unsigned_abs();
            apart += (x + y).unsigned_abs().max((x - y).unsigned_abs());
        }
        let loss = (apart - added.max(subtracted), if added >= subtracted { 1 } else { -1 });
        (self.losses[a][b], self.losses[b][a]) = (loss, loss);
    }

    fn best_partner(&self, group: usize) -> usize {
        (0..self.members.len()).min_by_key(|&other| self.losses[group][other].0).unwrap_or(group)
    }

    #[inline(always)]
    fn merge_cheapest(&mut self) {
        let groups = 0..self.members.len();
        let loss = |&group: &usize| self.losses[group][self.partners[group]].0;
        let Some(kept) = groups.clone().min_by_key(loss) else { return };
        let gone = self.partners[kept];
        let sign = self.losses[kept][gone].1;
        let moved = std::mem::take(&mut self.members[gone]);
        self.members[kept].extend(moved.into_iter().map(|(at, weight)| (at, sign * weight)));
        for sample in 0..SAMPLES {
            self.differences[kept][sample] += sign * self.differences[gone][sample];
        }
        for other in groups.clone() {
            (self.losses[gone][other], self.losses[other][gone]) = (Self::NEVER, Self::NEVER);
            if other != kept && !self.members[other].is_empty() {
                self.measure(kept, other);
            }
        }
        // A merged group loses more with others than its parts did, so other partners stand.
        for group in groups {
            if group == kept || [kept, gone].contains(&self.partners[group]) {
                self.partners[group] = self.best_partner(group);
            }
        }
    }
}

/// Picks the shift that keeps most of the sampled distances: too small a one clamps the sums,
/// and too large a one rounds them.
fn fit_bytes(members: Vec<Vec<Member>>, pairs: &[[&[u8]; 2]]) -> Pooling {
    let sums_of = |members: &Vec<Member>| -> Vec<[i32; 2]> {
        let sum = |row: &[u8]| members.iter().map(|&(at, by)| by * i32::from(row[at])).sum();
        pairs.iter().map(|pair| pair.map(sum)).collect()
    };
    let sums: Vec<_> = members.iter().map(sums_of).collect();
    let spreads: Vec<_> = sums.iter().map(|sums| Spread::of(sums)).collect();
    let kept = |&shift: &u32| -> i64 {
        let in_pool = |((sums, spread), members): ((&Vec<[i32; 2]>, &Spread), &Vec<Member>)| {
            let byte = |sum| to_byte(sum, shift, spread.offset(shift));
            let apart: u32 = sums.iter().map(|&[a, b]| u32::from(byte(a).abs_diff(byte(b)))).sum();
            (i64::from(apart) << shift) - SAMPLES as i64 * i64::from(rounding(members, shift))
        };
        sums.iter().zip(&spreads).zip(&members).map(in_pool).sum()
    };
    let heaviest = members.iter().flatten().map(|member| member.1.abs()).max().unwrap_or(1);
    let shift = (heaviest.ilog2()..heaviest.ilog2() + 8).max_by_key(kept).unwrap_or(0);
    let rounding = members.iter().map(|members| rounding(members, shift)).sum();
    let pool = |(members, spread): (_, &Spread)| Pool { members, offset: spread.offset(shift) };
    Pooling { pools: members.into_iter().zip(&spreads).map(pool).collect(), shift, rounding }
}

/// Where one pool's sampled sums lie.
struct Spread {
    least: i32,
    mean: i32,
    most: i32,
}

impl Spread {
    fn of(sums: &[[i32; 2]]) -> Self {
        let sums = || sums.as_flattened().iter().copied();
        let mean = sums().map(i64::from).sum::<i64>() / (2 * SAMPLES as i64);
        Self {
            least: sums().min().unwrap_or(0),
            mean: mean as i32,
            most: sums().max().unwrap_or(0),
        }
    }

    /// Centres the mean, unless that leaves room at one end while the other is clamped.
    fn offset(&self, shift: u32) -> i32 {
        let (flush_low, flush_high) = (-(self.least >> shift), 255 - (self.most >> shift));
        (128 - (self.mean >> shift)).clamp(flush_low.min(flush_high), flush_low.max(flush_high))
    }
}
