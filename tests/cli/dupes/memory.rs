//! What `vcd dupes` remembers: a later run does only what is new, and says what a fresh one says.

use std::fs::{self, File};
use std::path::PathBuf;

use vcd_testdata::{Clip, Scene};

use super::relations;
use crate::common::{Outcome, Sandbox};

const DUPES: &str = "dupes --format json --ids stem";

/// A film with a recode and a clip, and another film.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    let film = Scene::new(1).seconds(8.0).write(sandbox.path("refs/film.mp4"));
    Clip::of(&film).resize(192, 108).write(sandbox.path("refs/small.mp4"));
    Clip::of(&film).excerpt(2.0, 4.0).write(sandbox.path("refs/clip.mp4"));
    Scene::new(2).seconds(5.0).write(sandbox.path("refs/other.mp4"));
    sandbox.run("index refs").succeeds();
    sandbox
}

/// Runs with the memory, and asserts that a run without it prints the same.
#[track_caller]
fn as_if_fresh(sandbox: &Sandbox, options: &str) -> Outcome {
    let remembered = sandbox.run(&format!("{DUPES} {options}")).succeeds();
    let fresh = sandbox.run(&format!("{DUPES} {options} --fresh")).succeeds();
    assert!(!fresh.stderr.contains("remembered"), "{}", fresh.stderr);
    assert_eq!(remembered.stdout, fresh.stdout);
    remembered
}

fn memory_file(sandbox: &Sandbox) -> Option<PathBuf> {
    let entries = fs::read_dir(sandbox.path(".vcd/dupes")).ok()?;
    entries.map(|entry| entry.unwrap().path()).find(|path| !path.ends_with("lock"))
}

#[test]
fn only_what_is_new_is_searched_and_compared() {
    let sandbox = library();
    let first = sandbox.run(DUPES).succeeds();
    let second = sandbox.run(DUPES).succeeds().says("Searched 0 of 4 references and compared 0");
    assert_eq!(first.stdout, second.stdout);

    Clip::of(sandbox.path("refs/other.mp4")).resize(192, 108).write(sandbox.path("refs/new.mp4"));
    sandbox.run("index refs").succeeds();
    let third = as_if_fresh(&sandbox, "").says("Searched 1 of 5 references and compared 1 pair;");
    assert!(relations(&third.json()).contains(&"new duplicate other".into()));
}

#[test]
fn answers_stay_right_through_moves_labels_removal_compaction_and_merges() {
    let sandbox = library();
    sandbox.run(DUPES).succeeds();
    fs::rename(sandbox.path("refs"), sandbox.path("moved")).unwrap();
    sandbox.run("index moved").succeeds();
    sandbox.run("label moved/film.mp4 owner=Ada").succeeds();
    let moved = as_if_fresh(&sandbox, "").says("Searched 0 of 4 references and compared 0");
    assert!(moved.stdout.contains("moved/film.mp4") && moved.stdout.contains("Ada"));

    // More than a fifth of the shard goes, so it is compacted.
    sandbox.run("remove moved/film.mp4").succeeds();
    assert_eq!(relations(&as_if_fresh(&sandbox, "").says("Searched 0 of 3").json()).len(), 1);

    sandbox.run("index moved/film.mp4 --db part").succeeds();
    sandbox.run("label moved/film.mp4 owner=Ada --db part").succeeds();
    sandbox.run("merge part").succeeds();
    assert_eq!(as_if_fresh(&sandbox, "").says("Searched 1 of 4").stdout, moved.stdout);
}

#[test]
fn a_reference_that_was_away_meets_those_that_came_meanwhile() {
    let sandbox = library();
    sandbox.run(DUPES).succeeds();
    sandbox.run("remove refs/other.mp4").succeeds();
    Clip::of(sandbox.path("refs/other.mp4")).resize(192, 108).write(sandbox.path("new.mp4"));
    sandbox.run("index new.mp4").succeeds();
    sandbox.run(DUPES).succeeds();
    sandbox.run("index refs").succeeds();
    let found = relations(&sandbox.run(DUPES).succeeds().json());
    assert!(found.contains(&"new duplicate other".into()), "{found:?}");
}

