//! An alignment as a path: pairs of a query's and a reference's second, joined by straight lines.
//!
//! Two points at one second of the query are a jump, and two at one of the reference a pause.

use serde::{Deserialize, Serialize};

use super::Span;

/// A path is kept to within so many seconds: a tick, which is its own error.
const TOLERANCE: f64 = 0.1;
/// A leg that lasts no longer, and leaves the pace of its neighbours by more, is a jump.
const JUMP: f64 = 0.32;
/// A leg that is slower than this is a pause. The slowest speed sought is twice as fast.
const PAUSED: f64 = 0.12;
/// A shorter standstill may be a repeated frame.
const SHORTEST_PAUSE: f64 = 0.45;
/// The speed of a shorter leg may be off by more than a quarter.
const STEADY_LEG: f64 = 0.75;
/// Speeds that differ by a smaller factor may be one, measured twice.
const LEAST_RAMP: f64 = 1.6;

/// At least one point, in the order of the query.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TimePath(Vec<[f64; 2]>);

/// The seconds of the query, and of the reference, that pass between two neighbouring points.
#[derive(Clone, Copy)]
struct Leg([f64; 2]);

impl Leg {
    fn speed(self) -> f64 {
        (self.0[1] / self.0[0]).abs()
    }
}

impl TimePath {
    pub(crate) fn straight(from: [f64; 2], to: [f64; 2]) -> Self {
        Self(vec![from, to])
    }

    /// The path through matching instants that were measured tick by tick, from the second `start`
    /// of the query to `end`, within a reference of `length`.
    pub(crate) fn through(instants: &[[f64; 2]], [start, end]: [f64; 2], length: f64) -> Self {
        let mut points = simplified(instants, TOLERANCE);
        for n in 1..points.len().saturating_sub(2) {
            let [before, from, to, after] = [n - 1, n, n + 1, n + 2].map(|n| points[n]);
            let middle = f64::midpoint(from[0], to[0]);
            if to[0] - from[0] < JUMP && from[0] > before[0] {
                let sides = [on_line(before, from, middle), on_line(to, after, middle)];
                if (sides[1] - sides[0]).abs() > JUMP {
                    [points[n], points[n + 1]] = sides.map(|reference| [middle, reference]);
                }
            }
        }
        let mut points = with_level_pauses(&points);
        let measured = Self(points.clone());
        let last = points.len() - 1;
        points[0] = [start, measured.reference_at(start)];
        points.truncate(last.max(1));
        points.push([end, measured.reference_at(end)]);
        Self(points.into_iter().map(|[query, it]| [query, it.clamp(0.0, length)]).collect())
    }

    pub(crate) fn points(&self) -> &[[f64; 2]] {
        &self.0
    }

    /// Beyond its ends the path goes straight on.
    pub(crate) fn reference_at(&self, query: f64) -> f64 {
        let next = self.0.partition_point(|point| point[0] <= query).max(1).min(self.0.len() - 1);
        on_line(self.0[next.saturating_sub(1)], self.0[next], query)
    }

    /// From the earliest second of the reference that is shown to the latest.
    pub(crate) fn extent(&self) -> Span {
        let seconds = || self.0.iter().map(|point| point[1]);
        Span::new(seconds().fold(f64::MAX, f64::min), seconds().fold(0.0, f64::max))
    }

    pub(crate) fn is_reversed(&self) -> bool {
        self.played().map(|leg| leg.0[1]).sum::<f64>() < 0.0
    }

    /// Seconds of the reference that are played, either way, in one second of the query.
    pub(crate) fn mean_speed(&self) -> f64 {
        mean_speed(self.played())
    }

    /// The jumps that leave something out, and those that play something again.
    pub(crate) fn jumps(&self) -> [usize; 2] {
        let jumps = || self.legs().filter(|leg| leg.0[0] == 0.0 && leg.0[1] != 0.0);
        let onwards = jumps().filter(|leg| (leg.0[1] < 0.0) == self.is_reversed()).count();
        [onwards, jumps().count() - onwards]
    }

    pub(crate) fn pauses(&self) -> usize {
        self.legs().filter(|leg| leg.0[0] >= SHORTEST_PAUSE && leg.speed() < PAUSED).count()
    }

    /// The mean speed while it is not paused.
    pub(crate) fn playing_speed(&self) -> f64 {
        mean_speed(self.played().filter(|leg| leg.speed() >= PAUSED))
    }

    /// The lowest and the highest speed at which it plays, if they plainly differ.
    pub(crate) fn ramp(&self) -> Option<[f64; 2]> {
        let playing = || self.legs().filter(|leg| leg.0[0] >= STEADY_LEG && leg.speed() >= PAUSED);
        let [low, high] = [f64::min, f64::max].map(|pick| playing().map(Leg::speed).reduce(pick));
        Some([low?, high?]).filter(|[low, high]| *high >= LEAST_RAMP * low)
    }

