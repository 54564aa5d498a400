//! One indexed scene and an unrelated one, from whose segments tests cut queries.

use std::ops::Range;
use std::sync::LazyLock;

use vcd_extractors::{Extractor, Picture, Segment, TICKS_PER_SEGMENT};
use vcd_testdata::Scene;

use crate::catalog::Catalog;
use crate::search::query::{Query, QuerySegment};
use crate::search::{DetectOptions, Snapshot};

pub(crate) const ASPECT: f64 = 16.0 / 9.0;

pub(crate) struct Fixture {
    pub(crate) snapshot: Snapshot,
    reference: Vec<Picture>,
    unrelated: Vec<Picture>,
}

pub(crate) static FIXTURE: LazyLock<Fixture> = LazyLock::new(|| {
    let folder = tempfile::tempdir().unwrap();
    let [reference, unrelated] = [1, 2].map(|seed| {
        Scene::new(seed)
            .seconds(12.0)
            .size(160, 90)
            .write(folder.path().join(format!("{seed}.mp4")))
    });
    crate::index(folder.path().join("db"), &[&reference]).unwrap();
    // The catalog holds its files open, so it outlives the folder.
    let catalog = Catalog::open(folder.path().join("db")).unwrap();
    let [reference, unrelated] = [reference, unrelated].map(|path| {
        let segments = Extractor::in_process().open(&path, 1).unwrap();
        segments.flat_map(|segment| segment.unwrap().ticks).collect()
    });
    let snapshot = Snapshot::load(catalog, &DetectOptions::default()).unwrap();
    Fixture { snapshot, reference, unrelated }
});

pub(crate) fn copied(ticks: Range<usize>) -> Vec<Picture> {
    FIXTURE.reference[ticks].to_vec()
}

pub(crate) fn unrelated(ticks: usize) -> Vec<Picture> {
    FIXTURE.unrelated.iter().cycle().take(ticks).cloned().collect()
}

pub(crate) fn segments(parts: &[Vec<Picture>]) -> Vec<Segment> {
    let ticks = parts.concat();
    ticks.chunks(TICKS_PER_SEGMENT).map(|ticks| Segment::from_ticks(ticks.to_vec())).collect()
}

pub(crate) fn query(parts: &[Vec<Picture>]) -> Query {
    let mut query = Query::new(ASPECT);
    segments(parts).iter().for_each(|segment| query.push(QuerySegment::new(segment, false)));
    query.is_complete = true;
    query
}
