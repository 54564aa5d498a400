//! Searches the index for one of its own references, with the result that its file would give.
//!
//! The stored miniatures serve as the query, so most references are never read. Miniatures lack
//! fine detail, which moves a score a little either way. Where that could change the answer, the
//! file itself is searched.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use vcd_extractors::{Descriptors, Extractor, Segment};

use super::parts::{QueryParts, sound_first};
use crate::catalog::{Catalog, Reference, ReferenceRank};
use crate::model::{CopyEvidence, DetectedCopy, Seconds, Span};
use crate::search::{DetectError, Snapshot, stored};
use crate::verify::{DOUBTFUL_SCORES, Effort, Footage, Pace, QueryPart, Session};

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
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        self.run_on_miniatures(self.own_session(id, most_references), &self.catalog, id)
    }

    /// Pieces of the same, from a few seconds in every so many. No copy is followed far, so the cost
    /// is about the same with duplicates as without. Only the spans in the query count from its start.
    pub(crate) fn glance_at_own_reference(
        &self,
        id: ReferenceRank,
        most_references: usize,
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        let (catalog, mut copies) = (&self.catalog, Vec::new());
        let descriptors = stored::descriptors(catalog, id)?;
        for glance in Effort::glances(descriptors.len()) {
            let mut session = self.own_session(id, Some(most_references));
            session.effort = Effort::Least;
            let from_start = |time: Seconds| time.0 + glance.start as f64;
            for copy in
                self.run(session, picture_parts(catalog, id, &descriptors, glance.clone()))?
            {
                let Span { start, end } = copy.query_span;
                let query_span = Span::new(from_start(start), from_start(end));
                copies.push(DetectedCopy { query_span, ..copy });
            }
        }
        if self.options.sound {
            let session = self.own_session(id, Some(most_references));
            copies.extend(self.run(session, sound_parts(catalog, id)?)?);
        }
        Ok(copies)
    }

    fn own_session(&self, id: ReferenceRank, most_references: Option<usize>) -> Session<'_> {
        let mut session = self.lenient_session(self.catalog.reference(id));
        (session.itself, session.most_references) = (Some(id), most_references);
        session
    }

    /// The copies in a reference of another `catalog`. Without an `extractor`, no file is read.
    pub(crate) fn detect_reference(
        &self,
        catalog: &Catalog,
        id: ReferenceRank,
        extractor: Option<&Extractor>,
        effort: Effort,
    ) -> Result<CopiesInReference, DetectError> {
        let reference = catalog.reference(id);
        let mut session = self.lenient_session(reference);
        session.effort = effort;
        let mut copies = self.run_on_miniatures(session, catalog, id)?;

        let is_due = |_: &&Extractor| is_doubtful(&copies) && reference.is_unchanged_on_disk();
        let open = |extractor| QueryParts::open(extractor, &reference.path, 1, false);
        let file = extractor.filter(is_due).map(open);
        let is_makeshift = file.is_some();
        if let Some(Ok(file)) = file {
            let mut session = Session::new(self, (reference.width, reference.height), Pace::File);
            session.effort = effort;
            match self.run(session, file.map(|part| Ok(part?))) {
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
        let descriptors = stored::descriptors(catalog, id)?;
        let picture = picture_parts(catalog, id, &descriptors, 0..descriptors.len());
        self.run(session, sound_first(sound_parts(catalog, id)?, picture))
    }
}

/// Some `segments` of a reference as a query. `descriptors` are those of all its segments.
fn picture_parts(
    catalog: &Catalog,
    id: ReferenceRank,
    descriptors: &[Descriptors],
    segments: Range<usize>,
) -> impl Iterator<Item = Result<QueryPart, DetectError>> {
    let mut footage = Footage::new(catalog, id);
    segments.map(move |number| {
        let ticks = footage.segment(number)?.iter().map(|tick| tick.enlarged()).collect();
        Ok(QueryPart::Picture(Box::new(Segment { descriptors: descriptors[number], ticks })))
    })
}

fn sound_parts(
    catalog: &Catalog,
    id: ReferenceRank,
) -> Result<impl Iterator<Item = Result<QueryPart, DetectError>>, DetectError> {
    Ok(stored::sound(catalog, id)?.map(|second| second.map(QueryPart::Sound)))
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
