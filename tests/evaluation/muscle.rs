//! The measures of MUSCLE-VCD-2007, on truth files in its format.

use serde_json::json;

use crate::{assert_close, results, scores};

const ST1: &str =
    "ST1Query1 movie3\r\nST1Query2 not_in_db\r\nST1Query3 movie5\r\nST1Query4 not_in_db\r\n";
const ST2: &str = "ST2Query1 0:01:00 0:01:40 Movie3 00:05:00\n\
                   ST2Query1 0:03:00 0:03:20 Movie4 00:00:10\n\
                   ST2Query2 1:00:00 1:00:40 movie3 00:00:00\n";

#[test]
fn st1_takes_the_best_scoring_row_as_the_answer() {
    let found = results(
        "q/ST1Query1.mpeg,/db/movie9.mpg,0,9,0,9,0.4\n\
         q/ST1Query1.mpeg,/db/Movie3.mpg,0,9,0,9,0.8\n\
         q/ST1Query3.mpeg,/db/movie5.mpg,0,9,0,9,0.4\n\
         q/ST1Query3.mpeg,/db/movie9.mpg,0,9,0,9,0.8\n\
         q/ST1Query4.mpeg,/db/movie9.mpg,0,9,0,9,0.1\n\
         q/ST2Query1.mpg,/db/movie9.mpg,0,9,0,9,0.9",
    );
    let scores = scores(found, ST1);
    assert_close(&scores["quality"], 0.5);
    let verdicts: Vec<_> =
        scores["st1"].as_array().unwrap().iter().map(|row| &row["result"]).collect();
    assert_eq!(verdicts, ["right", "right", "wrong", "wrong"]);
}

#[test]
fn st2_takes_false_alarms_and_wrong_frames_off_the_score() {
    let found = results(
        "ST2Query1.mpg,movie3.mpg,65,102,305,342,0.9\n\
         ST2Query1.mpg,movie7.mpg,180,183,0,3,0.9\n\
         ST2Query2.mpg,movie3.mpg,3600,3640,0,40,0.9\n\
         ST1Query1.mpg,movie3.mpg,0,50,0,50,0.9",
    );
    let scores = scores(found, ST2);
    assert_close(&scores["quality_segment"], (2.0 - 1.0) / 3.0);
    assert_close(&scores["quality_frame"], 1.0 - (25.0 + 5.0) / 100.0);
    let first = json!({
        "query": "ST2Query1", "excerpts": 2, "found": 1, "false_alarms": 1,
        "missed_seconds": 25.0, "false_seconds": 5.0,
    });
    assert_eq!(scores["st2"][0], first);
}

#[test]
fn st2_counts_an_excerpt_once_however_often_it_is_reported() {
    let halves = results("ST2Query1,movie3,60,85,300,325,0.9\nST2Query1,movie3,80,100,320,340,0.8");
    let scores = scores(halves, ST2);
    assert_close(&scores["quality_segment"], 0.0);
    assert_close(&scores["quality_frame"], 0.4);
}

#[test]
fn st2_counts_a_report_on_a_query_without_excerpts_as_false() {
    let scores = scores(results("ST2Query3,movie3,0,10,0,10,0.9"), ST2);
    assert_close(&scores["quality_segment"], -1.0 / 3.0);
    assert_close(&scores["quality_frame"], -0.1);
}