    /// The stretches between its jumps, each in the query and in the reference.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = [Span; 2]> {
        self.0.chunk_by(|from, to| from[0] < to[0]).map(|piece| {
            [Span::new(piece[0][0], piece[piece.len() - 1][0]), Self(piece.to_vec()).extent()]
        })
    }

    fn legs(&self) -> impl Iterator<Item = Leg> {
        self.0.array_windows().map(|[from, to]| Leg([to[0] - from[0], to[1] - from[1]]))
    }

    fn played(&self) -> impl Iterator<Item = Leg> {
        self.legs().filter(|leg| leg.0[0] > 0.0)
    }
}

fn mean_speed(legs: impl Iterator<Item = Leg>) -> f64 {
    let [query, reference] =
        legs.fold([0.0; 2], |sums, leg| [0, 1].map(|n| sums[n] + leg.0[n].abs()));
    if query > 0.0 { reference / query } else { 1.0 }
}

/// In a pause, slow footage cannot tell an instant from its neighbours, so the path wobbles. Here
/// each run of small steps that gets nowhere becomes one level leg.
fn with_level_pauses(points: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let way = (points[points.len() - 1][1] - points[0][1]).signum();
    let runs = points.chunk_by(|from, to| from[0] < to[0] && (to[1] - from[1]).abs() <= JUMP);
    let level = |run: &[[f64; 2]]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let (seconds, shown) = (last[0] - first[0], f64::midpoint(first[1], last[1]));
        match seconds >= SHORTEST_PAUSE && way * (last[1] - first[1]) < PAUSED * seconds {
            true => vec![[first[0], shown], [last[0], shown]],
            false => run.to_vec(),
        }
    };
    runs.flat_map(level).collect()
}

/// The reference's second at that of the `query`, on the line through two points.
pub(crate) fn on_line(from: [f64; 2], to: [f64; 2], query: f64) -> f64 {
    let speed = if to[0] > from[0] { (to[1] - from[1]) / (to[0] - from[0]) } else { 1.0 };
    from[1] + speed * (query - from[0])
}

/// Few of `points` that stay within `tolerance` of all (Douglas and Peucker, 1973).
pub(crate) fn simplified(points: &[[f64; 2]], tolerance: f64) -> Vec<[f64; 2]> {
    let mut kept = vec![0];
    let mut ahead = Vec::from_iter((points.len() > 1).then_some(points.len() - 1));
    while let Some(&to) = ahead.last() {
        let from = kept[kept.len() - 1];
        let miss =
            |n: usize| (on_line(points[from], points[to], points[n][0]) - points[n][1]).abs();
        match (from + 1..to).max_by(|&a, &b| miss(a).total_cmp(&miss(b))) {
            Some(furthest) if miss(furthest) > tolerance => ahead.push(furthest),
            _ => kept.extend(ahead.pop()),
        }
    }
    kept.into_iter().map(|n| points[n]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(reference_at: impl Fn(f64) -> f64) -> TimePath {
        let instants = (0..60).map(|tick| (f64::from(tick) + 0.5) / 10.0);
        let instants: Vec<_> = instants.map(|query| [query, reference_at(query)]).collect();
        TimePath::through(&instants, [0.0, 6.0], 100.0)
    }

    fn tenths(path: &TimePath) -> Vec<[i32; 2]> {
        path.points().iter().map(|point| point.map(|it| (it * 10.0).round() as i32)).collect()
    }

    #[test]
    fn a_jump_is_upright_and_neither_shows_what_it_skips_nor_raises_the_speed() {
        let path = measured(|query| if query < 2.0 { 10.0 + query } else { 11.5 + query });
        assert_eq!(tenths(&path), [[0, 100], [20, 120], [20, 135], [60, 175]]);
        assert_eq!((path.jumps(), path.pauses()), ([1, 0], 0));
        assert!((Span::covered(path.pieces().map(|piece| piece[1])).0 - 6.0).abs() < 1e-9);
        assert!((path.mean_speed() - 1.0).abs() < 1e-9);
    }

    #[test]
    fn a_reversed_path_with_a_pause_is_read_back() {
        let path = measured(|query| 30.0 - 2.0 * (query.min(2.05) + (query - 4.05).max(0.0)));
        assert!(path.is_reversed());
        assert_eq!((path.jumps(), path.pauses()), ([0, 0], 1));
        assert!((path.playing_speed() - 2.0).abs() < 1e-9 && path.ramp().is_none());
        assert!((path.extent().start.0 - 22.0).abs() < 1e-9 && path.extent().end.0 > 29.999);
    }

    #[test]
    fn a_wobble_within_a_pause_is_no_movement() {
        let wobble =
            |query: f64| if (2.0..4.0).contains(&query) { 0.14 * (5.0 * query).sin() } else { 0.0 };
        let path = measured(|query| 9.0 + query.min(2.0) + (query - 4.0).max(0.0) + wobble(query));
        assert_eq!((path.jumps(), path.pauses()), ([0, 0], 1));
    }

    #[test]
    fn a_ramp_is_kept_to_within_a_tick_by_few_points() {
        let ramp = |query: f64| 5.0 + query * query / 4.0;
        let path = measured(ramp);
        assert!(path.points().len() < 10 && path.ramp().is_some());
        let seconds = (1..60).map(|tick| f64::from(tick) / 10.0);
        assert!(seconds.into_iter().all(|it| (path.reference_at(it) - ramp(it)).abs() <= 0.11));
    }
}
