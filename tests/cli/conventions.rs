//! What holds for every command.

use std::fs::{self, File};

use crate::common::{Outcome, Sandbox};
use crate::small_library;

#[test]
fn a_mistake_in_the_arguments_exits_with_2_and_says_what_is_allowed() {
    let sandbox = Sandbox::new();
    sandbox.run("detcet a.mp4").exits_with(2).says("'detect'");
    sandbox.run("a.mp4").exits_with(2).says("vcd detect PATH");
    sandbox.run("detect").exits_with(2).says("QUERY");
    sandbox.run("detect a.mp4 --min-score 80").exits_with(2).says("from 0 to 1");
    sandbox.run("detect a.mp4 --min-score nan").exits_with(2).says("from 0 to 1");
    sandbox.run("detect a.mp4 --descriptor sift").exits_with(2).says("ek3");
    sandbox.run("detect a.mp4 --method fast").exits_with(2).says("snake");
    sandbox.run("list --format xml").exits_with(2).says("csv");
    sandbox.run("list --threads 0").exits_with(2).says("--threads");
}

#[test]
fn without_an_index_the_error_is_one_line_that_says_how_to_make_one() {
    let sandbox = Sandbox::new();
    for command in ["detect a.mp4", "dupes"] {
        let outcome = sandbox.run(command).exits_with(2).says("vcd index");
        assert_eq!((outcome.stderr.lines().count(), outcome.stdout.as_str()), (1, ""));
    }
    assert!(!sandbox.path(".vcd").exists());
}

#[test]
fn the_index_is_named_by_the_flag_then_the_environment() {
    let sandbox = small_library();
    let list = |variable: &str, flags: &[&str]| {
        Outcome::from(
            sandbox.command().env("VCD_DB", variable).arg("list").args(flags).output().unwrap(),
        )
    };
    list("", &[]).succeeds();
    fs::rename(sandbox.path(".vcd"), sandbox.path("moved")).unwrap();
    list("moved", &[]).succeeds();
    list("elsewhere", &["--db", "moved"]).succeeds();
    list("moved", &["--db", "elsewhere"]).exits_with(2).says("elsewhere");
}

#[test]
fn a_closed_pipe_ends_quietly_and_a_full_disk_does_not() {
    let sandbox = small_library();
    for line in ["list", "detect query.mp4", "detect query.mp4 --format csv", "dupes --format json"]
    {
        let run = |stdout: std::process::Stdio| {
            Outcome::from(sandbox.command().args(line.split(' ')).stdout(stdout).output().unwrap())
        };
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        assert_eq!(run(writer.into()).succeeds().stderr, "", "{line}");
        if let Ok(full) = File::options().write(true).open("/dev/full") {
            run(full.into()).exits_with(2).says("cannot write to standard output");
        }
    }
}

#[test]
fn colour_is_off_in_a_pipe_and_under_no_color() {
    let sandbox = small_library();
    let coloured = |variables: &[&str]| {
        let mut command = sandbox.command();
        command.args(["detect", "query.mp4", "missing.mp4"]);
        let output = command.envs(variables.iter().map(|name| (name, "1"))).output().unwrap();
        [output.stdout, output.stderr].map(|bytes| bytes.contains(&0x1b))
    };
    assert_eq!(coloured(&[]), [false, false]);
    assert_eq!(coloured(&["CLICOLOR_FORCE"]), [true, true]);
    assert_eq!(coloured(&["CLICOLOR_FORCE", "NO_COLOR"]), [false, false]);
}

#[test]
fn completions_and_man_pages_cover_the_public_commands_only() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish"] {
        let script = sandbox.run(&format!("completions {shell}")).succeeds().stdout;
        assert!(script.contains("min-score") && !script.contains("index-batch"), "{shell}");
    }
    sandbox.run("man pages").succeeds();
    let page = |name: &str| fs::read_to_string(sandbox.path("pages").join(name));
    assert!(page("vcd.1").unwrap().contains(r"vcd\-detect(1)"));
    assert!(page("vcd-detect.1").unwrap().contains(r"\-\-report"));
    assert!(page("vcd-cluster.1").is_err());
}
