//! Everything that knows FFmpeg: from a source to segments, sound or colour frames.
//!
//! | Step | Modules |
//! | --- | --- |
//! | Get the bytes | `origin`, with `network`, `download`, `hls` and `joins` |
//! | Decide what they are | `probe` for the format, `choice` for the streams, `open` for the reader |
//! | Read its packets | `packets`, with `takeover` and `strays`; `container` goes from one input to the next |
//! | Decode and time them | `frames` and `clock`; `parallel` shares a long file among threads |
//! | Reduce the frames | `luma` and `pictures`; `video` makes segments of them |
//! | Name what was not read | `gap_log`, with `completeness` and `sound_alone` |
//! | Read the sound | `sound`, and `unseen` where no picture is decoded |
//!
//! The `unsafe` calls are all in `ffi`.

mod choice;
mod clock;
mod completeness;
mod container;
mod download;
mod entry_points;
mod ffi;
mod frames;
mod gap_log;
mod grab;
mod hls;
mod inventory;
mod join_scanner;
mod joins;
mod luma;
mod network;
mod open;
mod origin;
mod packets;
mod parallel;
mod pictures;
mod probe;
mod sound;
mod sound_alone;
mod strays;
mod takeover;
mod unseen;
mod video;

use ffmpeg::Rational;
use ffmpeg_next as ffmpeg;
pub(crate) use grab::{grab, grab_coded};
pub(crate) use inventory::inventory;
pub(crate) use open::open;

use crate::error::ErrorKind;
use crate::time::Micros;

/// So many units of `base` seconds.
fn to_micros(units: i64, base: Rational) -> Micros {
    let scaled = i128::from(units) * i128::from(base.numerator()) * i128::from(Micros::SECOND.0);
    let micros = scaled.checked_div(base.denominator().into()).unwrap_or(0);
    Micros(micros.clamp(i64::MIN.into(), i64::MAX.into()) as i64)
}

fn unreadable(error: ffmpeg::Error) -> ErrorKind {
    ErrorKind::Unreadable(format!("it cannot be decoded ({error})"))
}
