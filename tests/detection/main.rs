//! What `vcd detect` finds and what it leaves alone, with default settings, on generated clips.

#[path = "../common/mod.rs"]
mod common;

mod bends;
mod counting;
mod edits;
mod images;
mod innocents;
mod quiet;
mod sameness;
mod takes;

use std::path::PathBuf;

use common::{CopyRow, Sandbox};
use serde_json::Value;
use vcd_testdata::{Clip, Scene};

const FRAME: (u32, u32) = (320, 180);
/// Seconds of unrelated footage on each side of a copy.
const FILLER: f64 = 2.0;
/// Seconds by which an end may be off.
const CLOSE: f64 = 0.35;

/// A sandbox whose `refs` folder is indexed before the first search.
struct Library {
    sandbox: Sandbox,
}

impl Library {
    fn new() -> Self {
        Self { sandbox: Sandbox::new() }
    }

    fn add(&self, name: &str, scene: Scene) -> PathBuf {
        scene.write(self.sandbox.path(format!("refs/{name}.mp4")))
    }

    /// Adds a reference, to be edited into a query.
    fn reference(&self, name: &str, scene: Scene) -> Clip {
        Clip::of(self.add(name, scene))
    }

    fn add_edited(&self, name: &str, clip: &Clip) {
        clip.write(self.sandbox.path(format!("refs/{name}.mp4")));
    }

    /// Footage that is not indexed.
    fn footage(&self, name: &str, scene: Scene) -> Clip {
        Clip::of(scene.write(self.sandbox.path(format!("{name}.mp4"))))
    }

    /// `clip` between two pieces of unrelated footage.
    fn amid_others(&self, clip: Clip) -> Clip {
        let filler = self.footage("filler", Scene::new(900).seconds(2.0 * FILLER));
        let [before, after] = [0.0, FILLER].map(|start| filler.clone().excerpt(start, FILLER));
        Clip::concat(FRAME, [before, clip, after])
    }

    fn search(&self, query: &Clip) -> Vec<Found> {
        query.write(self.sandbox.path("query.mp4"));
        self.search_file("query.mp4")
    }

    fn search_file(&self, name: &str) -> Vec<Found> {
        self.sandbox.run("index refs").succeeds();
        let json = self.sandbox.run(&format!("detect {name} --format json")).succeeds().json();
        let found = |json: &Value| Found {
            row: serde_json::from_value(json.clone()).unwrap(),
            json: json.clone(),
        };
        json.as_array().unwrap().iter().map(found).collect()
    }
}

#[derive(Debug)]
struct Found {
    row: CopyRow,
    json: Value,
}

impl Found {
    /// Asserts that the number at a JSON pointer is within `tolerance` of `expected`.
    #[track_caller]
    fn assert_near(&self, pointer: &str, expected: f64, tolerance: f64) {
        let value = self.json.pointer(pointer).and_then(Value::as_f64);
        let is_near = value.is_some_and(|value| (value - expected).abs() <= tolerance);
        assert!(is_near, "expected {expected} at {pointer}: {}", self.json);
    }
}

#[track_caller]
fn only(mut found: Vec<Found>) -> Found {
    assert_eq!(found.len(), 1, "{found:?}");
    found.remove(0)
}

#[track_caller]
fn assert_none(found: Vec<Found>) {
    assert!(found.is_empty(), "{found:?}");
}
