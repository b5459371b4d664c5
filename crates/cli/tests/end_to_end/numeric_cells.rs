//! Cells and columns that look numeric but may not be measurements.

use serde_json::json;

use crate::harness::{BASE_TABLE, TestDirectory, assert_same_model, rewrite_rows, run_fit};
use crate::workbooks::build_xlsx;

const HEADER: &str = "length,mass,grade\n";

/// Returns [`BASE_TABLE`] with a new first column, filled by `format_value(row_index)`.
fn prepend_column(name: &str, format_value: impl Fn(usize) -> String) -> String {
    rewrite_rows(&format!("{name},{HEADER}"), |i, length, mass, grade| {
        format!("{},{length},{mass},{grade}", format_value(i))
    })
}

#[test]
fn numeric_missing_marker_matches_any_notation() {
    let table = format!("{BASE_TABLE}-999.0,1,bad\n1,-9.99e2,bad\n-999.000,1,bad\n1,1,-999.00\n");
    let commas = table.replace(',', ";").replace('.', ",");
    for bytes in [build_xlsx(&table), table.into_bytes(), commas.into_bytes()] {
        for flag in ["--missing -999", "--missing -999.0"] {
            let points = &run_fit(&bytes, flag).parse_json()["training"]["points"];
            assert_eq!(*points, json!({"red": 5, "blue": 5, "skipped": 4}));
        }
    }
}

#[test]
fn pairs_and_dates_are_not_features() {
    let pressures = prepend_column("q", |i| format!("{}/80", 110 + i));
    for table in [pressures, prepend_column("q", |i| format!("{:02}/2023", i + 1))] {
        assert_same_model(&table, "").assert_stderr_contains("may be pairs or dates");
        assert_same_model(build_xlsx(&table), "").assert_stderr_contains("may be pairs or dates");
        run_fit(&table, "--features q").assert_failure(1, "may be a pair or a date");
    }
}

#[test]
fn row_counter_is_a_feature_only_when_named() {
    for name in ["id", "PassengerId", "No.", "row_number", "S/N", "#", "Plot no"] {
        let table = prepend_column(name, |i| (1001 + i).to_string());
        assert_same_model(&table, "").assert_stderr_contains("only numbers the rows");
        assert_same_model(build_xlsx(&table), "").assert_stderr_contains("only numbers the rows");
        assert_eq!(run_fit(&table, "--features 1").parse_json()["features"], json!([name]));
    }
    assert_same_model(prepend_column("sample_id", |i| (i * 37 % 101).to_string()), "");
}

#[test]
fn measurement_is_not_detected_as_counter() {
    for (name, step) in [("age", 1), ("lipid", 1), ("atomic number", 1), ("n", 3), ("id_mm", 3)] {
        let model = run_fit(prepend_column(name, |i| (1 + step * i).to_string()), "").parse_json();
        assert_eq!(model["features"], json!([name, "length", "mass"]));
    }
}

#[test]
fn fortran_exponents_and_accounting_negatives_are_parsed() {
    let format_fortran_row =
        |_, length: &str, mass: &str, grade: &str| format!("{length}D+00,{mass}0.d-1,{grade}");
    assert_same_model(rewrite_rows(HEADER, format_fortran_row), "");
    assert_same_model(BASE_TABLE.replace("-2.5", "(2.5)"), "")
        .assert_stderr_contains("as a negative number");
    let fit_with_mass = |text| run_fit(BASE_TABLE.replace("1200", text), "");
    assert_eq!(fit_with_mass("\"(1,200)\"").parse_rule(), fit_with_mass("-1200").parse_json());
    assert_same_model(prepend_column("error", |i| format!("(0.{i})")), "")
        .assert_stderr_contains("all in parentheses");
    assert_same_model(prepend_column("code", |i| format!("12D{i}")), "")
        .assert_stderr_contains("text column");
}

/// Fits `rows` with `extra_row` at the start, inside and at the end. `None` is a `--decimal` error.
fn fit_with_row_at_positions(rows: &[String], extra_row: &str) -> Vec<Option<String>> {
    let fit_at = |index| {
        let mut rows = rows.to_vec();
        rows.insert(index, extra_row.into());
        let directory = TestDirectory::with_table(format!("x\ty\tgrade\n{}\n", rows.join("\n")));
        let run = directory.run("fit table --label grade --features x --json");
        (run.status == Some(0)).then(|| run.stdout.clone()).or_else(|| {
            run.assert_failure(1, "--decimal");
            None
        })
    };
    [0, 300, rows.len()].map(fit_at).into()
}

#[test]
fn decimal_separator_is_independent_of_row_order() {
    // More rows than one read buffer holds, with the ambiguous number first or last.
    let integer_rows = vec!["7\t1\tbad".to_owned(); 20_000];
    let ambiguous = "1.100\t1\tgood".to_owned();
    let early = [std::slice::from_ref(&ambiguous), &integer_rows[..]].concat();
    let late = [&integer_rows[..], &[ambiguous]].concat();
    for (extra_row, expected_range) in [
        ("950\t1\tbad", None),
        ("8\t1\tbad", Some(1.1..7.0)),
        ("2,5\t1\tbad", Some(7.0..1100.0)),
        ("8\t2,5\tbad", None),
        ("8\t0,5\tbad", Some(8.0..1100.0)),
    ] {
        let results = [
            fit_with_row_at_positions(&early, extra_row),
            fit_with_row_at_positions(&late, extra_row),
        ]
        .concat();
        assert!(results.iter().all(|result| *result == results[0]), "{extra_row}: {results:?}");
        assert_eq!(results[0].is_some(), expected_range.is_some(), "{extra_row}");
        if let (Some(model), Some(range)) = (&results[0], expected_range) {
            let plane = &serde_json::from_str::<serde_json::Value>(model).unwrap()["planes"][0];
            let parse_number =
                |text: &serde_json::Value| text.as_str().unwrap().parse::<f64>().unwrap();
            let threshold = -parse_number(&plane["offset"]) / parse_number(&plane["normal"][0]);
            assert!(range.contains(&threshold), "{extra_row}: {threshold}");
        }
    }
}

#[test]
fn unsupported_formats_are_rejected_by_name() {
    let record = "{\"length\": 1.5, \"grade\": \"good\"}";
    run_fit(format!("{record}\n{record}\n"), "").assert_failure(1, "it is JSON Lines");
    run_fit(format!("[{record},\n{record}]"), "").assert_failure(1, "it is JSON");
    for level in 1..=9 {
        run_fit(format!("BZh{level}1AY&SY"), "").assert_failure(1, "bzip2");
    }
    assert_same_model(format!("{{\"scale\": 2}}\n{BASE_TABLE}"), "");
}
