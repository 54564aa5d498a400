//! Opens a source, picks the video stream that a player would show, and reads its packets.

use std::cmp::Reverse;
use std::ffi::CString;
use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::time::Duration;

use ffmpeg::format::context::{Input, StreamIo};
use ffmpeg::format::stream::Disposition;
use ffmpeg::{Dictionary, Packet, Rational, Stream, media};
use ffmpeg_next as ffmpeg;

use super::clock::{Clock, LONGEST_HOLD};
use super::ffi::{self, Deadline, Demuxer};
use super::losses::Losses;
use super::probe::{self, Clues, HEAD_BYTES, VIDEO_DEMUXERS};
use crate::error::{Content, ErrorKind};
use crate::limits::{LONGEST_VIDEO, MOST_PIXELS, check_frame_size};
use crate::pulse::{self, Beating};
use crate::source::{GrowingFile, LiveSource, Source, open_regular_file};
use crate::time::Micros;

/// What a named address and its playlists may use. No protocol here reaches a local file.
const NETWORK_PROTOCOLS: &str = "crypto,http,httpproxy,https,rtmp,rtmps,rtp,srt,tcp,tls,udp";
const NETWORK_DEMUXERS: &str = "aac,ac3,dash,eac3,hls,mp3,rtp,rtsp,webvtt";
/// A connection that is silent for this long has dropped. Longer than usual HLS segments.
const NETWORK_PATIENCE: Duration = Duration::from_secs(20);
/// How much of a live stream is read ahead to learn its format, in microseconds.
const LIVE_ANALYSIS: &str = "500000";
/// A demuxer that fails this often in a row has nothing more to give.
const MOST_FAILURES_IN_A_ROW: u32 = 1000;
/// For a video that states no rate at all. FFmpeg assumes the same.
const DEFAULT_FRAME: Micros = Micros::from_seconds(1.0 / 25.0);

/// An open source and its chosen video stream.
pub(super) struct Container {
    input: Input,
    stream: usize,
    time_base: Rational,
    frame_duration: Micros,
    is_live: bool,
    is_doubtful: bool,
    /// Only for a network source.
    deadline: Option<Deadline>,
    pub(super) losses: Losses,
}

impl Container {
    pub(super) fn open(source: &Source) -> Result<Self, ErrorKind> {
        ffi::initialise();
        match source {
            Source::File(path) => Self::open_file(path),
            Source::Live(source) => pulse::while_waiting(|| Self::open_live(source)),
        }
    }

    pub(super) fn open_file(path: &Path) -> Result<Self, ErrorKind> {
        ffi::initialise();
        let open = || {
            let mut file = open_regular_file(path)?;
            let clues = Clues::of_file(path, read_head(&mut file)?, file.metadata()?.len());
            let io = StreamIo::from_read_seek(Beating(file)).map_err(unreadable)?;
            Self::open_io(io, &clues, false)
        };
        let mut container = open()?;
        if container.expected_length().is_some_and(|length| length > LONGEST_VIDEO) {
            // Headers lie, so the packets decide. Reading them takes a fraction of decoding.
            if container.scan_until(LONGEST_VIDEO).end() > LONGEST_VIDEO {
                return Err(ErrorKind::TooLong);
            }
            return open();
        }
        Ok(container)
    }

    fn open_live(source: &LiveSource) -> Result<Self, ErrorKind> {
        let io = match source {
            LiveSource::Url(url) => return Self::open_url(url),
            LiveSource::StandardInput => StreamIo::from_read(io::stdin()),
            LiveSource::GrowingFile { path, patience } => {
                match GrowingFile::open(path, *patience)? {
                    Some(file) => StreamIo::from_read(file),
                    None => return Self::open_file(path),
                }
            }
        };
        Self::open_io(io.map_err(unreadable)?, &Clues::of_stream(), true)
    }

