//! The same footage in any form gives the same copy at the same times.

use std::fs;
use std::path::Path;

use vcd_testdata::{Clip, Scene};

use crate::common::{CopyRow, Sandbox};

const H264: &str = "-c:v libx264 -preset ultrafast -crf 20";
/// The edit is 3 s of other footage, then seconds 2 to 10 of the original, then 2 s of other.
const IN_EDIT: (f64, f64) = (3.0, 11.0);
const IN_ORIGINAL: (f64, f64) = (2.0, 10.0);
const TOLERANCE: f64 = 0.5;

/// Makes `original.mp4` and `edit.mp4`, and the edit in many forms under `forms/`.
fn make_forms(sandbox: &Sandbox) {
    let scene =
        |seed, name| Scene::new(seed).seconds(12.0).size(192, 108).write(sandbox.path(name));
    let (original, other) = (Clip::of(scene(1, "original.mp4")), Clip::of(scene(2, "other.mp4")));
    let parts =
        [other.clone().excerpt(0.0, 3.0), original.excerpt(2.0, 8.0), other.excerpt(8.0, 2.0)];
    let edit = Clip::of(Clip::concat((192, 108), parts).write(sandbox.path("edit.mp4")));
    let hdr =
        "zscale=tin=bt709:min=bt709:pin=bt709:t=smpte2084:m=2020_ncl:p=2020,format=yuv420p10le";
    for (name, filter, arguments) in [
        ("grey.mkv", "format=gray", "-c:v ffv1".into()),
        ("palette.gif", "fps=10", "-f gif".into()),
        ("mjpeg.avi", "null", "-c:v mjpeg -q:v 4".into()),
        ("full-range.mp4", "scale=out_range=full", format!("{H264} -color_range pc")),
        ("hdr.mp4", hdr, format!("{H264} -color_trc smpte2084")),
        ("narrow-pixels.mpg", "scale=144:144", "-c:v mpeg2video -q:v 3 -bf 2".into()),
        ("late.mkv", "null", format!("{H264} -output_ts_offset 5000")),
        ("wrapping.ts", "null", format!("{H264} -output_ts_offset 95436")),
        ("jumping.mkv", "setpts=PTS+gte(T\\,6)*7200/TB", format!("{H264} -vsync passthrough")),
        ("no-duration.mkv", "null", format!("{H264} -live 1")),
        ("one-key-frame.mp4", "null", format!("{H264} -bf 2 -g 9999")),
        ("sixty-a-second.mp4", "fps=60", H264.into()),
        ("UPPER.MP4", "null", H264.into()),
        ("misnamed.avi", "null", format!("{H264} -f matroska")),
    ] {
        edit.clone().filter(filter).encode(&arguments).write(sandbox.path("forms").join(name));
    }
    let half = |start, filter, offset: u32| {
        let clip = edit.clone().excerpt(start, 7.0).filter(filter);
        let path = clip
            .encode(&format!("{H264} -output_ts_offset {offset}"))
            .write(sandbox.path("half.ts"));
        fs::read(path).unwrap()
    };
    let halves = [half(0.0, "null", 900), half(7.0, "scale=320:180,format=yuv444p10le", 40)];
    sandbox.write("forms/spliced-and-resized.ts", halves.concat());
}

/// Asserts that each form is named by exactly one of the copies.
#[track_caller]
fn assert_one_each(sandbox: &Sandbox, copies: &[CopyRow], form_of: impl Fn(&CopyRow) -> &str) {
    let forms = fs::read_dir(sandbox.path("forms")).unwrap();
    let mut forms: Vec<_> = forms.map(|entry| entry.unwrap().file_name()).collect();
    let mut named: Vec<_> =
        copies.iter().map(|copy| Path::new(form_of(copy)).file_name().unwrap()).collect();
    forms.sort();
    named.sort();
    assert_eq!(named, forms, "{copies:#?}");
}

#[test]
fn every_form_gives_the_same_copy_as_a_query_and_as_a_reference() {
    let sandbox = Sandbox::new();
    make_forms(&sandbox);

    sandbox.run("index original.mp4").succeeds();
    let copies = sandbox.detect("forms");
    assert_one_each(&sandbox, &copies, |copy| &copy.query_id);
    copies.iter().for_each(|copy| copy.assert_spans(IN_EDIT, IN_ORIGINAL, TOLERANCE));

    let indexed = sandbox.run("index forms --db other").succeeds();
    assert!(!indexed.stderr.contains("warning"), "{}", indexed.stderr);
    let copies = sandbox.detect("original.mp4 --db other");
    assert_one_each(&sandbox, &copies, |copy| &copy.ref_id);
    copies.iter().for_each(|copy| copy.assert_spans(IN_ORIGINAL, IN_EDIT, TOLERANCE));
}

#[test]
fn a_cut_off_file_is_indexed_and_searched_with_a_warning_that_says_how_much() {
    let sandbox = Sandbox::new();
    let scene =
        Scene::new(1).seconds(16.0).size(192, 108).encode(&format!("{H264} -movflags faststart"));
    let bytes = fs::read(scene.write(sandbox.path("whole.mp4"))).unwrap();
    sandbox.write("cut.mp4", &bytes[..bytes.len() / 2]);

    let indexed = sandbox.run("index cut.mp4").succeeds().says("cut.mp4").says("cut off: about ");
    let lost = indexed.stderr.split("about ").nth(1).unwrap().split(' ').next().unwrap();
    let read = sandbox.run("list --format json").json()[0]["seconds"].as_f64().unwrap();
    assert!((read + lost.parse::<f64>().unwrap() - 16.0).abs() < 0.3, "{read} s and {lost} s");

    sandbox.run("index whole.mp4 --db other").succeeds();
    let detected = sandbox.run("detect cut.mp4 --db other --format csv").succeeds().says("cut off");
    detected.copies()[0].assert_spans((0.0, read), (0.0, read), TOLERANCE);
}
