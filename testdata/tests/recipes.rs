//! Other tests take a recipe for the truth, so the recipes must do exactly what they say.

use std::path::Path;
use std::process::Command;

use vcd_testdata::{Clip, Scene};

const SIZE: (u32, u32) = (64, 36);
const PIXELS: usize = (SIZE.0 * SIZE.1) as usize;
const LOSSLESS: &str = "-c:v ffv1";

type Luma = Vec<u8>;

fn luma_planes(yuv: &[u8]) -> Vec<Luma> {
    yuv.chunks(PIXELS * 3 / 2).map(|frame| frame[..PIXELS].to_vec()).collect()
}

fn drawn(scene: Scene) -> Vec<Luma> {
    let mut yuv = Vec::new();
    scene.size(SIZE.0, SIZE.1).write_raw(&mut yuv).unwrap();
    luma_planes(&yuv)
}

fn decoded(path: &Path) -> Vec<Luma> {
    let mut ffmpeg = Command::new("ffmpeg");
    ffmpeg.arg("-i").arg(path).args(["-f", "rawvideo", "-pix_fmt", "yuv420p", "-"]);
    luma_planes(&ffmpeg.output().unwrap().stdout)
}

fn difference(a: &Luma, b: &Luma) -> f64 {
    a.iter().zip(b).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / PIXELS as f64
}

#[test]
fn a_seed_gives_the_same_footage_at_any_length_and_frame_rate() {
    let every_fifth: Vec<Luma> = drawn(Scene::new(1)).into_iter().step_by(5).take(50).collect();
    assert!(drawn(Scene::new(1).seconds(10.0).frame_rate(5.0)) == every_fifth);
}

#[test]
fn different_seeds_never_show_the_same_shot() {
    let scenes = [0, 1, 2, 3].map(|seed| drawn(Scene::new(seed).frame_rate(1.0)));
    for (index, scene) in scenes.iter().enumerate() {
        for other in scenes[..index].iter().flatten() {
            assert!(scene.iter().all(|frame| difference(frame, other) > 15.0));
        }
    }
}

#[test]
fn two_performances_in_one_studio_are_alike_but_not_equal() {
    let [first, second] = [1, 2].map(|performance| drawn(Scene::studio(7, performance)));
    for (a, b) in first.iter().zip(&second) {
        assert!((0.1..15.0).contains(&difference(a, b)));
    }
}

#[test]
fn still_and_dim_scenes_are_still_and_dim() {
    let frames = drawn(Scene::new(1).still().dim());
    assert!(frames.iter().all(|frame| *frame == frames[0]));
    assert!(frames[0].iter().all(|luma| (15..50).contains(luma)));
}

#[test]
fn edits_are_exact_to_the_frame() {
    let folder = tempfile::tempdir().unwrap();
    let scene = Scene::new(1).size(SIZE.0, SIZE.1).seconds(10.0);
    let original = Clip::of(scene.clone().encode(LOSSLESS).write(folder.path().join("a.mkv")));
    let excerpt = |start, seconds| original.clone().excerpt(start, seconds);
    let parts = [
        excerpt(6.0, 1.0),
        excerpt(2.0, 2.0).speed(2.0),
        excerpt(4.0, 1.0).speed(0.5),
        excerpt(0.0, 3.0).overlay(excerpt(8.0, 1.0), (0, 0), 1.0),
    ];
    let edited = Clip::concat(SIZE, parts).encode(LOSSLESS).write(folder.path().join("b.mkv"));

    let sources = drawn(scene);
    let source_of = |frame: &Luma| sources.iter().position(|source| source == frame).unwrap();
    let shown: Vec<usize> = decoded(&edited).iter().map(source_of).collect();
    let doubled = (50..100).step_by(2);
    let halved = (200..250).map(|half| half / 2);
    let overlaid = (0..25).chain(200..225).chain(50..75);
    let expected: Vec<usize> = (150..175).chain(doubled).chain(halved).chain(overlaid).collect();
    // Another version of FFmpeg may keep the spare frame at the end of an overlay.
    assert!(shown.strip_prefix(&expected[..]).is_some_and(|rest| rest.len() <= 1), "{shown:?}");
}
