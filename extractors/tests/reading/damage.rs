//! A cut-off or partly damaged file gives what can be read, and says how much could not.

use std::fs;

use vcd_extractors::Extractor;

use crate::{Studio, Video, WITH_B_FRAMES, assert_says, refusal};

const SECONDS: f64 = 8.0;

/// The same footage in containers that can be read without their end.
fn forms(studio: &Studio) -> impl Iterator<Item = (&'static str, Vec<u8>)> {
    let faststart = format!("{WITH_B_FRAMES} -movflags faststart");
    let forms = [
        ("a.mp4", faststart),
        ("a.mkv", WITH_B_FRAMES.into()),
        ("a.flv", WITH_B_FRAMES.into()),
        ("a.avi", "-c:v mpeg4 -q:v 2 -g 25".into()),
        ("a.ts", WITH_B_FRAMES.into()),
    ];
    let make =
        |(name, arguments): (_, String)| (name, fs::read(studio.recode(name, &arguments)).unwrap());
    forms.into_iter().map(make)
}

#[test]
fn a_cut_off_file_gives_its_start_and_says_how_much_is_missing() {
    let studio = Studio::new(SECONDS);
    for (name, bytes) in forms(&studio) {
        let whole = Video::read(&studio.path(name));
        let cut = Video::read(&studio.write(name, &bytes[..bytes.len() / 2]));
        assert!((2.0..6.5).contains(&cut.info.seconds), "{name}: {:?}", cut.info);
        assert_eq!(cut.segments[0], whole.segments[0], "{name}");
        // A transport stream never says how long it should be.
        if name != "a.ts" {
            let damage = cut.info.damage.expect(name);
            assert!(
                (cut.info.seconds + damage.lost_seconds - SECONDS).abs() < 0.3,
                "{name}: {damage}"
            );
            assert!(damage.to_string().starts_with("cut off: about "), "{name}: {damage}");
        }
    }
}

#[test]
fn after_a_hole_the_rest_is_read_at_its_right_time() {
    let studio = Studio::new(SECONDS);
    for (name, mut bytes) in forms(&studio) {
        let whole = Video::read(&studio.path(name));
        let length = bytes.len();
        bytes[length * 3 / 10..length * 5 / 10].fill(0);
        let holed = Video::read(&studio.write(name, bytes));
        let damage = holed.info.damage.expect(name);
        assert!((0.5..4.0).contains(&damage.lost_seconds), "{name}: {damage}");
        assert!((holed.info.seconds - SECONDS).abs() < 0.1, "{name}: {:?}", holed.info);
        assert_eq!(holed.segments[7], whole.segments[7], "{name}");
    }
}

#[test]
fn an_unfinished_download_of_full_size_is_cut_off() {
    let studio = Studio::new(SECONDS);
    let mut bytes = fs::read(studio.recode("a.mkv", WITH_B_FRAMES)).unwrap();
    let half = bytes.len() / 2;
    bytes[half..].fill(0);
    let info = Video::read(&studio.write("a.mkv", bytes)).info;
    assert!((info.seconds + info.damage.unwrap().lost_seconds - SECONDS).abs() < 0.3, "{info:?}");
}

#[test]
fn a_recording_that_starts_between_key_frames_is_not_damaged() {
    let studio = Studio::new(4.0);
    let bytes = fs::read(studio.recode("a.ts", WITH_B_FRAMES)).unwrap();
    let joined_late = Video::read(&studio.write("late.ts", &bytes[bytes.len() / 3..]));
    assert_eq!(joined_late.info.damage, None);
    assert_eq!(joined_late.segments.last(), Video::read(&studio.path("a.ts")).segments.last());
}

#[test]
fn a_video_with_nothing_readable_is_an_error_that_names_it() {
    let studio = Studio::new(1.0);
    let bytes = fs::read(&studio.original).unwrap();
    let without_index = &bytes[..bytes.len() / 2];
    for (name, content) in [("half.mp4", without_index), ("empty.mkv", &[]), ("text.avi", b"404\n")]
    {
        let error = refusal(&studio.write(name, content));
        assert_says(&error, "check that it is complete");
        assert!(error.to_string().contains(name), "{error}");
    }
}

#[test]
fn random_damage_never_makes_a_video_endless_or_its_ticks_uneven() {
    let studio = Studio::new(2.0);
    let mut random = fastrand::Rng::with_seed(6);
    let mut read = 0;
    for (name, whole) in forms(&studio) {
        for _ in 0..8 {
            let mut bytes = whole.clone();
            (0..20).for_each(|_| bytes[random.usize(..whole.len())] = random.u8(..));
            let Ok(segments) = Extractor::in_process().open(&studio.write(name, bytes), 1) else {
                continue;
            };
            let video = Video::of(segments);
            assert!(video.info.seconds < 700.0, "{name}: {:?}", video.info);
            assert_eq!(video.ticks().count() as f64, (video.info.seconds * 10.0).round().max(1.0));
            read += 1;
        }
    }
    assert!(read > 20, "only {read} of 40 could be read");
}
