//! `vcd bench`.

use serde::Deserialize;

use crate::common::Sandbox;
use crate::data;

#[derive(Debug, Deserialize, PartialEq)]
struct Row {
    table: String,
    method: String,
    parameter: Option<String>,
    at: Option<f64>,
    measure: String,
    value: f64,
}

fn values(rows: &[Row], table: &str, method: &str, measure: &str) -> Vec<f64> {
    let wanted = |row: &&Row| row.table == table && row.method == method && row.measure == measure;
    rows.iter().filter(wanted).map(|row| row.value).collect()
}

#[test]
fn it_reports_every_papers_measures_and_draws_them() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 6, 600, 100);
    let rows: Vec<Row> =
        sandbox.run("bench data.h5 --plots new/plots --format csv").succeeds().rows();

    for method in ["snake-fs", "snake-hc", "snake-fc", "laesa-r", "laesa-q", "d-file"] {
        let distances = values(&rows, "pivots", method, "distances");
        assert_eq!([distances.len(), values(&rows, "pivots", method, "time").len()], [20, 20]);
        assert!(distances[..5].iter().all(|&share| 0.0 < share && share < 1.0), "{method}");
        // A compact table's second pivot saves less than the distances to it cost on so few rows.
        if matches!(method, "snake-hc" | "snake-fc") {
            assert!(distances[0] < values(&rows, "pivots", "snake-fs", "distances")[0], "{method}");
        } else {
            assert!(distances[4] < distances[0], "{method}");
        }
    }
    assert_eq!(values(&rows, "methods", "scan", "distances"), [1.0]);
    let [mean, deviation, dimensionality] = ["mean", "deviation", "intrinsic_dimensionality"]
        .map(|measure| values(&rows, "statistics", "scan", measure)[0]);
    assert!((dimensionality - mean * mean / (2.0 * deviation * deviation)).abs() < 1e-3);
    let orders = values(&rows, "snake_orders", "as given", "difference");
    assert!(orders.len() == 20 && orders[0] > 0.2 && orders[19] < orders[0] / 2.0, "{orders:?}");
    for (table, method, measure) in [
        ("batch", "va-dqo 2", "improvement"),
        ("batch", "va-dqo 1", "triangle_saving"),
        ("tree_knn", "bp-tree kmedoids", "pages_a_query"),
        ("tree_range", "bp-tree random", "distances"),
        ("partner_cache", "partner-cache++", "hits"),
        ("partner_cache", "lc average radius", "partitions_a_query"),
        ("cache_sizes", "qcache", "precision"),
        ("cache_sizes", "partner-cache", "rem"),
    ] {
        assert!(
            values(&rows, table, method, measure).iter().any(|&it| it > 0.0),
            "{method} {measure}"
        );
    }

    for plot in ["pivots-distances", "pivots-time"] {
        let svg = std::fs::read_to_string(sandbox.path(format!("new/plots/{plot}.svg"))).unwrap();
        assert!(svg.starts_with("<svg") && svg.contains("laesa-q"));
        assert_eq!(svg.matches("<circle").count(), 6 * 20);
    }
    assert!(sandbox.path("new/plots/snake_orders-difference.svg").is_file());
}

#[test]
fn counts_are_the_same_in_json_and_csv_and_on_any_number_of_threads() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 6, 300, 100);
    let run = |flags| {
        sandbox.run(&format!("bench data.h5 --only pivots,cache --pivots 2 --reorder {flags}"))
    };
    let mut csv: Vec<Row> = run("--format csv --threads 1").succeeds().rows();
    let mut json: Vec<Row> =
        serde_json::from_value(run("--format json --threads 3").succeeds().json()).unwrap();
    for rows in [&mut csv, &mut json] {
        rows.retain(|row| !row.measure.starts_with("time"));
    }
    assert_eq!(values(&csv, "pivots", "snake-fc reordered", "distances").len(), 2);
    assert_eq!(csv, json);
}

#[test]
fn under_ek3_it_says_why_the_va_file_is_left_out() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 259, 50, 30);
    let outcome = sandbox.run("bench data.h5 --metric ek3 --only methods,batch --queries 10");
    let printed = outcome.succeeds().says("does not apply to ek3").says("10 of the 30").stdout;
    assert!(printed.contains("bp-tree") && !printed.contains("va-sn"), "{printed}");
}

#[test]
fn one_row_and_one_query_make_tables_and_plots_without_a_nan() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 3, 1, 1);
    let printed = sandbox.run("bench data.h5 --pivots 1 --reorder --plots plots").succeeds().stdout;
    assert!(printed.contains("rcache") && !printed.contains("NaN") && !printed.contains("inf"));
}

#[test]
fn an_empty_data_set_and_a_bad_plot_folder_are_named() {
    let sandbox = Sandbox::new();
    data::write(&sandbox, 3, 5, 0);
    sandbox.run("bench data.h5").exits_with(2).says("data.h5: `test` has no rows");
    data::write(&sandbox, 3, 5, 5);
    sandbox.write("taken", "a file");
    let outcome = sandbox.run("bench data.h5 --plots taken").exits_with(2);
    assert_eq!(outcome.says("cannot write plots to taken").stdout, "");
}
