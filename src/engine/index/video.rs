//! Reading a video file: its hash, and its tracks. Both stop soon after they are asked to.

use std::io;
use std::path::Path;

use vcd_extractors::Extractor;

use crate::catalog::{CatalogError, Recording, Reference, Spool};
use crate::engine::inputs::{InputError, content_hash_while};
use crate::fingerprint::sound::{self, Ear, SOUND_TRACKS, STREAMS};
use crate::fingerprint::{Recorder, TRACKS};
use crate::model::Seconds;
use crate::model::geometry::aspect;

/// Why the work on a file gave nothing.
pub(crate) enum Setback {
    File(ReadFailure),
    /// The run is being stopped.
    Stopped,
    /// The index cannot be written, which ends the run.
    Index(CatalogError),
}

/// A fault of one file, which the run gets past.
pub(crate) struct ReadFailure {
    pub(crate) message: String,
    pub(super) is_not_video: bool,
}

impl Setback {
    pub(crate) fn unreadable(cause: impl ToString) -> Self {
        Self::File(ReadFailure { message: cause.to_string(), is_not_video: false })
    }
}

impl From<vcd_extractors::Error> for Setback {
    fn from(error: vcd_extractors::Error) -> Self {
        let (message, is_not_video) = (error.reason().to_string(), error.is_not_video());
        Self::File(ReadFailure { message, is_not_video })
    }
}

impl From<io::Error> for Setback {
    fn from(error: io::Error) -> Self {
        Self::unreadable(InputError::describe(&error))
    }
}

/// A video with all its tracks.
pub(crate) struct RecordedVideo {
    pub(crate) recording: Recording,
    /// Its path, length and size. The hash and the stamp of its file are still to be set.
    pub(crate) reference: Reference,
    /// What could not be read, in words.
    pub(crate) damage: Option<String>,
}

/// What indexing does with sound.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SoundIndexing {
    /// It is left out.
    Off,
    /// The sound of videos is indexed, and files that have only sound are passed over.
    #[default]
    OfVideos,
    /// Files that have only sound are references too.
    OfAllFiles,
}

/// What one thread needs to read one video.
pub(crate) struct VideoReader<'a> {
    pub(super) extractor: &'a Extractor,
    pub(super) threads: usize,
    pub(super) sound: SoundIndexing,
    pub(crate) spool: &'a Spool,
    pub(super) is_stopped: &'a dyn Fn() -> bool,
    /// Is told the share of the work that is done.
    pub(super) reach: &'a dyn Fn(f64),
}

impl VideoReader<'_> {
    pub(crate) fn decode(&self, path: &Path) -> Result<RecordedVideo, Setback> {
        let (mut ear, listener) = Ear::new(self.sound == SoundIndexing::OfAllFiles);
        let hears = self.sound != SoundIndexing::Off;
        let listener = if hears { listener } else { Default::default() };
        let mut segments = self.extractor.open_with(path, self.threads, &listener)?;
        let expected_seconds = segments.expected_seconds().unwrap_or(f64::INFINITY);
        let size = segments.display_size();
        let has_picture = size.0 > 0;
        let mut recorder =
            Recorder::from_video(if has_picture { TRACKS } else { &[] }, aspect(size));
        let tracks = recorder.tracks().chain(SOUND_TRACKS.into_iter().filter(|_| hears));
        let mut recording = self.spool.recording(tracks);
        let mut count = 0;
        for segment in &mut segments {
            recording.push(&recorder.record(&segment?)).map_err(Setback::Index)?;
            self.record_sound(&mut ear, &mut recording)?;
            count += 1;
            self.advance_to(count as f64 / expected_seconds)?;
        }
        if hears {
            ear.end();
            self.record_sound(&mut ear, &mut recording)?;
            recording.push(&[(&STREAMS, ear.streams.encode())]).map_err(Setback::Index)?;
        }
        let info = segments.info();
        let reference = Reference {
            segments: if has_picture { count } else { 0 },
            ..Reference::new(path.to_owned(), Seconds(info.seconds), info.width, info.height)
        };
        Ok(RecordedVideo { recording, reference, damage: ear.with_loss(info.damage) })
    }

    /// Records the seconds that have arrived.
    fn record_sound(&self, ear: &mut Ear, recording: &mut Recording) -> Result<(), Setback> {
        while let Some(second) = ear.next_second() {
            recording.push(&sound::rows_of(&second)).map_err(Setback::Index)?;
            self.check_stop()?;
        }
        Ok(())
    }

    pub(crate) fn hash(&self, path: &Path) -> Result<u128, Setback> {
        content_hash_while(path, || self.check_stop())
    }

    /// Reports that `share` of the work is done, and fails if the run is being stopped.
    pub(crate) fn advance_to(&self, share: f64) -> Result<(), Setback> {
        (self.reach)(share);
        self.check_stop()
    }

    fn check_stop(&self) -> Result<(), Setback> {
        if (self.is_stopped)() { Err(Setback::Stopped) } else { Ok(()) }
    }
}
