//! Runs one query of any kind against a snapshot, and collects its copies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use vcd_extractors::{Extractor, Picture};

use super::parts::QueryParts;
use crate::model::timeline::TICKS_PER_SECOND;
use crate::model::{DetectedCopy, Span};
use crate::search::{DetectError, Snapshot};
use crate::verify::{Event, Pace, QueryPart, Session, find_image};

impl Snapshot {
    /// The copies in a video or a still image, in order of their start. It is decoded in this process.
    pub(crate) fn detect_file(&self, query: &Path) -> Result<Vec<DetectedCopy>, DetectError> {
        let threads = rayon::current_num_threads();
        match QueryParts::open(&Extractor::in_process(), query, threads, self.options.sound) {
            Ok(parts) => {
                let size = parts.segments.display_size();
                self.detect_parts(size, parts.map(|part| Ok(part?)))
            }
            Err(error) if error.is_still_image() => {
                let still = vcd_extractors::read_still(query)?;
                self.detect_picture(&still.picture, (still.width, still.height))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// The copies in a whole video, in order of their start.
    pub(crate) fn detect_parts(
        &self,
        size: (u32, u32),
        parts: impl Iterator<Item = Result<QueryPart, DetectError>>,
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        self.run(Session::new(self, size, Pace::File), parts)
    }

    /// The instants that a still image shows: the best of each reference, best first.
    pub(crate) fn detect_picture(
        &self,
        picture: &Picture,
        (width, height): (u32, u32),
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        find_image(self, picture, f64::from(width) / f64::from(height))
    }

    pub(super) fn run(
        &self,
        mut session: Session,
        parts: impl Iterator<Item = Result<QueryPart, DetectError>>,
    ) -> Result<Vec<DetectedCopy>, DetectError> {
        let (mut events, mut ticks) = (Vec::new(), 0);
        for part in parts {
            let part = part?;
            if let QueryPart::Picture(segment) = &part {
                ticks += segment.length_in_ticks();
            }
            events.extend(session.push(part)?);
        }
        events.extend(session.finish()?);
        let finished =
            |event| if let Event::Finished { copy, .. } = event { Some(copy) } else { None };
        let mut copies: Vec<DetectedCopy> = events.into_iter().filter_map(finished).collect();
        self.fill_in_shares(&mut copies, ticks as f64 / TICKS_PER_SECOND);
        copies.sort_by(|a, b| {
            a.query_span
                .start
                .0
                .total_cmp(&b.query_span.start.0)
                .then_with(|| a.reference.cmp(&b.reference))
        });
        Ok(copies)
    }

    pub(crate) fn fill_in_shares(&self, copies: &mut [DetectedCopy], query_seconds: f64) {
        let mut by_reference: BTreeMap<PathBuf, Vec<&mut DetectedCopy>> = BTreeMap::new();
        for copy in copies {
            by_reference.entry(copy.reference.clone()).or_default().push(copy);
        }
        for (path, copies) in by_reference {
            let seconds = self
                .catalog
                .find(&path)
                .map_or(f64::INFINITY, |id| self.catalog.reference(id).seconds.0);
            let query_share =
                Span::covered(copies.iter().map(|copy| copy.query_span)).0 / query_seconds;
            let paths: Vec<_> = copies.iter().map(|copy| copy.time_path()).collect();
            let shown = paths.iter().flat_map(|path| path.pieces()).map(|[_, shown]| shown);
            let reference_share = Span::covered(shown).0 / seconds;
            for copy in copies {
                (copy.query_share, copy.reference_share) =
                    (query_share.min(1.0), reference_share.min(1.0));
            }
        }
    }
}
