//! `vcd dupes` on small libraries.

mod advice;
mod crowds;
mod damage;
mod memory;
mod second_look;

use std::fs;
use std::path::Path;

use serde_json::Value;
use vcd_testdata::{Clip, Scene};

use crate::common::Sandbox;
use crate::{copy_file, small_library};

/// Each reported copy as "query relation reference", by stems.
fn relations(json: &Value) -> Vec<String> {
    let words = |copy: &Value| {
        ["query_id", "relation", "ref_id"].map(|key| copy[key].as_str().unwrap()).join(" ")
    };
    json.as_array().unwrap().iter().map(words).collect()
}

/// The table's lines that name a file, as "role stem".
fn roles(table: &str) -> Vec<String> {
    let role = |line: &str| {
        let words: Vec<&str> = line.split_whitespace().collect();
        let is_file = line.starts_with("  ") && !line.starts_with("   ");
        let stem = Path::new(words.last()?).file_stem()?.to_str()?;
        is_file.then(|| format!("{} {stem}", words[0]))
    };
    table.lines().filter_map(role).collect()
}

#[test]
fn duplicates_and_clips_are_grouped_from_the_index_alone_with_each_pair_once() {
    let sandbox = Sandbox::new();
    let film = Scene::new(1).seconds(14.0).write(sandbox.path("refs/film.mp4"));
    Clip::of(&film).resize(192, 108).write(sandbox.path("refs/a-small.mp4"));
    Clip::of(&film).excerpt(4.0, 5.0).write(sandbox.path("refs/clip.mp4"));
    Scene::new(2).seconds(6.0).write(sandbox.path("refs/other.mp4"));
    sandbox.run("index refs").succeeds();
    fs::remove_dir_all(sandbox.path("refs")).unwrap();

    let json = sandbox.run("dupes --format json --ids stem").succeeds().json();
    // The clip has more pixels than the small file, so deleting it for that one would lose them.
    let expected = ["a-small duplicate film", "clip overlap a-small", "clip contained film"];
    assert_eq!(relations(&json), expected);
    assert_eq!(json[0]["keep"], film.to_str().unwrap());
    assert_eq!([&json[0]["query_file"]["width"], &json[0]["ref_file"]["width"]], [192, 320]);
    assert_eq!(json[2]["keep"], Value::Null);

    let rows = sandbox.run("dupes --format csv").succeeds().copies();
    assert_eq!(rows.len(), 3);
    rows[2].assert_spans((0.0, 5.0), (4.0, 9.0), 0.5);

    let table = sandbox.run("dupes").succeeds().stdout;
    assert_eq!(roles(&table), ["keep film", "duplicate a-small", "whole film", "clip clip"]);
    assert!(table.contains("192x108") && table.contains(" kB"), "{table}");
}

#[test]
fn neither_a_crop_nor_padding_is_kept_for_having_more_pixels() {
    let sandbox = Sandbox::new();
    let film = Scene::new(1).seconds(8.0).write(sandbox.path("refs/film.mp4"));
    for (name, filter) in [
        ("zoomed", "crop=iw*0.84:ih*0.84,scale=384:216"),
        ("boxed", "pad=320:240:0:30"),
        ("upright", "crop=102:180,scale=204:360"),
    ] {
        Clip::of(&film).filter(filter).write(sandbox.path(format!("refs/{name}.mp4")));
    }
    sandbox.run("index refs").succeeds();
    let table = sandbox.run("dupes").succeeds().stdout;
    let expected =
        ["keep film", "duplicate boxed", "duplicate zoomed", "whole film", "clip upright"];
    assert_eq!(roles(&table), expected, "{table}");
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn a_reversed_negative_or_jump_cut_copy_is_a_work_of_its_own() {
    for filter in ["reverse", "negate", "select='lt(mod(t,2.6),1.6)',setpts=N/25/TB"] {
        let sandbox = Sandbox::new();
        let film = Scene::new(11).seconds(8.0).write(sandbox.path("refs/film.mp4"));
        Clip::of(&film).filter(filter).write(sandbox.path("refs/edit.mp4"));
        sandbox.run("index refs").succeeds();
        let table = sandbox.run("dupes").succeeds().stdout;
        let mut roles = roles(&table);
        roles.sort();
        assert_eq!(roles, ["overlaps edit", "overlaps film"], "{filter}: {table}");
    }
}

#[test]
fn a_shared_intro_makes_episodes_overlap_and_no_more() {
    let sandbox = Sandbox::new();
    let intro = Scene::new(10).seconds(5.0).write(sandbox.path("intro.mp4"));
    for episode in 1..=3 {
        let body = Scene::new(episode).seconds(8.0).write(sandbox.path("body.mp4"));
        let path = sandbox.path(format!("refs/e{episode}.mp4"));
        Clip::concat((320, 180), [Clip::of(&intro), Clip::of(&body)]).write(path);
    }
    sandbox.run("index refs").succeeds();

    let pairs = relations(&sandbox.run("dupes --format json --ids stem").succeeds().json());
    assert_eq!(pairs.len(), 3);
    assert!(pairs.iter().all(|pair| pair.contains(" overlap ")), "{pairs:?}");
    let table = sandbox.run("dupes").succeeds().stdout;
    assert_eq!(roles(&table), ["overlaps e1", "overlaps e2", "overlaps e3"]);
}

#[test]
fn equal_files_are_duplicates_even_if_they_show_nothing_and_are_left_in_place() {
    let sandbox = Sandbox::new();
    Clip::generated("color=black:s=160x120:d=4").write(sandbox.path("refs/black.mp4"));
    Clip::generated("color=black:s=160x120:d=5").write(sandbox.path("refs/longer.mp4"));
    copy_file(&sandbox, "refs/black.mp4", "refs/black (1).mp4");
    sandbox.run("index refs").succeeds();

    let json = sandbox.run("dupes --format json --ids stem").succeeds().json();
    assert_eq!(relations(&json), ["black (1) identical black"]);
    assert_eq!(fs::read_dir(sandbox.path("refs")).unwrap().count(), 3);
}

#[test]
fn a_library_without_copies_says_so() {
    let sandbox = small_library();
    sandbox.run("index unrelated.mp4").succeeds();
    assert_eq!(sandbox.run("dupes").succeeds().stdout, "No copies among the references.\n");
    assert_eq!(sandbox.run("dupes --format csv").succeeds().copies(), []);
}
