//! Copies whose clock, framing or tones change in ways that one straight alignment cannot follow.

use vcd_testdata::{Clip, Scene};

use crate::{CLOSE, FILLER, Found, Library, only};

const START: f64 = 2.0;

/// Edits the reference from [`START`] on into `seconds` of copy that show `shown` seconds of it.
#[track_caller]
fn find(seconds: f64, shown: f64, edit: impl Fn(Clip, &Library) -> Clip) -> Found {
    let library = Library::new();
    let original = library.reference("original", Scene::new(11).seconds(20.0));
    let copy = edit(original.excerpt(START, shown), &library);
    let found = only(library.search(&library.amid_others(copy)));
    let tolerance = CLOSE * (shown / seconds).max(seconds / shown);
    found.row.assert_spans((FILLER, FILLER + seconds), (START, START + shown), tolerance);
    found
}

#[track_caller]
fn find_filtered(filters: &str) -> Found {
    find(6.0, 6.0, |clip, _| clip.filter(filters))
}

fn backdrop(library: &Library) -> Clip {
    library.footage("backdrop", Scene::new(13).seconds(6.0))
}

impl Found {
    #[track_caller]
    fn assert_says(&self, phrase: &str) {
        let words = self.json["edits"]["words"].to_string();
        assert!(words.contains(phrase), "{words}");
    }

    /// Asserts that the path passes through these seconds of the copy and of what it was made from.
    #[track_caller]
    fn assert_passes(&self, points: &[[f64; 2]]) {
        let path: Vec<[f64; 2]> = serde_json::from_value(self.json["path"].clone()).unwrap();
        for [query, shown] in points.iter().map(|[query, shown]| [FILLER + query, START + shown]) {
            let [from, to] = path.array_windows().find(|[_, to]| to[0] > query).unwrap();
            let on_path = from[1] + (to[1] - from[1]) * (query - from[0]) / (to[0] - from[0]);
            assert!((on_path - shown).abs() < 0.25, "{shown} at {query}: {path:?}");
        }
    }
}

