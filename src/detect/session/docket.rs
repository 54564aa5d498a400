//! Chooses which nominations are verified, so that the cost of a second of query is bounded.
//!
//! Each source may fail a few times for each segment. A success earns more tries, so only true
//! copies can make the work grow. The choice never depends on the number of threads.

use std::collections::{BTreeMap, BTreeSet};

use crate::detect::nominate::{Nomination, Source};

/// Tries earned by a success.
const REWARD: usize = 3;

fn tries_per_segment(source: Source) -> usize {
    match source {
        Source::Descriptors => 3,
        Source::Activity => 3,
        Source::Gist => 2,
    }
}

pub(super) struct Docket {
    queues: BTreeMap<(Source, usize), Queue>,
}

struct Queue {
    /// The strongest last.
    nominations: Vec<Nomination>,
    tries: usize,
}

impl Docket {
    pub(super) fn new(mut nominations: Vec<Nomination>) -> Self {
        nominations.sort_by(|a, b| b.strength.total_cmp(&a.strength));
        let mut queues = BTreeMap::new();
        for nomination in nominations.into_iter().rev() {
            let empty =
                Queue { nominations: Vec::new(), tries: tries_per_segment(nomination.source) };
            queues.entry(key(&nomination)).or_insert(empty).nominations.push(nomination);
        }
        Self { queues }
    }

    /// The next nominations to verify side by side: at most one of each reference, since its
    /// verdict may make the others needless. Empty when all is done.
    pub(super) fn next_wave(
        &mut self,
        is_needless: impl Fn(&Nomination) -> bool,
    ) -> Vec<Nomination> {
        self.queues.retain(|_, queue| !queue.nominations.is_empty());
        let mut queues: Vec<(Source, &mut Queue)> =
            self.queues.iter_mut().map(|(key, queue)| (key.0, queue)).collect();
        let strongest =
            |queue: &Queue| queue.nominations.last().map_or(f32::MIN, |best| best.strength);
        queues.sort_by(|a, b| a.0.cmp(&b.0).then(strongest(b.1).total_cmp(&strongest(a.1))));
        let (mut wave, mut references) = (Vec::new(), BTreeSet::new());
        for (_, queue) in queues {
            while let Some(&next) = queue.nominations.last().filter(|_| queue.tries > 0) {
                if !is_needless(&next) {
                    if !references.insert(next.reference) {
                        break;
                    }
                    wave.push(next);
                    queue.tries -= 1;
                }
                queue.nominations.pop();
            }
        }
        wave
    }

    pub(super) fn reward(&mut self, confirmed: &Nomination) {
        if let Some(queue) = self.queues.get_mut(&key(confirmed)) {
            queue.tries += REWARD;
        }
    }
}

fn key(nomination: &Nomination) -> (Source, usize) {
    (nomination.source, nomination.segment())
}
