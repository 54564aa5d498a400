//! `vcd export`.

use super::{Context, Outcome};

/// Write descriptors as a nearest-neighbour data set
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd export --descriptor eh --queries queries/ --out data.h5")]
pub(super) struct Args {}

pub(super) fn run(_args: Args, _context: &Context) -> anyhow::Result<Outcome> {
    anyhow::bail!("`vcd export` is not written yet")
}
