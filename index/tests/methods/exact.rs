//! The one property that every exact method has.

use vcd_index::{Method, plain_scan};

use crate::cases::{Case, seeds};

/// Over L1, L2 and EK3, bytes and floats; with ties, duplicates, no rows, no queries, a k of zero
/// or above the collection's size, a radius of zero or at a row's very distance.
#[test]
fn every_exact_method_gives_the_plain_scans_answer() {
    for seed in seeds() {
        let case = Case::new(seed);
        let oracle = |&wanted| plain_scan(&case.space, &case.queries, wanted).unwrap().neighbours;
        let expected: Vec<_> = case.wanted.iter().map(oracle).collect();
        for &method in Method::ALL.iter().filter(|it| it.is_exact() && case.applies(**it)) {
            let index = method.build_with(case.space.clone(), &case.settings).unwrap();
            for (&wanted, expected) in case.wanted.iter().zip(&expected) {
                let found = index.search(&case.queries, wanted).unwrap().neighbours;
                assert!(found == *expected, "{method}, seed {seed}, {:?}, {wanted:?}", case.kind);
            }
        }
    }
}
