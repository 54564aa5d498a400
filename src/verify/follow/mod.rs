//! Follows an alignment both ways, tick by tick, to the ends of the copy.

mod bend;
mod ending;
mod retime;
mod seed;
mod shots;
mod steady;
mod stretch;
mod stride;
#[cfg(test)]
mod tests;
mod trace;
mod tracker;

pub(super) use self::seed::Reach;
use self::seed::Seed;
pub(super) use self::stretch::{Stretch, reconcile};
use self::tracker::Tracker;
use super::fit::Alignment;
use super::footage::Footage;
use crate::search::DetectError;
use crate::search::query::Query;

/// A copy whose start is known, and whose end may be still to come.
pub(super) struct OpenStretch<'a> {
    footage: Footage<'a>,
    ahead: Tracker,
    pub(super) stretch: Stretch,
}

impl<'a> OpenStretch<'a> {
    /// Follows `alignment` back to `earliest` at most, and on as far as the query goes so far.
    pub(super) fn start(
        query: &Query,
        mut footage: Footage<'a>,
        alignment: Alignment,
        reach: Reach,
        earliest: usize,
    ) -> Result<Option<Self>, DetectError> {
        let Some(seed) =
            Seed::find(query, &mut footage, alignment, reach)?.filter(|seed| seed.tick >= earliest)
        else {
            return Ok(None);
        };
        if steady::is_camera_at_another_time(query, &mut footage, seed.alignment)? {
            return Ok(None);
        }
        let mut stretch = Stretch::at(&seed, &footage);
        let mut back = Tracker::backwards(&seed);
        back.advance(query, &mut footage, earliest, &mut stretch)?;
        let mut open = Self { footage, ahead: back.turned(&seed, &stretch), stretch };
        open.advance(query)?;
        Ok(Some(open))
    }

    /// Takes in the ticks that the query has gained.
    pub(super) fn advance(&mut self, query: &Query) -> Result<(), DetectError> {
        self.ahead.advance(query, &mut self.footage, 0, &mut self.stretch)?;
        self.footage.release();
        Ok(())
    }

    pub(super) fn has_ended(&self) -> bool {
        self.ahead.has_ended
    }
}
