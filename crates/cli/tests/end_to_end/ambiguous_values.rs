//! Cells and sheets that would give a wrong result if they were read at face value.

use std::fs;

use rust_xlsxwriter::{Table, Workbook};
use serde_json::json;

use crate::harness::{
    BASE_TABLE, RunResult, TestDirectory, assert_same_model, get_fixture_path, read_table_fixture,
    run_fit,
};
use crate::workbooks::fill_sheet;

const AGES: &str = "age,y\n30,no\n34,no\n41,no\n58,yes\n66,yes\n72,yes\n";
const GLUCOSE: &str = "glucose,births,y\n4.4,0,no\n0,2,yes\n5.1,1,no\n8.7,0,yes\n9.8,3,yes\n";

fn fit_table(table: impl AsRef<[u8]>, flags: &str) -> RunResult {
    TestDirectory::with_table(table).run(&format!("fit table --label y --json {flags}"))
}

#[track_caller]
fn count_fitted_rows(run: &RunResult) -> u64 {
    let model = run.parse_json();
    ["red", "blue"].iter().map(|name| model["training"]["points"][name].as_u64().unwrap()).sum()
}

#[test]
fn sentinel_in_training_requires_a_flag() {
    for code in ["-999", "9999", "-999.0", "999.9"] {
        let table = format!("{AGES}{code},yes\n");
        for flags in ["", "--features age", "--features age>=50"] {
            fit_table(&table, flags)
                .assert_failure(1, &format!("row 8, column \"age\": \"{code}\" is a conventional"))
                .assert_stderr_contains("--keep-sentinels");
        }
        assert_eq!(count_fitted_rows(&fit_table(&table, &format!("--missing {code}"))), 6);
        assert_eq!(count_fitted_rows(&fit_table(&table, &format!("--missing age={code}"))), 6);
        assert_eq!(count_fitted_rows(&fit_table(&table, "--keep-sentinels")), 7);
    }
}

#[test]
fn sentinel_in_unused_column_is_accepted() {
    let table = "age,dose,y\n30,1,no\n40,-999,no\n60,2,yes\n";
    assert_eq!(count_fitted_rows(&fit_table(table, "--features age")), 3);
}

#[test]
fn sentinel_in_new_table_requires_a_flag() {
    let directory = TestDirectory::with_fitted_model(AGES, "--label y");
    for table in ["age\n-999\n", "age\n9999\n35\n70\n", "age\n35\n70\n-999\n"] {
        directory.run_predict(table, "").assert_failure(1, "--keep-sentinels");
    }
    assert_eq!(directory.run_predict("age\n-999\n", "--keep-sentinels").join_predictions(), "no");
    assert_eq!(directory.run_predict("age\n99\n800\n", "").join_predictions(), "yes yes");
    directory.write("new", format!("{AGES}-999,no\n"));
    directory.run("evaluate model new").assert_failure(1, "--keep-sentinels");
}

#[test]
fn sentinel_in_new_table_depends_only_on_the_training_range() {
    for feature in ["age", "age>=50", "ln(age)"] {
        let flags = format!("--label y --features {feature}");
        let directory = TestDirectory::with_fitted_model(AGES, &flags);
        for rows in ["999,no\n999,yes\n", "-99,no\n30,yes\n40,no\n", "999,no\n800,yes\n"] {
            let table = format!("age,y\n{rows}");
            directory.run_predict(&table, "").assert_failure(1, "--keep-sentinels");
            directory.run("evaluate model new").assert_failure(1, "--keep-sentinels");
        }
        let directory = TestDirectory::with_fitted_model(AGES.replace("72", "294"), &flags);
        let table = format!("age,y\n{}99,yes\n", "1,no\n2,no\n".repeat(6));
        assert!(directory.run_predict(&table, "").join_predictions().ends_with("no yes"));
        directory.run("evaluate model new").assert_success();
    }
}

#[test]
fn model_stores_the_range_of_each_source() {
    let table = "a,sex,b,y\n3,f,8,no\n-1.5,m,2,no\n7,m,4,yes\n";
    let mut model = fit_table(table, "--features sex,a/b,a").parse_json();
    assert_eq!(model["training"]["ranges"], json!([null, ["-1.5", "7"], ["2", "8"]]));
    let directory = TestDirectory::with_table(table);
    for invalid in [json!([null]), json!([null, null, ["8", "2"]])] {
        model["training"]["ranges"] = invalid;
        directory.write("model", model.to_string());
        directory.run("predict model table").assert_failure(1, "`ranges`");
    }
}

#[test]
fn short_negative_and_adjacent_codes_are_sentinels() {
    let build_table = |min: usize, extra_rows: &str| {
        let rows = (min..=80).step_by(2).map(|age| format!("{age},{}\n", u8::from(age > 50)));
        format!("age,y\n{extra_rows}{}", String::from_iter(rows))
    };
    for rows in ["-9,0\n", "-1,0\n", "-8,0\n-9,0\n", "999,0\n996,0\n", "996,0\n999,0\n"] {
        fit_table(build_table(20, rows), "").assert_failure(1, "--keep-sentinels");
    }
    for rows in ["-1,0\n", "-9,0\n"] {
        fit_table(build_table(0, rows), "").assert_success();
    }
}

