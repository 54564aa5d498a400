//! Indexes that earlier releases wrote still work. `testdata/fixtures/make-index` wrote these.

use vcd_testdata::{Clip, Scene, Sound};

use crate::support::{Sandbox, clip};

/// An index of each format, with the same references.
fn fixtures() -> [Sandbox; 2] {
    ["index-v1", "index-v2"].map(|name| {
        let sandbox = Sandbox::new();
        sandbox.copy_fixture(name, ".vcd");
        sandbox
    })
}

#[test]
fn an_index_of_each_format_is_sound_and_lists_its_references() {
    for sandbox in fixtures() {
        sandbox.run("check").succeeds();
        let listed: Vec<_> =
            sandbox.listed().into_iter().map(|row| (row.path, row.seconds, row.width)).collect();
        let row = |(seed, seconds)| (format!("/tmp/vcd-fixture/scene-{seed}.mp4"), seconds, 320);
        assert_eq!(listed, [(1, 12.0), (2, 1.0), (4, 1.0), (5, 8.0)].map(row));
    }
}

#[test]
fn an_index_of_each_format_can_be_added_to_and_compacted_and_keeps_its_ids() {
    for sandbox in fixtures() {
        let (mut ids, old_shard) = (sandbox.ids(), &sandbox.shards()[0]);
        sandbox.write("new.mp4", clip(0));
        sandbox.index("new.mp4");
        assert!(old_shard.exists() && sandbox.manifest()["version"] == 2);
        ids.insert("new.mp4".into(), sandbox.ids()["new.mp4"].clone());
        assert_eq!(sandbox.ids(), ids);

        sandbox.run("remove /tmp/vcd-fixture/scene-1.mp4").succeeds();
        assert!(!old_shard.exists());
        ids.remove("scene-1.mp4");
        assert_eq!(sandbox.ids(), ids);
        sandbox.assert_tidy();
    }
}

#[test]
fn the_ids_that_are_derived_for_format_1_never_change() {
    assert_eq!(fixtures()[0].ids()["scene-1.mp4"], "c140050c9307888d");
}

#[test]
fn a_copy_is_found_in_each_format_and_after_a_merge_and_reading_changes_nothing() {
    let videos = Sandbox::new();
    let source = Scene::new(1).seconds(12.0).write(videos.path("source.mp4"));
    let query = Clip::of(source).excerpt(3.0, 8.0).filter("hflip").write(videos.path("query.mp4"));
    let query = query.display();
    for sandbox in fixtures() {
        let before = sandbox.files_in(".vcd");
        let copies = sandbox.detect(&query.to_string());
        let [copy] = &copies[..] else { panic!("expected one copy") };
        assert_eq!(copy.reference(), "scene-1");
        copy.assert_spans((0.0, 8.0), (3.0, 11.0), 0.5);
        sandbox.run("merge .vcd --db merged").succeeds();
        assert_eq!(sandbox.detect(&format!("{query} --db merged")), copies);
        for command in ["list", "check", "dupes"] {
            sandbox.run(command).succeeds();
        }
        assert!(sandbox.files_in(".vcd") == before);
        assert_eq!(sandbox.path(".vcd/dupes").exists(), sandbox.manifest()["version"] != 1);
    }
}

#[test]
fn an_index_of_each_format_finds_a_moving_crop_once_it_is_upgraded_without_its_videos() {
    let videos = Sandbox::new();
    let source = Scene::new(1).seconds(12.0).write(videos.path("source.mp4"));
    let copy = Clip::of(source).excerpt(3.0, 8.0).filter("crop=102:180:'109+80*sin(t)':0,negate");
    let query = copy.write(videos.path("query.mp4"));
    for sandbox in fixtures() {
        sandbox.run("upgrade").exits_with(1).says("scene-1.mp4: cannot add sound");
        let [copy] = &sandbox.detect(&query.display().to_string())[..] else { panic!("one copy") };
        copy.assert_spans((0.0, 8.0), (3.0, 11.0), 0.5);
    }
}

#[test]
fn sound_that_an_earlier_release_indexed_is_found() {
    let sandbox = Sandbox::new();
    sandbox.copy_fixture("index-v2-sound", ".vcd");
    Sound::music(1, 6.0).excerpt(1.0, 5.0).write(sandbox.path("query.m4a"));
    let copies = sandbox.detect("query.m4a --sound");
    let [copy] = &copies[..] else { panic!("expected one copy") };
    copy.assert_spans((0.0, 5.0), (1.0, 6.0), 0.5);
    sandbox.run("upgrade").succeeds();
}
