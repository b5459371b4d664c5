//! Rules on more than three features, through every command.

use serde_json::json;

use crate::harness::TestDirectory;

const IRIS_ARGS: &str = "table --label species --blue versicolor";

#[test]
fn four_feature_rule_is_saved_and_applied() {
    let directory = TestDirectory::with_fixture("iris.csv");
    let model = directory.run(&format!("fit {IRIS_ARGS} --json -o model")).parse_json();
    assert_eq!((&model["format"], &model["training"]["cost"]), (&json!(2), &json!("25")));
    let evaluation = directory.run("evaluate model table --json").parse_json();
    assert_eq!(evaluation["outliers"], model["training"]["outliers"]);
    let run = directory.run("predict model table");
    let is_misclassified =
        |line: &&str| line.contains(",versicolor,") != line.ends_with(",versicolor");
    assert_eq!(run.assert_success().lines().filter(is_misclassified).count(), 25);
    let selection = directory.run(&format!("select {IRIS_ARGS} --size 4 --json")).parse_json();
    assert_eq!(selection["ranking"], json!([model]));
}

/// A vertex of the six-dimensional unit cube is blue if at least four of its coordinates are 1.
#[test]
fn rule_accepts_six_features_but_not_seven() {
    let format_row = |vertex: u32| {
        let cells = (0..6).map(|bit| format!("{},", vertex >> bit & 1));
        format!("{}{vertex},{}\n", String::from_iter(cells), vertex.count_ones() >= 4)
    };
    let rows = String::from_iter((0..64).map(format_row));
    let directory = TestDirectory::with_table(format!("a,b,c,d,e,f,other,most\n{rows}"));
    let flags = "table --label most --exclude other --json";
    let model = directory.run(&format!("fit {flags}")).parse_json();
    assert_eq!(model["features"], json!(["a", "b", "c", "d", "e", "f"]));
    assert_eq!(model["training"]["cost"], "0");
    assert_eq!(
        directory.run(&format!("select {flags} --size 6")).parse_json()["ranking"],
        json!([model])
    );
    directory.run("fit table --label most").assert_failure(1, "redblue select");
    directory.run("select table --label most --size 7").assert_failure(2, "1..=6");
}
