//! Holds every kernel that this processor can run to arithmetic written the obvious way.

use fastrand::Rng;

use super::block::{self, BLOCK, MAX_WIDTH, Piece, WORD};
use super::{Kernel, Task, Vector, pair};

fn plain_l1(a: &[u8], b: &[u8]) -> u32 {
    a.iter().zip(b).map(|(&a, &b)| (i32::from(a) - i32::from(b)).unsigned_abs()).sum()
}

/// Row 0 is all zeros and row 1 all 255, for the greatest distance. The others are random.
fn rows(rng: &mut Rng, width: usize) -> Vec<Vec<u8>> {
    let mut rows = vec![vec![0; width], vec![255; width]];
    rows.resize_with(BLOCK, || (0..width).map(|_| rng.u8(..)).collect());
    rows
}

macro_rules! on_every_kernel {
    ($check:ident) => {{
        struct Check;
        impl Task for Check {
            type Output = ();
            #[inline(always)]
            fn run<V: Vector>(self, vector: V) {
                $check(vector, &mut Rng::with_seed(1));
            }
        }
        for kernel in Kernel::available() {
            println!("kernel {kernel}");
            kernel.run(Check);
        }
    }};
}

#[test]
fn byte_distances_are_exact_at_every_width() {
    #[inline(always)]
    fn check<V: Vector>(vector: V, rng: &mut Rng) {
        for width in (1..200).chain([MAX_WIDTH - 1, MAX_WIDTH, MAX_WIDTH + 1, 65_536]) {
            for rows in rows(rng, width).windows(2).take(3) {
                let (a, b) = (&rows[0], &rows[1]);
                let squares = a.iter().zip(b).map(|(a, b)| u32::from(a.abs_diff(*b)).pow(2));
                assert_eq!(pair::l1_bytes(vector, a, b), plain_l1(a, b), "width {width}");
                assert_eq!(pair::squared_l2_bytes(a, b), squares.sum(), "width {width}");
            }
        }
    }
    on_every_kernel!(check);
}

#[test]
fn ek3_is_exact_up_to_its_greatest_value() {
    #[inline(always)]
    fn check<V: Vector>(vector: V, rng: &mut Rng) {
        let rows = rows(rng, 259);
        for (a, b) in [([0, 0, 0], [1, 1, 1]), ([2, 3, 4], [5, 6, 7])] {
            let (a, b) = (a.map(|at| &rows[at][..]), b.map(|at| &rows[at][..]));
            let g = |(a, b): (&[u8], &[u8])| {
                24_721 * u64::from(plain_l1(&a[..160], &b[..160]))
                    + 7_996 * u64::from(plain_l1(&a[160..], &b[160..]))
            };
            assert_eq!(u64::from(pair::ek3(vector, a, b)), a.into_iter().zip(b).map(g).sum());
        }
    }
    on_every_kernel!(check);
}

#[test]
fn a_block_gives_each_rows_distance_in_order() {
    #[inline(always)]
    fn check<V: Vector>(vector: V, rng: &mut Rng) {
        for (width, shift) in [(1, 0), (8, 0), (59, 0), (81, 0), (256, 0), (300, 1), (MAX_WIDTH, 2)]
        {
            let rows = rows(rng, width);
            let mut pieces = vec![Piece::default(); width.div_ceil(WORD)];
            block::interleave(vector, &mut pieces, |row| &rows[row]);
            for query in &rows {
                let mut words = vec![0; pieces.len()];
                block::to_words(query, &mut words);
                let [lanes] = block::distances(vector, &pieces, [&words], shift);
                let plain: Vec<_> = rows.iter().map(|row| plain_l1(row, query) >> shift).collect();
                assert_eq!(lanes.map(u32::from), *plain, "width {width}");
            }
        }
    }
    on_every_kernel!(check);
}

#[test]
fn lanes_are_compared_as_unsigned_numbers() {
    #[inline(always)]
    fn check<V: Vector>(vector: V, rng: &mut Rng) {
        for _ in 0..200 {
            let lanes = [(); BLOCK].map(|()| rng.u16(..));
            assert_eq!(Some(vector.least(lanes)), lanes.into_iter().min());
            for bar in [0, lanes[3], u16::MAX] {
                let plain = (0..BLOCK).filter(|&lane| lanes[lane] < bar);
                assert!(block::marked(vector.below(lanes, bar)).eq(plain));
            }
        }
    }
    on_every_kernel!(check);
}

#[test]
fn float_sums_are_accurate_and_never_below_their_estimates() {
    #[inline(always)]
    fn check<V: Vector>(_: V, rng: &mut Rng) {
        for (width, scale) in [(1, 1.0), (47, 1e-23), (100, 3e38), (65_536, 1.0)] {
            let mut row = || (0..width).map(|_| (rng.f32() * 2.0 - 1.0) * scale).collect();
            let (a, b): (Vec<f32>, Vec<f32>) = (row(), row());
            let apart = || a.iter().zip(&b).map(|(a, b)| (f64::from(*a) - f64::from(*b)).abs());
            let (l1, l2) = (pair::floats::<false>(&a, &b), pair::floats::<true>(&a, &b));
            assert!((l1 / apart().sum::<f64>() - 1.0).abs() < 1e-12);
            assert!((l2 / apart().map(|apart| apart * apart).sum::<f64>() - 1.0).abs() < 1e-12);
            assert!(pair::floats_at_least::<false>(&a, &b) <= l1);
            assert!(pair::floats_at_least::<true>(&a, &b) <= l2);
        }
    }
    on_every_kernel!(check);
}
