//! New references from stored ones, without any picture.
//!
//! A shuffle plays one distractor several times over. Each pass adds to its rows a part of the
//! difference between two other stretches of footage. So no row repeats, and yet the rows cluster
//! as real ones do. All passes share the distractor's miniatures, which are valid and no copy.

use std::path::PathBuf;

use fastrand::Rng;

use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::cues::{CUES, Cues};
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::parts::{PARTS, Packed, Part};
use crate::fingerprint::{Definition, SegmentRows, eh::EH, kf::KF, om::OM};

/// Where the references that can be shuffled lie.
pub(super) const DISTRACTORS: &str = "/grown/distractors";
/// The tracks that are varied.
static VARIED: [&Definition; 5] = [&EH, &OM, &KF, &CUES, &PARTS];
/// Each round of shuffles has one pass more, up to this length. An archive's videos are not clips.
const LONGEST_SECONDS: usize = 600;
/// The sixteenths of the difference that are added. More would blur the clusters away.
const ADDED: i32 = 6;

/// The distractors of `catalog`, each with the stem of its video.
pub(super) fn sources(catalog: &Catalog) -> Vec<(usize, PathBuf)> {
    let stem = |id: ReferenceRank| {
        let below = catalog.reference(id).path.strip_prefix(DISTRACTORS).ok()?;
        Some((id.index(), below.parent()?.to_owned()))
    };
    let is_whole = |&id: &ReferenceRank| {
        catalog.can_verify(id) && VARIED.iter().all(|track| catalog.holds(id, track))
    };
    let mut sources: Vec<_> = catalog.ids().filter(is_whole).filter_map(stem).collect();
    // In path order, a part of a round would come from a few videos.
    Rng::with_seed(0).shuffle(&mut sources);
    sources
}

/// The records of a new reference, and its size. `others` lend the differences.
pub(super) fn records(
    catalog: &Catalog,
    source: usize,
    others: &[(usize, PathBuf)],
    round: usize,
    rng: &mut Rng,
) -> Result<(Vec<SegmentRows>, [u32; 2]), CatalogError> {
    let id = ReferenceRank::at(source);
    let reference = catalog.reference(id);
    let miniatures = catalog.miniatures(id, 0..reference.segments)?;
    let own = StoredRows::read(catalog, source)?;
    let mut records = Vec::new();
    for pass in 0..(round + 1).min(LONGEST_SECONDS.div_ceil(reference.segments)) {
        let mut lender = || {
            let rows = StoredRows::read(catalog, others[rng.usize(..others.len())].0)?;
            Ok::<_, CatalogError>((rng.usize(..rows.segments), rows))
        };
        let [(plus_at, plus), (minus_at, minus)] = [lender()?, lender()?];
        for (at, miniature) in miniatures.iter().enumerate() {
            let varied = |(track, definition): (usize, &&'static Definition)| {
                let others = [plus.row(track, plus_at + at), minus.row(track, minus_at + at)];
                (&definition.track, vary(definition, own.row(track, at), others))
            };
            let rows = VARIED.iter().enumerate().map(varied);
            let pictures = (pass == 0).then(|| (&MINIATURES.track, miniature.clone()));
            records.push(rows.chain(pictures).collect());
        }
    }
    Ok((records, [reference.width, reference.height]))
}

/// One reference's rows of each of the [`VARIED`] tracks.
struct StoredRows {
    tracks: Vec<Vec<u8>>,
    segments: usize,
}

impl StoredRows {
    fn read(catalog: &Catalog, source: usize) -> Result<Self, CatalogError> {
        let id = ReferenceRank::at(source);
        let tracks = VARIED.iter().map(|definition| catalog.rows(id, &definition.track));
        Ok(Self {
            tracks: tracks.collect::<Result<_, _>>()?,
            segments: catalog.reference(id).segments,
        })
    }

    /// After the last segment comes the first.
    fn row(&self, track: usize, segment: usize) -> &[u8] {
        let bytes = self.tracks[track].len() / self.segments;
        &self.tracks[track][segment % self.segments * bytes..][..bytes]
    }
}

fn vary(definition: &Definition, own: &[u8], [plus, minus]: [&[u8]; 2]) -> Vec<u8> {
    let mut row = own.to_vec();
    if definition.track == PARTS.track {
        let others = plus.chunks_exact(Part::BYTES).zip(minus.chunks_exact(Part::BYTES));
        for (part, (plus, minus)) in row.chunks_exact_mut(Part::BYTES).zip(others) {
            for n in 0..size_of::<Packed>() {
                let half = |shift: u8| {
                    let value = |bytes: &[u8]| i32::from(bytes[n] >> shift & 15);
                    // A part has a fixed size around 7.5, which the sum would exceed by a tenth.
                    let sum = 16 * value(part) - 120 + ADDED * (value(plus) - value(minus));
                    ((sum * 7 / 8 + 128) / 16).clamp(0, 15) as u8
                };
                part[n] = half(4) << 4 | half(0);
            }
        }
        return row;
    }
    // The box of the picture, with which the cues end, must stay inside the frame.
    let values = if definition.track == CUES.track { Cues::BYTES - 4 } else { row.len() };
    for (value, (&plus, &minus)) in row[..values].iter_mut().zip(plus.iter().zip(minus)) {
        let added = ADDED * (i32::from(plus) - i32::from(minus)) / 16;
        *value = (i32::from(*value) + added).clamp(0, 255) as u8;
    }
    row
}
