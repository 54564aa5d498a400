//! What reaches a terminal, a script or a spreadsheet.
//!
//! Results go to standard output; progress, warnings and errors to standard error. Text from
//! outside (file names above all) stays text: it never acts as an escape code or a formula.
//! Colour appears only on a terminal, and never under `NO_COLOR`.

pub(crate) mod catalog;
mod copies;
mod destination;
pub(crate) mod dupes_progress;
mod edits;
mod ids;
mod listing;
mod messages;
mod page;
pub(crate) mod report;
mod results;
mod rows;
mod scorecard;
mod stdout;
mod text;
mod tidy;
mod units;
pub(crate) mod watch;

pub(crate) use copies::{CopyWriter, copies_found, copy_json, span_in_words};
pub(crate) use destination::Destination;
pub(crate) use edits::edits_in_words;
pub(crate) use ids::Ids;
pub(crate) use listing::{ListedVideo, Listing, pair_json};
pub(crate) use messages::{Progress, error, note, warn, with_causes};
pub(crate) use page::PageFile;
pub(crate) use results::{Results, print_problem, query_failure};
pub(crate) use rows::{Cell, Format, Rows};
pub(crate) use scorecard::print_evaluation;
pub(crate) use stdout::{print_json, print_line, reader_is_gone, stdout};
pub(crate) use text::{json_path, name, short_name};
pub(crate) use tidy::{print_tidy, print_undo};
pub(crate) use units::{clock, count, file_size, percent, rounded};
