//! `vcd grow`: large indexes for `tools/bench`. Hidden, and no part of the contract.

use std::path::PathBuf;

use anyhow::ensure;

use super::{Context, Outcome};
use crate::lab::grow::{self, Likeness};
use crate::present::Progress;

/// Add made-up references to the index, for benchmarks
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd grow videos/ --hours 59 --db large    Distorted crops of the videos
  vcd grow --hours 1000 --db large          Shuffles of those, without decoding")]
pub(super) struct GrowArgs {
    /// The footage. Without any, the index's own distractors are shuffled
    #[arg(value_name = "PATH")]
    videos: Vec<PathBuf>,
    /// How many hours the index is to hold in all
    #[arg(long, value_name = "H")]
    hours: f64,
    /// Do not distort: the new references are cropped and retimed copies of the footage
    #[arg(long, requires = "videos")]
    relatives: bool,
    /// Distort so much that the new references hardly match each other, as in a real library, and
    /// copy a few of them
    #[arg(long, requires = "videos", conflicts_with = "relatives")]
    strangers: bool,
}

pub(super) fn run(args: GrowArgs, context: &Context) -> anyhow::Result<Outcome> {
    ensure!((0.0..=1e5).contains(&args.hours), "--hours must lie between 0 and 100,000");
    let likeness = match (args.relatives, args.strangers) {
        (true, _) => Likeness::Relative,
        (_, true) => Likeness::Stranger,
        _ => Likeness::Distractor,
    };
    let footage = grow::read_footage(&args.videos, &context.extractor())?;
    let seconds = (args.hours * 3600.0).ceil() as usize;
    let progress = Progress::new("Growing", seconds as u64);
    let report = |held| progress.set(held as u64, seconds as u64);
    grow::grow(&context.db, footage, likeness, seconds, report)?;
    Ok(Outcome::Done)
}
