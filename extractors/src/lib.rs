//! Decodes video into one-second segments described by EH, OM and KF.
//!
//! Each frame is reduced once, to a small grey [`Picture`] of what a player shows. Pictures are
//! averaged into ten ticks a second, and ticks make a [`Segment`]. Memory does not grow with a
//! video's length, and the result does not depend on the number of threads.
//!
//! | To | Use |
//! | --- | --- |
//! | Read a file | [`Extractor::open`] |
//! | Read a pipe, a growing file or an address | [`Extractor::follow`] |
//! | Survive a decoder that crashes or stalls | [`Extractor::supervised_by_self`] |
//! | Get colour frames to show | [`Extractor::grab`] |
//! | Read a still image | [`read_still`] |
//! | Describe pictures of your own | [`Describer`], or [`Segment::from_ticks`] |
//!
//! ```
//! use vcd_extractors::Extractor;
//!
//! // Two seconds of white, in the simplest video format there is.
//! let frame = [&b"FRAME\n"[..], &[255; 64 * 48]].concat();
//! let video = [&b"YUV4MPEG2 W64 H48 F1:1 Cmono\n"[..], &frame, &frame].concat();
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("white.y4m");
//! std::fs::write(&path, video)?;
//!
//! let mut segments = Extractor::in_process().open(&path, 1)?;
//! for segment in &mut segments {
//!     assert_eq!(segment?.descriptors.kf, [255; 99]);
//! }
//! assert_eq!(segments.info().seconds, 2.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod address;
mod coded;
mod damage;
mod decode;
mod descriptors;
mod error;
mod extractor;
mod heartbeat;
mod info;
mod inventory;
mod limits;
mod live;
mod orientation;
mod picture;
mod pipe;
mod reduce;
mod saved;
mod segment;
mod segments;
mod sound;
mod source;
mod still;
mod time;
mod tone;
mod vector;
mod wire;
mod worker;

// For `vcd`, which advises on duplicates. It may change in any release.
#[doc(hidden)]
pub use coded::CodedFrame;
pub use damage::{Damage, Gap, GapCause};
pub use descriptors::{DESCRIBED_SIDE, Describer, Descriptors};
pub use error::Error;
pub use extractor::Extractor;
pub use info::{Extent, VideoInfo};
// For `vcd`, which compares sound and advises on duplicates. They may change in any release.
#[doc(hidden)]
pub use inventory::{Colours, Inventory, PictureFormat, SoundTrack, SubtitleTrack};
pub use live::Certificates;
// For `vcd watch`, which is their public form. They may change in any release.
#[doc(hidden)]
pub use live::{Bookmark, ConnectOptions, Listener, Notice};
pub use picture::{PICTURE_SIDE, Picture};
// For `vcd`'s cluster steps. The files are not meant to outlive a run.
#[doc(hidden)]
pub use saved::{open_saved_segments, save_segments};
#[doc(hidden)]
pub use saved::{open_saved_segments_with, save_segments_with};
pub use segment::{Segment, TICKS_PER_SEGMENT};
pub use segments::Segments;
#[doc(hidden)]
pub use sound::SoundBlocks;
pub use source::LiveSource;
pub use still::{Still, read_still};
#[doc(hidden)]
pub use vector::vectorised;
pub use worker::{WORKER_ARGUMENT, worker_main};

/// Names the way in which segments are computed. Those made under different settings must not be
/// compared, so store it with them.
pub const SETTINGS: &str = "luma128-ticks10-eh160-om81-kf99/1";
