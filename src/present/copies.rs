//! Copies as a readable table, as CSV with the challenge's columns, or as JSON.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anstyle::{AnsiColor, Style};
use serde_json::{Map, Value, json};

use super::ids::Ids;
use super::rows::{Cell, Format, JsonArray, Rows, SHARE_DECIMALS, TIME_DECIMALS};
use super::stdout::{if_coloured, stdout};
use super::{clock, count, edits_in_words, percent, rounded, text};
use crate::model::{CopyEvidence, DetectedCopy, Region, Seconds, Span};

const CSV_COLUMNS: [&str; 7] =
    ["query_id", "ref_id", "query_start", "query_end", "ref_start", "ref_end", "score"];

/// What an indented remark may take of an 80-column terminal.
const REMARK_COLUMNS: usize = 76;

/// Prints the copies of one query after another to standard output.
pub(crate) struct CopyWriter {
    ids: Ids,
    sink: CopySink,
}

enum CopySink {
    /// Remembers whose heading was printed last.
    Table(Option<PathBuf>),
    Json(JsonArray),
    Csv(Rows),
}

impl CopyWriter {
    /// Starts the output. CSV's header is printed at once.
    pub(crate) fn new(format: Format, ids: Ids) -> io::Result<Self> {
        let sink = match format {
            Format::Table => CopySink::Table(None),
            Format::Json => CopySink::Json(JsonArray::new()),
            Format::Csv => {
                let mut rows = Rows::new(format, &CSV_COLUMNS)?;
                rows.flush()?;
                CopySink::Csv(rows)
            }
        };
        Ok(Self { ids, sink })
    }

    /// Prints copies found in `query`. A table or CSV is flushed, for a reader who is waiting.
    pub(crate) fn write(&mut self, query: &Path, copies: &[DetectedCopy]) -> io::Result<()> {
        self.write_with(query, copies, &Map::new())
    }

    /// Like [`Self::write`], with further fields for each JSON object.
    pub(crate) fn write_with(
        &mut self,
        query: &Path,
        copies: &[DetectedCopy],
        further: &Map<String, Value>,
    ) -> io::Result<()> {
        let ids = self.ids;
        match &mut self.sink {
            CopySink::Table(headed) => print_table(query, copies, headed),
            CopySink::Json(array) => copies.iter().try_for_each(|copy| {
                let mut object = copy_json(query, copy, ids);
                object.extend(further.clone());
                array.push(&object.into())
            }),
            CopySink::Csv(rows) => {
                copies.iter().try_for_each(|copy| rows.push(&csv_cells(query, copy, ids)))?;
                rows.flush()
            }
        }
    }

    /// Ends the output.
    pub(crate) fn finish(self) -> io::Result<()> {
        match self.sink {
            CopySink::Table(_) => Ok(()),
            CopySink::Json(array) => array.finish(),
            CopySink::Csv(rows) => rows.finish(),
        }
    }
}

fn csv_cells(query: &Path, copy: &DetectedCopy, ids: Ids) -> [Cell; 7] {
    [
        Cell::Path(ids.of(query)),
        Cell::Path(ids.of(&copy.reference)),
        Cell::Seconds(copy.query_span.start.0),
        Cell::Seconds(copy.query_span.end.0),
        Cell::Seconds(copy.reference_span.start.0),
        Cell::Seconds(copy.reference_span.end.0),
        Cell::Share(copy.score),
    ]
}

/// A copy as a JSON object: CSV's columns, then the covered shares and the edits.
pub(crate) fn copy_json(query: &Path, copy: &DetectedCopy, ids: Ids) -> Map<String, Value> {
    let share = |share: f64| rounded(share, SHARE_DECIMALS);
    let region = |Region { left, top, width, height }| json!({"left": share(left), "top": share(top), "width": share(width), "height": share(height)});
    let edits = json!({
        "mirrored": copy.edits.mirrored,
        "quarter_turns": copy.edits.quarter_turns,
        "tilt_degrees": rounded(copy.edits.tilt_degrees, 1),
        "speed": rounded(copy.edits.speed, TIME_DECIMALS),
        "reversed": copy.edits.reversed,
        "negative": copy.edits.negative,
        "semitones": copy.edits.semitones.map(|semitones| rounded(semitones, 1)),
        "query_region": region(copy.edits.query_region),
        "ref_region": region(copy.edits.reference_region),
        "words": edits_in_words(copy),
    });
    let columns =
        CSV_COLUMNS.into_iter().zip(csv_cells(query, copy, ids).map(|cell| cell.for_json()));
    let evidence = match copy.evidence {
        CopyEvidence::Picture => "picture",
        CopyEvidence::Sound => "sound",
        CopyEvidence::Both => "both",
    };
    let point = |point: [Seconds; 2]| point.map(|second| rounded(second.0, TIME_DECIMALS));
    let path: Vec<[f64; 2]> = copy.path().into_iter().map(point).collect();
    let beside = [
        ("still", copy.still.into()),
        ("query_share", share(copy.query_share).into()),
        ("ref_share", share(copy.reference_share).into()),
        ("edits", edits),
        ("path", json!(path)),
        ("evidence", evidence.into()),
        ("labels", json!(copy.labels)),
    ];
    columns.chain(beside).map(|(key, value)| (key.to_owned(), value)).collect()
}

