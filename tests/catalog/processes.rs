//! Signals, other writers, limits of the system and closed pipes.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use vcd_testdata::Clip;

use crate::support::{Outcome, Sandbox, clip};
use crate::system::wait_for;
#[cfg(target_os = "linux")]
use crate::system::{child_reading, signal};

/// A `vcd` at work. It is killed if a test fails first.
struct Running(Option<Child>);

impl Running {
    fn start(sandbox: &Sandbox, arguments: &str) -> Self {
        let mut command = sandbox.command();
        command.args(arguments.split_whitespace()).stdout(Stdio::piped()).stderr(Stdio::piped());
        Self(Some(command.spawn().unwrap()))
    }

    fn child(&mut self) -> &mut Child {
        self.0.as_mut().unwrap()
    }

    fn finish(mut self) -> Outcome {
        self.0.take().unwrap().wait_with_output().unwrap().into()
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        if let Some(mut child) = self.0.take() {
            child.kill().and_then(|()| child.wait()).unwrap();
        }
    }
}

/// A small file that takes minutes to index: two days at a frame a minute.
fn write_endless(sandbox: &Sandbox) -> std::path::PathBuf {
    Clip::generated("color=gray:s=32x32:r=1/60:d=172800").write(sandbox.path("endless.mkv"))
}

/// Files are read largest first, so one thread reads this clip before the endless one.
fn write_padded(sandbox: &Sandbox, name: &str) {
    sandbox.write(name, [clip(0), &vec![0; 1 << 20]].concat());
}

#[test]
fn a_second_writer_says_that_it_waits_while_readers_go_on() {
    let sandbox = Sandbox::indexed(&["a.mp4"]);
    sandbox.write("b.mp4", clip(1));
    let lock = File::open(sandbox.path(".vcd/vcd.lock")).unwrap();
    lock.lock().unwrap();
    let mut second = Running::start(&sandbox, "index b.mp4");
    let mut said = BufReader::new(second.child().stderr.take().unwrap()).lines();
    assert!(said.next().unwrap().unwrap().contains("waiting"));
    assert_eq!(sandbox.references(), ["a.mp4 1"]);
    sandbox.run("check").succeeds();
    lock.unlock().unwrap();
    second.finish().succeeds();
    assert_eq!(sandbox.references(), ["a.mp4 1", "b.mp4 2"]);
}

#[test]
fn writers_that_start_together_on_a_new_index_lose_nothing() {
    let names = ["a.mp4", "b.mp4", "c.mp4", "d.mp4"];
    let sandbox = Sandbox::with_clips(&names);
    let writers = names.map(|name| Running::start(&sandbox, &format!("index {name}")));
    writers.into_iter().for_each(|writer| drop(writer.finish().succeeds()));
    assert_eq!(sandbox.references(), ["a.mp4 1", "b.mp4 2", "c.mp4 3", "d.mp4 4"]);
    sandbox.assert_tidy();
}

