//! Reads the references' tracks as the values that detection works with.
//!
//! A reference may lack any track, or hold a version that this release does not make. It then has
//! no rows of that track, and is searched by its others.

use std::ops::Range;

use vcd_extractors::Descriptors;

use super::error::DetectError;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::cues::{CUES, Cues};
use crate::fingerprint::miniature::{self, MINIATURES};
use crate::fingerprint::plane::Plane;
use crate::fingerprint::sound::spectrogram::{self, Spectrogram};
use crate::fingerprint::sound::{
    PEAKS, SOUND_TRACKS, SPECTROGRAMS, STREAMS, SoundSecond, StreamList, peaks,
};
use crate::fingerprint::{Definition, eh, kf, om};

impl Catalog {
    /// Whether a reference has this release's version of a track, with a row for each segment.
    pub(crate) fn holds(&self, rank: ReferenceRank, definition: &Definition) -> bool {
        self.row_count(rank, &definition.track) == Some(self.reference(rank).segments)
    }

    /// Whether a copy of a reference's picture can be verified.
    pub(crate) fn can_verify(&self, rank: ReferenceRank) -> bool {
        self.holds(rank, &MINIATURES) || self.loop_length(rank).is_some()
    }

    /// A reference that plays the same pictures several times over may store their miniatures once.
    fn loop_length(&self, rank: ReferenceRank) -> Option<usize> {
        let segments = self.reference(rank).segments;
        let is_round = |&rows: &usize| rows < segments && segments.is_multiple_of(rows);
        self.row_count(rank, &MINIATURES.track).filter(is_round)
    }

    /// Whether a reference's sound has been read into this release's tracks, even if it had none.
    pub(crate) fn has_heard(&self, rank: ReferenceRank) -> bool {
        SOUND_TRACKS.iter().all(|track| self.row_count(rank, track).is_some())
    }

    /// How many seconds of a reference's sound the index holds.
    pub(crate) fn sound_seconds(&self, rank: ReferenceRank) -> usize {
        self.row_count(rank, &SPECTROGRAMS).unwrap_or(0)
    }

    /// A reference's tracks of sound and subtitles, if the index knows them.
    pub(crate) fn streams(&self, rank: ReferenceRank) -> Option<StreamList> {
        StreamList::decode(self.varying_rows(rank, &STREAMS, 0..1).ok()?.first()?)
    }

    /// The miniatures of those of `segments` that the reference has.
    pub(crate) fn miniatures(
        &self,
        rank: ReferenceRank,
        segments: Range<usize>,
    ) -> Result<Vec<Vec<u8>>, CatalogError> {
        let read = |rows| self.varying_rows(rank, &MINIATURES.track, rows);
        let Some(length) = self.loop_length(rank) else { return read(segments) };
        let held = segments.start..segments.end.min(self.reference(rank).segments);
        let rows = held.map(|segment| read(segment % length..segment % length + 1));
        Ok(rows.collect::<Result<Vec<_>, _>>()?.concat())
    }
}

/// Which references' rows are read.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Among {
    All,
    /// Only a reference with miniatures can be verified, so no other may become a candidate.
    Verifiable,
}

/// Hands over the rows of some tracks for each reference, in order. A reference that lacks one of
/// the tracks, or is not `among` those wanted, is handed over with no rows.
pub(super) fn read_rows<const N: usize>(
    catalog: &Catalog,
    tracks: [&Definition; N],
    among: Among,
    mut take: impl FnMut([&[u8]; N]),
) -> Result<(), DetectError> {
    Ok(catalog.read_tracks(tracks.map(|definition| &definition.track), |rank, rows| {
        let is_used = tracks.iter().all(|track| catalog.holds(rank, track))
            && (among == Among::All || catalog.can_verify(rank));
        take(if is_used { rows } else { [&[]; N] });
    })?)
}

/// Hands over the cues of each reference that can be a candidate, and none for the others.
pub(super) fn read_cues(
    catalog: &Catalog,
    mut take: impl FnMut(&[Cues]),
) -> Result<(), DetectError> {
    let mut cues = Vec::new();
    read_rows(catalog, [&CUES], Among::Verifiable, |[rows]| {
        cues.clear();
        cues.extend(rows.as_chunks().0.iter().map(Cues::from_bytes));
        take(&cues);
    })
}

/// The descriptors with which one reference serves as a query. Any that it lacks are estimated
/// from its miniatures. Without those it cannot be a query, and has none.
pub(crate) fn descriptors(
    catalog: &Catalog,
    rank: ReferenceRank,
) -> Result<Vec<Descriptors>, DetectError> {
    if !catalog.can_verify(rank) {
        return Ok(Vec::new());
    }
    let [eh, om, kf] = [&eh::EH, &om::OM, &kf::KF].map(|one| catalog.rows(rank, &one.track));
    let (eh, om, kf) = (eh?, om?, kf?);
    let describe = |at: usize| match (row(&eh, at), row(&om, at), row(&kf, at)) {
        (Some(eh), Some(om), Some(kf)) => Ok(Descriptors { eh, om, kf }),
        (eh, om, kf) => {
            let estimate = decoded(catalog, rank, at, miniature::segment)?.descriptors;
            let (eh, om) = (eh.unwrap_or(estimate.eh), om.unwrap_or(estimate.om));
            Ok(Descriptors { eh, om, kf: kf.unwrap_or(estimate.kf) })
        }
    };
    (0..catalog.reference(rank).segments).map(describe).collect()
}

/// One segment's pictures, and the variance that compression may have added to them.
pub(crate) fn miniature(
    catalog: &Catalog,
    rank: ReferenceRank,
    segment: usize,
) -> Result<(Vec<Plane>, f32), DetectError> {
    decoded(catalog, rank, segment, miniature::decode)
}

/// The spectrograms of those of `seconds` that the reference has.
pub(crate) fn spectrograms(
    catalog: &Catalog,
    rank: ReferenceRank,
    seconds: Range<usize>,
) -> Result<Vec<Spectrogram>, DetectError> {
    let malformed = || DetectError::Malformed(catalog.reference(rank).path.clone());
    let rows = catalog.varying_rows(rank, &SPECTROGRAMS, seconds)?;
    rows.iter().map(|row| spectrogram::decode(row).ok_or_else(malformed)).collect()
}

/// The sound with which one reference serves as a query.
pub(crate) fn sound(
    catalog: &Catalog,
    rank: ReferenceRank,
) -> Result<impl Iterator<Item = Result<SoundSecond, DetectError>>, DetectError> {
    let all: Vec<_> = peaks::decode(&catalog.rows(rank, &PEAKS)?).collect();
    let seconds = all.into_iter().take(catalog.sound_seconds(rank)).enumerate();
    Ok(seconds.map(move |(second, peaks)| {
        let spectrogram = Box::new(spectrograms(catalog, rank, second..second + 1)?[0]);
        Ok(SoundSecond { spectrogram, peaks })
    }))
}

fn decoded<T>(
    catalog: &Catalog,
    rank: ReferenceRank,
    segment: usize,
    decode: fn(&[u8]) -> Option<T>,
) -> Result<T, DetectError> {
    let stored = catalog.miniatures(rank, segment..segment + 1)?;
    let decoded = stored.first().and_then(|bytes| decode(bytes));
    decoded.ok_or_else(|| DetectError::Malformed(catalog.reference(rank).path.clone()))
}

fn row<const BYTES: usize>(rows: &[u8], at: usize) -> Option<[u8; BYTES]> {
    rows.as_chunks().0.get(at).copied()
}
