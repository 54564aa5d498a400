//! `vcd cluster`.

use super::{Context, Outcome};

/// Steps that the cluster driver runs
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd cluster")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd cluster` is not written yet")
}
