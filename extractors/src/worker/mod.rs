//! Decoding in other processes, so that a decoder that crashes or stalls costs one file and no more.
//!
//! A worker takes jobs and gives replies over a socket that is its standard output. It serves one
//! file after another, and exits when the socket closes, so it never outlives its supervisor.

mod serve;
mod supervise;

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
pub use serve::worker_main;
pub(crate) use supervise::WorkerPool;

use crate::live::Source;
use crate::sound::SoundRequest;
use crate::source::path_bytes;
use crate::time::Micros;

/// The first argument with which [`Extractor::supervised_by_self`](crate::Extractor::supervised_by_self)
/// starts this program as a worker.
pub const WORKER_ARGUMENT: &str = "decode-worker";

/// What a worker is asked to do. Any job may be cut short by `Failed`.
#[derive(Serialize, Deserialize)]
enum Job {
    /// Answered by `Opened`, the segments and `Ended`, with notices at any time.
    Read { source: Source, threads: usize, sound: Option<SoundRequest> },
    /// Answered by `Inventory`.
    TakeStock(#[serde(with = "path_bytes")] PathBuf),
    /// Answered by an image for each time.
    Grab {
        #[serde(with = "path_bytes")]
        path: PathBuf,
        times: Vec<Micros>,
        side: u32,
    },
    /// Answered by the frames on screen at these times, which rise.
    GrabCoded {
        #[serde(with = "path_bytes")]
        path: PathBuf,
        times: Vec<Micros>,
    },
}
