//! The paper's `SPLIT`: picks representatives, and gives each object to the nearest one.

use fastrand::Rng;

use super::medoids;
use crate::Point;
use crate::methods::meter::Meter;
use crate::methods::{Settings, Split};

/// The most objects whose covering radius is measured in the search for the least. The search
/// usually proves its answer sooner; if not, the best so far is a looser but valid bound.
const REFERENCE_TRIES: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Object<'a> {
    pub(super) row: u32,
    pub(super) point: Point<'a>,
    /// Its distance from the representative of the node that holds it.
    pub(super) to_parent: f64,
}

pub(super) struct Partition<'a> {
    pub(super) representative: Object<'a>,
    /// The others, each with its distance from the representative.
    pub(super) members: Vec<Object<'a>>,
}

impl Partition<'_> {
    pub(super) fn radius(&self) -> f64 {
        self.members.iter().map(|member| member.to_parent).fold(0.0, f64::max)
    }

    /// The object whose ball covers the members with the least radius: its distance from the
    /// representative, and that radius.
    pub(super) fn reference(&self, meter: &mut Meter) -> (f64, f64) {
        let members = &self.members;
        let mut distances_from = |from: usize| -> Vec<f64> {
            members.iter().map(|member| meter.distance(members[from].point, member.point)).collect()
        };
        let mut best = (0.0, self.radius());
        // A member's radius is at least its distance from any outlier found so far.
        let mut at_least = vec![0.0_f64; members.len()];
        let mut measured: Vec<f64> = members.iter().map(|member| member.to_parent).collect();
        for _ in 0..REFERENCE_TRIES {
            let Some(outlier) = position_of(&measured, f64::max) else { break };
            at_least.iter_mut().zip(distances_from(outlier)).for_each(|(a, b)| *a = a.max(b));
            let hope = position_of(&at_least, f64::min).filter(|&at| at_least[at] < best.1);
            let Some(next) = hope else { break };
            measured = distances_from(next);
            at_least[next] = measured.iter().copied().fold(0.0, f64::max);
            if at_least[next] < best.1 {
                best = (members[next].to_parent, at_least[next]);
            }
        }
        best
    }
}

/// The first position of the value that `pick` prefers.
pub(super) fn position_of(values: &[f64], pick: fn(f64, f64) -> f64) -> Option<usize> {
    let picked = values.iter().copied().reduce(pick)?;
    values.iter().position(|&value| value == picked)
}

pub(super) struct Splitter {
    policy: Split,
    capacity: usize,
    min_occupancy: usize,
    random: Rng,
}

impl Splitter {
    pub(super) fn new(settings: &Settings) -> Self {
        let capacity = settings.page_capacity;
        let min_occupancy = settings.min_occupancy.min(capacity / 2);
        Self { policy: settings.split, capacity, min_occupancy, random: settings.random() }
    }

    /// At most a page of partitions, none below the minimum occupancy.
    pub(super) fn split<'a>(
        &mut self,
        objects: &[Object<'a>],
        meter: &mut Meter,
    ) -> Vec<Partition<'a>> {
        let count = self.capacity.min(objects.len() / self.min_occupancy);
        let mut chosen = match self.policy {
            Split::Random => self.random.choose_multiple(0..objects.len(), count),
            Split::KMedoids => medoids::choose(objects, count, &mut self.random, meter),
        };
        chosen.sort_unstable();
        let mut partitions: Vec<_> = chosen
            .iter()
            .map(|&at| Partition { representative: objects[at], members: Vec::new() })
            .collect();
        for (at, &object) in objects.iter().enumerate() {
            if chosen.binary_search(&at).is_err() {
                assign(object, &mut partitions, meter);
            }
        }
        while partitions.len() > 1
            && let Some(smallest) =
                (0..partitions.len()).min_by_key(|&at| partitions[at].members.len())
            && partitions[smallest].members.len() + 1 < self.min_occupancy
        {
            let Partition { representative, members } = partitions.swap_remove(smallest);
            for object in members.into_iter().chain([representative]) {
                assign(object, &mut partitions, meter);
            }
        }
        partitions
    }
}

fn assign<'a>(object: Object<'a>, partitions: &mut [Partition<'a>], meter: &mut Meter) {
    let measured = partitions
        .iter_mut()
        .map(|partition| (meter.distance(object.point, partition.representative.point), partition));
    if let Some((to_parent, nearest)) = measured.min_by(|a, b| a.0.total_cmp(&b.0)) {
        nearest.members.push(Object { to_parent, ..object });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Metric;

    #[test]
    fn the_reference_object_is_the_one_with_the_least_covering_radius() {
        let object = |value: &'static [u8; 1]| Object {
            row: 0,
            point: Point::Bytes(value),
            to_parent: value[0].into(),
        };
        let members = [&[10], &[20], &[48], &[70], &[90]].map(object).to_vec();
        let partition = Partition { representative: object(&[0]), members };
        assert_eq!(partition.radius(), 90.0);
        assert_eq!(partition.reference(&mut Meter::new(Metric::L1)), (48.0, 42.0));
    }
}
