//! `vcd detect --method`.

use vcd_index::Method;
use vcd_testdata::{Clip, Scene};

use crate::common::Sandbox;

#[test]
fn every_exact_method_reports_the_same_copy_and_the_others_say_why_not() {
    let sandbox = Sandbox::new();
    let scene = |seed| Scene::new(seed).size(160, 90).seconds(14.0).frame_rate(10.0);
    let original = scene(1).write(sandbox.path("refs/original.mp4"));
    scene(2).write(sandbox.path("refs/other.mp4"));
    Clip::of(&original).excerpt(4.0, 7.0).write(sandbox.path("query.mp4"));
    sandbox.run("index refs").succeeds();

    // With the other ways to nominate, a method that found nothing would report the copy too.
    let query = "query.mp4 --without activity,gist,parts";
    assert_eq!(sandbox.detect(&format!("{query},descriptors")), []);
    let by_default = |descriptor| sandbox.detect(&format!("{query} --descriptor {descriptor}"));
    let (by_ek3, by_eh) = (by_default("ek3"), by_default("eh"));
    assert_eq!([by_ek3[0].reference(), by_eh[0].reference()], ["original"; 2]);
    for method in Method::ALL {
        let flags = format!("{query} --method {method}");
        let refuses = |why| sandbox.run(&format!("detect {flags}")).exits_with(2).says(why);
        if !method.is_exact() {
            refuses("it is approximate");
        } else if method.name().starts_with("va-") {
            refuses("ek3 compares windows");
            assert_eq!(sandbox.detect(&format!("{flags} --descriptor eh")), by_eh, "{method}");
        } else {
            assert_eq!(sandbox.detect(&flags), by_ek3, "{method}");
        }
    }
}
