//! `vcd grow`, which the benchmarks rely on.

use std::collections::BTreeSet;

use vcd_testdata::Scene;

use super::common::Sandbox;

fn listed(sandbox: &Sandbox, db: &str) -> serde_json::Value {
    sandbox.run(&format!("list --format json --db {db}")).succeeds().json()
}

#[test]
fn a_grown_index_is_sound_repeatable_and_no_copy_of_its_footage() {
    let sandbox = Sandbox::new();
    Scene::new(1).seconds(8.0).write(sandbox.path("film.mp4"));
    sandbox.run("grow film.mp4 --hours 0.01 --db steps").succeeds();
    for db in ["steps", "once"] {
        sandbox.run(&format!("grow film.mp4 --hours 0.02 --db {db}")).succeeds();
        sandbox.run(&format!("grow --hours 0.05 --db {db}")).succeeds();
    }
    let references = listed(&sandbox, "once");
    assert_eq!(references, listed(&sandbox, "steps"));
    let lengths = references.as_array().unwrap().iter().map(|one| one["seconds"].as_f64().unwrap());
    assert!((180.0..230.0).contains(&lengths.sum::<f64>()));
    sandbox.run("check --db once").succeeds();
    assert_eq!(sandbox.detect("film.mp4 --db once"), []);
}

#[test]
fn every_pass_of_a_shuffle_can_be_verified_by_the_miniatures_that_they_share() {
    let sandbox = Sandbox::new();
    Scene::new(1).seconds(8.0).write(sandbox.path("film.mp4"));
    sandbox.run("grow film.mp4 --hours 0.001").succeeds();
    let seconds = listed(&sandbox, ".vcd")[0]["seconds"].as_f64().unwrap();
    // The distractor, a shuffle of one pass, and one of two.
    sandbox.run(&format!("grow --hours {}", 3.0 * seconds / 3600.0)).succeeds();
    let pairs = sandbox.run("dupes --index-only --format json").succeeds().json();
    let is_second_pass = |pair: &serde_json::Value| {
        let end = |field: &str| pair[field].as_f64().unwrap();
        end("query_end").max(end("ref_end")) > 1.5 * seconds
    };
    assert!(pairs.as_array().unwrap().iter().any(is_second_pass), "{pairs}");
}

#[test]
fn of_many_strangers_from_one_film_only_the_planted_copy_is_paired() {
    let sandbox = Sandbox::new();
    Scene::new(1).seconds(8.0).write(sandbox.path("film.mp4"));
    sandbox.run("grow film.mp4 --strangers --hours 0.05").succeeds();
    let copies = sandbox.run("dupes --index-only --format json").succeeds().json();
    let pair = |copy: &serde_json::Value| {
        ["query_id", "ref_id"].map(|side| copy[side].as_str().unwrap().to_owned())
    };
    let named: BTreeSet<String> = copies.as_array().unwrap().iter().flat_map(pair).collect();
    let planted = ["/grown/strangers/film/0000018", "/grown/strangers/film/0000018-copy"];
    assert_eq!(Vec::from_iter(named), planted);
}

#[test]
fn shuffling_needs_something_to_shuffle() {
    Sandbox::new().run("grow --hours 1").exits_with(2).says("name some videos");
}
