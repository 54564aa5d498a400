//! A collection together with the metric that compares its rows.

use std::mem::discriminant;
use std::sync::Arc;

use crate::{Collection, Error, Metric, Point, Values, Wanted};

/// The rows that are searched, and their metric. Clones share the rows.
#[derive(Clone, Debug)]
pub struct Space {
    rows: Arc<Collection>,
    metric: Metric,
}

impl Space {
    /// Fails if the metric is not defined on such rows.
    pub fn new(rows: impl Into<Arc<Collection>>, metric: Metric) -> Result<Self, Error> {
        let rows = rows.into();
        let bytes = matches!(rows.values(), Values::Bytes(_));
        if metric == Metric::Ek3 && !(bytes && rows.width() == Metric::EK3_WIDTH) {
            return Err(Error::NotEk3(rows.shape()));
        }
        Ok(Self { rows, metric })
    }

    /// The rows.
    pub fn rows(&self) -> &Collection {
        &self.rows
    }

    /// The metric.
    pub fn metric(&self) -> Metric {
        self.metric
    }

    /// The number of rows.
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Whether there are no rows.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// A row, as the metric sees it. Panics if there is no such row.
    #[inline]
    pub(crate) fn point(&self, row: usize) -> Point<'_> {
        self.metric.point(&self.rows, row)
    }

    /// The distance from `point` to a row.
    #[inline]
    pub(crate) fn distance(&self, point: Point<'_>, row: usize) -> f64 {
        self.metric.distance(point, self.point(row))
    }

    /// Fails unless `queries` have the rows' type and width, and `wanted` makes sense.
    pub fn check(&self, queries: &Collection, wanted: Wanted) -> Result<(), Error> {
        let same_type = discriminant(&queries.values()) == discriminant(&self.rows.values());
        if !same_type || queries.width() != self.rows.width() {
            return Err(Error::Mismatch { expected: self.rows.shape(), found: queries.shape() });
        }
        if wanted.radius.is_nan() || wanted.radius < 0.0 {
            return Err(Error::Radius(wanted.radius));
        }
        Ok(())
    }
}
