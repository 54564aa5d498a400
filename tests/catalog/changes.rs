//! A second run reads only what is new or changed, and recognises what has moved.

use std::fs::{self, File};
use std::os::unix::fs::symlink;

use crate::support::{Listed, Sandbox, clip};

#[test]
fn list_gives_canonical_paths_lengths_and_sizes() {
    let sandbox = Sandbox::with_clips(&["refs/b.mp4", "refs/deep/a.mp4"]);
    sandbox.run("index refs").succeeds().says("Indexed 2 videos (0:00:03.0)");
    let row = |name: &str, seconds| {
        let path = sandbox.path(name).to_str().unwrap().to_owned();
        Listed { path, seconds, width: 160, height: 90 }
    };
    assert_eq!(sandbox.listed(), [row("refs/b.mp4", 1.0), row("refs/deep/a.mp4", 2.0)]);
    assert_eq!(sandbox.run("list --format json").json()[1]["bytes"], clip(1).len());
}

#[test]
fn a_second_run_reads_nothing_and_writes_nothing() {
    let sandbox = Sandbox::indexed(&["refs/a.mp4", "refs/b.mp4"]);
    let before = sandbox.files_in(".vcd");
    assert!(sandbox.index("refs").is_empty());
    sandbox.run("index refs").succeeds().says("2 unchanged");
    assert!(sandbox.files_in(".vcd") == before);
}

#[test]
fn only_new_and_changed_files_are_read() {
    let sandbox = Sandbox::indexed(&["refs/a.mp4", "refs/b.mp4"]);
    sandbox.write("refs/b.mp4", clip(2));
    sandbox.write("refs/c.mp4", clip(3));
    assert_eq!(sandbox.index("refs"), ["refs/b.mp4 updated", "refs/c.mp4 added"]);
    assert_eq!(sandbox.references(), ["refs/a.mp4 1", "refs/b.mp4 3", "refs/c.mp4 4"]);
}

#[test]
fn a_change_that_keeps_size_and_modification_time_is_noticed() {
    let sandbox = Sandbox::new();
    let padded = |number| [clip(number), &vec![0; 200_000 - clip(number).len()]].concat();
    let path = sandbox.write("a.mp4", padded(0));
    let modified = path.metadata().unwrap().modified().unwrap();
    sandbox.index("a.mp4");
    sandbox.write("a.mp4", padded(1));
    File::open(&path).unwrap().set_modified(modified).unwrap();
    assert_eq!(sandbox.index("a.mp4"), ["a.mp4 updated"]);
    assert_eq!(sandbox.references(), ["a.mp4 2"]);
}

#[test]
fn a_touched_file_is_hashed_once_and_not_decoded() {
    let sandbox = Sandbox::indexed(&["a.mp4"]);
    sandbox.write("a.mp4", clip(0));
    assert_eq!(sandbox.index("a.mp4"), ["a.mp4 unchanged"]);
    assert!(sandbox.index("a.mp4").is_empty());
}

#[test]
fn a_file_that_has_become_unreadable_keeps_its_reference() {
    let sandbox = Sandbox::indexed(&["a.mp4", "b.mp4"]);
    sandbox.write("a.mp4", &clip(0)[..40]);
    sandbox.run("index .").exits_with(1).says("a.mp4");
    assert_eq!(sandbox.references(), ["a.mp4 1", "b.mp4 2"]);
}

#[test]
fn renamed_files_and_folders_are_recognised() {
    let sandbox = Sandbox::indexed(&["refs/a.mp4", "refs/old/b.mp4"]);
    sandbox.rename("refs/a.mp4", "refs/renamed.mp4");
    sandbox.rename("refs/old", "refs/new");
    assert_eq!(sandbox.index("refs"), ["refs/new/b.mp4 moved", "refs/renamed.mp4 moved"]);
    assert_eq!(sandbox.references(), ["refs/new/b.mp4 2", "refs/renamed.mp4 1"]);
    sandbox.assert_tidy();
}

