//! `compare` and `select`: their reports, held-out estimates and saved models.

use std::process::Command;

use insta_cmd::assert_cmd_snapshot;
use serde_json::{Value, json};

use crate::harness::{RunResult, TestDirectory, build_command_in, get_fixture_path};

const PENGUIN_ARGS: &str = "penguins.csv --label sex --blue female";
const MEASUREMENT_ARGS: &str = "penguins.csv --label sex --blue female --features 3,4,5,6";
const IRIS_ARGS: &str = "iris.csv --label species --blue versicolor --features 3,4";

/// Returns a command that runs in the fixtures directory.
fn build_command(arguments: &str) -> Command {
    build_command_in(&get_fixture_path(""), arguments)
}

fn run_command(command: &mut Command) -> RunResult {
    command.output().unwrap().into()
}

fn run_json(arguments: &str) -> Value {
    run_command(build_command(arguments).arg("--json")).parse_json()
}

/// Returns the JSON report and the model that `--output` saved.
fn run_with_output(arguments: &str) -> (Value, Value) {
    let directory = TestDirectory::with_table("");
    let run =
        run_command(build_command(arguments).args(["--json", "-o"]).arg(directory.path("model")));
    (run.parse_json(), serde_json::from_str(&directory.read("model")).unwrap())
}

/// Creates a table with `labels` in column `y`, and the row index in column `x`.
fn create_one_feature_table(labels: impl IntoIterator<Item = char>) -> TestDirectory {
    let rows = labels.into_iter().enumerate().map(|(x, label)| format!("{x},{label}\n"));
    TestDirectory::with_table(format!("x,y\n{}", String::from_iter(rows)))
}

#[test]
fn compare_lists_each_shape_and_the_baseline() {
    assert_cmd_snapshot!(build_command(&format!("compare {IRIS_ARGS}")));
}

#[test]
fn compare_shows_costs_where_they_differ_from_counts() {
    assert_cmd_snapshot!(build_command(&format!("compare {IRIS_ARGS} --blue-cost 10/3")));
}

#[test]
fn compare_recommends_simplest_shape_within_one_standard_error() {
    assert_cmd_snapshot!(build_command(&format!("compare {IRIS_ARGS} --folds 5")));
}

#[test]
fn compare_rejects_more_folds_than_rows() {
    assert_cmd_snapshot!(build_command(&format!("compare {IRIS_ARGS} --folds 151")));
}

#[test]
fn compare_names_the_features_that_each_shape_selects() {
    assert_cmd_snapshot!(build_command(&format!("compare {MEASUREMENT_ARGS} --size 1 --folds 5")));
}

#[test]
fn select_ranks_subsets_and_notes_excluded_columns() {
    assert_cmd_snapshot!(build_command(&format!("select {PENGUIN_ARGS} --size 2 --top 3")));
}

#[test]
fn select_shows_held_out_error_and_baseline() {
    assert_cmd_snapshot!(build_command(&format!(
        "select {MEASUREMENT_ARGS} --size 2 --top 2 --folds 5"
    )));
}

#[test]
fn folds_depend_on_seed_but_not_on_thread_count() {
    let run_compare = |flags| run_json(&format!("compare {IRIS_ARGS} --folds 5 {flags}"));
    let rules = &run_compare("--threads 1")["rules"];
    assert_eq!(*rules, run_compare("--threads 3")["rules"]);
    assert_ne!(*rules, run_compare("--seed 1")["rules"]);
    let recommended = rules.as_array().unwrap().iter().filter(|rule| rule["recommended"] == true);
    assert_eq!(recommended.map(|rule| &rule["shape"]).collect::<Vec<_>>(), ["slice"]);
}

#[test]
fn select_saves_same_model_as_fit_on_best_subset() {
    let (selection, saved) = run_with_output(&format!("select {PENGUIN_ARGS}"));
    assert_eq!((&selection["ranking"][0], &selection["complete"]), (&saved, &Value::Bool(true)));
    let names: Vec<String> = serde_json::from_value(saved["features"].clone()).unwrap();
    assert_eq!(run_json(&format!("fit {PENGUIN_ARGS} --features {}", names.join(","))), saved);
}

#[test]
fn compare_saves_same_model_as_fit_on_recommended_shape() {
    let (_, saved) = run_with_output(&format!("compare {IRIS_ARGS} --folds 5"));
    assert_eq!(saved, run_json(&format!("fit {IRIS_ARGS} --shape slice")));
}

#[test]
fn timed_out_runs_are_reported_as_incomplete() {
    for command in [format!("select {PENGUIN_ARGS}"), format!("compare {IRIS_ARGS} --folds 5")] {
        let arguments = command + " --time-limit 0";
        assert_eq!(run_json(&arguments)["complete"], false);
        let report = run_command(&mut build_command(&arguments)).stdout;
        assert!(report.contains("Stopped early") && !report.contains("Proved"), "{report}");
    }
}

