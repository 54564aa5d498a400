//! A still image as the query.

use vcd_testdata::{Clip, Scene};

use crate::{Found, Library, assert_none, only};

fn search_frame(library: &Library, clip: Clip, second: f64, name: &str) -> Vec<Found> {
    clip.excerpt(second, 1.0).encode("-frames:v 1").write(library.sandbox.path(name));
    library.search_file(name)
}

#[test]
fn a_screenshot_names_its_video_and_second_in_each_format() {
    let library = Library::new();
    let original = library.reference("original", Scene::new(51).seconds(12.0));
    library.add("other", Scene::new(52).seconds(6.0));
    let shots = [
        ("plain.png", "null", 7.2),
        ("small.jpg", "scale=240:136", 1.6),
        ("captioned.png", "drawbox=0:143:320:37:white:fill", 4.4),
        ("framed.webp", "hflip,pad=400:260:40:50:white", 10.0),
    ];
    for (name, filters, second) in shots {
        let found = only(search_frame(&library, original.clone().filter(filters), second, name));
        assert_eq!((found.row.reference(), &found.json["still"]), ("original", &true.into()));
        found.assert_near("/ref_start", second, 0.3);
    }
}

#[test]
fn an_unrelated_or_blank_image_names_nothing() {
    let library = Library::new();
    library.add("original", Scene::new(53).seconds(6.0));
    library.add("talk", Scene::slides(5).seconds(12.0));
    let black = Clip::generated("color=black:s=320x180:d=2");
    library.add_edited("black", &black);
    let unrelated = library.footage("unrelated", Scene::new(54).seconds(2.0));
    let slide = library.footage("slide", Scene::slides(6).seconds(2.0));
    for clip in [black, unrelated, slide] {
        assert_none(search_frame(&library, clip, 0.5, "shot.png"));
    }
}

#[test]
fn straight_edges_alone_name_no_video() {
    let library = Library::new();
    let bands = "drawbox=0:143:320:37:white:fill,drawbox=0:0:320:20:black:fill";
    let slide = Clip::generated("color=0x707070:s=320x180:d=4").filter(bands);
    library.add_edited("slide", &slide);
    assert_none(search_frame(&library, slide, 0.5, "shot.png"));
}
