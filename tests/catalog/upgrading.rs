//! Indexes that lack a track are searched by what they have, and `vcd upgrade` completes them.

use std::fs;

use serde_json::Value;

use crate::support::{Sandbox, clip};

const TRACKS: [&str; 6] = ["eh", "om", "kf", "cues", "parts", "miniatures"];

/// An index of two videos.
fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("refs/a.mp4", clip(7));
    sandbox.write("refs/b.mp4", clip(8));
    sandbox.index("refs");
    sandbox
}

/// The references in which copies of the two videos are found.
fn found(sandbox: &Sandbox) -> Vec<String> {
    sandbox.write("queries/a.mp4", clip(7));
    sandbox.write("queries/b.mp4", clip(8));
    sandbox.detect("queries").iter().map(|copy| copy.reference().to_owned()).collect()
}

/// The tracks in the index as `name version`, sorted.
fn tracks(sandbox: &Sandbox) -> Vec<String> {
    let manifest = sandbox.manifest();
    let shards = manifest["shards"].as_array().unwrap().iter();
    let tracks = shards.flat_map(|shard| shard["tracks"].as_array().unwrap());
    let name = |track: &Value| format!("{} {}", track["name"].as_str().unwrap(), track["version"]);
    tracks.map(name).collect::<std::collections::BTreeSet<_>>().into_iter().collect()
}

#[test]
fn every_command_uses_what_a_reference_has_and_only_miniatures_are_essential() {
    for missing in [&["eh"][..], &["cues"], &["eh", "om", "kf"], &["miniatures"]] {
        let sandbox = Sandbox::new();
        sandbox.write("refs/a.mp4", clip(7));
        sandbox.index("refs");
        missing.iter().for_each(|track| sandbox.hide_track(track));
        sandbox.write("refs/b.mp4", clip(8));
        sandbox.write("refs/c.mp4", [clip(7), b"\0\0\0\x08free"].concat());
        sandbox.index("refs");
        let is_verifiable = missing != ["miniatures"];
        let expected: &[&str] = if is_verifiable { &["a", "c", "b"] } else { &["c", "b"] };
        assert_eq!(found(&sandbox), expected, "without {missing:?}");
        let pairs = sandbox.run("dupes --format json").succeeds().json();
        assert_eq!(pairs.as_array().unwrap().len(), usize::from(is_verifiable), "{missing:?}");

        sandbox.run("export --descriptor eh --queries refs/b.mp4 --out data.h5").succeeds();
        let train = hdf5::File::open(sandbox.path("data.h5")).unwrap().dataset("train").unwrap();
        assert_eq!(train.shape()[0], if missing[0] == "eh" { 9 + 8 } else { 8 + 9 + 8 });
        fs::remove_file(sandbox.path("refs/a.mp4")).unwrap();
        sandbox.run("detect refs/c.mp4 --report page.html").succeeds();
    }
}

#[test]
fn an_index_in_which_nothing_can_be_searched_finds_nothing() {
    let sandbox = library();
    TRACKS.iter().for_each(|track| sandbox.hide_track(track));
    assert!(found(&sandbox).is_empty());
    assert_eq!(sandbox.run("dupes --format json").succeeds().stdout, "[]\n");
}

#[test]
fn tracks_from_the_videos_give_the_answers_of_a_new_index_and_keep_ids_and_unknown_tracks() {
    let sandbox = library();
    let answers =
        || ["detect refs", "list"].map(|job| sandbox.run(&format!("{job} --format json")).json());
    let expected = answers();
    sandbox.hide_track("miniatures");
    sandbox.relabel_track("eh", "eh", 0);
    sandbox.relabel_track("kf", "kf", 2);
    sandbox.run("upgrade").succeeds().says("Upgraded 2 references\n");
    assert_eq!(answers(), expected);
    let held = ["cues 1", "eh 1", "kf 1", "kf 2", "later_miniatures 1", "miniatures 1", "om 1"];
    assert_eq!(
        tracks(&sandbox),
        [&held[..], &["parts 1", "peaks 1", "sound 1", "streams 1"]].concat()
    );
    sandbox.assert_tidy();

    let before = sandbox.files_in(".vcd");
    sandbox.run("upgrade").succeeds().says("Upgraded 0 references, 2 already up to date");
    assert!(sandbox.files_in(".vcd") == before);
}

#[test]
fn tracks_that_are_derived_need_no_video_and_find_copies() {
    let sandbox = library();
    fs::remove_dir_all(sandbox.path("refs")).unwrap();
    ["kf", "cues", "parts"].iter().for_each(|track| sandbox.hide_track(track));
    assert!(found(&sandbox).is_empty());
    sandbox.run("upgrade").succeeds().says("Upgraded 2 references, 2 of them from the index alone");
    assert_eq!(found(&sandbox), ["a", "b"]);
    sandbox.hide_track("eh");
    for without in ["parts", "activity,gist"] {
        assert_eq!(sandbox.detect(&format!("queries --without {without}")).len(), 2, "{without}");
    }
}

#[test]
fn videos_that_are_gone_or_changed_are_named_and_get_what_can_be_derived() {
    let sandbox = Sandbox::indexed(&["changed.mp4", "gone.mp4", "touched.mp4"]);
    ["eh", "cues"].iter().for_each(|track| sandbox.hide_track(track));
    let mut changed = clip(0).to_vec();
    *changed.last_mut().unwrap() ^= 1;
    sandbox.write("changed.mp4", changed);
    sandbox.rename("gone.mp4", "offline/gone.mp4");
    sandbox.write("touched.mp4", clip(2));
    let outcome = sandbox.run("upgrade --format json").exits_with(1);
    let outcome = outcome.says("changed.mp4: cannot add eh: it has changed");
    let outcome = outcome.says("gone.mp4: cannot add eh: no such file");
    let rows = outcome.says("Upgraded 1 reference, 2 still incomplete").json();
    assert_eq!(rows[1]["path"], sandbox.path("gone.mp4").to_str().unwrap());

    let before = sandbox.files_in(".vcd");
    sandbox.run("upgrade").exits_with(1).says("1 already up to date, 2 still incomplete");
    assert!(sandbox.files_in(".vcd") == before, "the cues were added the first time");
    sandbox.rename("offline/gone.mp4", "gone.mp4");
    sandbox.index("changed.mp4");
    sandbox.run("upgrade").succeeds().says("Upgraded 1 reference, 2 already up to date");
}

#[test]
fn a_damaged_reference_does_not_hold_up_the_others() {
    let sandbox = library();
    sandbox.rename(".vcd", "first");
    sandbox.run("merge first").succeeds();
    crate::damage::damage_last_reference(&sandbox);
    sandbox.hide_track("cues");
    let outcome = sandbox.run("upgrade").exits_with(1).says("b.mp4: cannot add cues");
    outcome.says("vcd check --repair").says("Upgraded 1 reference");
}

#[test]
fn a_merge_brings_in_the_tracks_that_another_reading_has() {
    let sandbox = library();
    sandbox.index("refs --db whole");
    sandbox.hide_track("miniatures");
    sandbox.run("merge whole").succeeds().says("0 added, 2 updated");
    assert_eq!(found(&sandbox), ["a", "b"]);
    assert!(tracks(&sandbox).contains(&"later_miniatures 1".to_owned()));
}
