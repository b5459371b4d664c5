//! Cross-validation: grouped folds, repeats, held-out rows, and the ROC curve of one rule.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::harness::{BASE_TABLE, TestDirectory, read_table_fixture};

/// Generates random features, with five nearly identical rows for each patient.
fn generate_visits(patient_count: usize, seed: u64) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut table = "patient,a,b,c,ill\n".to_owned();
    for patient in 0..patient_count {
        let patient_values = [(); 3].map(|()| 100 * rng.random_range(0..1000));
        for _ in 0..5 {
            let [a, b, c] = patient_values.map(|value| value + rng.random_range(0..100));
            table += &format!("p{patient},{a},{b},{c},{}\n", patient % 2);
        }
    }
    table
}

fn get_held_out_error(json: &Value) -> f64 {
    json["held_out"]["error"].as_f64().unwrap()
}

#[test]
fn grouped_folds_give_chance_error_on_noise() {
    const TABLE_COUNT: u64 = 12;
    let (mut by_row, mut by_patient) = (0.0, 0.0);
    for directory in
        (0..TABLE_COUNT).map(|seed| TestDirectory::with_table(generate_visits(30, seed)))
    {
        let run =
            |flags: &str| directory.run(&format!("fit table --label ill --folds 5 --json {flags}"));
        by_row += get_held_out_error(&run("--no-group").parse_json()) / TABLE_COUNT as f64;
        let grouped = run("--group patient --repeats 2");
        by_patient += get_held_out_error(&grouped.parse_json()) / TABLE_COUNT as f64;
    }
    // The standard deviation of one table's error is about 0.09, so that of the mean is under 0.03.
    assert!(by_row < 0.35 && (0.43..0.57).contains(&by_patient), "{by_row} and {by_patient}");
}

#[test]
fn costs_are_pooled_over_unequal_folds() {
    let directory = TestDirectory::with_table(read_table_fixture("rare.csv"));
    let comparison =
        directory.run("compare table --label kind --blue-cost 30 --folds 20 --json").parse_json();
    // Six blue rows cost 180, and the 240 red ones 240.
    assert_eq!(get_held_out_error(&comparison["rules"][0]), 180.0 / 420.0);
    assert!(get_held_out_error(&comparison["rules"][1]) < 180.0 / 420.0);
}

#[test]
fn fit_with_folds_keeps_model_and_matches_select_metrics() {
    let directory = TestDirectory::with_table(generate_visits(12, 0));
    for problem in [
        "",
        "--shape wedge --specificity 0.8",
        "--shape slice --balanced --weight c --weight-type sampling",
    ] {
        let flags = format!("table --label ill --features a,b {problem} --json");
        let folds = "--folds 3 --group patient --repeats 2 --seed 4";
        let validated = directory.run(&format!("fit {flags} {folds} --output model"));
        assert_eq!(
            directory.read("model"),
            directory.run(&format!("fit {flags}")).assert_success()
        );
        let json = validated.parse_json();
        let selection = directory.run(&format!("select {flags} {folds} --threads 1")).parse_json();
        assert_eq!(
            (&json["held_out"], &json["training"]),
            (&selection["held_out"], &selection["ranking"][0]["training"])
        );
        assert_eq!(
            (json["held_out"]["folds"].as_array().unwrap().len(), &json["group"]),
            (6, &json!("patient"))
        );
        directory.write("printed", validated.assert_success());
        assert_eq!(
            directory.run("predict printed table").assert_success(),
            directory.run("predict model table").assert_success()
        );
    }
}

#[test]
fn held_out_file_has_each_row_of_each_repeat() {
    let directory = TestDirectory::with_table(
        format!("A title\n{}", generate_visits(8, 1)).replacen("p3,", ",", 1),
    );
    for command in ["fit", "select --size 2", "compare --size 1"] {
        let flags = "--label ill --folds 4 --repeats 3 --group patient --held-out rows.csv --json";
        let run = directory.run(&format!("{command} table {flags}"));
        let json = run
            .assert_stderr_contains("skipped 1 row with missing values: 1 in \"patient\"")
            .parse_json();
        let recommended = json["rules"]
            .as_array()
            .and_then(|rules| rules.iter().find(|rule| rule["recommended"] == true));
        let text = directory.read("rows.csv");
        let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split(','))));
        assert_eq!(rows[0], ["row", "repeat", "fold", "actual", "predicted", "score"]);
        assert_eq!(
            (rows.len(), &rows[1][..2], &rows[117][..2]),
            (118, &["3", "1"][..], &["42", "3"][..])
        );
        assert!(
            rows[1..]
                .iter()
                .all(|row| row[0] != "18" && (row[4] == "0") == row[5].starts_with('-'))
        );
        let misclassified_count = rows[1..].iter().filter(|row| row[3] != row[4]).count();
        assert_eq!(
            misclassified_count as f64,
            (117.0 * get_held_out_error(recommended.unwrap_or(&json))).round()
        );
    }
}

