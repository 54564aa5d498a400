//! The few things that ffmpeg-next has no safe call for.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int};
use std::ptr::{self, NonNull};
use std::sync::{Arc, Mutex, Once};
use std::time::{Duration, Instant};

use ffmpeg::format::Pixel;
use ffmpeg::format::context::{Input, StreamIo};
use ffmpeg::frame::Video;
use ffmpeg::{Dictionary, Error, Rational, Stream, color, ffi};
use ffmpeg_next as ffmpeg;

/// Prepares FFmpeg once, and silences it: a library prints nothing.
pub(super) fn initialise() {
    static ONCE: Once = Once::new();
    ONCE.call_once(|| {
        // This only fills the table of error messages, and has no way to fail.
        ffmpeg::init().ok();
        ffmpeg::log::set_level(ffmpeg::log::Level::Quiet);
    });
}

fn check(code: c_int) -> Result<(), Error> {
    if code < 0 { Err(Error::from(code)) } else { Ok(()) }
}

/// One of FFmpeg's readers of a container format.
#[derive(Clone, Copy)]
pub(super) struct Demuxer(&'static ffi::AVInputFormat);

impl Demuxer {
    /// Recognises a format by content alone, and how surely, up to 100. Consumes nothing.
    pub(super) fn probe(io: &mut StreamIo) -> Result<(Self, i32), Error> {
        let mut format = ptr::null();
        // SAFETY: `io` is a live context, and the other arguments may be empty or null.
        let score = unsafe {
            let no_log = ptr::null_mut();
            ffi::av_probe_input_buffer2(io.as_mut_ptr(), &mut format, c"".as_ptr(), no_log, 0, 0)
        };
        check(score)?;
        // SAFETY: formats are static tables.
        unsafe { format.as_ref() }.map(|format| (Self(format), score)).ok_or(Error::InvalidData)
    }

    pub(super) fn named(name: &CStr) -> Option<Self> {
        // SAFETY: the name is a C string, and formats are static tables.
        unsafe { ffi::av_find_input_format(name.as_ptr()).as_ref() }.map(Self)
    }

    pub(super) fn of(input: &Input) -> Self {
        // SAFETY: an open input has a format, and formats are static tables.
        Self(unsafe { &*(*input.as_ptr()).iformat })
    }

    /// The first of its names, such as `mov` or `matroska`.
    pub(super) fn name(self) -> &'static str {
        // SAFETY: every format has a static name.
        let names = unsafe { CStr::from_ptr(self.0.name) }.to_str().unwrap_or_default();
        names.split(',').next().unwrap_or_default()
    }

    /// Whether the format allows timestamps to start anew in mid-stream.
    pub(super) fn may_be_spliced(self) -> bool {
        self.0.flags & ffi::AVFMT_TS_DISCONT != 0
    }
}

/// Reads the header from `io`, and nothing from anywhere else.
pub(super) fn open_io(
    mut io: StreamIo,
    demuxer: Demuxer,
    mut options: Dictionary,
) -> Result<Input, Error> {
    // A demuxer reaches other files and addresses only through protocols.
    options.set("protocol_whitelist", "none");
    // SAFETY: the context is checked for null. `io` outlives it: it is dropped here after a failed
    // open, which frees the context, and else moves into the `Input` that owns the context.
    unsafe {
        let context = allocate_context()?;
        (*context).pb = io.as_mut_ptr();
        (*context).flags |= ffi::AVFMT_FLAG_CUSTOM_IO;
        Ok(Input::wrap_with_custom_io(open(context, c"", demuxer.0, options)?, io))
    }
}

/// Connects to an address and reads the header. Calls fail once `deadline` has passed.
pub(super) fn open_url(
    url: &CStr,
    options: Dictionary,
    deadline: &Deadline,
) -> Result<Input, Error> {
    let deadline = deadline.clone();
    let interrupt = ffmpeg::util::interrupt::new(Box::new(move || deadline.has_passed()));
    // SAFETY: the context is checked for null, and the `Input` keeps the callback's closure alive.
    unsafe {
        let context = allocate_context()?;
        (*context).interrupt_callback = interrupt.interrupt;
        Ok(Input::wrap_with_interrupt(open(context, url, ptr::null(), options)?, interrupt.guard))
    }
}

fn allocate_context() -> Result<*mut ffi::AVFormatContext, Error> {
    // SAFETY: the call has no preconditions.
    let context = unsafe { ffi::avformat_alloc_context() };
    if context.is_null() { Err(Error::Other { errno: libc::ENOMEM }) } else { Ok(context) }
}

