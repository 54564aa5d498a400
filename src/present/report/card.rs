//! What the template of one copy is given: the two videos side by side at matching instants.

use serde::Serialize;

use super::frames::{self, Album, Origin};
use super::name::Name;
use super::plot::{self, Plot, TimelineBar};
use super::{Sources, Video};
use crate::model::{CopyEvidence, DetectedCopy, Seconds, Span};
use crate::present::{self, clock, percent, rounded};

/// The boxes that hold the two pictures follow the narrower one, within these shapes.
const NARROWEST_STAGE: f64 = 1.0;
const WIDEST_STAGE: f64 = 16.0 / 9.0;
/// The shape of the box that stands for a file with no picture.
const SOUND_STAGE: f64 = WIDEST_STAGE;

/// The evidence for one copy.
#[derive(Serialize)]
pub(super) struct Card<'a> {
    score: String,
    edits: Vec<String>,
    speed: f64,
    /// Only the sound agrees.
    is_sound: bool,
    /// Where in the query the sound agrees.
    sound: Vec<TimelineBar>,
    stage_aspect: f64,
    query: Side<'a>,
    reference: Side<'a>,
    step_count: usize,
    first_step: usize,
    /// Where the first step lies in the plot.
    cursor: f64,
    plot: Option<Plot>,
}

/// One of a copy's two videos.
#[derive(Serialize)]
struct Side<'a> {
    name: Name,
    aspect: f64,
    /// Separated by a space.
    urls: String,
    is_still_image: bool,
    is_miniature: bool,
    has_picture: bool,
    start: Time,
    end: Time,
    span: String,
    share: Option<String>,
    stretch: TimelineBar,
    /// SVG paths of the places that agree exactly, and of those that differ.
    agreeing: String,
    differing: String,
    shots: Vec<Shot<'a>>,
}

#[derive(Serialize)]
struct Time {
    seconds: f64,
    clock: String,
}

#[derive(Serialize)]
struct Shot<'a> {
    time: Time,
    url: Option<&'a str>,
    /// The corners of the shared picture.
    outline: String,
}

/// A copy as it appears in one of its two videos.
struct Appearance<'a> {
    origin: Origin<'a>,
    seconds: Seconds,
    size: (u32, u32),
    span: Span,
    share: Option<f64>,
    /// At each of the steps.
    outlines: Vec<&'a [[f64; 2]]>,
    marks: Vec<([f32; 2], bool)>,
    steps: Vec<Seconds>,
}

impl<'a> Card<'a> {
    pub(super) fn new(
        query: &'a Video,
        copy: &'a DetectedCopy,
        sources: &Sources,
        album: &'a Album<'a>,
    ) -> Self {
        let steps = frames::steps(copy, album.detail);
        let has_length = query.seconds.0 > 0.0;
        let outlines =
            |side: usize| steps.iter().map(|step| copy.outlines_at(step.query.0)[side]).collect();
        let in_query = Appearance {
            origin: query.origin(),
            seconds: query.seconds,
            size: query.size,
            span: copy.query_span,
            share: has_length.then_some(copy.query_share),
            outlines: outlines(0),
            marks: copy.marks.iter().map(|mark| (mark.query, mark.agrees)).collect(),
            steps: steps.iter().map(|step| step.query).collect(),
        };
        let reference =
            sources.catalog.find(&copy.reference).map(|id| sources.catalog.reference(id));
        let in_reference = Appearance {
            origin: Origin::Index(&copy.reference),
            seconds: reference.map_or(copy.reference_span.end, |reference| reference.seconds),
            size: reference.map_or(query.size, |reference| (reference.width, reference.height)),
            span: copy.reference_span,
            share: has_length.then_some(copy.reference_share),
            outlines: outlines(1),
            marks: copy.marks.iter().map(|mark| (mark.reference, mark.agrees)).collect(),
            steps: steps.iter().map(|step| step.reference).collect(),
        };
        let bar = |&[start, end]: &[f64; 2]| TimelineBar::new(Span::new(start, end), query.seconds);
        let sound = copy.sound.agreeing.iter().map(bar).collect();
        let [query, reference] = [in_query, in_reference].map(|one| Side::new(one, sources, album));
        let first_step = steps.len() / 2;
        Self {
            score: format!("{:.2}", copy.score),
            edits: present::edits_in_words(copy),
            speed: rounded(copy.edits.speed, 3),
            is_sound: copy.evidence == CopyEvidence::Sound,
            sound,
            stage_aspect: rounded(
                query.aspect.min(reference.aspect).clamp(NARROWEST_STAGE, WIDEST_STAGE),
                4,
            ),
            query,
            reference,
            step_count: steps.len(),
            first_step,
            cursor: plot::position(steps[first_step].query, copy.query_span),
            plot: Plot::new(copy, album.detail.plot_points),
        }
    }
}

impl<'a> Side<'a> {
    fn new(appearance: Appearance<'a>, sources: &Sources, album: &'a Album<'a>) -> Self {
        let Appearance { origin, seconds, size, span, share, outlines, marks, steps } = appearance;
        let frames = || steps.iter().map(|&time| (time, album.frame(origin, time)));
        Self {
            name: Name::new(origin.path()),
            aspect: if size.0 == 0 {
                SOUND_STAGE
            } else {
                rounded(f64::from(size.0) / f64::from(size.1.max(1)), 4)
            },
            has_picture: size.0 > 0,
            urls: (sources.urls)(origin.path()),
            is_still_image: seconds.0 <= 0.0,
            is_miniature: frames().any(|(_, frame)| frame.is_some_and(|frame| frame.is_miniature)),
            start: Time::new(span.start),
            end: Time::new(span.end),
            span: present::span_in_words(span),
            share: share.map(percent),
            stretch: TimelineBar::new(span, seconds),
            agreeing: plot::dots(&marks, true),
            differing: plot::dots(&marks, false),
            shots: frames()
                .zip(outlines)
                .map(|((time, frame), outline)| Shot {
                    outline: plot::outline(outline),
                    time: Time::new(time),
                    url: frame.map(|frame| &*frame.url),
                })
                .collect(),
        }
    }
}

impl Time {
    fn new(time: Seconds) -> Self {
        Self { seconds: rounded(time.0, 3), clock: clock(time.0) }
    }
}
