//! The references' windows of activity: all in memory, or in a large index filed in cells.

use std::sync::LazyLock;

use vcd_extractors::TICKS_PER_SEGMENT;
use vcd_index::{Collection, Index, Metric, Neighbour, Scan, Space, Wanted};

use super::rhythm::{Rhythm, Scale};
use crate::catalog::runs::RunKind;
use crate::catalog::{Catalog, CatalogError, ReferenceRank};
use crate::fingerprint::cues::{self, ACTIVITY_LAG, CUES, Cues};
use crate::fingerprint::miniature::MINIATURES;
use crate::fingerprint::plane::dot;
use crate::model::Region;
use crate::search::cells::{
    Cells, FiledRowSink, Filing, NearRow, SoughtVector, key_of, position_bytes, position_from, wave,
};
use crate::search::stored::read_cues;
use crate::search::tuning::activity::*;
use crate::search::tuning::rhythm::WINDOW_BYTES;
use crate::search::{DetectError, DetectOptions};

/// Which of a reference's two activities.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Channel {
    Whole,
    Inner,
}

pub(super) const KINDS: [(Channel, Scale); 3] =
    [(Channel::Whole, Scale::Short), (Channel::Whole, Scale::Long), (Channel::Inner, Scale::Long)];

/// The activity that is kept around a window: twice a long one's reach on each side.
const CONTEXT_BYTES: usize = 4 * WINDOW_BYTES;
/// After the window come its context, and that one's length and the centre's place in it; the
/// centre's fraction of a tick; the box of the picture; and the centre's tick.
const ROW_BYTES: usize = WINDOW_BYTES + CONTEXT_BYTES + 2 + 1 + 4 + 4;

const fn filing<const KIND: usize>(name: &'static str) -> Filing {
    Filing {
        kind: RunKind { name, payload_bytes: ROW_BYTES },
        tracks: const { &[&CUES.track, &MINIATURES.track] },
        rows: file::<KIND>,
    }
}

pub(super) static FILINGS: [&Filing; 3] =
    [&filing::<0>("short-1"), &filing::<1>("long-1"), &filing::<2>("inner-1")];

/// Cosine waves with a gap in the middle, where every window has its rise.
static KEY_BASES: LazyLock<[[f32; WINDOW_BYTES]; WINDOW_BYTES]> = LazyLock::new(|| {
    let is_outside = |at: usize| f32::from(at.abs_diff(WINDOW_BYTES / 2) > 1);
    let basis = |n: usize| std::array::from_fn(|at| is_outside(at) * wave(n + 1, at, WINDOW_BYTES));
    std::array::from_fn(basis)
});

/// A window of a reference, with what is needed to judge and place it.
pub(super) struct StoredWindow {
    pub(super) reference: ReferenceRank,
    row: [u8; ROW_BYTES],
}

impl StoredWindow {
    /// Its centre among its reference's values.
    pub(super) fn centre(&self) -> f64 {
        position_from(&self.row) as f64 + f64::from(self.row[ROW_BYTES - 9]) / 256.0
    }

    /// The activity around it, and the place in that of the whole tick of its centre.
    pub(super) fn context(&self) -> (&[u8], usize) {
        let [length, centre] = [ROW_BYTES - 11, ROW_BYTES - 10].map(|at| usize::from(self.row[at]));
        (&self.row[WINDOW_BYTES..][..length.min(CONTEXT_BYTES)], centre)
    }

    /// Where the reference has its picture then.
    pub(super) fn picture(&self) -> Region {
        cues::picture_region(std::array::from_fn(|n| self.row[ROW_BYTES - 8 + n]))
    }
}

/// The windows of one channel at one scale.
pub(super) struct WindowTable {
    pub(super) channel: Channel,
    pub(super) scale: Scale,
    rows: WindowRows,
}

enum WindowRows {
    Exact(Box<Scan>, Vec<StoredWindow>),
    Filed(Cells),
}

