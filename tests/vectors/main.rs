//! The commands that make and search vector files: `vcd export`, `vcd knn` and `vcd grow`.

#[path = "../common/mod.rs"]
mod common;

mod export;
mod grow;
mod knn;
mod refusals;

use std::path::Path;

use common::Sandbox;
use hdf5::types::VarLenUnicode;
use hdf5::{File, H5Type};

/// Writes `values` as a dataset of this shape.
fn put<T: H5Type>(file: &File, name: &str, shape: &[usize], values: &[T]) {
    let dataset = file.new_dataset::<T>().shape(shape).create(name).unwrap();
    if !values.is_empty() {
        dataset.write_raw(values).unwrap();
    }
}

fn put_text(file: &File, name: &str, text: &str) {
    let text: VarLenUnicode = text.parse().unwrap();
    file.new_attr::<VarLenUnicode>().create(name).unwrap().write_scalar(&text).unwrap();
}

/// A sandbox with the `data.h5` that `fill` writes.
fn with_file(fill: impl FnOnce(&File)) -> Sandbox {
    let sandbox = Sandbox::new();
    // Written elsewhere and copied: a `vcd` that another test starts meanwhile inherits the open
    // file, and with it the lock.
    fill(&File::create(sandbox.path("draft.h5")).unwrap());
    std::fs::copy(sandbox.path("draft.h5"), sandbox.path("data.h5")).unwrap();
    sandbox
}

fn put_sides<T: H5Type>(file: &File, width: usize, train: &[T], test: &[T]) {
    put(file, "train", &[train.len() / width, width], train);
    put(file, "test", &[test.len() / width, width], test);
}

fn with_data<T: H5Type>(width: usize, train: &[T], test: &[T]) -> Sandbox {
    with_file(|file| put_sides(file, width, train, test))
}

/// A file that `vcd` wrote.
struct Written(File);

impl Written {
    fn open(path: impl AsRef<Path>) -> Self {
        Self(File::open(path).unwrap())
    }

    fn values<T: H5Type>(&self, name: &str) -> Vec<T> {
        self.0.dataset(name).unwrap().read_raw().unwrap()
    }

    fn shape(&self, name: &str) -> Vec<usize> {
        self.0.dataset(name).unwrap().shape()
    }

    fn attribute<T: H5Type>(&self, name: &str) -> T {
        self.0.attr(name).unwrap().read_scalar().unwrap()
    }

    fn text(&self, name: &str) -> String {
        self.attribute::<VarLenUnicode>(name).to_string()
    }

    fn answers(&self) -> (Vec<i64>, Vec<f64>) {
        (self.values("neighbors"), self.values("distances"))
    }
}

/// Runs `vcd knn` on `data.h5`.
#[track_caller]
fn knn(sandbox: &Sandbox, options: &str) -> Written {
    sandbox.run(&format!("knn data.h5 --out result.h5 {options}")).succeeds();
    Written::open(sandbox.path("result.h5"))
}
