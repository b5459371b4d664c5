//! `predict` and `evaluate`, with a fixed model.

use insta_cmd::assert_cmd_snapshot;
use serde_json::json;

use crate::harness::{BASE_TABLE, TestDirectory};

/// `good if length + 0.001·mass < 7.3`
pub const MODEL: &str = r#"{
  "format": 1, "shape": "halfspace", "features": ["length", "mass"],
  "label": {"column": "grade", "blue": "good", "red": "bad"},
  "planes": [{"normal": ["-1", "-0.001"], "offset": "7.3"}],
  "training": {
    "minimize": "total", "boundary": "strict", "algorithm": "search",
    "points": {"red": 5, "blue": 5, "skipped": 0}, "outliers": {"red": 1, "blue": 0},
    "cost": "1", "lower_bound": "1", "optimal": true
  }
}"#;

fn create_with_model(table: &str) -> TestDirectory {
    let directory = TestDirectory::with_table(table);
    directory.write("model", MODEL);
    directory
}

fn predict_table(table: &str, flags: &str) -> String {
    create_with_model(table).run(&format!("predict model table {flags}")).assert_success().into()
}

#[test]
fn predict_report() {
    let table = format!("{BASE_TABLE}NA,1,good\n");
    assert_cmd_snapshot!(create_with_model(&table).build_command("predict model table"));
}

#[test]
fn evaluate_report() {
    let table = format!("{BASE_TABLE}NA,1,good\n\n8,1,good\n1,1,ugly\n");
    let arguments = "evaluate model table --blue good --red bad";
    assert_cmd_snapshot!(create_with_model(&table).build_command(arguments));
}

#[test]
fn columns_are_found_by_name_and_every_cell_is_kept() {
    let table = "MASS,note,length\n300,\"a, \"\"b\"\"\nc\",7\n,,\n301,007,7\n1,x,\n";
    let expected =
        "MASS,note,length,predicted\n300,\"a, \"\"b\"\"\nc\",7,good\n,,,\n301,007,7,bad\n1,x,,\n";
    assert_eq!(predict_table(table, ""), expected);
}

#[test]
fn output_uses_input_delimiter_and_decimal_separator() {
    let directory = create_with_model("length;mass\n6,5;1.200\n0,5;1.200\n");
    directory.write("model", MODEL.replace("good", "1.5"));
    let expected = "length;mass;predicted\n6,5;1.200;bad\n0,5;1.200;1,5\n";
    assert_eq!(directory.run("predict model table").assert_success(), expected);
    assert_eq!(predict_table("length   mass\n  1  NA\n", ""), "length mass predicted\n1 NA \"\"\n");
    assert_eq!(predict_table("9\t1\n1\t9\n", "--features 2,1"), "9\t1\tgood\n1\t9\tbad\n");
}

#[test]
fn one_column_with_decimal_commas_is_not_split() {
    let directory = TestDirectory::with_table("x,grade\n1.2,good\n1.8,bad\n");
    directory.run("fit table --label grade --output model").assert_success();
    directory.write("table", "x\n1,1\n\"\"\n1,9\n");
    assert_eq!(
        directory.run("predict model table").assert_success(),
        "x;predicted\n1,1;good\n;\n1,9;bad\n"
    );
}

#[test]
fn spreadsheet_formulas_are_escaped_and_numbers_are_not() {
    let table = "length,mass,=A1\n-1,+2,=1+1\n-1e1,2,@SUM(A1)\n1,2,-2+3\n1,2,\" +cmd|x\"\n1,2,-\n";
    let expected = "length,mass,'=A1,predicted\n-1,+2,'=1+1,good\n-1e1,2,'@SUM(A1),good\n\
                    1,2,'-2+3,good\n1,2,\"' +cmd|x\",good\n1,2,-,good\n";
    assert_eq!(predict_table(table, ""), expected);
}

#[test]
fn several_red_labels_are_predicted_as_not_blue() {
    let directory = TestDirectory::with_table("x,kind\n1,a\n5,b\n6,c\n");
    directory.run("fit table --label kind --blue a --output model").assert_success();
    assert_eq!(
        directory.run("predict model table").assert_success(),
        "x,kind,predicted\n1,a,a\n5,b,not a\n6,c,not a\n"
    );
    assert_eq!(directory.run("evaluate model table --json").parse_json()["points"]["red"], 2);
}

#[test]
fn evaluate_uses_file_row_numbers() {
    let directory = create_with_model(&format!("A title\n\n{BASE_TABLE}\n8,1,GOOD\n1,,bad\n"));
    let evaluation = directory.run("evaluate model table --json").parse_json();
    assert_eq!(evaluation["misclassified"], json!([11, 15]));
    assert_eq!(evaluation["points"], json!({"red": 5, "blue": 6, "skipped": 1}));
    assert_eq!(evaluation["outliers"], json!({"red": 1, "blue": 1}));
    assert_eq!(evaluation["recall"], 5.0 / 6.0);
}

#[test]
fn evaluate_accepts_single_class_and_renamed_columns() {
    let one_class = create_with_model("length,mass,grade\n9,1,bad\n");
    assert_eq!(one_class.run("evaluate model table --json").parse_json()["recall"], json!(null));
    let renamed = create_with_model("a,b,c\n1,1,yes\n1,1,no\n");
    renamed
        .run("evaluate model table --features a,b --label c")
        .assert_failure(1, "--blue and --red");
    let run = renamed.run("evaluate model table --features a,b --label c --blue yes --json");
    assert_eq!(run.parse_json()["misclassified"], json!([3]));
}
