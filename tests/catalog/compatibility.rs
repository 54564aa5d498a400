//! Indexes that earlier releases wrote still work. `testdata/fixtures/make-index` wrote this one.

use std::fs;
use std::path::Path;

use vcd_testdata::{Clip, Scene};

use crate::support::{Sandbox, clip};

fn with_fixture(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata/fixtures").join(name);
    for entry in fs::read_dir(fixture).unwrap().map(Result::unwrap) {
        sandbox.write(Path::new(".vcd").join(entry.file_name()), fs::read(entry.path()).unwrap());
    }
    sandbox
}

#[test]
fn a_version_1_index_is_sound_and_lists_its_references() {
    let sandbox = with_fixture("index-v1");
    sandbox.run("check").succeeds();
    let listed: Vec<_> =
        sandbox.listed().into_iter().map(|row| (row.path, row.seconds, row.width)).collect();
    let row = |(seed, seconds)| (format!("/tmp/vcd-fixture/scene-{seed}.mp4"), seconds, 320);
    assert_eq!(listed, [(1, 12.0), (2, 1.0), (4, 1.0), (5, 8.0)].map(row));
}

#[test]
fn a_version_1_index_can_be_added_to_and_compacted() {
    let sandbox = with_fixture("index-v1");
    sandbox.write("new.mp4", clip(0));
    sandbox.index("new.mp4");
    sandbox.run("remove /tmp/vcd-fixture/scene-1.mp4").succeeds();
    assert_eq!(sandbox.listed().len(), 4);
    sandbox.assert_tidy();
}

#[test]
fn a_copy_is_found_in_a_version_1_index() {
    let sandbox = with_fixture("index-v1");
    let source = Scene::new(1).seconds(12.0).write(sandbox.path("source.mp4"));
    Clip::of(source).excerpt(3.0, 8.0).filter("hflip").write(sandbox.path("query.mp4"));
    let [copy] = &sandbox.detect("query.mp4")[..] else { panic!("expected one copy") };
    assert_eq!(copy.reference(), "scene-1");
    copy.assert_spans((0.0, 8.0), (3.0, 11.0), 0.5);
}
