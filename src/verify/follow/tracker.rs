//! Tracks a copy in one direction, tick by tick.
//!
//! Each tick earns or loses credit. The copy ends where the running sum peaks, and the tracker
//! gives up once the sum has fallen far below that.

use super::ending::Ending;
use super::shots::Shots;
use super::stride::Aligner;
use super::{Seed, Stretch};
use crate::model::timeline::Timeline;
use crate::search::DetectError;
use crate::search::query::Query;
use crate::verify::compare::{Agreement, CHANGE_LAG, PICTURE_FLOOR};
use crate::verify::excerpt::TickMoments;
use crate::verify::fit::Alignment;
use crate::verify::footage::Footage;
use crate::verify::score::{self, Evidence};
use crate::verify::tuning::follow::*;
use crate::verify::tuning::score::PAUSED;

pub(super) struct Tracker {
    aligner: Aligner,
    next: Option<usize>,
    picture_level: f32,
    change_level: f32,
    /// Since the peak: never above 0.
    credit: f32,
    doubtful: Evidence,
    /// The alignment of each tick since the peak, and how well it agreed.
    walked: Vec<(Alignment, f32)>,
    ending: Ending,
    shots: Shots,
    pub(super) has_ended: bool,
}

impl Tracker {
    fn new(seed: &Seed) -> Self {
        Self {
            aligner: Aligner::new(seed, 1),
            next: Some(seed.tick + 1),
            picture_level: seed.picture_level,
            change_level: seed.change_level,
            credit: 0.0,
            doubtful: Evidence::default(),
            walked: Vec::new(),
            ending: Ending::default(),
            shots: Shots::default(),
            has_ended: false,
        }
    }

    pub(super) fn backwards(seed: &Seed) -> Self {
        Self { aligner: Aligner::new(seed, -1), next: Some(seed.tick), ..Self::new(seed) }
    }

    /// Goes on from the seed of this tracker, which has walked back and made `stretch`.
    pub(super) fn turned(&self, seed: &Seed, stretch: &Stretch) -> Self {
        Self { shots: Shots::after(&self.shots, stretch), ..Self::new(seed) }
    }

    /// Walks until the copy ends or the query's ticks from `earliest` on run out.
    pub(super) fn advance(
        &mut self,
        query: &Query,
        footage: &mut Footage,
        earliest: usize,
        stretch: &mut Stretch,
    ) -> Result<(), DetectError> {
        let step = self.aligner.step;
        let held = query.ticks().start.max(earliest)..query.ticks().end;
        while let Some(first) = self.next.filter(|tick| held.contains(tick) && !self.has_ended) {
            let left = if step > 0 { held.end - first } else { first + 1 - held.start };
            let ticks = (first, left.min(STRIDE));
            let stride = self.aligner.stride(query, footage, ticks, self.picture_level)?;
            let smooth = stride.excerpt.smoothly_against(footage, &stride.timing())?;
            let floor = stride.floor;
            let compared = stride.moments.iter().zip(&smooth);
            for (&alignment, (moments, smooth)) in stride.alignments().iter().zip(compared) {
                let point = alignment.timeline;
                self.has_ended |=
                    !(-OVERRUN..footage.last_tick() + OVERRUN).contains(&point.reference);
                if !self.has_ended {
                    let mut evidence =
                        Evidence::of_tick(moments, &smooth.moments, floor, point, stride.bends);
                    if evidence.change.weight > 0.0 && is_at_test_pattern(footage, point, step)? {
                        evidence = evidence.without_change();
                    }
                    if self.shots.ends_at(smooth, evidence, stretch) {
                        self.has_ended = true;
                        return Ok(());
                    }
                    self.doubtful += evidence;
                    self.ending.push(smooth);
                    self.take(alignment, moments, floor, stretch);
                    self.next = (point.query as usize).checked_add_signed(step);
                }
            }
            self.has_ended |= stretch.evidence.is_hopeless();
        }
        let is_over = self.has_ended || step < 0 || query.is_complete;
        if is_over && self.shots.drop_other_take(stretch) {
            self.has_ended = true;
        } else if is_over {
            // The scene goes on but no longer agrees: the mark of the same place at another time.
            let disagrees = self.credit < -LOST_CREDIT;
            stretch.evidence.scene_goes_on |=
                disagrees && self.doubtful.picture.mean() > PICTURE_SHARE;
            stretch.evidence.drifts_apart[usize::from(step > 0)] =
                disagrees && self.ending.is_seamless();
            // The search did not choose the query's own end either. But two takes end together too.
            let ends_query = self.walked.is_empty()
                && self.next.is_none_or(|tick| query.is_complete && tick >= query.ticks().end)
                && !self.aligner.is_framed_alike;
            stretch.evidence.ends_at_cut[usize::from(step > 0)] =
                ends_query || self.ending.is_cut_out();
        }
        Ok(())
    }

    fn take(
        &mut self,
        alignment: Alignment,
        moments: &TickMoments,
        floor: f32,
        stretch: &mut Stretch,
    ) {
        let picture = score::per_tick(moments.picture.agreement(PICTURE_FLOOR));
        let change = score::per_tick(moments.change.agreement(floor));
        let surplus = |agreement: Agreement, level: f32, (low, high): (f32, f32), share: f32| {
            (agreement.mean() / level.clamp(low, high) - share) / (1.0 - share)
        };
        let from_picture = surplus(picture, self.picture_level, PICTURE_LEVELS, PICTURE_SHARE);
        let from_change = surplus(change, self.change_level, CHANGE_LEVELS, CHANGE_SHARE);
        let earned = BLANK_CREDIT
            + picture.weight * from_picture.min(MOST_PICTURE_CREDIT)
            + change.weight * MOST_CHANGE_CREDIT * from_change.min(1.0);
        // Slow footage looks like its own last picture, so a copy never ends in a pause.
        let is_paused = alignment.timeline.speed.abs() < PAUSED;
        self.credit += if is_paused { earned.min(0.0) } else { earned };
        self.walked.push((alignment, (picture + change).mean()));

        if self.credit > 0.0 {
            self.picture_level +=
                LEVEL_RATE * picture.weight * (picture.mean() - self.picture_level);
            self.change_level += LEVEL_RATE * change.weight * (change.mean() - self.change_level);
            stretch.extend(self.walked.drain(..), std::mem::take(&mut self.doubtful));
            self.credit = 0.0;
            self.ending.extend();
            self.shots.extend();
        }
        self.has_ended = self.credit < -PATIENCE || self.doubtful.ticks > MOST_DOUBTFUL_TICKS;
    }
}

/// Colour bars fade and cut alike on every tape, so their change is no evidence.
fn is_at_test_pattern(
    footage: &mut Footage,
    point: Timeline,
    step: isize,
) -> Result<bool, DetectError> {
    let lag = (step * CHANGE_LAG as isize) as f64 * point.speed;
    Ok(footage.is_test_pattern_at(point.reference)?
        || footage.is_test_pattern_at(point.reference - lag)?)
}
