//! `vcd merge`.

use std::fs;

use crate::support::{Sandbox, clip};

#[test]
fn a_merged_index_holds_each_reference_once_and_needs_no_videos() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/b.mp4", "refs/c.mp4"]);
    sandbox.index("refs --db whole");
    sandbox.index("refs/c.mp4 refs/b.mp4 --db one");
    sandbox.index("refs/a.mp4 refs/b.mp4 --db two");
    let one = sandbox.files_in("one");
    sandbox.rename("refs", "offline");
    sandbox.run("merge one two").succeeds().says("two: 1 added, 0 updated, 1 already here");
    assert_eq!(sandbox.listed(), sandbox.run("list --format csv --db whole").rows());
    assert!(sandbox.files_in("one") == one);
    sandbox.rename("offline", "refs");
    assert!(sandbox.index("refs").is_empty());
    sandbox.assert_tidy();
}

#[test]
fn merging_again_or_with_itself_changes_nothing() {
    let sandbox = Sandbox::with_clips(&["a.mp4"]);
    sandbox.index("a.mp4 --db other");
    sandbox.run("merge other").succeeds();
    let before = sandbox.files_in(".vcd");
    sandbox.run("merge other .vcd").succeeds();
    assert!(sandbox.files_in(".vcd") == before);
}

#[test]
fn the_later_reading_of_a_path_wins_in_either_order() {
    let sandbox = Sandbox::with_clips(&["a.mp4"]);
    sandbox.index("a.mp4 --db early");
    sandbox.write("a.mp4", clip(1));
    sandbox.index("a.mp4 --db late");
    fs::remove_file(sandbox.path("a.mp4")).unwrap();
    for order in ["early late", "late early"] {
        sandbox.run(&format!("merge {order}")).succeeds();
        assert_eq!(sandbox.references(), ["a.mp4 2"]);
        fs::remove_dir_all(sandbox.path(".vcd")).unwrap();
    }
}

#[test]
fn a_missing_or_damaged_index_is_named_and_the_others_are_merged() {
    let sandbox = Sandbox::with_clips(&["a.mp4", "b.mp4"]);
    sandbox.run("merge typo").exits_with(2).says("no index in typo");
    assert!(!sandbox.path(".vcd").exists());
    sandbox.index("a.mp4");
    crate::damage::damage_last_reference(&sandbox);
    sandbox.rename(".vcd", "damaged");
    sandbox.index("b.mp4 --db sound");
    sandbox.run("merge damaged sound").exits_with(1).says("damaged/shard-");
    assert_eq!(sandbox.references(), ["b.mp4 2"]);
    sandbox.assert_tidy();
}

#[test]
fn a_merged_index_answers_exactly_as_one_built_in_a_single_run() {
    let sandbox = Sandbox::new();
    for (name, number) in [("a", 7), ("b", 8), ("c", 7), ("d", 9)] {
        sandbox.write(format!("refs/{name}.mp4"), clip(number));
    }
    sandbox.index("refs --db whole");
    sandbox.index("refs/d.mp4 refs/a.mp4 --db one");
    sandbox.index("refs/c.mp4 refs/b.mp4 --db two");
    sandbox.run("merge two one").succeeds();
    let answer =
        |db| sandbox.run(&format!("detect refs --format json --db {db}")).succeeds().json();
    let merged = answer(".vcd");
    assert_eq!(merged.as_array().unwrap().len(), 6, "a and c match both, b and d themselves");
    assert_eq!(merged, answer("whole"));
}
