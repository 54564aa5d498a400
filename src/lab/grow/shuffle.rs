//! New references from stored ones, without any picture.
//!
//! Descriptors become those of a picture scrolled round its edges, activity is retimed, and
//! the values of parts change signs, so none repeats the source's. Miniatures stay as they are: valid, and of footage that is no copy.

use std::path::PathBuf;

use fastrand::Rng;
use vcd_extractors::{Descriptors, TICKS_PER_SEGMENT};

use super::reshoot::any_speed;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::cues::{CUES, Cues};
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::parts::{self, PARTS, Packed, Part};
use crate::fingerprint::{Definition, SegmentRows, eh::EH, kf::KF, om::OM};

/// Where the references that can be shuffled lie.
pub(super) const DISTRACTORS: &str = "/grown/distractors";
/// The tracks that a shuffle is made of, and has.
static SHUFFLED: [&Definition; 6] = [&EH, &OM, &KF, &CUES, &PARTS, &MINIATURES];
/// EH has this many zones each way, so a picture scrolls by quarters.
const QUARTERS: usize = 4;

/// The distractors of `catalog`, each with the stem of its video.
pub(super) fn sources(catalog: &Catalog) -> Vec<(usize, PathBuf)> {
    let stem = |id: ReferenceRank| {
        let below = catalog.reference(id).path.strip_prefix(DISTRACTORS).ok()?;
        Some((id.index(), below.parent()?.to_owned()))
    };
    let is_whole = |&id: &ReferenceRank| SHUFFLED.iter().all(|track| catalog.holds(id, track));
    let mut sources: Vec<_> = catalog.ids().filter(is_whole).filter_map(stem).collect();
    // In path order, a part of a round would come from a few videos.
    Rng::with_seed(0).shuffle(&mut sources);
    sources
}

/// The records of the new reference, and its size.
pub(super) fn records(
    catalog: &Catalog,
    source: usize,
    round: usize,
    rng: &mut Rng,
) -> Result<(Vec<SegmentRows>, [u32; 2]), CatalogError> {
    let id = ReferenceRank::at(source);
    let reference = catalog.reference(id);
    let rows = |definition: &Definition| catalog.rows(id, &definition.track);
    let (eh, om, kf) = (rows(&EH)?, rows(&OM)?, rows(&KF)?);
    let cues: Vec<_> = rows(&CUES)?.as_chunks().0.iter().map(Cues::from_bytes).collect();
    // Round 0 of the scrolls is the source itself.
    let (round, speed) = (round + 1, any_speed(rng));
    let scroll = [round % QUARTERS, round / QUARTERS % QUARTERS];
    let mut parts = rows(&PARTS)?;
    let flips: Packed = std::array::from_fn(|_| [0x00, 0x0f, 0xf0, 0xff][rng.usize(..4)]);
    for part in parts.chunks_exact_mut(Part::BYTES) {
        part.iter_mut().zip(flips).for_each(|(values, flip)| *values ^= flip);
    }
    let parts = parts.as_chunks::<{ parts::PER_SEGMENT * Part::BYTES }>().0;
    let record = |(at, miniature): (usize, Vec<u8>)| {
        let descriptors = Descriptors {
            eh: scrolled(&eh.as_chunks().0[at], [QUARTERS; 2], scroll),
            om: scrolled(&om.as_chunks().0[at], [9, 9], scroll),
            kf: scrolled(&kf.as_chunks().0[at], [11, 9], scroll),
        };
        let mirrored = round / (QUARTERS * QUARTERS) % 2 == 1;
        let Descriptors { eh, om, kf } =
            if mirrored { descriptors.mirrored() } else { descriptors };
        let cues = retimed(&cues, at, speed, round).to_bytes();
        let rows = [eh.into(), om.into(), kf.into(), cues.into(), parts[at].into(), miniature];
        SHUFFLED.iter().map(|definition| &definition.track).zip(rows).collect()
    };
    let miniatures = catalog.miniatures(id, 0..reference.segments)?;
    let records = miniatures.into_iter().enumerate().map(record).collect();
    Ok((records, [reference.width, reference.height]))
}

/// A grid of `columns` by `rows` equal cells, scrolled by quarters.
fn scrolled<const N: usize>(
    grid: &[u8; N],
    [columns, rows]: [usize; 2],
    by: [usize; 2],
) -> [u8; N] {
    let (mut grid, row) = (*grid, N / rows);
    grid.rotate_left(row * (rows * by[1] / QUARTERS));
    for cells in grid.chunks_exact_mut(row) {
        cells.rotate_left(row / columns * (columns * by[0] / QUARTERS));
    }
    grid
}

fn retimed(cues: &[Cues], segment: usize, speed: f64, round: usize) -> Cues {
    let source = |tick: usize| {
        let tick = ((segment * TICKS_PER_SEGMENT + tick) as f64 * speed) as usize;
        (&cues[tick / TICKS_PER_SEGMENT % cues.len()], tick % TICKS_PER_SEGMENT)
    };
    let ticks: [_; TICKS_PER_SEGMENT] = std::array::from_fn(source);
    let mut new = Cues::from_bytes(&cues[segment].to_bytes());
    new.activity = ticks.map(|(cues, tick)| cues.activity[tick]);
    new.inner_activity = ticks.map(|(cues, tick)| cues.inner_activity[tick]);
    let steps = new.gist.len();
    new.gist.rotate_left(round % steps);
    new
}
