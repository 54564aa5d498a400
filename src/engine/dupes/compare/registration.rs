//! How two videos of the same footage line up, in time and in the frame.

use std::io;

use super::model::{EditModel, bounds};
use super::subjects::Ticks;
use super::timing::Passage;
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::Geometry;
use crate::model::timeline::{Timeline, seconds, tick};

/// The files are studied closely at this many instants, the busiest of so many that are tried.
const INSTANTS: [usize; 2] = [3, 9];
/// Keeps those instants this many ticks from the ends, where the video is long enough.
const MARGIN_TICKS: usize = 5;

pub(in crate::engine::dupes) struct Registration {
    /// The first video's ticks that the second has too, by their timelines, in order.
    passages: Vec<(std::ops::Range<usize>, Timeline)>,
    model: EditModel,
    /// The seconds of each video at some instants that are spread out, undamaged and lively.
    pub(in crate::engine::dupes) instants: Vec<[f64; 2]>,
    /// The second video's seconds that pass in one of the first's.
    pub(in crate::engine::dupes) speed: f64,
    /// The video that has an overlay, and where in its frame.
    pub(in crate::engine::dupes) overlay: Option<(usize, Region)>,
}

impl Registration {
    /// `model` is that of the passage with the number `main`.
    pub(super) fn new(
        videos: [&dyn Ticks; 2],
        passages: &[Passage],
        main: usize,
        model: EditModel,
        overlay: Option<(usize, Region)>,
    ) -> io::Result<Self> {
        let (main, mut tried) = (&passages[main], Vec::new());
        let (first, last) = (main.ticks().start, main.ticks().end.saturating_sub(1));
        let margin = MARGIN_TICKS.min(main.ticks().len().saturating_sub(1) / 2);
        for tick in main.spread(INSTANTS[1]).map(|tick| tick.max(first + margin).min(last - margin))
        {
            let [before, now, after] =
                [tick.saturating_sub(1), tick, last.min(tick + 1)].map(|at| videos[0].read(at));
            // The lesser of two steps is small beside a cut.
            let now = now?;
            let movement =
                before?.mean_absolute_difference(&now).min(after?.mean_absolute_difference(&now));
            tried.push((if main.is_spoilt(videos, tick) { -1.0 } else { movement }, tick));
        }
        let busiest =
            |some: &[(f32, usize)]| some.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0));
        let mut chosen: Vec<_> =
            tried.chunks(INSTANTS[1] / INSTANTS[0]).filter_map(busiest).collect();
        let has_sound_one = chosen.iter().any(|(movement, _)| *movement >= 0.0);
        chosen.retain(|(movement, _)| *movement >= 0.0 || !has_sound_one);
        let instant = |(_, tick): (f32, usize)| {
            [tick as f64, main.timeline.reference_at(tick as f64)].map(seconds)
        };
        Ok(Self {
            passages: passages.iter().map(|passage| (passage.ticks(), passage.timeline)).collect(),
            instants: chosen.into_iter().map(instant).collect(),
            speed: main.timeline.speed,
            model,
            overlay,
        })
    }

    /// The other video's second that shows what `video` shows at `second`, if it has that footage.
    pub(in crate::engine::dupes) fn partner(&self, video: usize, second: f64) -> Option<f64> {
        self.passages.iter().find_map(|(ticks, timeline)| {
            let both = match video {
                0 => [tick(second), timeline.reference_at(tick(second))],
                _ => [timeline.query_at(tick(second)), tick(second)],
            };
            let is_inside = (ticks.start as f64 - 0.5..ticks.end as f64 - 0.5).contains(&both[0]);
            is_inside.then(|| seconds(both[1 - video]))
        })
    }

    /// From the first video's frame to the second's.
    pub(in crate::engine::dupes) fn geometry(&self) -> Geometry {
        self.model.geometry
    }

    /// Whether each frame shows all of the other and no more.
    pub(in crate::engine::dupes) fn is_flush(&self) -> bool {
        self.model.is_flush
    }

    /// The box of the first video's frame that both show.
    pub(in crate::engine::dupes) fn shared_box(&self) -> Region {
        bounds(self.model.pixels().iter().map(|&pixel| self.model.locate(0, pixel)))
    }

    /// By how many grey levels one is lighter or darker than the other on average.
    pub(in crate::engine::dupes) fn light_change(&self) -> f32 {
        self.model.light_change
    }

    /// A tick-sized picture of one of the videos, made comparable with the other's.
    pub(in crate::engine::dupes) fn show(&self, video: usize, picture: &Plane) -> Plane {
        self.model.show(video, picture)
    }

    /// By how much two pictures that were [shown](Self::show) differ beyond `flicker`, on average.
    pub(in crate::engine::dupes) fn movement(
        &self,
        [one, other]: [&Plane; 2],
        flicker: f32,
    ) -> f32 {
        let beyond =
            |&at: &usize| ((one.values()[at] - other.values()[at]).abs() - flicker).max(0.0);
        self.model.pixels().iter().map(beyond).sum::<f32>()
            / self.model.pixels().len().max(1) as f32
    }

    /// The mean difference between two pictures that were [shown](Self::show).
    pub(in crate::engine::dupes) fn mismatch(&self, one: &Plane, other: &Plane) -> f32 {
        self.model.mismatch(one, other)
    }
}