#[test]
fn format_4_models_keep_their_predictions() {
    let read_saved = |extension: &str| {
        fs::read_to_string(get_fixture_path(&format!("models/format-4/column-code.{extension}")))
            .unwrap()
    };
    let directory = TestDirectory::with_table("");
    directory.write("model", read_saved("json"));
    let run = directory.run_predict(read_saved("csv"), "");
    let predicted = run.assert_success().lines().map(|line| line.rsplit(',').next().unwrap());
    assert_eq!(Vec::from_iter(predicted), Vec::from_iter(read_saved("txt").lines()));
}

#[test]
fn unused_column_never_decides_the_decimal_mark_of_a_csv_file() {
    for cell in ["0,1", "2,0", "101,12", "0.5"] {
        let table = format!("income,visits,y\n850,\"{cell}\",no\n\"1,200\",3,yes\n");
        for flags in ["--features income", "--exclude visits"] {
            fit_table(&table, flags).assert_failure(1, "--decimal");
        }
    }
}

#[test]
fn grades_with_a_trailing_minus_are_text() {
    let table = "grade,age,y\n1-,30,no\n1-,35,no\n2-,50,yes\n";
    assert_eq!(fit_table(table, "").parse_json()["features"], json!(["age"]));
    for cell in ["2-", "2%-", "\"2,-\""] {
        fit_table(format!("x,y\n1,no\n3,no\n{cell},yes\n"), "").assert_failure(1, "not a number");
    }
    for (cell, expected) in [("$2-", "-2"), ("1'200-", "-1200")] {
        let model = fit_table(format!("x,y\n0,no\n{cell},yes\n"), "").parse_json();
        assert_eq!(model["training"]["ranges"], json!([[expected, "0"]]));
    }
}

#[test]
fn age_bands_with_one_number_are_text() {
    let table = "band,age,y\n<20,15,no\n<20,18,no\n20-40,30,no\n>40,50,yes\n40,40,yes\n";
    assert_eq!(fit_table(table, "").parse_json()["features"], json!(["age"]));
}

#[test]
fn model_stores_keep_sentinels() {
    let directory = TestDirectory::with_fitted_model(AGES, "--label y --keep-sentinels");
    assert_eq!(directory.run_predict("age\n-999\n", "").join_predictions(), "no");
}

#[test]
fn column_code_applies_to_its_column_only() {
    for flag in ["glucose=0", "Glucose=0.0", "1=0"] {
        assert_eq!(count_fitted_rows(&fit_table(GLUCOSE, &format!("--missing {flag}"))), 4);
    }
    assert_eq!(count_fitted_rows(&fit_table(format!("{GLUCOSE}5,1,9\n"), "--missing y=9")), 5);
    fit_table(GLUCOSE, "--missing glucos=0").assert_failure(1, "did you mean \"glucose\"?");
}

#[test]
fn model_stores_column_codes() {
    let directory = TestDirectory::with_fitted_model(GLUCOSE, "--label y --missing glucose=0");
    let model: serde_json::Value = serde_json::from_str(&directory.read("model")).unwrap();
    assert_eq!(model["reading"], json!({"missing_by_column": {"glucose": ["0"]}}));
    assert_eq!(model["format"], 4);
    assert_eq!(directory.run_predict("births,glucose\n1,0\n0,9\n", "").join_predictions(), " yes");
    for flags in ["--features sugar,n", "--features 2,1"] {
        assert_eq!(directory.run_predict("n,sugar\n1,0\n0,9\n", flags).join_predictions(), " yes");
    }
}

#[test]
fn word_for_zero_is_not_a_missing_value() {
    let table = "cigarettes,y\nnone,no\nNone,no\nnone,no\nnone,no\n2,no\n20,yes\n";
    for flags in ["", "--features cigarettes"] {
        fit_table(table, flags)
            .assert_failure(1, "row 2, column \"cigarettes\": \"none\" may mean zero");
    }
    let flags = "--features cigarettes --missing none";
    assert_eq!(count_fitted_rows(&fit_table(table, flags)), 2);
    TestDirectory::with_fitted_model(AGES, "--label y")
        .run_predict("age\n40\nnil\n", "")
        .assert_failure(1, "may mean zero");
}

#[test]
fn percent_sign_on_one_side_only_is_an_error() {
    let fractions = "rate,y\n0.05,no\n0.3,yes\n";
    let percentages = "rate,y\n5%,no\n30%,yes\n";
    for (training, new) in [(fractions, percentages), (percentages, fractions)] {
        let directory = TestDirectory::with_fitted_model(training, "--label y");
        directory.run_predict(new, "").assert_failure(1, "its scale is unknown");
        directory.run("evaluate model new").assert_failure(1, "row 2, column \"rate\"");
    }
}

