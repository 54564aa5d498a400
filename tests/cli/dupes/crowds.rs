//! `vcd dupes` where many files share the same footage: few pairs, whole groups and safe advice.

use std::collections::BTreeSet;
use std::fs;

use serde_json::Value;
use vcd_testdata::{Clip, Scene};

use super::roles;
use crate::common::Sandbox;

/// Writes files that play as `clip` does, each with other bytes.
fn write_twins(sandbox: &Sandbox, clip: &str, count: usize) {
    let bytes = fs::read(sandbox.path(format!("{clip}.mp4"))).unwrap();
    for number in 0..count {
        let padding = [b"\0\0\0\x10free", &number.to_le_bytes()[..]].concat();
        sandbox.write(format!("refs/{clip}-{number:02}.mp4"), [&bytes[..], &padding].concat());
    }
}

fn pairs(json: &Value) -> BTreeSet<[&str; 2]> {
    let copies = json.as_array().unwrap().iter();
    copies.map(|copy| ["query_id", "ref_id"].map(|key| copy[key].as_str().unwrap())).collect()
}

fn with_role(table: &str, role: &str) -> Vec<String> {
    roles(table).into_iter().filter(|line| line.starts_with(role)).collect()
}

#[test]
fn many_equal_files_are_each_paired_with_the_one_to_keep() {
    let sandbox = Sandbox::new();
    let clip = Clip::generated("color=black:s=64x36:d=1").write(sandbox.path("clip.mp4"));
    for number in 0..100 {
        let folder = if number == 70 { "best" } else { "refs" };
        sandbox.write(format!("{folder}/{number:02}.mp4"), fs::read(&clip).unwrap());
    }
    sandbox.run("index refs best").succeeds();
    let json = sandbox.run("dupes --format json --ids stem").succeeds().json();
    assert_eq!(pairs(&json).len(), 99);

    let table = sandbox.run("dupes --prefer refs").succeeds().stdout;
    assert_eq!(with_role(&table, "keep"), ["keep 00"]);
    assert_eq!(with_role(&table, "duplicate").len(), 99);
}

#[test]
#[ignore = "slow: compares 40 files"]
fn two_crowds_of_one_clip_make_one_group_whose_members_were_all_compared_with_the_best() {
    let sandbox = Sandbox::new();
    let film = Scene::new(1).seconds(3.0).write(sandbox.path("film.mp4"));
    Clip::of(film).resize(192, 108).write(sandbox.path("small.mp4"));
    write_twins(&sandbox, "film", 20);
    write_twins(&sandbox, "small", 20);
    sandbox.run("index refs").succeeds();

    // With one source of candidates and no decoding, the test is quicker.
    let line = "dupes --index-only --without activity,gist";
    let table = sandbox.run(line).succeeds().stdout;
    assert_eq!(with_role(&table, "keep"), ["keep film-00"], "{table}");
    assert_eq!(with_role(&table, "duplicate").len(), 39);
    let json = sandbox.run(&format!("{line} --format json --ids stem")).succeeds().json();
    let pairs = pairs(&json);
    assert!(pairs.len() < 40 * 15, "{} pairs", pairs.len());
    assert_eq!(pairs.iter().filter(|pair| pair.contains(&"film-00")).count(), 39);

    // Those that the removed files hid from each other must now meet.
    let removed =
        (0..18).flat_map(|at| ["film", "small"].map(|it| format!("refs/{it}-{at:02}.mp4")));
    sandbox.run_args(["remove".to_owned()].into_iter().chain(removed)).succeeds();
    let remembered = sandbox.run(line).succeeds().stdout;
    assert_eq!(with_role(&remembered, "duplicate").len(), 3);
    assert_eq!(remembered, sandbox.run(&format!("{line} --fresh")).succeeds().stdout);
}

#[test]
#[ignore = "slow: encodes and compares 50 files"]
fn episodes_with_one_intro_only_overlap_and_a_duplicate_among_them_is_found() {
    let sandbox = Sandbox::new();
    let intro = Scene::new(100).seconds(4.0).write(sandbox.path("intro.mp4"));
    for episode in 0..50 {
        let body = Scene::new(episode).seconds(4.0).write(sandbox.path("body.mp4"));
        let path = sandbox.path(format!("refs/e{episode:02}.mp4"));
        Clip::concat((320, 180), [Clip::of(&intro), Clip::of(&body)]).write(path);
    }
    Clip::of(sandbox.path("refs/e41.mp4")).resize(192, 108).write(sandbox.path("refs/small.mp4"));
    sandbox.run("index refs").succeeds();

    let table = sandbox.run("dupes").succeeds().stdout;
    assert_eq!(roles(&table)[..2], ["keep e41", "duplicate small"], "{table}");
    assert_eq!(table.matches("that overlap in part").count(), 1, "{table}");
    assert!(table.contains("1 duplicate, 5"), "{table}");
    let json = sandbox.run("dupes --format json").succeeds().json();
    assert!(pairs(&json).len() < 51 * 15, "{} pairs", pairs(&json).len());
}

#[test]
#[ignore = "slow: indexes over four hours"]
fn glances_at_a_long_library_find_its_duplicates_clips_and_intros_in_full() {
    let sandbox = Sandbox::new();
    let scene = |seed: u64, seconds: f64| {
        Clip::of(Scene::new(seed).seconds(seconds).write(sandbox.path(format!("{seed}.mp4"))))
    };
    let (intro, size) = (scene(1, 12.0), (320, 180));
    let film = Clip::concat(size, [intro.clone(), scene(2, 30.0)]);
    let film = Clip::of(film.write(sandbox.path("refs/film.mp4")));
    Clip::concat(size, [intro, scene(3, 30.0)]).write(sandbox.path("refs/sequel.mp4"));
    film.clone().resize(192, 108).write(sandbox.path("refs/small.mp4"));
    film.excerpt(28.0, 5.0).resize(192, 108).write(sandbox.path("refs/clip.mp4"));
    Clip::generated("color=black:s=16x16:r=1:d=14400").write(sandbox.path("refs/night.mp4"));
    sandbox.run("index refs").succeeds();

    let json = sandbox.run("dupes --format json --ids stem").succeeds().json();
    for (other, relation, seconds) in
        [("small", "duplicate", 42.0), ("clip", "contained", 5.0), ("sequel", "overlap", 12.0)]
    {
        let has = |row: &Value, name: &str| row["query_id"] == name || row["ref_id"] == name;
        let mut rows = json.as_array().unwrap().iter();
        let row = rows.find(|row| has(row, "film") && has(row, other)).expect(other);
        let length = row["query_end"].as_f64().unwrap() - row["query_start"].as_f64().unwrap();
        assert!(row["relation"] == relation && (length - seconds).abs() < 0.5, "{row}");
    }
}
