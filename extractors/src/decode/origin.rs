//! Opens a source for FFmpeg, allowing each kind of source only what it needs.
//!
//! A file or a pipe is read through our own reader, with no protocol allowed, so nothing in it can
//! reach another file or the network. An address may use the network, and never a file.

use std::ffi::CString;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::time::Duration;

use ffmpeg::Dictionary;
use ffmpeg::format::context::{Input, StreamIo};
use ffmpeg_next as ffmpeg;

use super::ffi::{self, Deadline};
use super::probe::{self, Clues, HEAD_BYTES, VIDEO_DEMUXERS};
use super::unreadable;
use crate::error::{Content, ErrorKind};
use crate::pulse::Beating;
use crate::source::{GrowingFile, LiveSource, open_regular_file};

/// What a named address and its playlists may use. No protocol here reaches a local file.
const NETWORK_PROTOCOLS: &str = "crypto,http,httpproxy,https,rtmp,rtmps,rtp,srt,tcp,tls,udp";
/// DASH is left out: some versions of its reader ignore the list of protocols.
const NETWORK_DEMUXERS: &str = "aac,ac3,eac3,hls,mp3,rtp,rtsp,webvtt";
/// A connection that is silent for this long has dropped. Twice the longest usual HLS segment.
const NETWORK_PATIENCE: Duration = Duration::from_secs(20);
/// How much of a live stream is read ahead to learn its format, in microseconds.
const LIVE_ANALYSIS: &str = "500000";

/// Where an input's bytes come from.
pub(super) enum Origin {
    File {
        /// The size, if the header says that this is all of it.
        whole_size: Option<u64>,
        /// The file only faintly looks like video.
        is_doubtful: bool,
    },
    Pipe,
    Network(Deadline),
}

impl Origin {
    pub(super) fn open_file(path: &Path) -> Result<(Input, Self), ErrorKind> {
        ffi::initialise();
        let (mut file, mut head) = (open_regular_file(path)?, Vec::new());
        file.by_ref().take(HEAD_BYTES).read_to_end(&mut head)?;
        file.rewind()?;
        let clues = Clues::of_file(path, head, file.metadata()?.len());
        let mut io = StreamIo::from_read_seek(Beating(file)).map_err(unreadable)?;
        let probe::Recognised { demuxer, is_doubtful } = probe::recognise(&mut io, &clues)?;
        let (mut options, whole_size) = (Dictionary::new(), clues.whole_size());
        if demuxer.name() == "avi" && whole_size.is_some() {
            // AVI has no timestamps. Read by its index, it keeps its times past a damaged stretch.
            options.set("fflags", "+sortdts");
        }
        let origin = Self::File { whole_size, is_doubtful };
        let input = ffi::open_io(io, demuxer, options);
        Ok((input.map_err(|error| origin.excuse(damaged_header(error)))?, origin))
    }

    pub(super) fn open_live(source: &LiveSource) -> Result<(Input, Self), ErrorKind> {
        ffi::initialise();
        let io = match source {
            LiveSource::Url(url) => return Self::connect(url),
            LiveSource::StandardInput => StreamIo::from_read(io::stdin()),
            LiveSource::GrowingFile { path, patience } => {
                match GrowingFile::open(path, *patience)? {
                    Some(file) => StreamIo::from_read(file),
                    None => return Self::open_file(path),
                }
            }
        };
        let mut io = io.map_err(unreadable)?;
        let demuxer = probe::recognise(&mut io, &Clues::of_stream())?.demuxer;
        Ok((ffi::open_io(io, demuxer, live_options()).map_err(damaged_header)?, Self::Pipe))
    }

    fn connect(url: &str) -> Result<(Input, Self), ErrorKind> {
        let url = CString::new(url).map_err(io::Error::from)?;
        let mut options = live_options();
        options.set("protocol_whitelist", NETWORK_PROTOCOLS);
        options.set("format_whitelist", &format!("{VIDEO_DEMUXERS},{NETWORK_DEMUXERS}"));
        // RTSP over UDP loses packets, and does not pass most firewalls.
        options.set("rtsp_flags", "prefer_tcp");
        let deadline = Deadline::after(NETWORK_PATIENCE);
        let input = ffi::open_url(&url, options, &deadline).map_err(connection_failed)?;
        deadline.renew(NETWORK_PATIENCE);
        Ok((input, Self::Network(deadline)))
    }

    /// Grants the source its time for the next read.
    pub(super) fn prepare_to_read(&self) {
        if let Self::Network(deadline) = self {
            deadline.renew(NETWORK_PATIENCE);
        }
    }

    /// The fault of the disk or the network behind a failed read, if that is what it was.
    pub(super) fn fault(&self, input: &Input, error: ffmpeg::Error) -> Option<ErrorKind> {
        match (self, ffi::transport_error(input)) {
            (Self::Network(deadline), _) if deadline.has_passed() => {
                Some(connection_failed(ffmpeg::Error::Exit))
            }
            (Self::Network(_), Some(error)) => Some(connection_failed(error)),
            (Self::Network(_), None) => {
                let is_content = matches!(error, ffmpeg::Error::Eof | ffmpeg::Error::InvalidData);
                (!is_content).then(|| connection_failed(error))
            }
            (_, Some(ffmpeg::Error::Other { errno })) => {
                Some(io::Error::from_raw_os_error(errno).into())
            }
            _ => None,
        }
    }

    /// Turns a failure to read a file that only faintly looked like video into "not a video".
    pub(super) fn excuse(&self, error: ErrorKind) -> ErrorKind {
        match (self, error) {
            (Self::File { is_doubtful: true, .. }, ErrorKind::Unreadable(_)) => {
                ErrorKind::NotVideo(Content::Other)
            }
            (_, error) => error,
        }
    }

    pub(super) fn whole_size(&self) -> Option<u64> {
        if let Self::File { whole_size, .. } = self { *whole_size } else { None }
    }
}

fn live_options() -> Dictionary<'static> {
    let mut options = Dictionary::new();
    options.set("analyzeduration", LIVE_ANALYSIS);
    options.set("fpsprobesize", "3");
    options
}

fn damaged_header(error: ffmpeg::Error) -> ErrorKind {
    ErrorKind::Unreadable(format!("its header is damaged or missing ({error})"))
}

fn connection_failed(error: ffmpeg::Error) -> ErrorKind {
    ErrorKind::Connection(match error {
        ffmpeg::Error::Exit => format!("nothing arrived for {} s", NETWORK_PATIENCE.as_secs()),
        error => error.to_string(),
    })
}
