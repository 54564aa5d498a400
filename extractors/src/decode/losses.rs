//! Estimates how much of a video could not be read, from the signs that FFmpeg gives.

use ffmpeg::format::context::Input;
use ffmpeg::{Packet, Stream};
use ffmpeg_next as ffmpeg;

use super::container::to_micros;
use super::ffi::{self, Demuxer};
use crate::info::Damage;
use crate::time::Micros;

/// Headers and packets of whole files disagree by less than this, or by two frames.
const LENGTH_SLACK: Micros = Micros::from_seconds(0.5);
/// A gap in time is blamed on trouble up to so many frames earlier: more than a decoder holds back.
const FRAMES_OF_SUSPICION: u32 = 48;
/// Matroska's own structure puts fewer bytes than this between two packets.
const WIDEST_MATROSKA_GAP: isize = 1024;

/// The signs of damage seen so far.
pub(super) struct Losses {
    frame: Micros,
    /// Where the header says that the video stream ends, or else the longest stream.
    declared_end: Option<Micros>,
    needs_every_stream: bool,
    is_matroska: bool,
    furthest: Micros,
    next_byte: Option<isize>,
    suspected_frames: u32,
    spoilt: Micros,
    gaps: Micros,
}

impl Losses {
    pub(super) fn new(input: &Input, stream: &Stream, frame: Micros) -> Self {
        let format = Demuxer::of(input).name();
        // FFmpeg shortens the duration of a cut AVI file, but leaves its count of frames.
        let units = if format == "avi" { stream.frames() } else { stream.duration() };
        let is_matroska = format == "matroska";
        // ASF gives every stream the length of the longest.
        let needs_every_stream = is_matroska || format == "asf" || units <= 0;
        let declared_end = match needs_every_stream {
            true => Micros(input.duration()),
            false => to_micros(units, stream.time_base()),
        };
        Self {
            frame,
            declared_end: ffi::duration_is_declared(input).then_some(declared_end),
            needs_every_stream,
            is_matroska,
            furthest: Micros::ZERO,
            next_byte: None,
            suspected_frames: 0,
            spoilt: Micros::ZERO,
            gaps: Micros::ZERO,
        }
    }

    /// Whether the packets of the other streams must be seen too.
    pub(super) fn needs_every_stream(&self) -> bool {
        self.needs_every_stream
    }

    pub(super) fn note_packet(&mut self, input: &Input, packet: &Packet) {
        if let (Some(stream), Some(stamp)) =
            (input.stream(packet.stream()), packet.pts().or(packet.dts()))
        {
            let end = to_micros(stamp.saturating_add(packet.duration()), stream.time_base());
            self.furthest = self.furthest.max(end);
        }
        // The Matroska reader passes over damage without a word.
        let skipped = self.next_byte.map_or(0, |next| packet.position().saturating_sub(next));
        if packet.is_corrupt() || (self.is_matroska && skipped > WIDEST_MATROSKA_GAP) {
            self.note_read_failure();
        }
        let end = packet.position().saturating_add_unsigned(packet.size());
        self.next_byte = self.next_byte.max(Some(end));
    }

    pub(super) fn note_read_failure(&mut self) {
        self.suspected_frames = FRAMES_OF_SUSPICION;
    }

    /// A frame could not be decoded, or only in part.
    pub(super) fn note_spoilt_frame(&mut self) {
        self.spoilt = self.spoilt + self.frame;
        self.note_read_failure();
    }

    /// A frame came `gap` after the one before it should have ended.
    pub(super) fn note_frame(&mut self, gap: Micros) {
        if self.suspected_frames > 0 && 2 * gap.0 > self.frame.0 {
            self.gaps = self.gaps + gap;
        }
        self.suspected_frames = self.suspected_frames.saturating_sub(1);
    }

    /// The verdict, once `length` has been read and the file has ended.
    pub(super) fn damage(&self, length: Micros) -> Option<Damage> {
        let slack = LENGTH_SLACK.max(self.frame + self.frame);
        let missing = self.declared_end.map(|end| end - self.furthest.max(length));
        let missing = missing.filter(|&missing| missing > slack);
        // A frame that fails to decode also leaves a gap, so the two are not added.
        let lost = self.spoilt.max(self.gaps) + missing.unwrap_or_default();
        let damage = Damage { lost_seconds: lost.seconds(), cut_off: missing.is_some() };
        (lost > Micros::ZERO).then_some(damage)
    }
}
