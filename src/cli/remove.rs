//! `vcd remove`.

use super::{Context, Outcome};

/// Drop references from the index
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd remove refs/old.mp4")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd remove` is not written yet")
}
