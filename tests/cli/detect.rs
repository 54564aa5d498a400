//! The inputs, formats and exit statuses of `vcd detect`.

use std::fs::{self, File};

use vcd_testdata::Clip;

use crate::common::{CopyRow, Outcome};
use crate::{copy_file, small_library};

fn query_ids(rows: &[CopyRow]) -> Vec<&str> {
    rows.iter().map(|row| row.query_id.as_str()).collect()
}

#[test]
fn csv_json_and_the_table_tell_of_the_same_copy() {
    let sandbox = small_library();
    let [row] = &sandbox.detect("./query.mp4")[..] else { panic!("one copy expected") };
    row.assert_spans((0.0, 6.0), (3.0, 9.0), 0.5);
    assert_eq!(row.query_id, "./query.mp4");
    assert_eq!(row.ref_id, sandbox.path("refs/harbour.mp4").to_str().unwrap());

    let json = sandbox.run("detect ./query.mp4 --format json").succeeds().json();
    assert_eq!(
        serde_json::from_value::<Vec<CopyRow>>(json.clone()).unwrap(),
        std::slice::from_ref(row)
    );
    assert_eq!(json[0]["edits"]["mirrored"], true);
    assert_eq!(json[0]["still"], false);
    assert!(json[0]["query_share"].as_f64().unwrap() > 0.85);
    assert!((json[0]["ref_share"].as_f64().unwrap() - 0.5).abs() < 0.1);

    let table = sandbox.run("detect query.mp4").succeeds();
    let start = format!("0:00:0{:.1}", row.ref_start);
    for expected in
        ["  refs/harbour.mp4", &start, "mirrored", "% of the reference", "1 copy found."]
    {
        assert!(table.stdout.contains(expected), "no {expected:?} in:\n{}", table.stdout);
    }
    assert!(table.stdout.lines().all(|line| line.chars().count() <= 80), "{}", table.stdout);
    assert_eq!(table.stderr, "");
}

#[test]
fn finding_nothing_is_success_in_every_format() {
    let sandbox = small_library();
    assert_eq!(sandbox.detect("unrelated.mp4"), []);
    assert_eq!(sandbox.run("detect unrelated.mp4 --format json").succeeds().stdout, "[]\n");
    assert_eq!(sandbox.run("detect unrelated.mp4").succeeds().stdout, "No copies found.\n");
}

#[test]
fn a_bad_query_is_named_and_never_stops_the_others() {
    let sandbox = small_library();
    sandbox.write("notes.txt", "not a video");
    let some = sandbox.run("detect missing.mp4 notes.txt query.mp4 --format csv").exits_with(1);
    assert_eq!(query_ids(&some.says("missing.mp4").says("notes.txt").copies()), ["query.mp4"]);
    let none = sandbox.run("detect missing.mp4").exits_with(2).says("missing.mp4");
    assert_eq!(none.stderr.lines().count(), 1);
}

#[test]
fn a_cut_off_query_is_searched_with_a_warning() {
    let sandbox = small_library();
    let whole = Clip::of(sandbox.path("refs/harbour.mp4")).write(sandbox.path("whole.mkv"));
    let bytes = fs::read(whole).unwrap();
    sandbox.write("cut.mkv", &bytes[..bytes.len() * 2 / 3]);
    let outcome = sandbox.run("detect cut.mkv --format csv").succeeds().says("warning: cut.mkv");
    assert_eq!(query_ids(&outcome.copies()), ["cut.mkv"]);
}

#[test]
fn a_still_image_is_a_query_only_when_it_is_named() {
    let sandbox = small_library();
    Clip::of(sandbox.path("refs/harbour.mp4")).excerpt(7.0, 1.0).write(sandbox.path("in/shot.png"));
    copy_file(&sandbox, "query.mp4", "in/deep/query.mp4");
    sandbox.write("in/notes.txt", "not a video");

    let folder = sandbox.run("detect in --format csv").succeeds().says("Passed over 2 files");
    assert_eq!(query_ids(&folder.copies()), ["in/deep/query.mp4"]);
    let [row] = &sandbox.detect("in/shot.png")[..] else { panic!("one copy expected") };
    row.assert_spans((0.0, 0.0), (7.0, 7.0), 1.0);
}

#[test]
fn rows_follow_the_order_of_the_queries_whatever_the_threads() {
    let sandbox = small_library();
    copy_file(&sandbox, "query.mp4", "again.mp4");
    let queries = "refs/harbour.mp4 unrelated.mp4 query.mp4 again.mp4";
    let alone = sandbox.detect(&format!("{queries} --threads 1"));
    assert_eq!(query_ids(&alone), ["refs/harbour.mp4", "query.mp4", "again.mp4"]);
    assert_eq!(sandbox.detect(&format!("{queries} --threads 4")), alone);
}

#[test]
fn queries_can_be_listed_on_standard_input() {
    let sandbox = small_library();
    copy_file(&sandbox, "query.mp4", "with space.mp4");
    for (list, arguments) in [
        ("with space.mp4\r\n\nquery.mp4\n", &["-"][..]),
        ("with space.mp4\0query.mp4\0", &["--files-from", "-"]),
    ] {
        let list = File::open(sandbox.write("list", list)).unwrap();
        let mut command = sandbox.command();
        command.args(["detect", "--format", "csv"]).args(arguments).stdin(list);
        let rows = Outcome::from(command.output().unwrap()).succeeds().copies();
        assert_eq!(query_ids(&rows), ["with space.mp4", "query.mp4"]);
    }
}

#[test]
fn a_copy_below_the_least_score_is_left_out() {
    let sandbox = small_library();
    let score = sandbox.detect("query.mp4")[0].score;
    assert_eq!(sandbox.detect(&format!("query.mp4 --min-score {}", score - 0.01)).len(), 1);
    assert_eq!(sandbox.detect(&format!("query.mp4 --min-score {}", (score + 0.01).min(1.0))), []);
}
