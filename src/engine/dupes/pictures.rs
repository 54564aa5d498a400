//! The pictures that the second look compares: a file's own, or the index's miniatures.

use std::cell::RefCell;
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;
use std::rc::Rc;

use image::RgbImage;
use image::imageops::{self, FilterType};
use vcd_extractors::{CodedFrame, Damage, Extractor, PICTURE_SIDE, TICKS_PER_SEGMENT};

use super::compare::Ticks;
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::fingerprint::plane::Plane;
use crate::model::timeline::TICKS_PER_SECOND;
use crate::search::stored;

/// Damage shows from this many seconds before its gap until so many after, in the frames that
/// build on the lost ones.
const SPOILT_SECONDS: [f64; 2] = [0.7, 2.0];
const TICK_BYTES: usize = PICTURE_SIDE * PICTURE_SIDE;

/// A nameless temporary file of decoded ticks. With it a video is decoded once however many pairs
/// it is in, and is not held in memory.
#[derive(Default)]
pub(super) struct TickStore {
    file: Option<Rc<File>>,
    ticks: usize,
}

/// One video's ticks in a [`TickStore`].
pub(super) struct DecodedVideo {
    file: Rc<File>,
    first: usize,
    count: usize,
    size: [u32; 2],
    pub(super) damage: Option<Damage>,
    path: PathBuf,
    extractor: Extractor,
}

impl TickStore {
    pub(super) fn decode(
        &mut self,
        video: &Reference,
        extractor: &Extractor,
        threads: usize,
    ) -> io::Result<DecodedVideo> {
        let file = match &self.file {
            Some(file) => Rc::clone(file),
            None => Rc::clone(
                self.file.insert(Rc::new(tempfile::tempfile_in(folder()).map_err(no_room)?)),
            ),
        };
        let (first, mut count) = (self.ticks, 0);
        let mut segments = extractor.open(&video.path, threads).map_err(io::Error::other)?;
        for segment in &mut segments {
            for tick in segment.map_err(io::Error::other)?.ticks {
                file.write_all_at(tick.pixels(), offset(first + count)).map_err(no_room)?;
                count += 1;
            }
        }
        if count == 0 || !video.is_unchanged_on_disk() {
            return Err(io::Error::other("it changed while it was read; run `vcd index` again"));
        }
        self.ticks += count;
        Ok(DecodedVideo {
            file,
            first,
            count,
            size: [video.width, video.height],
            damage: segments.info().damage,
            path: video.path.clone(),
            extractor: extractor.clone(),
        })
    }
}

/// `/tmp` is often held in memory, and `/var/tmp` is not.
fn folder() -> PathBuf {
    let on_disk = PathBuf::from("/var/tmp");
    let is_usable = || tempfile::tempfile_in(&on_disk).is_ok();
    if std::env::var_os("TMPDIR").is_none() && is_usable() { on_disk } else { std::env::temp_dir() }
}

fn no_room(error: io::Error) -> io::Error {
    let folder = folder();
    let advice = "set TMPDIR to a folder with room";
    io::Error::other(format!(
        "its pictures cannot be kept in {}: {error}; {advice}",
        folder.display()
    ))
}

fn offset(tick: usize) -> u64 {
    tick as u64 * TICK_BYTES as u64
}

impl DecodedVideo {
    /// Hands over each frame that is on screen at any of `seconds`, with the places of those.
    pub(super) fn coded_frames(
        &self,
        seconds: &[f64],
        take: impl FnMut(CodedFrame, &[usize]),
    ) -> io::Result<()> {
        self.extractor.grab_coded(&self.path, seconds, take).map_err(io::Error::other)
    }
}

impl Ticks for DecodedVideo {
    fn count(&self) -> usize {
        self.count
    }

    fn size(&self) -> [u32; 2] {
        self.size
    }

    fn read(&self, tick: usize) -> io::Result<Plane> {
        let mut pixels = [0; TICK_BYTES];
        self.file.read_exact_at(&mut pixels, offset(self.first + tick))?;
        Ok(Plane::new(PICTURE_SIDE, pixels.iter().map(|&level| f32::from(level)).collect()))
    }

    fn is_spoilt(&self, tick: usize) -> bool {
        let (second, [before, after]) = (tick as f64 / TICKS_PER_SECOND, SPOILT_SECONDS);
        let mut gaps = self.damage.iter().flat_map(Damage::gaps);
        gaps.any(|gap| (gap.start - before..gap.start + gap.seconds + after).contains(&second))
    }

    fn has_frames(&self) -> bool {
        true
    }

    fn frames(&self, seconds: &[f64], side: u32) -> io::Result<Vec<Plane>> {
        let frames = self.extractor.grab(&self.path, seconds, side + side / 2);
        let square = |frame: &RgbImage| {
            let grey =
                imageops::resize(&imageops::grayscale(frame), side, side, FilterType::Triangle);
            Plane::new(side as usize, grey.iter().map(|&level| f32::from(level)).collect())
        };
        Ok(frames.map_err(io::Error::other)?.iter().map(square).collect())
    }
}

/// A reference's miniatures, with the segment that was read last.
pub(super) struct StoredVideo<'a> {
    catalog: &'a Catalog,
    id: ReferenceRank,
    segment: RefCell<Option<(usize, Vec<Plane>)>>,
}

impl<'a> StoredVideo<'a> {
    pub(super) fn new(catalog: &'a Catalog, id: ReferenceRank) -> Self {
        Self { catalog, id, segment: RefCell::new(None) }
    }
}

impl Ticks for StoredVideo<'_> {
    fn count(&self) -> usize {
        let video = self.catalog.reference(self.id);
        let ticks = (video.seconds.0 * TICKS_PER_SECOND).round() as usize;
        ticks.min(video.segments * TICKS_PER_SEGMENT).max(1)
    }

    fn size(&self) -> [u32; 2] {
        let video = self.catalog.reference(self.id);
        [video.width, video.height]
    }

    fn read(&self, tick: usize) -> io::Result<Plane> {
        let (number, mut last) = (tick / TICKS_PER_SEGMENT, self.segment.borrow_mut());
        let ticks = match last.take() {
            Some((known, ticks)) if known == number => ticks,
            _ => stored::miniature(self.catalog, self.id, number).map_err(io::Error::other)?.0,
        };
        let (_, ticks) = last.insert((number, ticks));
        Ok(ticks[(tick % TICKS_PER_SEGMENT).min(ticks.len() - 1)].clone())
    }
}
