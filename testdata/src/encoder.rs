//! Runs the `ffmpeg` program to write one file.

use std::io::{self, Write};
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fs, thread};

/// An `ffmpeg` command that prints only errors and uses one thread, as tests run side by side.
pub(crate) fn ffmpeg() -> Command {
    let mut command = Command::new("ffmpeg");
    command.args(["-v", "error", "-nostdin", "-y"]);
    command.args(["-filter_threads", "1", "-filter_complex_threads", "1"]);
    command
}

/// An absolute path cannot be taken for an option or a protocol.
pub(crate) fn unambiguous(path: &Path) -> PathBuf {
    path::absolute(path).expect("the path is not empty")
}

/// The output arguments that a recipe chose; if none, quick ones that suit the file's extension.
#[derive(Clone, Debug, Default)]
pub(crate) struct Encoding(Option<Vec<String>>);

impl Encoding {
    pub(crate) fn new(arguments: &str) -> Self {
        Self(Some(arguments.split_whitespace().map(String::from).collect()))
    }

    /// Completes `command` with its output and runs it while `feed` writes its standard input.
    pub(crate) fn write(
        &self,
        mut command: Command,
        path: &Path,
        feed: impl FnOnce(&mut dyn Write) -> io::Result<()> + Send,
    ) -> PathBuf {
        let output_path = unambiguous(path);
        let folder = output_path.parent().expect("a file has a folder");
        fs::create_dir_all(folder).expect("the clip's folder can be made");
        command.args(["-threads", "1"]);
        match &self.0 {
            Some(arguments) => command.args(arguments),
            None => command.args(default_arguments(path).split_whitespace()),
        };
        command.arg(&output_path).stdin(Stdio::piped()).stderr(Stdio::piped());

        let mut child = command.spawn().expect("the `ffmpeg` program is installed (tools/setup)");
        let mut input = child.stdin.take().expect("standard input is piped");
        let output = thread::scope(|scope| {
            // FFmpeg may stop reading early by request; its exit status tells if that was a failure.
            scope.spawn(move || feed(&mut input).ok());
            child.wait_with_output().expect("ffmpeg can be waited for")
        });
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{command:?} failed:\n{message}");
        path.to_owned()
    }
}

fn default_arguments(path: &Path) -> &'static str {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    match extension.to_str() {
        Some("mp4" | "mkv" | "mov" | "ts" | "flv") => {
            "-c:v libx264 -preset ultrafast -crf 23 -pix_fmt yuv420p"
        }
        Some("webm") => "-c:v libvpx -deadline realtime -cpu-used 8 -b:v 1M",
        Some("png" | "jpg" | "jpeg" | "webp") => "-frames:v 1 -update 1",
        _ => "-q:v 4",
    }
}
