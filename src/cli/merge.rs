//! `vcd merge`.

use super::{Context, Outcome};

/// Add other indexes to this one, with no decoding
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd merge other.vcd")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd merge` is not written yet")
}
