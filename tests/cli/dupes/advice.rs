//! Which file is kept: one whose keeping loses nothing, or neither.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use vcd_testdata::{Clip, Scene, Sound};

use crate::common::Sandbox;

const SECONDS: f64 = 4.0;
const GOOD: &str = "-c:v libx264 -preset veryfast -crf 18 -pix_fmt yuv420p";
const BLOATED: &str = "-c:v libx264 -preset ultrafast -crf 8 -pix_fmt yuv420p";

/// A film that is not indexed yet.
struct Film {
    sandbox: Sandbox,
    path: PathBuf,
}

impl Film {
    fn new() -> Self {
        let sandbox = Sandbox::new();
        let path = Scene::new(1).seconds(SECONDS).encode(GOOD).write(sandbox.path("film.mp4"));
        Self { sandbox, path }
    }

    fn copy(&self, name: &str, filter: &str, encoding: &str) -> PathBuf {
        Clip::of(&self.path).filter(filter).encode(encoding).write(self.sandbox.path(name))
    }

    fn with_sound(&self, name: &str, sound: &Sound) -> PathBuf {
        sound.write_with(&self.path, self.sandbox.path(name))
    }

    /// Runs FFmpeg in the film's folder; the last argument is the file to write.
    fn ffmpeg(&self, arguments: &str) -> PathBuf {
        let mut command = Command::new("ffmpeg");
        command.args(["-v", "error"]).args(arguments.split(' ')).current_dir(self.sandbox.root());
        assert!(command.status().unwrap().success());
        self.sandbox.path(arguments.rsplit(' ').next().unwrap())
    }

    /// The first row of `vcd dupes` on just these two files.
    fn row(&self, files: [&Path; 2], options: &str) -> Value {
        let _ = fs::remove_dir_all(self.sandbox.path(".vcd"));
        self.sandbox.run_args([Path::new("index")].into_iter().chain(files)).succeeds();
        self.sandbox.run(&format!("dupes --format json {options}")).succeeds().json()[0].clone()
    }

    /// Asserts that `better` is kept, and that `what` is among the reasons.
    #[track_caller]
    fn assert_kept(&self, better: &Path, worse: &Path, what: &str) {
        let row = self.row([better, worse], "");
        assert_eq!(row["keep"], better.to_str().unwrap(), "{row}");
        let is_reason = |it: &Value| it["what"] == what && it["better"] == row["keep"];
        assert!(row["differences"].as_array().unwrap().iter().any(is_reason), "{row}");
    }

