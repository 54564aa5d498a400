//! How much of a query a session searches. Whatever it finds is followed and scored alike.

use std::ops::Range;

use crate::verify::tuning::session::{FILE_BATCH, GLANCE_SEGMENTS};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Every segment.
    Full,
    /// One segment of each batch, and the others only beside a copy.
    Sparing,
    /// One segment of each batch.
    Least,
}

impl Effort {
    /// The segment of a batch that is always searched.
    pub(super) fn sample(batch: &Range<usize>) -> usize {
        batch.start.midpoint(batch.end)
    }

    /// A few segments around each one that is always searched in a file of so many. A short rest
    /// is left out. Searching each as a query of its own finds about the same references.
    pub(crate) fn glances(segments: usize) -> impl Iterator<Item = Range<usize>> {
        let batches =
            (0..segments).step_by(FILE_BATCH).map(move |at| at..segments.min(at + FILE_BATCH));
        batches.filter(|batch| batch.start == 0 || 2 * batch.len() >= FILE_BATCH).map(|batch| {
            let start = Self::sample(&batch).saturating_sub(GLANCE_SEGMENTS / 2);
            start..batch.end.min(start + GLANCE_SEGMENTS)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_glance_is_centred_on_the_sample_of_its_batch() {
        let middles =
            |segments| Vec::from_iter(Effort::glances(segments).map(|it| Effort::sample(&it)));
        assert!(middles(0).is_empty());
        for segments in 1..=FILE_BATCH {
            assert_eq!(middles(segments), [Effort::sample(&(0..segments))]);
        }
        assert_eq!((middles(39), middles(42)), (vec![8, 24], vec![8, 24, 37]));
    }
}
