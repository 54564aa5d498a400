//! Entry points for the fuzzers in `tools/fuzz`. In their build every checksum passes.

use std::fs;

use super::folder::{Folder, MANIFEST_NAME};
use super::manifest::Manifest;
use super::{Catalog, Column, check};

/// Parses a manifest. One that is accepted must survive being written and read again.
pub fn fuzz_manifest(text: &[u8]) {
    if let Ok(manifest) = Manifest::parse(text) {
        assert_eq!(Manifest::parse(manifest.to_text().as_bytes()), Ok(manifest));
    }
}

/// Reads an index in every way. The input is a manifest, a NUL byte, and its first shard.
pub fn fuzz_shard(input: &[u8]) {
    let Some(separator) = input.iter().position(|&byte| byte == 0) else { return };
    let (text, shard) = (&input[..separator], &input[separator + 1..]);
    let Ok(manifest) = Manifest::parse(text) else { return };
    let Some(entry) = manifest.shards.first() else { return };
    let scratch = tempfile::tempdir().expect("a temporary folder");
    let folder = scratch.path();
    fs::write(folder.join(MANIFEST_NAME), text).expect("room for the manifest");
    fs::write(Folder::new(folder).shard_path(entry.id), shard).expect("room for the shard");

    let findings = check(folder, |_, _| {}).expect("a check names damage and does not fail");
    let Ok(catalog) = Catalog::open(folder) else { return };
    let columns = [Column::Eh, Column::Om, Column::Kf, Column::Cues];
    let read = catalog.read_columns(columns, |id, rows| {
        let segments = catalog.reference(id).segments;
        assert_eq!(rows.map(<[u8]>::len), columns.map(|column| segments * column.width()));
    });
    assert!(read.is_ok() || findings.lost_references > 0);
    for id in catalog.ids() {
        if let Ok(miniatures) = catalog.miniatures(id, 1..usize::MAX) {
            assert_eq!(miniatures.len(), catalog.reference(id).segments.saturating_sub(1));
        }
    }
}
