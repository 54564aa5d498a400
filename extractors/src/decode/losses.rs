//! Estimates how much of a video could not be read, from the signs that FFmpeg gives.

use ffmpeg::format::context::Input;
use ffmpeg::{Packet, Stream};
use ffmpeg_next as ffmpeg;

use super::ffi::{self, Demuxer};
use super::to_micros;
use crate::info::Damage;
use crate::time::Micros;

/// Headers and packets of whole files disagree by less than this, or by two frames.
const LENGTH_SLACK: Micros = Micros::from_seconds(0.5);
/// A gap in time is blamed on trouble up to so many frames earlier: more than a decoder holds back.
const FRAMES_OF_SUSPICION: u32 = 48;
/// The readers of these formats pass over damage without a word, so unread bytes must tell.
const SILENT_DEMUXERS: [&str; 2] = ["flv", "matroska"];
/// Those formats put fewer bytes than this between two packets.
const WIDEST_GAP: isize = 2048;
/// Packets end before this share of a whole file only if the rest is unreadable, not an index.
const LEAST_SHARE_OF_PACKETS: f64 = 0.9;

/// The signs of damage seen so far.
pub(super) struct Losses {
    frame: Micros,
    /// Where the header says that the video stream ends, or else the longest stream.
    declared_end: Option<Micros>,
    needs_every_stream: bool,
    is_silent: bool,
    /// The file's size, if it is what the header says.
    whole_size: Option<u64>,
    furthest: Micros,
    next_byte: Option<isize>,
    suspected_frames: u32,
    spoilt: Micros,
    gaps: Micros,
}

impl Losses {
    pub(super) fn new(
        input: &Input,
        stream: &Stream,
        frame: Micros,
        whole_size: Option<u64>,
    ) -> Self {
        let format = Demuxer::of(input).name();
        // FFmpeg shortens the duration of a cut AVI file, but leaves its count of frames.
        let units = if format == "avi" { stream.frames() } else { stream.duration() };
        let is_silent = SILENT_DEMUXERS.contains(&format);
        // ASF gives every stream the length of the longest.
        let has_own_length = units > 0 && format != "asf";
        let declared_end = if has_own_length {
            to_micros(units, stream.time_base())
        } else {
            Micros(input.duration())
        };
        Self {
            frame,
            declared_end: ffi::duration_is_declared(input).then_some(declared_end),
            // A playlist's other streams are other downloads.
            needs_every_stream: is_silent || !(has_own_length || format == "hls"),
            is_silent,
            whole_size,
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

    /// Returns whether the packet is damaged, or follows damage.
    pub(super) fn note_packet(&mut self, input: &Input, packet: &Packet) -> bool {
        if let (Some(stream), Some(stamp)) =
            (input.stream(packet.stream()), packet.pts().or(packet.dts()))
        {
            let end = to_micros(stamp.saturating_add(packet.duration()), stream.time_base());
            self.furthest = self.furthest.max(end);
        }
        let skipped = self.next_byte.map_or(0, |next| packet.position().saturating_sub(next));
        // Packets that were laced into one block all claim the block's position.
        let start = packet.position().max(self.next_byte.unwrap_or_default());
        let extras: usize = packet.side_data().map(|extra| extra.data().len()).sum();
        self.next_byte = Some(start.saturating_add_unsigned(packet.size() + extras));
        packet.is_corrupt() || (self.is_silent && skipped > WIDEST_GAP)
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

    /// If so, a length that falls short of the header's is the header's mistake.
    fn has_read_whole_file(&self) -> bool {
        let read = self.next_byte.unwrap_or_default() as f64;
        self.whole_size.is_some_and(|size| read >= LEAST_SHARE_OF_PACKETS * size as f64)
    }

    /// The verdict, once `length` has been read and the file has ended.
    pub(super) fn damage(&self, length: Micros) -> Option<Damage> {
        let slack = LENGTH_SLACK.max(self.frame + self.frame);
        let missing = self.declared_end.map(|end| end - self.furthest.max(length));
        let missing = missing.filter(|&missing| missing > slack && !self.has_read_whole_file());
        // A frame that fails to decode also leaves a gap, so the two are not added.
        let lost = self.spoilt.max(self.gaps) + missing.unwrap_or_default();
        let damage = Damage { lost_seconds: lost.seconds(), cut_off: missing.is_some() };
        (lost > Micros::ZERO).then_some(damage)
    }
}
