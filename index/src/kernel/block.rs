//! L1 from a query to 16 rows at once.
//!
//! The rows of a block are interleaved in words of 8 bytes. Each row's sum then stays in its own
//! part of a vector, and no distance needs a horizontal sum.

use super::Vector;
use super::vector::MAX_VECTORS;

/// The rows in a block: their 16-bit distances fill one AVX2 vector.
pub(crate) const BLOCK: usize = 16;
/// The bytes that one sum of absolute differences covers.
pub(crate) const WORD: usize = 8;
/// The widest rows that go into blocks: [`Vector::Sums`] is exact for 128 words.
pub(crate) const MAX_WIDTH: usize = 128 * WORD;
/// The row in each slot of a piece. AVX2's packing instructions undo just this order.
pub(crate) const ROW_IN_SLOT: [usize; BLOCK] =
    [0, 1, 8, 9, 2, 3, 10, 11, 4, 5, 12, 13, 6, 7, 14, 15];

/// A value for each row of a block.
pub(crate) type Lanes = [u16; BLOCK];

/// One word of each row of a block, in the order of [`ROW_IN_SLOT`].
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub(crate) struct Piece(pub(crate) [u64; BLOCK]);

/// Writes `row` as words, the last one padded with zeros.
#[inline(always)]
pub(crate) fn to_words(row: &[u8], words: &mut [u64]) {
    let (whole, _) = row.as_chunks();
    for (bytes, word) in whole.iter().zip(&mut *words) {
        *word = u64::from_le_bytes(*bytes);
    }
    if let Some(word) = words.get_mut(whole.len()) {
        *word = partial_word(row);
    }
}

/// Interleaves `row(0)` to `row(15)` into `block`, which has a piece for each word of a row.
#[inline(always)]
pub(crate) fn interleave<'a, V: Vector>(
    vector: V,
    block: &mut [Piece],
    row: impl Fn(usize) -> &'a [u8],
) {
    let whole = row(0).len() / WORD;
    let (block, partial) = block.split_at_mut(whole);
    let (squares, rest) = block.as_chunks_mut::<4>();
    for (first, slots) in (0..BLOCK).step_by(4).zip(ROW_IN_SLOT.as_chunks::<4>().0) {
        let rows = [row(slots[0]), row(slots[1]), row(slots[2]), row(slots[3])];
        let squares_of = |at: usize| &rows[at].as_chunks().0.as_chunks().0[..whole / 4];
        let [a, b, c, d] = [squares_of(0), squares_of(1), squares_of(2), squares_of(3)];
        for (at, pieces) in squares.iter_mut().enumerate() {
            let words = vector.transpose([&a[at], &b[at], &c[at], &d[at]]);
            for (piece, four) in pieces.iter_mut().zip(words) {
                piece.0[first..first + 4].copy_from_slice(&four);
            }
        }
        for (slot, row) in (first..).zip(rows) {
            for (piece, word) in rest.iter_mut().zip(row.as_chunks().0.as_chunks::<4>().1) {
                piece.0[slot] = u64::from_le_bytes(*word);
            }
            if let Some(piece) = partial.first_mut() {
                piece.0[slot] = partial_word(row);
            }
        }
    }
}

/// The bytes after the last whole word of `row`, of which there are some.
#[inline(always)]
fn partial_word(row: &[u8]) -> u64 {
    match row.last_chunk() {
        Some(last) => u64::from_le_bytes(*last) >> (8 * (WORD - row.len() % WORD)),
        None => row.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

/// The L1 distances from each of `N` queries to the rows of `block`, shifted right by `shift`,
/// which must bring them within 16 bits. The queries share each load of the block.
#[inline(always)]
pub(crate) fn distances<V: Vector, const N: usize>(
    vector: V,
    block: &[Piece],
    mut queries: [&[u64]; N],
    shift: u32,
) -> [Lanes; N] {
    for query in &mut queries {
        *query = &query[..block.len()];
    }
    let mut sums = [[vector.zero(); MAX_VECTORS]; N];
    for (at, piece) in block.iter().enumerate() {
        for part in 0..BLOCK * WORD / V::BYTES {
            let rows = vector.load_words(&piece.0[part * V::BYTES / WORD..]);
            for (sums, query) in sums.iter_mut().zip(queries) {
                sums[part] = vector.add_differences(sums[part], rows, vector.splat(query[at]));
            }
        }
    }
    let mut lanes = [Lanes::default(); N];
    for (lanes, sums) in lanes.iter_mut().zip(sums) {
        *lanes = vector.narrow(sums, shift);
    }
    lanes
}

/// The lanes that a mask from [`Vector::below`] marks, lowest first.
#[inline(always)]
pub(crate) fn marked(mut mask: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize / 2);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
