//! The edge histogram: each block of 2x2 pixels votes for the filter that answers it most strongly.
//!
//! On (top left, top right, bottom left, bottom right), with s = sqrt 2, filters 0 to 3 are
//! (-1,1,-1,1), (0,s,-s,0), (1,1,-1,-1) and (s,0,0,-s); 4 to 7 are their negations; 8 is
//! (2,-2,-2,2) and 9 its negation. Of equally strong filters the first wins.

use std::f32::consts::SQRT_2;

use super::{DESCRIBED_SIDE, Described, EH_BYTES};

const FILTERS: usize = 10;
const ZONES_A_SIDE: usize = 4;
const BLOCKS_A_ROW: usize = DESCRIBED_SIDE / 2;
const BLOCKS_A_ZONE_SIDE: usize = BLOCKS_A_ROW / ZONES_A_SIDE;
/// The weakest answer that counts as an edge, as in P-VCD.
const WEAKEST_EDGE: f32 = 5.0;
const NO_VOTE: i32 = FILTERS as i32;

/// Adds to `shares`, for each zone and filter, the filter's share of the zone's votes.
#[inline(always)]
pub(super) fn add_shares(picture: &Described, shares: &mut [f64; EH_BYTES]) {
    let rows = picture.as_chunks::<2>().0.as_chunks::<BLOCKS_A_ROW>().0;
    let bands = rows.chunks_exact(2 * BLOCKS_A_ZONE_SIDE);
    for (band, shares) in bands.zip(shares.chunks_exact_mut(ZONES_A_SIDE * FILTERS)) {
        let column_votes = count_votes(band);
        for (zone, shares) in shares.chunks_exact_mut(FILTERS).enumerate() {
            let mut votes = [0; FILTERS];
            for (votes, columns) in votes.iter_mut().zip(&column_votes) {
                *votes = columns.as_chunks::<BLOCKS_A_ZONE_SIDE>().0[zone].iter().sum::<u8>();
            }
            let share_of_one = 1.0 / f64::from(votes.iter().sum::<u8>().max(1));
            for (share, &votes) in shares.iter_mut().zip(&votes) {
                *share += f64::from(votes) * share_of_one;
            }
        }
    }
}

/// For each filter and column of blocks, the votes in a band of pixel rows.
#[inline(always)]
fn count_votes(band: &[[[u8; 2]; BLOCKS_A_ROW]]) -> [[u8; BLOCKS_A_ROW]; FILTERS] {
    let mut counts = [[0; BLOCKS_A_ROW]; FILTERS];
    for [upper, lower] in band.as_chunks::<2>().0 {
        let mut votes = [0; BLOCKS_A_ROW];
        for column in 0..BLOCKS_A_ROW {
            votes[column] = vote(upper[column], lower[column]) as u8;
        }
        for (filter, counts) in counts.iter_mut().enumerate() {
            for column in 0..BLOCKS_A_ROW {
                counts[column] += u8::from(votes[column] == filter as u8);
            }
        }
    }
    counts
}

#[inline(always)]
fn vote(upper: [u8; 2], lower: [u8; 2]) -> i32 {
    let (upper, lower) = (u16::from_le_bytes(upper), u16::from_le_bytes(lower));
    let (a, b) = (f32::from(upper & 0xff), f32::from(upper >> 8));
    let (c, d) = (f32::from(lower & 0xff), f32::from(lower >> 8));
    let answers = [
        (b + d - a - c, 0, 4),
        (SQRT_2 * (b - c), 1, 5),
        (a + b - c - d, 2, 6),
        (SQRT_2 * (a - d), 3, 7),
        (2.0 * (a + d - b - c), 8, 9),
    ];
    let (mut strongest, mut winner) = (WEAKEST_EDGE.next_down(), NO_VOTE);
    for (answer, filter, negation) in answers {
        let candidate = if answer > 0.0 { filter } else { negation };
        let wins = answer.abs() > strongest;
        winner = if wins { candidate } else { winner };
        strongest = if wins { answer.abs() } else { strongest };
    }
    winner
}

/// The histogram of the mirrored picture: zones swap sides, and filters their mirror images.
pub(super) fn mirrored(histogram: &[u8; EH_BYTES]) -> [u8; EH_BYTES] {
    const MIRROR_IMAGE: [usize; FILTERS] = [4, 3, 2, 1, 0, 7, 6, 5, 9, 8];
    std::array::from_fn(|at| {
        let (zone, filter) = (at / FILTERS, at % FILTERS);
        let (row, column) = (zone / ZONES_A_SIDE, zone % ZONES_A_SIDE);
        let opposite = row * ZONES_A_SIDE + ZONES_A_SIDE - 1 - column;
        histogram[opposite * FILTERS + MIRROR_IMAGE[filter]]
    })
}
