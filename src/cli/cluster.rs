//! `vcd cluster`: the hidden commands that `vcd-cluster` runs. They are no promise to anyone else.

use std::path::PathBuf;

use super::detect::{self, DetectArgs};
use super::dupes::{self, DupesArgs};
use super::index::{Paths, SoundArgs};
use super::search_args::SearchArgs;
use super::{Context, Outcome};
use crate::cluster;
use crate::cluster::detect_steps::{self, IndexPart};
use crate::cluster::dupes::{DupesBatch, coordinate_dupes};
use crate::cluster::step::{self, Machine};
use crate::engine::dupes::{DupesOptions, DupesStage};
use crate::engine::inputs;
use crate::present::catalog::{WorkLog, in_words, print_reports};
use crate::present::{self, Format};

/// Steps that the cluster driver runs
#[derive(clap::Args)]
pub(super) struct ClusterArgs {
    #[command(subcommand)]
    command: ClusterCommand,
}

#[derive(clap::Subcommand)]
enum ClusterCommand {
    /// Coordinate `vcd-cluster index`
    #[command(override_usage = "vcd-cluster index [OPTIONS] PATH...")]
    Index {
        #[command(flatten)]
        paths: Paths,
        #[command(flatten)]
        sound: SoundArgs,
    },
    /// Coordinate `vcd-cluster detect`
    #[command(override_usage = "vcd-cluster detect [OPTIONS] QUERY...")]
    Detect(ClusterDetectArgs),
    /// Coordinate `vcd-cluster dupes`
    #[command(override_usage = "vcd-cluster dupes [OPTIONS]")]
    Dupes(DupesArgs),
    /// Print what must be equal on every node
    Identify,
    /// Index a batch of files into an index of its own
    IndexBatch(SoundArgs),
    /// Decode a batch of queries into a folder
    Decode {
        folder: PathBuf,
        #[command(flatten)]
        sound: SoundArgs,
    },
    /// Search decoded queries in a part of the references
    Search(PartArgs),
    /// Do a batch of one stage of the search for duplicates
    DupesBatch(DupesBatchArgs),
}

#[derive(clap::Args)]
#[group(skip)]
struct ClusterDetectArgs {
    #[command(flatten)]
    plain: DetectArgs,
    /// Where decoded queries wait [default: the index's folder]
    #[arg(long, value_name = "DIR")]
    scratch: Option<PathBuf>,
}

#[derive(clap::Args)]
#[group(skip)]
struct PartArgs {
    part: usize,
    parts: usize,
    /// The state of the index that the coordinator saw
    #[arg(long)]
    generation: u64,
    #[command(flatten)]
    search: SearchArgs,
}

#[derive(clap::Args)]
#[group(skip)]
struct DupesBatchArgs {
    stage: DupesStage,
    /// The name of the coordinator's memory
    #[arg(long)]
    memory: String,
    /// The state of the index that the coordinator saw
    #[arg(long)]
    generation: u64,
    #[arg(long)]
    index_only: bool,
    #[arg(long)]
    prefer: Vec<PathBuf>,
    #[command(flatten)]
    search: SearchArgs,
}

pub(super) fn run(args: ClusterArgs, context: &Context) -> anyhow::Result<Outcome> {
    let sound = match &args.command {
        ClusterCommand::Index { sound, .. }
        | ClusterCommand::IndexBatch(sound)
        | ClusterCommand::Decode { sound, .. } => sound.indexing(),
        _ => Default::default(),
    };
    let machine = &Machine {
        db: &context.db,
        extractor: context.extractor(),
        threads: context.threads,
        sound,
    };
    match args.command {
        ClusterCommand::Index { paths, .. } => return index(paths, machine, context.format),
        ClusterCommand::Detect(ClusterDetectArgs { plain, scratch }) => {
            let folders = (machine.db, scratch.as_deref().unwrap_or(machine.db));
            return detect::run_with(plain, context, |queries, catalog, options, deliver| {
                cluster::detect::coordinate(queries, catalog, options, folders, deliver)
            });
        }
        ClusterCommand::Dupes(plain) => return dupes::run_with(plain, context, coordinate_dupes),
        ClusterCommand::DupesBatch(args) => dupes_batch(args, machine)?,
        ClusterCommand::Identify => step::identify()?,
        ClusterCommand::IndexBatch(_) => {
            step::run(|files| cluster::index::index_batch(files, machine))?
        }
        ClusterCommand::Decode { folder, .. } => {
            step::run(|files| detect_steps::decode(files, &folder, machine))?;
        }
        ClusterCommand::Search(PartArgs { part, parts, generation, search }) => {
            let part = IndexPart { number: part, count: parts, generation };
            step::run(|queries| detect_steps::search(queries, &part, &search.options(), machine))?;
        }
    }
    Ok(Outcome::Done)
}

fn dupes_batch(args: DupesBatchArgs, machine: &Machine) -> anyhow::Result<()> {
    let DupesBatchArgs { stage, memory, generation, index_only, prefer, search } = args;
    let extractor = machine.extractor.clone();
    let options = DupesOptions { index_only, prefer, extractor, fresh: false };
    let batch = DupesBatch { stage, memory, generation, detect: search.options(), options };
    step::run(|files| batch.perform(files, machine.db))
}

fn index(paths: Paths, machine: &Machine, format: Format) -> anyhow::Result<Outcome> {
    let found = inputs::find(&paths.read()?);
    let (summary, reports) =
        cluster::index::coordinate(found, machine, &WorkLog::new(machine.db, "Indexing"))?;
    if summary.references() > 0 || summary.failures.is_empty() {
        present::note(in_words(&summary));
    }
    if format != Format::Table {
        print_reports(reports, format)?;
    }
    Ok(Outcome::of(summary.references(), summary.failures.len()))
}
