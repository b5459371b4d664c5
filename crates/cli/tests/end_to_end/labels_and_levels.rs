//! Labels, levels, incomplete rows and identifiers that would give a wrong result by default.

use serde_json::{Value, json};

use crate::harness::{RunResult, TestDirectory};

/// Each label with its row count.
type LabelCounts<'a> = &'a [(&'a str, usize)];

/// Maps a row index to a cell.
type CellFormatter = fn(u64) -> String;

/// Returns a table `x,y` with `row_count` rows for each label, in which `x` increases.
fn build_label_table(label_counts: LabelCounts) -> String {
    let labels = label_counts.iter().flat_map(|&(label, row_count)| vec![label; row_count]);
    let rows = labels.enumerate().map(|(x, label)| format!("{x},{label}\n"));
    "x,y\n".to_owned() + &rows.collect::<String>()
}

fn run_command(table: &str, command: &str, flags: &str) -> RunResult {
    TestDirectory::with_table(table).run(&format!("{command} table --label y {flags}"))
}

fn fit_json(table: &str, flags: &str) -> Value {
    run_command(table, "fit", &format!("{flags} --json")).parse_json()
}

#[test]
fn asymmetric_problem_needs_named_blue_label() {
    let table = build_label_table(&[("control", 6), ("case", 6)]);
    for (command, flags) in [
        ("fit", "--rising x"),
        ("fit", "--sensitivity 0.95"),
        ("fit", "--max-red 1 --folds 2"),
        ("fit", "--minimize red"),
        ("fit", "--blue-cost 3"),
        ("select", "--size 1 --falling x"),
        ("compare", "--specificity 0.9"),
        ("roc", "--rising x"),
    ] {
        run_command(&table, command, flags).assert_failure(1, "positive class with --blue");
        for name in ["--blue case", "--red control"] {
            run_command(&table, command, &format!("{flags} {name}")).assert_success();
        }
    }
    assert_eq!(fit_json(&table, "--rising x --blue case")["training"]["cost"], "0");
    assert_eq!(fit_json(&table, "--balanced")["label"]["blue"], "control");
}

#[test]
fn conventional_pair_needs_no_named_blue_label() {
    for (red, blue) in [("0", "1"), ("-1.0", "1.0"), ("No", "Yes"), ("FALSE", "TRUE")] {
        let model = fit_json(&build_label_table(&[(red, 3), (blue, 3)]), "--rising x");
        assert_eq!(model["label"]["blue"], blue);
    }
    let table = build_label_table(&[("1", 3), ("2", 3)]);
    run_command(&table, "fit", "--rising x").assert_failure(1, "--blue");
}

#[test]
fn stray_labels_are_rejected_unless_resolved() {
    let cases: [(&str, &str, LabelCounts); 8] = [
        ("no", "yes", &[("yse", 1), ("unknown", 2), ("yes.", 1), ("Y", 2), ("-", 1)]),
        ("no", "yes", &[("Y", 20)]),
        ("no", "yes", &[("maybe", 8)]),
        ("0", "1", &[("9", 2), ("-999", 1)]),
        ("0", "1", &[("7", 8)]),
        ("1", "2", &[("99", 40)]),
        ("control", "case", &[("unknown", 40)]),
        ("control", "case", &[("csae", 5)]),
    ];
    for (red, blue, strays) in cases {
        let table = build_label_table(&[&[(red, 30), (blue, 30)], strays].concat());
        let run = run_command(&table, "fit", &format!("--blue {blue}"));
        run.assert_failure(1, "--one-vs-rest");
        for (stray, row_count) in strays {
            run.assert_stderr_contains(&format!("\"{stray}\" ({row_count} row"));
        }
        let stray_count: usize = strays.iter().map(|(_, row_count)| row_count).sum();
        let count_red = |flags| {
            fit_json(&table, &format!("--blue {blue} {flags}"))["training"]["points"]["red"].clone()
        };
        assert_eq!(count_red("--one-vs-rest".into()), 30 + stray_count);
        assert_eq!(count_red(format!("--red {red}")), 30);
    }
}

#[test]
fn frequent_or_short_stray_labels_are_rejected() {
    // Each case has the blue label first and a stray label last.
    let cases: [LabelCounts; 7] = [
        &[("yes", 10), ("no", 190), ("yse", 4)],
        &[("yes", 10), ("no", 100), ("other", 4), ("yse", 1)],
        &[("no", 190), ("yes", 10), ("maybe", 4)],
        &[("ill", 50), ("healthy", 50), ("il", 4)],
        &[("M", 50), ("B", 50), ("malignant", 4)],
        &[("malignant", 50), ("benign", 50), ("M", 4)],
        &[("1", 50), ("0", 50), ("88", 20)],
    ];
    for label_counts in cases {
        let (stray, row_count) = label_counts[label_counts.len() - 1];
        let flags = format!("--blue {}", label_counts[0].0);
        run_command(&build_label_table(label_counts), "fit", &flags)
            .assert_failure(1, &format!("\"{stray}\" ({row_count} row"))
            .assert_stderr_contains("--one-vs-rest");
    }
}

#[test]
fn several_real_classes_are_accepted() {
    let cases: [LabelCounts; 12] = [
        &[("1", 50), ("0", 50), ("2", 20)],
        &[("1", 40), ("0", 50), ("2", 30), ("3", 20), ("5", 4)],
        &[("imU", 35), ("cp", 60), ("pp", 30), ("imL", 2)],
        &[("A", 40), ("O", 40), ("B", 10), ("AB", 4)],
        &[("III", 30), ("I", 30), ("II", 8)],
        &[("L", 58), ("R", 58), ("B", 10)],
        &[("1", 50), ("0", 60), ("2", 6), ("3", 2), ("4", 1)],
        &[("4", 20), ("7", 20), ("9", 20)],
        &[("yes", 20), ("no", 20), ("maybe", 20)],
        &[("class1", 40), ("class2", 40), ("class3", 8)],
        &[("+", 20), ("-", 20), ("++", 20)],
        &[("rare", 2), ("cat", 30), ("dog", 30)],
    ];
    for label_counts in cases {
        let (blue, row_count) = label_counts[0];
        let model = fit_json(&build_label_table(label_counts), &format!("--blue {blue}"));
        assert_eq!(model["training"]["points"]["blue"], row_count);
    }
}

#[test]
fn label_that_training_lacked_is_rejected() {
    let table = build_label_table(&[("no", 5), ("yes", 5)]);
    let directory = TestDirectory::with_fitted_model(table, "--label y");
    directory.write("new", "x,y\n1,no\n2,no\n8,Y\n9,Y\n");
    for command in ["evaluate model new", "plot model new -o new.svg"] {
        let run = directory.run(command);
        run.assert_failure(1, "row 4, column \"y\": the label \"Y\" (2 rows) is unknown");
    }
    directory.run("evaluate model new --red no").assert_failure(1, "\"Y\"");
    directory.run("evaluate model new --blue yes --red no").assert_failure(1, "blue label");
    directory.run("evaluate model new --blue yes").assert_failure(1, "\"Y\" (2 rows) is unknown");
    let count_outliers = |flags| {
        directory.run(&format!("evaluate model new --json {flags}")).parse_json()["outliers"]
            .clone()
    };
    assert_eq!(count_outliers("--blue Y --red no"), json!({"red": 0, "blue": 0}));
    assert_eq!(count_outliers("--one-vs-rest"), json!({"red": 2, "blue": 0}));
}

#[test]
fn blue_flag_with_saved_label_keeps_unknown_label_check() {
    let table = build_label_table(&[("control", 20), ("case", 20)]);
    let directory = TestDirectory::with_fitted_model(table, "--label y --blue case");
    directory.write("new", build_label_table(&[("control", 20), ("case", 10), ("patient", 10)]));
    for blue in ["case", "control"] {
        directory.run(&format!("evaluate model table --blue {blue}")).assert_success();
        directory
            .run(&format!("evaluate model new --blue {blue}"))
            .assert_failure(1, "\"patient\" (10 rows) is unknown");
    }
    for flags in ["--blue case --blue patient", "--blue case --one-vs-rest"] {
        directory.run(&format!("evaluate model new {flags}")).assert_success();
    }
}

#[test]
fn other_training_labels_are_known_to_the_model() {
    let table = build_label_table(&[("cat", 5), ("dog", 5), ("fox", 5)]);
    for (flags, other_labels) in [("", json!(["dog", "fox"])), ("--red dog", json!(["fox"]))] {
        let flags = format!("--label y --blue cat {flags}");
        let directory = TestDirectory::with_fitted_model(&table, &flags);
        let model: Value = serde_json::from_str(&directory.read("model")).unwrap();
        assert_eq!(model["other_labels"], other_labels);
        directory.run("evaluate model table").assert_success();
        directory.write("new", table.replace("cat", "cats"));
        directory.run("evaluate model new").assert_failure(1, "\"cats\" (5 rows) is unknown");
    }
}

const ISLAND_TABLE: &str =
    "island,y\nBiscoe,yes\nBiscoe,yes\nTorgersen,no\nDream,no\ndream,no\nDream,no\n";

#[test]
fn unknown_level_is_rejected_unless_allowed() {
    for command in ["fit table --features island=Biscoe", "select table --features island --size 1"]
    {
        let directory = TestDirectory::with_table(ISLAND_TABLE);
        directory.run(&format!("{command} --label y -o model")).assert_success();
        let model: Value = serde_json::from_str(&directory.read("model")).unwrap();
        assert_eq!(model["indicators"][0]["levels"], json!(["Biscoe", "Dream", "Torgersen"]));
        assert_eq!(model["format"], 2);
        directory.write("new", "island,y\nbiscoe,yes\nDREAM,no\nNA,no\nBisco,yes\n");
        for command in ["predict model new", "evaluate model new", "plot model new -o new.svg"] {
            directory
                .run(command)
                .assert_failure(1, "row 5, column \"island\": \"Bisco\" is unknown")
                .assert_stderr_contains("--allow-unknown-levels");
            directory.run(&format!("{command} --allow-unknown-levels")).assert_success();
        }
        let run = directory.run("predict model new --allow-unknown-levels");
        assert_eq!(run.join_predictions(), "yes no  no");
    }
}

#[test]
fn model_without_levels_counts_other_texts_as_zero() {
    let mut model = fit_json(ISLAND_TABLE, "--features island=Biscoe");
    model["indicators"][0].as_object_mut().unwrap().remove("levels").unwrap();
    let directory = TestDirectory::with_table("island\nBiscoe\nBisco\n");
    directory.write("model", model.to_string());
    assert_eq!(directory.run("predict model table").join_predictions(), "yes no");
}

#[test]
fn measurement_column_stores_no_levels() {
    let model = fit_json(&build_label_table(&[("yes", 1), ("no", 100)]), "--features x=0");
    assert_eq!(model["indicators"], json!([{"column": "x", "one": "0", "zero": null}]));
}

#[test]
fn level_with_several_spellings_needs_a_flag() {
    let table = "sex,y\nmale,yes\nmale,yes\nMale,no\nfemale,no\nfemale,no\n";
    run_command(table, "fit", "--features sex=male")
        .assert_failure(1, "--merge-spellings")
        .assert_stderr_contains("--exact-labels");
    let merged = fit_json(table, "--features sex=male --merge-spellings");
    assert_eq!(merged["training"]["cost"], "1");
    let exact = fit_json(table, "--features sex=male --exact-labels");
    assert_eq!(exact["training"]["cost"], "0");
    assert_eq!(exact["indicators"][0]["levels"], json!(["female", "Male", "male"]));

    let directory = TestDirectory::with_table(table);
    let select = "select table --label y --features sex --size 1 --exact-labels -o model";
    directory.run(select).assert_success();
    assert_eq!(serde_json::from_str::<Value>(&directory.read("model")).unwrap(), exact);
}

/// Returns 20 rows, of which the first `missing_count` have `marker` in the column `rare`.
fn build_incomplete_table(missing_count: usize, marker: &str) -> String {
    let rows = (0..20).map(|x| {
        let rare = if x < missing_count { marker.into() } else { (1 + x % 3).to_string() };
        format!("{x},{rare},{}\n", u8::from(x >= 10))
    });
    "x,rare,y\n".to_owned() + &rows.collect::<String>()
}

#[test]
fn losing_many_rows_to_unchosen_columns_is_rejected() {
    let table = build_incomplete_table(3, "NA");
    for (command, flags) in [
        ("fit", ""),
        ("roc", ""),
        ("compare", ""),
        ("select", "--size 1"),
        ("select", "--size 1 --features x,rare"),
    ] {
        run_command(&table, command, flags)
            .assert_failure(1, "3 of 20 rows would be skipped for missing values: 3 in \"rare\"")
            .assert_stderr_contains("--drop-missing");
        run_command(&table, command, &format!("{flags} --drop-missing")).assert_success();
    }
    run_command(&build_incomplete_table(3, "0"), "select", "--size 1 --missing rare=0")
        .assert_failure(1, "--drop-missing");
}

#[test]
fn few_or_requested_incomplete_rows_are_skipped() {
    for (missing_count, marker, flags) in
        [(2, "NA", ""), (5, "NA", "--features x,rare"), (5, "0", "--missing rare=0")]
    {
        let model = fit_json(&build_incomplete_table(missing_count, marker), flags);
        assert_eq!(model["training"]["points"]["skipped"], missing_count);
    }
}

fn build_feature_table(name: &str, format_cell: CellFormatter) -> String {
    let rows = (0..30).map(|row| format!("{},{}.5,{}\n", format_cell(row), row % 7, row / 15));
    format!("{name},marker,y\n{}", rows.collect::<String>())
}

fn fit_default_features(name: &str, format_cell: CellFormatter) -> Value {
    fit_json(&build_feature_table(name, format_cell), "")["features"].clone()
}

#[test]
fn ambiguous_identifier_needs_a_flag() {
    let cases: [(&str, CellFormatter); 3] = [
        ("revenue", |row| (400_000_001 + 977 * row * row).to_string()),
        ("karte", |row| (4_000_000_001 + 977 * row * row).to_string()),
        ("cell_number", |row| (1381 + 7 * row * row).to_string()),
    ];
    for (name, format_cell) in cases {
        let table = build_feature_table(name, format_cell);
        run_command(&table, "fit", "")
            .assert_failure(1, &format!("\"{name}\" may be identifiers or measurements"))
            .assert_stderr_contains("--features")
            .assert_stderr_contains("--exclude");
        for (flag, expected) in [("--features", name), ("--exclude", "marker")] {
            assert_eq!(fit_json(&table, &format!("{flag} {name}"))["features"], json!([expected]));
        }
        assert_eq!(fit_json(&table, "--exclude marker")["features"], json!([name]));
    }
}

#[test]
fn identifier_is_not_a_default_feature() {
    let cases: [(&str, CellFormatter); 10] = [
        ("mrn", |row| (100 + row * row).to_string()),
        ("patient_id", |row| format!("2.0{}E+11", row / 4)),
        ("record_no", |row| format!("2.0{}E+11", row / 4)),
        ("Account Number", |row| (40_000 + row * row).to_string()),
        ("kennung", |row| (1000 + 7 * row).to_string()),
        ("patient_id", |row| format!("2.0{}E+08", row / 4)),
        ("account", |row| format!("2.0{}E+08", row / 4)),
        ("MRN_no", |row| (500 + 8 * row + row % 3).to_string()),
        ("invoice_no", |row| (500 + 8 * row + row % 3).to_string()),
        ("account", |row| (95_000 + 370 * row + row % 3).to_string()),
    ];
    for (name, format_cell) in cases {
        assert_eq!(fit_default_features(name, format_cell), json!(["marker"]), "{name}");
    }
}

#[test]
fn integer_measurement_is_a_default_feature() {
    let cases: [(&str, CellFormatter); 6] = [
        ("price_per_ticket", |row| (1000 + 100 * row).to_string()),
        ("revenue_per_employee", |row| (200_003 + 97 * row * row).to_string()),
        ("season", |row| (1990 + row).to_string()),
        ("rpm", |row| (1000 + 50 * row).to_string()),
        ("income", |row| (30_011 + 13 * row * row).to_string()),
        ("cells", |row| format!("4.{row:02}E+12")),
    ];
    for (name, format_cell) in cases {
        assert_eq!(fit_default_features(name, format_cell), json!([name, "marker"]));
    }
}
