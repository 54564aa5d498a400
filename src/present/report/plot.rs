//! Shapes for the page's drawings, in percent of the drawing's box from its top left.

use serde::Serialize;

use crate::model::{AlignedInstant, DetectedCopy, Seconds, Span};
use crate::present::rounded;

/// A stretch of a timeline.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(super) struct TimelineBar {
    left: f64,
    width: f64,
}

impl TimelineBar {
    /// Where `span` lies in a video of the given `length`.
    pub(super) fn new(span: Span, length: Seconds) -> Self {
        let whole = Span::new(0.0, length.0);
        let left = position(span.start, whole);
        Self { left, width: rounded(position(span.end, whole) - left, 2) }
    }
}

/// How far through `span` a time lies; the middle if the span is an instant.
pub(super) fn position(time: Seconds, span: Span) -> f64 {
    let length = span.length().0;
    let share = if length > 0.0 { (time.0 - span.start.0) / length } else { 0.5 };
    rounded(100.0 * share.clamp(0.0, 1.0), 2)
}

/// A copy's alignment as SVG points, with the query's time from left to right.
#[derive(Serialize)]
pub(super) struct Plot {
    /// The reference's time, rising from the bottom.
    times: String,
    /// How well the pictures agree, rising from the bottom.
    agreement: String,
}

impl Plot {
    /// A plot of at most `most_points` points; none for an instant.
    pub(super) fn new(copy: &DetectedCopy, most_points: usize) -> Option<Self> {
        let instants = &copy.alignment;
        if instants.len() < 2 || copy.query_span.length().0 <= 0.0 {
            return None;
        }
        // The worst of each run stands for it, so that thinning never hides a disagreement.
        let shown: Vec<&AlignedInstant> = instants
            .chunks(instants.len().div_ceil(most_points))
            .filter_map(|run| run.iter().min_by(|a, b| a.agreement.total_cmp(&b.agreement)))
            .collect();
        let x = |instant: &AlignedInstant| position(instant.query, copy.query_span);
        let path: Vec<[Seconds; 2]> = match copy.bends {
            Some(_) => copy.path(),
            None => shown.iter().map(|at| [at.query, at.reference]).collect(),
        };
        let times = path.iter().map(|&[query, reference]| {
            [position(query, copy.query_span), 100.0 - position(reference, copy.reference_span)]
        });
        let level = |instant: &AlignedInstant| 100.0 * (1.0 - instant.agreement.clamp(0.0, 1.0));
        let area = [[0.0, 100.0], [0.0, level(shown.first()?)]]
            .into_iter()
            .chain(shown.iter().map(|at| [x(at), level(at)]))
            .chain([[100.0, level(shown.last()?)], [100.0, 100.0]]);
        Some(Self { times: points(times), agreement: points(area) })
    }
}

/// The matched region's corners as SVG points.
pub(super) fn outline(corners: &[[f64; 2]]) -> String {
    points(corners.iter().map(|corner| corner.map(|share| 100.0 * share)))
}

/// An SVG path with a dot at each of the marks that agree, or at each of those that do not.
pub(super) fn dots(marks: &[([f32; 2], bool)], agreeing: bool) -> String {
    let chosen = marks.iter().filter(|(_, agrees)| *agrees == agreeing);
    chosen.map(|([x, y], _)| format!("M{:.0} {:.0}h0", 100.0 * x, 100.0 * y)).collect()
}

fn points(points: impl Iterator<Item = [f64; 2]>) -> String {
    let pairs = points.map(|[x, y]| format!("{},{}", rounded(x, 1), rounded(y, 1)));
    pairs.collect::<Vec<_>>().join(" ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stretch_never_leaves_its_timeline() {
        let stretch = |start, end, length| TimelineBar::new(Span::new(start, end), Seconds(length));
        assert_eq!(stretch(5.0, 10.0, 20.0), TimelineBar { left: 25.0, width: 25.0 });
        assert_eq!(stretch(15.0, 20.4, 20.0), TimelineBar { left: 75.0, width: 25.0 });
        assert_eq!(stretch(0.0, 0.0, 0.0), TimelineBar { left: 50.0, width: 0.0 });
    }
}
