//! Model names, model files and scores.
#![cfg(feature = "serde")]

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;
use redblue_classify::Colour::{Blue, Red};
use redblue_classify::{Counts, Feature, Label, Model, Problem, Rational, Shape, Table};
use serde_json::{Value, json};

const FORMAT_1_JSON: &str = r#"{"format":1,"shape":"slice","features":["x","y"],
    "label":{"column":"c","blue":"a","red":null},
    "planes":[{"normal":["3","-0.5"],"offset":"-7/3"},{"normal":["-3","0.5"],"offset":"1e2"}],
    "training":{"minimize":"total","boundary":"strict","algorithm":"search",
    "points":{"red":9,"blue":5,"skipped":0},"outliers":{"red":1,"blue":1},
    "cost":"2","lower_bound":"1","optimal":false}}"#;

/// Uses every feature of format 2, and has an unproved tie-break.
const FORMAT_2_JSON: &str = r#"{"format":2,"shape":"halfspace","features":["x","s=m","t=u","z"],
    "indicators":[{"column":"s","one":"m","zero":"f"},{"column":"t","one":"u","zero":null}],
    "label":{"column":"c","blue":"a or b","red":null,"pooled":{"blue":["a","b"],"red":[]}},
    "planes":[{"normal":["3","-0.5","1","2"],"offset":"-7/3"}],
    "training":{"minimize":"blue","budget":{"colour":"red","max":"4"},"boundary":"strict",
    "algorithm":"search","costs":{"red":"1","blue":"1"},
    "points":{"red":9,"blue":5,"skipped":0},"outliers":{"red":3,"blue":1},
    "cost":"1","lower_bound":"1","optimal":false}}"#;

fn parse_json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

fn fit_model(features: [Feature; 2], label: Label) -> Model {
    let table = Table::from_f64(&[[4.0, 1.0], [5.0, 0.0]], &[[1.0, 0.0], [2.0, 1.0]]).unwrap();
    let fit = Problem::new(Shape::Halfspace).fit(&table).unwrap();
    Model::new(&fit, table.counts(), features, label).unwrap()
}

/// Each plane is two normal entries followed by the offset.
fn build_model(shape: &str, planes: &[[&str; 3]]) -> Model {
    let mut model = parse_json(FORMAT_1_JSON);
    model["shape"] = shape.into();
    model["planes"] = planes.iter().map(|p| json!({"normal": p[..2], "offset": p[2]})).collect();
    serde_json::from_value(model).unwrap()
}

fn compute_score(model: &Model, row: [&str; 2]) -> f64 {
    model.score(&row.map(|value| value.parse().unwrap())).unwrap()
}

#[test]
fn model_is_saved_in_the_lowest_sufficient_format() {
    let numeric = ["x", "y"].map(Feature::from);
    let label = Label::new("c", "a");
    let with_indicator = ["x".into(), Feature::indicator("s", "m")];
    for (model, format) in [
        (fit_model(numeric.clone(), label.clone()), 1),
        (fit_model(numeric.clone(), label.clone().with(Red, "b").with(Blue, "a").exact(true)), 1),
        (fit_model(numeric.clone(), label.clone().with(Blue, "b")), 2),
        (fit_model(numeric, label.clone().with(Red, "b").with(Red, "c")), 2),
        (fit_model(with_indicator, label), 2),
    ] {
        assert_eq!(parse_json(&model.to_json())["format"], format);
        assert_eq!(Model::from_json(&model.to_json()), Ok(model));
    }
}

#[test]
fn format_2_fields_are_loaded() {
    let model = Model::from_json(FORMAT_2_JSON).unwrap();
    assert_eq!(parse_json(&model.to_json()), parse_json(FORMAT_2_JSON));
    assert_eq!(model.features()[1], Feature::indicator("s", "m").with_zero("f"));
    assert_eq!(model.label().name(Red), "not (a or b)");
    assert_eq!(model.training().budget(), Some((Red, &4.into())));
}

