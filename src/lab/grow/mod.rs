//! Grows an index from a little real footage, for benchmarks at sizes that no one can decode.
//!
//! References are numbered, and each depends on its number and the footage alone. So growing an
//! index in steps gives the same references as growing it at once.

mod reshoot;
mod shuffle;

use std::path::{Path, PathBuf};

use anyhow::ensure;
use rayon::prelude::*;

use crate::catalog::{Addition, Catalog, CatalogError, Reference, Spool, Writer};
use crate::model::Seconds;
use crate::search::update_cells;
use reshoot::SourceVideo;
pub(crate) use reshoot::{Likeness, read_footage};

/// References made between two looks at how many hours there are. It bounds the overshoot, and
/// what waits in memory.
const BATCH: usize = 16;
/// One in so many strangers is a copy of the one before it, as a real library has some duplicates.
const COPY_ONE_IN: usize = 20;

/// What new references are made from.
enum Recipe {
    /// Pictures, cropped and retimed and then recorded like any video.
    Reshoot(Vec<SourceVideo>, Likeness),
    /// The tracks of an index's reshot references, which is a hundred times faster.
    Shuffle(Catalog),
}

/// Adds references until the index holds `seconds`, and tells `report` how many it holds so far.
/// They are made from `footage`, or without any from the index's own distractors.
pub(crate) fn grow(
    folder: &Path,
    footage: Vec<SourceVideo>,
    likeness: Likeness,
    seconds: usize,
    report: impl Fn(usize),
) -> anyhow::Result<()> {
    let mut writer = Writer::create(folder, || ())?;
    let (before, spool) = (writer.snapshot()?, writer.spool());
    let recipe = &match footage.is_empty() {
        true => Recipe::Shuffle(before.clone()),
        false => Recipe::Reshoot(footage, likeness),
    };
    let sources = recipe.sources();
    let mut numbers = (0..if sources.is_empty() { 0 } else { usize::MAX })
        .map(|number| Variant::new(recipe, &sources, number))
        .filter(|variant| before.find(&variant.path).is_none());
    let mut held = before.segment_count();
    while held < seconds {
        let batch: Vec<_> = numbers.by_ref().take(BATCH).collect();
        if batch.is_empty() {
            break;
        }
        let made = batch.par_iter().map(|variant| variant.record(recipe, &sources, &spool));
        for addition in made.collect::<Result<Vec<_>, _>>()? {
            if held < seconds {
                held += addition.reference().segments;
                writer.add(addition)?;
            }
        }
        writer.compact()?;
        report(held);
    }
    writer.commit()?;
    writer.compact()?;
    update_cells(&writer)?;
    ensure!(held >= seconds, "the index has no distractors to shuffle; name some videos");
    Ok(())
}

impl Recipe {
    fn folder(&self) -> &'static str {
        match self {
            Self::Reshoot(_, Likeness::Distractor) => shuffle::DISTRACTORS,
            Self::Reshoot(_, Likeness::Relative) => "/grown/relatives",
            Self::Reshoot(_, Likeness::Stranger) => "/grown/strangers",
            Self::Shuffle(_) => "/grown/shuffles",
        }
    }

    /// The number of each source, and the stem of the video that it comes from.
    fn sources(&self) -> Vec<(usize, PathBuf)> {
        match self {
            Self::Reshoot(footage, _) => {
                footage.iter().map(SourceVideo::stem).enumerate().collect()
            }
            Self::Shuffle(catalog) => shuffle::sources(catalog),
        }
    }
}

/// One new reference.
struct Variant {
    /// `/grown/KIND/STEM/NUMBER`, so that a report names the video it was made from. A copy has its
    /// original's, and `-copy`.
    path: PathBuf,
    number: usize,
    is_copy: bool,
    source: usize,
    /// How many were made from this source before.
    round: usize,
}

impl Variant {
    fn new(recipe: &Recipe, sources: &[(usize, PathBuf)], number: usize) -> Self {
        let is_copy = matches!(recipe, Recipe::Reshoot(_, Likeness::Stranger))
            && number % COPY_ONE_IN == COPY_ONE_IN - 1;
        let (number, suffix) = if is_copy { (number - 1, "-copy") } else { (number, "") };
        let (source, stem) = &sources[number % sources.len()];
        let path = PathBuf::from(recipe.folder()).join(stem).join(format!("{number:07}{suffix}"));
        Self { path, number, is_copy, source: *source, round: number / sources.len() }
    }

    fn record(
        &self,
        recipe: &Recipe,
        sources: &[(usize, PathBuf)],
        spool: &Spool,
    ) -> Result<Addition, CatalogError> {
        let mut rng = fastrand::Rng::with_seed(self.number as u64);
        let (records, [width, height]) = match recipe {
            Recipe::Reshoot(footage, likeness) => {
                footage[self.source].reshoot(*likeness, self.is_copy, &mut rng)
            }
            Recipe::Shuffle(catalog) => {
                shuffle::records(catalog, self.source, sources, self.round, &mut rng)?
            }
        };
        let mut recording = spool.recording(records.iter().take(1).flatten().map(|row| row.0));
        records.iter().try_for_each(|record| recording.push(record))?;
        let seconds = Seconds(records.len() as f64);
        let mut reference = Reference::new(self.path.clone(), seconds, width, height);
        reference.segments = records.len();
        reference.content_hash =
            xxhash_rust::xxh3::xxh3_128(self.path.as_os_str().as_encoded_bytes());
        Ok(recording.finish(reference.with_first_id()))
    }
}
