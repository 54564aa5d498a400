//! Finds stretches whose activity rises and falls as the query's does, at any speed.

use std::ops::Range;

use rayon::prelude::*;
use vcd_extractors::TICKS_PER_SEGMENT;

use super::rhythm::{Rhythm, Scale};
use super::source::Source;
use super::windows::{Channel, FILINGS, KINDS, StoredWindow, WindowTable};
use crate::catalog::Catalog;
use crate::fingerprint::cues::{self, ACTIVITY_LAG, ACTIVITY_SIDE, CORE};
use crate::fingerprint::plane::Plane;
use crate::model::Region;
use crate::model::geometry::Orientation;
use crate::model::timeline::{Timeline, speeds};
use crate::search::cells::Filing;
use crate::search::places::{Place, places};
use crate::search::query::{Query, widened, within};
use crate::search::tuning::activity::*;
use crate::search::{Candidate, DetectError, DetectOptions, Knows, Placement, Profile};

pub(super) struct ActivitySource {
    tables: Vec<WindowTable>,
}

/// The activity of a place in the query, resampled to the reference's clock at one speed.
struct Resampling {
    place: Place,
    /// The place is searched as the core of the whole frame.
    is_core: bool,
    /// From the query's ticks to `values`.
    clock: Timeline,
    values: Vec<f32>,
}

impl Source for ActivitySource {
    fn profile() -> Profile {
        Profile {
            priority: 1,
            name: "activity",
            tries_per_segment: TRIES_PER_SEGMENT,
            knows: Knows::Timeline,
        }
    }

    fn filings() -> &'static [&'static Filing] {
        &FILINGS
    }

    fn load(catalog: &Catalog, options: &DetectOptions) -> Result<Self, DetectError> {
        let tables =
            (0..KINDS.len()).into_par_iter().map(|kind| WindowTable::load(kind, catalog, options));
        Ok(Self { tables: tables.collect::<Result<_, _>>()? })
    }

    fn candidates(
        &self,
        query: &Query,
        arrived: &Range<usize>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let segments = within(widened(arrived, CONTEXT), query.segments());
        let mut places = places(query, &segments);
        places.push(Place { region: CORE, segments });
        let resamplings: Vec<Resampling> =
            places.par_iter().flat_map_iter(|place| resamplings(query, place)).collect();
        let end =
            if query.ends_with(arrived) { usize::MAX } else { arrived.end * TICKS_PER_SEGMENT };
        let due = (arrived.start * TICKS_PER_SEGMENT) as f64..end as f64;
        let lists: Result<Vec<_>, _> = self
            .tables
            .par_iter()
            .map(|table| Self::search(table, &resamplings, &due, neighbours))
            .collect();
        Ok(lists?.concat())
    }
}

impl ActivitySource {
    /// Searches the windows whose last ticks are `due`.
    fn search(
        table: &WindowTable,
        resamplings: &[Resampling],
        due: &Range<f64>,
        neighbours: usize,
    ) -> Result<Vec<Candidate>, DetectError> {
        let resamplings = resamplings.iter().filter(|resampling| resampling.suits(table));
        let rhythms: Vec<_> = resamplings
            .map(|resampling| (resampling, Rhythm::new(&resampling.values, table.scale)))
            .collect();
        let mut searched = Vec::new();
        for (resampling, rhythm) in &rhythms {
            let last_tick = |anchor: f64| {
                resampling.clock.query_at(anchor + table.scale.reach() as f64) + ACTIVITY_LAG as f64
            };
            let anchors = rhythm
                .anchors(QUERY_ANCHOR_RADIUS)
                .filter(|&anchor| due.contains(&last_tick(anchor)));
            searched.extend(anchors.map(|anchor| (*resampling, rhythm, anchor)));
        }
        let windows: Vec<_> =
            searched.iter().map(|(_, rhythm, anchor)| rhythm.window(*anchor)).collect();
        let answers = table.nearest(&windows, neighbours)?;
        let found =
            searched.iter().zip(&answers).flat_map(|(&(resampling, rhythm, anchor), nearest)| {
                nearest
                    .iter()
                    .map(move |window| Self::candidate(table, window, resampling, rhythm, anchor))
            });
        Ok(found.filter(|candidate| candidate.strength >= LEAST_STRENGTH).collect())
    }

