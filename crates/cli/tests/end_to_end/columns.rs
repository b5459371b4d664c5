//! Column selection: text features, pooled labels and excluded columns.

use serde_json::{Value, json};

use crate::harness::{
    BASE_TABLE, TestDirectory, assert_same_model, assert_same_rule, rewrite_rows, run_fit,
};
use crate::workbooks::build_xlsx;

/// Men are ill from dose 3 and women from dose 7, so no single feature separates the classes.
fn build_dose_table(male: &str, female: &str) -> String {
    let rows = (1..=9).flat_map(|dose| {
        [(male, 3), (female, 7)].map(|(sex, min_dose)| {
            let site = ["north", "south", "west"][dose % 3];
            format!("{dose},{sex},{site},{}\n", if dose >= min_dose { "ill" } else { "well" })
        })
    });
    "dose,sex,site,state\n".to_owned() + &rows.collect::<String>()
}

const FIT_DOSE_ARGS: &str = "fit table --label state --blue ill --features";

fn fit_model(table: impl AsRef<[u8]>, features: &str) -> Value {
    TestDirectory::with_table(table).run(&format!("{FIT_DOSE_ARGS} {features} --json")).parse_json()
}

fn fit_dose_model(features: &str) -> TestDirectory {
    let flags = format!("--label state --blue ill --features {features}");
    TestDirectory::with_fitted_model(build_dose_table("male", "female"), &flags)
}

fn get_last_cells(text: &str) -> Vec<&str> {
    text.lines().skip(1).map(|line| line.rsplit(',').next().unwrap()).collect()
}

#[test]
fn two_valued_text_equals_binary_encoding() {
    for (one, zero) in [("male", "female"), ("yes", "no"), ("TRUE", "FALSE"), ("some", "none")] {
        for (table, numbers) in
            [(build_dose_table(one, zero), ("1", "0")), (build_dose_table(zero, one), ("0", "1"))]
        {
            let text = fit_model(&table, "dose,sex");
            let encoded = build_dose_table(numbers.0, numbers.1);
            assert_eq!(text["planes"], fit_model(encoded, "dose,sex")["planes"]);
            assert_eq!(text["indicators"], json!([{"column": "sex", "one": one, "zero": zero}]));
            assert_eq!((&text["format"], &text["training"]["cost"]), (&json!(2), &json!("0")));
            assert_eq!(fit_model(build_xlsx(&table), "dose,sex"), text);
        }
    }
}

#[test]
fn level_feature_equals_indicator_column() {
    let table = build_dose_table("male", "female");
    let encoded = table.replace("south", "1").replace("north", "0").replace("west", "0");
    let level = fit_model(&table, "dose,3=SOUTH");
    assert_eq!(level["features"], json!(["dose", "site=south"]));
    assert_eq!(level["planes"], fit_model(encoded, "dose,site")["planes"]);
    let multi_level = fit_model(&table, "site=north,site=west,dose=9.0");
    assert_eq!(multi_level["features"], json!(["site=north", "site=west", "dose=9"]));
}

#[test]
fn names_and_levels_may_contain_commas_and_equals_signs() {
    let table =
        build_dose_table("\"m, f\"", "a=b").replace("dose", "n=1").replace("site", "\"site,x\"");
    let directory = TestDirectory::with_table(format!("A title\n{table}"));
    for features in [["n=1", "sex=m, f", "site,x=west"], ["sex=a=b", "n=1=2", "n=1"]] {
        let run = directory
            .build_command(FIT_DOSE_ARGS)
            .args([&features.join(","), "--json"])
            .output()
            .unwrap();
        assert_eq!(crate::harness::RunResult::from(run).parse_json()["features"], json!(features));
    }
}

