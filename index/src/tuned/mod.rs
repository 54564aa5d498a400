//! The two methods tuned for today's processors.

use rayon::prelude::*;

use crate::nearest::Nearest;
use crate::{Answers, Collection, Counters, Error, Index, Space, Wanted};

/// Computes every distance.
#[derive(Debug)]
pub struct Scan(Space);

/// The default method.
pub type Snake = Scan;

impl Scan {
    /// Needs no preparation.
    pub fn new(space: Space) -> Self {
        Self(space)
    }
}

impl Index for Scan {
    fn space(&self) -> &Space {
        &self.0
    }

    fn search(&self, queries: &Collection, wanted: Wanted) -> Result<Answers, Error> {
        let space = &self.0;
        space.check(queries, wanted)?;
        let answer = |query| {
            let point = space.metric().point(queries, query);
            let mut nearest = Nearest::new(wanted);
            (0..space.len()).for_each(|row| nearest.offer(row, space.distance(point, row)));
            nearest.into_sorted()
        };
        let distances = space.len() as u64 * queries.len() as u64;
        Ok(Answers {
            neighbours: (0..queries.len()).into_par_iter().map(answer).collect(),
            counters: Counters { distances, ..Counters::default() },
        })
    }
}
