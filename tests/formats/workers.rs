//! Decoding in supervised copies of the binary: the same results, and a failure costs one file.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

use vcd_extractors::{Extractor, Segment, Segments, WORKER_ARGUMENT};

use crate::common::Sandbox;
use crate::processes::{child_reading, is_running, peak_memory, signal, wait_for};
use crate::{days_of_video, short_clip};

/// An extractor whose workers each add their process id to the file `workers`.
fn counted_extractor(sandbox: &Sandbox) -> Extractor {
    let script = format!("echo $$ >> \"$1\" && exec \"$0\" {WORKER_ARGUMENT}");
    let list = sandbox.path("workers");
    Extractor::supervised("sh", ["-c", &script, env!("CARGO_BIN_EXE_vcd"), list.to_str().unwrap()])
}

fn workers(sandbox: &Sandbox) -> Vec<u32> {
    let list = fs::read_to_string(sandbox.path("workers")).unwrap();
    list.lines().map(|line| line.parse().unwrap()).collect()
}

fn read(extractor: &Extractor, path: &Path) -> Vec<Segment> {
    extractor.open(path, 2).unwrap().map(Result::unwrap).collect()
}

fn failure(mut segments: Segments) -> vcd_extractors::Error {
    segments.find_map(Result::err).unwrap()
}

#[test]
fn one_worker_serves_file_after_file_with_the_results_of_this_process() {
    let sandbox = Sandbox::new();
    let (supervised, direct) = (counted_extractor(&sandbox), Extractor::in_process());
    let clip = sandbox.path(OsStr::from_bytes(b"not \xff UTF-8\n.mp4"));
    fs::rename(short_clip(&sandbox, 1, "a.mp4"), &clip).unwrap();
    for _ in 0..2 {
        assert_eq!(read(&supervised, &clip), read(&direct, &clip));
        let grab =
            |extractor: &Extractor| extractor.grab(&clip, &[1.5, f64::INFINITY], 64).unwrap();
        assert_eq!(grab(&supervised), grab(&direct));
        for bad in
            [sandbox.write("a.txt", "text"), sandbox.write("a.mkv", ""), sandbox.path("none")]
        {
            let message = |extractor: &Extractor| extractor.open(&bad, 1).unwrap_err().to_string();
            assert_eq!(message(&supervised), message(&direct));
        }
    }
    let [worker] = workers(&sandbox)[..] else { panic!("{:?}", workers(&sandbox)) };
    drop(supervised);
    assert!(!is_running(worker));
}

#[test]
fn a_worker_that_crashes_is_replaced() {
    let sandbox = Sandbox::new();
    let (long, short) = (days_of_video(&sandbox, 1, "long.mkv"), short_clip(&sandbox, 1, "a.mp4"));
    let extractor = counted_extractor(&sandbox);

    let segments = extractor.open(&long, 1).unwrap();
    signal(workers(&sandbox)[0], "KILL");
    let error = failure(segments);
    assert!(error.to_string().contains("long.mkv: the decoder crashed (signal: 9"), "{error}");
    assert_eq!(read(&extractor, &short).len(), 2);
}

#[test]
fn a_worker_that_died_while_idle_or_was_left_in_mid_file_is_not_used_again() {
    let sandbox = Sandbox::new();
    let (long, short) = (days_of_video(&sandbox, 1, "long.mkv"), short_clip(&sandbox, 1, "a.mp4"));
    let extractor = counted_extractor(&sandbox);
    drop(extractor.open(&long, 1).unwrap());
    let expected = read(&extractor, &short);
    let idle = workers(&sandbox)[1];
    signal(idle, "KILL");
    wait_for("the worker to die", || (!is_running(idle)).then_some(()));
    assert_eq!(read(&extractor, &short), expected);
}

#[test]
fn a_program_that_cannot_start_is_named() {
    let sandbox = Sandbox::new();
    let program = sandbox.path("missing");
    let extractor = Extractor::supervised(&program, [WORKER_ARGUMENT]);
    let error = extractor.open(&sandbox.write("a.mp4", ""), 1).unwrap_err();
    assert!(
        error.to_string().contains(&format!("decoding process: {}", program.display())),
        "{error}"
    );
}

#[test]
fn a_workers_memory_does_not_grow_with_the_length_of_the_video() {
    let sandbox = Sandbox::new();
    let long =
        vcd_testdata::Clip::generated("testsrc=s=32x32:r=2:d=11000").write(sandbox.path("a.ts"));
    let mut segments = counted_extractor(&sandbox).open(&long, 1).unwrap().map(Result::unwrap);
    segments.nth(600).unwrap();
    let after_ten_minutes = peak_memory(workers(&sandbox)[0]);
    segments.nth(10_200).unwrap();
    let after_three_hours = peak_memory(workers(&sandbox)[0]);
    assert!(
        after_three_hours < after_ten_minutes + 4096,
        "{after_ten_minutes}, {after_three_hours}"
    );
}

#[test]
fn workers_die_with_their_parent() {
    let sandbox = Sandbox::new();
    let long = days_of_video(&sandbox, 6, "long.mkv");
    let mut child = sandbox.command().args(["index", "long.mkv"]).spawn().unwrap();
    let worker = child_reading(child.id(), &long);
    child.kill().unwrap();
    child.wait().unwrap();
    wait_for("the worker to exit", || (!is_running(worker)).then_some(()));
}
