//! Small data files whose rows wander like the segments of videos.

use crate::common::Sandbox;

/// Writes `data.h5`.
pub fn write(sandbox: &Sandbox, width: usize, train: usize, test: usize) {
    // A `vcd` that another test starts meanwhile would inherit the lock.
    let mut unlocked = hdf5::File::with_options();
    unlocked.with_fapl(|access| access.file_locking(false));
    let file = unlocked.create(sandbox.path("data.h5")).unwrap();
    let mut random = fastrand::Rng::with_seed(1);
    for (name, rows) in [("train", train), ("test", test)] {
        let mut values: Vec<u8> = Vec::new();
        for at in 0..rows * width {
            values.push(match at / width % 25 {
                0 => random.u8(..),
                _ => values[at - width].saturating_add_signed(random.i8(-9..=9)),
            });
        }
        let dataset = file.new_dataset::<u8>().shape([rows, width]).create(name).unwrap();
        dataset.write_raw(&values).unwrap();
    }
}
