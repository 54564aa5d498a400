//! The second look: recodes stay duplicates, and other recordings of one scene do not.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use vcd_testdata::{Clip, Scene};

use super::{relations, roles};
use crate::common::Sandbox;

fn film(sandbox: &Sandbox, name: &str, seconds: f64) -> PathBuf {
    Scene::new(1).seconds(seconds).write(sandbox.path(name))
}

/// Indexes the folder `refs`, and gives the rows of `dupes`.
fn survey(sandbox: &Sandbox) -> Value {
    sandbox.run("index refs").succeeds();
    sandbox.run("dupes --format json --ids stem").succeeds().json()
}

/// A white box, which needs no font.
fn white(width: u32, height: u32) -> Clip {
    Clip::generated(&format!("color=white:s={width}x{height}:d=6"))
}

/// Two strokes that stand for a digit, at this distance from each other.
fn digit(left: u32, gap: u32) -> String {
    let stroke = |x| format!("drawbox={x}:12:2:10:white:fill");
    format!("drawbox={}:8:20:18:black:fill,{},{}", left - 4, stroke(left), stroke(left + gap))
}

#[track_caller]
fn assert_all_differ(rows: &Value) {
    assert_ne!(rows.as_array().unwrap().len(), 0, "they share footage, so they are reported");
    for row in rows.as_array().unwrap() {
        assert_eq!((&row["relation"], &row["keep"]), (&"overlap".into(), &Value::Null), "{row}");
        assert_eq!(row["checked"], true, "{row}");
        assert_eq!(row["differences"][0]["what"], "footage", "{row}");
    }
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn every_kind_of_recode_is_a_checked_duplicate() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 5.0);
    let recodes = [
        ("crushed.mp4", Clip::of(&film).resize(192, 108).encode("-c:v libx264 -crf 36")),
        ("slow.gif", Clip::of(&film).filter("fps=8,scale=240:-2")),
        ("mirrored.mp4", Clip::of(&film).filter("hflip,scale=256:-2")),
        (
            "recoloured.mp4",
            Clip::of(&film).filter("eq=contrast=1.3:gamma=1.3,hue=h=50,scale=256:-2"),
        ),
    ];
    for (name, clip) in &recodes {
        clip.write(sandbox.path(format!("refs/{name}")));
    }
    let rows = survey(&sandbox);
    let with_film: Vec<&Value> =
        rows.as_array().unwrap().iter().filter(|row| row["ref_id"] == "film").collect();
    assert_eq!(with_film.len(), recodes.len(), "{rows}");
    for row in with_film {
        assert_eq!(
            (&row["relation"], &row["checked"]),
            (&"duplicate".into(), &true.into()),
            "{row}"
        );
        // Nothing shows which of two colourings came first.
        let keep = (row["query_id"] != "recoloured").then(|| film.to_str().unwrap());
        assert_eq!(row["keep"], Value::from(keep), "{row}");
    }
}

#[test]
fn a_logo_in_one_file_is_an_overlay_and_the_clean_file_is_kept() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 5.0);
    let logo = format!("{},{}", digit(270, 6), digit(290, 8));
    Clip::of(&film)
        .filter(&logo)
        .encode("-c:v libx264 -crf 10")
        .write(sandbox.path("refs/logo.mp4"));
    let row = &survey(&sandbox)[0];
    let film = film.to_str().unwrap();
    assert_eq!((&row["relation"], &row["keep"]), (&"duplicate".into(), &film.into()), "{row}");
    let difference = &row["differences"][0];
    assert_eq!((&difference["what"], &difference["better"]), (&"overlay".into(), &film.into()));
    assert!(difference["words"].as_str().unwrap().ends_with("at the top right"), "{row}");
}

#[test]
fn a_sprite_a_few_pixels_off_makes_another_recording_even_in_the_miniatures() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "film.mp4", 5.0);
    for top in [80, 86] {
        let path = format!(
            "null[under];color=white:s=14x14[sprite];[under][sprite]overlay=40+30*t:{top}:shortest=1"
        );
        Clip::of(&film)
            .filter(&format!("eq=brightness=-0.2,{path}"))
            .write(sandbox.path(format!("refs/{top}.mp4")));
    }
    assert_all_differ(&survey(&sandbox));
    let row = &sandbox.run("dupes --index-only --format json").succeeds().json()[0];
    assert_eq!((&row["relation"], &row["checked"]), (&"overlap".into(), &false.into()));
}

#[test]
fn another_score_or_clock_makes_another_recording() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "film.mp4", 5.0);
    for gap in [5, 10] {
        Clip::of(&film).filter(&digit(12, gap)).write(sandbox.path(format!("refs/{gap}.mp4")));
    }
    assert_all_differ(&survey(&sandbox));
    let table = sandbox.run("dupes").succeeds().stdout;
    assert!(table.contains("different things at 0.2 s, at the top left"), "{table}");
}

