//! `vcd list`.

use super::{Context, Outcome};

/// List the references in the index
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd list")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd list` is not written yet")
}
