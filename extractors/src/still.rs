//! Still images as queries: JPEG, PNG and WebP, turned as their EXIF data says.

use std::io::{BufRead, BufReader};
use std::path::Path;

use image::{DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits, RgbImage};

use crate::error::{Error, ErrorKind};
use crate::limits::{MOST_PIXELS, check_frame_size};
use crate::orientation::Orientation;
use crate::picture::Picture;
use crate::reduce::{Layout, Reducer};
use crate::source::open_regular_file;
use crate::tone::Tone;

/// Four channels of 16 bits.
const MOST_BYTES_A_PIXEL: u64 = 8;

/// A still image, reduced as the frames of a video are.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Still {
    /// The image as displayed. What is transparent shows black.
    pub picture: Picture,
    /// The width as displayed.
    pub width: u32,
    /// The height as displayed.
    pub height: u32,
}

/// Reads a JPEG, PNG or WebP image, whatever its extension.
pub fn read_still(path: &Path) -> Result<Still, Error> {
    let image = decode(path).map_err(|kind| Error::new(path, kind))?;
    let (width, height) = image.dimensions();
    let plane: Vec<u8> = image.pixels().map(|pixel| luma(pixel.0)).collect();
    let mut reducer = Reducer::new(Layout {
        width: width as usize,
        height: height as usize,
        extra_bits: 0,
        tone: Tone::FULL_RANGE,
        orientation: Orientation::default(),
    });
    Ok(Still { picture: reducer.reduce(&plane, width as usize), width, height })
}

/// The image as displayed, no larger than `side` either way.
pub(crate) fn thumbnail(path: &Path, side: u32) -> Result<RgbImage, ErrorKind> {
    let image = decode(path)?;
    let (width, height) = fit_within(image.dimensions(), side);
    Ok(image::imageops::thumbnail(&image, width, height))
}

/// The same shape, shrunk if need be so that neither side exceeds `side`.
pub(crate) fn fit_within((width, height): (u32, u32), side: u32) -> (u32, u32) {
    let scale = (f64::from(side) / f64::from(width.max(height))).min(1.0);
    let scaled = |length: u32| (f64::from(length) * scale).round().max(1.0) as u32;
    (scaled(width), scaled(height))
}

fn decode(path: &Path) -> Result<RgbImage, ErrorKind> {
    let file = BufReader::new(open_regular_file(path)?);
    let mut reader = ImageReader::new(file).with_guessed_format()?;
    let is_jpeg = reader.format() == Some(ImageFormat::Jpeg);
    let mut limits = Limits::default();
    limits.max_alloc = Some(MOST_PIXELS * MOST_BYTES_A_PIXEL);
    reader.limits(limits);
    let mut decoder = reader.into_decoder().map_err(undecodable)?;
    let (width, height) = decoder.dimensions();
    check_frame_size(width, height)?;
    // The decoder would paint what is missing grey, and say nothing.
    if is_jpeg && !has_jpeg_end(BufReader::new(open_regular_file(path)?)) {
        return Err(ErrorKind::Unreadable("the image is cut off".into()));
    }
    // Viewers show an image with damaged EXIF data as it is stored.
    let orientation = decoder.orientation().unwrap_or(image::metadata::Orientation::NoTransforms);
    let mut image = DynamicImage::from_decoder(decoder).map_err(undecodable)?;
    if width == 0 || height == 0 {
        return Err(ErrorKind::Unreadable("the image is empty".into()));
    }
    image.apply_orientation(orientation);
    Ok(over_black(image))
}

/// Follows the markers to the image's end, passing over their data, where a preview has its own.
fn has_jpeg_end(file: impl BufRead) -> bool {
    let mut bytes = file.bytes().map_while(Result::ok);
    while bytes.any(|byte| byte == 0xff) {
        match bytes.find(|&byte| byte != 0xff) {
            Some(0xd9) => return true,
            // An escaped byte, or a marker that has no data.
            Some(0x00 | 0x01 | 0xd0..=0xd8) | None => {}
            Some(_) => {
                let length = bytes.by_ref().take(2).fold(0, |n, byte| n << 8 | usize::from(byte));
                bytes.by_ref().take(length.saturating_sub(2)).for_each(drop);
            }
        }
    }
    false
}

fn over_black(image: DynamicImage) -> RgbImage {
    if !image.color().has_alpha() {
        return image.into_rgb8();
    }
    let image = image.into_rgba8();
    RgbImage::from_fn(image.width(), image.height(), |x, y| {
        let [red, green, blue, alpha] = image.get_pixel(x, y).0.map(u16::from);
        [red, green, blue].map(|level| ((level * alpha + 127) / 255) as u8).into()
    })
}

/// With the weights of ITU-R BT.601, which FFmpeg gives to RGB video too.
fn luma(pixel: [u8; 3]) -> u8 {
    let [red, green, blue] = pixel.map(u32::from);
    ((299 * red + 587 * green + 114 * blue + 500) / 1000) as u8
}

fn undecodable(error: ImageError) -> ErrorKind {
    match error {
        ImageError::Unsupported(_) => ErrorKind::UnsupportedImage,
        error => ErrorKind::Unreadable(format!("the image cannot be decoded ({error})")),
    }
}
