//! Model files: released formats keep their predictions, and invalid files are rejected.

use std::fs;

use crate::harness::{BASE_TABLE, RunResult, TestDirectory, get_fixture_path};
use crate::predict::MODEL;

fn run_predict(model: impl AsRef<[u8]>) -> RunResult {
    let directory = TestDirectory::with_table(BASE_TABLE);
    directory.write("model", model);
    directory.run("predict model table")
}

/// The fixtures are released models. If this fails, fix the code, not the fixtures.
pub fn assert_saved_predictions(names: &[impl std::fmt::Display]) {
    let directory = TestDirectory::with_fixture("penguins.csv");
    for name in names {
        let read_saved =
            |extension| fs::read_to_string(get_fixture_path(&format!("models/{name}.{extension}")));
        directory.write("model", read_saved("json").unwrap());
        let run = directory.run("predict model table");
        let predicted = run.assert_success().lines().map(|line| line.rsplit(',').next().unwrap());
        assert!(predicted.eq(read_saved("txt").unwrap().lines()), "{name}");
    }
}

#[test]
fn format_1_models_keep_their_predictions() {
    assert_saved_predictions(&["halfspace", "slice", "wedge", "diwedge"]);
}

#[test]
fn format_2_models_keep_their_predictions() {
    assert_saved_predictions(&["four-features", "text-features", "budget", "pooled-labels"]);
}

#[test]
fn format_3_models_with_constraints_keep_their_predictions() {
    assert_saved_predictions(&["format-3/signs", "format-3/points"]);
}

#[test]
fn unknown_fields_and_a_byte_order_mark_are_ignored() {
    let extended = MODEL.replace("\"shape\"", "\"later\": [1], \"shape\"").replace("search", "new");
    assert_eq!(
        run_predict(format!("\u{feff}{extended}")).assert_success(),
        run_predict(MODEL).assert_success()
    );
}

#[test]
fn long_coefficient_is_parsed_exactly() {
    let zeros = "0".repeat(3000);
    // The row `2.5,4800` lies on the plane, so any smaller offset makes it red.
    for equal_offset in [format!("7.3{zeros}"), format!("73{zeros}/1{zeros}0")] {
        assert_eq!(
            run_predict(MODEL.replace("7.3", &equal_offset)).assert_success(),
            run_predict(MODEL).assert_success()
        );
    }
    let smaller = run_predict(MODEL.replace("7.3", &format!("7.2{}", "9".repeat(3000))));
    assert!(smaller.assert_success().contains("2.5,4800,good,bad"));
}

#[test]
fn invalid_model_is_rejected_with_cause() {
    let edits = [
        ("\"format\": 1", "\"format\": 2", "has format 2"),
        ("\"format\": 1", "\"format\": \"one\"", "no format \"one\""),
        ("halfspace", "ball", "\"ball\" is no shape"),
        ("\"planes\"", "\"plains\"", "missing field `planes`"),
        ("\"-1\", ", "", "1 entries for 2 features"),
        ("\"-1\", \"-0.001\"", "\"0\", \"0\"", "normal is zero"),
        ("7.3", "7/0", "denominator is zero"),
        ("7.3", "1e999999999", "exponent"),
        ("7.3", &"7".repeat(100_001), "longer than the limit"),
        ("\"7.3\"", "7.3", "expected a string"),
        ("}],", "}, {\"normal\": [\"1\", \"1\"], \"offset\": \"0\"}],", "has one plane"),
        ("\"mass\"", "\"length\"", "one feature twice"),
        ("\"bad\"", "\"good\"", "labels are the same"),
        ("true", "false", "`optimal` disagrees"),
        ("\"lower_bound\": \"1\"", "\"lower_bound\": \"2\"", "`lower_bound`"),
        ("\"red\": 1", "\"red\": 2", "`cost`"),
        ("\"red\": 1", "\"red\": 6", "more outliers than points"),
    ];
    for (old, new, expected_message) in edits {
        run_predict(MODEL.replace(old, new))
            .assert_failure(1, "error: model: ")
            .assert_stderr_contains(expected_message);
    }
    run_predict(&MODEL[..200]).assert_failure(1, "cut short");
    run_predict(BASE_TABLE).assert_failure(1, "not a model file");
    run_predict("").assert_failure(1, "not a model file");
}
