//! Each kind of edit is found once, with its ends, and is named.

use vcd_testdata::{Clip, Scene};

use crate::{CLOSE, FILLER, FRAME, Found, Library, only};

const START: f64 = 3.4;

/// Plays `seconds` of a reference at `speed`, edits them, and expects exactly that copy.
#[track_caller]
fn find_timed(seconds: f64, speed: f64, edit: impl Fn(Clip, &Library) -> Clip) -> Found {
    let library = Library::new();
    let original = library.reference("original", Scene::new(11).seconds(14.0));
    library.add("other", Scene::new(12).seconds(6.0));
    let copy = edit(original.excerpt(START, seconds).speed(speed), &library);
    let found = only(library.search(&library.amid_others(copy)));
    assert_eq!(found.row.reference(), "original");
    found.row.assert_spans((FILLER, FILLER + seconds / speed), (START, START + seconds), CLOSE);
    found.assert_near("/edits/speed", speed, 0.05 * speed);
    found
}

#[track_caller]
fn find(filters: &str) -> Found {
    find_timed(6.0, 1.0, |clip, _| clip.filter(filters))
}

#[track_caller]
fn assert_region(found: &Found, name: &str, expected: [f64; 4]) {
    for (side, expected) in ["left", "top", "width", "height"].into_iter().zip(expected) {
        found.assert_near(&format!("/edits/{name}/{side}"), expected, 0.05);
    }
}

fn other_footage(library: &Library) -> Clip {
    library.footage("backdrop", Scene::new(13).seconds(6.0))
}

#[test]
fn a_plain_copy_has_no_edits() {
    let found = find("null");
    assert_eq!(found.json["edits"]["mirrored"], false);
    assert_eq!(found.json["still"], false);
    found.assert_near("/edits/quarter_turns", 0.0, 0.0);
    found.assert_near("/edits/tilt_degrees", 0.0, 0.0);
    assert_region(&found, "query_region", [0.0, 0.0, 1.0, 1.0]);
    assert_region(&found, "ref_region", [0.0, 0.0, 1.0, 1.0]);
}

#[test]
fn crushed_to_a_small_size_and_few_frames() {
    find_timed(6.0, 1.0, |clip, library| {
        let crushed = clip.resize(128, 72).filter("fps=8").encode("-c:v libx264 -crf 38");
        Clip::of(crushed.write(library.sandbox.path("crushed.mp4")))
    });
}

#[test]
fn blurred() {
    find("gblur=sigma=4");
}

#[test]
fn noised() {
    find("noise=alls=50:allf=t");
}

#[test]
fn recoloured() {
    find("hue=h=120:s=2,eq=gamma=1.7:contrast=1.3");
}

#[test]
fn darkened() {
    find("lutyuv=y=16+(val-16)*0.2");
}

#[test]
fn a_third_covered_by_a_caption_and_a_logo() {
    find("drawbox=0:135:320:45:white:fill,drawbox=230:10:80:60:red:fill");
}

#[test]
fn a_third_covered_by_other_footage() {
    find_timed(6.0, 1.0, |clip, library| {
        clip.overlay(other_footage(library).resize(184, 104), (130, 70), 0.0)
    });
}

#[test]
fn a_presenter_beside_a_cover_that_moves_far_more() {
    let library = Library::new();
    let original = library.reference("original", Scene::studio(4, 1).seconds(14.0));
    let cover = other_footage(&library).resize(184, 104);
    let copy = original.excerpt(START, 6.0).overlay(cover, (130, 70), 0.0);
    let found = only(library.search(&library.amid_others(copy)));
    found.row.assert_spans((FILLER, FILLER + 6.0), (START, START + 6.0), CLOSE);
}

#[test]
fn zoomed_to_half_the_width_off_the_centre() {
    let found = find("crop=160:90:128:18");
    assert_region(&found, "ref_region", [0.4, 0.1, 0.5, 0.5]);
}

#[test]
fn cut_to_a_phone_screen_between_bars() {
    let found = find("crop=102:180:80:0");
    assert_region(&found, "ref_region", [0.25, 0.0, 0.32, 1.0]);
    assert_region(&found, "query_region", [0.34, 0.0, 0.32, 1.0]);
}