    #[track_caller]
    fn assert_both_needed(&self, one: &Path, other: &Path, relation: &str) {
        let row = self.row([one, other], "");
        assert_eq!((&row["relation"], &row["keep"]), (&relation.into(), &Value::Null), "{row}");
    }
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn a_larger_file_with_a_worse_picture_is_not_kept() {
    let film = Film::new();
    for (name, filter, what) in [
        ("upscale.mp4", "scale=iw*2:ih*2", "sharpness"),
        ("grey.mp4", "hue=s=0", "colour"),
        ("repeated.mp4", "fps=12.5,fps=50", "frame_rate"),
    ] {
        film.assert_kept(&film.path, &film.copy(name, filter, BLOATED), what);
    }
    let crushed = film.copy("crushed.mp4", "null", "-c:v libx264 -preset veryfast -crf 36");
    let bloated = Clip::of(crushed).encode(BLOATED).write(film.sandbox.path("bloated.mp4"));
    film.assert_kept(&film.path, &bloated, "sharpness");
    let palette = "split[a][b];[a]palettegen[colours];[b][colours]paletteuse";
    film.assert_kept(&film.path, &film.copy("copy.gif", palette, "-c:v gif"), "colour");
}

#[test]
fn a_blurred_or_noisy_copy_or_one_in_an_old_codec_is_spare() {
    let film = Film::new();
    for (name, filter, encoding) in [
        ("blurred.mp4", "gblur=sigma=1", GOOD),
        ("noisy.mp4", "noise=c0s=8:c0f=t", "-c:v libx264 -preset veryfast -crf 22"),
        ("old.avi", "null", "-c:v mpeg4 -q:v 4"),
    ] {
        film.assert_kept(&film.path, &film.copy(name, filter, encoding), "sharpness");
    }
}

#[test]
fn grain_that_a_copy_has_lost_is_not_taken_for_added_noise() {
    let film = Film::new();
    let grainy = film.copy("grainy.mp4", "noise=c0s=8:c0f=t", GOOD);
    let smooth = Clip::of(&grainy).filter("hqdn3d=6").encode(GOOD);
    film.assert_kept(&grainy, &smooth.write(film.sandbox.path("smooth.mp4")), "sharpness");
}

#[test]
fn a_large_master_is_not_taken_for_a_resave_of_its_good_recode() {
    let film = Film::new();
    let master = film.copy("master.mp4", "scale=288:-2", "-c:v libx264 -preset ultrafast -qp 0");
    let recode = Clip::of(&master).encode("-c:v libx264 -preset veryfast -crf 10");
    let row = film.row([&master, &recode.write(film.sandbox.path("recode.mp4"))], "");
    assert_eq!(row["keep"], master.to_str().unwrap(), "{row}");
}

#[test]
fn of_two_that_look_alike_with_no_sign_of_a_source_only_a_preference_picks_one() {
    let film = Film::new();
    let [one, other] = [1, 2].map(|seed| {
        let dither = format!("noise=c0s=2:c0f=t:all_seed={seed}");
        film.copy(&format!("{seed}/a.mp4"), &dither, "-c:v libx264 -preset ultrafast -qp 0")
    });
    film.assert_both_needed(&one, &other, "duplicate");
    assert_eq!(film.row([&one, &other], "--prefer 2")["keep"], other.to_str().unwrap());
}

#[test]
#[ignore = "slow: encodes and compares large pictures"]
fn the_blocks_of_a_crushed_copy_are_not_taken_for_detail_in_a_large_soft_picture() {
    let film = Film::new();
    let soft = film.copy("soft.mp4", "trim=0:3,fps=10,scale=960:540", GOOD);
    for encoding in ["-c:v libx264 -preset superfast -crf 27", "-c:v mpeg4 -q:v 6"] {
        let blocky = Clip::of(&soft).encode(encoding).write(film.sandbox.path("blocky.mp4"));
        film.assert_kept(&soft, &blocky, "sharpness");
    }
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn noise_sharpening_and_a_richer_format_do_not_make_a_copy_the_better_file() {
    let film = Film::new();
    let deep = BLOATED.replace("yuv420p", "yuv420p10le");
    for (filter, encoding) in
        [("noise=c0s=10:c0f=t", BLOATED), ("unsharp", BLOATED), ("null", &deep)]
    {
        let copy = film.copy("copy.mp4", filter, encoding);
        let row = film.row([&film.path, &copy], "");
        assert!(row["checked"] == true && row["keep"] != copy.to_str().unwrap(), "{filter}: {row}");
    }
}

#[test]
fn the_flicker_of_noise_is_not_taken_for_more_frames() {
    let film = Film::new();
    let repeating = film.copy("repeating.mp4", "fps=5,fps=25", GOOD);
    let noisy = Clip::of(&repeating).filter("noise=c0s=40:c0f=t").encode(GOOD);
    let row = film.row([&repeating, &noisy.write(film.sandbox.path("noisy.mp4"))], "");
    assert!(
        row["checked"] == true && !row["differences"].to_string().contains("frame_rate"),
        "{row}"
    );
}

#[test]
fn of_two_that_look_alike_the_source_is_kept_unless_a_folder_is_preferred() {
    let film = Film::new();
    let resaved = film.copy("new/resaved.mp4", "null", BLOATED);
    assert_eq!(film.row([&film.path, &resaved], "")["keep"], film.path.to_str().unwrap());
    assert_eq!(film.row([&film.path, &resaved], "--prefer new")["keep"], resaved.to_str().unwrap());
    let small = film.copy("new/small.mp4", "scale=200:-2", GOOD);
    assert_eq!(film.row([&film.path, &small], "--prefer new")["keep"], film.path.to_str().unwrap());
}

#[test]
#[ignore = "slow: encodes and compares many files"]
fn sound_is_never_lost() {
    let (film, music) = (Film::new(), Sound::music(1, SECONDS));
    let original = film.with_sound("original.mkv", &music);
    film.assert_kept(&original, &film.path, "sound");
    let bleeped = music.excerpt(0.0, 1.0).then(&Sound::silence(1.0)).then(&music.excerpt(2.0, 2.0));
    film.assert_kept(&original, &film.with_sound("bleeped.mkv", &bleeped), "sound");
    let muffled = music.clone().filter("aresample=8000");
    film.assert_kept(&original, &film.with_sound("muffled.mkv", &muffled), "sound");

    let clip = film.ffmpeg("-ss 0.5 -t 3 -i original.mkv -s 256x144 -crf 20 clip.mp4");
    assert_eq!(film.row([&original, &clip], "")["relation"], "contained");

    let [first, second] =
        [1, 2].map(|seed| film.with_sound(&format!("{seed}.mkv"), &Sound::speech(seed, SECONDS)));
    film.assert_both_needed(&first, &second, "overlap");
    let commented = film.ffmpeg("-i original.mkv -i 1.mkv -map 0 -map 1:a -c copy commented.mkv");
    film.assert_kept(&commented, &original, "sound");
}

#[test]
fn subtitles_and_a_place_of_recording_are_never_lost() {
    let film = Film::new();
    film.sandbox.write("words.srt", "1\n00:00:01,000 --> 00:00:02,000\nHello\n");
    let subtitled = film.ffmpeg("-i film.mp4 -i words.srt -c copy subtitled.mkv");
    film.assert_kept(&subtitled, &film.path, "subtitles");
    let placed =
        film.ffmpeg("-i film.mp4 -c copy -metadata location=+48.8577+002.2950/ placed.mp4");
    film.assert_kept(&placed, &film.path, "metadata");

    film.assert_both_needed(&subtitled, &placed, "duplicate");
    let table = film.sandbox.run("dupes").succeeds().stdout;
    assert!(
        table.contains("none of which can safely go") && table.contains("this video has subtitles"),
        "{table}"
    );
}

#[test]
fn a_clip_that_has_something_of_its_own_is_not_called_contained() {
    let film = Film::new();
    let small = film.copy("small.mp4", "scale=200:-2", GOOD);
    film.assert_both_needed(&film.copy("clip.mp4", "trim=0:3", GOOD), &small, "overlap");
}

#[test]
fn a_damaged_or_binned_file_is_not_kept() {
    let film = Film::new();
    let damaged = film.copy("damaged.mp4", "null", &format!("{BLOATED} -g 10"));
    let mut bytes = fs::read(&damaged).unwrap();
    let length = bytes.len();
    bytes[length / 2..][..length / 50].fill(0);
    fs::write(&damaged, bytes).unwrap();
    film.assert_kept(&film.path, &damaged, "damage");

    let binned = film.sandbox.write(".Trash-1000/files/a.mp4", fs::read(&film.path).unwrap());
    film.assert_kept(&film.path, &binned, "damage");
    film.assert_both_needed(&binned, &film.copy("small.mp4", "scale=200:-2", GOOD), "duplicate");
}

#[test]
fn an_original_whose_pixels_are_not_square_is_kept_over_its_recode_in_square_ones() {
    let film = Film::new();
    let narrow = film.copy("narrow.mp4", "scale=240:180,setsar=4/3", GOOD);
    let square = Clip::of(&narrow).filter("scale=320:180,setsar=1").encode(BLOATED);
    film.assert_kept(&narrow, &square.write(film.sandbox.path("square.mp4")), "sharpness");
}

#[test]
fn a_copy_is_a_duplicate_although_a_dark_opening_matches_nothing() {
    let film = Film::new();
    let dark = film.copy("dark.mp4", "tpad=start_duration=1.2", GOOD);
    let small = Clip::of(&dark).filter("scale=200:-2").encode(GOOD);
    film.assert_kept(&dark, &small.write(film.sandbox.path("small.mp4")), "sharpness");
}
