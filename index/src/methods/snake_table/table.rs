//! The Snake Table (section 5): a pivot table whose cells are filled by the queries themselves.

use super::laesa::{PivotTable, static_pivots};
use super::statistics::Sample;
use super::{Cell, stream_length};
use crate::methods::Settings;
use crate::methods::meter::{Meter, Searcher, in_runs};
use crate::nearest::Nearest;
use crate::{Answers, Error, Metric, Neighbour, Point, Space, Wanted};

/// SSS calls a pivot far at this share of the greatest distance, the value its authors advise.
const FAR: f64 = 0.4;

/// Which cell of a row takes a new distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Replacement {
    /// Query `i` owns column `i mod p`, so a row that was skipped has a gap.
    FifoSparse,
    /// The row's lowest distance makes way.
    HighestCompact,
    /// The row's oldest distance makes way.
    FifoCompact,
}

pub(crate) struct SnakeTable {
    space: Space,
    rule: Replacement,
    pivots: usize,
    static_pivots: Vec<usize>,
    static_table: PivotTable,
    far_pivots: usize,
    far: f64,
}

impl SnakeTable {
    pub(crate) fn new(
        space: &Space,
        rule: Replacement,
        settings: &Settings,
        meter: &mut Meter,
    ) -> Self {
        let (static_pivots, static_table) =
            static_pivots(space, settings.static_pivots, settings, meter);
        let far = match settings.far_pivots {
            0 => f64::INFINITY,
            _ => FAR * Sample::of_space(space, &mut settings.random(), meter).maximum(),
        };
        let (pivots, far_pivots) = (settings.pivots, settings.far_pivots);
        Self { space: space.clone(), rule, pivots, static_pivots, static_table, far_pivots, far }
    }
}

impl Searcher for SnakeTable {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        Ok(in_runs(self.space.metric(), queries, stream_length(queries.len()), |queries, meter| {
            let mut stream = Stream::new(self, queries);
            (0..queries.len()).map(|query| stream.search(query, wanted, meter)).collect()
        }))
    }
}

/// The table's life with one stream of queries.
struct Stream<'a> {
    table: &'a SnakeTable,
    queries: &'a [Point<'a>],
    /// `pivots` cells for each row.
    cells: Vec<Cell>,
    /// For FIFO/Compact, the column that each row writes next.
    next_columns: Vec<u16>,
    /// For each earlier query, its distance to the query that last asked for it.
    between: Vec<Cell>,
    fixed: Vec<(usize, Vec<f64>)>,
}

impl<'a> Stream<'a> {
    fn new(table: &'a SnakeTable, queries: &'a [Point<'a>]) -> Self {
        Self {
            table,
            queries,
            cells: vec![Cell::EMPTY; table.space.len() * table.pivots],
            next_columns: vec![0; table.space.len()],
            between: vec![Cell::EMPTY; queries.len()],
            fixed: Vec::new(),
        }
    }

    fn search(&mut self, query: usize, wanted: Wanted, meter: &mut Meter) -> Vec<Neighbour> {
        let SnakeTable { space, static_pivots, static_table, .. } = self.table;
        let point = self.queries[query];
        let to_static: Vec<f64> =
            static_pivots.iter().map(|&row| meter.distance(point, space.point(row))).collect();
        let to_fixed: Vec<f64> =
            self.fixed.iter().map(|(at, _)| meter.distance(point, self.queries[*at])).collect();
        let mut nearest = Nearest::new(wanted);
        if self.fixed.len() < self.table.far_pivots && to_fixed.iter().all(|&d| d >= self.table.far)
        {
            let column: Vec<f64> =
                (0..space.len()).map(|row| meter.distance(point, space.point(row))).collect();
            for (row, &distance) in column.iter().enumerate() {
                self.store(row, Cell { distance, query: query as u32 });
                nearest.offer(row, distance);
            }
            self.fixed.push((query, column));
            return nearest.into_sorted();
        }
        for row in 0..space.len() {
            let radius = nearest.radius();
            if !self.excludes(row, query, radius, meter)
                && !static_table.excludes(row, &to_static, radius)
                && !self
                    .fixed
                    .iter()
                    .zip(&to_fixed)
                    .any(|((_, column), &d)| Metric::lower_bound(d, column[row]) > radius)
            {
                let distance = meter.distance(point, space.point(row));
                self.store(row, Cell { distance, query: query as u32 });
                nearest.offer(row, distance);
            }
        }
        nearest.into_sorted()
    }

    /// Whether one of the row's dynamic pivots puts it beyond `radius`.
    #[inline]
    fn excludes(&mut self, row: usize, query: usize, radius: f64, meter: &mut Meter) -> bool {
        let SnakeTable { pivots, rule, .. } = *self.table;
        let cells = &self.cells[row * pivots..][..pivots];
        let mut excludes = |cell: &Cell| {
            let usable = match rule {
                Replacement::FifoSparse => cell.is_recent(query, pivots),
                _ => !cell.is_empty(),
            };
            if !usable {
                return false;
            }
            let pivot = cell.query as usize;
            if self.between[pivot].query != query as u32 {
                let distance = meter.distance(self.queries[query], self.queries[pivot]);
                self.between[pivot] = Cell { distance, query: query as u32 };
            }
            Metric::lower_bound(self.between[pivot].distance, cell.distance) > radius
        };
        // Backwards from the newest cell, whose pivot is likely to be the closest.
        let (newer, older) = cells.split_at(self.next_columns[row].into());
        newer.iter().rev().any(&mut excludes) || older.iter().rev().any(&mut excludes)
    }

    #[inline]
    fn store(&mut self, row: usize, cell: Cell) {
        let pivots = self.table.pivots;
        let cells = &mut self.cells[row * pivots..][..pivots];
        let column = match self.table.rule {
            Replacement::FifoSparse => cell.query as usize % pivots,
            Replacement::HighestCompact => (1..pivots).fold(0, |lowest, column| {
                if cells[column].distance < cells[lowest].distance { column } else { lowest }
            }),
            Replacement::FifoCompact => {
                let column = usize::from(self.next_columns[row]);
                self.next_columns[row] = if column + 1 == pivots { 0 } else { column as u16 + 1 };
                column
            }
        };
        cells[column] = cell;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Collection;

    /// The distances that a row keeps after being given these, with two pivots.
    fn kept(rule: Replacement, given: &[(u32, f64)]) -> Vec<f64> {
        let space = Space::new(Collection::from_bytes(1, vec![0]).unwrap(), Metric::L1).unwrap();
        let settings = Settings { pivots: 2, ..Settings::default() };
        let table = SnakeTable::new(&space, rule, &settings, &mut Meter::new(Metric::L1));
        let mut stream = Stream::new(&table, &[]);
        given.iter().for_each(|&(query, distance)| stream.store(0, Cell { distance, query }));
        stream.cells.iter().map(|cell| cell.distance).collect()
    }

    #[test]
    fn each_strategy_replaces_the_cell_that_the_paper_names() {
        let given = [(0, 9.0), (2, 4.0), (4, 6.0)];
        assert_eq!(kept(Replacement::FifoSparse, &given), [6.0, Cell::EMPTY.distance]);
        assert_eq!(kept(Replacement::HighestCompact, &given), [9.0, 6.0]);
        assert_eq!(kept(Replacement::FifoCompact, &given), [6.0, 4.0]);
    }
}
