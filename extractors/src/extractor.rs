//! The way in: opens videos, in this process or in supervised workers, with the same results.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::mpsc;

use image::RgbImage;

use crate::coded::CodedFrame;
use crate::decode;
use crate::error::Error;
use crate::inventory::Inventory;
use crate::live::{ConnectOptions, Listener, Source};
use crate::segments::Segments;
use crate::sound::{PictureUse, SoundBlocks};
use crate::source::LiveSource;
use crate::time::Micros;
use crate::worker::{WORKER_ARGUMENT, WorkerPool};

/// Opens videos, any number at a time. Clones share their workers.
#[derive(Clone, Debug)]
pub struct Extractor {
    workers: Option<WorkerPool>,
}

impl Extractor {
    /// Decodes in this process. A decoder that crashes takes the process with it.
    pub fn in_process() -> Self {
        Self { workers: None }
    }

    /// Decodes in worker processes, which start when needed and are reused. Run with `arguments`,
    /// `program` must call [`worker_main`](crate::worker_main). A worker that makes no progress
    /// for a minute is ended.
    pub fn supervised(
        program: impl Into<PathBuf>,
        arguments: impl IntoIterator<Item: Into<OsString>>,
    ) -> Self {
        let arguments = arguments.into_iter().map(Into::into).collect();
        Self { workers: Some(WorkerPool::new(program.into(), arguments)) }
    }

    /// Decodes in copies of this very program, which must call [`worker_main`](crate::worker_main)
    /// when its first argument is [`WORKER_ARGUMENT`].
    pub fn supervised_by_self() -> Self {
        // The link leads to the running program even after an upgrade has replaced its file.
        let link = PathBuf::from("/proc/self/exe");
        let program = if link.exists() { link } else { std::env::current_exe().unwrap_or(link) };
        Self::supervised(program, [WORKER_ARGUMENT])
    }

    /// Opens a video file, to be decoded on so many threads. No other file is opened, and no
    /// connection is made, whatever it holds.
    pub fn open(&self, path: &Path, threads: usize) -> Result<Segments, Error> {
        self.open_with(path, threads, &Listener::default())
    }

    /// Like [`Self::open`], and gives `listener` the sound if it asks for that.
    #[doc(hidden)]
    pub fn open_with(
        &self,
        path: &Path,
        threads: usize,
        listener: &Listener,
    ) -> Result<Segments, Error> {
        self.read(path, Source::File(path.to_owned()), threads, listener)
    }

    /// Opens a live stream, waiting for its first frame. Its segments end when it does.
    pub fn follow(&self, source: &LiveSource, threads: usize) -> Result<Segments, Error> {
        self.follow_with(source, threads, ConnectOptions::default(), &Listener::default())
    }

    /// Like [`Self::follow`], and tells `listener` at once of whatever is not read.
    #[doc(hidden)]
    pub fn follow_with(
        &self,
        source: &LiveSource,
        threads: usize,
        options: ConnectOptions,
        listener: &Listener,
    ) -> Result<Segments, Error> {
        self.read(&source.name(), Source::Live(source.clone(), options), threads, listener)
    }

    fn read(
        &self,
        name: &Path,
        source: Source,
        threads: usize,
        listener: &Listener,
    ) -> Result<Segments, Error> {
        let opened = match &self.workers {
            Some(workers) => workers.read(source, threads, listener),
            None => decode::open(&source, threads, listener),
        };
        let (opening, feed) = opened.map_err(|kind| Error::new(name, kind))?;
        Ok(Segments::new(name, opening, feed))
    }

    /// What a file of video or sound holds, from its headers.
    #[doc(hidden)]
    pub fn inventory(&self, path: &Path) -> Result<Inventory, Error> {
        let inventory = match &self.workers {
            Some(workers) => workers.inventory(path),
            None => decode::inventory(path),
        };
        inventory.map_err(|kind| Error::new(path, kind))
    }

    /// Decodes one track of a file's sound alone, at `rate` samples a second. `stream` is its
    /// number in the [inventory](Self::inventory).
    ///
    /// The first sample is at the time of the first frame, and gaps are filled with silence. Of the
    /// picture, only that frame is decoded.
    #[doc(hidden)]
    pub fn sound(&self, path: &Path, stream: usize, rate: u32) -> Result<SoundBlocks, Error> {
        let (sender, notices) = mpsc::channel();
        let listener = Listener::new(move |notice| drop(sender.send(notice)));
        let listener = listener.asking(rate, Some(stream), PictureUse::ClockOnly);
        Ok(SoundBlocks::new(self.open_with(path, 1, &listener)?, notices))
    }

    /// The frame on screen at each of `times`, in seconds from the first frame: in colour, as
    /// displayed, and shrunk to at most `longest_side`. A still image gives itself for every time.
    pub fn grab(
        &self,
        path: &Path,
        times: &[f64],
        longest_side: u32,
    ) -> Result<Vec<RgbImage>, Error> {
        let times: Vec<Micros> = times.iter().map(|&time| Micros::from_seconds(time)).collect();
        let images = match &self.workers {
            _ if times.is_empty() => Ok(Vec::new()),
            Some(workers) => workers.grab(path, times, longest_side),
            None => decode::grab(path, &times, longest_side),
        };
        images.map_err(|kind| Error::new(path, kind))
    }

    /// Hands `take` each frame of a video that is on screen at any of `times`, earliest first, with
    /// the places of those times in the list. Only a few frames are in memory at once.
    #[doc(hidden)]
    pub fn grab_coded(
        &self,
        path: &Path,
        times: &[f64],
        mut take: impl FnMut(CodedFrame, &[usize]),
    ) -> Result<(), Error> {
        let mut order = Vec::from_iter(0..times.len());
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let rising = Vec::from_iter(order.iter().map(|&place| Micros::from_seconds(times[place])));
        let mut answered = 0;
        let mut take = |frame, count| {
            take(frame, &order[answered..][..count]);
            answered += count;
            Ok(())
        };
        let outcome = match &self.workers {
            _ if times.is_empty() => Ok(()),
            Some(workers) => workers.grab_coded(path, rising, &mut take),
            None => decode::grab_coded(path, &rising, &mut take),
        };
        outcome.map_err(|kind| Error::new(path, kind))
    }
}
