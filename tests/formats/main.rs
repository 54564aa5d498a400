//! Files of every ordinary form through the real binary, and decoders that fail.

#[path = "../common/mod.rs"]
mod common;
mod forms;
mod limits;
#[cfg(target_os = "linux")]
#[path = "../common/processes.rs"]
mod processes;
#[cfg(target_os = "linux")]
mod workers;

use std::path::PathBuf;

use vcd_testdata::{Clip, Scene};

use crate::common::Sandbox;

fn short_clip(sandbox: &Sandbox, seed: u64, name: &str) -> PathBuf {
    Scene::new(seed).seconds(2.0).size(160, 90).write(sandbox.path(name))
}

/// A few kilobytes that last for days, and so take minutes to decode.
fn days_of_video(sandbox: &Sandbox, days: u32, name: &str) -> PathBuf {
    let source = format!("color=s=16x16:r=1/500:d={}", days * 86_400);
    Clip::generated(&source).write(sandbox.path(name))
}

/// The file names of the references.
fn listed(sandbox: &Sandbox) -> Vec<String> {
    let list = sandbox.run("list --format json").succeeds().json();
    let paths = list.as_array().unwrap().iter().map(|row| row["path"].as_str().unwrap());
    paths.map(|path| path.rsplit('/').next().unwrap().to_owned()).collect()
}