#[test]
fn invalid_groups_and_flags_are_rejected() {
    let directory =
        TestDirectory::with_table(generate_visits(4, 0).replace("patient", "id").replace('p', ""));
    for (flags, status, expected_message) in [
        ("--folds 5 --group id", 1, "4 groups, which is too few for 5 folds"),
        ("--folds 2 --group ill", 2, "same column"),
        ("--folds 2 --group id --features id,a", 2, "given twice"),
        ("--folds 2 --group idd", 1, "did you mean \"id\""),
        ("--group id", 2, "--folds"),
        ("--folds 2 --repeats 0", 2, "--repeats"),
        ("--folds 2 --held-out out --output out", 2, "--output and --held-out name the same file"),
        ("--folds 2 --no-group --held-out out --time-limit 0", 1, "out was not saved"),
    ] {
        directory
            .run(&format!("fit table --label ill {flags}"))
            .assert_failure(status, expected_message);
    }
    let stopped = directory
        .run("fit table --label ill --folds 2 --group a --allow-split-subjects --time-limit 0 --json")
        .parse_json();
    assert_eq!((&stopped["held_out"], &stopped["features"]), (&Value::Null, &json!(["b", "c"])));
}

#[test]
fn ignored_rare_class_gets_a_hint() {
    let directory = TestDirectory::with_table(read_table_fixture("rare.csv"));
    for command in ["fit", "select", "compare"] {
        let run = |flags: &str| directory.run(&format!("{command} table --label kind {flags}"));
        run("")
            .assert_stderr_contains("of the rare class \"yes\"; --balanced or --sensitivity")
            .assert_success();
        assert!(!run("--balanced").stderr.contains("rare class"));
    }
    directory.run("fit table --label kind --blue no").assert_stderr_contains("--specificity");
}

#[test]
fn evaluate_plots_roc_curve_of_score() {
    let directory = TestDirectory::with_table(BASE_TABLE);
    directory.run("fit table --label grade --output model").assert_success();
    let metrics = directory.run("evaluate model table --json --plot curve.svg").parse_json();
    // Only one red row is shorter than two blue ones.
    assert_eq!(
        (&metrics["auc"], &metrics["negative_predictive_value"]),
        (&json!(23.0 / 25.0), &json!(1.0))
    );
    assert!(
        directory.read("curve.svg").contains("The area under the curve is 0.920 (95% interval")
    );
    directory.run("evaluate model table --plot curve.html").assert_success();
    directory.run("evaluate model table --plot curve.png").assert_failure(2, ".svg");
    directory.write("table", "length,mass,grade\n1,1,good\n");
    assert_eq!(directory.run("evaluate model table --json").parse_json()["auc"], Value::Null);
    assert!(
        directory
            .run("evaluate model table --plot curve.svg")
            .assert_failure(1, "")
            .stdout
            .contains("Accuracy")
    );
}

/// Creates a table with the columns `x` and `kind`, which is 1 for blue.
fn create_one_feature_table(rows: impl Iterator<Item = (i64, bool)>) -> TestDirectory {
    let rows = Vec::from_iter(rows.map(|(x, is_blue)| format!("{x}.5,{}\n", u8::from(is_blue))));
    TestDirectory::with_table(format!("x,kind\n{}", rows.concat()))
}

#[test]
fn baseline_on_balanced_classes_has_half_error_and_repeat_independent_interval() {
    let directory = TestDirectory::with_table(generate_visits(14, 0));
    let get_baseline_interval = |repeats| {
        let flags = "--label ill --size 1 --folds 4 --group patient --json";
        let json = directory.run(&format!("select table {flags} --repeats {repeats}")).parse_json();
        assert_eq!(get_held_out_error(&json["guess"]), 0.5);
        json["guess"]["held_out"]["intervals"]["sensitivity"].clone()
    };
    assert_eq!(get_baseline_interval(1), get_baseline_interval(7));
}

#[test]
fn constant_rule_has_chance_auc() {
    for sign in [1, -1] {
        let directory = create_one_feature_table(
            (0..100).map(|index| (sign * index, (60..90).contains(&index) && index % 6 == 0)),
        );
        let json =
            directory.run("fit table --label kind --folds 5 --json --output model").parse_json();
        // Only the outermost rows can lie beyond such a rule's plane.
        assert!((0.48..=0.5).contains(&json["held_out"]["auc"].as_f64().unwrap()), "{json}");
        directory
            .run("evaluate model table")
            .assert_stderr_contains("every row gets the same prediction")
            .assert_success();
    }
}

#[test]
fn logistic_regression_tolerates_one_extreme_value() {
    let rows = (0..60).map(|index| (index, index >= 30)).chain([(-999_999_999_999, false)]);
    let json = create_one_feature_table(rows)
        .run("compare table --label kind --folds 5 --json")
        .parse_json();
    // Only the fold whose test set has the extreme row trains without it.
    let folds = json["logistic"]["held_out"]["folds"].as_array().unwrap();
    assert!(folds.iter().any(|error| error.as_f64().unwrap() < 0.2), "{folds:?}");
}
