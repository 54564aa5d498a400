//! Files as people save them give the same result, or a message with the line and the cause.

use std::fs::File;

use crate::common::{Outcome, Sandbox};
use crate::{HEADER, assert_close, eval, results, scores, truth};

const FOUND: &str = "café,r,4.5,17.25,3723.5,3736.25,0.9\nq,s,1.5,9.5,0.5,8.5,0.75";
const TRUE: &str = "café,r,4.5,18.5,3723.5,3737.5\nq,t,1.5,9.5,0.5,8.5";

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

/// The ways of saving that apply to any text file.
fn saved_forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    vec![
        ("byte-order mark", marked.clone().into()),
        ("UTF-16 LE", utf16(&marked, u16::to_le_bytes)),
        ("UTF-16 BE", utf16(&marked, u16::to_be_bytes)),
        ("UTF-16 LE, unmarked", utf16(text, u16::to_le_bytes)),
        ("UTF-16 BE, unmarked", utf16(text, u16::to_be_bytes)),
        ("CRLF", text.replace('\n', "\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("no last line end", text.trim_end().into()),
        ("blank rows", format!("\n{}", text.replace('\n', "\n\n ,,,\n")).into()),
        ("title rows", format!("Copies, \"final\nRun 2 of 3\n\n{text}").into()),
        ("title in a code page", [b"R\xe9sultats\n", text.as_bytes()].concat()),
        ("comments", text.replace('\n', "\n# checked, twice\n").into()),
        ("decomposed accents", text.replace('é', "e\u{301}").into()),
        ("upper case", text.to_uppercase().into()),
    ]
}

fn table_forms(table: &str) -> Vec<(&'static str, Vec<u8>)> {
    let each_row = |change: fn(Vec<&str>) -> String| -> String {
        table.lines().map(|line| change(line.split(',').collect()) + "\n").collect()
    };
    let (header, rows) = table.split_once('\n').unwrap();
    let forms = [
        ("semicolons and decimal commas", table.replace(',', ";").replace('.', ",")),
        (
            "quoted decimal commas",
            each_row(|f| format!("\"{}\"", f.join("\",\""))).replace('.', ","),
        ),
        ("separator hint", format!("sep=;\n{}", table.replace(',', ";"))),
        ("tabs", table.replace(',', "\t")),
        ("spaces around fields", table.replace(',', " , ")),
        ("other column order", each_row(|f| f.into_iter().rev().collect::<Vec<_>>().join(","))),
        ("another column", each_row(|fields| format!("note,{},", fields.join(",")))),
        ("headings in words", format!("{}\n{rows}", header.replace('_', " ").replace("id", "ID"))),
        ("repeated header", table.replace("\nq,", &format!("\n\u{feff}{header}\nq,"))),
        ("h:mm:ss", table.replace("3723.5", "1:02:03.5").replace(",4.5", ",0:00:04.500")),
        ("Windows paths", table.replace(",r,", r",D:\refs\r.mp4,")),
    ];
    forms.into_iter().map(|(form, text)| (form, text.into())).chain(saved_forms(table)).collect()
}

#[test]
fn results_and_truth_give_the_same_scores_however_they_are_saved() {
    let (found, true_copies) = (results(FOUND), truth(TRUE));
    let expected = scores(&found, &true_copies);
    assert_close(&expected["micro_ap"], 12.75 / 22.0);
    for (form, found) in table_forms(&found) {
        assert_eq!(scores(found, &true_copies), expected, "results with {form}");
    }
    for (form, true_copies) in table_forms(&true_copies) {
        assert_eq!(scores(&found, true_copies), expected, "truth with {form}");
    }
}

#[test]
fn muscle_truth_gives_the_same_scores_however_it_is_saved() {
    let found = results("ST1Query1,movie3,0,9,0,9,1\nST2Query1,movie3,60.5,70.5,0,10,1");
    let st1 = "ST1Query1 movie3\nST1Query2 not_in_db\nST1Query3 movie4\nST1Query4 movie5\n";
    let st2 = "ST2Query1 0:01:00.5 0:01:20.5 Movie3 00:00:00\n";
    for (text, key) in [(st1, "quality"), (st2, "quality_frame")] {
        let mut forms = saved_forms(text);
        forms.push(("semicolons", text.replace(' ', ";").replace('.', ",").into()));
        forms.push(("commas", text.replace(' ', ",").into()));
        forms.push(("tabs", text.replace(' ', "\t").into()));
        forms.push(("seconds", text.replace("0:01:00.5", "60.5").into()));
        forms.push(("a heading", format!("query reference\n{text}").into()));
        for (form, text) in forms {
            assert_eq!(scores(&found, text)[key], 0.5, "{key} with {form}");
        }
    }
}

#[test]
fn names_that_differ_only_in_case_stay_apart_where_a_file_has_both() {
    let scores = scores(results("q,Ab,0,5,0,5,1\nq,aB,0,5,0,5,1"), truth("q,Ab,0,5,0,5"));
    assert_eq!(scores["false_alarms"], 1);
}

#[test]
fn odd_file_names_are_read_as_names() {
    let rows = "#1 hit,r,0,5,0,5,1\n\"a, \"\"b\"\"\nc\",r,0,5,0,5,1\n12\" vinyl,r,0,5,0,5,1";
    assert_eq!(scores(results(rows), results(rows))["found"], 3);
}

#[track_caller]
fn assert_refused(outcome: Outcome, place: &str, cause: &str) {
    let outcome = outcome.exits_with(2).says(place).says(cause);
    assert_eq!((outcome.stdout.as_str(), outcome.stderr.lines().count()), ("", 1));
}

#[test]
fn a_wrong_row_is_named_by_its_line_and_cause() {
    let wrong_rows: [(&[u8], &str); 9] = [
        (b"q,r,soon,5,0,5,1", "\"soon\" is not a time"),
        (b"q,r,0,NaN,0,5,1", "\"NaN\" is not a time"),
        (b"q,r,0,5,0,5,high", "\"high\" is not a number"),
        (b"q,r,0,5", "ref_start is missing"),
        (b"q,r,0,5,1,5,0,5,1", "9 fields"),
        (b"q,r,9,5,0,5,1", "before it starts"),
        (b"q,r,0,\"1,250\",0,5,1", "\"1,250\" may have decimals or a thousands separator"),
        (b"q,r,0,5,0,5,\"1\nq,r,0,5,0,5,1", "a quote is never closed"),
        (b"caf\xe9,r,0,5,0,5,1", "save the file as UTF-8"),
    ];
    for (row, cause) in wrong_rows {
        let found =
            [format!("Title\r\n{HEADER},score\r\nq,r,0,5,0,5,1\r\n\r\n").as_bytes(), row].concat();
        assert_refused(eval(found, truth(TRUE), "json"), "found.csv, line 5", cause);
    }
}

#[test]
fn a_wrong_truth_file_is_named_with_the_cause() {
    let wrong_files = [
        (String::new(), "truth.txt: ", "expected a CSV header"),
        ("hello world\n".into(), "truth.txt: ", "expected a CSV header"),
        ("PK\x03\x04\0\0 a spreadsheet".into(), "truth.txt: ", "not a text file"),
        (truth(""), "truth.txt: ", "holds no copy"),
        (truth(TRUE).replace(",ref_end", ""), "line 1", "no column ref_end"),
        (truth(TRUE).replace("ref_end", "ref_end,Ref End"), "line 1", "two columns named ref_end"),
        (format!("a,r,0,5,0,5\n{}", truth(TRUE)), "line 1", "above the header"),
        ("ST1Query1 movie1\nST1Query2\n".into(), "line 2", "query not_in_db"),
        ("ST1Qery1 movie1\nST1Query2 movie2\n".into(), "line 1", "query not_in_db"),
        ("ST1Query1 movie1\nst1query1 movie2\n".into(), "line 2", "a second time"),
        (
            "\nST2Query1 0:01:00 0:01:61 movie1 0:00:00".into(),
            "line 2",
            "\"0:01:61\" is not a time",
        ),
    ];
    for (text, place, cause) in wrong_files {
        assert_refused(eval(results(FOUND), text, "json"), place, cause);
    }
}

#[test]
fn files_beyond_the_limits_are_refused() {
    let long_line = results(&format!("{},r,0,5,0,5,1", "q".repeat(70_000)));
    assert_refused(eval(long_line, truth(TRUE), "json"), "line 2", "limit of 64 KiB");
    let crowded = results(&"q,r,0,5,0,5,1\n".repeat(10_001));
    assert_refused(eval(crowded, truth(TRUE), "json"), "found.csv", "limit of 10000 rows");

    let sandbox = Sandbox::new();
    File::create(sandbox.path("huge.csv")).unwrap().set_len(257 << 20).unwrap();
    assert_refused(sandbox.run("eval huge.csv --truth huge.csv"), "huge.csv", "limit of 256 MiB");
    assert_refused(sandbox.run("eval /dev/zero --truth huge.csv"), "/dev/zero", "not a text file");
    assert_refused(sandbox.run("eval absent.csv --truth huge.csv"), "absent.csv", "check the path");
}

#[test]
fn results_can_come_from_standard_input() {
    let sandbox = Sandbox::new();
    let file = sandbox.write("copies.csv", results(FOUND));
    let mut command = sandbox.command();
    command.args(["eval", "-", "--truth", "copies.csv", "--format", "json"]);
    let outcome = Outcome::from(command.stdin(File::open(file).unwrap()).output().unwrap());
    assert_eq!(outcome.succeeds().json()["found"], 2);
}
