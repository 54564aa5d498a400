//! Every copy is reported, and each once.

use std::collections::BTreeSet;

use vcd_testdata::{Clip, Scene};

use crate::{CLOSE, FILLER, FRAME, Library, only};

#[test]
fn a_clip_that_is_in_thirty_references_is_reported_for_all() {
    let library = Library::new();
    let clip = library.footage("clip", Scene::new(21).seconds(4.0));
    let others = library.footage("others", Scene::new(22).seconds(10.0));
    for number in 0..30 {
        let lead_in =
            others.clone().excerpt(0.25 * f64::from(number), 1.0 + 0.04 * f64::from(number));
        let reference = Clip::concat((160, 90), [lead_in, clip.clone()]);
        library.add_edited(&format!("{number:02}"), &reference);
    }
    let found = library.search(&library.amid_others(clip));
    let names: BTreeSet<&str> = found.iter().map(|found| found.row.reference()).collect();
    assert_eq!((found.len(), names.len()), (30, 30));
}

#[test]
fn a_clip_used_twice_is_reported_twice() {
    let library = Library::new();
    let clip = library.reference("original", Scene::new(23).seconds(8.0)).excerpt(2.0, 4.0);
    let found = library.search(&Clip::concat(FRAME, [library.amid_others(clip.clone()), clip]));
    assert_eq!(found.len(), 2, "{found:?}");
    found[0].row.assert_spans((FILLER, FILLER + 4.0), (2.0, 6.0), CLOSE);
    found[1].row.assert_spans((8.0, 12.0), (2.0, 6.0), CLOSE);
}

#[test]
fn two_copies_side_by_side_are_both_reported() {
    let library = Library::new();
    let half = |name, seed| library.reference(name, Scene::new(seed).seconds(6.0)).resize(160, 90);
    let screen = Clip::generated("color=black:s=320x180:d=6");
    let query = screen.overlay(half("left", 24), (0, 44), 0.0);
    let found = library.search(&query.overlay(half("right", 25), (160, 44), 0.0));
    let names: BTreeSet<&str> = found.iter().map(|found| found.row.reference()).collect();
    assert_eq!((found.len(), names), (2, ["left", "right"].into()));
}

#[test]
fn a_shared_intro_is_a_short_copy_and_no_more() {
    let library = Library::new();
    let intro = library.footage("intro", Scene::new(26).seconds(4.0));
    let episode = |performance: u64, seconds: f64| {
        let scene = Scene::studio(1, performance).seconds(seconds);
        Clip::concat(FRAME, [intro.clone(), library.footage(&performance.to_string(), scene)])
    };
    library.add_edited("first", &episode(1, 16.0));
    let found = only(library.search(&episode(2, 12.0)));
    found.row.assert_spans((0.0, 4.0), (0.0, 4.0), 2.0 * CLOSE);
    found.assert_near("/query_share", 0.25, 0.05);
    found.assert_near("/ref_share", 0.2, 0.05);
}

fn a_long_copy_is_one_row(seconds: f64) {
    let library = Library::new();
    let scene = Scene::new(27).size(96, 54).frame_rate(10.0).seconds(seconds + 5.0);
    let original = library.reference("original", scene);
    let found = only(library.search(&original.excerpt(3.0, seconds).filter("eq=gamma=1.2")));
    found.row.assert_spans((0.0, seconds), (3.0, 3.0 + seconds), CLOSE);
}

#[test]
fn a_copy_far_longer_than_the_window_is_one_row() {
    a_long_copy_is_one_row(120.0);
}

#[test]
#[ignore = "slow: makes and searches an hour of video"]
fn an_hour_long_copy_is_one_row() {
    a_long_copy_is_one_row(3600.0);
}
