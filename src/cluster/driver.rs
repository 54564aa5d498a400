//! A coordinator's line to the Python driver: a plan out, then its answers in, as lines of JSON.
//!
//! It runs over two pipes of its own, so that the standard streams stay the user's.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, IsTerminal, Write};
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Context as _, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::step::SentFile;
use crate::engine::inputs::Input;
use crate::present::{self, Progress};

/// A log has no bar and gets a line of progress this often, since a job may take days.
const LOG_EVERY: Duration = Duration::from_secs(30);

#[derive(Serialize)]
struct DriverPlan<'a, Details> {
    /// Where the nodes write.
    folder: OsString,
    files: Vec<SentFile>,
    #[serde(flatten)]
    details: &'a Details,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum DriverMessage<Reply> {
    Note(String),
    /// The run cannot go on, for this reason.
    Stop(String),
    /// Nothing more is said about this plan. Another may follow it.
    End,
    /// These files, by their number in the plan, are dealt with.
    Batch {
        files: Vec<usize>,
        result: BatchResult<Reply>,
    },
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum BatchResult<Reply> {
    Done(Reply),
    /// Why the driver gave up.
    Lost(String),
}

/// The driver at work on a plan.
pub(super) struct Driver<'a> {
    files: &'a [Input],
    answers: BufReader<File>,
    files_done: usize,
    activity: &'static str,
    progress: Progress,
    logged: Instant,
}

impl<'a> Driver<'a> {
    /// Has the driver spread `files` over the nodes, which write below `folder`.
    pub(super) fn start(
        activity: &'static str,
        files: &'a [Input],
        folder: &Path,
        details: &impl Serialize,
    ) -> anyhow::Result<Self> {
        let pipe = |name| std::env::var_os(name).context("this command is for vcd-cluster to run");
        let answers = BufReader::new(File::open(pipe("VCD_CLUSTER_ANSWERS")?)?);
        let mut out = BufWriter::new(File::options().write(true).open(pipe("VCD_CLUSTER_PLAN")?)?);
        let (folder, sent) = (folder.canonicalize()?.into(), files.iter().map(SentFile::from));
        serde_json::to_writer(&mut out, &DriverPlan { folder, files: sent.collect(), details })?;
        writeln!(out).and_then(|()| out.flush())?;
        let progress = Progress::new(activity, files.iter().map(|file| file.stamp.bytes).sum());
        Ok(Self { files, answers, files_done: 0, activity, progress, logged: Instant::now() })
    }

    /// The next batch to end, with its files' numbers. `None` once all have.
    pub(super) fn next_batch<Reply: DeserializeOwned>(
        &mut self,
    ) -> anyhow::Result<Option<(Vec<usize>, BatchResult<Reply>)>> {
        loop {
            let mut line = String::new();
            self.answers.read_line(&mut line)?;
            if !line.ends_with('\n') {
                if self.files_done == self.files.len() {
                    return Ok(None);
                }
                bail!("vcd-cluster ended with only {} done; run it again", self.count());
            }
            match serde_json::from_str(&line)? {
                DriverMessage::Note(note) => present::note(note),
                DriverMessage::Stop(reason) => bail!(reason),
                DriverMessage::End => return Ok(None),
                DriverMessage::Batch { files, result } => {
                    self.advance(&files);
                    return Ok(Some((files, result)));
                }
            }
        }
    }

    fn advance(&mut self, numbers: &[usize]) {
        self.files_done += numbers.len();
        self.progress.advance(numbers.iter().map(|&number| self.files[number].stamp.bytes).sum());
        self.progress.show(self.count());
        if !io::stderr().is_terminal() && self.logged.elapsed() >= LOG_EVERY {
            present::note(format_args!("{}: {}", self.activity, self.count()));
            self.logged = Instant::now();
        }
    }

    fn count(&self) -> String {
        format!("{} of {}", self.files_done, present::count(self.files.len(), "file", "files"))
    }
}
