//! The file that `--report` writes. `tools/browser` tests the page itself.

use std::fs;

use crate::common::Outcome;
use crate::{copy_file, small_library};

#[test]
fn the_page_falls_back_on_the_index_when_the_reference_is_not_what_was_indexed() {
    let sandbox = small_library();
    let pictures = |query: &str| {
        sandbox.run(&format!("detect {query} --report new/page.html")).succeeds().says("page.html");
        let page = fs::read_to_string(sandbox.path("new/page.html")).unwrap();
        ["data:image/jpeg", "data:image/png"].map(|kind| page.matches(kind).count())
    };
    assert_eq!(pictures("query.mp4"), [18, 0]);
    copy_file(&sandbox, "query.mp4", "refs/harbour.mp4");
    assert_eq!(pictures("refs/harbour.mp4"), [9, 9]);
    fs::remove_dir_all(sandbox.path("refs")).unwrap();
    assert_eq!(pictures("query.mp4"), [9, 9]);
}

#[test]
fn a_page_never_overwrites_a_video_and_a_bad_place_is_refused_before_the_search() {
    let sandbox = small_library();
    let video = fs::read(sandbox.path("unrelated.mp4")).unwrap();
    for place in ["unrelated.mp4", "refs", "unrelated.mp4/page.html"] {
        let refused = sandbox.run(&format!("detect --report {place} query.mp4")).exits_with(2);
        assert_eq!(refused.says(place).says("--report").stdout, "");
    }
    assert_eq!(fs::read(sandbox.path("unrelated.mp4")).unwrap(), video);
}

#[test]
fn the_page_is_written_even_if_no_one_reads_the_rows() {
    let sandbox = small_library();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = sandbox.command();
    command
        .args(["detect", "query.mp4", "--format", "csv", "--report", "page.html"])
        .stdout(writer);
    Outcome::from(command.output().unwrap()).succeeds();
    assert!(fs::read_to_string(sandbox.path("page.html")).unwrap().contains("1 copy found"));
}
