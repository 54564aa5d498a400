//! Micro average precision and the counts beside it.

use std::collections::BTreeSet;
use std::ops::Range;

use fastrand::Rng;

use crate::{assert_close, eval, results, scores, truth};

#[test]
fn a_perfect_answer_scores_one_and_no_answer_zero() {
    let true_copies = truth("q,r,0,10,20,30\nq,s,5,8,0,3");
    let perfect = results("dir/q.mp4,/refs/r.mkv,0,10,20,30,0.9\nq,s,5,8,0,3,0.1");
    assert_close(&scores(perfect, &true_copies)["micro_ap"], 1.0);

    let nothing = scores(results(""), &true_copies);
    assert_close(&nothing["micro_ap"], 0.0);
    assert!(nothing["boundary_error_median"].is_null());
}

#[test]
fn a_false_alarm_costs_only_where_it_is_not_ranked_below_the_copy() {
    for (score, expected) in [(0.9, 0.25), (0.5, 0.25), (0.1, 1.0)] {
        let found = results(&format!("q,r,0,10,0,10,0.5\nq,other,0,30,0,30,{score}"));
        assert_close(&scores(found, truth("q,r,0,10,0,10"))["micro_ap"], expected);
    }
}

#[test]
fn reports_are_counted_as_found_false_or_misplaced() {
    let true_copies = truth("q,r,0,10,20,30\nq,s,20,30,0,10\nq,t,40,50,0,10");
    let found = results(
        "q,r,0.1,10.2,20.3,30.8,0.9\nq,s,20,24,0,4,0.8\nq,t,40,50,60,70,0.7\nq,u,0,5,0,5,0.6\np,r,0,5,0,5,0.6",
    );
    let scores = scores(found, true_copies);
    let counts = ["copies", "found", "false_alarms", "misplaced"].map(|key| scores[key].as_u64());
    assert_eq!(counts, [3, 1, 2, 1].map(Some));
    assert_close(&scores["boundary_error_median"], 0.25);
    assert_close(&scores["boundary_error_p90"], 0.8);
}

#[test]
fn people_get_a_table_and_scripts_one_row() {
    let run =
        |format| eval(results("q,r,0,5,0,5,1"), truth("q,r,0,10,0,10"), format).succeeds().stdout;
    let table = run("table");
    assert!(
        table.lines().any(|line| line.starts_with("Micro average") && line.ends_with(" 0.500"))
    );
    assert_eq!(
        run("csv"),
        "micro_ap,copies,found,false_alarms,misplaced,boundary_error_median,boundary_error_p90\n\
         0.5,1,1,0,0,2.5,5.0\n"
    );
}

#[test]
fn swapped_and_unrelated_files_get_a_warning() {
    let (found, true_copies) = (results("q,r,0,5,0,5,1"), truth("q,r,0,5,0,5"));
    assert_eq!(eval(&found, &true_copies, "json").succeeds().stderr, "");
    eval(&true_copies, &found, "json").succeeds().says("1 row with no score");
    eval(&found, truth("p,r,0,5,0,5"), "json").succeeds().says("names none of its queries");
}

#[test]
fn micro_ap_equals_a_count_of_single_seconds() {
    let mut rng = Rng::with_seed(2022);
    for _ in 0..25 {
        let copies: Vec<Row> = (0..rng.u8(1..12)).map(|_| Row::random(&mut rng)).collect();
        let reports: Vec<Row> = (0..rng.u8(1..30)).map(|_| Row::random(&mut rng)).collect();
        let file = |rows: &[Row]| results(&rows.iter().map(Row::line).collect::<String>());
        let computed = &scores(file(&reports), file(&copies))["micro_ap"];
        assert_close(computed, plain_micro_ap(&reports, &copies));
    }
}

/// A copy in whole seconds, with few enough choices that overlaps and ties are common.
struct Row {
    pair: (u8, u8),
    spans: [Range<u8>; 2],
    score: u8,
}

impl Row {
    fn random(rng: &mut Rng) -> Self {
        let spans = [rng.u8(..20), rng.u8(..20)].map(|start| start..start + rng.u8(1..15));
        Self { pair: (rng.u8(..2), rng.u8(..2)), spans, score: rng.u8(..6) }
    }

    fn line(&self) -> String {
        let Self { pair: (query, reference), spans: [a, b], score } = self;
        format!("q{query},r{reference},{},{},{},{},0.{score}\n", a.start, a.end, b.start, b.end)
    }

    fn touches(&self, other: &Row) -> bool {
        let shares_time =
            |side: usize| self.spans[side].clone().any(|s| other.spans[side].contains(&s));
        self.pair == other.pair && shares_time(0) && shares_time(1)
    }
}

fn plain_micro_ap(reports: &[Row], copies: &[Row]) -> f64 {
    let seconds = |rows: &[&Row], side: usize| -> BTreeSet<_> {
        rows.iter()
            .flat_map(|row| row.spans[side].clone().map(|second| (row.pair, second)))
            .collect()
    };
    let shared = |a: &[&Row], b: &[&Row]| {
        let on = |side| seconds(a, side).intersection(&seconds(b, side)).count() as f64;
        (on(0) * on(1)).sqrt()
    };
    let copies: Vec<&Row> = copies.iter().collect();
    let (mut area, mut last_recall) = (0.0, 0.0);
    for threshold in reports.iter().map(|row| row.score).collect::<BTreeSet<_>>().into_iter().rev()
    {
        let kept: Vec<&Row> = reports.iter().filter(|row| row.score >= threshold).collect();
        let mut touched = copies.clone();
        touched.retain(|copy| kept.iter().any(|report| report.touches(copy)));
        let right = shared(&kept, &touched);
        let recall = right / shared(&copies, &copies);
        area += right / shared(&kept, &kept) * (recall - last_recall);
        last_recall = recall;
    }
    area
}
