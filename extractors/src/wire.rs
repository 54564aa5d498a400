//! The messages between a worker and its supervisor, which also make up a file of saved segments.
//!
//! A message is a line of JSON, followed by the raw values of a segment, an image or sound.

use std::io::{self, BufRead, Read, Write};

use image::{GrayImage, RgbImage};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::coded::CodedFrame;
use crate::descriptors::{Descriptors, EH_BYTES, KF_BYTES, OM_BYTES};
use crate::error::ErrorKind;
use crate::info::{StreamFacts, VideoInfo};
use crate::inventory::Inventory;
use crate::limits::check_frame_size;
use crate::live::Notice;
use crate::picture::Picture;
use crate::segment::{Segment, TICKS_PER_SEGMENT};
use crate::sound::SAMPLE_RATES;
use crate::tone::Tone;

/// Room for a job with a hundred thousand times to grab.
const LONGEST_LINE: u64 = 4 << 20;

/// What a worker says.
pub(crate) enum Reply {
    Segment(Segment),
    Image(RgbImage),
    /// With how many of the wanted times it answers.
    Frame(CodedFrame, usize),
    Status(Status),
}

/// A reply without pixels.
#[derive(Serialize, Deserialize)]
pub(crate) enum Status {
    Opened(StreamFacts),
    /// Nothing is ready yet, but the work goes on.
    Alive,
    Notice(Notice),
    Inventory(Box<Inventory>),
    Ended(VideoInfo),
    Failed(ErrorKind),
}

#[derive(Serialize, Deserialize)]
enum Header<N> {
    Segment { ticks: usize },
    Image { width: u32, height: u32 },
    Frame { sizes: [(u32, u32); 2], tone: Tone, count: usize },
    Sound { samples: u32 },
    Status(N),
}

impl Reply {
    pub(crate) fn write(&self, to: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Segment(Segment { descriptors, ticks }) => {
                write_line(to, &Header::<&Status>::Segment { ticks: ticks.len() })?;
                to.write_all(&[&descriptors.eh[..], &descriptors.om, &descriptors.kf].concat())?;
                ticks.iter().try_for_each(|tick| to.write_all(tick.pixels()))
            }
            Self::Image(image) => {
                let (width, height) = image.dimensions();
                write_line(to, &Header::<&Status>::Image { width, height })?;
                to.write_all(image)
            }
            &Self::Frame(CodedFrame { ref luma, ref colours, ref picture, tone }, count) => {
                let sizes = [luma.dimensions(), colours.dimensions()];
                write_line(to, &Header::<&Status>::Frame { sizes, tone, count })?;
                let parts: [&[u8]; 3] = [luma, colours, picture.pixels()];
                parts.into_iter().try_for_each(|part| to.write_all(part))
            }
            Self::Status(Status::Notice(Notice::Sound(block))) => {
                write_line(to, &Header::<&Status>::Sound { samples: block.len() as u32 })?;
                let bytes: Vec<[u8; 4]> = block.iter().map(|sample| sample.to_le_bytes()).collect();
                to.write_all(bytes.as_flattened())
            }
            Self::Status(note) => write_line(to, &Header::Status(note)),
        }
    }

    pub(crate) fn read(from: &mut impl BufRead) -> io::Result<Self> {
        match read_line(from)? {
            Header::Segment { ticks: ticks @ ..=TICKS_PER_SEGMENT } => {
                read_segment(from, ticks).map(Self::Segment)
            }
            Header::Image { width, height } if check_frame_size(width, height).is_ok() => {
                let mut image = RgbImage::new(width, height);
                from.read_exact(&mut image)?;
                Ok(Self::Image(image))
            }
            Header::Frame { sizes: sizes @ [large, small], tone, count }
                if sizes.iter().all(|size| check_frame_size(size.0, size.1).is_ok()) =>
            {
                let mut frame = CodedFrame {
                    luma: GrayImage::new(large.0, large.1),
                    colours: RgbImage::new(small.0, small.1),
                    picture: Picture::black(),
                    tone,
                };
                from.read_exact(&mut frame.luma)?;
                from.read_exact(&mut frame.colours)?;
                from.read_exact(frame.picture.pixels_mut())?;
                Ok(Self::Frame(frame, count))
            }
            Header::Sound { samples } if samples <= *SAMPLE_RATES.end() => {
                let mut bytes = vec![[0; 4]; samples as usize];
                from.read_exact(bytes.as_flattened_mut())?;
                let block = bytes.into_iter().map(f32::from_le_bytes).collect();
                Ok(Self::Status(Status::Notice(Notice::Sound(block))))
            }
            Header::Status(note) => Ok(Self::Status(note)),
            _ => Err(io::ErrorKind::InvalidData.into()),
        }
    }
}

fn read_segment(from: &mut impl Read, ticks: usize) -> io::Result<Segment> {
    let (mut eh, mut om, mut kf) = ([0; EH_BYTES], [0; OM_BYTES], [0; KF_BYTES]);
    from.read_exact(&mut eh)?;
    from.read_exact(&mut om)?;
    from.read_exact(&mut kf)?;
    let read_tick = |_| {
        let mut tick = Picture::black();
        from.read_exact(tick.pixels_mut()).map(|()| tick)
    };
    let ticks = (0..ticks).map(read_tick).collect::<io::Result<_>>()?;
    Ok(Segment { descriptors: Descriptors { eh, om, kf }, ticks })
}

pub(crate) fn write_line(to: &mut impl Write, value: &impl Serialize) -> io::Result<()> {
    let mut line = serde_json::to_vec(value)?;
    line.push(b'\n');
    to.write_all(&line)
}

pub(crate) fn read_line<T: DeserializeOwned>(from: &mut impl BufRead) -> io::Result<T> {
    let mut line = Vec::new();
    from.take(LONGEST_LINE).read_until(b'\n', &mut line)?;
    Ok(serde_json::from_slice(&line)?)
}
