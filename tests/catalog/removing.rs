//! `vcd remove`.

use std::fs;
use std::os::unix::fs::symlink;

use crate::support::Sandbox;

#[test]
fn files_and_folders_are_removed_from_the_index_and_stay_on_disk() {
    let sandbox = Sandbox::indexed(&["a.mp4", "old/b.mp4", "old/deep/c.mp4", "older/d.mp4"]);
    sandbox.run("remove a.mp4 old/ old/b.mp4").succeeds().says("Removed 3 references");
    assert_eq!(sandbox.references(), ["older/d.mp4 4"]);
    assert_eq!(sandbox.index(".").len(), 3);
}

#[test]
fn a_reference_whose_file_is_gone_is_removed_by_any_spelling() {
    let sandbox = Sandbox::indexed(&["refs/gone/a.mp4", "refs/b.mp4"]);
    fs::remove_dir_all(sandbox.path("refs/gone")).unwrap();
    symlink("refs", sandbox.path("link")).unwrap();
    sandbox.run("remove link/gone/../gone/a.mp4").succeeds();
    assert_eq!(sandbox.references(), ["refs/b.mp4 2"]);
}

#[test]
fn a_path_that_has_become_a_link_removes_its_own_reference() {
    let sandbox = Sandbox::indexed(&["a.mp4", "b.mp4"]);
    fs::remove_file(sandbox.path("a.mp4")).unwrap();
    symlink("b.mp4", sandbox.path("a.mp4")).unwrap();
    sandbox.run("remove a.mp4").succeeds();
    assert_eq!(sandbox.references(), ["b.mp4 2"]);
}

#[test]
fn a_path_that_is_not_in_the_index_is_named() {
    let sandbox = Sandbox::indexed(&["a.mp4", "b.mp4"]);
    sandbox.run("remove c.mp4").exits_with(2).says("c.mp4: not in the index");
    sandbox.run("remove c.mp4 a.mp4").exits_with(1).says("Removed 1 reference");
    // An unset shell variable must not stand for the working directory.
    sandbox.run_args(["remove", ""]).exits_with(2);
    assert_eq!(sandbox.references(), ["b.mp4 2"]);
}

#[test]
fn removing_gives_the_space_back() {
    let sandbox = Sandbox::indexed(&["a.mp4", "long/b.mp4", "long/c.mp4", "long/d.mp4"]);
    let bytes = || sandbox.files_in(".vcd").values().map(Vec::len).sum::<usize>();
    let before = bytes();
    sandbox.run("remove long").succeeds();
    assert!(bytes() < before - 9 * 340, "nine seconds of descriptors are still there");
    sandbox.run("remove .").succeeds();
    assert!(sandbox.shards().is_empty() && sandbox.listed().is_empty());
    sandbox.assert_tidy();
}