/// # Safety
/// `context` is newly allocated. It is freed if this fails.
unsafe fn open(
    mut context: *mut ffi::AVFormatContext,
    url: &CStr,
    format: *const ffi::AVInputFormat,
    options: Dictionary,
) -> Result<*mut ffi::AVFormatContext, Error> {
    // SAFETY: FFmpeg replaces the dictionary by one of the unused options, which is freed here.
    unsafe {
        let mut options = options.disown();
        let code = ffi::avformat_open_input(&mut context, url.as_ptr(), format, &mut options);
        drop(Dictionary::own(options));
        check(code).map(|()| context)
    }
}

/// The time at which a network call gives up, shared with FFmpeg's callback.
#[derive(Clone)]
pub(super) struct Deadline(Arc<Mutex<Instant>>);

impl Deadline {
    pub(super) fn after(wait: Duration) -> Self {
        Self(Arc::new((Instant::now() + wait).into()))
    }

    pub(super) fn renew(&self, wait: Duration) {
        if let Ok(mut deadline) = self.0.lock() {
            *deadline = Instant::now() + wait;
        }
    }

    pub(super) fn has_passed(&self) -> bool {
        self.0.lock().is_ok_and(|deadline| Instant::now() > *deadline)
    }
}

/// Reads ahead to learn what the header leaves out, giving `options` to the decoders it tries.
pub(super) fn find_stream_info(input: &mut Input, options: &Dictionary) -> Result<(), Error> {
    // SAFETY: FFmpeg wants one dictionary for each stream known so far. All are freed afterwards.
    unsafe {
        let mut each: Vec<_> = (0..input.nb_streams()).map(|_| options.clone().disown()).collect();
        let all = if each.is_empty() { ptr::null_mut() } else { each.as_mut_ptr() };
        let code = ffi::avformat_find_stream_info(input.as_mut_ptr(), all);
        each.into_iter().for_each(|unused| drop(Dictionary::own(unused)));
        check(code)
    }
}

/// Whether the duration was read from the header, and not estimated from what the file holds.
pub(super) fn duration_is_declared(input: &Input) -> bool {
    // SAFETY: reads a field of a live context.
    let method = unsafe { (*input.as_ptr()).duration_estimation_method };
    method == ffi::AVDurationEstimationMethod::AVFMT_DURATION_FROM_STREAM
}

/// Lets the demuxer pass over the packets of every stream but one.
pub(super) fn discard_all_but(input: &mut Input, kept: usize) {
    for mut stream in input.streams_mut().filter(|stream| stream.index() != kept) {
        // SAFETY: writes a field that is the caller's to set, in a live stream.
        unsafe { (*stream.as_mut_ptr()).discard = ffi::AVDiscard::AVDISCARD_ALL };
    }
}

/// The stored width and height that a stream declares; zeros if it does not.
pub(super) fn declared_size(stream: &Stream) -> (u32, u32) {
    // SAFETY: a live stream has parameters.
    let parameters = unsafe { &*(*stream.as_ptr()).codecpar };
    (parameters.width.unsigned_abs(), parameters.height.unsigned_abs())
}

/// The likeliest frame rate of a stream; zero if there is no telling.
pub(super) fn guess_frame_rate(input: &Input, stream: &Stream) -> Rational {
    let (input, stream) = raw_parts(input, stream);
    // SAFETY: the call only reads the live context and stream, and the frame is optional.
    unsafe { ffi::av_guess_frame_rate(input, stream, ptr::null_mut()) }.into()
}

/// A pixel's width over its height, by the container or else the frame; zero if unknown.
pub(super) fn guess_pixel_shape(input: &Input, stream: &Stream, frame: &Video) -> Rational {
    let (input, stream) = raw_parts(input, stream);
    // SAFETY: the call only reads its three live arguments.
    unsafe { ffi::av_guess_sample_aspect_ratio(input, stream, frame.as_ptr().cast_mut()) }.into()
}

fn raw_parts(input: &Input, stream: &Stream) -> (*mut ffi::AVFormatContext, *mut ffi::AVStream) {
    // SAFETY: taking the addresses reads nothing.
    unsafe { (input.as_ptr().cast_mut(), stream.as_ptr().cast_mut()) }
}

