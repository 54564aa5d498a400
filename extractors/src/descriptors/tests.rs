//! Values worked out by hand on known pictures, and a plain oracle on random ones.

use std::array::from_fn;
use std::f64::consts::SQRT_2;

use super::*;

fn draw(pixel: impl Fn(usize, usize) -> u8) -> Described {
    from_fn(|at| pixel(at % DESCRIBED_SIDE, at / DESCRIBED_SIDE))
}

/// Repeats a block of (top left, top right, bottom left, bottom right).
fn tiled(block: [u8; 4]) -> Described {
    draw(|x, y| block[y % 2 * 2 + x % 2])
}

fn describe(pictures: &[Described]) -> Descriptors {
    let mut describer = Describer::new();
    pictures.iter().for_each(|picture| describer.add(picture));
    describer.finish()
}

fn only_filter(filter: usize) -> [u8; EH_BYTES] {
    from_fn(|at| if at % 10 == filter { 255 } else { 0 })
}

#[test]
fn each_filter_wins_on_its_own_pattern() {
    let patterns = [
        [0, 100, 0, 100],
        [50, 100, 0, 50],
        [100, 100, 0, 0],
        [100, 50, 50, 0],
        [100, 0, 100, 0],
        [50, 0, 100, 50],
        [0, 0, 100, 100],
        [0, 50, 50, 100],
        [100, 0, 0, 100],
        [0, 100, 100, 0],
    ];
    for (filter, pattern) in patterns.into_iter().enumerate() {
        assert_eq!(describe(&[tiled(pattern)]).eh, only_filter(filter), "{pattern:?}");
    }
}

#[test]
fn an_answer_of_five_is_an_edge_and_four_is_not() {
    assert_eq!(describe(&[tiled([0, 3, 0, 2])]).eh, only_filter(0));
    assert_eq!(describe(&[tiled([0, 2, 0, 2])]).eh, [0; EH_BYTES]);
}

#[test]
fn a_zone_is_normalised_over_its_voting_blocks_then_averaged_and_rounded_up() {
    // In the second zone, one block has a bright right half and four have a bright top half.
    let picture = draw(|x, y| match (x, y) {
        (17, 0..=1) | (18..=25, 0) => 100,
        _ => 0,
    });
    let histogram = |first, third| {
        let mut histogram = [0; EH_BYTES];
        (histogram[10], histogram[12]) = (first, third);
        histogram
    };
    assert_eq!(describe(&[picture]).eh, histogram(51, 204));
    assert_eq!(describe(&[picture, tiled([9; 4])]).eh, histogram(26, 102));
}

#[test]
fn equal_zones_rank_by_position() {
    assert_eq!(describe(&[tiled([77; 4])]).om, from_fn(|zone| zone as u8));
}

#[test]
fn ranks_follow_brightness_and_are_averaged() {
    let (rising, falling) = (draw(|x, _| 4 * x as u8), draw(|x, _| 255 - 4 * x as u8));
    assert_eq!(describe(&[rising]).om, from_fn(|zone| (zone % 9 * 9 + zone / 9) as u8));
    assert_eq!(describe(&[rising, falling]).om, from_fn(|zone| (36 + zone / 9) as u8));
}

#[test]
fn the_keyframe_shares_a_split_pixel_by_area() {
    // The middle column and the middle row are each cut in half.
    let quarter = draw(|x, y| if x < 32 && y < 32 { 200 } else { 0 });
    let across = [2, 2, 2, 2, 2, 1, 0, 0, 0, 0, 0];
    let down = [2, 2, 2, 2, 1, 0, 0, 0, 0];
    assert_eq!(describe(&[quarter]).kf, from_fn(|at| 50 * across[at % 11] * down[at / 11]));
    assert_eq!(describe(&[tiled([10; 4]), tiled([31; 4])]).kf, [21; KF_BYTES]);
}

#[test]
fn no_pictures_give_zeros() {
    assert_eq!(describe(&[]), Descriptors { eh: [0; 160], om: [0; 81], kf: [0; 99] });
}

/// Noise of a contrast that makes weak edges and ties common for small seeds.
fn noise(seed: u64) -> Described {
    let mut random = fastrand::Rng::with_seed(seed);
    let brightest = (3 + seed * seed).min(255) as u8;
    from_fn(|_| random.u8(..=brightest))
}

#[test]
fn mirroring_a_picture_permutes_its_descriptors() {
    for seed in 0..20 {
        let picture = noise(seed);
        let mirrored = describe(&[draw(|x, y| picture[y * 64 + 63 - x])]);
        let permuted = describe(&[picture]).mirrored();
        assert_eq!((permuted.eh, permuted.kf), (mirrored.eh, mirrored.kf), "seed {seed}");
    }
    let corner = describe(&[draw(|x, y| (x + 3 * y) as u8)]);
    assert_eq!(corner.mirrored().om[8], 0);
}

fn plain_histogram(picture: &Described) -> [u8; EH_BYTES] {
    let s = SQRT_2;
    let [f0, f1, f2, f3, f8] = [
        [-1., 1., -1., 1.],
        [0., s, -s, 0.],
        [1., 1., -1., -1.],
        [s, 0., 0., -s],
        [2., -2., -2., 2.],
    ];
    let negated = |filter: [f64; 4]| filter.map(|weight| -weight);
    let filters =
        [f0, f1, f2, f3, negated(f0), negated(f1), negated(f2), negated(f3), f8, negated(f8)];
    let mut votes = [[0u32; 10]; 16];
    for (x, y) in (0..32 * 32).map(|block| (block % 32 * 2, block / 32 * 2)) {
        let block = [0, 1, 64, 65].map(|offset| f64::from(picture[y * 64 + x + offset]));
        let answers = filters.map(|filter| (0..4).map(|at| filter[at] * block[at]).sum::<f64>());
        let strongest = answers.into_iter().fold(5.0, f64::max);
        if let Some(winner) = answers.iter().position(|&answer| answer == strongest) {
            votes[y / 16 * 4 + x / 16][winner] += 1;
        }
    }
    from_fn(|at| {
        let zone = votes[at / 10];
        (255 * zone[at % 10]).div_ceil(zone.iter().sum::<u32>().max(1)) as u8
    })
}

/// Enlarges the picture until every zone is 64x64 whole pixels, and sums them.
fn plain_zone_sums(picture: &Described, columns: usize) -> Vec<u32> {
    let mut sums = vec![0; columns * 9];
    for y in 0..64 * 9 {
        for x in 0..64 * columns {
            sums[y / 64 * columns + x / 64] += u32::from(picture[y / 9 * 64 + x / columns]);
        }
    }
    sums
}

#[test]
fn the_vector_code_agrees_with_the_definitions() {
    for seed in 0..20 {
        let picture = noise(seed);
        let (om_sums, kf_sums) = (plain_zone_sums(&picture, 9), plain_zone_sums(&picture, 11));
        let mut order: Vec<usize> = (0..OM_BYTES).collect();
        order.sort_by_key(|&zone| om_sums[zone]);
        let plain = Descriptors {
            eh: plain_histogram(&picture),
            om: from_fn(|zone| order.iter().position(|&ranked| ranked == zone).unwrap() as u8),
            kf: from_fn(|zone| (f64::from(kf_sums[zone]) / 4096.0).round() as u8),
        };
        assert_eq!(describe(&[picture]), plain, "seed {seed}");
    }
}
