//! Reads the packets of a source's video stream, passing over damage.

use std::collections::VecDeque;
use std::path::Path;

use ffmpeg::format::context::Input;
use ffmpeg::{Packet, Rational, Stream};
use ffmpeg_next as ffmpeg;

use super::clock::{Clock, LONGEST_HOLD};
use super::entries::Entries;
use super::ffi::{self, Demuxer};
use super::losses::Losses;
use super::origin::Origin;
use super::{choice, to_micros};
use crate::error::ErrorKind;
use crate::info::Extent;
use crate::limits::LONGEST_VIDEO;
use crate::pulse;
use crate::source::Source;
use crate::time::Micros;

/// A demuxer that fails this often in a row has nothing more to give.
const MOST_FAILURES_IN_A_ROW: u32 = 1000;
/// For a video that states no rate at all. FFmpeg assumes the same.
const DEFAULT_FRAME: Micros = Micros::from_seconds(1.0 / 25.0);

/// A packet of the video stream, and what was noticed while it was read.
pub(super) struct Parcel {
    pub(super) packet: Packet,
    /// A fresh decoder can start here.
    pub(super) is_entry: bool,
    pub(super) follows_trouble: bool,
}

/// An open source and its chosen video stream.
pub(super) struct Container {
    input: Input,
    stream: usize,
    time_base: Rational,
    frame_duration: Micros,
    entries: Option<Entries>,
    /// Read, and not yet taken.
    ahead: VecDeque<Parcel>,
    /// Damage was met since the last video packet.
    has_trouble: bool,
    has_ended: bool,
    pub(super) origin: Origin,
    pub(super) losses: Losses,
    /// Why the packets ended early, if the disk or the network failed.
    pub(super) fault: Option<ErrorKind>,
}

impl Container {
    pub(super) fn open(source: &Source) -> Result<Self, ErrorKind> {
        match source {
            Source::File(path) => Self::open_file(path),
            Source::Live(source) => pulse::while_waiting(|| Self::new(Origin::open_live(source)?)),
        }
    }

    pub(super) fn open_file(path: &Path) -> Result<Self, ErrorKind> {
        let mut container = Self::new(Origin::open_file(path)?)?;
        if container.expected_length().is_none_or(|length| length <= LONGEST_VIDEO) {
            return Ok(container);
        }
        // Headers lie, so the packets decide. Reading them takes a fraction of decoding.
        if container.scan_until(LONGEST_VIDEO).end() > LONGEST_VIDEO {
            return Err(ErrorKind::TooLong);
        }
        Self::new(Origin::open_file(path)?)
    }

    fn new((mut input, origin): (Input, Origin)) -> Result<Self, ErrorKind> {
        choice::analyse(&mut input)?;
        let stream = choice::choose(&input).map_err(|error| origin.excuse(error))?;
        let rate = ffi::guess_frame_rate(&input, &stream);
        let frame_duration =
            Some(to_micros(1, rate.invert())).filter(is_credible).unwrap_or(DEFAULT_FRAME);
        let losses = Losses::new(&input, &stream, frame_duration, origin.whole_size());
        let entries = Entries::of(&stream);
        let (stream, time_base) = (stream.index(), stream.time_base());
        if !losses.needs_every_stream() {
            ffi::discard_all_but(&mut input, stream);
        }
        Ok(Self {
            input,
            stream,
            time_base,
            frame_duration,
            entries,
            ahead: VecDeque::new(),
            has_trouble: false,
            has_ended: false,
            origin,
            losses,
            fault: None,
        })
    }

    pub(super) fn input(&self) -> &Input {
        &self.input
    }