    fn open_io(mut io: StreamIo, clues: &Clues, is_live: bool) -> Result<Self, ErrorKind> {
        let probe::Recognised { demuxer, is_doubtful } = probe::recognise(&mut io, clues)?;
        let mut options = demuxer_options(is_live);
        if demuxer.name() == "avi" && clues.whole_size().is_some() {
            // AVI has no timestamps. Read by its index, it keeps its times past a damaged stretch.
            options.set("fflags", "+sortdts");
        }
        ffi::open_io(io, demuxer, options)
            .map_err(|error| ErrorKind::Unreadable(format!("its header is damaged ({error})")))
            .and_then(|input| Self::choose_stream(input, is_live, clues.whole_size()))
            .map(|container| Self { is_doubtful, ..container })
            .map_err(|error| excuse(error, is_doubtful))
    }

    fn open_url(url: &str) -> Result<Self, ErrorKind> {
        let url = CString::new(url).map_err(io::Error::from)?;
        let mut options = demuxer_options(true);
        options.set("protocol_whitelist", NETWORK_PROTOCOLS);
        options.set("format_whitelist", &format!("{VIDEO_DEMUXERS},{NETWORK_DEMUXERS}"));
        let deadline = Deadline::after(NETWORK_PATIENCE);
        let input = ffi::open_url(&url, options, &deadline).map_err(connection_failed)?;
        deadline.renew(NETWORK_PATIENCE);
        Ok(Self { deadline: Some(deadline), ..Self::choose_stream(input, true, None)? })
    }

    fn choose_stream(
        mut input: Input,
        is_live: bool,
        whole_size: Option<u64>,
    ) -> Result<Self, ErrorKind> {
        // Once by the header, before anything is decoded, and again with all that is known.
        check_sizes(&input)?;
        // What this fails to learn, the decoder may still find in the packets.
        ffi::find_stream_info(&mut input, &analysis_options()).ok();
        check_sizes(&input)?;
        let stream = main_video(&input).ok_or_else(|| lack_of_video(&input))?;
        if Demuxer::of(&input).name() == "gif" && stream.frames() == 1 {
            return Err(ErrorKind::NotVideo(Content::StillImage));
        }
        let rate = ffi::guess_frame_rate(&input, &stream);
        let frame_duration =
            Some(to_micros(1, rate.invert())).filter(is_credible).unwrap_or(DEFAULT_FRAME);
        let losses = Losses::new(&input, &stream, frame_duration, whole_size);
        let (stream, time_base) = (stream.index(), stream.time_base());
        if !losses.needs_every_stream() {
            ffi::discard_all_but(&mut input, stream);
        }
        let (is_doubtful, deadline) = (false, None);
        Ok(Self {
            input,
            stream,
            time_base,
            frame_duration,
            is_live,
            is_doubtful,
            deadline,
            losses,
        })
    }

    pub(super) fn input(&self) -> &Input {
        &self.input
    }

    pub(super) fn stream(&self) -> Stream<'_> {
        self.input.stream(self.stream).expect("streams are never taken away")
    }

    pub(super) fn is_live(&self) -> bool {
        self.is_live
    }

    /// Turns a failure to read a file that only faintly looked like video into "not a video".
    pub(super) fn excuse(&self, error: ErrorKind) -> ErrorKind {
        excuse(error, self.is_doubtful)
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

    /// The next packet of the video stream, passing over damage; `None` at the end.
    pub(super) fn next_packet(&mut self) -> Result<Option<Packet>, ErrorKind> {
        let mut failures = 0;
        while failures < MOST_FAILURES_IN_A_ROW {
            let mut packet = Packet::empty();
            match self.read(&mut packet) {
                Ok(()) => {
                    failures = 0;
                    self.losses.note_packet(&self.input, &packet);
                    // An empty packet would tell the decoder that the stream has ended.
                    if packet.stream() == self.stream && packet.size() > 0 {
                        return Ok(Some(packet));
                    }
                }
                Err(ffmpeg::Error::Eof) => break,
                Err(error) if self.deadline.is_some() && error != ffmpeg::Error::InvalidData => {
                    return Err(connection_failed(error));
                }
                Err(_) => {
                    failures += 1;
                    self.losses.note_read_failure();
                }
            }
        }
        Ok(None)
    }

    fn read(&mut self, packet: &mut Packet) -> Result<(), ffmpeg::Error> {
        if let Some(deadline) = &self.deadline {
            deadline.renew(NETWORK_PATIENCE);
        }
        if self.is_live {
            pulse::while_waiting(|| packet.read(&mut self.input))
        } else {
            packet.read(&mut self.input)
        }
    }

    /// Times the packets, without decoding them, until `limit` is passed or they end.
    pub(super) fn scan_until(&mut self, limit: Micros) -> Clock {
        let mut clock = self.new_clock();
        while clock.end() <= limit
            && let Ok(Some(packet)) = self.next_packet()
        {
            clock.advance(self.stamp(packet.dts()), self.duration(packet.duration()));
        }
        clock
    }

    /// Moves to a key frame at or before a timestamp, as far as the format allows.
    pub(super) fn seek(&mut self, stamp: Micros) -> bool {
        self.input.seek(stamp.0, ..stamp.0).is_ok()
    }
}