#[test]
fn finished_files_are_committed_while_a_long_one_is_under_way_and_survive_a_kill() {
    let sandbox = Sandbox::new();
    write_endless(&sandbox);
    write_padded(&sandbox, "a.mp4");
    let running = Running::start(&sandbox, "index . --threads 2");
    wait_for("the short file's commit", || {
        sandbox.run("list").stdout.contains("a.mp4").then_some(())
    });
    drop(running);
    assert_eq!(sandbox.index("--dry-run ."), ["./endless.mkv new"]);
    assert!(sandbox.index("a.mp4").is_empty());
    sandbox.assert_tidy();
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_keeps_the_finished_files_and_nothing_of_the_one_under_way() {
    let sandbox = Sandbox::new();
    let endless = write_endless(&sandbox);
    write_padded(&sandbox, "a.mp4");
    let mut running = Running::start(&sandbox, "index . --threads 1");
    child_reading(running.child().id(), &endless);
    signal(running.child().id(), "INT");
    running.finish().exits_with(130).says("Indexed 1 video").says("Interrupted");
    assert_eq!(sandbox.references(), ["a.mp4 1"]);
    sandbox.assert_tidy();
}

#[cfg(target_os = "linux")]
fn assert_survives_decoder_signal(name: &str, message: &str) {
    let sandbox = Sandbox::with_clips(&["a.mp4", "b.mp4"]);
    let endless = write_endless(&sandbox);
    let mut running = Running::start(&sandbox, "index . --threads 1");
    signal(child_reading(running.child().id(), &endless), name);
    running.finish().exits_with(1).says(&format!("endless.mkv: the decoder {message}"));
    assert_eq!(sandbox.references(), ["a.mp4 1", "b.mp4 2"]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_whose_decoder_dies_is_named_and_the_rest_is_indexed() {
    assert_survives_decoder_signal("KILL", "crashed");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "slow: a stalled decoder is given a minute"]
fn a_file_whose_decoder_stalls_is_named_and_the_rest_is_indexed() {
    assert_survives_decoder_signal("STOP", "made no progress");
}

#[test]
fn a_write_that_the_system_refuses_leaves_the_index_as_it_was() {
    let sandbox = Sandbox::indexed(&["a.mp4"]);
    Clip::generated("testsrc2=s=64x64:r=1:d=200").write(sandbox.path("b.mp4"));
    // In blocks of 512 bytes: one limit stops our own first write, the other HDF5's.
    for limit in [8, 64] {
        let script = format!("trap '' XFSZ; ulimit -f {limit}; exec \"$0\" index b.mp4 --db .vcd");
        let mut shell = Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_vcd")]).current_dir(sandbox.root());
        Outcome::from(shell.output().unwrap()).exits_with(2).says("cannot write").says("too large");
        assert_eq!(sandbox.references(), ["a.mp4 1"]);
        sandbox.assert_tidy();
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::indexed(&["a.mp4"]);
    for format in ["table", "csv", "json"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let output = sandbox.command().args(["list", "--format", format]).stdout(writer).output();
        let outcome = Outcome::from(output.unwrap()).succeeds();
        assert!(!outcome.stderr.contains("error"), "{outcome:?}");
    }
}

#[test]
#[ignore = "slow: 200 runs are killed"]
fn two_hundred_random_kills_lose_nothing() {
    let (sandbox, mut random) = (Sandbox::indexed(&["kept/a.mp4"]), fastrand::Rng::with_seed(6));
    (0..8).for_each(|number| drop(sandbox.write(format!("refs/{number}.mp4"), clip(number % 3))));
    sandbox.index("refs --db other");
    let mut longest = [Duration::from_millis(20); 3];
    let mut kills = 0;
    while kills < 200 {
        let (kind, file) = (random.usize(..3), format!("refs/{}.mp4", random.usize(..8)));
        let command = [format!("index {file}"), "remove refs".into(), "merge other".into()];
        let before = sandbox.references();
        let mut running = Running::start(&sandbox, &command[kind]);
        std::thread::sleep(longest[kind].mul_f64(random.f64()));
        running.child().kill().unwrap();
        // The delays follow the machine's speed, so that the kills spread over a whole run.
        let was_killed = running.finish().status.is_none();
        longest[kind] = longest[kind].mul_f64(if was_killed { 1.1 } else { 0.8 });
        kills += usize::from(was_killed);

        sandbox.run("check").succeeds();
        let after = sandbox.references();
        let kept_all = before.iter().all(|reference| after.contains(reference));
        assert!(kept_all || (kind == 1 && after == ["kept/a.mp4 1"]), "{before:?} to {after:?}");
    }
    sandbox.index("refs");
    let expected = (0..8).map(|number| format!("refs/{number}.mp4 {}", number % 3 + 1));
    assert_eq!(sandbox.references()[1..], expected.collect::<Vec<_>>());
    sandbox.assert_tidy();
}
