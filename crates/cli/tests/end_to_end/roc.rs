//! The ROC curve as a report, a file and a picture.

use insta_cmd::assert_cmd_snapshot;
use serde_json::Value;

use crate::harness::TestDirectory;
use crate::outputs::create_hard_instance;

const PENGUIN_ARGS: &str = "table --label sex --blue female --features bill_depth_mm,body_mass_g";
/// In order of decreasing `x`, the classes are ill, ill, well, ill, well, well, ill.
const ONE_FEATURE_TABLE: &str =
    "x,w,class\n7,1,ill\n6,1,ill\n5,2,well\n4,3,ill\n3,1,well\n2,1,well\n1,3,ill\n";

fn get_outliers(model: &Value) -> [u64; 2] {
    ["red", "blue"].map(|colour| model["training"]["outliers"][colour].as_u64().unwrap())
}

#[test]
fn report_lists_round_specificities() {
    assert_cmd_snapshot!(
        TestDirectory::with_fixture("penguins.csv").build_command(&format!("roc {PENGUIN_ARGS}"))
    );
}

#[test]
fn csv_has_every_point_with_weighted_rates() {
    let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
    let report = directory
        .run("roc table --label class --blue ill --weight w -o curve.csv")
        .assert_success()
        .to_owned();
    assert!(report.contains("by weight") && report.contains("training rows"), "{report}");
    let expected = "specificity,sensitivity,red_outliers,blue_outliers,optimal,complete,rule\n\
                    1,0.375,0,3,true,true,ill if x ≤ 1.5\n\
                    0.5,0.75,2,2,true,true,ill if x ≤ 4.5\n\
                    0,1,3,0,true,true,ill if x ≥ 0\n";
    assert_eq!(directory.read("curve.csv"), expected);
}

#[test]
fn each_json_rule_is_a_model_with_its_reported_outliers() {
    let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
    let curve = directory
        .run("roc table --label class --blue ill --features x -o curve.json --json")
        .parse_json();
    assert_eq!(curve, serde_json::from_str::<Value>(&directory.read("curve.json")).unwrap());
    let rules = curve["rules"].as_array().unwrap();
    assert_eq!(Vec::from_iter(rules.iter().map(get_outliers)), [[0, 2], [1, 1], [3, 0]]);
    assert_eq!(curve["complete"], true);
    for model in rules {
        directory.write("model.json", model.to_string());
        let labelled = directory.run("predict model.json table").assert_success().to_owned();
        let misclassified =
            [",well,ill", ",ill,well"].map(|pair| labelled.matches(pair).count() as u64);
        assert_eq!(misclassified, get_outliers(model));
    }
}

#[test]
fn report_row_matches_fit_at_same_specificity() {
    let directory = TestDirectory::with_fixture("penguins.csv");
    let report = directory.run(&format!("roc {PENGUIN_ARGS}")).assert_success().to_owned();
    for percent in [99, 95, 80] {
        let line = report.lines().find(|line| line.trim().starts_with(&format!("{percent}% ")));
        let counts =
            line.unwrap().split_whitespace().skip(3).take(2).map(|n| n.parse::<u64>().unwrap());
        let model = directory
            .run(&format!("fit {PENGUIN_ARGS} --specificity 0.{percent} --json"))
            .parse_json();
        assert_eq!(Vec::from_iter(counts), get_outliers(&model));
    }
}

#[test]
fn figure_has_tooltip_for_each_rule() {
    let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
    directory
        .run("roc table --label class --blue ill --features x --plot curve.svg")
        .assert_success();
    insta::assert_snapshot!(directory.read("curve.svg"));
}

#[test]
fn timed_out_run_is_marked_unproved_in_every_output() {
    let directory = create_hard_instance();
    for seconds in ["0", "0.2"] {
        let arguments = format!("roc table --label grade --shape diwedge --time-limit {seconds}");
        let run = directory.run(&format!("{arguments} -o curve.csv --plot curve.html"));
        run.assert_stdout_contains("Unproved, stopped by a limit");
        assert!(directory.read("curve.html").contains("Not proved: the search was stopped"));
        let points = directory.read("curve.csv");
        assert_eq!(points.lines().nth(1).unwrap().split(',').nth(5), Some("false"));
        let curve = directory
            .run(&format!("{arguments} --json"))
            .assert_stderr_contains("not proved")
            .parse_json();
        assert_eq!(curve["complete"], false);
    }
}

#[cfg(target_os = "linux")]
#[test]
fn failed_output_does_not_prevent_other_outputs() {
    let arguments = "roc table --label class --blue ill -o curve.csv --plot curve.svg";
    for (failing_output, other_output) in [("curve.csv", "curve.svg"), ("curve.svg", "curve.csv")] {
        let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
        let run = directory.run_shell(&format!("ln -s /dev/full {failing_output}; $0 {arguments}"));
        assert!(
            run.assert_failure(1, &format!("cannot write {failing_output}"))
                .stdout
                .contains("ill if")
        );
        assert!(directory.read(other_output).contains("ill if"));
    }
    let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
    directory
        .run_shell(&format!("$0 {arguments} > /dev/full"))
        .assert_failure(1, "standard output");
    assert!(["curve.csv", "curve.svg"].iter().all(|name| directory.read(name).contains("ill if")));
}

#[test]
fn usage_error_writes_no_files() {
    let directory = TestDirectory::with_table(ONE_FEATURE_TABLE);
    for (flags, expected_message) in [
        ("--plot a.png", "must end in .html or .svg"),
        ("-o a.svg --plot a.svg", "the same file"),
        ("-o table", "would be overwritten"),
        ("--max-red 1", "unexpected argument"),
    ] {
        directory
            .run(&format!("roc table --label class {flags}"))
            .assert_failure(2, expected_message);
    }
    assert_eq!((directory.file_count(), directory.read("table")), (1, ONE_FEATURE_TABLE.into()));
}
