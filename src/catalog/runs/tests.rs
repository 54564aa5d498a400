use std::ops::RangeInclusive;

use super::*;

const KIND: RunKind = RunKind { name: "test-1", payload_bytes: 200 };

/// A key, the stamp of its owner, and the byte that fills its payload.
type Row = (u32, u64, u8);

fn random_rows(stamps: RangeInclusive<u64>, each: usize, seed: u64) -> (NewRows, Vec<Row>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let (mut rows, mut plain) = (NewRows::new(KIND.payload_bytes), Vec::new());
    for stamp in stamps {
        rows.start(stamp);
        for _ in 0..each {
            // Many rows share a key, so that one key spans pages.
            let (key, fill) = (random.u32(..40) << 26, random.u8(..));
            rows.push(key, &[fill; KIND.payload_bytes]);
            plain.push((key, stamp, fill));
        }
    }
    plain.sort_unstable();
    (rows, plain)
}

fn found(
    run: &SortedRun,
    keys: RangeInclusive<u32>,
) -> Result<Vec<Row>, crate::catalog::CatalogError> {
    let mut rows = Vec::new();
    run.visit(run.pages_of(&keys)?, &keys, &mut Vec::new(), |key, owner, payload| {
        rows.push((key, run.owners()[owner], payload[0]));
    })?;
    rows.sort_unstable();
    Ok(rows)
}

fn opened(folder: &RunFolder) -> Vec<SortedRun> {
    folder.open(KIND).into_iter().map(|(_, run)| run.unwrap()).collect()
}

#[test]
fn any_range_of_keys_gives_the_rows_that_a_plain_filter_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for each in [0, 1, 3, 1000] {
        let (rows, plain) = random_rows(1..=3, each, 2);
        let run = rows.into_run().unwrap();
        for _ in 0..50 {
            let first = random.u32(..42) << 26;
            let keys = first..=first + random.u32(..3 << 26) * u32::from(random.bool());
            let wanted: Vec<Row> =
                plain.iter().copied().filter(|it| keys.contains(&it.0)).collect();
            assert_eq!(found(&run, keys).unwrap(), wanted);
        }
    }
}

#[test]
fn a_merge_keeps_the_rows_of_the_owners_that_are_kept() {
    let index = tempfile::tempdir().unwrap();
    let folder = RunFolder::of_index(index.path());
    let mut wanted = Vec::new();
    for (stamps, each) in [(1..=3, 400), (4..=6, 7)] {
        let (rows, plain) = random_rows(stamps, each, each as u64);
        folder.add(KIND, rows).unwrap();
        wanted.extend(plain.into_iter().filter(|row| row.1 % 3 != 2));
    }
    let runs = opened(&folder);
    let merged: Vec<_> = runs.iter().map(|run| (run, vec![true, false, true])).collect();
    folder.merge(KIND, &merged).unwrap();
    wanted.sort_unstable();
    let [run] = &opened(&folder)[..] else { panic!("one run is left") };
    assert_eq!(found(run, 0..=u32::MAX).unwrap(), wanted);
}

#[test]
fn a_change_to_any_byte_or_to_the_length_is_noticed() {
    let index = tempfile::tempdir().unwrap();
    let folder = RunFolder::of_index(index.path());
    folder.add(KIND, random_rows(1..=2, 5, 3).0).unwrap();
    let path = opened(&folder)[0].path().to_owned();
    let passes = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        SortedRun::open(&path, KIND.payload_bytes).and_then(|run| run.verify()).is_ok()
    };
    let sound = std::fs::read(&path).unwrap();
    assert!(passes(&sound));
    for at in 0..sound.len() {
        let mut damaged = sound.clone();
        damaged[at] ^= 1;
        assert!(!passes(&damaged) && !passes(&sound[..at]), "{at}");
    }
}
