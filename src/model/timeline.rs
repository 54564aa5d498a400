//! How a query's clock maps to a reference's. Times are in ticks, whole at a tick's middle.

use vcd_extractors::TICKS_PER_SEGMENT;

pub(crate) const TICKS_PER_SECOND: f64 = TICKS_PER_SEGMENT as f64;

/// A straight line through one pair of matching instants.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub(crate) query: f64,
    pub(crate) reference: f64,
    /// Reference ticks for each query tick: 0 in a pause, and less when played backwards.
    pub(crate) speed: f64,
}

impl Timeline {
    /// The middle of one segment against the middle of another, at the same speed.
    pub(crate) fn of_segments(query: usize, reference: usize) -> Self {
        let middle = |segment: usize| (segment as f64 + 0.5) * TICKS_PER_SECOND - 0.5;
        Self { query: middle(query), reference: middle(reference), speed: 1.0 }
    }

    pub(crate) fn reference_at(self, query: f64) -> f64 {
        self.reference + self.speed * (query - self.query)
    }

    pub(crate) fn query_at(self, reference: f64) -> f64 {
        self.query + (reference - self.reference) / self.speed
    }

    /// The same line, given by its point at `query`.
    pub(crate) fn through(self, query: f64) -> Self {
        Self { query, reference: self.reference_at(query), ..self }
    }

    pub(crate) fn shifted(self, reference_ticks: f64) -> Self {
        Self { reference: self.reference + reference_ticks, ..self }
    }
}

/// Speeds in even ratios, up to so many `doublings` each way, nearest to 1 first.
pub(crate) fn speeds(steps_per_doubling: u32, doublings: u32) -> impl Iterator<Item = f64> {
    let faster = move |step: u32| (f64::from(step) / f64::from(steps_per_doubling)).exp2();
    let steps = 1..=steps_per_doubling * doublings;
    std::iter::once(1.0).chain(steps.flat_map(move |step| [faster(step), 1.0 / faster(step)]))
}

/// The time of an instant given in ticks.
pub(crate) fn seconds(tick: f64) -> f64 {
    (tick + 0.5) / TICKS_PER_SECOND
}

/// The reverse of [`seconds`].
pub(crate) fn tick(seconds: f64) -> f64 {
    seconds * TICKS_PER_SECOND - 0.5
}
