use vcd_extractors::Picture;

use super::*;
use crate::model::DetectedCopy;
use crate::search::fixture::{FIXTURE, copied, segments, unrelated};

/// Each event, with the number of segments that had been pushed when it came.
fn events(mut session: Session, query: Vec<Segment>) -> Vec<(usize, Event)> {
    let (mut events, length) = (Vec::new(), query.len());
    for (before, segment) in query.into_iter().enumerate() {
        events.extend(
            session
                .push(QueryPart::Picture(Box::new(segment)))
                .unwrap()
                .into_iter()
                .map(|event| (before + 1, event)),
        );
    }
    events.extend(session.finish().unwrap().into_iter().map(|event| (length, event)));
    events
}

fn session(pace: Pace) -> Session<'static> {
    Session::new(&FIXTURE.snapshot, (16, 9), pace)
}

#[track_caller]
fn assert_spans(copy: &DetectedCopy, expected: [f64; 4]) {
    let (query, reference) = (copy.query_span, copy.reference_span);
    let found = [query.start, query.end, reference.start, reference.end];
    assert!(found.iter().zip(expected).all(|(a, b)| (a.0 - b).abs() < 0.15), "{found:?}");
}

#[test]
fn a_copy_that_spans_two_batches_is_one_event() {
    let query = segments(&[unrelated(123), copied(20..100), unrelated(20)]);
    let [(_, Event::Finished { copy, .. })] = &events(session(Pace::File), query)[..] else {
        panic!("expected one finished copy");
    };
    assert_spans(copy, [12.3, 20.3, 2.0, 10.0]);
}

#[test]
fn a_live_copy_is_announced_while_it_lasts_and_finished_under_the_same_id() {
    let query = segments(&[unrelated(20), copied(20..100), unrelated(100)]);
    let events = events(session(Pace::Live), query);
    let [(started, Event::Started { id: first, .. }), (finished, Event::Finished { id, copy })] =
        &events[..]
    else {
        panic!("{events:?}");
    };
    assert!(*started < 10 && *finished < 20, "{started} {finished}");
    assert_eq!(first, id);
    assert_spans(copy, [2.0, 10.0, 2.0, 10.0]);
}

#[test]
fn a_sparing_search_finds_a_short_piece_beside_a_copy_but_not_on_its_own() {
    let found = |effort, middle: Vec<Picture>| {
        let mut session = session(Pace::File);
        session.effort = effort;
        events(session, segments(&[copied(90..120), unrelated(30), middle, unrelated(40)])).len()
    };
    assert_eq!(found(Effort::Sparing, copied(0..60)), 2);
    assert_eq!(found(Effort::Least, copied(0..60)), 1);
    assert_eq!(found(Effort::Sparing, unrelated(60)), 0);
}

#[test]
fn a_reference_is_not_found_in_itself() {
    let mut session = session(Pace::File);
    session.itself = FIXTURE.snapshot.catalog.ids().next();
    assert!(events(session, segments(&[copied(0..60)])).is_empty());
}

#[test]
fn a_query_without_segments_has_no_events() {
    assert!(events(session(Pace::Live), Vec::new()).is_empty());
}

#[test]
fn what_lies_beyond_the_look_back_is_forgotten() {
    let mut session = session(Pace::File);
    for segment in segments(&[copied(0..40), unrelated(600)]) {
        session.push(QueryPart::Picture(Box::new(segment))).unwrap();
    }
    assert_eq!(session.query.segments(), 64 - FILE_BATCH - LOOK_BACK..64);
}
