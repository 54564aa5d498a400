//! Standard input and growing files, and what is printed when.

use std::fs::File;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;

use vcd_testdata::Clip;

use crate::common::Sandbox;
use crate::{IN_REFERENCE, IN_STREAM, Station, TOLERANCE, assert_the_one_copy, processes, row};

#[test]
fn a_copy_is_announced_within_five_seconds_and_finished_while_the_stream_goes_on() {
    let station = Station::new();
    let mut watch = station.watch("- --format json");
    let (first_five_seconds_of_the_copy, rest) = station.split_at(9);
    watch.feed(first_five_seconds_of_the_copy);
    let started = watch.event("started");
    assert!((row(&started).query_start - IN_STREAM.0).abs() <= TOLERANCE, "{started}");
    assert!(started["stream_time"].as_f64().unwrap() <= 9.0, "{started}");

    watch.feed(rest);
    let finished = watch.event("finished");
    row(&finished).assert_spans(IN_STREAM, IN_REFERENCE, TOLERANCE);
    assert_eq!(finished["id"], started["id"]);
    let outcome = watch.close().succeeds().says("Watched 0:00:24.0 and found 1 copy");
    assert_eq!(outcome.stdout, "");
}

#[test]
fn a_reversed_copy_under_a_moving_window_is_found_as_in_a_file() {
    let station = Station::new();
    let reference = Clip::of(station.sandbox.path("reference.mp4")).excerpt(2.0, 8.0);
    let edited = reference.filter("reverse,crop=120:108:'36+30*sin(t)':0");
    edited.write(station.sandbox.path("edited.ts"));
    let watch = station.watch("edited.ts --idle 0 --format json");
    watch.event("started");
    let finished = watch.event("finished");
    row(&finished).assert_spans((0.0, 8.0), (2.0, 10.0), TOLERANCE);
    assert_eq!(finished["edits"]["reversed"], true);
}

#[test]
fn csv_has_its_header_at_once_and_then_only_the_finished_row() {
    let station = Station::new();
    let mut watch = station.watch("- --format csv --ids stem");
    assert_eq!(watch.line(), "query_id,ref_id,query_start,query_end,ref_start,ref_end,score");
    watch.feed(&station.broadcast);
    assert!(watch.line().starts_with("stdin,reference,"));
    assert_eq!(watch.close().succeeds().stdout, "");
}

#[test]
fn the_table_has_a_row_for_each_event() {
    let table = Station::new().watch("broadcast.ts --idle 0").outcome().succeeds().stdout;
    let first_words: Vec<_> = table.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(first_words, ["EVENT", "started", "finished"], "{table}");
    assert!(table.lines().skip(1).all(|line| line.ends_with(" reference.mp4")), "{table}");
}

#[test]
fn ctrl_c_or_a_request_to_terminate_finishes_the_open_copy() {
    let station = Station::new();
    for signal in ["INT", "TERM"] {
        let mut watch = station.watch("- --format json");
        watch.feed(station.split_at(11).0);
        watch.event("started");
        let worker = processes::children(watch.child.id())[0];
        watch.signal(signal);
        let copy = row(&watch.event("finished"));
        assert!((5.0..=11.0).contains(&copy.query_end), "{copy:?}");
        watch.outcome().succeeds().says("found 1 copy");
        processes::wait_for("the worker to exit", || {
            (!processes::is_running(worker)).then_some(())
        });
    }
}

#[test]
fn a_growing_file_is_followed() {
    let station = Station::new();
    let mut file = File::create(station.sandbox.path("growing.ts")).unwrap();
    let watch = station.watch("growing.ts --format json --idle 600");
    let (start, rest) = station.split_at(10);
    file.write_all(start).unwrap();
    watch.event("started");
    file.write_all(rest).unwrap();
    let copy = row(&watch.event("finished"));
    copy.assert_spans(IN_STREAM, IN_REFERENCE, TOLERANCE);
    assert_eq!(copy.query_id, "growing.ts");
}

#[test]
fn a_file_that_has_stopped_growing_ends_the_watch() {
    let outcome = Station::new().watch("broadcast.ts --idle 0.2 --format csv").outcome();
    assert_the_one_copy(&outcome.succeeds());
}

#[test]
fn what_cannot_be_watched_gets_one_line_and_status_two() {
    Sandbox::new().run("watch -").exits_with(2).says("vcd index");
    let station = Station::new();
    station
        .sandbox
        .write("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:24\n#EXTINF:24,\nbroadcast.ts\n");
    for (arguments, message) in [
        ("missing.ts", "missing.ts: no such file"),
        ("-", "standard input: not in any known video format"),
        ("file:///broadcast.ts", "file:// is not a kind of stream"),
        ("list.m3u8 --idle 0", "list.m3u8: a playlist"),
    ] {
        let outcome = station.watch(arguments).close().exits_with(2).says(message);
        assert_eq!(outcome.stderr.lines().count(), 1, "{outcome:?}");
    }
}

#[test]
fn an_input_that_does_not_block_is_waited_for() {
    let station = Station::new();
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let watch = station.watch_input("- --format json", OwnedFd::from(theirs).into());
    let (start, rest) = station.split_at(9);
    ours.write_all(start).unwrap();
    watch.event("started");
    ours.write_all(rest).unwrap();
    drop(ours);
    row(&watch.event("finished")).assert_spans(IN_STREAM, IN_REFERENCE, TOLERANCE);
    watch.outcome().succeeds().says("Watched 0:00:24.0");
}

#[test]
fn a_picture_that_stops_is_told_while_the_sound_still_goes_on() {
    let station = Station::new();
    station
        .run_tool("ffmpeg -t 2 -i other.mp4 -f lavfi -i sine=d=30 -c:v libx264 -tune zerolatency -c:a aac -max_interleave_delta 0 blind.ts");
    let mut watch = station.watch("- --format json");
    watch.feed(&std::fs::read(station.sandbox.path("blind.ts")).unwrap());
    assert_eq!(watch.event("interrupted")["cause"], "no_picture");
    watch.child.stdin = None;
    let gap = watch.event("gap");
    let [start, seconds] = ["start", "seconds"].map(|key| gap[key].as_f64().unwrap());
    assert!((start - 2.0).abs() < 0.5 && (seconds - 28.0).abs() < 1.0, "{gap}");
    watch.outcome().succeeds().says("no picture since").says("went unsearched");
}
