//! `vcd dupes`.

use super::{Context, Outcome};

/// Find the copies among the references themselves
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd dupes")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd dupes` is not written yet")
}
