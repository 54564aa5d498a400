//! `vcd dupes`: the copies among the references themselves.

use std::path::PathBuf;

use anyhow::ensure;

use super::results::ResultArgs;
use super::search_args::SearchArgs;
use super::{Context, Outcome};
use crate::engine::detect::Searcher;
use crate::engine::dupes::{Dupes, DupesOptions, RelatedPair};
use crate::engine::inputs::references_at;
use crate::present::catalog::warn_of_damage;
use crate::present::dupes_progress::{DupesProgress, note_remembered};
use crate::present::report::{Finding, Report, Video};
use crate::present::{self, Listing, PageFile};

/// Find duplicates, contained clips and overlaps among the references; deletes nothing
#[derive(clap::Args)]
#[command(after_help = "Examples:
  vcd dupes                       Groups, with the best copy to keep
  vcd dupes --report page.html    With the frames side by side
  vcd dupes --format json         Each pair once, for a script")]
pub(super) struct DupesArgs {
    /// Read no video: compare only what the index holds, and mark the advice as unchecked
    #[arg(long)]
    index_only: bool,

    #[command(flatten)]
    results: ResultArgs,

    #[command(flatten)]
    advice: AdviceArgs,
}

/// What `dupes` and `tidy` share.
#[derive(clap::Args)]
pub(super) struct AdviceArgs {
    /// Of files that are equally good, keep the one in this folder; may be repeated
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    pub(super) prefer: Vec<PathBuf>,

    /// Forget what earlier runs have found, and search and compare everything again
    #[arg(long)]
    fresh: bool,

    #[command(flatten)]
    search: SearchArgs,
}

impl AdviceArgs {
    /// Loads the index, and says whether damaged references had to be left out.
    pub(super) fn open(&self, context: &Context) -> anyhow::Result<(Searcher, bool)> {
        let (searcher, damage) = Searcher::open_intact(&context.db, &self.search.options())?;
        warn_of_damage(&damage);
        for folder in &self.prefer {
            ensure!(
                folder.exists() || !references_at(&searcher.catalog(), folder).is_empty(),
                "{}: no such folder; check the path",
                present::name(folder)
            );
        }
        Ok((searcher, !damage.is_empty()))
    }

    /// Finds the duplicates, showing progress, and warns of what could not be done.
    pub(super) fn find(
        &self,
        searcher: &Searcher,
        index_only: bool,
        context: &Context,
    ) -> anyhow::Result<Dupes> {
        let (options, progress) = (self.options(index_only, context), DupesProgress::new());
        let dupes = searcher.dupes_with_progress(&options, &|| false, |stage, done, total| {
            progress.set(stage, done, total);
        })?;
        drop(progress);
        problems(&dupes).iter().for_each(present::warn);
        Ok(dupes)
    }

    fn options(&self, index_only: bool, context: &Context) -> DupesOptions {
        let (prefer, extractor) = (self.prefer.clone(), context.extractor());
        DupesOptions { index_only, prefer, extractor, fresh: self.fresh }
    }
}

pub(super) fn run(args: DupesArgs, context: &Context) -> anyhow::Result<Outcome> {
    let (searcher, is_damaged) = args.advice.open(context)?;
    let page = args.results.prepare(&searcher.catalog())?;
    let dupes = args.advice.find(&searcher, args.index_only, context)?;
    note_remembered(&dupes);
    show(&dupes, &args, page, is_damaged, context)
}

/// Like [`run`], with the work done by `find`.
pub(super) fn run_with(
    args: DupesArgs,
    context: &Context,
    find: impl FnOnce(&Searcher, &DupesOptions) -> anyhow::Result<Dupes>,
) -> anyhow::Result<Outcome> {
    let (searcher, is_damaged) = args.advice.open(context)?;
    let page = args.results.prepare(&searcher.catalog())?;
    let dupes = find(&searcher, &args.advice.options(args.index_only, context))?;
    problems(&dupes).iter().for_each(present::warn);
    show(&dupes, &args, page, is_damaged, context)
}

fn show(
    dupes: &Dupes,
    args: &DupesArgs,
    page: Option<PageFile>,
    is_damaged: bool,
    context: &Context,
) -> anyhow::Result<Outcome> {
    Listing::print(dupes, context.format, args.results.ids)?;
    if let Some(page) = page {
        page.write(&report(dupes), dupes.catalog(), &context.extractor())?;
    }
    Ok(Outcome::unless(is_damaged || !dupes.problems().is_empty()))
}

fn problems(dupes: &Dupes) -> Vec<String> {
    dupes.problems().iter().map(|problem| present::with_causes(problem)).collect()
}

fn report(dupes: &Dupes) -> Report {
    let pairs: Vec<RelatedPair> = dupes.pairs().collect();
    let finding = |pairs: &[RelatedPair]| Finding {
        query: Video::reference(pairs[0].query),
        copies: pairs.iter().flat_map(|pair| pair.copies).cloned().collect(),
    };
    let findings = pairs.chunk_by(|one, other| one.query == other.query).map(finding).collect();
    Report { findings, problems: problems(dupes), library: Some(Listing::new(dupes)) }
}
