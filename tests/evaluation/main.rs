//! `vcd eval`: its measures, the files that it reads, and the MUSCLE benchmark from end to end.

#[path = "../common/mod.rs"]
mod common;

mod benchmark;
mod challenge;
mod muscle;
mod text_files;

use common::{Outcome, Sandbox};
use serde_json::Value;

const HEADER: &str = "query_id,ref_id,query_start,query_end,ref_start,ref_end";

/// A file of results with these rows.
fn results(rows: &str) -> String {
    format!("{HEADER},score\n{rows}\n")
}

/// A challenge truth file with these rows.
fn truth(rows: &str) -> String {
    format!("{HEADER}\n{rows}\n")
}

fn eval(found: impl AsRef<[u8]>, truth: impl AsRef<[u8]>, format: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox.write("found.csv", found);
    sandbox.write("truth.txt", truth);
    sandbox.run(&format!("eval found.csv --truth truth.txt --format {format}"))
}

#[track_caller]
fn scores(found: impl AsRef<[u8]>, truth: impl AsRef<[u8]>) -> Value {
    eval(found, truth, "json").succeeds().json()
}

#[track_caller]
fn assert_close(value: &Value, expected: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() < 1e-12, "{value} is not {expected}");
}
