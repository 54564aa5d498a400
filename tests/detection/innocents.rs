//! What looks alike but is no copy is not reported.

use vcd_testdata::{Clip, Scene};

use crate::{FRAME, Library, assert_none};

#[test]
fn black_blank_faded_and_colour_bar_stretches() {
    let library = Library::new();
    let sources = [
        "color=black:s=320x180:d=4",
        "color=white:s=320x180:d=4",
        "smptebars=s=320x180:d=4",
        "smptehdbars=s=320x180:d=4,fade=in:d=2",
        "pal75bars=s=320x180:d=4",
        "smptebars=s=320x180:d=4,fade=in:d=2,noise=alls=12:allf=t",
        "color=gray:s=320x180:d=4,fade=out:st=1:d=2",
    ];
    let video = |seed: u64| {
        let own = library.footage(&seed.to_string(), Scene::new(seed).seconds(3.0));
        let own = own.filter("fade=in:d=1,fade=out:st=2:d=1");
        Clip::concat(FRAME, sources.map(Clip::generated).into_iter().chain([own]))
    };
    library.add_edited("tape", &video(31));
    assert_none(library.search(&video(32)));
}

#[test]
fn unrelated_dim_footage() {
    let library = Library::new();
    library.add("night", Scene::new(33).seconds(15.0).dim());
    assert_none(library.search(&library.footage("another", Scene::new(34).seconds(15.0).dim())));
}

#[test]
fn unrelated_animation_of_the_same_style() {
    let library = Library::new();
    library.add("cartoon", Scene::new(35).seconds(20.0));
    assert_none(library.search(&library.footage("another", Scene::new(36).seconds(20.0))));
}

#[test]
fn other_slides_on_the_same_template() {
    let library = Library::new();
    library.add("talk", Scene::slides(1).seconds(30.0));
    assert_none(library.search(&library.footage("another", Scene::slides(2).seconds(30.0))));
}

#[test]
fn the_same_presenter_and_studio_at_another_time() {
    let library = Library::new();
    library.add("monday", Scene::studio(2, 1).seconds(30.0));
    assert_none(library.search(&library.footage("tuesday", Scene::studio(2, 2).seconds(30.0))));
}

#[test]
fn the_same_studio_fading_in_on_another_day() {
    let library = Library::new();
    let take = |performance: u64| {
        let scene = Scene::studio(3, performance).seconds(8.0);
        library.footage(&performance.to_string(), scene).filter("fade=in:d=1.5")
    };
    library.add_edited("monday", &take(1));
    assert_none(library.search(&take(2)));
}

#[test]
fn a_fixed_camera_with_other_passers_by() {
    let library = Library::new();
    let street = library.footage("street", Scene::new(37).seconds(12.0).still());
    let with_walker = |path: &str| {
        let walker = "split[a][b];[b]crop=14:36:0:0,negate[walker];[a][walker]overlay";
        street.clone().filter(&format!("{walker}={path}"))
    };
    library.add_edited("morning", &with_walker("20+22*t:110"));
    assert_none(library.search(&with_walker("290-19*t:70+4*t")));
}

#[test]
fn other_footage_under_the_same_moving_ticker() {
    let library = Library::new();
    let ticker = Clip::generated("testsrc2=s=320x22:d=10");
    let on_air = |seed: u64| {
        let footage = library.footage(&seed.to_string(), Scene::new(seed).seconds(10.0));
        footage.overlay(ticker.clone(), (0, 158), 0.0)
    };
    library.add_edited("news", &on_air(38));
    assert_none(library.search(&on_air(39)));
}

#[test]
fn the_same_sky_over_another_sea() {
    let library = Library::new();
    let sky = library.footage("sky", Scene::new(40).seconds(8.0).without_cuts());
    // A sharp horizon would make the sky an inset.
    let hazy = "geq=lum='150+0.3*p(X,Y)':cb=128:cr=128:a='clip(10*(90-Y),0,255)'";
    let sky = sky.filter(&format!("crop=320:90:0:0,format=yuva420p,{hazy}"));
    let flight = |seed: u64| {
        let sea = library.footage(&seed.to_string(), Scene::new(seed).seconds(8.0).without_cuts());
        sea.filter("lutyuv=y=20+val*0.3").overlay(sky.clone(), (0, 0), 0.0)
    };
    library.add_edited("outward", &flight(41));
    assert_none(library.search(&flight(42)));
}

#[test]
fn another_photograph_on_the_same_still_backdrop() {
    let library = Library::new();
    let still =
        |seed: u64| library.footage(&seed.to_string(), Scene::new(seed).seconds(6.0).still());
    let backdrop = still(43);
    let showing = |seed: u64| backdrop.clone().overlay(still(seed).resize(184, 104), (68, 38), 0.0);
    library.add_edited("first", &showing(44));
    assert_none(library.search(&showing(45)));
}

/// A studio with a photograph before it, whose straight edges pass for an inset.
fn with_photograph(library: &Library, studio: Clip, size: (u32, u32), at: (i32, i32)) -> Clip {
    let photograph = library.footage("photograph", Scene::new(46).seconds(10.0).still());
    studio.overlay(photograph.resize(size.0, size.1), at, 0.0)
}

#[test]
fn another_take_of_a_presenter_who_is_mostly_hidden() {
    let library = Library::new();
    let take = |performance: u64| {
        let scene = Scene::studio(6, performance).seconds(10.0);
        let studio = library.footage(&performance.to_string(), scene);
        with_photograph(&library, studio, (150, 140), (8, 20))
    };
    library.add_edited("monday", &take(1));
    assert_none(library.search(&take(2)));
}

#[test]
fn a_motionless_room_that_differs_beside_the_same_photograph() {
    let library = Library::new();
    let studio = library.footage("studio", Scene::studio(5, 1).seconds(10.0).still());
    let room = with_photograph(&library, studio, (120, 100), (8, 12));
    library.add_edited("empty", &room);
    assert_none(library.search(&room.filter("drawbox=200:40:70:140:black:fill")));
}
