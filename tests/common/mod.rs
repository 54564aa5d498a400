//! Runs the real `vcd` binary in a temporary folder and reads what it prints.

#![allow(dead_code, reason = "each test binary uses its own part of these helpers")]

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde::Deserialize;
use tempfile::TempDir;

/// A temporary folder that is the working directory of the commands run in it.
pub struct Sandbox {
    root: PathBuf,
    _folder: TempDir,
}

impl Sandbox {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { root: folder.path().canonicalize().unwrap(), _folder: folder }
    }

    /// The folder's canonical path.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root.join(name)
    }

    /// Writes a file, making its folder if need be.
    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    /// `vcd` with no arguments yet, for tests that need pipes, signals or an environment.
    pub fn command(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_vcd"));
        command.current_dir(&self.root).stdin(Stdio::null());
        for setting in ["VCD_DB", "NO_COLOR", "CLICOLOR_FORCE", "FAILPOINTS"] {
            command.env_remove(setting);
        }
        command
    }

    /// Runs `vcd` with arguments that are split at white space.
    pub fn run(&self, arguments: &str) -> Outcome {
        self.run_args(arguments.split_whitespace())
    }

    pub fn run_args(&self, arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Outcome {
        self.command().args(arguments).output().unwrap().into()
    }

    /// The rows of a `vcd detect` that must succeed.
    #[track_caller]
    pub fn detect(&self, arguments: &str) -> Vec<CopyRow> {
        self.run(&format!("detect --format csv {arguments}")).succeeds().copies()
    }
}

/// What a finished command left.
#[derive(Debug)]
pub struct Outcome {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Outcome {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8_lossy(bytes).into_owned();
        let (stdout, stderr) = (text(&output.stdout), text(&output.stderr));
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Outcome {
    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits_with(0)
    }

    #[track_caller]
    pub fn exits_with(self, status: i32) -> Self {
        let Self { stdout, stderr, .. } = &self;
        assert_eq!(self.status, Some(status), "\nstdout:\n{stdout}\nstderr:\n{stderr}");
        self
    }

    /// Asserts that standard error holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.stderr.contains(text), "no {text:?} in stderr:\n{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Standard output as CSV with a header, each row as a struct or a map.
    #[track_caller]
    pub fn rows<Row: serde::de::DeserializeOwned>(&self) -> Vec<Row> {
        let mut reader = csv::Reader::from_reader(self.stdout.as_bytes());
        let rows: Result<_, _> = reader.deserialize().collect();
        rows.unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }

    /// Standard output as copies, under exactly the promised header.
    #[track_caller]
    pub fn copies(&self) -> Vec<CopyRow> {
        let header = "query_id,ref_id,query_start,query_end,ref_start,ref_end,score";
        assert_eq!(self.stdout.lines().next(), Some(header), "{self:?}");
        self.rows()
    }
}

/// One reported copy.
#[derive(Clone, Debug, Deserialize, PartialEq)]
pub struct CopyRow {
    pub query_id: String,
    pub ref_id: String,
    pub query_start: f64,
    pub query_end: f64,
    pub ref_start: f64,
    pub ref_end: f64,
    pub score: f64,
}

impl CopyRow {
    /// The reference's file name without its extension.
    pub fn reference(&self) -> &str {
        Path::new(&self.ref_id).file_stem().and_then(OsStr::to_str).unwrap()
    }

    /// Asserts that all four ends are within `tolerance` seconds of the true ones.
    #[track_caller]
    pub fn assert_spans(&self, query: (f64, f64), reference: (f64, f64), tolerance: f64) {
        let reported = [self.query_start, self.query_end, self.ref_start, self.ref_end];
        let expected = [query.0, query.1, reference.0, reference.1];
        let close = reported.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance);
        assert!(close, "expected {query:?} from {reference:?} within {tolerance} s: {self:?}");
    }
}
