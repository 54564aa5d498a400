//! Has the HDF5 library lay out a shard: its headers, and contiguous room for every dataset.

use std::collections::BTreeMap;
use std::io;
use std::os::fd::AsRawFd;

use hdf5::H5Type;
use hdf5::plist::dataset_create::{AllocTime, FillTime};
use hdf5::types::VarLenUnicode;

use super::layout::{Dataset, Extent, Layout};
use super::row;
use crate::catalog::disk::{self, PartialFile};
use crate::catalog::manifest::{self, FORMAT_VERSION};

/// Room for the headers, which take about 6 KiB.
const HEADER_ROOM: usize = 16 << 10;

/// Turns the empty `partial` into an HDF5 file whose datasets have `bytes_of` bytes each.
pub(super) fn lay_out(
    partial: &PartialFile,
    bytes_of: impl Fn(Dataset) -> u64,
) -> io::Result<Layout> {
    // A full disk shows here, with the system's plain message, before HDF5 can meet it.
    partial.write_at(&[0; HEADER_ROOM], 0)?;
    // The HDF5 bindings take only UTF-8 names.
    let by_descriptor = format!("/dev/fd/{}", partial.file().as_raw_fd());
    let name = partial.path().to_str().unwrap_or(&by_descriptor);
    disk::step(|| create(name, bytes_of).map_err(|error| io::Error::other(error.to_string())))
}

fn create(name: &str, bytes_of: impl Fn(Dataset) -> u64) -> hdf5::Result<Layout> {
    let file =
        hdf5::File::with_options().with_fapl(|access| access.file_locking(false)).create(name)?;
    let settings: VarLenUnicode = manifest::settings().parse().map_err(|_| "a NUL in settings")?;
    file.new_attr::<u64>().create("version")?.write_scalar(&FORMAT_VERSION)?;
    file.new_attr::<VarLenUnicode>().create("settings")?.write_scalar(&settings)?;
    let mut extents = BTreeMap::new();
    for dataset in Dataset::all() {
        let bytes = bytes_of(dataset);
        let offset = reserve(&file, dataset, (bytes / dataset.width()) as usize)?;
        extents.insert(dataset, Extent { offset, bytes });
    }
    file.close()?;
    Ok(Layout(extents))
}

/// Makes a dataset without writing its values, and returns where they belong.
fn reserve(file: &hdf5::File, dataset: Dataset, rows: usize) -> hdf5::Result<u64> {
    let (element, shape) = match dataset {
        Dataset::References => (row::hdf5_type(), vec![rows]),
        Dataset::MiniatureIndex => (u64::type_descriptor(), vec![rows, 2]),
        Dataset::Paths | Dataset::Miniatures => (u8::type_descriptor(), vec![rows]),
        _ => (u8::type_descriptor(), vec![rows, dataset.width() as usize]),
    };
    let made = file
        .new_dataset_builder()
        .empty_as(&element)
        .shape(shape)
        .no_chunk()
        .alloc_time(Some(AllocTime::Early))
        .fill_time(FillTime::Never)
        .obj_track_times(false)
        .create(dataset.name())?;
    match made.offset() {
        _ if rows == 0 => Ok(0),
        offset => offset.ok_or_else(|| "HDF5 gave a dataset no place in the file".into()),
    }
}
