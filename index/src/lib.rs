//! Similarity search in metric spaces: the Snake Table and its rivals, behind one interface.
//!
//! A [`Collection`] holds rows of bytes or floats, grouped into sequences. With a [`Metric`] it
//! is a [`Space`]. A [`Method`] builds an [`Index`] over a space, and the index answers batches
//! of queries. Every exact method gives the answer of [`plain_scan`], with ties going to the
//! lower row, on every processor and for every number of threads.
//!
//! ```
//! use vcd_index::{Collection, Index, Method, Metric, Snake, Space, Wanted};
//!
//! let references = Collection::from_bytes(2, vec![0, 0, 10, 10, 200, 200])?;
//! let queries = Collection::from_bytes(2, vec![9, 12])?;
//! let index = Snake::new(Space::new(references, Metric::L1)?);
//!
//! let answers = index.search(&queries, Wanted::nearest(2))?;
//! let found: Vec<_> = answers.neighbours[0].iter().map(|n| (n.row, n.distance)).collect();
//! assert_eq!(found, [(1, 3.0), (0, 21.0)]);
//!
//! // Any other method, by its name.
//! let tree = "bp-tree".parse::<Method>()?.build(index.space().clone())?;
//! assert_eq!(tree.search(&queries, Wanted::range(21.0))?.neighbours, answers.neighbours);
//! # Ok::<(), vcd_index::Error>(())
//! ```

mod collection;
mod error;
mod kernel;
mod methods;
mod metric;
mod nearest;
mod search;
mod space;
mod tuned;

pub use collection::{Collection, Values};
pub use error::Error;
pub use kernel::Kernel;
pub use methods::{BpTree, Method, QueryLog, Statistics};
pub use methods::{Heuristic, PartnerVariant, Settings, Split};
pub use metric::Metric;
use metric::Point;
pub use nearest::{Neighbour, Wanted};
pub use search::{Answers, Counters, Index, plain_scan};
pub use space::Space;
pub use tuned::{Scan, Snake};