    fn candidate(
        table: &WindowTable,
        window: &StoredWindow,
        resampling: &Resampling,
        rhythm: &Rhythm,
        anchor: f64,
    ) -> Candidate {
        let (centre, (context, at)) = (window.centre(), window.context());
        let offset = anchor - centre.fract() - at as f64;
        let evidence = rhythm.evidence(&Rhythm::new(context, table.scale), offset, at);

        // A value stands midway between the two ticks that it compares.
        let (tick, picture) = (centre + ACTIVITY_LAG as f64 / 2.0, window.picture());
        let speed = resampling.clock.speed;
        let (reference_box, query_box) = match (table.channel, resampling.is_core) {
            (Channel::Inner, false) if picture == Region::WHOLE && !resampling.place.is_whole() => {
                (CORE, resampling.place.region)
            }
            (_, true) => (picture, Region::WHOLE),
            (Channel::Inner, false) => (picture, resampling.place.region),
            (Channel::Whole, false) => (Region::WHOLE, resampling.place.region),
        };
        let handicap = SPEED_HANDICAP * f32::from(speed != 1.0)
            + INSET_HANDICAP * f32::from(!resampling.place.is_whole());
        Candidate {
            reference: window.reference,
            timeline: Timeline { query: resampling.clock.query_at(anchor), reference: tick, speed },
            placement: Placement {
                reference: reference_box,
                orientation: Orientation::UPRIGHT,
                query: query_box,
                place: if resampling.is_core { Region::WHOLE } else { resampling.place.region },
            },
            is_negative: false,
            reach: table.scale.reach(),
            source: Self::profile(),
            strength: evidence - handicap,
        }
    }
}

impl Resampling {
    /// Not every guess is tried in every table, as each costs a search.
    fn suits(&self, table: &WindowTable) -> bool {
        let is_plain = self.clock.speed == 1.0;
        match (table.channel, table.scale) {
            (Channel::Whole, Scale::Short) => !self.is_core && (is_plain || self.place.is_whole()),
            (Channel::Whole, Scale::Long) => !self.is_core,
            (Channel::Inner, _) => is_plain || self.is_core,
        }
    }
}

fn resamplings(query: &Query, place: &Place) -> Vec<Resampling> {
    let ticks = place.segments.start * TICKS_PER_SEGMENT..place.segments.end * TICKS_PER_SEGMENT;
    let ticks = within(ticks, query.ticks());
    let small = |tick: usize| match place.is_whole() {
        true => query.tick(tick).at_least(ACTIVITY_SIDE as f64).clone(),
        false => {
            let source = query
                .tick(tick)
                .at_least(ACTIVITY_SIDE as f64 / place.region.width.min(place.region.height));
            source.resampled(place.region, ACTIVITY_SIDE)
        }
    };
    let pictures: Vec<Plane> = ticks.clone().map(small).collect();
    let at_lag = |lag: usize| -> Vec<f32> {
        pictures
            .iter()
            .zip(pictures.iter().skip(lag))
            .map(|(a, b)| f32::from(cues::activity(a, b)))
            .collect()
    };
    let by_lag: Vec<Vec<f32>> = (1..=2 * ACTIVITY_LAG).map(at_lag).collect();
    let resampling = |speed: f64| {
        // The lag that spans as much of the reference as the reference's own does.
        let lag = ((ACTIVITY_LAG as f64 / speed).round() as usize).clamp(1, by_lag.len());
        let activity = &by_lag[lag - 1];
        let value = |n: usize| {
            let place = n as f64 / speed;
            let [before, after] = activity.get(place as usize..)?.first_chunk()?;
            Some(before + place.fract() as f32 * (after - before))
        };
        let clock =
            Timeline { query: ticks.start as f64 + lag as f64 / 2.0, reference: 0.0, speed };
        Resampling {
            place: place.clone(),
            is_core: place.region == CORE,
            clock,
            values: (0..).map_while(value).collect(),
        }
    };
    speeds(SPEEDS_PER_DOUBLING, 1).map(resampling).collect()
}