impl WindowTable {
    /// `kind` is a place in [`KINDS`].
    pub(super) fn load(
        kind: usize,
        catalog: &Catalog,
        options: &DetectOptions,
    ) -> Result<Self, DetectError> {
        let (channel, scale) = KINDS[kind];
        if !options.scans(catalog) {
            let rows = WindowRows::Filed(Cells::load(catalog, FILINGS[kind], 1, false)?);
            return Ok(Self { channel, scale, rows });
        }
        let (mut windows, mut ranks) = (Vec::new(), catalog.ids());
        read_cues(catalog, |cues| {
            let reference = ranks.next().expect("cues are read for each reference");
            windows
                .extend(rows_of(cues, kind).into_iter().map(|row| StoredWindow { reference, row }));
        })?;
        let values = windows.iter().flat_map(|window| &window.row[..WINDOW_BYTES]).copied();
        let space =
            Space::new(Collection::from_bytes(WINDOW_BYTES, values.collect())?, Metric::L1)?;
        Ok(Self { channel, scale, rows: WindowRows::Exact(Box::new(Scan::new(space)), windows) })
    }

    /// The `count` nearest to each of `sought`.
    pub(super) fn nearest(
        &self,
        sought: &[[u8; WINDOW_BYTES]],
        count: usize,
    ) -> Result<Vec<Vec<StoredWindow>>, DetectError> {
        match &self.rows {
            WindowRows::Exact(scan, windows) => {
                let rows = Collection::from_bytes(WINDOW_BYTES, sought.concat())?;
                let answers = scan.search(&rows, Wanted::nearest(count).within(RADIUS))?.neighbours;
                let window = |near: Neighbour| StoredWindow { ..windows[near.row] };
                Ok(answers.into_iter().map(|it| it.into_iter().map(window).collect()).collect())
            }
            WindowRows::Filed(cells) => {
                let vector = |&bytes| SoughtVector { bytes, key_values: key_values(&bytes) };
                let vectors: Vec<_> = sought.iter().map(vector).collect();
                let answers = cells.nearest(&vectors, PROBES, (count, RADIUS as u32))?.into_iter();
                let window = |near: NearRow| {
                    Some(StoredWindow {
                        reference: near.reference,
                        row: near.payload.try_into().ok()?,
                    })
                };
                Ok(answers.map(|it| it.into_iter().filter_map(window).collect()).collect())
            }
        }
    }
}

fn key_values(window: &[u8; WINDOW_BYTES]) -> [f32; WINDOW_BYTES] {
    let values = window.map(|byte| f32::from(byte) - 128.0);
    KEY_BASES.each_ref().map(|basis| dot(basis, &values))
}

fn file<const KIND: usize>(
    catalog: &Catalog,
    rank: ReferenceRank,
    file: FiledRowSink,
) -> Result<(), CatalogError> {
    let cues: Vec<Cues> =
        catalog.rows(rank, &CUES.track)?.as_chunks().0.iter().map(Cues::from_bytes).collect();
    for row in rows_of(&cues, KIND) {
        let window = std::array::from_fn(|n| row[n]);
        file(key_of(key_values(&window).map(|value| value >= 0.0)), &row);
    }
    Ok(())
}

/// One reference's rows. Its values start at the first tick that has one a lag before it.
fn rows_of(cues: &[Cues], kind: usize) -> Vec<[u8; ROW_BYTES]> {
    let (channel, scale) = KINDS[kind];
    let ticks = |it: &Cues| if channel == Channel::Whole { it.activity } else { it.inner_activity };
    let values: Vec<u8> = cues.iter().flat_map(ticks).skip(ACTIVITY_LAG).collect();
    let rhythm = Rhythm::new(&values, scale);
    let row = |centre: f64| {
        let (tick, reach) = (centre as usize, 2 * scale.reach());
        let first = tick.saturating_sub(reach);
        let context = &values[first..values.len().min(tick + reach)];
        let mut row = [0; ROW_BYTES];
        row[..WINDOW_BYTES].copy_from_slice(&rhythm.window(centre));
        row[WINDOW_BYTES..][..context.len()].copy_from_slice(context);
        let places = [context.len() as u8, (tick - first) as u8, (centre.fract() * 256.0) as u8];
        let picture = cues[(tick + ACTIVITY_LAG / 2) / TICKS_PER_SEGMENT].picture;
        let tail = [&places[..], &picture, &position_bytes(tick)].concat();
        row[WINDOW_BYTES + CONTEXT_BYTES..].copy_from_slice(&tail);
        row
    };
    rhythm.anchors(REFERENCE_ANCHOR_RADIUS).map(row).collect()
}
