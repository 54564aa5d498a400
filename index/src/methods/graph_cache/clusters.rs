//! The List of Clusters (section 2.1), with buckets of a fixed size.
//!
//! Each centre takes the rows nearest to it among those left. So no row of a later cluster lies
//! strictly inside an earlier ball, though one may lie on its surface when distances tie.

use rayon::prelude::*;

use crate::methods::meter::Meter;
use crate::{Neighbour, Space};

/// Distances in one parallel task: some tens of microseconds.
const TASK: usize = 2048;

pub(super) struct Cluster {
    pub(super) centre: usize,
    pub(super) radius: f64,
    /// Rows and their distances from the centre, nearest first.
    pub(super) bucket: Vec<Neighbour>,
    /// The hyper-cluster that it belongs to.
    pub(super) partition: usize,
}

pub(super) struct ClusterList {
    pub(super) space: Space,
    pub(super) clusters: Vec<Cluster>,
}

/// A row that is in no cluster yet.
struct Unplaced {
    to_centre: Neighbour,
    to_all_centres: f64,
    is_preferred: bool,
}

impl ClusterList {
    /// Clusters `rows`. Centres come from `preferred`, which is sorted, while any of it is left.
    pub(super) fn new(
        space: &Space,
        rows: impl Iterator<Item = usize>,
        bucket: Option<usize>,
        preferred: &[usize],
        meter: &mut Meter,
    ) -> Self {
        let unplaced = |row| Unplaced {
            to_centre: Neighbour { row, distance: 0.0 },
            to_all_centres: 0.0,
            is_preferred: preferred.binary_search(&row).is_ok(),
        };
        let mut left: Vec<_> = rows.map(unplaced).collect();
        let bucket = bucket.unwrap_or(left.len().isqrt());
        let mut clusters = Vec::new();
        while let Some(centre) = take_centre(&mut left) {
            let point = space.point(centre);
            left.par_iter_mut().with_min_len(TASK).for_each(|row| {
                row.to_centre.distance = space.distance(point, row.to_centre.row);
                row.to_all_centres += row.to_centre.distance;
            });
            meter.counters.distances += left.len() as u64;
            let bucket = take_nearest(&mut left, bucket);
            let radius = bucket.last().map_or(0.0, |farthest| farthest.distance);
            clusters.push(Cluster { centre, radius, bucket, partition: 0 });
        }
        Self { space: space.clone(), clusters }
    }

    /// Groups nearby clusters into at most `count` hyper-clusters, by clustering their centres.
    pub(super) fn partitioned(mut self, count: usize, meter: &mut Meter) -> Self {
        let centres = self.clusters.iter().map(|cluster| cluster.centre);
        let others = self.clusters.len().div_ceil(count).saturating_sub(1);
        let groups = Self::new(&self.space, centres, Some(others), &[], meter).clusters;
        let mut partitions = std::collections::HashMap::new();
        for (partition, group) in groups.iter().enumerate() {
            partitions.insert(group.centre, partition);
            partitions.extend(group.bucket.iter().map(|member| (member.row, partition)));
        }
        for cluster in &mut self.clusters {
            cluster.partition = partitions[&cluster.centre];
        }
        self
    }
}

/// The next centre is the row with the greatest sum of distances to the earlier ones.
fn take_centre(left: &mut Vec<Unplaced>) -> Option<usize> {
    let (at, _) = left.iter().enumerate().max_by(|(_, a), (_, b)| {
        (a.is_preferred.cmp(&b.is_preferred))
            .then(a.to_all_centres.total_cmp(&b.to_all_centres))
            .then(b.to_centre.row.cmp(&a.to_centre.row))
    })?;
    Some(left.swap_remove(at).to_centre.row)
}

fn take_nearest(left: &mut Vec<Unplaced>, count: usize) -> Vec<Neighbour> {
    let staying = left.len().saturating_sub(count);
    if staying > 0 {
        left.select_nth_unstable_by(staying - 1, |a, b| b.to_centre.cmp(&a.to_centre));
    }
    let mut bucket: Vec<_> = left.drain(staying..).map(|row| row.to_centre).collect();
    bucket.sort_unstable();
    bucket
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Collection, Metric};

    fn list(preferred: &[usize]) -> ClusterList {
        let rows = Collection::from_bytes(1, vec![0, 2, 20, 23, 90, 94, 99, 100]).unwrap();
        let (space, meter) = (Space::new(rows, Metric::L1).unwrap(), &mut Meter::new(Metric::L1));
        ClusterList::new(&space, 0..8, Some(1), preferred, meter).partitioned(2, meter)
    }

    #[test]
    fn each_centre_is_the_farthest_from_earlier_ones_and_neighbours_share_a_partition() {
        let found: Vec<_> =
            list(&[]).clusters.iter().map(|c| (c.centre, c.radius, c.partition)).collect();
        assert_eq!(found, [(0, 2.0, 0), (7, 1.0, 1), (2, 3.0, 0), (5, 4.0, 1)]);
    }

    #[test]
    fn logged_results_become_centres_first() {
        let centres: Vec<_> = list(&[3, 4]).clusters.iter().map(|cluster| cluster.centre).collect();
        assert_eq!(centres[..2], [3, 4]);
    }
}
