//! The distances, each defined once, and the bounds that the triangle inequality gives.
//!
//! Byte distances are summed in integers and float distances in `f64` in a fixed order, so every
//! processor computes the same bits.

use std::fmt;
use std::str::FromStr;

use crate::kernel::{Kernel, Task, Vector, pair};
use crate::{Collection, Error, Values};

/// EK3's rows begin with this many bytes of EH. The rest are KF.
pub(crate) const EK3_EH_BYTES: usize = 160;
/// The Snake Table paper divides EH's distance by 7,996 and KF's by 24,721. Multiplying each by
/// the other's divisor instead keeps the sum whole, and within 32 bits.
pub(crate) const EK3_WEIGHTS: [u32; 2] = [24_721, 7_996];
/// What turns the whole-number sum into the paper's value: both divisors, two halves, three terms.
pub(crate) const EK3_SCALE: f64 = 6.0 * EK3_WEIGHTS[0] as f64 * EK3_WEIGHTS[1] as f64;

/// Above the relative rounding error of a sum of [`Collection::MAX_WIDTH`] terms in `f64`.
const ROUNDING: f64 = 1e-10;

/// A distance between rows.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Metric {
    /// The sum of absolute differences.
    #[default]
    L1,
    /// The Euclidean distance, not squared.
    L2,
    /// The Snake Table paper's temporal distance, on rows of 160 bytes of EH then 99 of KF: the
    /// mean of `0.5 L1(EH) / 7996 + 0.5 L1(KF) / 24721` over the rows before, the rows themselves
    /// and the rows after. A sequence's first and last rows repeat, which keeps it a metric.
    Ek3,
}

/// All that a metric needs to know about one row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Point<'a> {
    /// A row of bytes.
    Bytes(&'a [u8]),
    /// A row of floats.
    Floats(&'a [f32]),
    /// For EK3: the row before, the row itself and the row after.
    Window([&'a [u8]; 3]),
}

impl Metric {
    /// The width of EK3's rows, in bytes.
    pub const EK3_WIDTH: usize = 259;

    /// A row of `rows`, as this metric sees it. Panics if there is no such row.
    #[inline]
    pub(crate) fn point(self, rows: &Collection, row: usize) -> Point<'_> {
        let width = rows.width();
        match (self, rows.values()) {
            (Self::Ek3, Values::Bytes(all)) => {
                Point::Window(rows.window(row).map(|row| &all[row * width..][..width]))
            }
            (_, Values::Bytes(all)) => Point::Bytes(&all[row * width..][..width]),
            (_, Values::Floats(all)) => Point::Floats(&all[row * width..][..width]),
        }
    }

    /// The distance between two points. Panics if they are not both points of this metric, of
    /// one type and width; [`Space::check`](crate::Space::check) rules that out.
    #[inline]
    pub(crate) fn distance(self, a: Point<'_>, b: Point<'_>) -> f64 {
        Kernel::best().run(Distance(self, &a, &b))
    }

    #[inline(always)]
    pub(crate) fn distance_with<V: Vector>(self, vector: V, a: Point<'_>, b: Point<'_>) -> f64 {
        match (self, a, b) {
            (Self::L1, Point::Bytes(a), Point::Bytes(b)) => pair::l1_bytes(vector, a, b).into(),
            (Self::L2, Point::Bytes(a), Point::Bytes(b)) => {
                f64::from(pair::squared_l2_bytes(a, b)).sqrt()
            }
            (Self::L1, Point::Floats(a), Point::Floats(b)) => pair::floats::<false>(a, b),
            (Self::L2, Point::Floats(a), Point::Floats(b)) => pair::floats::<true>(a, b).sqrt(),
            (Self::Ek3, Point::Window(a), Point::Window(b)) => {
                f64::from(pair::ek3(vector, a, b)) / EK3_SCALE
            }
            _ => panic!("the points do not belong to the metric {self}"),
        }
    }

    /// At most the distance between two points that lie `a` and `b` from a pivot: `|a - b|`, less
    /// what rounding could have added. A row may be skipped when this exceeds the search radius.
    #[inline]
    pub(crate) fn lower_bound(a: f64, b: f64) -> f64 {
        (a - b).abs() - ROUNDING * (a + b)
    }

    /// At least the distance between two points that lie `a` and `b` from a pivot: `a + b`, plus
    /// what rounding could have taken away.
    #[inline]
    pub(crate) fn upper_bound(a: f64, b: f64) -> f64 {
        (a + b) * (1.0 + ROUNDING)
    }
}

struct Distance<'a>(Metric, &'a Point<'a>, &'a Point<'a>);

impl Task for Distance<'_> {
    type Output = f64;

    #[inline(always)]
    fn run<V: Vector>(self, vector: V) -> f64 {
        self.0.distance_with(vector, *self.1, *self.2)
    }
}

impl fmt::Display for Metric {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::L1 => "l1",
            Self::L2 => "l2",
            Self::Ek3 => "ek3",
        })
    }
}

impl FromStr for Metric {
    type Err = Error;

    /// Also takes the names that other tools use, such as ann-benchmarks' `euclidean`.
    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_ascii_lowercase().as_str() {
            "l1" | "manhattan" | "cityblock" => Ok(Self::L1),
            "l2" | "euclidean" => Ok(Self::L2),
            "ek3" => Ok(Self::Ek3),
            _ => Err(Error::UnknownMetric(name.to_owned())),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn l1_and_l2_match_a_three_four_five_triangle() {
        let bytes = (Point::Bytes(&[1, 9]), Point::Bytes(&[4, 5]));
        let floats = (Point::Floats(&[-1.0, 0.5]), Point::Floats(&[2.0, -3.5]));
        for (a, b) in [bytes, floats] {
            assert_eq!([Metric::L1.distance(a, b), Metric::L2.distance(a, b)], [7.0, 5.0]);
        }
    }

    #[test]
    fn ek3_is_the_papers_formula_with_ends_repeated() {
        let row = |eh: u8, kf: u8| [[eh; 160].as_slice(), &[kf; 99]].concat();
        let a = Collection::from_bytes(259, [row(1, 2), row(10, 30)].concat()).unwrap();
        let b = Collection::from_bytes(259, row(0, 0)).unwrap();
        let g = |eh: f64, kf: f64| 0.5 * eh * 160.0 / 7996.0 + 0.5 * kf * 99.0 / 24721.0;
        let distance = Metric::Ek3.distance(Metric::Ek3.point(&a, 0), Metric::Ek3.point(&b, 0));
        assert!((distance - (2.0 * g(1.0, 2.0) + g(10.0, 30.0)) / 3.0).abs() < 1e-15);
    }
}
