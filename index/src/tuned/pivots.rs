//! The order in which a run's queries are taken, and the pivots of each.

use crate::kernel::block::{self, BLOCK, Piece};
use crate::kernel::{Task, Vector};

/// For each query. On EH, twice as many would spare another 2% of the comparisons of summaries.
const PIVOTS: usize = 4;
/// Queries that need not be taken in the order of time are taken in turn from so many stretches of
/// the run. None then waits for the results of the one before it, which halts the processor.
const STRETCHES: usize = 3;

/// A query that was taken earlier, and its distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pivot {
    pub(super) apart: u16,
    pub(super) query: u16,
}

impl Pivot {
    /// It rules nothing out.
    const NONE: Self = Self { apart: u16::MAX, query: 0 };
}

/// A query, and the nearest of those whose results are in when its turn comes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Turn {
    pub(super) query: usize,
    pub(super) pivots: [Pivot; PIVOTS],
}

impl Turn {
    pub(super) fn without_pivots(query: usize) -> Self {
        Self { query, pivots: [Pivot::NONE; PIVOTS] }
    }
}

/// The task of planning the turns of some queries.
pub(super) struct PlanTurns<'a, const WORDS: usize> {
    pub(super) summaries: &'a [[u64; WORDS]],
    /// The same, in blocks.
    pub(super) blocks: &'a [[Piece; WORDS]],
    pub(super) keeps_order: bool,
}

impl<const WORDS: usize> Task for PlanTurns<'_, WORDS> {
    type Output = Vec<Turn>;

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> Vec<Turn> {
        let Self { summaries, blocks, keeps_order } = self;
        let stretches = if keeps_order { 1 } else { STRETCHES };
        let length = summaries.len().div_ceil(stretches);
        let order = (0..length).flat_map(|first| (first..summaries.len()).step_by(length));
        let mut turns: Vec<Turn> = order.map(Turn::without_pivots).collect();
        // For each block of queries, a mask of those whose results are in.
        let mut done = vec![0; blocks.len()];
        for at in stretches..turns.len() {
            let latest = turns[at - stretches].query;
            done[latest / BLOCK] |= 1 << (2 * (latest % BLOCK));
            let Turn { query, pivots } = &mut turns[at];
            // Those just before it in time are the likeliest, and then rule out the others.
            for number in (0..=*query / BLOCK).rev().chain(*query / BLOCK + 1..blocks.len()) {
                if done[number] == 0 {
                    continue;
                }
                let [apart] = block::distances(vector, &blocks[number], [&summaries[*query]], 0);
                let nearer = vector.below(apart, pivots[PIVOTS - 1].apart);
                for lane in block::marked(nearer & done[number]) {
                    let pivot = Pivot { apart: apart[lane], query: (number * BLOCK + lane) as u16 };
                    pivots[PIVOTS - 1] = pivot.min(pivots[PIVOTS - 1]);
                    pivots.sort_unstable();
                }
            }
        }
        turns
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kernel;

    #[test]
    fn each_query_has_one_turn_and_its_pivots_are_the_nearest_whose_results_are_in() {
        let mut rng = fastrand::Rng::with_seed(1);
        for (count, keeps_order) in [(1, false), (2, true), (7, false), (50, true), (50, false)] {
            let summaries: Vec<[u64; 1]> = (0..count).map(|_| [rng.u64(..)]).collect();
            let piece = |at: usize| {
                [Piece(block::ROW_IN_SLOT.map(|row| summaries[(at + row).min(count - 1)][0]))]
            };
            let blocks: Vec<_> = (0..count).step_by(BLOCK).map(piece).collect();
            let apart = |queries: [usize; 2]| -> u16 {
                let [a, b] = queries.map(|query| summaries[query][0].to_le_bytes());
                a.iter().zip(b).map(|(a, b)| u16::from(a.abs_diff(b))).sum()
            };
            let plan = PlanTurns { summaries: &summaries, blocks: &blocks, keeps_order };
            let turns = Kernel::best().run(plan);

            let mut order: Vec<usize> = turns.iter().map(|turn| turn.query).collect();
            for (at, Turn { query, pivots }) in turns.iter().enumerate() {
                let done = &order[..at.saturating_sub(if keeps_order { 0 } else { STRETCHES - 1 })];
                let mut nearest: Vec<u16> = done.iter().map(|&it| apart([*query, it])).collect();
                nearest.sort_unstable();
                nearest.resize(PIVOTS, Pivot::NONE.apart);
                assert_eq!(pivots.map(|pivot| pivot.apart)[..], nearest);
                for pivot in pivots.iter().take(done.len()) {
                    assert!(done.contains(&pivot.query.into()));
                    assert_eq!(pivot.apart, apart([*query, pivot.query.into()]));
                }
            }
            assert!(order.is_sorted() || !keeps_order);
            order.sort_unstable();
            assert!(order.into_iter().eq(0..count));
        }
    }
}
