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
        // What `vcd dupes` remembers is no part of the index.
        let paths = paths.filter(|path| !path.ends_with("dupes"));
        paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect()
    }

    pub fn manifest(&self) -> serde_json::Value {
        serde_json::from_slice(&fs::read(self.path(".vcd/manifest.json")).unwrap()).unwrap()
    }

    /// Changes the manifest and its spare copy, and signs them as the format's description says.
    pub fn rewrite_manifest(&self, change: impl FnOnce(&mut serde_json::Value)) {
        let mut manifest = self.manifest();
        change(&mut manifest);
        manifest.as_object_mut().unwrap().remove("checksum");
        manifest.sort_all_objects();
        let checksum = xxhash_rust::xxh3::xxh3_64(manifest.to_string().as_bytes());
        manifest["checksum"] = format!("{checksum:016x}").into();
        for name in [".vcd/manifest.json", ".vcd/manifest.spare.json"] {
            self.write(name, manifest.to_string());
        }
    }

    /// Makes the index look as if a release had written it that has no `track`, but another.
    pub fn hide_track(&self, track: &str) {
        self.relabel_track(track, &format!("later_{track}"), 1);
    }

    /// Gives version 1 of `track` another name or version in every shard.
    pub fn relabel_track(&self, track: &str, name: &str, version: u32) {
        let dataset = if version == 1 { name.to_owned() } else { format!("{name}.v{version}") };
        self.rewrite_manifest(|manifest| {
            for shard in manifest["shards"].as_array_mut().unwrap() {
                let mut tracks = shard["tracks"].as_array_mut().unwrap().iter_mut();
                let held = tracks.find(|held| held["name"] == track).unwrap();
                (held["name"], held["version"]) = (name.into(), version.into());
                let datasets = shard["datasets"].as_object_mut().unwrap();
                for suffix in ["", ".index"] {
                    if let Some(extent) = datasets.remove(&format!("{track}{suffix}")) {
                        datasets.insert(format!("{dataset}{suffix}"), extent);
                    }
                }
            }
        });
    }

    /// The `id` of each reference in `vcd list`, by the name of its file.
    pub fn ids(&self) -> BTreeMap<String, String> {
        let rows = self.run("list --format json").succeeds().json();
        let name_and_id = |row: &serde_json::Value| {
            let name = row["path"].as_str().unwrap().rsplit('/').next().unwrap();
            (name.to_owned(), row["id"].as_str().unwrap().to_owned())
        };
        rows.as_array().unwrap().iter().map(name_and_id).collect()
    }

    /// Copies an index from `testdata/fixtures` into `folder`.
    pub fn copy_fixture(&self, name: &str, folder: &str) {
        let fixtures = PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("testdata/fixtures");
        for entry in fs::read_dir(fixtures.join(name)).unwrap().map(Result::unwrap) {
            self.write(self.path(folder).join(entry.file_name()), fs::read(entry.path()).unwrap());
        }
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
