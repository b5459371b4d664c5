//! Row weights in `evaluate` and in folds, and `--weight-type`.

use serde_json::{Value, json};

use crate::harness::TestDirectory;

const COUNTS: &str = "dose,y,n,site\n0,no,40,a\n0,yes,10,b\n1,no,35,c\n1,yes,15,d\n\
                      2,no,15,a\n2,yes,35,b\n3,no,10,c\n3,yes,40,d\n";
const FIT_FLAGS: &str = "--label y --blue yes --features dose";
const ARFF: &str = "@relation r\n@attribute x numeric\n@attribute y {no,yes}\n@data\n1,no,{100}\n\
                    2,no,{100}\n3,yes,{1}\n4,no,{100}\n5,yes,{100}\n6,no,{1}\n7,yes,{100}\n8,no,{0}\n";

/// Creates a directory with [`COUNTS`] as `table`, the same cases one to a row as `long`, and the
/// `model` fitted to `table` with `--weight n` and `flags`.
fn create_directory(flags: &str) -> TestDirectory {
    let directory =
        TestDirectory::with_fitted_model(COUNTS, &format!("{FIT_FLAGS} --weight n {flags}"));
    let rows = COUNTS.lines().skip(1).map(|line| {
        let cells = Vec::from_iter(line.split(','));
        format!("{},{},{}\n", cells[0], cells[1], cells[3]).repeat(cells[2].parse().unwrap())
    });
    directory.write("long", format!("dose,y,site\n{}", rows.collect::<String>()));
    directory
}

fn evaluate(directory: &TestDirectory, arguments: &str) -> Value {
    directory.run(&format!("evaluate model {arguments} --json")).parse_json()
}

#[test]
fn evaluate_applies_the_weight_column_of_the_model() {
    let directory = create_directory("");
    let actual = evaluate(&directory, "table");
    assert_eq!((&actual["accuracy"], &actual["auc"]), (&json!(0.75), &json!(0.775)));
    assert_eq!(actual["confusion"]["blue_as_blue"], 75);
    assert_eq!(evaluate(&directory, "table --no-weight")["accuracy"], 0.5);
    directory
        .run("evaluate model table --plot roc.svg")
        .assert_stdout_contains("Weights     from \"n\", as sampling weights");
    assert!(directory.read("roc.svg").contains("is 0.775"));
}

#[test]
fn evaluate_applies_arff_weights() {
    let directory = TestDirectory::with_fitted_model(ARFF, "--label y --blue yes");
    let expected =
        json!({"blue_as_blue": 200, "blue_as_red": 1, "red_as_blue": 1, "red_as_red": 300});
    assert_eq!(evaluate(&directory, "table")["confusion"], expected);
    assert_eq!(evaluate(&directory, "table --no-weight")["accuracy"], 5.0 / 8.0);
}

#[test]
fn evaluate_reads_a_renamed_weight_column() {
    let directory = create_directory("");
    directory.write("new", COUNTS.replace(",n,", ",count,"));
    directory.run("evaluate model new").assert_failure(1, "--weight, or give --no-weight");
    assert_eq!(evaluate(&directory, "new --no-weight")["accuracy"], 0.5);
    assert_eq!(evaluate(&directory, "new --weight count")["accuracy"], 0.75);
    directory.run("evaluate model new --weight n").assert_failure(1, "no column \"n\"");
}

#[test]
fn frequency_weights_give_the_intervals_of_the_expanded_table() {
    let directory = create_directory("--weight-type frequency");
    let [weighted, expanded] = ["table", "long"].map(|file| evaluate(&directory, file));
    for field in ["confusion", "intervals", "auc", "positive_likelihood_ratio"] {
        assert_eq!(weighted[field], expanded[field], "{field}");
    }
    let sampled = evaluate(&directory, "table --weight-type sampling");
    let get_lower_limit = |json: &Value| json["intervals"]["accuracy"][0].as_f64().unwrap();
    assert!(get_lower_limit(&sampled) < 0.45 && get_lower_limit(&weighted) > 0.68);
}

#[test]
fn frequency_weights_give_the_folds_of_the_expanded_table() {
    let directory = create_directory("--weight-type frequency");
    for (command, flags, pointer) in [
        ("fit", "--folds 4", "/held_out"),
        ("fit", "--folds 2 --group site", "/held_out"),
        ("fit", "--folds 10 --specificity 0.8", "/held_out"),
        ("select", "--folds 3 --repeats 2 --balanced --seed 5", "/held_out"),
        ("compare", "--folds 4", "/logistic/held_out"),
    ] {
        let [weighted, expanded] =
            ["table --weight n --weight-type frequency", "long"].map(|input| {
                let independent = if flags.contains("--group") { "" } else { "--no-group" };
                let arguments =
                    format!("{command} {input} {FIT_FLAGS} {flags} {independent} --json");
                directory.run(&arguments).parse_json().pointer(pointer).unwrap().clone()
            });
        assert!(weighted["error"].is_number());
        assert_eq!(weighted, expanded, "{command} {flags}");
    }
}

#[test]
fn folds_on_frequency_weights_report_the_rows_of_the_file() {
    let directory = create_directory("--weight-type frequency");
    let flags = "--weight n --weight-type frequency --folds 4 --no-group --held-out rows.csv";
    directory.run(&format!("fit table {FIT_FLAGS} {flags} --output validated")).assert_success();
    assert_eq!(directory.read("validated"), directory.read("model"));
    let rows = directory.read("rows.csv");
    assert_eq!(rows.lines().filter(|line| line.starts_with("3,")).count(), 10);
    assert_eq!(rows.lines().count(), 201);
}

#[test]
fn integer_weights_with_folds_need_a_type() {
    let directory = create_directory("");
    let flags = format!("{FIT_FLAGS} --weight n --folds 2 --no-group");
    for command in ["fit", "select", "compare"] {
        directory.run(&format!("{command} table {flags}")).assert_failure(1, "--weight-type");
    }
    directory.run(&format!("fit table {flags} --weight-type sampling")).assert_success();
    directory.write("fractions", COUNTS.replace("35", "3.5"));
    directory.run(&format!("fit fractions {flags}")).assert_success();
    directory.write("arff", ARFF);
    directory.run("fit arff --label y --blue yes --folds 2").assert_failure(1, "--weight-type");
}

#[test]
fn invalid_frequency_weights_are_rejected() {
    let directory = create_directory("--weight-type frequency");
    let flags = format!("{FIT_FLAGS} --weight-type frequency");
    directory.run(&format!("fit table {flags}")).assert_failure(2, "needs weights");
    directory.write("new", COUNTS.replace("35", "3.5"));
    for arguments in [format!("fit new {flags} --weight n"), "evaluate model new".into()] {
        let run = directory.run(&arguments);
        run.assert_failure(1, "row 4 has the weight 3.5").assert_stderr_contains("--weight-type");
    }
    directory.run("evaluate model new --weight-type sampling").assert_success();
    directory.write("huge", COUNTS.replace("35", "35e12"));
    let run = directory.run(&format!("fit huge {flags} --weight n --folds 2 --no-group"));
    run.assert_failure(1, "--memory-limit");
}
