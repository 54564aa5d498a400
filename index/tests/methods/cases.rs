//! Seeded collections, queries and settings that are hard on exactness.

use fastrand::Rng;
use vcd_index::{Collection, Heuristic, Method, Metric, PartnerVariant, QueryLog, Settings};
use vcd_index::{Space, Split, Wanted, plain_scan};

/// How values are drawn.
#[derive(Clone, Copy, Debug)]
enum Values {
    /// From two or three levels: ties and duplicates everywhere.
    Coarse,
    /// Multiples of one row, so that the triangle inequality is an equality, up to rounding.
    Collinear,
    /// A random walk with jumps, like shots of a video: the methods prune most here.
    Walk,
    Uniform,
    Identical,
}

/// A recipe for rows of one type and width.
#[derive(Clone, Copy, Debug)]
pub struct Kind {
    pub metric: Metric,
    width: usize,
    /// For rows of floats, what a drawn byte is multiplied by.
    float_scale: Option<f32>,
    values: Values,
}

impl Kind {
    /// Takes turns among the five pairs of metric and type.
    pub fn of(seed: u64, random: &mut Rng) -> Self {
        let (metric, floats) = [
            (Metric::L1, false),
            (Metric::L2, false),
            (Metric::L1, true),
            (Metric::L2, true),
            (Metric::Ek3, false),
        ][seed as usize % 5];
        let width = match metric {
            Metric::Ek3 => Metric::EK3_WIDTH,
            _ => pick(random, &[1, 2, 3, 8, 24, 33, 81, 160, 300]),
        };
        let float_scale = floats.then(|| pick(random, &[0.1, -1.0, 1e-30, 1e30]));
        use Values::*;
        let values =
            pick(random, &[Coarse, Coarse, Collinear, Collinear, Walk, Walk, Uniform, Identical]);
        Self { metric, width, float_scale, values }
    }

    pub fn shots(metric: Metric) -> Self {
        let width = if metric == Metric::Ek3 { Metric::EK3_WIDTH } else { 12 };
        Self { metric, width, float_scale: None, values: Values::Walk }
    }

    /// `count` rows in a few sequences, some of them empty.
    pub fn rows(self, count: usize, random: &mut Rng) -> Collection {
        let mut row: Vec<u8> = (0..self.width).map(|_| random.u8(..)).collect();
        let mut bytes = Vec::new();
        for _ in 0..count {
            let (factor, cut) = (random.u8(..40), random.u8(..40) == 0);
            for (at, value) in row.iter_mut().enumerate() {
                *value = match self.values {
                    Values::Coarse if at < 3 => random.u8(..3),
                    Values::Coarse | Values::Identical => 255,
                    Values::Collinear => factor * (at % 5 + 1) as u8,
                    Values::Walk if !cut => value.saturating_add_signed(random.i8(-5..=5)),
                    Values::Walk | Values::Uniform => random.u8(..),
                };
            }
            bytes.extend(&row);
        }
        let rows = match self.float_scale {
            None => Collection::from_bytes(self.width, bytes),
            Some(scale) => {
                let floats = bytes.iter().map(|&byte| f32::from(byte) * scale);
                Collection::from_floats(self.width, floats.collect())
            }
        };
        let mut offsets: Vec<usize> = (0..3).map(|_| random.usize(..=count)).collect();
        offsets.extend([0, count]);
        offsets.sort_unstable();
        rows.unwrap().with_offsets(offsets).unwrap()
    }

    pub fn space(self, count: usize, random: &mut Rng) -> Space {
        Space::new(self.rows(count, random), self.metric).unwrap()
    }
}

#[derive(Debug)]
pub struct Case {
    pub kind: Kind,
    pub space: Space,
    pub queries: Collection,
    pub settings: Settings,
    pub wanted: Vec<Wanted>,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let kind = Kind::of(seed, random);
        // The largest spans several of the tuned methods' tiles.
        let size =
            if seed % 41 == 40 { 4500 } else { pick(random, &[0, 1, 2, 17, 64, 65, 150, 300]) };
        let space = kind.space(size, random);
        let mut queries = kind.rows(pick(random, &[0, 1, 7, 20, 20, 36]), random);
        if size > 0 && random.bool() {
            let start = random.usize(..size);
            queries.push_sequence(space.rows().rows(start..size.min(start + 8))).unwrap();
        }
        // A radius that some row lies at exactly.
        let some = plain_scan(&space, &queries, Wanted::nearest(6)).unwrap().neighbours;
        let radius = some.first().and_then(|list| list.last()).map_or(1.0, |last| last.distance);
        let wanted = vec![
            Wanted::nearest(1),
            Wanted::nearest(random.usize(2..12)),
            Wanted::nearest(pick(random, &[0, size + 1, usize::MAX])),
            Wanted::range(0.0),
            Wanted::range(radius),
            Wanted::nearest(3).within(radius),
        ];
        let pool = Space::new(queries.clone(), kind.metric).unwrap();
        Self { kind, settings: settings(pool, random), space, queries, wanted }
    }

    /// The VA-file needs coordinates, which EK3 has not.
    pub fn applies(&self, method: Method) -> bool {
        self.kind.metric != Metric::Ek3
            || !matches!(method, Method::VaSn | Method::VaSa | Method::VaDqo)
    }
}

/// The defaults now and then, but mostly small pages, buckets and batches, which make deep indexes.
pub fn settings(pool: Space, random: &mut Rng) -> Settings {
    let mut settings = Settings::default();
    if random.u8(..6) == 0 {
        return settings;
    }
    settings.seed = random.u64(..);
    settings.reorder = random.u8(..4) == 0;
    settings.log = random.bool().then(|| QueryLog::skewed(pool, 100, random.u64(..)));
    settings.pivots = pick(random, &[1, 2, 3, 20]);
    settings.static_pivots = pick(random, &[0, 0, 2]);
    settings.far_pivots = pick(random, &[0, 0, 3]);
    settings.collision_interval = random.usize(1..4);
    settings.bits = random.u32(1..=8);
    settings.batch = pick(random, &[1, 5, 60]);
    settings.heuristic = pick(random, &[Heuristic::Overlap, Heuristic::PruningPower]);
    settings.triangle = random.u8(..4) > 0;
    settings.page_capacity = pick(random, &[2, 3, 8, 16]);
    settings.min_occupancy = random.usize(1..5);
    settings.split = pick(random, &[Split::Random, Split::KMedoids]);
    settings.bucket = pick(random, &[None, Some(2), Some(10), Some(usize::MAX)]);
    settings.partitions = pick(random, &[1, 4, 32]);
    settings.average_radius = random.bool();
    settings.log_centres = random.bool();
    settings.guaranteed = pick(random, &[None, Some(1), Some(3), Some(usize::MAX)]);
    settings.growth = pick(random, &[0.1, 0.5]);
    settings.cache_share = pick(random, &[0.0, 0.01, 0.06]);
    settings.cached_results = pick(random, &[1, 10, 20]);
    settings.variant =
        pick(random, &[PartnerVariant::Plain, PartnerVariant::Star, PartnerVariant::PlusPlus]);
    settings
}

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

/// 205 by default. `VCD_TEST_CASES=100000` makes a long run.
pub fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("VCD_TEST_CASES").map_or(205, |cases| cases.parse().unwrap())
}