#[test]
fn options_and_notes_that_change_the_answer_are_heeded() {
    let sandbox = library();
    fs::copy(sandbox.path("refs/other.mp4"), sandbox.write("best/a-long-name.mp4", "")).unwrap();
    sandbox.run("index best").succeeds();
    let plain = sandbox.run(DUPES).succeeds().stdout;
    for options in ["--index-only", "--prefer best", "--min-score 1"] {
        assert_ne!(as_if_fresh(&sandbox, options).stdout, plain, "{options}");
    }
    assert_eq!(sandbox.run(DUPES).succeeds().stdout, plain);
    for note in ["dismiss refs/film.mp4 refs/small.mp4", "ignore refs/clip.mp4 0 4"] {
        sandbox.run(note).succeeds();
        assert_ne!(as_if_fresh(&sandbox, "").stdout, plain, "{note}");
        sandbox.run(&format!("{note} --clear")).succeeds();
        assert_eq!(sandbox.run(DUPES).succeeds().stdout, plain, "{note}");
    }
}

#[test]
fn a_file_that_was_changed_behind_its_old_size_and_date_is_read_again() {
    let sandbox = library();
    let is_checked = |outcome: Outcome| {
        let json = outcome.json();
        json.as_array()
            .unwrap()
            .iter()
            .any(|it| it["relation"] == "duplicate" && it["checked"] == true)
    };
    assert!(is_checked(sandbox.run(DUPES).succeeds()));
    let film = sandbox.path("refs/film.mp4");
    let before = film.metadata().unwrap();
    fs::write(&film, vec![0; before.len() as usize]).unwrap();
    File::options()
        .write(true)
        .open(&film)
        .unwrap()
        .set_modified(before.modified().unwrap())
        .unwrap();
    for _ in 0..2 {
        assert!(!is_checked(sandbox.run(DUPES).exits_with(1).says("film.mp4: not checked")));
    }
}

#[test]
fn a_memory_that_is_cut_off_spoilt_or_unwritable_loses_nothing() {
    let sandbox = library();
    let line = format!("{DUPES} --index-only");
    let expected = sandbox.run(&line).succeeds().stdout;
    let file = memory_file(&sandbox).unwrap();
    let whole = fs::read(&file).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 1;
    for spoilt in [&whole[..100], &whole[..whole.len() - 1], &flipped, b"nonsense"] {
        fs::write(&file, spoilt).unwrap();
        assert_eq!(sandbox.run(&line).succeeds().stdout, expected);
        sandbox.run(&line).succeeds().says("Searched 0 of 4 references and compared 0");
    }

    // Another run holds it: it is read, and left as it is.
    let lock = File::open(sandbox.path(".vcd/dupes/lock")).unwrap();
    lock.lock().unwrap();
    fs::write(&file, &flipped).unwrap();
    assert_eq!(sandbox.run(&line).succeeds().says("Searched 0 of 4").stdout, expected);
    assert_eq!(fs::read(&file).unwrap(), flipped);

    // Permissions do not stop root, but a file in the folder's place does.
    fs::remove_dir_all(sandbox.path(".vcd/dupes")).unwrap();
    sandbox.write(".vcd/dupes", "");
    assert_eq!(sandbox.run(&line).succeeds().stdout, expected);
}

#[test]
fn a_killed_run_goes_on_where_it_stopped() {
    let sandbox = library();
    let mut run = sandbox.command().args(["dupes", "--threads", "1"]).spawn().unwrap();
    let has_begun = || memory_file(&sandbox).is_some_and(|it| it.metadata().unwrap().len() > 0);
    while !has_begun() && run.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    run.kill().unwrap();
    assert!(!run.wait().unwrap().success());
    assert_eq!(relations(&as_if_fresh(&sandbox, "").says("was remembered").json()).len(), 3);
}