#[test]
fn a_letter_too_small_for_the_ticks_is_seen_in_large_frames() {
    let sandbox = Sandbox::new();
    let window = Scene::new(1).seconds(4.0).frame_rate(10.0).write(sandbox.path("window.mp4"));
    // Both strokes lie in one pixel of a tick, which is ten pixels wide.
    for left in [1001, 1007] {
        let screen =
            format!("scale=640:360,pad=1280:720:0:0:white,drawbox={left}:600:2:12:black:fill");
        Clip::of(&window).filter(&screen).write(sandbox.path(format!("refs/{left}.mp4")));
    }
    assert_all_differ(&survey(&sandbox));
}

#[test]
fn half_a_replaced_second_is_not_lost() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 8.0);
    let other = Scene::new(2).seconds(0.5).write(sandbox.path("other.mp4"));
    let parts =
        [Clip::of(&film).excerpt(0.0, 4.0), Clip::of(&other), Clip::of(&film).excerpt(4.5, 3.5)];
    Clip::concat((320, 180), parts).write(sandbox.path("refs/patched.mp4"));
    assert_all_differ(&survey(&sandbox));
}

#[test]
fn a_thing_that_only_one_shows_for_a_moment_is_no_overlay() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 5.0);
    Clip::of(&film)
        .overlay(white(16, 16).excerpt(0.0, 0.5), (150, 120), 2.0)
        .write(sandbox.path("refs/blip.mp4"));
    assert_all_differ(&survey(&sandbox));
}

#[test]
fn a_file_that_lacks_the_last_moments_is_a_clip_however_large() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 8.0);
    Clip::of(&film).excerpt(0.0, 7.5).resize(384, 216).write(sandbox.path("refs/short.mp4"));
    let rows = survey(&sandbox);
    assert_eq!(rows[0]["relation"], "contained", "{rows}");
    assert_eq!(rows[0]["differences"][0]["better"], film.to_str().unwrap());
    assert_eq!(roles(&sandbox.run("dupes").succeeds().stdout), ["whole film", "clip short"]);
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn an_empty_room_is_a_duplicate_of_its_recode_but_not_of_another_night() {
    let sandbox = Sandbox::new();
    let room = Scene::new(3).still().seconds(6.0).frame_rate(10.0).write(sandbox.path("room.mp4"));
    let night = |name: &str, look: &str| {
        Clip::of(&room)
            .filter(look)
            .encode("-c:v libx264 -crf 20")
            .write(sandbox.path(format!("refs/{name}.mp4")))
    };
    let first = night("first", "noise=c0s=10:c0f=t:all_seed=1");
    night("second", "noise=c0s=10:c0f=t:all_seed=2");
    night("lighter", "eq=brightness=0.06");
    Clip::of(&first)
        .resize(256, 144)
        .encode("-c:v libx264 -crf 20")
        .write(sandbox.path("refs/recode.mp4"));
    let mut wholes = relations(&survey(&sandbox));
    wholes.retain(|pair| !pair.contains(" overlap "));
    wholes.dedup();
    assert_eq!(wholes, ["recode duplicate first"]);
}

#[test]
fn a_deleted_file_is_not_kept_and_its_pairs_are_unchecked() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 5.0);
    let good = Clip::of(&film).resize(256, 144).write(sandbox.path("refs/good.mp4"));
    Clip::of(&film).resize(192, 108).write(sandbox.path("refs/poor.mp4"));
    sandbox.run("index refs").succeeds();
    fs::remove_file(&film).unwrap();

    let rows = sandbox.run("dupes --format json --ids stem").succeeds().json();
    assert_eq!(rows.as_array().unwrap().len(), 3);
    for row in rows.as_array().unwrap() {
        let has_both = row["query_id"] != "film" && row["ref_id"] != "film";
        assert_eq!(row["keep"], Value::from(has_both.then(|| good.to_str().unwrap())), "{row}");
        assert_eq!(row["checked"], has_both, "{row}");
    }
    let table = sandbox.run("dupes").succeeds().stdout;
    assert!(table.contains("(unchecked)") && table.contains("2 unchecked"), "{table}");
}

#[test]
fn a_file_that_cannot_be_decoded_costs_only_its_own_check() {
    let sandbox = Sandbox::new();
    let film = film(&sandbox, "refs/film.mp4", 5.0);
    Clip::of(&film).resize(192, 108).write(sandbox.path("refs/small.mp4"));
    sandbox.run("index refs").succeeds();
    let before = fs::metadata(&film).unwrap();
    fs::write(&film, vec![0; before.len() as usize]).unwrap();
    fs::File::options()
        .write(true)
        .open(&film)
        .unwrap()
        .set_modified(before.modified().unwrap())
        .unwrap();

    let row =
        &sandbox.run("dupes --format json").exits_with(1).says("film.mp4: not checked").json()[0];
    assert_eq!((&row["keep"], &row["checked"]), (&Value::Null, &false.into()));
}
