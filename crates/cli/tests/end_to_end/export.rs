//! The code and errors of `redblue export`. `.ci/export` executes that code in each language.

use serde_json::{Value, json};

use crate::harness::{RunResult, TestDirectory};

const LANGUAGES: [&str; 5] = ["sql", "sql --dialect mysql", "excel", "python", "r"];

/// Returns a halfspace model. `plane` lists the normal's components and then the offset.
fn build_model(features: &[&str], plane: &str) -> Value {
    let mut model: Value =
        serde_json::from_str(include_str!("../../../../fixtures/models/halfspace.json")).unwrap();
    let mut normal: Vec<_> = plane.split(' ').collect();
    model["features"] = features.into();
    model["planes"] = json!([{ "offset": normal.pop(), "normal": normal }]);
    model["label"] = json!({ "column": "class", "blue": "it's \"so\"", "red": "007" });
    model
}

fn run_export(model: &Value, language: &str) -> RunResult {
    TestDirectory::with_table(model.to_string()).run(&format!("export table --to {language}"))
}

/// Returns the SQL condition for the region, on one line.
fn extract_inequality(run: &RunResult) -> String {
    let (_, rest) = run.assert_success().split_once("THEN CASE WHEN").unwrap();
    rest.split_once("\nTHEN").unwrap().0.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn each_language_matches_its_snapshot() {
    let mut model = build_model(&["body \"mass\"", "sex=Male"], "-0.5 3 41.9");
    model["format"] = 2.into();
    model["indicators"] = json!([{ "column": "sex", "one": "Male", "zero": "female" }]);
    let codes = LANGUAGES.map(|language| run_export(&model, language).assert_success().to_owned());
    insta::assert_snapshot!(codes.join("\n"));
}

#[test]
fn threshold_has_tolerance_only_where_rounding_is_possible() {
    let export_inequality = |features: &[&str], plane| {
        extract_inequality(&run_export(&build_model(features, plane), "sql"))
    };
    assert_eq!(export_inequality(&["a", "b"], "0 -4 1"), r#""b" + 0 <= 0.25"#);
    assert_eq!(
        export_inequality(&["a"], "3 -1"),
        r#"3 * CAST(CAST("a" AS TEXT) AS FLOAT8) >= 1 - 1e-13 * ABS("a") /* for rounding */"#
    );
}

#[test]
fn scorecard_export_keeps_points_and_total() {
    let directory = TestDirectory::with_table("a,b,state\nu,u,well\nu,v,ill\nv,u,well\nv,v,well\n");
    let scorecard =
        directory.run("fit table --label state --blue ill --features a=v,b=v --points 3 -o card");
    assert!(
        scorecard.assert_success().contains("−1  if a=v\n      +1  if b=v\n  A total of 1 or more"),
        "{scorecard:?}"
    );
    let [a, b] = ["a", "b"].map(|column| {
        format!(r#"CASE WHEN LOWER(TRIM(CAST("{column}" AS TEXT))) = 'v' THEN 1 ELSE 0 END"#)
    });
    assert_eq!(
        extract_inequality(&directory.run("export card --to sql")),
        format!("- {a} + {b} >= 1")
    );
}

#[test]
fn unrepresentable_model_is_rejected_with_cause() {
    let long_name = "n".repeat(3000);
    for (model, failing_languages, expected_message) in [
        (
            build_model(&["a", "b"], "1 1e400 0"),
            &["sql", "sql --dialect mysql", "excel", "r"][..],
            "range of floating point",
        ),
        (
            build_model(&["a\0b"], "1 0"),
            &["sql", "sql --dialect mysql", "excel", "r"],
            "NUL character",
        ),
        (build_model(&[&long_name, "b"], "1 1 0"), &["excel"], "Excel takes 8192"),
        (
            build_model(&["a", "b"], &format!("1 1 {}", "7".repeat(4301))),
            &LANGUAGES,
            "it has a number",
        ),
    ] {
        for language in LANGUAGES {
            let run = run_export(&model, language);
            match failing_languages.contains(&language) {
                true => assert_eq!(
                    run.assert_failure(1, "table: cannot export")
                        .assert_stderr_contains(expected_message)
                        .stdout,
                    ""
                ),
                false => assert_ne!(run.assert_success(), ""),
            }
        }
    }
}

#[test]
fn percent_column_gets_a_note() {
    let mut model = build_model(&["share"], "1 -5");
    model["reading"] = json!({ "numbers": [{ "feature": "share", "sign": "%" }] });
    let note = "note: column \"share\" must hold plain numbers, with 5% as 5\n";
    assert_eq!(run_export(&model, "excel").stderr, note);
}

#[test]
fn decimal_comma_column_gets_a_note() {
    let mut model = build_model(&["mass"], "1 -5");
    model["reading"] = json!({ "numbers": [{ "feature": "mass", "decimal": "," }] });
    run_export(&model, "python").assert_stderr_contains("with 5.300 as 5300 and 5,3 as 5.3");
}

#[test]
fn thousands_point_guard_is_removed_by_plain_numbers() {
    let mut model = build_model(&["mass"], "1 -5");
    model["reading"] =
        json!({ "numbers": [{ "feature": "mass", "decimal": ",", "thousands": true }] });
    for language in LANGUAGES {
        let run = run_export(&model, language);
        assert!(run.assert_stderr_contains("--plain-numbers").assert_success().contains(">= 1000"));
        let run = run_export(&model, &format!("{language} --plain-numbers"));
        assert!(!run.assert_success().contains(">= 1000"));
        assert!(!run.stderr.contains("--plain-numbers"));
    }
}

#[test]
fn date_or_time_needs_stored_levels() {
    let export_level = |one: &str, zero: Option<&str>| {
        let mut model = build_model(&[&format!("v={one}")], "1 -1");
        model["format"] = 2.into();
        model["indicators"] = json!([{ "column": "v", "one": one, "zero": zero }]);
        run_export(&model, "sql")
    };
    for one in ["08:00", "2024-03-01", "2024-03", "3/1/24", "01.03.2024", "1 Mar"] {
        export_level(one, None).assert_failure(1, "fit it again");
        export_level(one, Some("other")).assert_success();
    }
    for one in ["18-25", "2.5", "May", "market 2"] {
        export_level(one, None).assert_success();
    }
}

#[test]
fn dialect_needs_sql() {
    run_export(&build_model(&["a"], "1 0"), "r --dialect mysql")
        .assert_failure(2, "--dialect needs --to sql");
}

#[test]
fn headerless_model_needs_column_names() {
    let mut model = build_model(&["column1", "column2"], "1 -2 0");
    model["reading"] = json!({ "columns": 3 });
    for language in LANGUAGES {
        run_export(&model, language)
            .assert_failure(1, "had no header")
            .assert_stderr_contains("--features");
        assert_eq!(
            run_export(&model, &format!("{language} --features u,v")).assert_success(),
            run_export(&build_model(&["u", "v"], "1 -2 0"), language).assert_success()
        );
    }
}

#[test]
fn sql_needs_names_that_differ_in_more_than_case() {
    let mut model = build_model(&["T", "x"], "1 -2 0");
    model["reading"] = json!({ "exact_names": true });
    for language in ["sql", "sql --dialect mysql"] {
        run_export(&model, language)
            .assert_failure(1, "differ only in letter case")
            .assert_stderr_contains("--features");
        run_export(&model, &format!("{language} --features t,T"))
            .assert_failure(1, "\"t\" and \"T\" as one column");
        for names in ["T,x", "t,X"] {
            run_export(&model, &format!("{language} --features {names}"))
                .assert_failure(1, "differ only in letter case");
        }
        run_export(&model, &format!("{language} --features temperature,x")).assert_success();
    }
    run_export(&model, "python").assert_success();
}

#[test]
fn exact_level_that_a_reader_makes_of_another_is_rejected() {
    let mut model = build_model(&["code=1"], "1 -1");
    model["format"] = 3.into();
    model["indicators"] = json!([{ "column": "code", "one": "1", "zero": "01", "exact": true }]);
    run_export(&model, "sql").assert_failure(1, "converts another level of column \"code\"");
}

#[test]
fn export_renames_columns_and_never_overwrites_model() {
    let saved = build_model(&["a", "b"], "1 -2 0").to_string();
    let directory = TestDirectory::with_table(&saved);
    assert_eq!(
        directory.run("export table --to R --features u,v --output rule.R").assert_success(),
        ""
    );
    assert_eq!(
        directory.read("rule.R"),
        run_export(&build_model(&["u", "v"], "1 -2 0"), "r").assert_success()
    );
    assert_eq!(directory.run("export table --to r --output table").status, Some(2));
    assert_eq!(directory.read("table"), saved);
}
