//! Adding videos to the index.
//!
//! Only what is new or changed is read, and content that the index already holds under another
//! name is not decoded again. One bad file never stops the others, and finished files are
//! committed every few seconds, so a run that is stopped goes on from there.

mod known;
mod plan;
mod read;
mod report;
mod schedule;
mod video;

use std::path::Path;
use std::sync::LazyLock;

use crate::catalog::{CatalogError, Writer};
use crate::engine::inputs::{self, Found};
pub(crate) use plan::{Need, preview};
use read::{FileOutcome, FileReader};
pub use report::{FileProblem, IndexSummary};
pub(crate) use report::{FileReport, Observer, Status};
pub(crate) use schedule::{Indexer, VideoTask, commit, tidy_index};
pub use video::SoundIndexing;
pub(crate) use video::{Setback, VideoReader};

/// Adds the videos at and below `paths` to the index in `folder`, which is made if need be.
///
/// It decodes on all cores, inside this process, and waits if another writer is at work. A file
/// that cannot be read is no error: the summary names it.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let (folder, videos) = (scratch.path().join("index"), scratch.path().join("white.y4m"));
/// # std::fs::write(&videos, [&b"YUV4MPEG2 W64 H48 F1:1 Cmono\nFRAME\n"[..], &[255; 64 * 48]].concat())?;
/// let summary = vcd::index(folder, &[videos])?;
/// println!("{} videos added, {} failed", summary.added, summary.failures.len());
/// # assert_eq!(summary.added, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn index(
    folder: impl AsRef<Path>,
    paths: &[impl AsRef<Path>],
) -> Result<IndexSummary, CatalogError> {
    index_with(folder, paths, &IndexOptions::default())
}

/// How to index.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct IndexOptions {
    /// What is done with sound.
    pub sound: SoundIndexing,
}

/// Like [`index`], with options.
///
/// ```
/// use vcd::{CopyEvidence, DetectOptions, IndexOptions, Searcher, SoundIndexing};
/// # let folder = tempfile::tempdir()?;
/// # std::env::set_current_dir(&folder)?;
/// # let song = vcd_testdata::Sound::music(1, 12.0);
/// # song.write("songs/waltz.flac");
/// # song.excerpt(4.0, 6.0).write("podcast.m4a");
///
/// let mut indexing = IndexOptions::default();
/// indexing.sound = SoundIndexing::OfAllFiles;
/// vcd::index_with(".vcd", &["songs"], &indexing)?;
///
/// let mut options = DetectOptions::default();
/// options.sound = true;
/// let copies = Searcher::open(".vcd", &options)?.detect("podcast.m4a")?;
/// assert_eq!(copies[0].evidence, CopyEvidence::Sound);
/// assert_eq!(copies[0].reference_span.start.0.round(), 4.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn index_with(
    folder: impl AsRef<Path>,
    paths: &[impl AsRef<Path>],
    options: &IndexOptions,
) -> Result<IndexSummary, CatalogError> {
    Indexer::in_process(|indexer| {
        Indexer { sound: options.sound, ..indexer }.run(folder.as_ref(), inputs::find(paths))
    })
}

impl Indexer<'_> {
    /// Brings the index in `folder` up to date with the files that were `found`.
    pub(crate) fn run(self, folder: &Path, found: Found) -> Result<IndexSummary, CatalogError> {
        let Found { passed_over, system_folders, excluded, .. } = found;
        let mut summary =
            IndexSummary { passed_over, system_folders, excluded, ..Default::default() };
        for problem in &found.problems {
            summary.record(FileReport::of_problem(problem), self.observer);
        }
        // A mistyped path should not leave an empty index behind.
        if found.files.is_empty() && !found.problems.is_empty() {
            return Ok(summary);
        }
        let mut writer = Writer::create(folder, || self.observer.waiting())?;
        let catalog = writer.snapshot()?;
        let file_count = found.files.len();
        let work = plan::outdated(&catalog, found.files);
        summary.unchanged = file_count - work.len();
        let reader = LazyLock::new(|| FileReader::new(&catalog));
        let read = |file: &_, video: &VideoReader| reader.read(file, video);
        self.schedule(&mut writer, work, read, |writer, file, outcome| {
            let outcome = outcome.unwrap_or_else(|failure| FileOutcome::of_failure(file, failure));
            // The removal comes first, so that the two halves of a move share a commit.
            outcome.vacated.inspect(|path| writer.remove(path));
            outcome.addition.map_or(Ok(()), |addition| writer.add(addition))?;
            summary.record(outcome.report, self.observer);
            Ok(())
        })?;
        Ok(summary)
    }
}
