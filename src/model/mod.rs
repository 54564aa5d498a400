//! Plain values that every other module shares: times, regions, alignments and copies.

mod copy;
pub(crate) mod geometry;
pub(crate) mod path;
mod region;
pub(crate) mod saved;
mod stamp;
pub(crate) mod statistics;
mod time;
pub(crate) mod timeline;

pub(crate) use self::copy::{AgreementMark, AlignedInstant, Outlines, SoundChange, SoundFinding};
pub use self::copy::{CopyEvidence, DetectedCopy, Edits};
pub use self::region::Region;
pub(crate) use self::stamp::FileStamp;
pub(crate) use self::time::SavedSeconds;
pub use self::time::{Seconds, Span};
pub(crate) use copy::Labels;
pub(crate) use time::parse_clock;