    pub(super) fn stream(&self) -> Stream<'_> {
        self.input.stream(self.stream).expect("streams are never taken away")
    }

    pub(super) fn is_live(&self) -> bool {
        !matches!(self.origin, Origin::File { .. })
    }

    pub(super) fn extent(&self, first_stamp: Micros) -> Extent {
        let is_playlist = Demuxer::of(&self.input).name() == "hls";
        match self.origin {
            Origin::File { .. } => Extent::Whole,
            Origin::Network(_) if is_playlist && self.input.duration() > 0 => {
                Extent::ClosedPlaylist
            }
            Origin::Network(_) if is_playlist => {
                Extent::OpenPlaylist { first_timestamp: first_stamp.seconds() }
            }
            Origin::Network(_) if self.has_believable_size() => Extent::Whole,
            _ => Extent::Open,
        }
    }

    /// Some live servers state the largest 32-bit size, for clients that insist on one.
    fn has_believable_size(&self) -> bool {
        let placeholders = [i32::MAX.into(), u32::MAX.into()];
        self.input.io_size().is_some_and(|size| size > 0 && !placeholders.contains(&size))
    }

    /// The length that the header claims or FFmpeg estimates. It may be wrong.
    pub(super) fn expected_length(&self) -> Option<Micros> {
        let of_stream = to_micros(self.stream().duration(), self.time_base);
        [of_stream, Micros(self.input.duration())].into_iter().find(|&length| length > Micros::ZERO)
    }

    pub(super) fn new_clock(&self) -> Clock {
        Clock::new(Demuxer::of(&self.input).may_be_spliced())
    }

    /// A timestamp of the video stream.
    pub(super) fn stamp(&self, units: Option<i64>) -> Option<Micros> {
        units.map(|units| to_micros(units, self.time_base))
    }

    /// How long a frame lasts that claims so many of the stream's units, or none.
    pub(super) fn duration(&self, units: i64) -> Micros {
        let claimed = to_micros(units, self.time_base);
        if is_credible(&claimed) { claimed } else { self.frame_duration }
    }

    /// The next packet of the video stream; `None` at the end.
    pub(super) fn next_packet(&mut self) -> Option<Packet> {
        let parcel = self.ahead.pop_front().or_else(|| self.read_parcel());
        if parcel.as_ref().map_or(self.has_trouble, |parcel| parcel.follows_trouble) {
            self.losses.note_read_failure();
        }
        parcel.map(|parcel| parcel.packet)
    }

    /// The packet that comes after `skipped` others, all of which stay to be taken.
    pub(super) fn peek(&mut self, skipped: usize) -> Option<&Parcel> {
        while self.ahead.len() <= skipped {
            let parcel = self.read_parcel()?;
            self.ahead.push_back(parcel);
        }
        self.ahead.get(skipped)
    }

    /// Takes packets that have been peeked at.
    pub(super) fn take(&mut self, count: usize) -> Vec<Parcel> {
        self.ahead.drain(..count).collect()
    }

    /// Undoes the latest calls of [`Self::take`].
    pub(super) fn put_back(&mut self, parcels: impl Iterator<Item = Parcel>) {
        self.ahead = parcels.chain(self.ahead.drain(..)).collect();
    }

    fn read_parcel(&mut self) -> Option<Parcel> {
        let mut failures = 0;
        while !self.has_ended {
            let mut packet = Packet::empty();
            if let Err(error) = self.read(&mut packet) {
                self.fault = self.origin.fault(&self.input, error);
                let is_final = error == ffmpeg::Error::Eof || self.fault.is_some();
                failures += 1;
                self.has_trouble |= !is_final;
                self.has_ended = is_final || failures == MOST_FAILURES_IN_A_ROW;
                continue;
            }
            failures = 0;
            self.has_trouble |= self.losses.note_packet(&self.input, &packet);
            // An empty packet would tell the decoder that the stream has ended.
            if packet.stream() == self.stream && packet.size() > 0 {
                let is_entry = self.entries.as_mut().is_some_and(|found| found.is_entry(&packet));
                let follows_trouble = std::mem::take(&mut self.has_trouble);
                return Some(Parcel { packet, is_entry, follows_trouble });
            }
        }
        None
    }

    fn read(&mut self, packet: &mut Packet) -> Result<(), ffmpeg::Error> {
        self.origin.prepare_to_read();
        if self.is_live() {
            pulse::while_waiting(|| packet.read(&mut self.input))
        } else {
            packet.read(&mut self.input)
        }
    }

    /// Times the packets, without decoding them, until `limit` is passed or they end.
    pub(super) fn scan_until(&mut self, limit: Micros) -> Clock {
        let mut clock = self.new_clock();
        while clock.end() <= limit
            && let Some(packet) = self.next_packet()
        {
            clock.advance(self.stamp(packet.dts()), self.duration(packet.duration()));
        }
        clock
    }

    /// Moves to a key frame at or before a timestamp, as far as the format allows.
    pub(super) fn seek(&mut self, stamp: Micros) -> bool {
        self.ahead.clear();
        self.has_ended = false;
        self.input.seek(stamp.0, ..stamp.0).is_ok()
    }
}

fn is_credible(frame_duration: &Micros) -> bool {
    (Micros(1)..=LONGEST_HOLD).contains(frame_duration)
}
