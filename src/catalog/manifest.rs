//! The manifest: which shards make up the index, where their data lies, and which rows are removed.
//!
//! It has an entry for each shard and none for a reference, so it stays a few kilobytes.

use std::collections::{BTreeSet, HashSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::checksum::{Hex, agree, checksum};
use super::shard::Layout;

/// Raised whenever an earlier release would misread the files.
pub(super) const FORMAT_VERSION: u64 = 1;
/// A hundred times the manifest of a million hours.
pub(super) const MAX_MANIFEST_BYTES: u64 = 256 << 20;
const KIND: &str = "vcd index";

/// Names everything that decides what is stored for a video.
pub(super) fn settings() -> String {
    format!("{}; {}", vcd_extractors::SETTINGS, crate::fingerprint::SETTINGS)
}

/// Whether `text` claims to be a manifest of ours, of any version.
pub(super) fn is_marked(text: &[u8]) -> bool {
    json(text).is_ok_and(|document| document["kind"] == KIND)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    kind: String,
    version: u64,
    settings: String,
    /// Counts the commits.
    pub(super) generation: u64,
    pub(super) shards: Vec<ShardEntry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ShardEntry {
    /// Random, so that no name is ever used twice.
    pub(super) id: Hex,
    /// The length of the file.
    pub(super) bytes: u64,
    pub(super) datasets: Layout,
    /// Of the bytes outside the datasets, which are HDF5's own.
    pub(super) frame_checksum: Hex,
    /// Rows of the table of references that no longer count.
    pub(super) removed: BTreeSet<u32>,
    /// The space that those rows and their data take.
    pub(super) removed_bytes: u64,
}

impl ShardEntry {
    pub(super) fn live_references(&self) -> usize {
        self.datasets.references() as usize - self.removed.len()
    }

    pub(super) fn live_bytes(&self) -> u64 {
        self.bytes - self.removed_bytes
    }

    fn is_consistent(&self) -> bool {
        self.datasets.is_consistent(self.bytes)
            && self.removed.last().is_none_or(|&row| row < self.datasets.references())
            && self.removed_bytes <= self.bytes
    }
}

/// Why a text is not a manifest that this release can use.
#[derive(Debug, PartialEq)]
pub(super) enum Refusal {
    Newer(u64),
    OtherSettings(String),
    Malformed(String),
}

impl Manifest {
    pub(super) fn empty() -> Self {
        let (kind, version) = (KIND.to_owned(), FORMAT_VERSION);
        Self { kind, version, settings: settings(), generation: 0, shards: Vec::new() }
    }

    pub(super) fn parse(text: &[u8]) -> Result<Self, Refusal> {
        let malformed = |problem: &str| Refusal::Malformed(problem.to_owned());
        let mut document = json(text)
            .map_err(|error| Refusal::Malformed(format!("it is not JSON in UTF-8: {error}")))?;
        if document["kind"] != KIND {
            return Err(malformed("it is not the manifest of a vcd index"));
        }
        // The version comes first: a later one may change everything else, the checksum too.
        if let Some(version) = document["version"].as_u64().filter(|&v| v > FORMAT_VERSION) {
            return Err(Refusal::Newer(version));
        }
        let stored = document.as_object_mut().and_then(|fields| fields.shift_remove("checksum"));
        let stored = stored.as_ref().and_then(Value::as_str).and_then(Hex::parse);
        if !stored.is_some_and(|stored| agree(checksum_of(&document).0, stored.0)) {
            return Err(malformed("it fails its checksum"));
        }
        let manifest =
            Self::deserialize(document).map_err(|error| Refusal::Malformed(error.to_string()))?;
        if manifest.settings != settings() {
            return Err(Refusal::OtherSettings(manifest.settings));
        }
        let mut ids = HashSet::new();
        match manifest.shards.iter().find(|shard| !shard.is_consistent() || !ids.insert(shard.id)) {
            Some(shard) => Err(malformed(&format!("its entry for shard {} is invalid", shard.id))),
            None => Ok(manifest),
        }
    }

    pub(super) fn to_text(&self) -> String {
        let mut document = serde_json::json!(self);
        document["checksum"] = checksum_of(&document).to_string().into();
        format!("{document:#}\n")
    }
}

fn json(text: &[u8]) -> serde_json::Result<Value> {
    serde_json::from_slice(text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(text))
}

/// Covers the values and not their spelling, so an editor or a version control system may change
/// line ends, indentation and the order of keys.
fn checksum_of(document: &Value) -> Hex {
    let mut canonical = document.clone();
    canonical.sort_all_objects();
    Hex(checksum(canonical.to_string().as_bytes()))
}