/// How a pixel format stores brightness.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Storage {
    /// There is luma and chroma, rather than grey, RGB or a palette.
    pub(super) has_chroma: bool,
    /// If the first plane holds luma alone, in bytes or little-endian words: its bits beyond eight.
    pub(super) extra_luma_bits: Option<u32>,
}

pub(super) fn storage(format: Pixel) -> Option<Storage> {
    // SAFETY: descriptors are static tables; an unknown format gives null.
    let descriptor = unsafe { ffi::av_pix_fmt_desc_get(format.into()).as_ref() }?;
    let has_any = |flags: c_int| descriptor.flags & flags as u64 != 0;
    let has_luma = !has_any(ffi::AV_PIX_FMT_FLAG_RGB | ffi::AV_PIX_FMT_FLAG_PAL);
    let is_plain = !has_any(ffi::AV_PIX_FMT_FLAG_BE | ffi::AV_PIX_FMT_FLAG_BITSTREAM);
    let luma = descriptor.comp[0];
    let extra_luma_bits = match (luma.step, luma.depth + luma.shift) {
        (1, 8) => Some(0),
        (2, bits @ 9..=16) => Some(bits as u32 - 8),
        _ => None,
    };
    Some(Storage {
        has_chroma: has_luma && descriptor.nb_components >= 3,
        extra_luma_bits: extra_luma_bits.filter(|_| has_luma && is_plain && luma.plane == 0),
    })
}

/// A frame's first plane, up to its last sample, and its stride; `None` if it is stored bottom up.
pub(super) fn first_plane(frame: &Video, sample_bytes: usize) -> Option<(&[u8], usize)> {
    // SAFETY: reads the fields of a live frame.
    let raw = unsafe { &*frame.as_ptr() };
    let line = frame.width() as usize * sample_bytes;
    let stride = usize::try_from(raw.linesize[0]).ok().filter(|&stride| stride >= line)?;
    let length = (frame.height() as usize).checked_sub(1)? * stride + line;
    let start = NonNull::new(raw.data[0])?;
    // SAFETY: the frame owns `height` lines, `stride` apart, of at least `line` bytes each.
    Some((unsafe { std::slice::from_raw_parts(start.as_ptr(), length) }, stride))
}

/// Converts frames with swscale, following changes of size and format in mid-stream.
pub(super) struct Converter(*mut ffi::SwsContext);

// SAFETY: a scaling context belongs to no thread, and is used only through `&mut`.
unsafe impl Send for Converter {}

impl Converter {
    pub(super) fn new() -> Self {
        Self(ptr::null_mut())
    }

    /// `frame` in another format and size. Grey and RGB results have the full range; others keep
    /// the stored one.
    pub(super) fn convert(
        &mut self,
        frame: &Video,
        format: Pixel,
        (width, height): (u32, u32),
    ) -> Result<Video, Error> {
        let mut converted = Video::new(format, width, height);
        // An unknown format would abort the process inside swscale.
        if storage(frame.format()).is_none() || first_plane(&converted, 1).is_none() {
            return Err(Error::InvalidData);
        }
        // SAFETY: both frames are live and allocated, and the context is made for their very sizes
        // and formats. It is freed or reused by the call that replaces it.
        unsafe {
            let (from, to) = (&*frame.as_ptr(), &*converted.as_mut_ptr());
            self.0 = ffi::sws_getCachedContext(
                self.0,
                from.width,
                from.height,
                frame.format().into(),
                to.width,
                to.height,
                format.into(),
                ffmpeg::software::scaling::Flags::AREA.bits(),
                ptr::null_mut(),
                ptr::null_mut(),
                ptr::null(),
            );
            if self.0.is_null() {
                return Err(Error::InvalidData);
            }
            if format == Pixel::RGB24 {
                let matrix = ffi::sws_getCoefficients(from.colorspace as c_int);
                let full_range = c_int::from(frame.color_range() == color::Range::JPEG);
                let unit = 1 << 16;
                ffi::sws_setColorspaceDetails(self.0, matrix, full_range, matrix, 1, 0, unit, unit);
            }
            let (planes, strides) = (from.data.as_ptr().cast(), from.linesize.as_ptr());
            let (to_planes, to_strides) = (to.data.as_ptr(), to.linesize.as_ptr());
            check(ffi::sws_scale(self.0, planes, strides, 0, from.height, to_planes, to_strides))?;
        }
        Ok(converted)
    }
}

impl Drop for Converter {
    fn drop(&mut self) {
        // SAFETY: the context is null or ours.
        unsafe { ffi::sws_freeContext(self.0) };
    }
}