#[test]
fn format_2_fixtures_round_trip() {
    for name in ["four-features", "text-features", "budget", "pooled-labels"] {
        let path = format!("{}/../../fixtures/models/{name}.json", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        assert_eq!(
            parse_json(&Model::from_json(&text).unwrap().to_json()),
            parse_json(&text),
            "{name}"
        );
    }
}

#[test]
fn inconsistent_format_2_model_is_rejected() {
    for (old, new, expected_message) in [
        (r#""format":2"#, r#""format":1"#, "contents of format 2"),
        (r#""format":2"#, r#""format":4"#, "use a newer version"),
        (r#""one":"m""#, r#""one":"w""#, "`indicators` disagrees"),
        (r#""zero":"f""#, r#""zero":"m""#, "both 0 and 1"),
        ("a or b", "a", "`pooled` disagrees"),
        (r#"["a","b"]"#, "[]", "no blue label"),
        (r#""colour":"red""#, r#""colour":"blue""#, "`budget` disagrees"),
        (r#""max":"4""#, r#""max":"2.5""#, "than its `budget` allows"),
        (r#""cost":"1""#, r#""cost":"4""#, "`cost` is not"),
        (r#""z"]"#, r#""z","u","v","w"]"#, "7 features"),
    ] {
        let error = Model::from_json(&FORMAT_2_JSON.replace(old, new)).unwrap_err().to_string();
        assert!(error.contains(expected_message), "{error}");
    }
}

#[test]
fn invalid_names_and_counts_are_rejected() {
    let table = Table::from_f64(&[[1.0, 1.0]], &[[1.0, 1.0]]).unwrap();
    let fit = Problem::new(Shape::Halfspace).fit(&table).unwrap();
    let rows = table.counts();
    let label = Label::new("c", "a");
    assert!(Model::new(&fit, rows, ["x", "y"], label.clone()).is_ok());
    assert!(Model::new(&fit, rows, ["x"], label.clone()).is_err());
    assert!(Model::new(&fit, rows, ["x", "x"], label.clone()).is_err());
    assert!(Model::new(&fit, Counts::default(), ["x", "y"], label.clone()).is_err());
    assert!(Model::new(&fit, rows, ["x", "y"], label.with(Red, "a")).is_err());
}

#[test]
fn model_with_unnamed_weights_round_trips() {
    let mut table = Table::new(1);
    table.push_weighted(Blue, &[1.into()], 3).unwrap();
    table.push_weighted(Red, &[1.into()], 5).unwrap();
    let fit = Problem::new(Shape::Halfspace).fit(&table).unwrap();
    let model = Model::new(&fit, table.counts(), ["x"], Label::new("c", "a")).unwrap();
    assert_eq!(model.training().cost(), &3.into());
    assert_eq!(Model::from_json(&model.to_json()), Ok(model));
}

#[test]
fn numeric_or_boolean_label_is_described_with_its_column() {
    for (blue, expected) in [("1", "ill ≠ 1"), ("TRUE", "ill ≠ TRUE"), ("flu", "not flu")] {
        assert_eq!(Label::new("ill", blue).describe(Red), expected);
    }
    let model = fit_model(["x", "y"].map(Feature::from), Label::new("outcome", "1"));
    assert!(model.to_string().starts_with("outcome = 1 if "), "{model}");
}

#[test]
fn score_is_invariant_under_plane_scaling() {
    for first in [["3", "4", "-5"], ["3e500", "4e500", "-5e500"], ["3e-500", "4e-500", "-5e-500"]] {
        let planes = [first, ["0", "-100", "700"]];
        for (shape, row, expected) in [
            ("wedge", ["1", "3"], 2.0),
            ("wedge", ["9", "6"], 1.0),
            ("wedge", ["9", "10"], -3.0),
            ("diwedge", ["1", "3"], 2.0),
            ("diwedge", ["-15", "10"], 2.0),
            ("diwedge", ["-5", "0"], -4.0),
        ] {
            let actual = compute_score(&build_model(shape, &planes), row);
            assert!((actual - expected).abs() < 1e-12, "{shape} {row:?}: {actual}");
        }
    }
}

#[test]
fn score_sign_matches_prediction_outside_f64_range() {
    let axes = [["1", "0", "0"], ["0", "1", "0"]];
    let coordinates = ["0", "1e-900", "-1e-900", "1e-200", "-1e-200", "1", "1e900", "-1e900"];
    for model in ["wedge", "diwedge"].map(|shape| build_model(shape, &axes)) {
        for row in coordinates.into_iter().flat_map(|x| coordinates.map(|y| [x, y])) {
            let colour = model.predict(&row.map(|value| value.parse().unwrap())).unwrap();
            let actual = compute_score(&model, row);
            assert!(actual.is_normal() && (actual > 0.0) == (colour == Blue), "{row:?}: {actual}");
        }
        assert!(model.score(&[Rational::ONE]).is_err());
    }
}

#[test]
fn truncated_model_file_is_rejected() {
    for text in [FORMAT_1_JSON, FORMAT_2_JSON] {
        assert!(Model::from_json(text).is_ok());
        assert!((0..text.len()).all(|end| Model::from_json(&text[..end]).is_err()));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 10_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn mutated_model_file_is_rejected_or_round_trips(
        text in select(vec![FORMAT_1_JSON, FORMAT_2_JSON]),
        edits in vec((any::<Index>(), 0..6_usize, "[-+e/019.,: \"{}\\[\\]\\\\abm=]{0,3}"), 1..4),
    ) {
        let mut text = text.to_owned();
        for (index, length, new) in edits {
            let start = index.index(text.len() + 1);
            text.replace_range(start..text.len().min(start + length), &new);
        }
        if let Ok(model) = Model::from_json(&text) {
            prop_assert!(model.to_string().contains(" if "));
            prop_assert_eq!(Model::from_json(&model.to_json()), Ok(model));
        }
    }
}
