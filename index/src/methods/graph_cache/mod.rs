//! Gil-Costa et al.'s graph-based cache, the List of Clusters beneath it, and its baselines.
//!
//! The paper asks for `M` results of which the nearest `k` must be exact. Here `M` is the `k` of
//! [`Wanted`](crate::Wanted), and the exact part is [`Settings::guaranteed`](super::Settings).
//! Its search nodes are partitions of the clusters, and a query's visits to them are counted.

mod clusters;
mod iterative;
mod metric_cache;
mod partners;
mod standard;
mod training;
mod walk;

pub(super) use iterative::Iterative;
pub(super) use metric_cache::{CacheKey, MetricCache};
pub(super) use standard::Standard;
pub(super) use training::Training;