/// A row for each copy, with its remarks below it so that the table fits 80 columns.
fn print_table(
    query: &Path,
    copies: &[DetectedCopy],
    headed: &mut Option<PathBuf>,
) -> io::Result<()> {
    let (bold, dim) = (if_coloured(Style::new().bold()), if_coloured(Style::new().dimmed()));
    let link = if_coloured(AnsiColor::Cyan.on_default());
    let mut out = stdout();
    if !copies.is_empty() && headed.as_deref() != Some(query) {
        let gap = if headed.replace(query.into()).is_some() { "\n" } else { "" };
        writeln!(out, "{gap}{bold}{}{bold:#}", text::short_name(query))?;
        let headings =
            format!("{:21}  {:21}  SCORE  REFERENCE", "IN THE QUERY", "IN THE REFERENCE");
        writeln!(out, "  {dim}{headings}{dim:#}")?;
    }
    for copy in copies {
        let (in_query, in_reference) =
            (span_in_words(copy.query_span), span_in_words(copy.reference_span));
        let (score, reference) = (copy.score, text::short_name(&copy.reference));
        writeln!(
            out,
            "  {in_query:21}  {in_reference:21}  {score:5.2}  {link}{reference}{link:#}"
        )?;
        let from_same = copies
            .iter()
            .filter(|other| other.reference.as_os_str() == copy.reference.as_os_str())
            .count();
        for remark in remarks(copy, from_same) {
            writeln!(out, "    {dim}{remark}{dim:#}")?;
        }
    }
    out.flush()
}

/// As in "3 copies found in 2 of 5 queries".
pub(crate) fn copies_found(copies: usize, queries_with_copies: usize, queries: usize) -> String {
    let found = count(copies, "copy found", "copies found");
    match (copies, queries) {
        (0, 0 | 1) => "No copies found".into(),
        (0, _) => format!("No copies found in {queries} queries"),
        (_, 1) => found,
        _ => format!("{found} in {queries_with_copies} of {queries} queries"),
    }
}

/// A span as `h:mm:ss.s - h:mm:ss.s`, or a single time if it is an instant.
pub(crate) fn span_in_words(span: Span) -> String {
    if span.end > span.start {
        format!("{} - {}", clock(span.start.0), clock(span.end.0))
    } else {
        clock(span.start.0)
    }
}

/// The edits and the shares, on one line if they fit.
fn remarks(copy: &DetectedCopy, from_same_reference: usize) -> Vec<String> {
    let edits = Some(edits_in_words(copy).join(", ")).filter(|edits| !edits.is_empty());
    // A still image and a stream have no length to take a share of.
    let has_length = copy.query_span.end > copy.query_span.start && copy.query_share > 0.0;
    let shares = has_length.then(|| {
        let covers = match from_same_reference {
            1 => "covers".to_owned(),
            several => format!("one of {several} that cover"),
        };
        let (query, reference) = (percent(copy.query_share), percent(copy.reference_share));
        format!("{covers} {query} of the query, {reference} of the reference")
    });
    let lines: Vec<String> = edits.into_iter().chain(shares).collect();
    let joined = lines.join("; ");
    let fits = (1..=REMARK_COLUMNS).contains(&joined.chars().count());
    let label = |(key, value)| text::printable(&format!("{key}: {value}")).into_owned();
    let lines = if fits { vec![joined] } else { lines };
    lines.into_iter().chain(copy.labels.iter().map(label)).collect()
}
