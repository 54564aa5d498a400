//! What an instruction set must supply.

use super::block::{Lanes, WORD};

/// The most vectors that one [`Piece`](super::block::Piece) fills.
pub(crate) const MAX_VECTORS: usize = 8;

/// An instruction set. Holding a value proves that the processor has it, so every method is safe.
pub(crate) trait Vector: Copy {
    /// The bytes in a vector: 16, 32 or 64.
    const BYTES: usize;
    /// A vector of bytes.
    type Bytes: Copy;
    /// A running sum for each 8 bytes of a vector. Exact for at least 128 additions.
    type Sums: Copy;

    /// The first [`BYTES`](Self::BYTES) of `bytes`.
    fn load(self, bytes: &[u8]) -> Self::Bytes;
    /// The first [`BYTES`](Self::BYTES) of `words`.
    fn load_words(self, words: &[u64]) -> Self::Bytes;
    /// `word`, repeated.
    fn splat(self, word: u64) -> Self::Bytes;
    fn and(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes;

    /// The first word of each of four rows, then the second of each, the third and the fourth.
    #[inline(always)]
    fn transpose(self, rows: [&[[u8; WORD]; 4]; 4]) -> [[u64; 4]; 4] {
        [0, 1, 2, 3].map(|word| rows.map(|row| u64::from_le_bytes(row[word])))
    }
    /// Asks for the cache line of `byte`, where there is an instruction for that.
    #[inline(always)]
    fn prefetch(self, _byte: &u8) {}

    fn zero(self) -> Self::Sums;
    /// Adds to each sum the absolute differences of its 8 bytes.
    fn add_differences(self, sums: Self::Sums, a: Self::Bytes, b: Self::Bytes) -> Self::Sums;
    fn total(self, sums: Self::Sums) -> u32;
    /// The sums of one piece's vectors, shifted right so that they fit, in the order of the rows.
    fn narrow(self, sums: [Self::Sums; MAX_VECTORS], shift: u32) -> Lanes;

    fn least(self, lanes: Lanes) -> u16;
    /// Bit `2 * i` is set where lane `i` is below `bar`, which is the mask x86 gives for free.
    fn below(self, lanes: Lanes, bar: u16) -> u32;
}
