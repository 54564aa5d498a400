//! `vcd tidy` and `vcd undo`.

use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Outcome, Sandbox, clip};

const KEPT: [&str; 2] = ["videos/a.mp4 1", "videos/b.mp4 2"];

impl Sandbox {
    /// Two indexed videos, each with a copy under a longer path.
    pub fn with_twins() -> Self {
        let sandbox = Self::with_clips(&["videos/a.mp4", "videos/b.mp4"]);
        sandbox.write("videos/old/a 100%.mp4", clip(0));
        sandbox.write("videos/b (1).mp4", clip(1));
        sandbox.index("videos");
        sandbox
    }

    /// `vcd`, with the bin at `data/Trash`.
    pub fn at_home(&self, arguments: &str) -> Command {
        let mut command = self.command();
        command.args(arguments.split_whitespace()).env("XDG_DATA_HOME", self.path("data"));
        command
    }

    fn run_at_home(&self, arguments: &str) -> Outcome {
        self.at_home(arguments).output().unwrap().into()
    }
}

/// Every file below a folder, with its bytes, its time and its number of links.
pub fn tree(folder: &Path) -> BTreeMap<PathBuf, (Vec<u8>, i64, u64)> {
    // What `vcd dupes` remembers may change at any time.
    let files = walkdir::WalkDir::new(folder).into_iter();
    let files = files.filter_entry(|entry| !entry.path().ends_with(".vcd/dupes")).flatten();
    let describe = |file: walkdir::DirEntry| {
        let facts = file.metadata().unwrap();
        (
            file.path().to_owned(),
            (fs::read(file.path()).unwrap(), facts.mtime_nsec(), facts.nlink()),
        )
    };
    files.filter(|file| file.file_type().is_file()).map(describe).collect()
}

#[test]
fn without_yes_the_plan_is_shown_and_nothing_changes() {
    let sandbox = Sandbox::with_twins();
    sandbox.write("videos/b (1).en.srt", "1");
    let before = tree(sandbox.root());
    let plan =
        sandbox.run_at_home("tidy --trash").succeeds().says("Add --yes to move 2 files").stdout;
    assert!(plan.contains("videos/b (1).mp4") && plan.contains("b (1).en.srt stays"), "{plan}");
    assert_eq!(tree(sandbox.root()), before);
}

#[test]
fn spare_files_go_to_the_bin_and_come_back_with_their_references() {
    let sandbox = Sandbox::with_twins();
    let taken = sandbox.write("data/Trash/files/b (1).mp4", "somebody else's");
    sandbox.run("label videos/old owner=Ada").succeeds();
    let (files, listed) = (tree(&sandbox.path("videos")), sandbox.run("list --format json").stdout);

    sandbox.run_at_home("tidy --trash --yes").succeeds();
    assert_eq!(sandbox.references(), KEPT);
    assert_eq!(fs::read(sandbox.path("data/Trash/files/b (1) (2).mp4")).unwrap(), clip(1));
    let record = fs::read_to_string(sandbox.path("data/Trash/info/a 100%.mp4.trashinfo")).unwrap();
    assert!(record.contains("/videos/old/a%20100%25.mp4\nDeletionDate=2"), "{record}");

    fs::remove_dir(sandbox.path("videos/old")).unwrap();
    sandbox.run_at_home("undo").succeeds().says("Brought back 2 files");
    assert_eq!(tree(&sandbox.path("videos")), files);
    assert_eq!(sandbox.run("list --format json").stdout, listed);
    assert_eq!(Vec::from_iter(tree(&sandbox.path("data")).into_keys()), [taken]);
    sandbox.run("undo").exits_with(2).says("no tidy to undo");
}

#[test]
fn links_spare_the_space_once_and_become_files_again() {
    let sandbox = Sandbox::with_twins();
    let before = tree(&sandbox.path("videos"));
    sandbox.run("tidy --link --yes").succeeds();
    assert!(tree(&sandbox.path("videos")).values().all(|(.., links)| *links == 2));
    assert!(sandbox.run("dupes").succeeds().stdout.contains("2 files, 0 B to spare"));
    sandbox.run_at_home("tidy --trash --yes").succeeds().says("no file can safely go");
    sandbox.run("undo").succeeds();
    assert_eq!(tree(&sandbox.path("videos")), before);
}

#[test]
fn a_protected_folder_is_left_alone_and_must_exist() {
    let sandbox = Sandbox::with_twins();
    sandbox.run("tidy --move-to spare --protect video --yes").exits_with(2).says("video: no such");
    sandbox
        .run("tidy --move-to spare --protect videos --yes")
        .succeeds()
        .says("no file can safely go");
    sandbox.run("tidy --move-to spare --protect videos/old --yes").succeeds();
    assert_eq!(sandbox.references(), ["videos/b.mp4 2", "videos/old/a 100%.mp4 1"]);
    assert_eq!(fs::read(sandbox.path("spare/a.mp4")).unwrap(), clip(0));
}

#[test]
fn a_step_is_dropped_if_either_file_has_changed_since_the_plan() {
    let sandbox = Sandbox::with_twins();
    let searcher = vcd::Searcher::open(sandbox.path(".vcd"), &Default::default()).unwrap();
    let options = vcd::TidyOptions::new(vcd::TidyAction::MoveTo(sandbox.path("spare")));
    let plan = vcd::TidyPlan::new(&searcher.dupes(&Default::default()).unwrap(), &options).unwrap();
    fs::remove_file(sandbox.path("videos/a.mp4")).unwrap();
    sandbox.write("videos/b (1).mp4", clip(2));
    let before = tree(&sandbox.path("videos"));

    let summary = plan.apply(sandbox.path(".vcd")).unwrap();
    assert_eq!((summary.done.len(), summary.problems.len()), (0, 2));
    assert_eq!(tree(&sandbox.path("videos")), before);
}

#[test]
fn undo_overwrites_nothing_and_can_be_tried_again() {
    let sandbox = Sandbox::with_twins();
    sandbox.run("tidy --move-to spare --yes").succeeds();
    let newcomer = sandbox.write("videos/b (1).mp4", "new");
    sandbox.run("undo").exits_with(1).says("another file has its name");
    assert_eq!(fs::read(&newcomer).unwrap(), b"new");
    fs::remove_file(&newcomer).unwrap();
    sandbox.run("undo").succeeds().says("Brought back 1 file");
    assert_eq!(sandbox.references().len(), 4);
}
