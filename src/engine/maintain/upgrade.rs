//! Giving each reference the tracks that this release makes.
//!
//! A reference is replaced whole, in a commit, so the index itself says what is left to do and a
//! run that was killed needs no journal.

use std::fs;
use std::path::Path;

use crate::catalog::{Addition, Catalog, CatalogError, Reference, ReferenceRank, Writer};
use crate::engine::index::{FileProblem, Indexer, Setback, SoundIndexing, VideoReader, VideoTask};
use crate::fingerprint::miniature::{self, MINIATURES};
use crate::fingerprint::{Definition, Recorder, TRACKS};
use crate::model::FileStamp;

/// Miniatures are read this many at a time, which is about 300 kB.
const SEGMENTS_PER_READ: usize = 256;

/// What [`upgrade`] did.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct UpgradeSummary {
    /// References that lacked nothing.
    pub current: usize,
    /// References that were completed from their videos.
    pub from_videos: usize,
    /// References that were completed from the miniatures in the index.
    pub from_miniatures: usize,
    /// References that still lack a track, by path. They are searched by the tracks that they have.
    pub failures: Vec<FileProblem>,
}

/// Adds to the index in `folder` the tracks that its references lack, or hold in another version.
///
/// A track is derived from the stored miniatures where they show enough, and else made from the
/// video, if that is still there with the same bytes. A video that is not is no error: the summary
/// names it. Work is committed every few seconds, so a run that is stopped goes on from there.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let folder = scratch.path();
/// # vcd::merge(folder, "testdata/fixtures/index-v1")?;
/// let summary = vcd::upgrade(folder)?;
/// for failure in &summary.failures {
///     eprintln!("{failure}");
/// }
/// # assert_eq!(summary.current + summary.from_miniatures + summary.failures.len(), 4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn upgrade(folder: impl AsRef<Path>) -> Result<UpgradeSummary, CatalogError> {
    Indexer::in_process(|indexer| upgrade_with(folder.as_ref(), indexer))
}

pub(crate) fn upgrade_with(
    folder: &Path,
    indexer: Indexer,
) -> Result<UpgradeSummary, CatalogError> {
    let indexer = Indexer { sound: SoundIndexing::OfAllFiles, ..indexer };
    let mut writer = Writer::open(folder, || indexer.observer.waiting())?;
    let catalog = writer.snapshot()?;
    let outdated: Vec<_> =
        catalog.ids().filter_map(|rank| Outdated::find(&catalog, rank)).collect();
    let current = catalog.references().len() - outdated.len();
    let mut summary = UpgradeSummary { current, ..Default::default() };
    indexer.schedule(&mut writer, outdated, Outdated::upgrade, |writer, outdated, upgraded| {
        let (addition, cause) = match upgraded {
            Ok(Upgraded::FromVideo(addition)) => {
                summary.from_videos += 1;
                return writer.add(addition);
            }
            Ok(Upgraded::FromMiniatures(addition)) => {
                summary.from_miniatures += 1;
                return writer.add(addition);
            }
            Ok(Upgraded::InPart(addition, cause)) => (Some(addition), cause),
            Err(failure) => (None, failure.message),
        };
        summary.failures.push(outdated.problem(addition.is_some(), &cause));
        addition.map_or(Ok(()), |addition| writer.add(addition))
    })?;
    summary.failures.sort_by(|a, b| a.path.cmp(&b.path));
    Ok(summary)
}

/// A reference that lacks a track.
struct Outdated<'a> {
    catalog: &'a Catalog,
    rank: ReferenceRank,
    /// The missing tracks that its miniatures can give.
    derivable: Vec<&'static Definition>,
    /// The missing tracks that only its video can give.
    needing_video: Vec<&'static Definition>,
    lacks_sound: bool,
}

enum Upgraded {
    FromVideo(Addition),
    FromMiniatures(Addition),
    /// It gained what its miniatures can give, and its video could not be read for this cause.
    InPart(Addition, String),
}

