//! Folders as people really have them.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::os::unix::process::CommandExt;
use std::process::Command;

use vcd_testdata::{Clip, Scene};

use crate::support::{Outcome, Sandbox, clip};

const ODD_NAMES: [&[u8]; 9] = [
    b"two words.mp4",
    b"clip:1.mp4",
    b"100%d.mp4",
    b"-rf.mp4",
    "映画 фильм.MP4".as_bytes(),
    b"latin1-\xe9\xff.mp4",
    b"line\nbreak.mp4",
    b"\x1b[2Jescape.mp4",
    b"no extension",
];

#[test]
fn any_name_is_indexed_listed_exactly_and_removed() {
    let (sandbox, names) = (Sandbox::new(), ODD_NAMES.map(OsStr::from_bytes));
    for name in names {
        sandbox.write(name, clip(0));
    }
    let on_all =
        |command| sandbox.run_args([command, "--"].map(OsStr::new).into_iter().chain(names));
    on_all("index").succeeds().says("Indexed 9 videos");
    sandbox.run("index .").succeeds().says("9 unchanged");

    let csv = sandbox.command().args(["list", "--format", "csv"]).output().unwrap().stdout;
    let rows = csv::Reader::from_reader(&csv[..]).into_byte_records();
    let listed: Vec<Vec<u8>> = rows.map(|row| row.unwrap()[0].to_vec()).collect();
    let mut expected = names.map(|name| sandbox.path(name).as_os_str().as_bytes().to_vec());
    expected.sort();
    assert_eq!(listed, expected);
    let table = sandbox.run("list").succeeds().stdout;
    assert!(!table.contains('\x1b') && table.lines().count() == 10, "{table}");

    on_all("remove").succeeds().says("Removed 9");
}

#[test]
fn an_index_may_have_any_name() {
    let sandbox = Sandbox::with_clips(&["a.mp4"]);
    let db = OsStr::from_bytes(b"new/my index %d \xff");
    sandbox.run_args([OsStr::new("index"), "a.mp4".as_ref(), "--db".as_ref(), db]).succeeds();
    sandbox.run_args([OsStr::new("check"), "--db".as_ref(), db]).succeeds().says("1 reference");
}

#[test]
fn links_are_followed_once_and_loops_and_pipes_are_passed_over() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "elsewhere/b.mp4"]);
    let links = [(".", "up"), ("self", "self"), ("gone", "dead"), ("../elsewhere", "out")];
    for (target, name) in links.into_iter().chain([("a.mp4", "alias.mp4")]) {
        symlink(target, sandbox.path("refs").join(name)).unwrap();
    }
    assert!(Command::new("mkfifo").arg(sandbox.path("refs/pipe.mp4")).status().unwrap().success());
    sandbox.run("index refs").succeeds().says("3 passed over");
    assert_eq!(sandbox.references(), ["elsewhere/b.mp4 2", "refs/a.mp4 1"]);
    sandbox.run("index refs/pipe.mp4").exits_with(2).says("not a regular file");
}

#[test]
fn what_is_plainly_not_video_is_counted_in_a_folder_and_refused_by_name() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4"]);
    sandbox.write("refs/notes.txt", "Filmed in May.\n".repeat(99));
    sandbox.write("refs/a.srt", "1\n00:00:00,000 --> 00:00:01,000\nHello\n");
    sandbox.write("refs/._a.mp4", [0, 5, 22, 7].repeat(1024));
    Clip::of(sandbox.path("refs/a.mp4")).write(sandbox.path("refs/poster.png"));
    sandbox.run("index refs").succeeds().says("Indexed 1 video").says("4 passed over");
    sandbox.run("index refs refs/notes.txt").exits_with(1).says("refs/notes.txt: text");
}

#[test]
fn one_bad_file_does_not_stop_the_others() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/c.mp4"]);
    sandbox.write("refs/b.mp4", &clip(2)[..40]);
    let outcome = sandbox.run("index --format csv refs missing.mp4").exits_with(1);
    let expected =
        ["missing.mp4 failed", "refs/a.mp4 added", "refs/b.mp4 failed", "refs/c.mp4 added"];
    assert_eq!(outcome.says("error: refs/b.mp4: ").says("2 failed").statuses(), expected);
    assert_eq!(sandbox.references(), ["refs/a.mp4 1", "refs/c.mp4 2"]);
}

#[test]
fn a_cut_off_file_is_indexed_with_a_warning() {
    let sandbox = Sandbox::new();
    let path = Scene::new(1).seconds(8.0).size(160, 90).write(sandbox.path("a.mkv"));
    let whole = fs::read(path).unwrap();
    sandbox.write("a.mkv", &whole[..whole.len() / 2]);
    sandbox.run("index a.mkv").succeeds().says("warning: a.mkv: ");
    assert!((1.0..7.0).contains(&sandbox.listed()[0].seconds));
}

