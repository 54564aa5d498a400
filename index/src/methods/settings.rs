//! What can be set on the papers' methods. A default is the paper's value where it gives one.

use super::{Method, QueryLog};
use crate::Error;

/// The settings of every method. Each method reads its own and ignores the rest.
///
/// No setting changes an exact method's answers, only its work.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// Seeds every random choice.
    pub seed: u64,
    /// Answers each batch in the order of consecutive nearest neighbours. Answers still come back
    /// in the order given. The tuned methods ignore this under EK3, as they need rows in order.
    pub reorder: bool,
    /// Queries known in advance, which train `laesa-q`, `lc-log`, Average Radius and the caches.
    /// Without it `laesa-q` picks pivots for each batch, and the others draw a skewed log from
    /// the references.
    pub log: Option<QueryLog>,

    /// Pivots of a printed Snake Table, LAESA or the D-file. LAESA with none is a row-by-row scan.
    pub pivots: usize,
    /// Pivots from the references that a printed Snake Table holds beside its dynamic ones.
    pub static_pivots: usize,
    /// The most queries that a printed Snake Table fixes as pivots for being far from each other.
    pub far_pivots: usize,
    /// The cells of the D-cache in which one distance may be stored.
    pub collision_interval: usize,

    /// Bits for each dimension in a VA-file, from 1 to 8.
    pub bits: u32,
    /// Queries that share their candidates in `va-sa` and `va-dqo`.
    pub batch: usize,
    /// How `va-dqo` picks the next query.
    pub heuristic: Heuristic,
    /// Whether `va-dqo` skips shared candidates by the triangle inequality.
    pub triangle: bool,

    /// Rows in a page of the BP-tree, at least 2.
    pub page_capacity: usize,
    /// The fewest rows in a partition of the BP-tree. Half the capacity is the most that is used.
    pub min_occupancy: usize,
    /// How the BP-tree picks representatives.
    pub split: Split,

    /// Rows in each bucket of a List of Clusters. By default, the root of the number of rows.
    pub bucket: Option<usize>,
    /// Hyper-clusters that the clusters are grouped into, each standing for one search node.
    pub partitions: usize,
    /// Whether `lc` and `lc-log` start from the log's average radius instead of infinity.
    pub average_radius: bool,
    /// Whether `lc-approx` runs on LC-Log.
    pub log_centres: bool,
    /// How many of an approximate answer's neighbours, nearest first, are sure to be exact. By
    /// default half of them, and one for `qcache` and `rcache`.
    pub guaranteed: Option<usize>,
    /// The share by which `lc-approx` and `partner-cache` grow the radius: the paper's gamma.
    pub growth: f64,
    /// Queries in a cache, as a share of the log's length.
    pub cache_share: f64,
    /// Results kept for each cached query.
    pub cached_results: usize,
    /// The refinement of `partner-cache`.
    pub variant: PartnerVariant,
}

/// How Dynamic Query Ordering picks the next query.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Heuristic {
    /// Heuristic 1: the query that shares the most candidates.
    Overlap,
    /// Heuristic 2: the query whose shared candidates could prune the most.
    PruningPower,
}

/// How the BP-tree picks the representatives of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Split {
    /// At random.
    Random,
    /// By Partitioning Around Medoids.
    KMedoids,
}

/// The refinements of the partner-graph cache.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PartnerVariant {
    /// As proposed.
    Plain,
    /// `*`: passes over partners that seem farther than the average radius.
    Star,
    /// `++`: grows the radius once more after the guaranteed neighbours are found.
    PlusPlus,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            seed: 0,
            reorder: false,
            log: None,
            pivots: 5,
            static_pivots: 0,
            far_pivots: 0,
            collision_interval: 1,
            // The paper's 6 to 8 bits are for floats; on bytes they save next to no space.
            bits: 4,
            batch: 60,
            heuristic: Heuristic::PruningPower,
            triangle: true,
            page_capacity: 64,
            min_occupancy: 8,
            split: Split::Random,
            bucket: None,
            partitions: 32,
            average_radius: false,
            log_centres: false,
            guaranteed: None,
            growth: 0.1,
            cache_share: 0.06,
            cached_results: 10,
            variant: PartnerVariant::Plain,
        }
    }
}

/// Caps the settings that multiply memory, far above any useful value.
const MOST_CELLS: usize = 1024;

impl Settings {
    /// Refuses values that `method` cannot work with.
    pub(super) fn check(&self, method: Method) -> Result<(), Error> {
        let fewest_pivots = usize::from(!matches!(method, Method::LaesaR | Method::LaesaQ));
        let counts = [
            ("pivots", self.pivots, fewest_pivots, MOST_CELLS),
            ("static pivots", self.static_pivots, 0, MOST_CELLS),
            ("far pivots", self.far_pivots, 0, MOST_CELLS),
            ("the collision interval", self.collision_interval, 1, MOST_CELLS),
            ("bits", self.bits as usize, 1, 8),
            ("the batch", self.batch, 1, usize::MAX),
            ("the page capacity", self.page_capacity, 2, MOST_CELLS),
            ("the minimum occupancy", self.min_occupancy, 1, usize::MAX),
            ("the bucket", self.bucket.unwrap_or(1), 1, usize::MAX),
            ("partitions", self.partitions, 1, usize::MAX),
            ("guaranteed neighbours", self.guaranteed.unwrap_or(1), 1, usize::MAX),
            ("cached results", self.cached_results, 1, usize::MAX),
        ];
        for (name, value, least, most) in counts {
            if value < least {
                return Err(method.refusal(format!("{name} must be at least {least}, not {value}")));
            } else if value > most {
                return Err(method.refusal(format!("{name} must be at most {most}, not {value}")));
            }
        }
        for (name, value, least, most) in
            [("growth", self.growth, 0.001, 100.0), ("the cache share", self.cache_share, 0.0, 1.0)]
        {
            if !(least..=most).contains(&value) {
                let reason = format!("{name} must lie between {least} and {most}, not {value}");
                return Err(method.refusal(reason));
            }
        }
        Ok(())
    }

    pub(super) fn random(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed)
    }
}
