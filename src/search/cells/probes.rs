//! The key of a vector, and the keys that an edited copy of it is likeliest to have.

/// The signs of the first 32 values, the first in the highest bit.
pub(in crate::search) fn key_of(is_positive: impl IntoIterator<Item = bool>) -> u32 {
    let bits = is_positive.into_iter().zip((0..u32::BITS).rev());
    bits.fold(0, |key, (is_set, bit)| key | u32::from(is_set) << bit)
}

/// `count` keys that differ in their first `depth` bits, the vector's own first. An edit flips the
/// signs of the values that are nearest to zero.
pub(super) fn probes(values: &[f32], depth: u32, count: usize) -> Vec<u32> {
    let bits = values.iter().zip(0..depth).map(|(value, bit)| (value.abs(), 1 << 31 >> bit));
    let mut flips: Vec<(f32, u32)> = bits.collect();
    flips.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    let mut keys = Vec::with_capacity(2 * count);
    keys.push((0.0, key_of(values.iter().map(|&value| value >= 0.0))));
    for (cost, flip) in flips {
        if keys.len() == count && cost >= keys[count - 1].0 {
            break;
        }
        for n in 0..keys.len() {
            keys.push((keys[n].0 + cost, keys[n].1 ^ flip));
        }
        keys.sort_by(|a: &(f32, u32), b| a.0.total_cmp(&b.0));
        keys.truncate(count);
    }
    keys.into_iter().map(|(_, key)| key).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_probes_are_the_cheapest_of_all_keys() {
        let mut random = fastrand::Rng::with_seed(1);
        for count in 1..20 {
            let values: [f32; 8] = std::array::from_fn(|_| random.f32() - 0.5);
            let own = key_of(values.map(|value| value >= 0.0));
            let cost = |key: &u32| {
                let flipped = (0..8).filter(|bit| (key ^ own) << bit >> 31 == 1);
                flipped.map(|bit| values[bit].abs()).sum::<f32>()
            };
            let mut all: Vec<u32> = (0..64).map(|flips| own ^ flips << 26).collect();
            all.sort_by(|a, b| cost(a).total_cmp(&cost(b)));
            assert_eq!(probes(&values, 6, count), all[..count]);
        }
    }
}