#[test]
fn a_mistyped_path_makes_no_index() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.run("index refz").exits_with(2).says("refz: no such file");
    assert_eq!(outcome.stderr.lines().count(), 1);
    assert!(!sandbox.path(".vcd").exists());
}

#[test]
fn unreadable_files_and_folders_are_named_and_the_rest_is_indexed() {
    const NOBODY: u32 = 65534;
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/b.mp4", "refs/private/c.mp4"]);
    let set_mode =
        |name, mode| fs::set_permissions(sandbox.path(name), Permissions::from_mode(mode));
    let mut command = sandbox.command();
    // Root reads everything, and another user may not reach the build folder.
    if sandbox.root().metadata().unwrap().uid() == 0 {
        let program = sandbox.path("vcd");
        let copied = Command::new("cp").arg(command.get_program()).arg(&program).status();
        assert!(copied.unwrap().success());
        command = Command::new(program);
        command.current_dir(sandbox.root()).env_remove("VCD_DB").uid(NOBODY).gid(NOBODY);
    }
    for (name, mode) in [("", 0o777), ("refs/b.mp4", 0), ("refs/private", 0)] {
        set_mode(name, mode).unwrap();
    }
    let outcome = Outcome::from(command.args(["index", "refs"]).output().unwrap());
    set_mode("refs/private", 0o700).unwrap();
    outcome.exits_with(1).says("b.mp4: permission denied").says("private: permission denied");
    assert_eq!(sandbox.references(), ["refs/a.mp4 1"]);
}

#[test]
fn an_index_inside_the_indexed_folder_is_left_out() {
    let sandbox = Sandbox::indexed(&["a.mp4"]);
    sandbox.run("index . --db other").succeeds();
    let outcome = sandbox.run("index .").succeeds();
    assert_eq!(outcome.stderr, "Indexed 0 videos, 1 unchanged\n");
}

#[test]
fn a_file_under_many_spellings_and_from_another_folder_is_one_reference() {
    let sandbox = Sandbox::with_clips(&["refs/a.mp4", "refs/sub/b.mp4"]);
    symlink("refs", sandbox.path("link")).unwrap();
    assert_eq!(sandbox.index("refs/a.mp4 ./refs//a.mp4 link/sub/../a.mp4"), ["refs/a.mp4 added"]);
    let mut elsewhere = sandbox.command();
    elsewhere.current_dir(sandbox.path("refs/sub")).env("VCD_DB", "../../.vcd");
    Outcome::from(elsewhere.args(["index", ".."]).output().unwrap()).succeeds().says("1 unchanged");
    assert_eq!(sandbox.references(), ["refs/a.mp4 1", "refs/sub/b.mp4 2"]);
}

#[test]
fn a_list_of_paths_reads_the_same_however_it_was_saved() {
    let sandbox = Sandbox::with_clips(&["a b.mp4", "é.mp4"]);
    let utf16 = "\u{feff}a b.mp4\r\né.mp4\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let texts = [
        "a b.mp4\né.mp4",
        "a b.mp4\0é.mp4\0",
        "a b.mp4\ré.mp4\r",
        "\u{feff}a b.mp4\r\n\r\né.mp4\r\n",
        "\"a b.mp4\"\n  é.mp4 \n \n",
    ];
    for list in texts.map(|text| text.as_bytes().to_vec()).into_iter().chain([utf16.collect()]) {
        sandbox.write("list", &list);
        let statuses = sandbox.index("--dry-run --files-from list");
        assert_eq!(statuses, ["a b.mp4 new", "é.mp4 new"], "{list:?}");
    }
    let mut command = sandbox.command();
    command.args(["index", "-"]).stdin(File::open(sandbox.path("list")).unwrap());
    Outcome::from(command.output().unwrap()).succeeds().says("Indexed 2 videos");
}

#[test]
fn what_is_no_list_of_paths_is_refused_in_one_line() {
    let sandbox = Sandbox::with_clips(&["a.mp4"]);
    sandbox.write("long", "a".repeat(100_000));
    sandbox.write("utf16", "a.mp4\n".encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let cases = [("long", "line 1"), ("utf16", "UTF-8"), ("a.mp4", "list"), ("/dev/zero", "list")];
    for (list, cause) in cases {
        let outcome = sandbox.run(&format!("index --files-from {list}")).exits_with(2).says(cause);
        assert_eq!(outcome.stderr.lines().count(), 1, "{list}");
    }
}
