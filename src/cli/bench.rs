//! `vcd bench`.

use super::{Context, Outcome};

/// Compare the search methods on a data set
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd bench data.h5")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd bench` is not written yet")
}
