//! The papers' methods from the command line: `vcd bench`, `vcd knn`'s settings, and `--method`.

#[path = "../common/mod.rs"]
mod common;

mod bench;
mod data;
mod detect;
mod settings;
