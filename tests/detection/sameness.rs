//! The answer depends on the videos alone.

use vcd_testdata::{Clip, Scene};

use crate::{FRAME, Library};

#[test]
fn threads_shards_and_the_order_of_indexing_change_nothing() {
    let library = Library::new();
    let [first, second, _] = [("a", 61), ("b", 62), ("c", 63)]
        .map(|(name, seed)| library.reference(name, Scene::new(seed).seconds(8.0)));
    library.add_edited("twin", &first.clone().resize(160, 90));
    let pieces = [first.excerpt(1.0, 5.0).filter("hflip"), second.filter("crop=240:136:60:20")];
    let sandbox = &library.sandbox;
    Clip::concat(FRAME, pieces).write(sandbox.path("query.mp4"));

    sandbox.run("index refs --db at-once").succeeds();
    for name in ["twin", "c", "b", "a"] {
        sandbox.run(&format!("index refs/{name}.mp4 --db one-by-one")).succeeds();
    }
    let answer = |options: &str| {
        sandbox.run(&format!("detect query.mp4 --format json {options}")).succeeds().json()
    };
    let expected = answer("--db at-once --threads 1");
    assert_eq!(expected.as_array().unwrap().len(), 3, "{expected}");
    assert_eq!(answer("--db at-once --threads 5"), expected);
    assert_eq!(answer("--db one-by-one --threads 2"), expected);
}

#[test]
fn the_library_finds_what_the_command_does() {
    let library = Library::new();
    let original = library.reference("original", Scene::new(64).seconds(8.0));
    let [printed] = &library.search(&original.excerpt(2.0, 5.0))[..] else { panic!("one copy") };

    let folder = library.sandbox.path("library-index");
    assert_eq!(vcd::index(&folder, &[library.sandbox.path("refs")]).unwrap().added, 1);
    let catalog = vcd::Catalog::open(&folder).unwrap();
    let detector = vcd::Detector::new(&catalog, &vcd::DetectOptions::default()).unwrap();
    let [copy] = &detector.detect(library.sandbox.path("query.mp4")).unwrap()[..] else {
        panic!("one copy")
    };
    let ends = |span: vcd::Span| (span.start.0, span.end.0);
    printed.row.assert_spans(ends(copy.query_span), ends(copy.reference_span), 0.01);
    assert_eq!(copy.reference.to_str(), Some(printed.row.ref_id.as_str()));
}
