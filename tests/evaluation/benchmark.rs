//! `vcd eval --muscle` on generated MPEG-1 files in the benchmark's layout.

use std::fs;

use serde_json::Value;
use vcd_testdata::{Clip, Scene};

use crate::assert_close;
use crate::common::{Outcome, Sandbox};

const MPEG1: &str = "-c:v mpeg1video -q:v 3 -f mpeg";
const SIZE: (u32, u32) = (176, 144);

fn make_benchmark() -> Sandbox {
    let sandbox = Sandbox::new();
    let path = |name: &str| sandbox.path("muscle").join(name);
    let scene = |seed, name| {
        let scene = Scene::new(seed).seconds(12.0).size(SIZE.0, SIZE.1).encode(MPEG1);
        Clip::of(scene.write(path(name)))
    };
    let (first, second) = (scene(1, "DB/movie1.mpg"), scene(2, "DB/Movie2.MPG"));
    let other = scene(3, "ST1/ST1Query2.mpeg");
    first.filter("eq=brightness=0.1").encode(MPEG1).write(path("ST1/ST1Query1.mpg"));
    let parts =
        [other.clone().excerpt(0.0, 3.0), second.excerpt(2.0, 8.0), other.excerpt(6.0, 3.0)];
    Clip::concat(SIZE, parts).encode(MPEG1).write(path("ST2/ST2Query1.mpg"));
    sandbox.write("muscle/ST1GroundTruth.txt", "ST1Query1 movie1\r\nST1Query2 not_in_db\r\n");
    sandbox.write("muscle/ST2/ST2QueriesGrt.txt", "ST2Query1 0:00:03 0:00:11 movie2 00:00:02\n");
    sandbox
}

fn st1_results(scores: &Value) -> Vec<&Value> {
    scores["st1"].as_array().unwrap().iter().map(|row| &row["result"]).collect()
}

#[test]
fn the_whole_benchmark_runs_in_an_index_of_its_own() {
    let sandbox = make_benchmark();
    let mut command = sandbox.command();
    command.args(["eval", "--muscle", "muscle", "--format", "json"]).env("VCD_DB", "mine");
    let scores = Outcome::from(command.output().unwrap()).succeeds().json();
    assert_eq!(st1_results(&scores), ["right", "right"]);
    assert_close(&scores["quality"], 1.0);
    assert_close(&scores["quality_segment"], 1.0);
    assert!(scores["quality_frame"].as_f64().unwrap() > 0.85, "{scores}");
    assert_eq!(fs::read_dir(sandbox.root()).unwrap().count(), 1);
}

#[test]
fn a_named_index_is_kept_and_a_query_that_cannot_be_read_is_answered_wrongly() {
    let sandbox = make_benchmark();
    fs::remove_file(sandbox.path("muscle/ST1/ST1Query1.mpg")).unwrap();
    sandbox.write("muscle/ST1/ST1Query2.mpeg", "");
    let run = || sandbox.run("eval --muscle muscle --db kept --format json").exits_with(1);
    let scores = run().says("ST1Query1, which is missing").says("ST1Query2.mpeg: ").json();
    assert_eq!(st1_results(&scores), ["wrong", "wrong"]);
    assert_close(&scores["quality_segment"], 1.0);
    assert_eq!(run().says("2 unchanged").json(), scores);
}

#[test]
fn a_folder_that_is_not_the_benchmark_is_named_with_what_it_lacks() {
    let sandbox = Sandbox::new();
    sandbox.run("eval --muscle none").exits_with(2).says("none: ");
    for (lacking, file) in [("reference", "movie1.mpg"), ("query", "ST1Query1.mpg"), ("truth", "a")]
    {
        sandbox.run("eval --muscle .").exits_with(2).says(&format!("no {lacking} "));
        sandbox.write(file, "");
    }
}
