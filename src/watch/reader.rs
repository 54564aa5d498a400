//! Reads a stream on a thread of its own, and connects again when an address drops.

use std::sync::mpsc::{SendError, SyncSender};
use std::time::Duration;

use vcd_extractors::{
    Error, Extent, Extractor, LiveSource, Segment, Segments, TICKS_PER_SEGMENT, VideoInfo,
};

use super::Ending;
use super::back_off::BackOff;
use crate::copy::Seconds;

/// What the reading thread hands to the searching one.
pub(super) enum Arrival {
    /// The segments that follow begin at `start` in the stream.
    Connected {
        width: u32,
        height: u32,
        start: Seconds,
    },
    Segment(Box<Segment>),
    Dropped {
        cause: Option<Error>,
        wait: Duration,
    },
    End(Ending),
}

/// Nobody listens any more.
struct Abandoned;

impl<T> From<SendError<T>> for Abandoned {
    fn from(_: SendError<T>) -> Self {
        Self
    }
}

pub(super) struct Reader {
    extractor: Extractor,
    source: LiveSource,
    threads: usize,
    back_off: BackOff,
    arrivals: SyncSender<Arrival>,
    /// Ticks handed on so far.
    ticks: usize,
    /// Of the latest connection; `None` until there has been one.
    extent: Option<Extent>,
}

impl Reader {
    pub(super) fn new(
        extractor: Extractor,
        source: LiveSource,
        threads: usize,
        retry_for: Duration,
        arrivals: SyncSender<Arrival>,
    ) -> Self {
        // What a pipe or a file has given cannot be had again.
        let budget = if matches!(source, LiveSource::Url(_)) { retry_for } else { Duration::ZERO };
        let back_off = BackOff::new(budget);
        Self { extractor, source, threads, back_off, arrivals, ticks: 0, extent: None }
    }

    pub(super) fn run(mut self) {
        if let Ok(ending) = self.read_to_the_end() {
            self.arrivals.send(Arrival::End(ending)).ok();
        }
    }

    fn read_to_the_end(&mut self) -> Result<Ending, Abandoned> {
        loop {
            let outcome = match self.extractor.follow(&self.source, self.threads) {
                Ok(segments) if self.is_replay(&segments) => return Ok(Ending::Ended(None)),
                Ok(segments) => self.read(segments)?,
                Err(error) => Err(error),
            };
            let has_dropped = match self.extent {
                // An address that never worked is more likely mistyped than down.
                None => false,
                Some(extent) => extent == Extent::Open || outcome.is_err(),
            };
            let Some(wait) = self.back_off.next().filter(|_| has_dropped) else {
                return Ok(outcome.map_or_else(Ending::Failed, |info| Ending::Ended(info.damage)));
            };
            self.arrivals.send(Arrival::Dropped { cause: outcome.err(), wait })?;
            std::thread::sleep(wait);
        }
    }

    /// A live playlist that has since been closed offers only what was watched already.
    fn is_replay(&self, segments: &Segments) -> bool {
        self.extent == Some(Extent::Open) && segments.extent() == Extent::ClosedPlaylist
    }

    /// Hands on the segments of one connection.
    fn read(&mut self, mut segments: Segments) -> Result<Result<VideoInfo, Error>, Abandoned> {
        let extent = segments.extent();
        let mut seen = 0;
        // A recording starts over on each connection, where a live stream goes on.
        if self.extent.replace(extent) == Some(extent) && extent != Extent::Open {
            seen = self.ticks.div_ceil(TICKS_PER_SEGMENT);
            self.ticks = seen * TICKS_PER_SEGMENT;
        }
        let (width, height) = segments.display_size();
        let start = Seconds(self.ticks as f64 / TICKS_PER_SEGMENT as f64);
        self.arrivals.send(Arrival::Connected { width, height, start })?;
        for (number, segment) in segments.by_ref().enumerate() {
            match segment {
                Err(error) => return Ok(Err(error)),
                Ok(_) if number < seen => {}
                Ok(segment) => self.hand_on(segment)?,
            }
        }
        Ok(Ok(segments.info()))
    }

    fn hand_on(&mut self, segment: Segment) -> Result<(), Abandoned> {
        // A server that gives a frame or two and hangs up is still backed away from.
        if segment.ticks.len() == TICKS_PER_SEGMENT {
            self.back_off.reset();
        }
        self.ticks += segment.ticks.len();
        Ok(self.arrivals.send(Arrival::Segment(Box::new(segment)))?)
    }
}
