//! A large index is searched through cells on disk, which are derived and can always be made again.

use std::fs;
use std::path::PathBuf;

use vcd_testdata::{Clip, Scene};

use crate::common::Sandbox;

/// An index of so many `hours`, in which `query.mp4` copies `refs/film.mp4`.
fn grown(hours: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let film = Scene::new(1).seconds(8.0).write(sandbox.path("refs/film.mp4"));
    Clip::of(film).excerpt(2.0, 5.0).filter("hflip").write(sandbox.path("query.mp4"));
    Scene::new(2).seconds(40.0).size(160, 90).write(sandbox.path("other.mp4"));
    sandbox.run("index refs").succeeds();
    sandbox.run("grow other.mp4 --hours 0.1").succeeds();
    sandbox.run(&format!("grow --hours {hours}")).succeeds();
    sandbox
}

fn runs(sandbox: &Sandbox) -> Vec<PathBuf> {
    let entries = fs::read_dir(sandbox.path(".vcd/search")).into_iter().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

#[track_caller]
fn assert_finds_the_film(sandbox: &Sandbox, options: &str) {
    let [copy] = &sandbox.detect(&format!("query.mp4 {options}"))[..] else { panic!("one copy") };
    assert_eq!(copy.reference(), "film");
    copy.assert_spans((0.0, 5.0), (2.0, 7.0), 0.3);
}

#[test]
fn cells_that_are_lost_or_damaged_lose_nothing_and_are_made_again() {
    let sandbox = grown(3);
    let with_cells = sandbox.detect("query.mp4");
    assert_eq!(with_cells.len(), 1);
    let count = runs(&sandbox).len();
    assert!(count > 0);

    fs::remove_dir_all(sandbox.path(".vcd/search")).unwrap();
    assert_eq!(sandbox.detect("query.mp4"), with_cells);
    sandbox.run("upgrade");
    assert_eq!(runs(&sandbox).len(), count);

    for run in runs(&sandbox) {
        let mut bytes = fs::read(&run).unwrap();
        let half = bytes.len() / 2;
        bytes[..half].iter_mut().step_by(500).for_each(|byte| *byte ^= 1);
        fs::write(run, bytes).unwrap();
    }
    sandbox.run("detect query.mp4").says("vcd check --repair");
    sandbox.run("check").exits_with(1);
    sandbox.run("check --repair");
    sandbox.run("check").succeeds();
    assert_eq!(sandbox.detect("query.mp4"), with_cells);
}

#[test]
#[ignore = "slow: grows hours of references"]
fn an_index_too_large_to_scan_follows_additions_removals_and_merges() {
    let sandbox = grown(13);
    for options in ["", "--without parts,activity", "--without parts,descriptors", "--method scan"]
    {
        assert_finds_the_film(&sandbox, options);
    }
    sandbox.run("merge .vcd --db merged").succeeds();
    assert_finds_the_film(&sandbox, "--db merged");

    let before = runs(&sandbox);
    sandbox.run("remove refs/film.mp4").succeeds();
    assert_eq!(sandbox.detect("query.mp4"), []);
    sandbox.run("index refs").succeeds();
    assert_finds_the_film(&sandbox, "");
    assert_eq!(runs(&sandbox), before, "a small change rewrites no run");

    sandbox.run("remove /grown").succeeds();
    let bytes: u64 = runs(&sandbox).iter().map(|run| run.metadata().unwrap().len()).sum();
    assert!(bytes < 100_000, "{bytes}");
    assert_finds_the_film(&sandbox, "--exact");
}

#[test]
#[ignore = "slow: grows hours of references"]
fn a_writer_that_dies_at_any_step_of_filing_leaves_an_index_that_is_searched_right() {
    let sandbox = grown(3);
    for step in 0.. {
        fs::remove_dir_all(sandbox.path(".vcd/search")).ok();
        let mut repair = sandbox.command();
        repair
            .args(["check", "--repair"])
            .env("VCD_FAIL_WRITE", format!("{step}*off->return(die)"));
        let has_ended = repair.output().unwrap().status.success();
        assert_finds_the_film(&sandbox, "");
        sandbox.run("check").succeeds();
        if has_ended {
            return assert!(step > 10 && !runs(&sandbox).is_empty());
        }
    }
}
