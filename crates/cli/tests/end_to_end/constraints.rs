//! The flags `--rising`, `--falling`, `--points` and `--require` in each command.

use std::fs;

use serde_json::{Value, json};

use crate::harness::{RunResult, TestDirectory, get_fixture_path};

fn run_on_penguins(command: &str, flags: &str) -> RunResult {
    let arguments = format!("{command} table --label sex --blue female {flags}");
    TestDirectory::with_fixture("penguins.csv").run(&arguments)
}

fn parse_normal(model: &Value) -> Vec<f64> {
    let entries = model["planes"][0]["normal"].as_array().unwrap().iter();
    entries.map(|entry| entry.as_str().unwrap().parse().unwrap()).collect()
}

/// All 16 combinations of four binary features. A row is blue if 2a + b − c ≥ 2.
fn create_binary_table() -> TestDirectory {
    let format_row = |index: i32| {
        let [a, b, c, d] = [0, 1, 2, 3].map(|bit| index >> bit & 1);
        format!("{a},{b},{c},{d},{}\n", if 2 * a + b - c >= 2 { "ill" } else { "fit" })
    };
    TestDirectory::with_table(format!(
        "a,b,c,d,state\n{}",
        String::from_iter((0..16).map(format_row))
    ))
}

#[test]
fn scorecard_has_minimal_points_and_reports_relaxation_gap() {
    let run = create_binary_table().run("fit table --label state --points 9");
    let scorecard = "  points\n      +2  if a\n      +1  if b\n      −1  if c\n  A total of 2 or more means ill.\n";
    run.assert_stdout_contains(scorecard);
    assert!(run.stdout.contains("Constraints whole points from −9 to 9\n"));
    assert!(run.stdout.contains("Free rule   no better"));
    let coarse = create_binary_table().run("fit table --label state --points 1");
    coarse.assert_stdout_contains("0 with any coefficients, so whole points add 2");
}

#[test]
fn every_command_enforces_and_records_sign_constraints() {
    let flags = "--features 4,6 --rising body_mass_g --json";
    let model = run_on_penguins("fit", flags).parse_json();
    let recorded =
        json!({"rising": ["body_mass_g"], "falling": [], "required": [], "points": null});
    assert_eq!((&model["format"], &model["training"]["constraints"]), (&json!(3), &recorded));
    // Females are lighter, so with this sign the optimal rule ignores body mass.
    let single_feature_model = run_on_penguins("fit", "--features 4 --json").parse_json();
    assert!(parse_normal(&model)[1] >= 0.0);
    assert_eq!(model["training"]["cost"], single_feature_model["training"]["cost"]);

    let selection = run_on_penguins("select", flags).parse_json();
    assert_eq!((&selection["ranking"][0], &selection["constraints"]), (&model, &recorded));
    let comparison = run_on_penguins("compare", &format!("{flags} --folds 2")).parse_json();
    let shapes = comparison["rules"].as_array().unwrap().iter().map(|rule| &rule["shape"]);
    assert!(shapes.eq(["guess", "halfspace", "halfspace", "wedge", "wedge"]));
    assert_eq!(comparison["rules"][1]["cost"], model["training"]["cost"]);
    let curve = run_on_penguins("roc", flags).parse_json();
    assert!(curve["rules"].as_array().unwrap().iter().all(|rule| parse_normal(rule)[1] >= 0.0));
}

#[test]
fn required_feature_is_in_every_subset_and_keeps_format_1() {
    let flags = "--features 3,4,5,6 --size 2 --require flipper_length_mm --folds 3 --json";
    let selection = run_on_penguins("select", flags).parse_json();
    assert_eq!((&selection["subsets"], &selection["ranking"][0]["format"]), (&json!(3), &json!(1)));
    let ranked = selection["ranking"].as_array().unwrap().iter().map(|model| &model["features"]);
    let fold_features = selection["held_out"]["features"].as_array().unwrap();
    for features in ranked.chain(fold_features) {
        assert!(features.as_array().unwrap().contains(&json!("flipper_length_mm")));
    }
}

#[test]
fn unsupported_constraint_is_a_usage_error_before_reading() {
    for command in ["fit", "select", "roc"] {
        for (flags, expected_message) in [
            ("--shape slice --rising a", "moves some rows in and others out"),
            ("--shape diwedge --falling a", "--falling needs a halfspace or a wedge"),
            ("--shape wedge --points 3", "one score"),
            ("--points 0", "--points"),
        ] {
            TestDirectory::with_table("")
                .run(&format!("{command} table --label y {flags}"))
                .assert_failure(2, expected_message);
        }
    }
}

#[test]
fn constraint_inconsistent_with_features_is_a_usage_error() {
    for (flags, expected_message) in [
        ("--features 3,4 --rising body_mass_g", "\"body_mass_g\", which is none of the features"),
        ("--rising year --falling year", "both --rising and --falling"),
        ("--size 1 --require year,body_mass_g", "2 features are required"),
        ("--algorithm paper --points 2", "takes no signs or points"),
    ] {
        run_on_penguins("select", flags).assert_failure(2, expected_message);
    }
}

