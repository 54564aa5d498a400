//! AVX-512: `vpsadbw` on 64 bytes. A block's 16 results fit 32 bytes, and are left to AVX2.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::avx2::Avx2;
use super::block::{Lanes, ROW_IN_SLOT, WORD};
use super::vector::MAX_VECTORS;
use super::{Task, Vector};

/// For each row, where the low 16 bits of its sum lie among the 64 words of two vectors.
const WORD_OF_ROW: [u16; 32] = {
    let (mut words, mut slot) = ([0; 32], 0);
    while slot < ROW_IN_SLOT.len() {
        words[ROW_IN_SLOT[slot]] = 4 * slot as u16;
        slot += 1;
    }
    words
};

/// Exists only on a processor with AVX-512 F and BW, besides AVX2.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx512(Avx2);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let wide = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        Avx2::detect().filter(|_| wide).map(Self)
    }

    #[inline]
    pub(super) fn enter<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx512f,avx512bw,avx2,popcnt")]
        fn enabled<T: Task>(vector: Avx512, task: T) -> T::Output {
            task.run(vector)
        }
        // SAFETY: `self` proves the features.
        unsafe { enabled(self, task) }
    }
}

impl Vector for Avx512 {
    const BYTES: usize = 64;
    type Bytes = __m512i;
    type Sums = __m512i;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m512i {
        // SAFETY: `self` proves AVX-512, and the slice is as long as the vector.
        unsafe { _mm512_loadu_si512(bytes[..64].as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> __m512i {
        // SAFETY: `self` proves AVX-512, and the slice is as long as the vector.
        unsafe { _mm512_loadu_si512(words[..8].as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_set1_epi64(word as i64) }
    }

    #[inline(always)]
    fn and(self, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_and_si512(a, b) }
    }

    #[inline(always)]
    fn transpose(self, rows: [&[[u8; WORD]; 4]; 4]) -> [[u64; 4]; 4] {
        self.0.transpose(rows)
    }

    #[inline(always)]
    fn prefetch(self, byte: &u8) {
        self.0.prefetch(byte);
    }

    #[inline(always)]
    fn zero(self) -> __m512i {
        self.splat(0)
    }

    #[inline(always)]
    fn add_differences(self, sums: __m512i, a: __m512i, b: __m512i) -> __m512i {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_add_epi64(sums, _mm512_sad_epu8(a, b)) }
    }

    #[inline(always)]
    fn total(self, sums: __m512i) -> u32 {
        // SAFETY: `self` proves AVX-512.
        unsafe { _mm512_reduce_add_epi64(sums) as u32 }
    }

    #[inline(always)]
    fn narrow(self, sums: [__m512i; MAX_VECTORS], shift: u32) -> Lanes {
        let [mut a, mut b, ..] = sums;
        // SAFETY: `self` proves AVX-512, and any bytes are valid as vectors and as lanes.
        unsafe {
            if shift > 0 {
                let shift = _mm_cvtsi32_si128(shift as i32);
                (a, b) = (_mm512_srl_epi64(a, shift), _mm512_srl_epi64(b, shift));
            }
            let order = transmute::<[u16; 32], __m512i>(WORD_OF_ROW);
            let words = _mm512_permutex2var_epi16(a, order, b);
            transmute::<__m256i, Lanes>(_mm512_castsi512_si256(words))
        }
    }

    #[inline(always)]
    fn least(self, lanes: Lanes) -> u16 {
        self.0.least(lanes)
    }

    #[inline(always)]
    fn below(self, lanes: Lanes, bar: u16) -> u32 {
        self.0.below(lanes, bar)
    }
}
