//! Exact area sums over zones that need not end on whole pixels, for OM and KF.

use super::{DESCRIBED_SIDE, Described, KF_BYTES, OM_BYTES};

const ROWS: usize = 9;
pub(super) const OM_COLUMNS: usize = OM_BYTES / ROWS;
pub(super) const KF_COLUMNS: usize = KF_BYTES / ROWS;
/// A zone's sum is its mean times this.
pub(super) const ZONE_WEIGHT: u64 = (DESCRIBED_SIDE * DESCRIBED_SIDE) as u64;

/// For each of the nine rows of zones, running sums from the left edge to each pixel column.
pub(super) struct ZoneSums([[u32; DESCRIBED_SIDE + 2]; ROWS]);

impl ZoneSums {
    #[inline(always)]
    pub(super) fn of(picture: &Described) -> Self {
        let lines = picture.as_chunks::<DESCRIBED_SIDE>().0;
        let mut running = [[0; DESCRIBED_SIDE + 2]; ROWS];
        for (row, running) in running.iter_mut().enumerate() {
            // In ninths of a pixel, so that every overlap is a whole number.
            let (top, bottom) = (row * DESCRIBED_SIDE, (row + 1) * DESCRIBED_SIDE);
            let mut columns = [0u16; DESCRIBED_SIDE];
            for (y, line) in lines.iter().enumerate().take(bottom.div_ceil(ROWS)).skip(top / ROWS) {
                let overlap = (bottom.min((y + 1) * ROWS) - top.max(y * ROWS)) as u16;
                for x in 0..DESCRIBED_SIDE {
                    columns[x] += overlap * u16::from(line[x]);
                }
            }
            for x in 0..DESCRIBED_SIDE {
                running[x + 1] = running[x] + u32::from(columns[x]);
            }
        }
        Self(running)
    }

    /// The sum of one zone, when each row is cut into `COLUMNS` zones.
    #[inline(always)]
    fn zone<const COLUMNS: usize>(&self, row: usize, column: usize) -> u32 {
        let left_of = |edge: usize| {
            let (x, part) = (edge * DESCRIBED_SIDE / COLUMNS, edge * DESCRIBED_SIDE % COLUMNS);
            self.0[row][x] * (COLUMNS - part) as u32 + self.0[row][x + 1] * part as u32
        };
        left_of(column + 1) - left_of(column)
    }

    /// Adds each OM zone's rank by brightness. Of equal zones the earlier ranks lower.
    #[inline(always)]
    pub(super) fn add_ranks(&self, ranks: &mut [u64; OM_BYTES]) {
        const PADDED: usize = OM_BYTES.next_multiple_of(8);
        let mut keys = [0; PADDED];
        for row in 0..ROWS {
            for column in 0..OM_COLUMNS {
                let position = row * OM_COLUMNS + column;
                let sum = self.zone::<OM_COLUMNS>(row, column);
                keys[position] = (sum * OM_BYTES as u32 + position as u32) as i32;
            }
        }
        // Counting the darker zones needs no branches, and is several times faster than sorting.
        let mut darker = [0u32; PADDED];
        for &other in &keys[..OM_BYTES] {
            for position in 0..PADDED {
                darker[position] += u32::from(other < keys[position]);
            }
        }
        for (rank, &darker) in ranks.iter_mut().zip(&darker) {
            *rank += u64::from(darker);
        }
    }

    /// Adds each KF zone's sum.
    #[inline(always)]
    pub(super) fn add_brightness(&self, brightness: &mut [u64; KF_BYTES]) {
        for (row, sums) in brightness.as_chunks_mut::<KF_COLUMNS>().0.iter_mut().enumerate() {
            for (column, sum) in sums.iter_mut().enumerate() {
                *sum += u64::from(self.zone::<KF_COLUMNS>(row, column));
            }
        }
    }
}
