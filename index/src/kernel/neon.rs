//! NEON: `uabd` and `uadalp` on 16 bytes, with four 16-bit sums for each 8 bytes.
#![allow(unsafe_code)]

use std::arch::aarch64::*;
use std::mem::transmute;

use super::block::Lanes;
use super::vector::MAX_VECTORS;
use super::{Task, Vector};

/// Exists only on a processor with NEON.
#[derive(Clone, Copy, Debug)]
pub(super) struct Neon(());

impl Neon {
    pub(super) fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    #[inline]
    pub(super) fn enter<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "neon")]
        fn enabled<T: Task>(vector: Neon, task: T) -> T::Output {
            task.run(vector)
        }
        // SAFETY: `self` proves the feature.
        unsafe { enabled(self, task) }
    }

    /// The sums of the four rows in two vectors.
    #[inline(always)]
    fn four_rows(self, a: uint16x8_t, b: uint16x8_t, shift: u32) -> uint16x4_t {
        // SAFETY: `self` proves NEON.
        unsafe {
            let sums = vpaddq_u32(vpaddlq_u16(a), vpaddlq_u16(b));
            vmovn_u32(vshlq_u32(sums, vdupq_n_s32(-(shift as i32))))
        }
    }
}

impl Vector for Neon {
    const BYTES: usize = 16;
    type Bytes = uint8x16_t;
    type Sums = uint16x8_t;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> uint8x16_t {
        // SAFETY: `self` proves NEON, and the slice is as long as the vector.
        unsafe { vld1q_u8(bytes[..16].as_ptr()) }
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> uint8x16_t {
        // SAFETY: `self` proves NEON, and the slice is as long as the vector.
        unsafe { vld1q_u8(words[..2].as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vreinterpretq_u8_u64(vdupq_n_u64(word)) }
    }

    #[inline(always)]
    fn and(self, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
        // SAFETY: `self` proves NEON.
        unsafe { vandq_u8(a, b) }
    }

    #[inline(always)]
    fn zero(self) -> uint16x8_t {
        // SAFETY: `self` proves NEON.
        unsafe { vdupq_n_u16(0) }
    }

    #[inline(always)]
    fn add_differences(self, sums: uint16x8_t, a: uint8x16_t, b: uint8x16_t) -> uint16x8_t {
        // SAFETY: `self` proves NEON.
        unsafe { vpadalq_u8(sums, vabdq_u8(a, b)) }
    }

    #[inline(always)]
    fn total(self, sums: uint16x8_t) -> u32 {
        // SAFETY: `self` proves NEON.
        unsafe { vaddlvq_u16(sums) }
    }

    #[inline(always)]
    fn narrow(self, sums: [uint16x8_t; MAX_VECTORS], shift: u32) -> Lanes {
        // Even vectors hold rows 0 to 7, and odd ones rows 8 to 15.
        let quarters = [
            self.four_rows(sums[0], sums[2], shift),
            self.four_rows(sums[4], sums[6], shift),
            self.four_rows(sums[1], sums[3], shift),
            self.four_rows(sums[5], sums[7], shift),
        ];
        // SAFETY: any 32 bytes are valid lanes.
        unsafe { transmute::<[uint16x4_t; 4], Lanes>(quarters) }
    }

    #[inline(always)]
    fn least(self, lanes: Lanes) -> u16 {
        // SAFETY: `self` proves NEON, and any 32 bytes are two valid vectors.
        unsafe {
            let [low, high] = transmute::<Lanes, [uint16x8_t; 2]>(lanes);
            vminvq_u16(vminq_u16(low, high))
        }
    }

    #[inline(always)]
    fn below(self, lanes: Lanes, bar: u16) -> u32 {
        const BITS: [u16; 8] = [1, 1 << 2, 1 << 4, 1 << 6, 1 << 8, 1 << 10, 1 << 12, 1 << 14];
        // SAFETY: `self` proves NEON, and any bytes are valid vectors.
        unsafe {
            let [low, high] = transmute::<Lanes, [uint16x8_t; 2]>(lanes);
            let (bits, bar) = (transmute::<[u16; 8], uint16x8_t>(BITS), vdupq_n_u16(bar));
            let low = vaddvq_u16(vandq_u16(vcltq_u16(low, bar), bits));
            let high = vaddvq_u16(vandq_u16(vcltq_u16(high, bar), bits));
            u32::from(low) | u32::from(high) << 16
        }
    }
}
