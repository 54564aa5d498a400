//! Memory stays flat however long the stream runs.

use crate::processes::{children, peak_memory};
use crate::{SIZE, Station};

const FRAME_RATE: usize = 25;
/// What the allocator and thread stacks may add without anything being kept, in KiB.
const SLACK: u64 = 8192;

/// Raw frames of a scene, for a stream that costs no time to encode.
fn frames(seed: u64, seconds: f64) -> Vec<u8> {
    let mut raw = Vec::new();
    Station::scene(seed).seconds(seconds).write_raw(&mut raw).unwrap();
    let frames = raw.chunks((SIZE.0 * SIZE.1 * 3 / 2) as usize);
    frames.flat_map(|frame| [b"FRAME\n", frame]).collect::<Vec<_>>().concat()
}

/// Streams a copy each minute, and compares the peaks after `early` minutes and at the end.
fn assert_flat(early: usize, minutes: usize) {
    let station = Station::new();
    let minute = [frames(1, 10.0), frames(3, 50.0)].concat();
    let mut watch = station.watch("- --format csv --threads 2");
    watch.line();
    watch.feed(format!("YUV4MPEG2 W{} H{} F{FRAME_RATE}:1\n", SIZE.0, SIZE.1).as_bytes());
    let mut stream_for = |minutes| {
        for _ in 0..minutes {
            watch.feed(&minute);
            assert!(watch.line().contains("reference.mp4"));
        }
        let program = watch.child.id();
        peak_memory(program) + peak_memory(children(program)[0])
    };
    let (at_first, at_last) = (stream_for(early), stream_for(minutes - early));
    assert!(at_last <= at_first + SLACK, "{at_first} KiB grew to {at_last} KiB");
    assert_eq!(watch.close().succeeds().says(&format!("found {minutes} copies")).stdout, "");
}

#[test]
fn memory_stays_flat_over_six_minutes() {
    assert_flat(2, 6);
}

#[test]
#[ignore = "slow: searches an hour of stream, or VCD_WATCH_HOURS"]
fn memory_stays_flat_over_hours() {
    let hours = std::env::var("VCD_WATCH_HOURS").map_or(1, |hours| hours.parse().unwrap());
    assert_flat(10, hours * 60);
}