impl VideoTask for Outdated<'_> {
    fn path(&self) -> &Path {
        &self.reference().path
    }

    fn bytes(&self) -> u64 {
        self.reference().stamp.bytes
    }
}

impl<'a> Outdated<'a> {
    fn find(catalog: &'a Catalog, rank: ReferenceRank) -> Option<Self> {
        let has_picture = catalog.reference(rank).has_picture();
        let missing = TRACKS.iter().filter(|track| has_picture && !catalog.holds(rank, track));
        let (derivable, needing_video): (Vec<_>, Vec<_>) =
            missing.partition(|track| track.is_derivable() && catalog.holds(rank, &MINIATURES));
        let lacks_sound = !catalog.has_heard(rank);
        let lacks_any = lacks_sound || !derivable.is_empty() || !needing_video.is_empty();
        lacks_any.then_some(Self { catalog, rank, derivable, needing_video, lacks_sound })
    }

    fn reference(&self) -> &'a Reference {
        self.catalog.reference(self.rank)
    }

    fn upgrade(&self, video: &VideoReader) -> Result<Upgraded, Setback> {
        // Damage would fail the commit, and with it the other references' work.
        self.catalog.verify(self.rank).map_err(Setback::unreadable)?;
        if self.needing_video.is_empty() && !self.lacks_sound {
            return self.derive(video).map(Upgraded::FromMiniatures);
        }
        match self.decode(video) {
            Err(Setback::File(failure)) if !self.derivable.is_empty() => {
                Ok(Upgraded::InPart(self.derive(video)?, failure.message))
            }
            outcome => outcome.map(Upgraded::FromVideo),
        }
    }

    /// Makes every track anew, so that they fit each other even if the decoder has changed.
    fn decode(&self, video: &VideoReader) -> Result<Addition, Setback> {
        let Reference { ref path, id, content_hash, stamp, .. } = *self.reference();
        let changed = || Setback::unreadable("it has changed since; run `vcd index` on it");
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() || metadata.len() != stamp.bytes || video.hash(path)? != content_hash
        {
            return Err(changed());
        }
        let recorded = video.decode(path)?;
        if !FileStamp::read(path)?.looks_like(&FileStamp::of(&metadata)) {
            return Err(changed());
        }
        let reference = Reference { id, content_hash, stamp, ..recorded.reference };
        Ok(self.with_other_tracks(recorded.recording.finish(reference)))
    }

    fn derive(&self, video: &VideoReader) -> Result<Addition, Setback> {
        let mut recorder = Recorder::from_miniatures(&self.derivable, self.reference().aspect());
        let mut recording = video.spool.recording(recorder.tracks());
        let malformed =
            "its pictures in the index are malformed; `vcd remove` it and index it again";
        let segments = self.reference().segments;
        for first in (0..segments).step_by(SEGMENTS_PER_READ) {
            video.advance_to(first as f64 / segments as f64)?;
            let stored = self.catalog.miniatures(self.rank, first..first + SEGMENTS_PER_READ);
            for bytes in stored.map_err(Setback::unreadable)? {
                let segment =
                    miniature::segment(&bytes).ok_or_else(|| Setback::unreadable(malformed))?;
                recording.push(&recorder.record(&segment)).map_err(Setback::Index)?;
            }
        }
        Ok(self.with_other_tracks(recording.finish(self.reference().clone())))
    }

    /// Keeps what the new tracks do not replace, such as a later release's tracks.
    fn with_other_tracks(&self, new: Addition) -> Addition {
        new.completed_by(self.catalog.copy_as(self.rank, self.reference().clone()))
    }

    fn problem(&self, has_derived: bool, cause: &str) -> FileProblem {
        let lacking =
            self.needing_video.iter().chain(self.derivable.iter().filter(|_| !has_derived));
        let names = lacking.map(|definition| &*definition.track.name);
        let names: Vec<&str> = names.chain(self.lacks_sound.then_some("sound")).collect();
        let message = format!("cannot add {}: {cause}", names.join(", "));
        FileProblem { path: self.path().to_owned(), message }
    }
}