#[test]
fn framed_by_coloured_bars() {
    let found = find("scale=224:126,pad=320:180:64:36:0x3070c0");
    assert_region(&found, "query_region", [0.2, 0.2, 0.7, 0.7]);
}

#[test]
fn framed_by_a_blurred_fill() {
    find("split[a][b];[a]boxblur=12[fill];[b]scale=192:108[top];[fill][top]overlay=64:36");
}

#[test]
fn framed_by_a_page() {
    find_timed(6.0, 1.0, |clip, library| {
        let page = library.footage("page", Scene::slides(3).seconds(6.0).still());
        page.overlay(clip.resize(176, 100), (20, 50), 0.0)
    });
}

#[test]
fn inset_in_other_footage() {
    let found = find_timed(6.0, 1.0, |clip, library| {
        other_footage(library).overlay(clip.resize(128, 72), (176, 18), 0.0)
    });
    assert_region(&found, "query_region", [0.55, 0.1, 0.4, 0.4]);
}

#[test]
fn mirrored() {
    assert_eq!(find("hflip").json["edits"]["mirrored"], true);
}

#[test]
fn turned_by_each_quarter() {
    for (filters, turns) in [("transpose=clock", 1), ("hflip,vflip", 2), ("transpose=cclock", 3)] {
        let edits = &find(filters).json["edits"];
        assert_eq!((&edits["quarter_turns"], &edits["mirrored"]), (&turns.into(), &false.into()));
    }
}

#[test]
fn tilted() {
    find("rotate=10*PI/180").assert_near("/edits/tilt_degrees", 10.0, 1.5);
}

#[test]
fn filmed_off_a_screen() {
    find(
        "pad=400:230:40:25:0x303030,perspective=20:5:395:20:5:228:380:210,\
         crop=380:214:10+4*sin(t):8+3*sin(1.7*t),gblur=sigma=1,eq=gamma=1.3,noise=alls=12:allf=t",
    );
}

#[test]
fn at_half_the_speed() {
    find_timed(4.0, 0.5, |clip, _| clip);
}

#[test]
fn at_double_the_speed() {
    find_timed(10.0, 2.0, |clip, _| clip);
}

#[test]
fn as_short_as_two_and_a_half_seconds() {
    find_timed(2.5, 1.0, |clip, _| clip);
}

#[test]
fn mirrored_cropped_captioned_and_sped_up_at_once() {
    let filters = "hflip,crop=250:140:50:10,drawbox=0:115:250:25:black:fill,eq=gamma=1.3";
    find_timed(8.0, 1.3, |clip, _| clip.filter(filters));
}

#[test]
fn cut_up_and_reordered() {
    let library = Library::new();
    let original = library.reference("original", Scene::new(14).seconds(16.0));
    let starts = [12.5, 0.5, 9.0, 4.0];
    let pieces = starts.map(|start| original.clone().excerpt(start, 3.0));
    let found = library.search(&Clip::concat(FRAME, pieces));
    assert_eq!(found.len(), starts.len(), "{found:?}");
    for ((found, start), at) in found.iter().zip(starts).zip([0.0, 3.0, 6.0, 9.0]) {
        found.row.assert_spans((at, at + 3.0), (start, start + 3.0), CLOSE);
    }
}

#[test]
fn where_the_reference_is_the_cropped_or_the_framed_one() {
    let library = Library::new();
    let whole = library.footage("whole", Scene::new(15).seconds(8.0));
    let edits = [
        ("framed", "scale=192:108,pad=320:180:100:20:gray"),
        ("phone", "crop=102:180"),
        ("zoomed", "crop=160:90:40:60"),
    ];
    for (name, filters) in edits {
        library.add_edited(name, &whole.clone().filter(filters));
    }
    let mut found = library.search(&library.amid_others(whole));
    found.sort_by_key(|found| found.row.ref_id.clone());
    let names: Vec<&str> = found.iter().map(|found| found.row.reference()).collect();
    assert_eq!(names, edits.map(|(name, _)| name));
    for found in found {
        found.row.assert_spans((FILLER, FILLER + 8.0), (0.0, 8.0), CLOSE);
    }
}
