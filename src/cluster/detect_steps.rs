//! The two steps of detection on a node: decoding queries, and searching them in one part.

use std::ffi::OsString;
use std::path::Path;
use std::sync::mpsc;

use anyhow::{Context as _, ensure};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use vcd_extractors::{Listener, Picture, open_saved_segments_with, read_still, save_segments_with};

use super::outcome::SentOutcome;
use super::step::{Machine, SentFile};
use crate::catalog::Catalog;
use crate::engine::detect::{Answer, QueryOutcome, QueryParts};
use crate::engine::index::SoundIndexing;
use crate::engine::inputs::Input;
use crate::fingerprint::sound::Ear;
use crate::present;
use crate::search::{DetectOptions, Snapshot};

/// A query on its way from its decoding to its searches.
#[derive(Serialize, Deserialize)]
pub(crate) enum DecodedQuery {
    Video { segments: OsString },
    Still { pixels: Vec<u8>, size: (u32, u32) },
    PassedOver,
    Failed(String),
}

/// Which of the references a search covers.
pub(crate) struct IndexPart {
    pub(crate) number: usize,
    pub(crate) count: usize,
    /// The state of the index that the coordinator saw.
    pub(crate) generation: u64,
}

/// The decoding step. It fails only if `folder` cannot be written.
pub(crate) fn decode(
    queries: Vec<SentFile>,
    folder: &Path,
    machine: &Machine,
) -> anyhow::Result<Vec<DecodedQuery>> {
    std::fs::create_dir_all(folder)
        .with_context(|| format!("cannot make {}", present::name(folder)))?;
    let decode_one = |(number, query): (usize, Input)| {
        let saved = folder.join(number.to_string());
        let (sender, notices) = mpsc::channel();
        let listener = Listener::new(move |notice| drop(sender.send(notice)));
        let listener = &Ear::asking(listener, machine.sound == SoundIndexing::OfAllFiles);
        let decoded = match machine.extractor.open_with(&query.canonical, machine.threads, listener)
        {
            Ok(segments) => save_segments_with(segments, &notices, &saved)
                .map(|_| DecodedQuery::Video { segments: saved.clone().into() }),
            Err(error) if query.named && error.is_still_image() => read_still(&query.canonical)
                .map(|still| DecodedQuery::Still {
                    pixels: still.picture.pixels().into(),
                    size: (still.width, still.height),
                }),
            Err(error) if !query.named && error.is_not_video() => Ok(DecodedQuery::PassedOver),
            Err(error) => Err(error),
        };
        match decoded {
            Err(error) if error.path() == saved => Err(error.into()),
            Err(error) => Ok(DecodedQuery::Failed(error.reason().to_string())),
            Ok(decoded) => Ok(decoded),
        }
    };
    queries.into_iter().map(Input::from).enumerate().map(decode_one).collect()
}

/// The searching step.
pub(crate) fn search(
    queries: Vec<DecodedQuery>,
    part: &IndexPart,
    options: &DetectOptions,
    machine: &Machine,
) -> anyhow::Result<Vec<SentOutcome>> {
    let catalog = Catalog::open(machine.db)?;
    // Parts that were cut from different states could skip a reference, or share one.
    ensure!(
        part.count == 1 || catalog.generation() == part.generation,
        "{} changed during the search; search again once nothing writes to it",
        present::name(machine.db)
    );
    let catalog = catalog.into_part(part.number, part.count);
    let snapshot = Snapshot::load(catalog.clone(), options)?;
    let search_one = |query| {
        let answer = match query {
            DecodedQuery::Video { segments } => search_video(&snapshot, segments.as_ref()),
            DecodedQuery::Still { pixels, size } => search_still(&snapshot, pixels, size),
            DecodedQuery::PassedOver => return QueryOutcome::PassedOver,
            DecodedQuery::Failed(cause) => return QueryOutcome::Failed(cause),
        };
        answer.map_err(|error| present::with_causes(error.as_ref())).into()
    };
    Ok(queries.into_par_iter().map(search_one).map(SentOutcome).collect())
}

fn search_video(snapshot: &Snapshot, saved: &Path) -> anyhow::Result<Answer> {
    let (ear, listener) = Ear::new(true);
    let mut parts = QueryParts::new(open_saved_segments_with(saved, &listener)?, ear);
    let size = parts.segments.display_size();
    let copies = snapshot.detect_parts(size, parts.by_ref().map(|part| Ok(part?)))?;
    Ok(Answer::of_video(copies, parts))
}

fn search_still(snapshot: &Snapshot, pixels: Vec<u8>, size: (u32, u32)) -> anyhow::Result<Answer> {
    let pixels = pixels.into_boxed_slice().try_into().ok().context("its picture is cut off")?;
    Ok(Answer::of_still(snapshot, &Picture::from_pixels(pixels), size)?)
}