#[test]
fn every_command_supports_text_features() {
    let directory = fit_dose_model("dose,sex");
    let columns = "table --label state --blue ill --features dose,sex,site=west";
    for command in [
        format!("fit {columns}"),
        format!("select {columns} --size 2"),
        format!("compare {columns} --folds 3"),
        "evaluate model table".into(),
    ] {
        let run = directory.run(&command);
        assert!(run.assert_success().contains("(sex = male)"), "{command}: {}", run.stdout);
    }
    directory.run("plot model table -o rule.svg").assert_success();
    assert!(directory.read("rule.svg").contains("(sex = male)"));
    assert_eq!(
        get_last_cells(directory.run("predict model table").assert_success()),
        get_last_cells(&directory.read("table"))
    );
}

#[test]
fn predict_reports_row_of_unknown_value() {
    let directory = fit_dose_model("dose,sex");
    directory.write("table", "dose,sex,state\n5, MALE,ill\n5,Female,well\n5,NA,ill\n5,other,ill\n");
    let location = "row 5, column \"sex\": \"other\" is unknown";
    directory
        .run("predict model table")
        .assert_failure(1, location)
        .assert_stderr_contains("\"female\" and \"male\"");
    directory.run("evaluate model table").assert_failure(1, location);
    let run = directory.run("predict model table --missing other");
    assert_eq!(get_last_cells(run.assert_success()), ["ill", "well", "", ""]);
}

#[test]
fn level_feature_accepts_renamed_column() {
    let directory = fit_dose_model("dose,sex=male");
    directory.write("table", "dose,gender\n5,male\n5,female\n");
    for features in ["dose,gender", "dose,gender=male"] {
        let run = directory.run(&format!("predict model table --features {features}"));
        assert_eq!(get_last_cells(run.assert_success()), ["ill", "well"]);
    }
}

#[test]
fn invalid_text_feature_is_rejected_with_hint() {
    let directory = TestDirectory::with_table(build_dose_table("male", "Male"));
    for (features, status, expected_message) in [
        ("site", 1, "row 6, column \"site\": \"north\" is not a number, and is a third text"),
        ("site", 1, "\"site=south\""),
        ("site=nort", 1, "did you mean \"north\"?"),
        ("sight=north", 1, "no column \"sight\""),
        ("sex", 1, "only one value"),
        ("site=", 2, "needs a value"),
        ("site=west,site=WEST", 2, "twice"),
        ("state=ill", 2, "twice"),
    ] {
        directory
            .run(&format!("{FIT_DOSE_ARGS} {features}"))
            .assert_failure(status, expected_message);
    }
}

#[test]
fn column_type_does_not_depend_on_leading_rows() {
    let build_leading_rows = |cell: &str| {
        format!("dose,sex,site,state\n{}", format!("1,{cell},west,well\n").repeat(400))
    };
    let strip_header = |table: String| table.split_once('\n').unwrap().1.to_owned();
    let text = fit_model(
        build_leading_rows("none") + &strip_header(build_dose_table("some", "none")),
        "dose,sex",
    );
    assert_eq!(text["training"]["points"], json!({"red": 408, "blue": 10, "skipped": 0}));
    let numbers = fit_model(
        build_leading_rows("missing") + &strip_header(build_dose_table("1", "0")),
        "dose,sex",
    );
    assert_eq!(numbers["training"]["points"], json!({"red": 8, "blue": 10, "skipped": 400}));
    assert_eq!(numbers["planes"], fit_model(build_dose_table("1", "0"), "dose,sex")["planes"]);
    TestDirectory::with_table(
        build_leading_rows("none") + &strip_header(build_dose_table("1", "0")),
    )
    .run(&format!("{FIT_DOSE_ARGS} dose,sex"))
    .assert_failure(1, "may mean zero");
    let mixed = TestDirectory::with_table(
        build_leading_rows("<0.1") + &strip_header(build_dose_table("2", "2")),
    );
    mixed
        .run(&format!("{FIT_DOSE_ARGS} dose,sex"))
        .assert_failure(1, "row 2, column \"sex\": \"<0.1\"");
}

