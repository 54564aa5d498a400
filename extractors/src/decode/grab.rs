//! Takes the frames at given times: as a player shows them, or as their file codes them.

use std::path::Path;

use ffmpeg::format::Pixel;
use ffmpeg::frame::Video;
use ffmpeg_next as ffmpeg;
use image::RgbImage;

use super::container::Container;
use super::ffi::Converter;
use super::frames::{Frames, Quality};
use super::luma::{Luma, transfer_of};
use super::unreadable;
use crate::coded::CodedFrame;
use crate::error::{Content, ErrorKind};
use crate::still::{self, fit_within};
use crate::time::Micros;
use crate::tone::Tone;

/// A time nearer than this is reached sooner by decoding on than by going back to a key frame.
const SHORTEST_SEEK: Micros = Micros::from_seconds(5.0);
/// How far before the wanted time to aim, try by try: formats without an index land late.
const SEEK_MARGINS: [f64; 3] = [0.0, 3.0, 20.0];

/// The frame on screen at each of `times`. Beyond the ends, that is the first or the last.
pub(crate) fn grab(path: &Path, times: &[Micros], side: u32) -> Result<Vec<RgbImage>, ErrorKind> {
    let latest = times.iter().copied().max().unwrap_or_default();
    let mut grabber = match Grabber::open(path, latest, side) {
        Err(ErrorKind::NotVideo(Content::StillImage)) => {
            return Ok(vec![still::thumbnail(path, side)?; times.len()]);
        }
        grabber => grabber?,
    };
    let mut order: Vec<usize> = (0..times.len()).collect();
    order.sort_by_key(|&index| times[index]);
    let mut images = vec![RgbImage::default(); times.len()];
    for index in order {
        grabber.move_to(times[index])?;
        images[index] = grabber.image()?;
    }
    Ok(images)
}

/// Hands over each frame that is on screen at any of `times`, which rise, and at how many.
pub(crate) fn grab_coded(
    path: &Path,
    times: &[Micros],
    take: &mut dyn FnMut(CodedFrame, usize) -> Result<(), ErrorKind>,
) -> Result<(), ErrorKind> {
    let latest = times.last().copied().unwrap_or_default();
    let (mut grabber, mut left) = (Grabber::open(path, latest, CodedFrame::COLOUR_SIDE)?, times);
    let mut reader = Luma::new(grabber.frames.orientation());
    while let Some(&time) = left.first() {
        grabber.move_to(time)?;
        let count = left.partition_point(|&time| !grabber.has_passed(time));
        let (picture, (luma, tone)) =
            (reader.picture(&grabber.shown)?, reader.levels(&grabber.shown)?);
        take(CodedFrame { luma, colours: grabber.image()?, picture, tone }, count)?;
        left = &left[count..];
    }
    Ok(())
}

struct Grabber<'a> {
    path: &'a Path,
    /// On the frame after `shown`, unless there is none.
    frames: Frames,
    shown: Video,
    has_next: bool,
    can_seek: bool,
    size: (u32, u32),
    converter: Converter,
}

impl<'a> Grabber<'a> {
    fn open(path: &'a Path, latest: Micros, side: u32) -> Result<Self, ErrorKind> {
        // After a jump a timestamp no longer tells the time, and only decoding from the start does.
        let can_seek = latest > SHORTEST_SEEK && Container::open_file(path)?.can_seek_to(latest);
        let frames = open_frames(path)?;
        let (size, converter) = (fit_within(frames.display_size(), side), Converter::new());
        let shown = Video::empty();
        let mut grabber = Self { path, frames, shown, has_next: true, can_seek, size, converter };
        grabber.step()?;
        Ok(grabber)
    }

    fn step(&mut self) -> Result<(), ErrorKind> {
        self.shown = self.frames.take_current();
        self.has_next = self.frames.advance()?;
        Ok(())
    }

    fn move_to(&mut self, time: Micros) -> Result<(), ErrorKind> {
        if self.can_seek && self.has_next && time - self.frames.time() > SHORTEST_SEEK {
            if !self.seek(time)? {
                self.can_seek = false;
                self.frames = open_frames(self.path)?;
            }
            self.step()?;
        }
        while self.has_passed(time) {
            self.step()?;
        }
        Ok(())
    }

    /// Whether a later frame is on screen by `time`.
    fn has_passed(&self, time: Micros) -> bool {
        self.has_next && self.frames.time() <= time
    }

    fn seek(&mut self, time: Micros) -> Result<bool, ErrorKind> {
        for margin in SEEK_MARGINS {
            if self.frames.seek(time - Micros::from_seconds(margin))? && self.frames.time() <= time
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn image(&mut self) -> Result<RgbImage, ErrorKind> {
        let orientation = self.frames.orientation();
        let stored_size = orientation.size(self.size);
        let rgb = self.converter.convert(&self.shown, Pixel::RGB24, stored_size);
        let rgb = rgb.map_err(unreadable)?;
        let width = stored_size.0 as usize;
        let lines = rgb.data(0).chunks_exact(rgb.stride(0));
        let stored: Vec<[u8; 3]> =
            lines.flat_map(|line| &line.as_chunks().0[..width]).copied().collect();
        let mut image = RgbImage::new(self.size.0, self.size.1);
        orientation.apply(&stored, width, image.as_chunks_mut().0);
        let transfer = transfer_of(self.shown.color_transfer_characteristic());
        let tone = Tone { full_range: true, transfer };
        let levels: [u8; 256] = std::array::from_fn(|level| tone.grey(level as f64));
        image.iter_mut().for_each(|level| *level = levels[usize::from(*level)]);
        Ok(image)
    }
}

fn open_frames(path: &Path) -> Result<Frames, ErrorKind> {
    Frames::open(Container::open_file(path)?, 1, Quality::Exact)
}
