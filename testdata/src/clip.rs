//! Edits of existing files, compiled into one FFmpeg filter graph.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::encoder::{self, Encoding};
use crate::scene::DEFAULT_FRAME_RATE;

/// A recipe for a clip made from other files. Steps apply in the order they are given.
#[derive(Clone, Debug)]
#[must_use]
pub struct Clip {
    source: Source,
    encoding: Encoding,
}

#[derive(Clone, Debug)]
enum Source {
    File(PathBuf),
    Filter { graph: String, inputs: Vec<Clip> },
}

impl Clip {
    /// The video of a file.
    pub fn of(path: impl AsRef<Path>) -> Self {
        let source = Source::File(encoder::unambiguous(path.as_ref()));
        Self { source, encoding: Encoding::default() }
    }

    /// One of FFmpeg's own sources, such as `smptebars=s=320x180:d=5`. It must have an end.
    pub fn generated(source: &str) -> Self {
        Self::combined(source, Vec::new())
    }

    /// The parts one after another, each fitted into the size with black bars, at 25 frames a second.
    pub fn concat((width, height): (u32, u32), parts: impl IntoIterator<Item = Clip>) -> Self {
        let fit = format!(
            "scale={width}:{height}:force_original_aspect_ratio=decrease:force_divisible_by=2,\
             pad={width}:{height}:-1:-1,setsar=1,fps={DEFAULT_FRAME_RATE}"
        );
        let parts: Vec<Clip> = parts.into_iter().map(|part| part.filter(&fit)).collect();
        Self::combined(&format!("concat=n={}", parts.len()), parts)
    }

    /// Keeps `seconds` from `start` on.
    pub fn excerpt(self, start: f64, seconds: f64) -> Self {
        self.filter(&format!("trim=start={start}:duration={seconds},setpts=PTS-STARTPTS"))
    }

    /// Applies an FFmpeg filter chain, or a graph with one open input and one open output.
    pub fn filter(self, graph: &str) -> Self {
        Self::combined(graph, vec![self])
    }

    /// Stretches the picture to a size, with square pixels.
    pub fn resize(self, width: u32, height: u32) -> Self {
        self.filter(&format!("scale={width}:{height},setsar=1"))
    }

    /// Plays `factor` times as fast, at 25 frames a second.
    pub fn speed(self, factor: f64) -> Self {
        self.filter(&format!("setpts=PTS/{factor},fps={DEFAULT_FRAME_RATE}"))
    }

    /// Shows `inset` with its top left corner at a pixel, from second `start` until it ends.
    /// The result has 25 frames a second.
    pub fn overlay(self, inset: Clip, (left, top): (i32, i32), start: f64) -> Self {
        let inset = inset.filter(&format!("setpts=PTS+{start}/TB"));
        // FFmpeg 5's `overlay` gives its last frame no length, so `fps` drops it. A spare goes instead.
        Self::combined(&format!("overlay={left}:{top}:eof_action=pass"), vec![self, inset])
            .filter(&format!("tpad=stop=1:stop_mode=clone,fps={DEFAULT_FRAME_RATE}"))
    }

    /// Replaces the default output arguments with these, which are split at white space.
    pub fn encode(self, arguments: &str) -> Self {
        Self { encoding: Encoding::new(arguments), ..self }
    }

    /// Writes the clip, making its folder if need be, and returns `path`.
    pub fn write(&self, path: impl AsRef<Path>) -> PathBuf {
        let mut graph = Graph { command: encoder::ffmpeg(), files: 0, chains: Vec::new() };
        let output = graph.add(&self.clone().filter("null"));
        graph.command.args(["-filter_complex", &graph.chains.join(";"), "-map", &output]);
        self.encoding.write(graph.command, path.as_ref(), |_| Ok(()))
    }

    fn combined(graph: &str, inputs: Vec<Clip>) -> Self {
        let encoding = inputs.first().map(|first| first.encoding.clone()).unwrap_or_default();
        Self { source: Source::Filter { graph: graph.to_owned(), inputs }, encoding }
    }
}

struct Graph {
    command: Command,
    files: usize,
    chains: Vec<String>,
}

impl Graph {
    /// Adds what makes `clip` and returns the label of its output.
    fn add(&mut self, clip: &Clip) -> String {
        match &clip.source {
            Source::File(path) => {
                self.command.args(["-threads", "1", "-i"]).arg(path);
                self.files += 1;
                format!("[{}:v]", self.files - 1)
            }
            Source::Filter { graph, inputs } => {
                let inputs: String = inputs.iter().map(|input| self.add(input)).collect();
                let output = format!("[step{}]", self.chains.len());
                self.chains.push(format!("{inputs}{graph}{output}"));
                output
            }
        }
    }
}
