//! Colour frames come from the times at which the segments show them.

use std::path::Path;

use vcd_extractors::{CodedFrame, Extractor};
use vcd_testdata::Clip;

use crate::{Studio, WITH_B_FRAMES};

/// Frame n is flat at level 16 + n, and there are five a second.
fn counter() -> Clip {
    Clip::generated("nullsrc=s=64x48:r=5:d=40,format=yuv420p,geq=16+N:128:128")
}

fn frame_numbers(path: &Path, times: &[f64]) -> Vec<u8> {
    let images = Extractor::in_process().grab(path, times, 64).unwrap();
    images.iter().map(|image| (f64::from(image[(9, 9)][1]) * 219.0 / 255.0).round() as u8).collect()
}

#[track_caller]
fn assert_counts(path: &Path) {
    let seen = frame_numbers(path, &[33.1, -1.0, 0.3, 12.5, 12.5, 21.9, 1e9]);
    let expected = [165, 0, 1, 62, 62, 109, 199];
    assert!(seen.iter().zip(expected).all(|(a, b)| a.abs_diff(b) <= 1), "{path:?}: {seen:?}");
}

#[test]
fn times_may_come_in_any_order_and_lie_beyond_the_ends() {
    let studio = Studio::new(0.04);
    let arguments = format!("{WITH_B_FRAMES} -crf 1 -output_ts_offset 70");
    for name in ["a.mp4", "a.mkv", "a.ts", "a.h264"] {
        assert_counts(&counter().encode(&arguments).write(studio.path(name)));
    }
}

#[test]
fn times_stay_right_after_a_jump() {
    let studio = Studio::new(0.04);
    let part = |start: u32, offset: u32| {
        let arguments = format!("{WITH_B_FRAMES} -crf 1 -output_ts_offset {offset}");
        counter()
            .excerpt(start.into(), 20.0)
            .encode(&arguments)
            .write(studio.path(&format!("{start}.ts")))
    };
    assert_counts(&studio.join("joined.ts", &[part(0, 10), part(20, 5)]));
}

#[test]
fn frames_have_their_colour_and_displayed_shape() {
    let studio = Studio::new(0.04);
    let clip = Clip::generated("color=c=0xC83214:s=160x120:d=1").filter("setsar=3/2");
    for path in
        [clip.write(studio.path("a.mp4")), clip.resize(240, 120).write(studio.path("a.png"))]
    {
        let image = Extractor::in_process().grab(&path, &[0.5], 100).unwrap().remove(0);
        assert_eq!(image.dimensions(), (100, 50));
        let colour = image[(50, 25)].0;
        assert!(colour.iter().zip([200, 50, 20]).all(|(a, b)| a.abs_diff(b) < 5), "{colour:?}");
    }
}

#[test]
fn coded_frames_come_once_each_with_their_stored_pixels_and_levels() {
    let studio = Studio::new(0.04);
    let clip = counter().excerpt(0.0, 4.0).filter("setsar=3/2").encode("-c:v libx264 -qp 0");
    let (path, mut seen) = (clip.write(studio.path("a.mp4")), Vec::new());
    let note = |frame: CodedFrame, places: &[usize]| {
        assert_eq!((frame.luma.dimensions(), frame.greys()[235]), ((64, 48), 255.0));
        seen.push((frame.luma[(9, 9)][0], places.to_vec()));
    };
    Extractor::in_process().grab_coded(&path, &[1.1, 0.3, 1e9, 0.25], note).unwrap();
    assert_eq!(seen, [(17, vec![3, 1]), (21, vec![0]), (35, vec![2])]);
}
