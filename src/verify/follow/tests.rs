use super::*;
use crate::model::Region;
use crate::model::geometry::{Geometry, Orientation};
use crate::model::timeline::Timeline;
use crate::search::fixture::{FIXTURE, copied, query, unrelated};

/// Follows the whole frame from the matching ticks `at`, at first at the reference's speed.
fn follow(query: &Query, at: [f64; 2], earliest: usize) -> Option<Stretch> {
    let catalog = &FIXTURE.snapshot.catalog;
    let alignment = Alignment {
        geometry: Geometry::between(Region::WHOLE, Orientation::UPRIGHT, Region::WHOLE),
        timeline: Timeline { query: at[0], reference: at[1], speed: 1.0 },
    };
    let footage = Footage::new(catalog, catalog.ids().next().unwrap());
    Some(OpenStretch::start(query, footage, alignment, Reach::Window, earliest).unwrap()?.stretch)
}

#[test]
fn a_copy_is_followed_both_ways_to_the_tick() {
    let query = query(&[unrelated(17), copied(30..95), unrelated(20)]);
    assert_eq!(follow(&query, [47.0, 60.0], 0).unwrap().ticks(), 17..82);
}

#[test]
fn ticks_that_were_reported_already_are_left_alone() {
    let query = query(&[copied(30..95)]);
    assert_eq!(follow(&query, [40.0, 70.0], 12).unwrap().ticks(), 12..65);
}

#[test]
fn unrelated_footage_seeds_nothing() {
    assert!(follow(&query(&[unrelated(60)]), [30.0, 30.0], 0).is_none());
}

#[test]
fn a_slow_drift_in_time_is_corrected() {
    let mut faster = copied(0..120);
    for dropped in [100, 75, 50, 25] {
        faster.remove(dropped);
    }
    let stretch = follow(&query(&[faster]), [12.0, 12.0], 0).unwrap();
    assert_eq!(stretch.ticks(), 0..116);
    let speed = stretch.to_copy(&FIXTURE.snapshot.catalog.references()[0]).edits.speed;
    assert!((speed - 120.0 / 116.0).abs() < 0.01, "{speed}");
}

#[test]
fn stretches_on_one_line_are_joined_across_a_gap_and_those_on_two_are_not() {
    let joined = |resumed: usize| {
        let query = query(&[copied(0..40), unrelated(15), copied(resumed..resumed + 40)]);
        let starts = [[20.0, 20.0], [75.0, resumed as f64 + 20.0]];
        let stretches = starts.map(|at| follow(&query, at, 0).unwrap());
        let mut ticks: Vec<_> = reconcile(stretches.into()).iter().map(Stretch::ticks).collect();
        ticks.sort_by_key(|ticks| ticks.start);
        ticks.iter().map(|ticks| [ticks.start, ticks.end]).collect::<Vec<_>>()
    };
    assert_eq!(joined(55), [[0, 95]]);
    assert_eq!(joined(75), [[0, 40], [55, 95]]);
}
