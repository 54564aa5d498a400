//! True copies of footage that is dim, hardly moves or does not move at all.

use vcd_testdata::Scene;

use crate::{CLOSE, FILLER, Found, Library, assert_none, only};

#[track_caller]
fn find_in(scene: Scene, start: f64, seconds: f64) -> Found {
    let library = Library::new();
    let copy = library.reference("original", scene).excerpt(start, seconds).resize(256, 144);
    only(library.search(&library.amid_others(copy)))
}

#[test]
fn dim_footage() {
    let found = find_in(Scene::new(41).seconds(12.0).dim(), 4.0, 6.0);
    found.row.assert_spans((FILLER, FILLER + 6.0), (4.0, 10.0), CLOSE);
}

#[test]
fn a_presenter_before_a_fixed_camera_at_the_right_time() {
    let found = find_in(Scene::studio(4, 1).seconds(40.0), 21.0, 6.0);
    found.row.assert_spans((FILLER, FILLER + 6.0), (21.0, 27.0), CLOSE);
    assert_eq!(found.json["still"], false);
}

#[test]
fn slides() {
    let found = find_in(Scene::slides(4).seconds(30.0), 6.0, 16.0);
    found.row.assert_spans((FILLER, FILLER + 16.0), (6.0, 22.0), CLOSE);
}

#[test]
fn a_motionless_picture_is_reported_once_as_still() {
    let found = find_in(Scene::new(42).seconds(40.0).still(), 0.0, 30.0);
    assert_eq!(found.json["still"], true);
    found.assert_near("/query_start", FILLER, CLOSE);
    found.assert_near("/query_end", FILLER + 30.0, CLOSE);
}

#[test]
fn the_pulse_of_key_frames_is_no_movement() {
    let library = Library::new();
    library
        .add("frozen", Scene::new(45).seconds(20.0).still().encode("-c:v libx264 -g 25 -crf 30"));
    assert_eq!(only(library.search_file("refs/frozen.mp4")).json["still"], true);
}

#[test]
fn a_motionless_picture_that_differs_in_part_is_not_reported() {
    let library = Library::new();
    let picture = library.reference("original", Scene::new(43).seconds(8.0).still());
    let patch = library.footage("patch", Scene::new(44).seconds(8.0).still()).resize(110, 70);
    assert_none(library.search(&picture.overlay(patch, (100, 60), 0.0)));
}
