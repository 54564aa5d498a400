//! Searches the index for one of its own references, with the result that its file would give.
//!
//! The stored miniatures serve as the query, so most references are never read. Miniatures lack
//! fine detail, which moves a score a little either way. Where that could change the answer, the
//! file itself is searched.

use std::collections::BTreeMap;
use std::path::Path;

use vcd_extractors::{Extractor, Segment};

use super::parts::{QueryParts, sound_first};
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::model::{CopyEvidence, DetectedCopy};
use crate::search::{DetectError, Snapshot, stored};
use crate::verify::{DOUBTFUL_SCORES, Footage, Pace, QueryPart, Session};

/// The copies of a snapshot's references in a reference of some catalog.
pub(crate) struct CopiesInReference {
    pub(crate) copies: Vec<DetectedCopy>,
    /// Its file was needed but could not be read, so the answer is that of its miniatures.
    pub(crate) is_makeshift: bool,
}

impl Snapshot {
    /// The copies of other references in this one, with the doubtful ones. It reads no file.
    pub(crate) fn detect_own_reference(
        &self,
        id: ReferenceRank,
        most_references: Option<usize>,
        is_hasty: bool,
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        let mut session = self.lenient_session(self.catalog.reference(id));
        (session.itself, session.most_references) = (Some(id), most_references);
        session.is_hasty = is_hasty;
        self.run_on_miniatures(session, &self.catalog, id)
    }

    /// The copies in a reference of another `catalog`. Without an `extractor`, no file is read.
    pub(crate) fn detect_reference(
        &self,
        catalog: &Catalog,
        id: ReferenceRank,
        extractor: Option<&Extractor>,
    ) -> Result<CopiesInReference, DetectError> {
        let reference = catalog.reference(id);
        let mut copies = self.run_on_miniatures(self.lenient_session(reference), catalog, id)?;

        let is_due = |_: &&Extractor| is_doubtful(&copies) && reference.is_unchanged_on_disk();
        let open = |extractor| QueryParts::open(extractor, &reference.path, 1, false);
        let file = extractor.filter(is_due).map(open);
        let is_makeshift = file.is_some();
        if let Some(Ok(file)) = file {
            let size = (reference.width, reference.height);
            match self.detect_parts(size, file.map(|part| Ok(part?))) {
                Err(DetectError::Query(_)) => {}
                answer => return Ok(CopiesInReference { copies: answer?, is_makeshift: false }),
            }
        }
        copies.retain(|copy| copy.score >= self.options.min_score);
        self.fill_in_shares(&mut copies, reference.seconds.0);
        Ok(CopiesInReference { copies, is_makeshift })
    }

    fn lenient_session(&self, query: &Reference) -> Session<'_> {
        let mut session = Session::new(self, (query.width, query.height), Pace::File);
        session.min_score = session.min_score.min(DOUBTFUL_SCORES.start);
        session
    }

    fn run_on_miniatures(
        &self,
        session: Session,
        catalog: &Catalog,
        id: ReferenceRank,
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        let mut footage = Footage::new(catalog, id);
        let segments = stored::descriptors(catalog, id)?.into_iter().enumerate().map(
            |(number, descriptors)| {
                let ticks = footage.segment(number)?.iter().map(|tick| tick.enlarged()).collect();
                Ok(QueryPart::Picture(Box::new(Segment { descriptors, ticks })))
            },
        );
        let sound = stored::sound(catalog, id)?.map(|second| second.map(QueryPart::Sound));
        self.run(session, sound_first(sound, segments))
    }
}

/// Whether any reference's best copy of the picture is neither clearly one nor clearly none.
fn is_doubtful(copies: &[DetectedCopy]) -> bool {
    let mut best: BTreeMap<&Path, f64> = BTreeMap::new();
    for copy in copies.iter().filter(|copy| copy.evidence != CopyEvidence::Sound) {
        let score = best.entry(&copy.reference).or_default();
        *score = score.max(copy.score);
    }
    best.values().any(|score| DOUBTFUL_SCORES.contains(score))
}
