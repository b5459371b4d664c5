//! Non-data rows (units, comments, totals, footers) are skipped with a note; data rows are kept.

use crate::harness::{
    BASE_TABLE, TestDirectory, assert_same_model, assert_same_rule, rewrite_rows, run_fit,
};
use crate::workbooks::build_xlsx;

/// The line of the last `good` row in [`BASE_TABLE`].
const MIDDLE_LINE: usize = 6;
const LAST_LINE: usize = 11;

/// Returns `table` with `rows` inserted after line `line_number`.
fn insert_rows(table: &str, line_number: usize, rows: &str) -> String {
    let mut lines: Vec<_> = table.lines().collect();
    lines.insert(line_number, rows);
    lines.join("\n") + "\n"
}

fn build_table_with_sites() -> String {
    rewrite_rows("site,length,mass,grade\n", |i, length, mass, grade| {
        format!("s{i},{length},{mass},{grade}")
    })
}

fn build_table_with_label_first() -> String {
    rewrite_rows("grade,length,mass\n", |_, length, mass, grade| format!("{grade},{length},{mass}"))
}

/// Asserts that `table` gives the reference model and a note, both as CSV and as a workbook.
#[track_caller]
fn assert_rows_skipped(table: &str, note: &str) {
    assert_same_model(table, "").assert_stderr_contains(note).assert_stderr_contains("--keep-rows");
    assert_same_model(build_xlsx(table), "").assert_stderr_contains("--keep-rows");
}

fn count_red_rows(table: &str, flags: &str) -> serde_json::Value {
    run_fit(table, flags).parse_json()["training"]["points"]["red"].clone()
}

#[test]
fn units_row_is_skipped() {
    for units in ["cm,g,", "(cm),(1000 t),", "[m],[s],[-]", "m2,1/s,", "float,float,text", "cm,,"] {
        let table = insert_rows(BASE_TABLE, 1, units);
        assert_rows_skipped(&table, "row 2 as units");
        run_fit(&table, "--keep-rows").assert_failure(1, "row 2, column \"length\"");
    }
}

#[test]
fn footer_notes_are_skipped() {
    let notes = [
        "\nSource: own survey",
        "Source: own survey,,",
        "Data from Smith, Jones, 2020",
        "\nNotes\n1) weighed twice\n2) estimated",
        "* p < 0.05",
        "(10 rows)",
    ];
    for note in notes {
        let table = insert_rows(BASE_TABLE, LAST_LINE, note);
        assert_rows_skipped(&table, "as a note under the table");
        run_fit(&table, "--keep-rows").assert_failure(1, "row 1");
    }
}

#[test]
fn footer_note_is_skipped_after_long_table() {
    let long_table = BASE_TABLE.to_owned() + &"9.5,800,bad\n".repeat(20_000);
    let run = run_fit(format!("{long_table}Source: own survey\n"), "");
    assert_eq!(
        run.assert_stderr_contains("row 20012 as a note").assert_success(),
        run_fit(long_table, "").assert_success()
    );
}

#[test]
fn comment_rows_are_skipped() {
    for comment in ["# second batch", "#9.9,9,good", "# a, b, c, d", "// later", "% later"] {
        assert_rows_skipped(&insert_rows(BASE_TABLE, MIDDLE_LINE, comment), "row 7 as a comment");
    }
    for row in ["# s99,9,9,bad", "#s99,9,9,bad", "//s99,9,9,bad"] {
        let table = insert_rows(&build_table_with_sites(), MIDDLE_LINE, row);
        assert_rows_skipped(&table, "row 7 as a comment");
        assert_eq!(count_red_rows(&table, "--keep-rows"), 6);
    }
    assert_same_model(insert_rows(BASE_TABLE, MIDDLE_LINE, "# ruler,\"short"), "");
}

#[test]
fn names_with_comment_prefix_are_data() {
    for prefix in ["#", "#ff000", "//host/"] {
        let format_row = |i, length: &str, mass: &str, grade: &str| {
            format!("{prefix}{i},{length},{mass},{grade}")
        };
        assert_same_model(rewrite_rows("site,length,mass,grade\n", format_row), "");
    }
    assert_eq!(
        count_red_rows(
            &insert_rows(&build_table_with_sites(), MIDDLE_LINE, "#7 High St,9,9,bad"),
            ""
        ),
        6
    );
}

#[test]
fn consecutive_commented_rows_are_skipped() {
    let commented_labels = "#good,9,9\n".repeat(4) + "#bad,1,1\n#bad,2,2";
    assert_rows_skipped(
        &insert_rows(&build_table_with_label_first(), MIDDLE_LINE, &commented_labels),
        "as a comment",
    );
    let commented_names: Vec<_> = (20..27).map(|site| format!("#s{site},9,9,good")).collect();
    assert_rows_skipped(
        &insert_rows(&build_table_with_sites(), MIDDLE_LINE, &commented_names.join("\n")),
        "as a comment",
    );
}

#[test]
fn non_numeric_first_cell_with_comment_prefix_is_not_a_comment() {
    run_fit(insert_rows(BASE_TABLE, MIDDLE_LINE, "#VALUE,9,good"), "")
        .assert_failure(1, "row 7, column \"length\"");
    for word in ["#VALUE", "///"] {
        let run = run_fit(
            insert_rows(BASE_TABLE, MIDDLE_LINE, &format!("{word},9,good")),
            &format!("--missing {word}"),
        );
        assert_eq!(run.parse_json()["training"]["points"]["skipped"], 1);
    }
}

