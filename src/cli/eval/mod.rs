//! `vcd eval`.

use super::{Context, Outcome};

/// Score reported copies against the truth
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd eval found.csv --truth truth.csv")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd eval` is not written yet")
}
