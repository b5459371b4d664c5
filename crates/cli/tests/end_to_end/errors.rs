//! Errors for bad data and invalid usage give the location, the cause and the fix.

use crate::harness::{BASE_TABLE, TestDirectory, gzip, run_fit};

#[test]
fn non_numeric_cell_is_an_error_at_any_position() {
    let cells = [
        ("3.2kg", "is not a number"),
        ("inf", "is infinite"),
        ("-Infinity", "is infinite"),
        ("1.2.3", "is not a number"),
        ("5%", "use one unit"),
        ("\"2,5\"", "decimal point"),
    ];
    let long_table = BASE_TABLE.to_owned() + &"1.5,1,bad\n".repeat(400);
    for flags in ["", "--features length,mass"] {
        for (cell, expected_message) in cells {
            let location = "table, row 12, column \"length\"";
            run_fit(format!("{BASE_TABLE}{cell},1,bad\n"), flags)
                .assert_failure(1, location)
                .assert_stderr_contains(expected_message);
        }
        run_fit(format!("{long_table}oops,1,bad\n"), flags)
            .assert_failure(1, "row 412, column \"length\": \"oops\"");
        run_fit(BASE_TABLE.replace("0.5,1200", "x,y"), flags)
            .assert_failure(1, "row 2, column \"length\"");
    }
    let headerless = TestDirectory::with_table("oops,good\n1,good\n2,bad\n3,bad\n");
    headerless.run("fit table --label 2").assert_failure(1, "row 1, column \"column1\"");
}

#[test]
fn ragged_row_is_an_error() {
    run_fit(format!("{BASE_TABLE}1,bad\n"), "").assert_failure(1, "row 12: \"1,bad\" has 2 cells");
    run_fit(format!("{BASE_TABLE}\n1,5,2,bad\n"), "")
        .assert_failure(1, "row 13: \"1,5,2,bad\" has 4 cells");
    run_fit(BASE_TABLE.replace("0.5,", "0,5,"), "").assert_failure(1, "row 2:");
    run_fit(BASE_TABLE.replace('.', ","), "").assert_failure(1, "row 2:");
    let headerless = TestDirectory::with_table("1,good\n1,2,good\n2,3,bad\n3,4,bad\n");
    headerless.run("fit table --label 3").assert_failure(1, "row 1:");
}

#[test]
fn unclosed_quote_is_an_error() {
    run_fit(BASE_TABLE.replace("950,good", "950,\"good"), "")
        .assert_failure(1, "row 4: a quote opens a cell");
    let table = BASE_TABLE.replace("950,good", "950,\"good").replace("800,bad", "800,\"bad\"");
    run_fit(table, "").assert_failure(1, "row 4: a quote opens a cell");
}

#[test]
fn unknown_column_or_label_lists_alternatives() {
    run_fit(BASE_TABLE, "--features lenght")
        .assert_failure(1, "no column \"lenght\"; did you mean \"length\"?");
    run_fit(BASE_TABLE, "--features 4").assert_failure(1, "they run from 1 to 3");
    run_fit(BASE_TABLE, "--red bda")
        .assert_failure(1, "did you mean \"bad\"? The labels found are \"bad\", \"good\"");
    run_fit(BASE_TABLE.replace("bad", "good"), "").assert_failure(1, "only one class, \"good\"");
    let iris = TestDirectory::with_fixture("iris.csv");
    iris.run("fit table --label species --features 1")
        .assert_failure(1, "--blue")
        .assert_stderr_contains("\"virginica\"");
    let wide = "a,b,c,d,e,f,g,grade\n1,2,3,4,5,6,7,good\n2,3,4,5,6,7,1,bad\n";
    run_fit(wide, "").assert_failure(1, "\"f\", \"g\"").assert_stderr_contains("redblue select");
}

#[test]
fn non_table_input_is_reported() {
    run_fit("", "").assert_failure(1, "the file is empty");
    run_fit("length,mass,grade\n", "").assert_failure(1, "no rows");
    run_fit("grade\ngood\nbad\n", "").assert_failure(1, "no numeric column");
    run_fit("a,b,grade\n1,,good\n,2,bad\n", "").assert_failure(1, "no row has a value for all of");
    run_fit((0..=255).cycle().take(4000).collect::<Vec<u8>>(), "")
        .assert_failure(1, "it is not text");
    run_fit(b"\xd0\xcf\x11\xe0\xa1\xb1", "").assert_failure(1, "save it as .xlsx");
    run_fit(&gzip(BASE_TABLE)[..40], "").assert_failure(1, "cut short");
    TestDirectory::with_table("")
        .run("fit absent.csv --label a")
        .assert_failure(1, "cannot read absent.csv");
}

#[test]
fn invalid_utf8_error_gives_row_number() {
    let table = [BASE_TABLE.replace("bad", "é").as_bytes(), b"1,1,\xe9\n"].concat();
    run_fit(table, "--encoding utf-8")
        .assert_failure(1, "row 12: a byte is not valid UTF-8")
        .assert_stderr_contains("--encoding");
}

#[test]
fn invalid_weight_error_gives_row_number() {
    run_fit(BASE_TABLE, "--weight length")
        .assert_failure(1, "row 4, column \"length\": \"-2.5\" is negative");
    run_fit(BASE_TABLE.replace("950", "heavy"), "--weight mass")
        .assert_failure(1, "row 4, column \"mass\"");
}

#[test]
fn usage_errors_exit_with_status_2() {
    let cases = [
        ("--algorithm paper --boundary strict", "lenient"),
        ("--algorithm brute-force", "three features"),
        ("--features 1,2,3,4,5,6,7", "redblue select"),
        ("--features mass,MASS", "twice"),
        ("--features grade", "twice"),
        ("--red good", "same label"),
        ("--red-cost 0", "above zero"),
        ("--blue-cost -1", "above zero"),
        ("--time-limit nan", "seconds"),
        ("--memory-limit lots", "2GiB"),
        ("--threads 0", "--threads"),
        ("--sheet 1", "not a workbook"),
        ("--shape ball", "diwedge"),
    ];
    for (flags, expected_message) in cases {
        run_fit(BASE_TABLE, flags).assert_failure(2, expected_message);
    }
}

#[test]
fn control_characters_are_escaped_in_output() {
    let table = BASE_TABLE.replace("length", "le\x1b[2Jn\u{9b}").replace("bad", "\"b\x07\nad\"");
    let directory = TestDirectory::with_table(table);
    let commands = [
        "fit table --label grade --output model",
        "fit table --label grade --json",
        "fit table --label nothing",
        "fit table --label grade --blue nothing",
        "evaluate model table",
    ];
    for run in commands.map(|command| directory.run(command)) {
        let text = run.stdout + &run.stderr;
        assert!(!text.contains(|c: char| c.is_control() && c != '\n'), "{text:?}");
        assert!(text.contains('\\'), "{text:?}");
    }
}
