//! `vcd knn`.

use super::{Context, Outcome};

/// Find the nearest neighbours in a data set
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd knn data.h5 -k 5 --out result.h5")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd knn` is not written yet")
}
