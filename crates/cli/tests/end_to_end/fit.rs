//! The report, flags and model of `fit`.

use insta_cmd::assert_cmd_snapshot;
use serde_json::json;

use crate::harness::{BASE_TABLE, TestDirectory, rewrite_rows, run_fit};

const FIT_PENGUINS_ARGS: &str =
    "fit table --label sex --blue female --features bill_length_mm,bill_depth_mm,body_mass_g";
const FIT_IRIS_ARGS: &str = "fit table --label species --blue versicolor --features 1,2,3";

#[test]
fn wedge_report() {
    let directory = TestDirectory::with_fixture("penguins.csv");
    assert_cmd_snapshot!(directory.build_command(&format!("{FIT_PENGUINS_ARGS} --shape wedge")));
}

#[test]
fn slice_model() {
    let directory = TestDirectory::with_fixture("iris.csv");
    assert_cmd_snapshot!(directory.build_command(&format!("{FIT_IRIS_ARGS} --shape slice --json")));
}

#[test]
fn weighted_report() {
    let flags = "--label grade --blue good --weight mass --red-cost 1/7 --minimize red";
    assert_cmd_snapshot!(
        TestDirectory::with_table(BASE_TABLE).build_command(&format!("fit table {flags}"))
    );
}

#[test]
fn report_notes_constant_prediction() {
    let directory = TestDirectory::with_table("x,c\n1,a\n2,b\n3,a\n");
    let get_report = |flags: &str| {
        directory.run(&format!("fit table --label c {flags}")).assert_success().to_owned()
    };
    assert!(get_report("--blue a --blue-cost 2").contains("holds all of the data"));
    assert!(get_report("--blue b --red-cost 2").contains("holds none of the data"));
}

#[test]
fn lenient_report_shows_algorithm_and_points_on_planes() {
    let directory = TestDirectory::with_table("x,y,z,c\n1,1,1,a\n1,1,1,b\n");
    for algorithm in ["search", "paper", "brute-force"] {
        let run = directory
            .run(&format!("fit table --label c --boundary lenient --algorithm {algorithm}"));
        run.assert_stdout_contains(&format!("{algorithm}, lenient boundary"));
        assert!(run.stdout.contains("On a plane  2 training points"), "{}", run.stdout);
    }
}

#[test]
fn predict_error_count_equals_fit_cost() {
    let directory = TestDirectory::with_fixture("penguins.csv");
    for problem in ["halfspace", "slice --minimize red", "wedge --minimize blue"] {
        let model = directory
            .run(&format!("{FIT_PENGUINS_ARGS} --shape {problem} --json -o model"))
            .parse_json();
        let run = directory.run("predict model table");
        let rows = run.assert_success().lines().map(|line| line.split(',').collect::<Vec<_>>());
        let misclassified =
            rows.filter(|row| matches!((row[6], row[8]), ("male", "female") | ("female", "male")));
        assert_eq!(model["training"]["cost"], misclassified.count().to_string());
    }
}

#[test]
fn model_is_independent_of_thread_count_and_row_order() {
    let directory = TestDirectory::with_fixture("penguins.csv");
    // Each label has two case variants of similar frequency, and `--blue` is not given.
    let table = directory.read("table").replace("male,2007", "MALE,2007");
    let (header, rows) = table.split_once('\n').unwrap();
    let rows: Vec<&str> = rows.lines().collect();
    let models = [(1, 1), (2, 343), (7, 101)].map(|(threads, step)| {
        let shuffled = (0..rows.len()).map(|index| rows[index * step % rows.len()]);
        directory.write("table", format!("{header}\n{}", shuffled.collect::<Vec<_>>().join("\n")));
        let flags = format!("--features 3,4,6 --shape slice --threads {threads} --json");
        directory.run(&format!("fit table --label sex {flags}")).assert_success().to_owned()
    });
    assert!(models.iter().all(|model| *model == models[0]));
}

#[test]
fn model_records_costs() {
    let get_weight = |index| ["1", "1", "1", "1", "1", "1", "0", "2.5", "1", "1"][index];
    let table = rewrite_rows("length,mass,grade,w\n", |i, length, mass, grade| {
        format!("{length},{mass},{grade},{}", get_weight(i))
    });
    let model = run_fit(table, "--weight w --red-cost 0.2 --blue-cost 3").parse_json();
    assert_eq!(model["features"], json!(["length", "mass"]));
    assert_eq!(model["training"]["costs"], json!({"red": "0.2", "blue": "3", "weight": "w"}));
    assert_eq!(model["training"]["points"], json!({"red": 4, "blue": 5, "skipped": 0}));
    assert_eq!(model["training"]["cost"], "0.5");

    let iris = TestDirectory::with_fixture("iris.csv")
        .run(&format!("{FIT_IRIS_ARGS} --balanced --json"))
        .parse_json();
    assert_eq!(iris["training"]["costs"], json!({"red": "0.75", "blue": "1.5"}));
}

#[test]
fn rows_with_other_labels_are_skipped_with_a_note() {
    let run = TestDirectory::with_fixture("iris.csv")
        .run(&format!("{FIT_IRIS_ARGS} --red setosa --json"));
    let points = json!({"red": 50, "blue": 50, "skipped": 0});
    assert_eq!(
        run.assert_stderr_contains("left out 50 rows").parse_json()["training"]["points"],
        points
    );
}

#[test]
fn near_duplicate_of_blue_label_is_rejected() {
    let table = format!("{BASE_TABLE}{}1,1,good.\n", "1,1,good\n".repeat(5));
    run_fit(table, "").assert_failure(1, "typos or missing values: \"good.\" (1 row)");
}

#[test]
fn each_command_has_an_example_and_completions() {
    let directory = TestDirectory::with_table("");
    let script = directory.run("completions bash");
    for name in ["fit", "predict", "evaluate", "compare", "select", "plot", "export", "arrangement"]
    {
        let help = directory.run(&format!("{name} --help"));
        let example = help.assert_success().split_once("Example").unwrap().1;
        assert!(example.contains(&format!("redblue {name} ")), "{example}");
        assert!(script.assert_success().contains(&format!("redblue,{name})")));
    }
}