#[test]
fn missing_flag_is_not_suggested_for_censored_or_text_values() {
    for (cell, hint) in
        [("<0.1", "censored measurement"), (">99", "censored measurement"), ("True", "0 or 1")]
    {
        let run = run_fit(format!("{BASE_TABLE}{cell},1,bad\n"), "");
        assert!(!run.assert_failure(1, hint).stderr.contains("--missing"), "{}", run.stderr);
    }
    let with_units = rewrite_rows("length,mass,grade\n", |_, length, mass, grade| {
        format!("{length} mm,{mass},{grade}")
    });
    run_fit(with_units, "--features length").assert_failure(1, "any unit in the header");
    let directory = TestDirectory::with_table(build_dose_table("1", "0"));
    directory.run(&format!("{FIT_DOSE_ARGS} dose,sex -o model")).assert_success();
    directory.write("table", build_dose_table("male", "female"));
    assert!(
        !directory
            .run("predict model table")
            .assert_failure(1, "mostly text")
            .stderr
            .contains("--missing")
    );
    let default = directory.run("fit table --label state --json");
    assert_eq!(
        default.assert_stderr_contains("COLUMN=VALUE").parse_json()["features"],
        json!(["dose"])
    );
}

#[test]
fn excluded_columns_are_not_default_features() {
    let table = rewrite_rows("length,mass,grade,year,lab\n", |i, length, mass, grade| {
        format!("{length},{mass},{grade},{i},7")
    });
    assert_same_model(&table, "--exclude YEAR,5");
    assert_same_model(&table, "--exclude year --exclude lab");
    run_fit(&table, "--exclude yeer").assert_failure(1, "did you mean \"year\"?");
    run_fit(&table, "--exclude year --features mass").assert_failure(2, "--features");
}

#[test]
fn pooled_labels_equal_single_label() {
    let table = BASE_TABLE.replace("00,good", "00,fine").replace("500,bad", "500,poor");
    let pooled = run_fit(&table, "--blue fine");
    assert_same_rule(&pooled);
    let label = json!({"column": "grade", "blue": "fine or good", "red": null,
        "pooled": {"blue": ["fine", "good"], "red": []}});
    assert_eq!(
        (&pooled.parse_json()["format"], &pooled.parse_json()["label"]),
        (&json!(2), &label)
    );

    let directory = TestDirectory::with_table(format!("{table}0,0,ugly\n"));
    let run = directory.run(
        "fit table --label grade --blue good --blue fine --red poor --red bad --json -o model",
    );
    assert_same_rule(run.assert_stderr_contains("\"ugly\""));
    assert_eq!(
        directory.run("evaluate model table --json").parse_json()["outliers"],
        json!({"red": 1, "blue": 0})
    );
    let run = directory.run("predict model table");
    assert_eq!(get_last_cells(run.assert_success())[4..6], ["fine or good", "bad or poor"]);
}

#[test]
fn pooling_must_leave_two_classes() {
    run_fit(BASE_TABLE, "--blue bad").assert_failure(1, "no red row");
    run_fit(BASE_TABLE, "--blue fine").assert_failure(1, "no label \"fine\"");
    run_fit(BASE_TABLE, "--blue bad --red BAD").assert_failure(2, "same label");
    assert_same_model(BASE_TABLE, "--blue good");
    let iris = TestDirectory::with_fixture("iris.csv");
    let run =
        iris.run("fit table --label species --features 3 --red setosa --red virginica --json");
    assert_eq!(run.parse_json()["label"]["blue"], "versicolor");
}

#[test]
fn binary_column_and_its_indicator_are_duplicates() {
    let directory = TestDirectory::with_fixture("penguins.csv");
    for command in ["fit", "roc", "select --size 1", "compare --size 1"] {
        let flags = "--label species --blue Gentoo --features sex,sex=male";
        directory
            .run(&format!("{command} table {flags}"))
            .assert_failure(2, "\"sex=male\" is given twice");
    }
}
