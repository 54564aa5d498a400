//! `vcd index`.

use super::{Context, Outcome};

/// Add videos and folders to the index
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd index refs/")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd index` is not written yet")
}
