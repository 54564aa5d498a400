//! A query's outcome on its way between nodes.

use serde::{Deserialize, Serialize};

use crate::engine::detect::{Answer, QueryOutcome};
use crate::model::DetectedCopy;
use crate::model::saved::copy_list;

#[derive(Serialize, Deserialize)]
pub(crate) struct SentOutcome(#[serde(with = "SavedOutcome")] pub(super) QueryOutcome<String>);

#[derive(Serialize, Deserialize)]
#[serde(remote = "QueryOutcome")]
enum SavedOutcome<Cause> {
    Searched(#[serde(with = "SavedAnswer")] Answer),
    PassedOver,
    Failed(Cause),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Answer")]
struct SavedAnswer {
    #[serde(with = "copy_list")]
    copies: Vec<DetectedCopy>,
    seconds: f64,
    size: (u32, u32),
    damage: Option<String>,
}
