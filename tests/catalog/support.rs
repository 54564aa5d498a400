//! Tiny clips, and ways to look at an index from outside.

use std::collections::BTreeMap;
use std::fs;
use std::path::PathBuf;
use std::sync::OnceLock;

use serde::Deserialize;
use vcd_testdata::Scene;

pub use crate::common::{Outcome, Sandbox};

/// The bytes of clip `number`, which lasts `number + 1` seconds. Each is encoded once.
pub fn clip(number: usize) -> &'static [u8] {
    static CLIPS: [OnceLock<Vec<u8>>; 10] = [const { OnceLock::new() }; 10];
    CLIPS[number].get_or_init(|| {
        let folder = tempfile::tempdir().unwrap();
        let scene = Scene::new(number as u64).seconds(number as f64 + 1.0).size(160, 90);
        fs::read(scene.frame_rate(10.0).write(folder.path().join("clip.mp4"))).unwrap()
    })
}

/// A row of `vcd list`.
#[derive(Debug, Deserialize, PartialEq)]
pub struct Listed {
    pub path: String,
    pub seconds: f64,
    pub width: u32,
    pub height: u32,
}

impl Sandbox {
    /// A sandbox with clips 0, 1, 2, ... under these names.
    pub fn with_clips(names: &[&str]) -> Self {
        let sandbox = Self::new();
        for (number, name) in names.iter().enumerate() {
            sandbox.write(name, clip(number));
        }
        sandbox
    }

    /// The same, all indexed in one run.
    pub fn indexed(names: &[&str]) -> Self {
        let sandbox = Self::with_clips(names);
        sandbox.run("index .").succeeds();
        sandbox
    }

    #[track_caller]
    pub fn listed(&self) -> Vec<Listed> {
        self.run("list --format csv").succeeds().rows()
    }

    /// The references as `name seconds`, with names relative to the sandbox.
    #[track_caller]
    pub fn references(&self) -> Vec<String> {
        let describe = |reference: &vcd::Reference| {
            let name = reference.path.strip_prefix(self.root()).unwrap();
            format!("{} {}", name.display(), reference.seconds.0)
        };
        vcd::Catalog::open(self.path(".vcd")).unwrap().references().iter().map(describe).collect()
    }

    /// Runs a `vcd index` that must succeed, and gives its rows as `path status`.
    #[track_caller]
    pub fn index(&self, arguments: &str) -> Vec<String> {
        self.run(&format!("index --format csv {arguments}")).succeeds().statuses()
    }

    pub fn rename(&self, from: &str, to: &str) {
        fs::create_dir_all(self.path(to).parent().unwrap()).unwrap();
        fs::rename(self.path(from), self.path(to)).unwrap();
    }

    /// Every file in a folder, with its content.
    pub fn files_in(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let paths = fs::read_dir(self.path(folder)).unwrap().map(|entry| entry.unwrap().path());
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    pub fn manifest(&self) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(".vcd/manifest.json")).unwrap()).unwrap()
    }

    /// The shards of the default index.
    pub fn shards(&self) -> Vec<PathBuf> {
        let is_shard = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "h5");
        self.files_in(".vcd").into_keys().filter(is_shard).collect()
    }

    /// Asserts that the default index is sound and holds no leftover files.
    #[track_caller]
    pub fn assert_tidy(&self) {
        self.run("check").succeeds();
        self.assert_no_leftovers();
    }

    #[track_caller]
    pub fn assert_no_leftovers(&self) {
        let files: Vec<_> = self.files_in(".vcd").into_keys().collect();
        assert_eq!(
            files.len(),
            3 + self.manifest()["shards"].as_array().unwrap().len(),
            "{files:?}"
        );
    }
}

impl Outcome {
    /// The CSV rows of `vcd index` as `path status`.
    #[track_caller]
    pub fn statuses(&self) -> Vec<String> {
        let rows = self.rows::<BTreeMap<String, String>>();
        rows.iter().map(|row| format!("{} {}", row["path"], row["status"])).collect()
    }
}