/// So many units of `base` seconds.
pub(super) fn to_micros(units: i64, base: Rational) -> Micros {
    let scaled = i128::from(units) * i128::from(base.numerator()) * i128::from(Micros::SECOND.0);
    let micros = scaled.checked_div(base.denominator().into()).unwrap_or(0);
    Micros(micros.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

fn is_credible(frame_duration: &Micros) -> bool {
    (Micros(1)..=LONGEST_HOLD).contains(frame_duration)
}

fn read_head(file: &mut File) -> io::Result<Vec<u8>> {
    let mut head = Vec::new();
    file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
    file.rewind()?;
    Ok(head)
}

fn demuxer_options(is_live: bool) -> Dictionary<'static> {
    let mut options = Dictionary::new();
    if is_live {
        options.set("analyzeduration", LIVE_ANALYSIS);
        options.set("fpsprobesize", "3");
    }
    options
}

/// For the frames that FFmpeg decodes on opening, only to learn their format.
fn analysis_options() -> Dictionary<'static> {
    let mut options = Dictionary::new();
    options.set("max_pixels", &MOST_PIXELS.to_string());
    options.set("skip_loop_filter", "all");
    options
}

/// Of the moving pictures: one that can be decoded, the default, the largest, the first.
fn main_video(input: &Input) -> Option<Stream<'_>> {
    let moving = input.streams().filter(|stream| {
        stream.parameters().medium() == media::Type::Video
            && !stream.disposition().contains(Disposition::ATTACHED_PIC)
    });
    moving.max_by_key(|stream| {
        let (width, height) = ffi::declared_size(stream);
        (
            ffmpeg::decoder::find(stream.parameters().id()).is_some(),
            stream.frames() != 1,
            stream.disposition().contains(Disposition::DEFAULT),
            u64::from(width) * u64::from(height),
            Reverse(stream.index()),
        )
    })
}

fn check_sizes(input: &Input) -> Result<(), ErrorKind> {
    let (width, height) = main_video(input).map_or((0, 0), |stream| ffi::declared_size(&stream));
    check_frame_size(width, height)
}

fn lack_of_video(input: &Input) -> ErrorKind {
    let has = |medium| input.streams().any(|stream| stream.parameters().medium() == medium);
    if has(media::Type::Audio) {
        ErrorKind::NotVideo(Content::Sound)
    } else if has(media::Type::Subtitle) {
        ErrorKind::NotVideo(Content::Text)
    } else {
        ErrorKind::Unreadable("it has no video stream".into())
    }
}

fn excuse(error: ErrorKind, is_doubtful: bool) -> ErrorKind {
    match error {
        ErrorKind::Unreadable(_) if is_doubtful => ErrorKind::NotVideo(Content::Other),
        error => error,
    }
}

pub(super) fn unreadable(error: ffmpeg::Error) -> ErrorKind {
    ErrorKind::Unreadable(format!("it cannot be decoded ({error})"))
}

fn connection_failed(error: ffmpeg::Error) -> ErrorKind {
    ErrorKind::Connection(match error {
        ffmpeg::Error::Exit => format!("nothing arrived for {} s", NETWORK_PATIENCE.as_secs()),
        error => error.to_string(),
    })
}
