//! Why a collection, an index or a search was refused.

use crate::{Collection, Metric};

/// Why a collection, an index or a search was refused.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Rows are empty, or wider than [`Collection::MAX_WIDTH`].
    #[error("rows hold {0} values each, but must hold from 1 to {max}", max = Collection::MAX_WIDTH)]
    Width(usize),
    /// There are more rows than [`Collection::MAX_ROWS`].
    #[error("{0} rows are more than the limit of {max}", max = Collection::MAX_ROWS)]
    TooManyRows(usize),
    /// The values do not fill a whole number of rows.
    #[error("{values} values do not make whole rows of {width}")]
    PartialRow {
        /// How many values were given.
        values: usize,
        /// How many a row holds.
        width: usize,
    },
    /// The row with this number holds a NaN or an infinity.
    #[error("row {0} holds a NaN or an infinite value")]
    NotFinite(usize),
    /// The offsets of sequences do not rise from 0 to the number of rows.
    #[error("offsets must rise from 0 to the number of rows, {0}")]
    Offsets(usize),
    /// Rows differ in width or type from those they are to join or be compared with.
    #[error("found rows of {found}, but expected rows of {expected}")]
    Mismatch {
        /// The shape that was needed, such as `160 bytes`.
        expected: String,
        /// The shape that was given.
        found: String,
    },
    /// The metric's name is not known.
    #[error("the metric {0:?} is not supported; use l1, l2 or ek3")]
    UnknownMetric(String),
    /// The metric is not defined on these rows.
    #[error("ek3 needs rows of {width} bytes (EH, then KF), but these hold {0}", width = Metric::EK3_WIDTH)]
    NotEk3(String),
    /// The radius is negative or NaN.
    #[error("the radius must be zero or more, not {0}")]
    Radius(f64),
    /// The method's name is not known.
    #[error("there is no search method {name:?}; the methods are {known}")]
    UnknownMethod {
        /// The name that was given.
        name: String,
        /// The names there are.
        known: String,
    },
    /// There is no such kernel, or this processor cannot run it.
    #[error("this processor has no kernel {name:?}; it has {known}")]
    NoKernel {
        /// The name that was given.
        name: String,
        /// The kernels it can run.
        known: String,
    },
    /// The method cannot do this work, or not with these settings.
    #[error("the method {method} does not apply: {reason}")]
    NotApplicable {
        /// The method's name.
        method: &'static str,
        /// Why not, and what to do instead.
        reason: String,
    },
    /// A method that keeps pages on disk could not read or write them.
    #[error("cannot use the index's page file: {0}")]
    Io(#[from] std::io::Error),
}
