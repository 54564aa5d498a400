//! Insertion and deletion (section 4.4). Only leaves change shape; index nodes widen their balls.

use std::io;
use std::ops::Range;

use super::pages::{Entry, Page, PageId};
use super::split::Object;
use super::{BpTree, ROOT};
use crate::methods::Method;
use crate::methods::meter::{Meter, points};
use crate::{Collection, Error, Metric, Wanted};

impl BpTree {
    /// Adds `rows`, and returns their numbers, which follow those of all earlier rows.
    /// After an [`Error::Io`] the tree must be built again.
    pub fn insert(&mut self, rows: &Collection) -> Result<Range<usize>, Error> {
        self.space.check(rows, Wanted::nearest(1))?;
        let numbers = self.homes.len()..self.homes.len() + rows.len();
        if numbers.end > Collection::MAX_ROWS {
            return Err(Method::BpTree.refusal("it has run out of row numbers; build it again"));
        }
        self.homes.resize(numbers.end, None);
        let mut meter = Meter::new(self.space.metric());
        for (row, point) in numbers.clone().zip(points(meter.metric, rows)) {
            self.insert_object(Object { row: row as u32, point, to_parent: 0.0 }, &mut meter)?;
        }
        self.built += meter.counters;
        Ok(numbers)
    }

    /// Removes a row, and says whether it was there. Other rows keep their numbers.
    pub fn remove(&mut self, row: usize) -> Result<bool, Error> {
        let Some(&Some(id)) = self.homes.get(row) else { return Ok(false) };
        let mut page = self.file.read(id)?;
        let found = page
            .entries()
            .map(|(entry, _)| entry)
            .enumerate()
            .find(|(_, entry)| entry.row as usize == row);
        match found {
            Some((at, entry)) if entry.subtree.is_some() => {
                page.set(at, Entry { is_fake: true, ..entry })
            }
            Some((at, _)) => page.swap_remove(at),
            None => return Err(io::Error::from(io::ErrorKind::InvalidData).into()),
        }
        self.file.write(id, &page)?;
        self.homes[row] = None;
        Ok(true)
    }

    /// Descends to the nearest representative each time, which keeps the planes valid.
    fn insert_object(&mut self, mut object: Object<'_>, meter: &mut Meter) -> io::Result<()> {
        let mut scratch = Vec::new();
        let (mut id, mut page) = (ROOT, self.file.read(ROOT)?);
        while !page.is_leaf() {
            let measured = page.entries().enumerate().filter_map(|(at, (entry, bytes))| {
                let representative = self.file.shape.decode(bytes, &mut scratch);
                Some((meter.distance(object.point, representative), at, entry, entry.subtree?))
            });
            let nearest = measured.min_by(|a, b| a.0.total_cmp(&b.0));
            let (distance, at, entry, mut subtree) = nearest.ok_or(io::ErrorKind::InvalidData)?;
            // The node does not keep the reference object, only how far away it is.
            let to_reference = Metric::upper_bound(distance, subtree.to_reference);
            subtree.radius = subtree.radius.max(distance);
            subtree.reference_radius = subtree.reference_radius.max(to_reference);
            page.set(at, Entry { subtree: Some(subtree), ..entry });
            self.file.write(id, &page)?;
            object.to_parent = distance;
            (id, page) = (subtree.page, self.file.read(subtree.page)?);
        }
        self.add_to_leaf(id, page, object, meter)
    }

    fn add_to_leaf(
        &mut self,
        mut id: PageId,
        mut page: Page,
        object: Object<'_>,
        meter: &mut Meter,
    ) -> io::Result<()> {
        let mut full = Vec::new();
        while page.len() == self.file.capacity {
            let Some(next) = page.next() else {
                // Only at each doubling, so that a leaf that cannot be split costs little.
                if !full.is_empty() && (full.len() + 1).is_power_of_two() {
                    full.push((id, page));
                    return self.rebuild(&full, object, meter);
                }
                let next = self.file.allocate();
                page.set_next(Some(next));
                self.file.write(id, &page)?;
                (id, page) = (next, self.file.empty_page());
                break;
            };
            full.push((id, page));
            (id, page) = (next, self.file.read(next)?);
        }
        self.place(id, &mut page, object, None);
        self.file.write(id, &page)
    }

    /// Turns a leaf that has grown too long into a subtree, with one more object.
    fn rebuild(
        &mut self,
        leaf: &[(PageId, Page)],
        new: Object<'_>,
        meter: &mut Meter,
    ) -> io::Result<()> {
        let shape = self.file.shape;
        let mut scratches = vec![Vec::new(); leaf.len() * self.file.capacity];
        let entries = leaf.iter().flat_map(|(_, page)| page.entries());
        let mut objects = vec![new];
        for ((Entry { row, to_parent, .. }, bytes), scratch) in entries.zip(&mut scratches) {
            objects.push(Object { row, point: shape.decode(bytes, scratch), to_parent });
        }
        leaf[1..].iter().for_each(|&(id, _)| self.file.release(id));
        self.write_subtree(leaf[0].0, objects, 0, meter)
    }
}
