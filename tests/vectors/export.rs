//! `vcd export`, on real encoded files.

use hdf5::types::VarLenUnicode;
use vcd_testdata::Scene;

use super::common::Sandbox;
use super::{Written, knn};

/// An index of `refs/a.mp4`, of 3 seconds, and `refs/b.mp4`, of 4.
fn indexed() -> Sandbox {
    let sandbox = Sandbox::new();
    Scene::new(1).seconds(3.0).write(sandbox.path("refs/a.mp4"));
    Scene::new(2).seconds(4.0).write(sandbox.path("refs/b.mp4"));
    sandbox.run("index refs").succeeds();
    sandbox
}

#[test]
fn a_reference_exported_as_a_query_finds_its_own_rows() {
    let sandbox = indexed();
    let mut trains = Vec::new();
    for (descriptor, width) in [("eh", 160), ("kf", 99), ("ek3", 259), ("om", 81)] {
        let export = format!("export --descriptor {descriptor} --queries refs/b.mp4 --out data.h5");
        sandbox.run(&export).succeeds();
        let data = Written::open(sandbox.path("data.h5"));
        assert_eq!([data.shape("train"), data.shape("test")], [[7, width], [4, width]]);
        assert_eq!(data.values::<i64>("train_offsets"), [0, 3, 7]);
        assert_eq!(data.values::<i64>("test_offsets"), [0, 4]);
        assert_eq!(data.values::<VarLenUnicode>("test_paths")[0].as_str(), "refs/b.mp4");
        assert_eq!(data.text("distance"), if descriptor == "ek3" { "ek3" } else { "l1" });
        assert_eq!(knn(&sandbox, "-k 1").answers(), (vec![3, 4, 5, 6], vec![0.0; 4]));
        trains.push(data.values::<u8>("train"));
    }
    let joined = trains[0].chunks(160).zip(trains[1].chunks(99)).flat_map(|(eh, kf)| [eh, kf]);
    assert_eq!(joined.collect::<Vec<_>>().concat(), trains[2], "EK3's rows are EH, then KF");
}

#[test]
fn a_bad_query_does_not_stop_the_others() {
    let sandbox = indexed();
    sandbox.write("refs/notes.txt", "passed over");
    sandbox.run("export --queries refs --out data.h5").succeeds();
    sandbox.run("export --queries gone.mp4 refs --out some.h5").exits_with(1).says("gone.mp4");
    assert_eq!(Written::open(sandbox.path("some.h5")).shape("test"), [7, 259]);
    sandbox.run("export --queries gone.mp4 --out none.h5").exits_with(2).says("no query could");
    assert!(!sandbox.path("none.h5").exists());
}

#[test]
fn without_an_index_it_says_how_to_make_one() {
    Sandbox::new().run("export --queries . --out data.h5").exits_with(2).says("vcd index");
}
