//! The budget flags in each command.

use serde_json::{Value, json};

use crate::harness::TestDirectory;

/// The table has 168 red and 165 blue labelled rows.
fn run_on_penguins(command: &str, flags: &str) -> Value {
    let arguments = format!("{command} table --label sex --blue female --json {flags}");
    TestDirectory::with_fixture("penguins.csv").run(&arguments).parse_json()
}

#[test]
fn rate_budget_equals_rounded_count_budget() {
    for (rate, count, format) in [
        ("--specificity 0.95", "--max-red 8", 2),
        ("--sensitivity 0.8", "--max-blue 33", 2),
        ("--specificity 0.999", "--minimize blue", 1),
        ("--sensitivity 1", "--max-blue 0", 1),
    ] {
        let [model, expected] =
            [rate, count].map(|flag| run_on_penguins("fit", &format!("--features 4,6 {flag}")));
        assert_eq!((&model, &model["format"]), (&expected, &json!(format)));
    }
}

#[test]
fn weighted_budget_equals_budget_on_repeated_rows() {
    let rows = [("1,b", 3), ("2,a", 2), ("3,b", 4), ("4,a", 3), ("5,b", 1), ("6,a", 5)];
    let weighted = rows.map(|(row, weight)| format!("{row},{weight}\n")).concat();
    let repeated = rows.map(|(row, weight)| format!("{row}\n").repeat(weight)).concat();
    for (max_red, expected_cost) in [("1.9", "5"), ("2", "1"), ("4.5", "1"), ("5", "0")] {
        for (table, flag) in
            [(format!("x,y,w\n{weighted}"), "--weight w"), (format!("x,y\n{repeated}"), "")]
        {
            let arguments =
                format!("fit table --label y --blue b --max-red {max_red} --json {flag}");
            assert_eq!(
                TestDirectory::with_table(table).run(&arguments).parse_json()["training"]["cost"],
                expected_cost
            );
        }
    }
}

#[test]
fn select_and_compare_match_fit_under_budget() {
    let model = run_on_penguins("fit", "--features 4,6 --max-red 8");
    let flags = "--features 3,4,5,6 --size 2 --specificity 0.95";
    assert_eq!(run_on_penguins("select", flags)["ranking"][0], model);
    let halfspace = &run_on_penguins("compare", flags)["rules"][1];
    assert_eq!(halfspace["outliers"], model["training"]["outliers"]);
}

#[test]
fn invalid_budget_is_a_usage_error_before_reading() {
    let directory = TestDirectory::with_table("");
    for command in ["fit", "select", "compare"] {
        for (flags, expected_message) in [
            ("--max-red -1", "zero or more"),
            ("--specificity 95", "from 0 to 1"),
            ("--sensitivity -0.1", "from 0 to 1"),
            ("--max-red 1 --max-blue 1", "cannot be used with"),
            ("--max-red 1 --specificity 0.9", "cannot be used with"),
            ("--sensitivity 0.9 --minimize red", "give only one"),
            ("--max-red 1 --algorithm paper", "takes no budget"),
            ("--max-red 1 --algorithm brute-force", "takes no budget"),
        ] {
            directory
                .run(&format!("{command} table --label grade {flags}"))
                .assert_failure(2, expected_message);
        }
    }
}
