//! Cross-validation refuses repeated subjects, and `compare` recommends no rule for noise.

use crate::harness::{TestDirectory, get_fixture_path, read_table_fixture};

#[test]
fn repeated_subjects_need_group_or_no_group() {
    for (file, column) in [("visits-patient-id.csv", "patient_id"), ("visits-animal.csv", "animal")]
    {
        let directory = TestDirectory::with_table(read_table_fixture(file));
        for command in ["select --size 1", "compare --size 1", "fit --features m0,m1"] {
            let run = |flags: &str| directory.run(&format!("{command} table --label y {flags}"));
            run("--folds 5")
                .assert_failure(1, &format!("column \"{column}\" looks like repeated subjects"))
                .assert_stderr_contains("--group with that column, or --no-group");
            run(&format!("--folds 5 --group {column}")).assert_success();
            run("--folds 5 --no-group").assert_success();
            run("").assert_success();
            run(&format!("--folds 5 --no-group --group {column}")).assert_failure(2, "--no-group");
        }
    }
}

#[test]
fn compare_saves_no_rule_for_noise_with_one_low_error() {
    let directory = TestDirectory::with_table(read_table_fixture("noise-slice.csv"));
    directory
        .run("compare table --label y --folds 5 --output model")
        .assert_failure(1, "no shape clearly beats the baseline");
    assert!(!directory.path("model").exists());
}

#[test]
fn only_the_recommended_rule_has_a_corrected_error() {
    let iris = std::fs::read(get_fixture_path("iris.csv")).unwrap();
    let json = TestDirectory::with_table(iris)
        .run("compare table --label species --blue virginica --features 1,2 --folds 5 --json")
        .parse_json();
    let rules = json["rules"].as_array().unwrap();
    let (recommended, others): (Vec<_>, Vec<_>) =
        rules.iter().partition(|rule| rule["recommended"] == true);
    assert!(others.iter().all(|rule| rule["corrected_error"].is_null()));
    let error = recommended[0]["held_out"]["error"].as_f64().unwrap();
    assert!((error..error + 0.1).contains(&recommended[0]["corrected_error"].as_f64().unwrap()));
}

#[test]
fn group_that_splits_subjects_is_an_error() {
    let format_row = |row: usize| {
        format!("P{},{},{},{},{}\n", row / 4, row % 4, row / 16, row * 37 % 64, row / 4 % 2)
    };
    let rows = String::from_iter((0..64).map(format_row));
    let directory = TestDirectory::with_table(format!("patient_id,visit,ward,x,y\n{rows}"));
    let run = |flags| directory.run(&format!("fit table --label y --features x --folds 2 {flags}"));
    run("--group visit").assert_failure(1, "spans several groups of \"visit\"");
    run("--group visit --allow-split-subjects").assert_success();
    run("--group ward").assert_success();
}

#[test]
fn few_or_partly_repeated_subjects_are_detected_in_text_columns() {
    for (prefix, group_sizes, is_subject) in [
        ("cow", vec![12; 7], true),
        ("cow", vec![2; 14], true),
        ("cow", [vec![8; 20], vec![1; 170]].concat(), true),
        ("", vec![12; 7], false),
        ("breed", vec![60; 6], false),
    ] {
        let mut table = String::from("animal,a,b,y\n");
        for (group, size) in group_sizes.into_iter().enumerate() {
            for row in 0..size {
                let [a, b] = [379, 613].map(|factor| group * factor % 1000 + row % 5);
                table += &format!("{prefix}{group},{a},{b},{}\n", group % 2);
            }
        }
        let run =
            TestDirectory::with_table(table).run("fit table --label y --features a --folds 2");
        if is_subject {
            run.assert_failure(1, "looks like repeated subjects");
        } else {
            run.assert_success();
        }
    }
}
