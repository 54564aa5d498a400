//! However the work is shared among threads, the result is that of one.

use std::fs;
use std::path::{Path, PathBuf};

use vcd_extractors::Extractor;
use vcd_testdata::Clip;

use crate::{Studio, Video, WITH_B_FRAMES};

#[track_caller]
fn assert_same_on(thread_counts: &[usize], path: &Path) {
    let alone = Video::read(path);
    for &threads in thread_counts {
        let threaded = Video::of(Extractor::in_process().open(path, threads).unwrap());
        assert_eq!(threaded.info, alone.info, "{path:?} on {threads} threads");
        let unlike = threaded.segments.iter().zip(&alone.segments).position(|(a, b)| a != b);
        assert_eq!(unlike, None, "{path:?} on {threads} threads");
    }
}

/// Long enough for two or three threads to decode whole stretches each.
fn long(studio: &Studio, name: &str, options: &str) -> PathBuf {
    let clip = Clip::generated("testsrc2=s=64x48:r=25:d=64");
    clip.encode(&format!("{WITH_B_FRAMES} {options}")).write(studio.path(name))
}

#[test]
fn the_number_of_threads_changes_nothing() {
    let studio = Studio::new(2.0);
    for (name, arguments) in [("a.mp4", WITH_B_FRAMES), ("a.mpg", "-c:v mpeg2video -bf 2")] {
        assert_same_on(&[0, 2, 5, 1000], &studio.recode(name, arguments));
    }
}

#[test]
fn a_long_file_is_the_same_whatever_its_key_frames() {
    let studio = Studio::new(0.2);
    for (name, options) in [
        ("regular.mp4", ""),
        ("regular.ts", ""),
        ("untimed.avi", ""),
        ("all-key.mkv", "-g 1"),
        ("open.mp4", "-x264-params open-gop=1"),
        ("drying-up.flv", "-g 9999 -force_key_frames 2,4,6,8,50,52"),
    ] {
        assert_same_on(&[2, 3], &long(&studio, name, options));
    }
    assert_same_on(&[2], &studio.ffmpeg("-ss 1.5 -i regular.mp4 -t 50.3 -c copy edited.mp4"));
}

#[test]
fn a_long_file_is_the_same_when_its_parameters_change() {
    let studio = Studio::new(0.2);
    let parts = [long(&studio, "a.ts", ""), long(&studio, "b.ts", "-s 96x64 -coder cabac")];
    assert_same_on(&[2], &studio.join("joined.ts", &parts));
    assert_same_on(&[2], &studio.ffmpeg("-i joined.ts -c copy joined.mkv"));
}

#[test]
fn a_long_damaged_file_keeps_its_times_and_what_follows_the_damage() {
    let studio = Studio::new(0.2);
    for name in ["a.mp4", "a.mkv", "a.ts"] {
        let mut bytes = fs::read(long(&studio, name, "")).unwrap();
        let (middle, hole) = (bytes.len() / 2, bytes.len() / 20);
        bytes[middle..middle + hole].fill(0);
        let path = studio.write(name, bytes);
        let alone = Video::read(&path);
        let threaded = Video::of(Extractor::in_process().open(&path, 2).unwrap());
        assert_eq!(threaded.info.seconds, alone.info.seconds, "{name}");
        let lost = |video: &Video| video.info.damage.unwrap().lost_seconds;
        assert!((lost(&threaded) - lost(&alone)).abs() < 0.2, "{name}: {:?}", threaded.info);
        // FFmpeg's own threads patch up spoilt frames in their own way.
        for sound in [0..28, 40..64] {
            assert!(threaded.segments[sound.clone()] == alone.segments[sound], "{name}");
        }
    }
}
