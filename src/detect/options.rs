//! What a user can choose about detection.

use vcd_index::Method;

/// How to detect. The defaults suit every kind of copy.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct DetectOptions {
    /// Copies that score less are not reported.
    pub min_score: f64,
    /// The descriptor by which pictures are nominated.
    pub descriptor: Descriptor,
    /// How descriptors are searched. Every exact method gives the same copies.
    pub method: Method,
    /// Stages switched off, to measure what each adds.
    pub(crate) without: Vec<Stage>,
}

impl DetectOptions {
    /// `docs/accuracy.md` says how it was chosen.
    pub(crate) const DEFAULT_MIN_SCORE: f64 = 0.5;

    pub(super) fn uses(&self, stage: Stage) -> bool {
        !self.without.contains(&stage)
    }
}

impl Default for DetectOptions {
    fn default() -> Self {
        Self {
            min_score: Self::DEFAULT_MIN_SCORE,
            descriptor: Descriptor::default(),
            method: Method::default(),
            without: Vec::new(),
        }
    }
}

/// A description of one second of video.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Descriptor {
    /// EH and KF together, over three seconds
    #[default]
    Ek3,
    /// Edge histogram
    Eh,
    /// Ordinal measure
    Om,
    /// Reduced key frame
    Kf,
}

/// A part of detection that can be switched off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Stage {
    /// Nomination by descriptor
    Descriptors,
    /// Nomination by activity
    Activity,
    /// Nomination by gist
    Gist,
    /// Looking for insets in the query
    Insets,
    /// Sliding the query over the reference to find a crop
    Crops,
    /// Guessing the geometry from cells that change alike
    Correspondence,
    /// Refining the geometry
    Refinement,
}
