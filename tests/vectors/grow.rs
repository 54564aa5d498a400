//! `vcd grow`, which the benchmarks rely on.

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
fn shuffling_needs_something_to_shuffle() {
    Sandbox::new().run("grow --hours 1").exits_with(2).says("name some videos");
}
