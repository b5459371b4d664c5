//! Scores in the training standard deviations that a model stores.

use serde_json::{Value, json};

use crate::harness::TestDirectory;

/// Returns 60 noisy rows, with the column `a` multiplied by `scale`.
fn build_rows(scale: i32) -> Vec<String> {
    let format_row = |index: i32| {
        let [a, b] = [index * 37 % 41 - 20, index * 11 % 29 - 14];
        format!("{},{b},{}\n", a * scale, u8::from((a > -5 && b > -4) != (index % 7 == 0)))
    };
    (0..60).map(format_row).collect()
}

fn fit_rows(rows: &[String], shape: &str) -> TestDirectory {
    let table = format!("a,b,y\n{}", rows.concat());
    TestDirectory::with_fitted_model(table, &format!("--label y --shape {shape}"))
}

fn predict_scores(directory: &TestDirectory) -> Vec<f64> {
    let run = directory.run("predict model table --scores");
    let parse_score = |line: &str| line.rsplit(',').next().unwrap().parse().unwrap();
    run.assert_success().lines().skip(1).map(parse_score).collect()
}

#[test]
fn scores_and_auc_do_not_depend_on_units() {
    for shape in ["halfspace", "slice", "wedge", "diwedge"] {
        let directories = [1, 1000].map(|scale| fit_rows(&build_rows(scale), shape));
        let [small, large] = directories.each_ref().map(predict_scores);
        assert!(small.iter().zip(&large).all(|(a, b)| (a - b).abs() < 1e-6), "{shape}");
        let [small, large] = directories.map(|directory| {
            directory.run("evaluate model table --json").parse_json()["auc"].as_f64().unwrap()
        });
        assert!((small - large).abs() < 1e-9, "{shape}");
    }
}

#[test]
fn model_does_not_depend_on_row_order() {
    let mut rows = build_rows(1);
    let expected = fit_rows(&rows, "wedge").read("model");
    rows.reverse();
    assert_eq!(fit_rows(&rows, "wedge").read("model"), expected);
}

#[test]
fn model_stores_weighted_standard_deviations() {
    // The cases are 2, 4, 4, 4, 5, 5, 7 and 9.
    let table = "x,y,n\n2,0,1\n4,0,3\n5,0,2\n7,1,1\n9,1,1\n";
    let directory = TestDirectory::with_fitted_model(table, "--label y --weight n");
    let mut model: Value = serde_json::from_str(&directory.read("model")).unwrap();
    assert_eq!(model["training"]["std_devs"], json!(["2"]));
    model["planes"] = json!([{"normal": ["1"], "offset": "-6"}]);
    directory.write("model", model.to_string());
    assert_eq!(predict_scores(&directory), [-2.0, -1.0, -0.5, 0.5, 1.5]);

    for invalid in [json!(["-2"]), json!(["2", "2"])] {
        model["training"]["std_devs"] = invalid;
        directory.write("model", model.to_string());
        directory.run("predict model table").assert_failure(1, "`std_devs`");
    }
    model["training"].as_object_mut().unwrap().remove("std_devs");
    directory.write("model", model.to_string());
    assert_eq!(predict_scores(&directory), [-4.0, -2.0, -1.0, 1.0, 3.0]);
}

#[test]
fn held_out_score_is_that_of_the_model_without_its_fold() {
    let rows = build_rows(1000);
    let directory = fit_rows(&rows, "diwedge");
    let arguments = "fit table --label y --shape diwedge --folds 2 --no-group --held-out rows.csv";
    directory.run(arguments).assert_success();
    let held_out = directory.read("rows.csv");
    let cells = held_out.lines().skip(1).map(|line| Vec::from_iter(line.split(',')));
    let (test, training): (Vec<_>, Vec<_>) =
        cells.zip(rows).partition(|(cells, _)| cells[2] == "1");
    let refitted = fit_rows(&Vec::from_iter(training.into_iter().map(|(_, row)| row)), "diwedge");
    let test_rows: String = test.iter().map(|(_, row)| row.as_str()).collect();
    refitted.write("table", format!("a,b,y\n{test_rows}"));
    for ((cells, _), expected) in test.iter().zip(predict_scores(&refitted)) {
        assert!((cells[5].parse::<f64>().unwrap() - expected).abs() < 1e-5, "{cells:?}");
    }
}
