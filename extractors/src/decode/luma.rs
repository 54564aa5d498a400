//! Reduces a decoded frame of any size and pixel format to a [`Picture`].

use ffmpeg::color::{Range, TransferCharacteristic};
use ffmpeg::format::Pixel;
use ffmpeg::frame::Video;
use ffmpeg_next as ffmpeg;
use image::GrayImage;

use super::ffi::{self, Converter, Storage};
use super::unreadable;
use crate::error::ErrorKind;
use crate::orientation::Orientation;
use crate::picture::Picture;
use crate::reduce::{Layout, Reducer};
use crate::tone::{Tone, Transfer};

/// Reduces the frames of one video, following changes of size and format in mid-stream.
pub(super) struct Luma {
    orientation: Orientation,
    reducer: Option<Reducer>,
    converter: Converter,
}

impl Luma {
    pub(super) fn new(orientation: Orientation) -> Self {
        Self { orientation, reducer: None, converter: Converter::new() }
    }

    pub(super) fn picture(&mut self, frame: &Video) -> Result<Picture, ErrorKind> {
        let storage = ffi::storage(frame.format()).ok_or_else(unknown_format)?;
        let tone = tone_of(frame, storage);
        // Nearly all video has a plane of luma, which is read where the decoder left it.
        if let Some(picture) =
            storage.extra_luma_bits.and_then(|bits| self.reduce(frame, bits, tone))
        {
            return Ok(picture);
        }
        let (converted, tone) = self.with_luma_in_bytes(frame, storage)?;
        self.reduce(&converted, 0, tone).ok_or_else(unknown_format)
    }

    /// The luma of every stored pixel, upright, and how it is stored.
    pub(super) fn levels(&mut self, frame: &Video) -> Result<(GrayImage, Tone), ErrorKind> {
        let storage = ffi::storage(frame.format()).ok_or_else(unknown_format)?;
        let orientation = self.orientation;
        let upright = |frame: &Video| {
            let ((plane, stride), width) = (ffi::first_plane(frame, 1)?, frame.width() as usize);
            let stored = Vec::from_iter(plane.chunks(stride).map(|line| &line[..width])).concat();
            let (shown_width, shown_height) = orientation.size((frame.width(), frame.height()));
            let mut levels = GrayImage::new(shown_width, shown_height);
            orientation.apply(&stored, width, &mut levels);
            Some(levels)
        };
        if storage.extra_luma_bits == Some(0)
            && let Some(levels) = upright(frame)
        {
            return Ok((levels, tone_of(frame, storage)));
        }
        let (converted, tone) = self.with_luma_in_bytes(frame, storage)?;
        Ok((upright(&converted).ok_or_else(unknown_format)?, tone))
    }

    fn with_luma_in_bytes(
        &mut self,
        frame: &Video,
        storage: Storage,
    ) -> Result<(Video, Tone), ErrorKind> {
        let format = if storage.has_chroma { Pixel::YUV422P } else { Pixel::GRAY8 };
        let mut tone = tone_of(frame, storage);
        tone.full_range |= !storage.has_chroma;
        let size = (frame.width(), frame.height());
        Ok((self.converter.convert(frame, format, size).map_err(unreadable)?, tone))
    }

    fn reduce(&mut self, frame: &Video, extra_bits: u32, tone: Tone) -> Option<Picture> {
        let (plane, stride) = ffi::first_plane(frame, if extra_bits == 0 { 1 } else { 2 })?;
        let (width, height) = (frame.width() as usize, frame.height() as usize);
        let layout = Layout { width, height, extra_bits, tone, orientation: self.orientation };
        self.reducer.take_if(|reducer| reducer.layout() != layout);
        Some(self.reducer.get_or_insert_with(|| Reducer::new(layout)).reduce(plane, stride))
    }
}

fn unknown_format() -> ErrorKind {
    ErrorKind::Unreadable("its frames have an unknown pixel format".into())
}

fn tone_of(frame: &Video, storage: Storage) -> Tone {
    let is_jpeg = matches!(
        frame.format(),
        Pixel::YUVJ411P | Pixel::YUVJ420P | Pixel::YUVJ422P | Pixel::YUVJ440P | Pixel::YUVJ444P
    );
    let full_range = match frame.color_range() {
        Range::JPEG => true,
        Range::MPEG => false,
        Range::Unspecified => is_jpeg || !storage.has_chroma,
    };
    Tone { full_range, transfer: transfer_of(frame.color_transfer_characteristic()) }
}

pub(super) fn transfer_of(declared: TransferCharacteristic) -> Transfer {
    match declared {
        TransferCharacteristic::SMPTE2084 => Transfer::PerceptualQuantiser,
        TransferCharacteristic::ARIB_STD_B67 => Transfer::HybridLogGamma,
        _ => Transfer::Standard,
    }
}
