//! The search methods by name.

use std::fmt;
use std::str::FromStr;

use crate::{Error, Index, Scan, Snake, Space};

/// A search method.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// The blocked, vectorised Snake Table.
    #[default]
    Snake,
    /// The tuned scan.
    Scan,
}

impl Method {
    /// Builds this method's index over `space`.
    pub fn build(self, space: Space) -> Result<Box<dyn Index>, Error> {
        Ok(match self {
            Self::Snake => Box::new(Snake::new(space)),
            Self::Scan => Box::new(Scan::new(space)),
        })
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Snake => "snake",
            Self::Scan => "scan",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "snake" => Ok(Self::Snake),
            "scan" => Ok(Self::Scan),
            _ => Err(Error::UnknownMethod { name: name.into(), known: "snake, scan".into() }),
        }
    }
}
