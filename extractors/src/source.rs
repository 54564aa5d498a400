//! Where video comes from: a file, or a live source of unknown length.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use crate::error::{Content, ErrorKind};

/// How often a growing file is checked for more: well under a segment.
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// A stream that is read as it arrives.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum LiveSource {
    /// This process's standard input.
    StandardInput,
    /// A file that is still being written, or a named pipe.
    GrowingFile {
        /// Where it is.
        #[serde(with = "path_bytes")]
        path: PathBuf,
        /// The file has ended once it has not grown for this long.
        patience: Duration,
    },
    /// An HTTP, HLS, RTSP, RTMP, SRT, TCP or UDP address. This is the only source that uses the
    /// network, and nothing that it names is ever read from a local file.
    Url(String),
}

impl LiveSource {
    /// What errors call it.
    pub(crate) fn name(&self) -> &Path {
        match self {
            Self::StandardInput => Path::new("standard input"),
            Self::GrowingFile { path, .. } => path,
            Self::Url(url) => Path::new(url),
        }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Source {
    File(#[serde(with = "path_bytes")] PathBuf),
    Live(LiveSource),
}

/// Opens a file, and refuses a pipe or a device without waiting for it.
pub(crate) fn open_regular_file(path: &Path) -> Result<File, ErrorKind> {
    let file = File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)?;
    if !file.metadata()?.is_file() {
        return Err(ErrorKind::NotVideo(Content::NotAFile));
    }
    Ok(file)
}

/// A reader that waits at the end of a file for more to be written.
pub(crate) struct GrowingFile {
    file: File,
    patience: Duration,
}

impl GrowingFile {
    /// `None` for an MP4 file with its index at the end, which can only be read once it is whole.
    pub(crate) fn open(path: &Path, patience: Duration) -> io::Result<Option<Self>> {
        let file = File::open(path)?;
        if !file.metadata()?.is_file() {
            // The end of a pipe is final.
            return Ok(Some(Self { file, patience: Duration::ZERO }));
        }
        Ok((!has_data_before_index(&file)).then_some(Self { file, patience }))
    }
}

impl Read for GrowingFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let start = Instant::now();
        loop {
            let count = self.file.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            if start.elapsed() >= self.patience {
                // FFmpeg asks again after the end, and need not wait again.
                self.patience = Duration::ZERO;
                return Ok(0);
            }
            std::thread::sleep(POLL_INTERVAL);
        }
    }
}

/// Walks an MP4 file's first boxes, each a big-endian size and a name, to `mdat` or `moov`.
fn has_data_before_index(file: &File) -> bool {
    let (mut offset, mut header) = (0, [0; 8]);
    while file.read_exact_at(&mut header, offset).is_ok() {
        let [a, b, c, d, name @ ..] = header;
        let size = u32::from_be_bytes([a, b, c, d]);
        match &name {
            b"ftyp" | b"free" | b"skip" | b"uuid" | b"wide" if size >= 8 => {
                offset += u64::from(size)
            }
            name => return name == b"mdat",
        }
    }
    false
}

/// Carries a path that need not be UTF-8 to a worker process.
pub(crate) mod path_bytes {
    use std::ffi::OsString;
    use std::path::{Path, PathBuf};

    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    pub(crate) fn serialize<S: Serializer>(path: &Path, to: S) -> Result<S::Ok, S::Error> {
        path.as_os_str().serialize(to)
    }

    pub(crate) fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<PathBuf, D::Error> {
        OsString::deserialize(from).map(PathBuf::from)
    }
}
