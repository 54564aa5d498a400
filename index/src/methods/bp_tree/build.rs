//! Construction from the top down (Algorithm 1).

use std::io;

use super::BpTree;
use super::pages::{Entry, Page, PageId, Subtree};
use super::split::{Object, Partition};
use crate::methods::meter::Meter;
use crate::methods::point_bytes::encode;

/// Objects that are all equally far apart shed only their representatives at each level. At this
/// depth, which real data is far from reaching, they become one big leaf.
const DEEPEST: usize = 48;

impl BpTree {
    /// Writes a subtree of `objects`, with its root in the page `id`.
    pub(super) fn write_subtree(
        &mut self,
        id: PageId,
        objects: Vec<Object<'_>>,
        depth: usize,
        meter: &mut Meter,
    ) -> io::Result<()> {
        let partitions = match objects.len() > self.file.capacity && depth < DEEPEST {
            true => self.splitter.split(&objects, meter),
            false => Vec::new(),
        };
        if partitions.len() < 2 {
            return self.write_leaf(id, &objects);
        }
        drop(objects);
        let mut node = self.file.empty_page();
        for partition in partitions {
            let page = self.file.allocate();
            let (to_reference, reference_radius) = partition.reference(meter);
            let subtree =
                Subtree { page, radius: partition.radius(), to_reference, reference_radius };
            let Partition { representative, members } = partition;
            self.place(id, &mut node, representative, Some(subtree));
            self.write_subtree(page, members, depth + 1, meter)?;
        }
        self.file.write(id, &node)
    }

    fn write_leaf(&mut self, mut id: PageId, objects: &[Object<'_>]) -> io::Result<()> {
        let mut page = self.file.empty_page();
        for &object in objects {
            if page.len() == self.file.capacity {
                let next = self.file.allocate();
                page.set_next(Some(next));
                self.file.write(id, &page)?;
                (id, page) = (next, self.file.empty_page());
            }
            self.place(id, &mut page, object, None);
        }
        self.file.write(id, &page)
    }

    /// Adds `object` to `page`, which the caller then writes as the page `id`.
    pub(super) fn place(
        &mut self,
        id: PageId,
        page: &mut Page,
        object: Object<'_>,
        subtree: Option<Subtree>,
    ) {
        let Object { row, point, to_parent } = object;
        let mut bytes = Vec::with_capacity(self.file.shape.bytes());
        encode(point, &mut bytes);
        page.push(Entry { row, to_parent, subtree, is_fake: false }, &bytes);
        self.homes[row as usize] = Some(id);
    }
}