#[test]
fn timed_out_select_has_no_held_out_error() {
    let arguments = format!("select {MEASUREMENT_ARGS} --folds 5 --time-limit 0");
    assert_eq!(run_json(&arguments)["held_out"], Value::Null);
    run_command(&mut build_command(&arguments)).assert_stdout_contains("not reached");
}

#[test]
fn select_and_compare_give_same_held_out_metrics() {
    let flags = format!("{MEASUREMENT_ARGS} --size 1 --folds 4 --seed 3 --balanced");
    let selection = run_json(&format!("select {flags} --shape slice"));
    let rules = &run_json(&format!("compare {flags}"))["rules"];
    assert_eq!(selection["held_out"]["folds"].as_array().unwrap().len(), 4);
    assert_eq!(selection["held_out"], rules[3]["held_out"]);
    assert_eq!(selection["ranking"][0]["features"], rules[3]["features"]);
    assert_eq!(selection["guess"]["held_out"], rules[0]["held_out"]);
    assert_eq!(rules[0]["held_out"]["error"], 0.5);
}

#[test]
fn selection_outside_folds_underestimates_error_on_noise() {
    let run_select =
        |flags: &str| run_json(&format!("select noise.csv --label y --size 2 --top 1 {flags}"));
    let compute_mean_error = |flags: &str| {
        let selections = (0..5).map(|seed| run_select(&format!("{flags} --folds 5 --seed {seed}")));
        selections.map(|json| json["held_out"]["error"].as_f64().unwrap()).sum::<f64>() / 5.0
    };
    let best_features: Vec<String> =
        serde_json::from_value(run_select("")["ranking"][0]["features"].take()).unwrap();
    let leaked_error = compute_mean_error(&format!("--features {}", best_features.join(",")));
    let nested_error = compute_mean_error("");
    assert!(leaked_error + 0.05 < nested_error, "{leaked_error} and {nested_error}");
}

#[test]
fn recommended_red_region_is_saved_with_classes_swapped() {
    for (middle, inside) in [("bbbbbbbb", "b"), ("bcbcbcbc", "b or c")] {
        let directory = create_one_feature_table(format!("aaaaaaaa{middle}aaaaaaaa").chars());
        let arguments = "compare table --label y --blue a --folds 4 -o model --json";
        let entry = &directory.run(arguments).parse_json()["rules"][4];
        assert_eq!((&entry["recommended"], &entry["shape"]), (&json!(true), &json!("slice")));
        let rule = entry["rule"].as_str().unwrap();
        assert!(rule.starts_with(&format!("{inside} if")), "{rule}");
        let report = directory.run("evaluate model table").stdout;
        assert!(report.starts_with(rule) && report.contains(" 0 among 24 rows"), "{report}");
    }
}

#[test]
fn compare_without_recommendation_fails_and_keeps_existing_file() {
    let directory = create_one_feature_table("aaba".chars().cycle().take(41));
    directory.write("model", "old");
    for (flags, status, expected_message) in [
        ("--folds 5", 1, "beats the baseline"),
        ("--folds 5 --time-limit 0", 1, "stopped"),
        ("", 2, "--folds"),
    ] {
        let run = directory.run(&format!("compare table --label y -o model --force {flags}"));
        assert_eq!(run.assert_failure(status, expected_message).stdout.is_empty(), status == 2);
        assert_eq!(directory.read("model"), "old");
    }
}

#[test]
fn compare_checks_memory_limit_for_two_planes() {
    let directory = create_one_feature_table("aabb".chars());
    let run =
        |command: &str| directory.run(&format!("{command} table --label y --memory-limit 80M"));
    run("compare").assert_stderr_contains("--memory-limit");
    assert!(!run("fit").stderr.contains("--memory-limit"));
}

#[test]
fn evaluate_gives_each_rate_with_its_interval() {
    let actual = run_json("evaluate models/wedge.json penguins.csv");
    let (sensitivity, specificity) = (155.0 / 165.0, 153.0 / 168.0);
    let format_rounded = |value: &Value| format!("{:.4}", value.as_f64().unwrap());
    let mean = (sensitivity + specificity) / 2.0;
    for (name, expected) in
        [("sensitivity", sensitivity), ("specificity", specificity), ("balanced_accuracy", mean)]
    {
        assert_eq!(format_rounded(&actual[name]), format_rounded(&json!(expected)));
    }
    assert_eq!(
        [0, 1].map(|end| format_rounded(&actual["intervals"]["specificity"][end])),
        ["0.8579", "0.9451"]
    );
}
