//! AVX2: `vpsadbw` on 32 bytes.
#![allow(unsafe_code)]

use std::arch::x86_64::*;
use std::mem::transmute;

use super::block::{Lanes, WORD};
use super::vector::MAX_VECTORS;
use super::{Task, Vector};

/// Exists only on a processor with AVX2 and POPCNT.
#[derive(Clone, Copy, Debug)]
pub(super) struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("popcnt")).then_some(Self(()))
    }

    #[inline]
    pub(super) fn enter<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,popcnt")]
        fn enabled<T: Task>(vector: Avx2, task: T) -> T::Output {
            task.run(vector)
        }
        // SAFETY: `self` proves the features.
        unsafe { enabled(self, task) }
    }
}

impl Vector for Avx2 {
    const BYTES: usize = 32;
    type Bytes = __m256i;
    type Sums = __m256i;

    #[inline(always)]
    fn load(self, bytes: &[u8]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the slice is as long as the vector.
        unsafe { _mm256_loadu_si256(bytes[..32].as_ptr().cast()) }
    }

    #[inline(always)]
    fn load_words(self, words: &[u64]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the slice is as long as the vector.
        unsafe { _mm256_loadu_si256(words[..4].as_ptr().cast()) }
    }

    #[inline(always)]
    fn splat(self, word: u64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi64x(word as i64) }
    }

    #[inline(always)]
    fn and(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_and_si256(a, b) }
    }

    /// Left to itself the compiler gathers the words, which is several times slower.
    #[inline(always)]
    fn transpose(self, [a, b, c, d]: [&[[u8; WORD]; 4]; 4]) -> [[u64; 4]; 4] {
        let (a, b) = (self.load(a.as_flattened()), self.load(b.as_flattened()));
        let (c, d) = (self.load(c.as_flattened()), self.load(d.as_flattened()));
        // SAFETY: `self` proves AVX2, and any bytes are valid words.
        unsafe {
            let even = [_mm256_unpacklo_epi64(a, b), _mm256_unpacklo_epi64(c, d)];
            let odd = [_mm256_unpackhi_epi64(a, b), _mm256_unpackhi_epi64(c, d)];
            transmute::<[__m256i; 4], [[u64; 4]; 4]>([
                _mm256_permute2x128_si256::<0x20>(even[0], even[1]),
                _mm256_permute2x128_si256::<0x20>(odd[0], odd[1]),
                _mm256_permute2x128_si256::<0x31>(even[0], even[1]),
                _mm256_permute2x128_si256::<0x31>(odd[0], odd[1]),
            ])
        }
    }

    #[inline(always)]
    fn prefetch(self, byte: &u8) {
        // SAFETY: a prefetch is only a hint, and every x86-64 has it.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(byte).cast()) }
    }

    #[inline(always)]
    fn zero(self) -> __m256i {
        self.splat(0)
    }

    #[inline(always)]
    fn add_differences(self, sums: __m256i, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi64(sums, _mm256_sad_epu8(a, b)) }
    }

    #[inline(always)]
    fn total(self, sums: __m256i) -> u32 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let high = _mm256_extracti128_si256::<1>(sums);
            let two = _mm_add_epi64(_mm256_castsi256_si128(sums), high);
            _mm_cvtsi128_si32(_mm_add_epi64(two, _mm_unpackhi_epi64(two, two))) as u32
        }
    }

    #[inline(always)]
    fn narrow(self, sums: [__m256i; MAX_VECTORS], shift: u32) -> Lanes {
        let [mut a, mut b, mut c, mut d, ..] = sums;
        // SAFETY: `self` proves AVX2, and any 32 bytes are valid lanes.
        unsafe {
            if shift > 0 {
                let shift = _mm_cvtsi32_si128(shift as i32);
                (a, b) = (_mm256_srl_epi64(a, shift), _mm256_srl_epi64(b, shift));
                (c, d) = (_mm256_srl_epi64(c, shift), _mm256_srl_epi64(d, shift));
            }
            let lanes = _mm256_packus_epi32(_mm256_packus_epi32(a, b), _mm256_packus_epi32(c, d));
            transmute::<__m256i, Lanes>(lanes)
        }
    }

    #[inline(always)]
    fn least(self, lanes: Lanes) -> u16 {
        // SAFETY: `self` proves AVX2, and any 32 bytes are a valid vector.
        unsafe {
            let lanes = transmute::<Lanes, __m256i>(lanes);
            let high = _mm256_extracti128_si256::<1>(lanes);
            let eight = _mm_min_epu16(_mm256_castsi256_si128(lanes), high);
            _mm_cvtsi128_si32(_mm_minpos_epu16(eight)) as u16
        }
    }

    #[inline(always)]
    fn below(self, lanes: Lanes, bar: u16) -> u32 {
        // SAFETY: `self` proves AVX2, and any 32 bytes are a valid vector.
        let reached = unsafe {
            let bar = _mm256_set1_epi16(bar as i16);
            let capped = _mm256_min_epu16(transmute::<Lanes, __m256i>(lanes), bar);
            _mm256_movemask_epi8(_mm256_cmpeq_epi16(capped, bar))
        };
        !(reached as u32) & 0x5555_5555
    }
}
