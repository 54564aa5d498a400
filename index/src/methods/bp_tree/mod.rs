//! Almeida, Leite and Torres's Ball-and-Plane tree, in pages of a temporary file.
//!
//! Each node gives every object to its nearest representative, so a subtree is bounded three
//! times: by a ball around the representative, by the smallest ball around one of its objects, and
//! by the planes between representatives. Objects live in the pages, and a search reads every page
//! it needs anew: there is no buffer to hide a page read.

mod build;
mod medoids;
mod pages;
mod search;
mod split;
mod update;

use std::fmt;

use rayon::prelude::*;

use self::pages::{PageFile, PageId};
use self::split::{Object, Splitter};
use super::meter::{Meter, Searcher, points};
use super::point_bytes::Shape;
use super::{Method, Settings};
use crate::{Answers, Collection, Counters, Error, Index, Point, Space, Wanted};

const ROOT: PageId = 0;

/// The BP-tree: the one method whose rows can change after it is built.
///
/// ```
/// use vcd_index::{BpTree, Collection, Index, Metric, Settings, Space, Wanted};
///
/// let space = Space::new(Collection::from_bytes(1, vec![10, 20])?, Metric::L1)?;
/// let mut tree = BpTree::new(space, &Settings::default())?;
/// assert_eq!(tree.insert(&Collection::from_bytes(1, vec![30])?)?, 2..3);
/// assert!(tree.remove(1)?);
///
/// let answers = tree.search(&Collection::from_bytes(1, vec![21])?, Wanted::nearest(1))?;
/// assert_eq!(answers.neighbours[0][0].row, 2);
/// # Ok::<(), vcd_index::Error>(())
/// ```
pub struct BpTree {
    space: Space,
    file: PageFile,
    splitter: Splitter,
    /// The page that holds each row, or none once it is removed.
    homes: Vec<Option<PageId>>,
    built: Counters,
}

impl BpTree {
    /// Writes the rows of `space` to a tree in the system's temporary folder. The file has no
    /// name, and goes with the tree.
    pub fn new(space: Space, settings: &Settings) -> Result<Self, Error> {
        settings.check(Method::BpTree)?;
        let mut tree = Self {
            space: space.clone(),
            file: PageFile::new(Shape::of(&space), settings.page_capacity)?,
            splitter: Splitter::new(settings),
            homes: vec![None; space.len()],
            built: Counters::default(),
        };
        let object = |row| Object { row: row as u32, point: space.point(row), to_parent: 0.0 };
        let mut meter = Meter::new(space.metric());
        let root = tree.file.allocate();
        tree.write_subtree(root, (0..space.len()).map(object).collect(), 0, &mut meter)?;
        tree.built = meter.counters;
        Ok(tree)
    }
}

impl Searcher for BpTree {
    fn answer(&self, queries: &[Point<'_>], wanted: Wanted) -> Result<Answers, Error> {
        let answer = |&query| search::search(&self.file, self.space.metric(), query, wanted);
        let answers: Vec<_> = queries.par_iter().map(answer).collect::<Result<_, _>>()?;
        let (neighbours, counters): (_, Vec<Counters>) = answers.into_iter().unzip();
        Ok(Answers { neighbours, counters: counters.into_iter().sum() })
    }
}

impl Index for BpTree {
    /// The space that the tree was built over, whatever was inserted or removed since.
    fn space(&self) -> &Space {
        &self.space
    }

    fn search(&self, queries: &Collection, wanted: Wanted) -> Result<Answers, Error> {
        self.space.check(queries, wanted)?;
        self.answer(&points(self.space.metric(), queries), wanted)
    }

    fn build_counters(&self) -> Counters {
        self.built
    }
}

impl fmt::Debug for BpTree {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rows = self.homes.iter().flatten().count();
        f.debug_struct("BpTree").field("rows", &rows).finish_non_exhaustive()
    }
}
