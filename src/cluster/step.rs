//! What the steps on the nodes share: one line of JSON in, one out, with an answer for each file.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use anyhow::Context as _;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use vcd_extractors::Extractor;

use crate::engine::index::SoundIndexing;
use crate::engine::inputs::Input;
use crate::model::FileStamp;
use crate::present;

/// Raised whenever the messages change, together with `PROTOCOL` in tools/cluster.
const PROTOCOL: u32 = 4;

/// What this process works with, as a coordinator or as a step.
pub(crate) struct Machine<'a> {
    pub(crate) db: &'a Path,
    pub(crate) extractor: Extractor,
    pub(crate) threads: usize,
    pub(crate) sound: SoundIndexing,
}

/// An [`Input`] on its way to a node. Paths are `OsString`s, since they need not be text.
#[derive(Serialize, Deserialize)]
pub(crate) struct SentFile {
    path: OsString,
    canonical: OsString,
    named: bool,
    bytes: u64,
}

impl From<&Input> for SentFile {
    fn from(file: &Input) -> Self {
        let (path, canonical) = (file.path.clone().into(), file.canonical.clone().into());
        Self { path, canonical, named: file.named, bytes: file.stamp.bytes }
    }
}

impl From<SentFile> for Input {
    /// The stamp holds only the size: indexing takes a fresh one before it reads a file.
    fn from(SentFile { path, canonical, named, bytes }: SentFile) -> Self {
        let stamp = FileStamp { bytes, ..FileStamp::default() };
        Self { path: PathBuf::from(path), canonical: PathBuf::from(canonical), named, stamp }
    }
}

/// Reads the job from standard input and prints what `work` makes of it.
///
/// The caller keeps standard input open. If it closes, the task that wanted the answer is dead,
/// and the process ends at once so as not to compete with the retry.
pub(crate) fn run<Job: DeserializeOwned, Reply: Serialize>(
    work: impl FnOnce(Vec<Job>) -> anyhow::Result<Vec<Reply>>,
) -> anyhow::Result<()> {
    let mut line = String::new();
    io::stdin().read_line(&mut line)?;
    let job = serde_json::from_str(&line).context("this command is for vcd-cluster to run")?;
    std::thread::spawn(|| {
        let _ = io::stdin().read_to_end(&mut Vec::new());
        std::process::exit(2);
    });
    Ok(present::print_json(&work(job)?)?)
}

/// Prints what must be equal on every node.
pub(crate) fn identify() -> io::Result<()> {
    let settings = [vcd_extractors::SETTINGS, &crate::fingerprint::settings()].join("; ");
    let build = format!("vcd {} ({settings})", env!("CARGO_PKG_VERSION"));
    present::print_json(&serde_json::json!({ "protocol": PROTOCOL, "build": build }))
}