#[test]
fn final_row_named_total_is_kept_if_its_label_first_appears_late() {
    let rows: String = (0..600).map(|i| format!("s{i},{i},{},{}\n", i % 7, i / 300)).collect();
    let directory = TestDirectory::with_table(format!("site,x,y,class\n{rows}Total,601,3,1\n"));
    let model = directory.run("fit table --label class --blue 0 --json").parse_json();
    assert_eq!(model["training"]["points"]["red"], 301);
}

#[test]
fn predict_keeps_total_row_smaller_than_column_sum() {
    let directory = TestDirectory::with_base_model();
    for (last, is_data) in [("Total,3,4", true), ("Total,10,32", false)] {
        directory.write("firms", format!("firm,length,mass\nBP,1,2\nShell,9,30\n{last}\n"));
        assert_eq!(directory.run("predict model firms").assert_success().contains(last), is_data);
    }
}

#[test]
fn repeated_header_is_skipped() {
    assert_rows_skipped(
        &insert_rows(BASE_TABLE, MIDDLE_LINE, "length,mass,grade"),
        "row 7 as a repeat of the header",
    );
    assert_same_model(
        insert_rows(BASE_TABLE, MIDDLE_LINE, "\u{feff}\"length\",\"mass\",\"grade\""),
        "",
    );
    run_fit(insert_rows(BASE_TABLE, MIDDLE_LINE, "mass,length,grade"), "")
        .assert_failure(1, "row 7");
}

#[test]
fn total_and_mean_rows_are_skipped() {
    let table = insert_rows(
        &build_table_with_label_first(),
        LAST_LINE,
        "Total,35.75,26350\nMean,3.575,2635",
    );
    assert_rows_skipped(&table, "rows 12, 13 as a total");
    assert_eq!(count_red_rows(&table, "--keep-rows"), 7);
    assert_rows_skipped(
        &insert_rows(&build_table_with_label_first(), 1, "Total,35.75,26350"),
        "row 2 as a total",
    );
    assert_rows_skipped(
        &insert_rows(&build_table_with_label_first(), MIDDLE_LINE, "Mean,1.1,2490"),
        "row 7 as a total",
    );
    assert_rows_skipped(&insert_rows(BASE_TABLE, LAST_LINE, "Total,26350,"), "row 12 as a total");
    let class_totals = insert_rows(
        &build_table_with_sites(),
        LAST_LINE,
        "Total,5.5,12450,good\nTotal,30.25,13900,bad",
    );
    assert_rows_skipped(&class_totals, "rows 12, 13 as a total");
}

#[test]
fn class_or_name_called_total_is_kept() {
    let directory =
        TestDirectory::with_table(build_table_with_label_first().replace("good", "Total"));
    assert_same_rule(&directory.run("fit table --label grade --blue Total --json"));
    let table = insert_rows(&build_table_with_label_first(), LAST_LINE, "Total,9,9");
    assert_eq!(count_red_rows(&table, "--red Total"), 1);
    assert_eq!(
        count_red_rows(
            &insert_rows(&build_table_with_label_first(), LAST_LINE, "Average,9,9\nAverage,8,8"),
            ""
        ),
        7
    );
    assert_eq!(
        count_red_rows(
            &insert_rows(&build_table_with_sites(), LAST_LINE, "Total,9,9,bad\nMax,8,8,bad"),
            ""
        ),
        7
    );
}

#[test]
fn spreadsheet_error_label_is_missing() {
    let table = format!("{BASE_TABLE}1,1,#REF!\n1,1,#DIV/0!\n1,1,#BEZUG!\n1,1,Err:502\n");
    for run in [run_fit(&table, ""), run_fit(build_xlsx(&table), "")] {
        let points =
            &run.assert_stderr_contains("4 rows whose label is").parse_json()["training"]["points"];
        assert_eq!(*points, serde_json::json!({"red": 5, "blue": 5, "skipped": 4}));
    }
}

#[test]
fn row_with_typo_is_an_error_at_any_position() {
    let rows = [
        "1.5x,10,good",
        "l.5,1O,good",
        "abc,def,good",
        "tbd,tbd,godo",
        "1.5kg,,",
        "1.5,10",
        "1.5;10;good",
        "1.5 10 good",
        "good",
    ];
    for line_number in [1, MIDDLE_LINE, LAST_LINE] {
        let location = format!("row {}", line_number + 1);
        for row in rows {
            run_fit(insert_rows(BASE_TABLE, line_number, row), "").assert_failure(1, &location);
        }
        let rows_with_colon = ["Alien: Covenant,1.5,1O,", "Alien: Covenant,1.5,10"];
        for row in
            ["s99,lost,lost,", "s99,1.5", "New York,abc,10,bad"].into_iter().chain(rows_with_colon)
        {
            run_fit(insert_rows(&build_table_with_sites(), line_number, row), "")
                .assert_failure(1, &location);
        }
    }
    run_fit(build_xlsx(&insert_rows(BASE_TABLE, LAST_LINE, "l.5,1O,good")), "")
        .assert_failure(1, "row 14");
}

#[test]
fn predict_and_evaluate_skip_same_rows() {
    let directory = TestDirectory::with_base_model();
    let table = insert_rows(
        &insert_rows(&insert_rows(BASE_TABLE, LAST_LINE, "Source: us"), MIDDLE_LINE, "# later"),
        1,
        "cm,g,",
    );
    directory.write("untidy", table);
    let run = directory.run("predict model untidy");
    assert_eq!(
        run.assert_stderr_contains("row 14 as a note").assert_success(),
        directory.run("predict model table").assert_success()
    );
    let get_outliers = |file| {
        directory.run(&format!("evaluate model {file} --json")).parse_json()["outliers"].clone()
    };
    assert_eq!(get_outliers("untidy"), get_outliers("table"));
}
