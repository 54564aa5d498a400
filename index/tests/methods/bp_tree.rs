//! The BP-tree as its rows change.

use fastrand::Rng;
use vcd_index::{BpTree, Collection, Index, Metric, Settings, Space, Wanted, plain_scan};

use crate::cases::{Case, Kind, seeds};

#[test]
fn after_insertions_and_removals_it_gives_the_plain_scans_answer_on_the_rows_that_remain() {
    for seed in seeds().step_by(3) {
        let (case, random) = (Case::new(seed), &mut Rng::with_seed(!seed));
        let mut tree = BpTree::new(case.space.clone(), &case.settings).unwrap();
        let mut all = case.space.rows().clone();
        let mut present = vec![true; all.len()];
        for _ in 0..3 {
            let new = case.kind.rows(random.usize(..120), random);
            let new = new.clone().with_offsets(vec![0, new.len()]).unwrap();
            assert_eq!(tree.insert(&new).unwrap(), all.len()..all.len() + new.len());
            all.push_sequence(new.values()).unwrap();
            present.resize(all.len(), true);
            for _ in 0..all.len() / 2 {
                let row = random.usize(..all.len());
                assert_eq!(tree.remove(row).unwrap(), std::mem::take(&mut present[row]));
            }
            assert!(!tree.remove(all.len()).unwrap());

            let space = Space::new(all.clone(), case.kind.metric).unwrap();
            for &wanted in &case.wanted {
                let everything = Wanted::range(wanted.radius);
                let mut expected =
                    plain_scan(&space, &case.queries, everything).unwrap().neighbours;
                for list in &mut expected {
                    list.retain(|neighbour| present[neighbour.row]);
                    list.truncate(wanted.k);
                }
                let found = tree.search(&case.queries, wanted).unwrap().neighbours;
                assert!(found == expected, "seed {seed}, {:?}, {wanted:?}", case.kind);
            }
        }
    }
}

#[test]
fn a_tree_grown_from_nothing_splits_its_leaves() {
    let (kind, random) = (Kind::shots(Metric::L1), &mut Rng::with_seed(1));
    let mut tree = BpTree::new(kind.space(0, random), &Settings::default()).unwrap();
    let rows = kind.rows(6400, random);
    tree.insert(&rows).unwrap();
    // One long leaf would be 100 pages for each query.
    let reads = tree.search(&rows, Wanted::range(0.0)).unwrap().counters.page_reads;
    assert!((2 * 6400..10 * 6400).contains(&reads), "{reads}");
}

#[test]
fn duplicates_make_one_big_leaf_whose_pages_are_each_read_once() {
    let rows = |count| Collection::from_bytes(1, vec![7; count]).unwrap();
    let tree =
        BpTree::new(Space::new(rows(640), Metric::L1).unwrap(), &Settings::default()).unwrap();
    assert_eq!(tree.search(&rows(3), Wanted::nearest(1)).unwrap().counters.page_reads, 3 * 10);
}
