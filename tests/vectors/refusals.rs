//! What `vcd knn` refuses, by name and without leaving a result.

use super::common::Sandbox;
use super::{knn, put, put_sides, put_text, with_data, with_file};

#[track_caller]
fn refuses(sandbox: &Sandbox, options: &str, cause: &str) {
    sandbox.run(&format!("knn data.h5 --out result.h5 {options}")).exits_with(2).says(cause);
    assert!(!sandbox.path("result.h5").exists());
}

#[test]
fn wrong_shapes_are_named() {
    let shaped = |train: &[usize], test: &[usize]| {
        with_file(|file| {
            put(file, "train", train, &[0u8; 6]);
            put(file, "test", test, &[0u8; 6]);
        })
    };
    refuses(&shaped(&[6], &[3, 2]), "", "data.h5: `train` has the shape [6]");
    refuses(&shaped(&[3, 2], &[1, 3, 2]), "", "`test` has the shape [1, 3, 2]");
    refuses(&shaped(&[3, 2], &[2, 3]), "", "`train` hold 2 values but rows of `test` hold 3");
    refuses(&with_file(|file| put(file, "train", &[1, 1], &[0u8])), "", "no dataset `test`");
}

#[test]
fn a_huge_shape_is_refused_before_it_is_read() {
    let sandbox = with_file(|file| {
        let train = file.new_dataset::<f32>().chunk([1, 1000]).shape([1 << 30, 1000]);
        train.create("train").unwrap();
        put(file, "test", &[1, 1000], &[0f32; 1000]);
    });
    refuses(&sandbox, "", "over the limit");
}

#[test]
fn values_that_are_not_finite_are_named_with_their_row() {
    refuses(&with_data(1, &[1.0, f32::NAN], &[1.0]), "", "`train`: row 1 holds a NaN");
    refuses(&with_data(1, &[1.0], &[f64::INFINITY]), "", "`test`: row 0 holds a NaN or an inf");
}

#[test]
fn an_unsupported_metric_is_named_and_can_be_overridden() {
    let sandbox = with_file(|file| {
        put_sides::<f32>(file, 1, &[1.5], &[1.0]);
        put_text(file, "distance", "angular");
    });
    refuses(&sandbox, "", "\"angular\" is not supported");
    refuses(&sandbox, "--metric cosine", "\"cosine\" is not supported");
    refuses(&sandbox, "--metric ek3", "ek3 needs rows of 259 bytes");
    assert_eq!(knn(&sandbox, "--metric l2").values::<f64>("distances"), [0.5]);
}

#[test]
fn offsets_must_cover_the_rows() {
    let sandbox = with_file(|file| {
        put_sides::<u8>(file, 1, &[1, 2, 3], &[1]);
        put(file, "train_offsets", &[2], &[0i64, 2]);
    });
    refuses(&sandbox, "", "`train_offsets`: offsets must rise from 0 to the number of rows, 3");
}

#[test]
fn bad_options_are_named() {
    let sandbox = with_data::<u8>(1, &[1], &[1]);
    refuses(&sandbox, "-k 0", "-k");
    refuses(&sandbox, "--radius -1", "the radius must be zero or more");
    refuses(&sandbox, "--radius nan", "the radius must be zero or more");
    refuses(&sandbox, "--method fastest", "no search method \"fastest\"");
    refuses(&sandbox, "--kernel mmx", "no kernel \"mmx\"");
}

#[test]
fn files_that_are_not_data_are_named() {
    let sandbox = Sandbox::new();
    refuses(&sandbox, "", "data.h5: No such file");
    sandbox.write("data.h5", "1,2,3\n");
    refuses(&sandbox, "", "data.h5: not an HDF5 file");
}

#[test]
fn the_result_never_replaces_the_data() {
    let sandbox = with_data::<u8>(1, &[1], &[3]);
    sandbox.run("knn data.h5 --out ./data.h5").exits_with(2).says("would replace the data");
    assert_eq!(knn(&sandbox, "").values::<f64>("distances"), [2.0]);
}

#[test]
fn a_file_that_another_program_is_writing_is_not_called_damaged() {
    let sandbox = with_data(1, &[1u8], &[1u8]);
    let writer = std::fs::File::open(sandbox.path("data.h5")).unwrap();
    writer.lock().unwrap();
    refuses(&sandbox, "", "data.h5: another program has it open for writing");
}
