//! The flags of `vcd knn` that set a method.

use crate::common::Sandbox;
use crate::data;

/// The neighbours, and the counts of the work that they took.
fn knn(sandbox: &Sandbox, flags: &str) -> (Vec<i64>, Vec<Option<u64>>) {
    let outcome = sandbox.run(&format!("knn data.h5 -k 8 --out result.h5 {flags}")).succeeds();
    assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    let file = hdf5::File::open(sandbox.path("result.h5")).unwrap();
    let counts = ["distance_count", "candidate_accesses", "partitions_visited"]
        .map(|name| file.attr(name).and_then(|count| count.read_scalar()).ok());
    (file.dataset("neighbors").unwrap().read_raw().unwrap(), counts.to_vec())
}

#[test]
fn each_setting_changes_the_work_and_never_an_exact_answer() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 6, 1500, 100);
    let (expected, _) = knn(&sandbox, "--method scan");
    let methods: [(&str, &[&str]); 8] = [
        ("snake-fc", &["--pivots 2", "--reorder", "--static-pivots 2", "--far-pivots 2"]),
        ("laesa-q", &["--pivots 9", "--seed 4"]),
        ("d-file", &["--collision-interval 3"]),
        ("va-dqo", &["--bits 3", "--batch 7", "--heuristic 1", "--no-triangle"]),
        ("bp-tree", &["--page-capacity 16", "--min-occupancy 2", "--split kmedoids"]),
        ("lc-log", &["--bucket 9", "--partitions 2", "--log-from test", "--cache-share 0.001"]),
        ("lc-approx --guaranteed 8", &["--log-centres", "--growth 0.5"]),
        ("partner-cache --guaranteed 8", &["--variant ++"]),
    ];
    for (method, settings) in methods {
        let (_, usual_work) = knn(&sandbox, &format!("--method {method}"));
        for setting in settings {
            let (found, work) = knn(&sandbox, &format!("--method {method} {setting}"));
            assert!(found == expected && work != usual_work, "{method} {setting}");
        }
    }
}

#[test]
fn a_setting_of_another_method_is_a_warning_and_one_out_of_range_an_error() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 3, 20, 5);
    let run = |flags| sandbox.run(&format!("knn data.h5 --out result.h5 {flags}"));
    run("--method va-sa --bits 9").exits_with(2).says("bits must be at most 8, not 9");
    assert!(!sandbox.path("result.h5").exists());
    run("--method lc --bits 3").succeeds().says("--bits has no effect on the method lc");
}