#[test]
fn unused_codes_do_not_decide_the_decimal_mark() {
    let table = "income,visits,y\n850,\"1,2\",no\n920,3,no\n\"1,200\",1,yes\n\"2,500\",2,yes\n";
    for flags in ["--features income", "--exclude visits", "--features visits", ""] {
        fit_table(table, flags).assert_failure(1, "--decimal");
    }
    let semicolons = "income;visits;y\n850;1,2;no\n920;3;no\n1,200;1;yes\n";
    fit_table(semicolons, "--features income").assert_failure(1, "--decimal");
    assert_eq!(
        fit_table(table, "--features income --decimal point").parse_rule(),
        fit_table("income,y\n850,no\n920,no\n1200,yes\n2500,yes\n", "").parse_rule()
    );
}

#[test]
fn mostly_censored_column_is_an_error() {
    let table = "marker,age,y\n<0.1,30,no\n<0.1,45,no\nBDL,50,no\n0.7,41,yes\n";
    fit_table(table, "").assert_failure(1, "detection limit").assert_stderr_contains("--exclude");
    let bands = "band,age,y\n<40,30,no\n<40,35,no\n>40,50,yes\n";
    assert_eq!(fit_table(bands, "").parse_json()["features"], json!(["age"]));
}

#[test]
fn trailing_minus_is_negative() {
    assert_same_model(BASE_TABLE.replace("-2.5", "2.50-"), "");
    run_fit(BASE_TABLE.replace("-2.5", "2.-"), "").assert_failure(1, "is not a number");
}

#[test]
fn named_pairs_and_dates_are_not_quotients() {
    for cell in ["120/80", "09/23", "11/2023"] {
        fit_table(format!("x,y\n1,no\n{cell},yes\n"), "--features x")
            .assert_failure(1, "may be a pair or a date");
    }
    assert_eq!(count_fitted_rows(&fit_table("x,y\n2/10,no\n7/3,yes\n", "--features x")), 2);
}

#[test]
fn several_matching_sheets_require_the_sheet_flag() {
    for test_table in [BASE_TABLE, "length,mass,grade\n1,900,good"] {
        let mut workbook = Workbook::new();
        fill_sheet(workbook.add_worksheet().set_name("test").unwrap(), test_table);
        fill_sheet(workbook.add_worksheet().set_name("train").unwrap(), BASE_TABLE);
        let book = workbook.save_to_buffer().unwrap();
        run_fit(&book, "").assert_failure(1, "\"test\", \"train\"; choose one with --sheet");
        assert_same_model(&book, "--sheet train");
        let directory = TestDirectory::with_base_model();
        directory.run_predict(&book, "").assert_failure(1, "--sheet");
        directory.run("evaluate model new").assert_failure(1, "--sheet");
    }
}

#[test]
fn declared_totals_row_is_skipped() {
    let directory = TestDirectory::with_table(read_table_fixture("table-totals.xlsx"));
    assert_eq!(count_fitted_rows(&directory.run("fit table --label ill --blue 1 --json")), 30);

    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.add_table(2, 1, 13, 3, &Table::new().set_total_row(true)).unwrap();
    fill_sheet(sheet, &format!("{BASE_TABLE}7,7,bad"));
    let book = workbook.save_to_buffer().unwrap();
    assert_same_model(&book, "").assert_stderr_contains("left out row 14");
    assert_eq!(count_fitted_rows(&run_fit(&book, "--keep-rows")), 11);
}

#[test]
fn cdata_cell_is_a_value() {
    let directory = TestDirectory::with_table(read_table_fixture("cdata-value.xlsx"));
    assert_eq!(count_fitted_rows(&directory.run("fit table --label state --json")), 30);
}

#[test]
fn declared_arff_types_hold() {
    let table = "@relation r\n@attribute region {3,1,2}\n@attribute when date yyyyMMdd\n\
        @attribute zip string\n@attribute smoker {0,1}\n@attribute y {n,p}\n@data\n\
        1,20200101,501,0,n\n2,20210301,502,1,p\n3,20190101,777,1,p\n";
    assert_eq!(fit_table(table, "").parse_json()["features"], json!(["smoker"]));
    fit_table(table, "--features region").assert_failure(1, "region=1");
    assert_eq!(count_fitted_rows(&fit_table(table, "--features region=1")), 3);
}

#[test]
fn unsupported_formats_are_named() {
    let files: [(&[u8], &str); 6] = [
        (b"<html>\n<body>\n<table>\n", "it is HTML"),
        (b"\xef\xbb\xbf <table><tr><td>x</td><td>y</td></tr>", "it is HTML"),
        (b"<?xml version=\"1.0\"?>\n<Workbook>", "it is XML"),
        (b"%PDF-1.7\n", "a PDF document"),
        (b"SQLite format 3\0", "an SQLite database"),
        (b"a\x01\x02,\x03\x10b\n1,2\n", "it is not text"),
    ];
    for (bytes, expected) in files {
        fit_table(bytes, "").assert_failure(1, expected);
    }
    assert_eq!(count_fitted_rows(&fit_table("<OPEN>,y\n1,no\n2,yes\n", "")), 2);
}