#[test]
fn reversed() {
    let found = find_filtered("reverse");
    assert_eq!(found.json["edits"]["reversed"], true);
    found.assert_near("/edits/speed", 1.0, 0.02);
    found.assert_passes(&[[1.0, 5.0], [5.0, 1.0]]);
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn at_a_quarter_and_at_four_times_the_speed() {
    for (seconds, speed) in [(12.0, 0.25), (4.0, 4.0)] {
        let found = find(seconds, seconds * speed, |clip, _| clip.speed(speed));
        found.assert_near("/edits/speed", speed, 0.08 * speed);
    }
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn ramped() {
    // The copy's second t shows t / 2 + t * t / 8.
    let found = find(6.0, 7.5, |clip, _| clip.filter("setpts='(sqrt(4+8*T)-2)/TB',fps=25"));
    found.assert_passes(&[[1.0, 0.625], [3.0, 2.625], [5.0, 5.625]]);
    found.assert_says("speed varies");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn paused() {
    let found = find(7.6, 6.0, |clip, _| clip.filter("setpts='(T+1.6*gte(T,3))/TB',fps=25"));
    found.assert_passes(&[[1.0, 1.0], [3.8, 3.0], [6.6, 5.0]]);
    found.assert_says("1 pause");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn stuttered() {
    let found = find(7.0, 6.0, |clip, _| {
        let pieces =
            [(0.0, 3.0), (2.0, 4.0)].map(|(start, length)| clip.clone().excerpt(start, length));
        Clip::concat(crate::FRAME, pieces)
    });
    found.assert_passes(&[[2.5, 2.5], [3.5, 2.5]]);
    found.assert_says("1 repeat");
}

#[test]
fn a_passage_with_jump_cuts_is_one_row_that_covers_only_what_it_shows() {
    let found = find(6.4, 9.4, |clip, _| clip.filter("select='lt(mod(t,2.6),1.6)',setpts=N/25/TB"));
    found.assert_passes(&[[0.8, 0.8], [2.4, 3.4], [4.0, 6.0], [5.6, 8.6]]);
    found.assert_says("3 jump cuts");
    found.assert_near("/edits/speed", 1.0, 0.05);
    found.assert_near("/ref_share", 6.4 / 20.0, 0.03);
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn pieces_of_little_over_a_second_among_other_footage() {
    let library = Library::new();
    let piece = |seed: u64| {
        library.reference(&format!("{seed}"), Scene::new(seed).seconds(6.0).without_cuts())
    };
    let pieces = [21, 22, 23].map(|seed| piece(seed).excerpt(START, 1.2));
    let found = library.search(&library.amid_others(Clip::concat(crate::FRAME, pieces)));
    assert_eq!(found.iter().map(|it| it.row.reference()).collect::<Vec<_>>(), ["21", "22", "23"]);
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn a_whole_query_of_a_second_and_a_half_cut_to_a_square() {
    let library = Library::new();
    let original = library.reference("original", Scene::new(21).seconds(6.0).without_cuts());
    let found = only(library.search(&original.excerpt(START, 1.5).filter("crop=180:180")));
    found.row.assert_spans((0.0, 1.5), (START, START + 1.5), CLOSE);
}

#[test]
fn reframed_by_a_window_that_moves() {
    find_filtered("crop=102:180:'109+80*sin(t)':0").assert_says("framing moves");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn shaken() {
    find_filtered("crop=280:158:'20+12*sin(9*t)':'11+8*sin(13*t)'").assert_says("framing moves");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn punched_in_and_out() {
    find(6.0, 6.0, |clip, _| {
        let shot = |n: u8| {
            let crop = if n % 2 == 1 { "crop=208:117:80:20" } else { "null" };
            clip.clone().excerpt(1.48 * f64::from(n), if n == 3 { 2.0 } else { 1.48 }).filter(crop)
        };
        Clip::concat(crate::FRAME, (0..4).map(shot))
    });
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn filmed_by_hand_off_a_screen() {
    find_filtered(
        "pad=480:270:80:45:gray,perspective=-20:-10:490:10:10:260:470:290:sense=destination,\
         eq=contrast=1.15,crop=432:243:'24+14*sin(3*t)':'13+9*cos(4*t)'",
    );
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn cut_to_a_corner_a_third_as_wide() {
    let found = find_filtered("crop=108:72:200:100");
    found.assert_near("/edits/ref_region/left", 0.625, 0.05);
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn an_inset_a_fifth_as_wide_and_a_tile_of_a_grid() {
    for (size, place) in [((64, 36), (248, 8)), ((106, 60), (106, 60))] {
        let found = find(6.0, 6.0, |clip, library| {
            backdrop(library).overlay(clip.resize(size.0, size.1), place, 0.0)
        });
        found.assert_near("/edits/query_region/left", f64::from(place.0) / 320.0, 0.05);
    }
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn an_inset_that_floats() {
    let floating = "split[a][b];[a]drawbox=c=navy:t=fill[page];[b]scale=160:90[inset];\
                    [page][inset]overlay='80+70*sin(t)':'45+40*cos(0.8*t)'";
    find_filtered(floating).assert_says("framing moves");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn under_a_presenter_and_blended_with_other_footage() {
    let cut_out = "255*lt(hypot((X-160-30*sin(T))/90,(Y-180)/150),1)";
    for opacity in [cut_out, "128"] {
        find(6.0, 6.0, |clip, library| {
            let shape =
                format!("format=yuva444p,geq=lum='p(X,Y)':cb='p(X,Y)':cr='p(X,Y)':a='{opacity}'");
            clip.overlay(backdrop(library).filter(&shape), (0, 0), 0.0)
        });
    }
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn under_falling_particles() {
    find_filtered(
        "geq=lum='if(lt(hypot(mod(X+37*floor((Y-70*T)/74),106)-53,mod(Y-70*T+7400,74)-37),8),235,p(X,Y))':cb=128:cr=128",
    );
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn stripped_of_its_background() {
    find_filtered("geq=lum='if(lt(hypot((X-160)/95,(Y-100)/80),1),p(X,Y),145)':cb=54:cr=34");
}

#[test]
fn negative() {
    let found = find_filtered("negate");
    assert_eq!(found.json["edits"]["negative"], true);
    found.assert_says("negative");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn in_false_colours() {
    find_filtered("lutyuv=y='235-1.9*abs(val-120)'");
}

#[test]
#[ignore = "slow: one of many kinds of edit"]
fn sketched() {
    find_filtered(
        "format=gray,split[a][b];[b]gblur=sigma=7[soft];[a][soft]blend=all_expr='min(255,225*A/max(B,1))'",
    );
}
