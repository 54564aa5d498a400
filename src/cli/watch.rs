//! `vcd watch`.

use super::{Context, Outcome};

/// Report copies in a live stream as they happen
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd watch -")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd watch` is not written yet")
}
