//! Irregular movement: drifts, bursts and pauses that never repeat.

use fastrand::Rng;

use crate::drawing::{Between, ease};

/// Four values that wander between -1 and 1, starting and stopping together.
pub(super) struct Wander {
    rng: Rng,
    /// 1 for a lively object; less is slower.
    pace: f32,
    from: (f64, [f32; 4]),
    to: (f64, [f32; 4]),
}

impl Wander {
    pub(super) fn new(rng: &mut Rng, pace: f32) -> Self {
        // Starting in the past means that a shot opens in mid-movement.
        let start = (-3.0, std::array::from_fn(|_| rng.between(-0.9, 0.9)));
        Self { rng: rng.fork(), pace, from: start, to: start }
    }

    /// The values at `time`, which must not go back.
    pub(super) fn at(&mut self, time: f64) -> [f32; 4] {
        while time >= self.to.0 {
            self.choose_next_move();
        }
        let share = ease(((time - self.from.0) / (self.to.0 - self.from.0)) as f32);
        std::array::from_fn(|i| self.from.1[i] + (self.to.1[i] - self.from.1[i]) * share)
    }

    fn choose_next_move(&mut self) {
        let (seconds, stride) = match self.rng.u8(..4) {
            0 => (self.rng.between(0.3, 1.0), 0.02),
            1 => (self.rng.between(0.35, 0.7), 0.5),
            _ => (self.rng.between(0.8, 2.2), 0.6),
        };
        self.from = self.to;
        let target = self.from.1.map(|now| now + (self.rng.between(-1.0, 1.0) - now) * stride);
        self.to = (self.from.0 + f64::from(seconds / self.pace), target);
    }
}
