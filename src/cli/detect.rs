//! `vcd detect`.

use super::{Context, Outcome};

/// Find copies of the references in videos or still images
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd detect query.mp4")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd detect` is not written yet")
}