#[test]
fn model_violating_its_constraints_is_rejected() {
    let saved = fs::read_to_string(get_fixture_path("models/format-3/points.json")).unwrap();
    for (old, new, expected_message) in [
        ("\"points\": 5", "\"points\": 1", "break its `constraints`"),
        ("\"rising\": []", "\"rising\": [\"height\"]", "disagrees with `features`"),
        ("\"format\": 3", "\"format\": 2", "contents of format 3"),
    ] {
        let directory = TestDirectory::with_fixture("penguins.csv");
        directory.write("model", saved.replace(old, new));
        directory.run("predict model table").assert_failure(1, expected_message);
    }
}

#[test]
fn constraints_accept_features_syntax() {
    let format_row = |index: u32| {
        let site = ["north, far", "south", "west"][index as usize % 3];
        let sex = ["f", "m"][index as usize % 2];
        format!(
            "{},{},{},\"{site}\",{sex},{}\n",
            index + 1,
            index * 7 % 11 + 1,
            index % 5,
            index / 6
        )
    };
    let rows = String::from_iter((0..12).map(format_row));
    let directory = TestDirectory::with_table(format!("T,\"mass, g\",t,site,sex,y\n{rows}"));
    let run_select = |flag: &str, list: &str| {
        let features = "T,mass, g,ln(T+1),T/mass, g,T>=2.5,site,sex";
        let mut command =
            directory.build_command("select table --label y --top 1 --json --features");
        RunResult::from(command.args([features, flag, list]).output().unwrap())
    };
    let cases = [
        ("--rising", "1,MASS, G", json!(["T", "mass, g"])),
        ("--rising", "LN(1 + 1), 1/2,T ≥ 2.50", json!(["ln(T+1)", "T/mass, g", "T>=2.5"])),
        ("--falling", "4=North, far,5", json!(["site=north, far", "sex=m"])),
        ("--require", "T / mass, g,Sex=M", json!(["T/mass, g", "sex=m"])),
    ];
    for (flag, list, expected) in cases {
        let field = flag[2..].replace("require", "required");
        assert_eq!(run_select(flag, list).parse_json()["constraints"][field], expected, "{list}");
    }
    // Another column, a multi-level column, the complementary indicator, and other formulas.
    for text in ["t", "3", "site", "sex=f", "ln(T)", "2/1", "T>2.5", "9"] {
        run_select("--rising", text)
            .assert_failure(2, &format!("{text:?}, which is none of the features"));
    }
}

#[test]
fn tied_subsets_are_ranked_by_scorecard_simplicity() {
    let directory =
        TestDirectory::with_table("a,b,c,y\n0,1,0,0\n1,0,0,0\n1,1,1,1\n0,0,0,0\n2,1,1,1\n");
    for top in [1, 3] {
        let flags = format!("select table --label y --size 2 --points 2 --top {top} --json");
        let best = &directory.run(&flags).parse_json()["ranking"][0];
        assert_eq!((&best["features"], parse_normal(best)), (&json!(["a", "c"]), vec![0.0, 1.0]));
    }
}

#[test]
fn required_feature_with_zero_coefficient_is_noted() {
    let run =
        create_binary_table().run("select table --label state --size 4 --points 2 --require d");
    run.assert_success();
    assert!(run.stderr.contains("\"d\" is required, but its coefficient"), "{}", run.stderr);
}

#[test]
fn points_are_optimal_for_features_of_extreme_magnitudes() {
    let rows = [(0, 1, 1, 1), (1, 2, 1, 0), (0, 2, 2, 0), (0, 1, 2, 0), (2, 0, 2, 1), (1, 1, 0, 0)];
    let format_row = |(a, b, c, y)| format!("{a}e-70,{b}e70,{c}e-17,{y}\n");
    let directory =
        TestDirectory::with_table(format!("a,b,c,y\n{}", rows.map(format_row).concat()));
    let model = directory.run("fit table --label y --points 3 --max-red 0 --json").parse_json();
    assert_eq!(model["training"]["cost"], "1");
}

#[test]
fn sign_constraint_on_dropped_constant_is_ignored() {
    let directory = TestDirectory::with_table("a,k,y\n1,1,0\n2,1,0\n3,1,1\n");
    for flags in ["--rising k,a", "--features a,k,a>9 --rising a>9,a --falling 2"] {
        let selection =
            directory.run(&format!("select table --label y --json {flags}")).parse_json();
        assert_eq!(selection["constraints"]["rising"], json!(["a"]));
    }
}

#[test]
fn required_constant_feature_has_coefficient_zero_and_a_note() {
    let directory = TestDirectory::with_table("k,a,b,s,y\n1,1,5,u,0\n1,2,4,u,0\n1,3,7,u,1\n");
    for (flags, name) in [
        ("--require k", "k"),
        ("--require 1", "k"),
        ("--features a>9,a,b --require a>9", "a>9"),
        ("--features s,a,b --require s", "s"),
    ] {
        let run = directory.run(&format!("select table --label y --size 2 --json {flags}"));
        run.assert_stderr_contains(&format!("{name:?} is required, but its coefficient"));
        let best = &run.parse_json()["ranking"][0];
        assert_eq!(best["planes"][0]["normal"][0], "0");
        assert_eq!(best["training"]["cost"], "0");
    }
}