#[test]
fn a_file_that_was_copied_and_then_deleted_has_moved() {
    let sandbox = Sandbox::indexed(&["refs/a.mp4"]);
    sandbox.write("other/a.mp4", clip(0));
    fs::remove_file(sandbox.path("refs/a.mp4")).unwrap();
    assert_eq!(sandbox.index("other"), ["other/a.mp4 moved"]);
    assert_eq!(sandbox.references(), ["other/a.mp4 1"]);
}

#[test]
fn a_moved_file_that_left_a_link_behind_is_one_reference() {
    let sandbox = Sandbox::indexed(&["refs/a.mp4"]);
    sandbox.rename("refs/a.mp4", "store/a.mp4");
    symlink("../store/a.mp4", sandbox.path("refs/a.mp4")).unwrap();
    assert_eq!(sandbox.index("refs"), ["refs/a.mp4 moved"]);
    assert_eq!(sandbox.references(), ["store/a.mp4 1"]);
}

#[test]
fn files_that_swap_names_swap_their_data() {
    let sandbox = Sandbox::indexed(&["a.mp4", "b.mp4"]);
    for (from, to) in [("a.mp4", "t"), ("b.mp4", "a.mp4"), ("t", "b.mp4")] {
        sandbox.rename(from, to);
    }
    sandbox.index(".");
    assert_eq!(sandbox.references(), ["a.mp4 2", "b.mp4 1"]);
}

#[test]
fn two_files_with_equal_content_are_both_listed() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4"]);
    sandbox.write("refs/b.mp4", clip(0));
    sandbox.index("refs");
    sandbox.write("refs/c.mp4", clip(0));
    assert_eq!(sandbox.index("refs"), ["refs/c.mp4 copied"]);
    assert_eq!(sandbox.references(), ["refs/a.mp4 1", "refs/b.mp4 1", "refs/c.mp4 1"]);
}

#[test]
fn an_offline_disk_removes_nothing_even_when_a_copy_turns_up() {
    let sandbox = Sandbox::indexed(&["disk/films/a.mp4", "disk/b.mp4"]);
    sandbox.rename("disk", "unplugged");
    sandbox.run("index disk").exits_with(2).says("mounted");
    fs::create_dir(sandbox.path("disk")).unwrap();
    sandbox.write("backup/a.mp4", clip(0));
    assert_eq!(sandbox.index("disk backup"), ["backup/a.mp4 copied"]);
    assert_eq!(sandbox.references(), ["backup/a.mp4 1", "disk/b.mp4 2", "disk/films/a.mp4 1"]);
}

#[test]
fn a_dry_run_names_what_would_be_read_and_writes_nothing() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/b.mp4", "refs/c.mp4"]);
    assert_eq!(sandbox.index("--dry-run refs").len(), 3);
    assert!(!sandbox.path(".vcd").exists());
    sandbox.index("refs");
    let before = sandbox.files_in(".vcd");
    sandbox.write("refs/b.mp4", clip(3));
    sandbox.rename("refs/c.mp4", "refs/d.mp4");
    sandbox.write("refs/e.mp4", clip(4));
    let expected = ["refs/b.mp4 changed", "refs/d.mp4 moved", "refs/e.mp4 new"];
    assert_eq!(sandbox.index("--dry-run refs"), expected);
    assert!(sandbox.files_in(".vcd") == before);
}

#[test]
fn the_library_indexes_and_names_what_failed() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/b.mp4"]);
    let (folder, missing) = (sandbox.path(".vcd"), sandbox.path("missing.mp4"));
    let summary = vcd::index(&folder, &[&sandbox.path("refs"), &missing]).unwrap();
    assert_eq!((summary.added, summary.seconds), (2, vcd::Seconds(3.0)));
    assert_eq!(
        summary.failures.iter().map(|failure| &failure.path).collect::<Vec<_>>(),
        [&missing]
    );
    let catalog = vcd::Catalog::open(&folder).unwrap();
    assert_eq!(catalog.references()[1].path, sandbox.path("refs/b.mp4"));
}
