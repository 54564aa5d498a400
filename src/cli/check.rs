//! `vcd check`.

use super::{Context, Outcome};

/// Verify the index
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd check")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd check` is not written yet")
}
