//! The options of every command that looks for copies.

use crate::search::{self, Descriptor, DetectOptions, Stage};

#[derive(clap::Args)]
pub(super) struct SearchArgs {
    /// Report only copies that score at least this, from 0 to 1; lower risks false alarms
    #[arg(long, value_name = "S", value_parser = parse_score)]
    #[arg(default_value_t = DetectOptions::DEFAULT_MIN_SCORE)]
    min_score: f64,

    /// Also report copies of the sound alone, and take files that have only sound
    #[arg(long)]
    sound: bool,

    /// The descriptor that finds candidates
    #[arg(long, value_name = "D", value_enum, default_value_t, ignore_case = true)]
    descriptor: Descriptor,

    /// Search every row, however large the index is; slower, and may find a little more
    #[arg(long)]
    exact: bool,

    /// Search every descriptor by this method; `vcd knn --help` lists them [default: snake]
    #[arg(long, value_name = "M")]
    method: Option<vcd_index::Method>,

    /// Switch stages of detection off, to measure what each adds
    #[arg(long, value_name = "STAGE", value_parser = parse_stage, value_delimiter = ',', hide = true)]
    without: Vec<Stage>,
}

impl SearchArgs {
    pub(super) fn options(&self) -> DetectOptions {
        let Self { min_score, descriptor, method, sound, exact, ref without } = *self;
        DetectOptions {
            min_score,
            descriptor,
            method: method.unwrap_or_default(),
            is_method_named: method.is_some(),
            sound,
            exact,
            without: without.clone(),
        }
    }
}

fn parse_stage(text: &str) -> Result<Stage, String> {
    search::stages().find(|stage| stage.0 == text).ok_or_else(|| {
        let names: Vec<&str> = search::stages().map(|stage| stage.0).collect();
        format!("the stages are {}", names.join(", "))
    })
}

fn parse_score(text: &str) -> Result<f64, &'static str> {
    let score = text.parse().ok().filter(|score| (0.0..=1.0).contains(score));
    score.ok_or("a score is a number from 0 to 1, such as 0.8")
}
