//! Plain Rust, for any processor.

use super::block::{Lanes, ROW_IN_SLOT};
use super::vector::MAX_VECTORS;
use super::{Task, Vector};

#[derive(Clone, Copy, Debug)]
pub(super) struct Portable;

impl Portable {
    /// Out of line, so that callers do not carry the kernel they are least likely to run.
    #[inline(never)]
    pub(super) fn enter<T: Task>(self, task: T) -> T::Output {
        task.run(self)
    }
}

impl Vector for Portable {
    const BYTES: usize = 16;
    type Bytes = [[u8; 8]; 2];
    type Sums = [u32; 2];

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> Self::Bytes {
        let (words, _) = bytes.as_chunks();
        [words[0], words[1]]
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> Self::Bytes {
        [words[0].to_le_bytes(), words[1].to_le_bytes()]
    }

    #[inline(always)]
    fn splat(self, word: u64) -> Self::Bytes {
        [word.to_le_bytes(); 2]
    }

    #[inline(always)]
    fn and(self, a: Self::Bytes, b: Self::Bytes) -> Self::Bytes {
        [0, 1].map(|i| (u64::from_le_bytes(a[i]) & u64::from_le_bytes(b[i])).to_le_bytes())
    }

    #[inline(always)]
    fn zero(self) -> Self::Sums {
        [0; 2]
    }

    #[inline(always)]
    fn add_differences(self, sums: Self::Sums, a: Self::Bytes, b: Self::Bytes) -> Self::Sums {
        [sums[0] + differences(a[0], b[0]), sums[1] + differences(a[1], b[1])]
    }

    #[inline(always)]
    fn total(self, sums: Self::Sums) -> u32 {
        sums[0] + sums[1]
    }

    #[inline(always)]
    fn narrow(self, sums: [Self::Sums; MAX_VECTORS], shift: u32) -> Lanes {
        let mut lanes = Lanes::default();
        for (sum, row) in sums.as_flattened().iter().zip(ROW_IN_SLOT) {
            lanes[row] = (sum >> shift) as u16;
        }
        lanes
    }

    #[inline(always)]
    fn least(self, lanes: Lanes) -> u16 {
        lanes.into_iter().fold(u16::MAX, u16::min)
    }

    #[inline(always)]
    fn below(self, lanes: Lanes, bar: u16) -> u32 {
        lanes.iter().rev().fold(0, |mask, &lane| mask << 2 | u32::from(lane < bar))
    }
}

#[inline(always)]
fn differences(a: [u8; 8], b: [u8; 8]) -> u32 {
    a.into_iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(b))).sum()
}
