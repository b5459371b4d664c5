//! The text of a rule agrees with its predictions, in any dimension.
#![cfg(feature = "serde")]

use proptest::prelude::*;
use proptest::sample::select;
use redblue_classify::{Colour, Feature, Hyperplane, Model, Rational, Rule, Shape, Table};
use serde_json::json;

use crate::generators::{parse_number, rows, seeded_config, to_table};

/// Each of `planes` lists the normal and then the offset.
fn build_rule(shape: Shape, planes: &[&[i32]]) -> Rule {
    let plane = |numbers: &&[i32]| {
        let (offset, normal) = numbers.split_last().unwrap();
        Hyperplane::new(normal.iter().map(|&entry| entry.into()).collect(), *offset).unwrap()
    };
    Rule::new(shape, planes.iter().map(plane).collect()).unwrap()
}

/// Builds a model of `rule`, with the default feature names.
fn build_model(rule: &Rule) -> Model {
    let plane = |plane: &Hyperplane| json!({"normal": plane.normal(), "offset": plane.offset()});
    let file = json!({
        "format": if rule.dimension() > 3 { 2 } else { 1 },
        "shape": rule.shape().name(),
        "features": (["x", "y", "z", "u", "v", "w"][..rule.dimension()]),
        "label": {"column": "colour", "blue": "blue"},
        "planes": Vec::from_iter(rule.planes().iter().map(plane)),
        "training": {"minimize": "total", "boundary": "strict", "algorithm": "search",
            "points": {"red": 1, "blue": 1, "skipped": 0}, "outliers": {"red": 0, "blue": 0},
            "cost": "0", "lower_bound": "0", "optimal": true},
    });
    serde_json::from_value(file).unwrap()
}

/// Evaluates one side of a comparison, with the default feature names.
fn evaluate_sum(text: &str, values: &[Rational]) -> Rational {
    let term = |term: &str| {
        let factor = |token: &str| match "xyzuvw".find(token) {
            Some(feature) => values[feature].clone(),
            None => parse_number(&token.replace('−', "-")),
        };
        term.split('·').map(factor).fold(Rational::ONE, |product, factor| product * factor)
    };
    text.replace(" − ", " + −1·").split(" + ").map(term).sum()
}

/// Parses and evaluates the text after "if".
fn evaluate_condition(condition: &str, values: &[Rational]) -> bool {
    let evaluate_comparison = |text: &str| {
        let sides = |operator| text.split(operator).map(|side| evaluate_sum(side, values));
        if text.contains('≥') {
            sides(" ≥ ").is_sorted_by(|a, b| a >= b)
        } else {
            sides(" ≤ ").is_sorted()
        }
    };
    condition
        .split(" or ")
        .any(|part| part.trim_matches(['(', ')']).split(" and ").all(evaluate_comparison))
}

proptest! {
    #![proptest_config(seeded_config(1000))]

    #[test]
    fn evaluating_the_text_gives_the_prediction(
        shape in select(Shape::ALL),
        columns in prop::collection::vec((-2..=2_i32, -2..=2_i32, -1..=1_i32, 0.0..9.0), 1..=6),
        offsets in (-2..=2, -2..=2),
    ) {
        let first = |sign: i32| columns.iter().map(move |column| sign * column.0);
        let second: Vec<i32> = match shape {
            Shape::Slice => first(-1).collect(),
            _ => columns.iter().map(|column| column.1).collect(),
        };
        prop_assume!(first(1).any(|entry| entry != 0) && second.iter().any(|&entry| entry != 0));
        let planes = [first(1).chain([offsets.0]).collect(), [second, vec![offsets.1]].concat()];
        let planes = planes.each_ref().map(Vec::as_slice);
        let rule = build_rule(shape, &planes[..if shape == Shape::Halfspace { 1 } else { 2 }]);

        let std_devs: Vec<f64> = columns.iter().map(|column| column.3).collect();
        let values: Vec<Rational> = columns.iter().map(|column| column.2.into()).collect();
        let text = build_model(&rule).describe(&std_devs);
        let is_blue = rule.predict(&values).unwrap() == Colour::Blue;
        prop_assert_eq!(evaluate_condition(text.strip_prefix("blue if ").unwrap(), &values), is_blue, "{}", text);
    }
}

proptest! {
    #![proptest_config(seeded_config(50))]

    #[test]
    fn standard_deviations_do_not_depend_on_row_order(
        (rows, shuffled) in rows(4, 1..40)
            .prop_flat_map(|rows| (Just(rows.clone()), Just(rows).prop_shuffle())),
    ) {
        prop_assert_eq!(to_table(&rows).compute_std_devs(), to_table(&shuffled).compute_std_devs());
    }
}

#[test]
fn standard_deviation_uses_the_population_formula() {
    let blue = [2.0, 4.0, 4.0, 4.0, 5.0, 5.0, 7.0].map(|x| [x, 1.0]);
    let std_devs = Table::from_f64(&blue, &[[9.0, 1.0]]).unwrap().compute_std_devs();
    assert_eq!(format!("{std_devs:.4?}"), "[2.0000, 0.0000]");
}

#[test]
fn largest_standardised_term_is_first_and_positive() {
    let rule = build_rule(Shape::Halfspace, &[&[-9, 1, 100, 110]]);
    let model = build_model(&rule).with_features(["age", "mass", "dsi"]).unwrap();
    assert_eq!(model.describe(&[10.0, 5.0, 2.0]), "blue if 100·dsi − 9·age + mass ≥ −110");
    assert_eq!(model.describe(&[10.0, 5.0, 0.1]), "blue if 9·age − mass − 100·dsi ≤ 110");
    assert_eq!(rule.describe("blue", &["age", "mass", "dsi"]), model.to_string());
}

#[test]
fn single_indicator_feature_prints_as_its_value() {
    let describe = |shape, planes: &[&[i32]], zero_value: Option<&str>| {
        let sex =
            zero_value.into_iter().fold(Feature::indicator("sex", "female"), Feature::with_zero);
        build_model(&build_rule(shape, planes))
            .with_features([sex, "age".into()])
            .unwrap()
            .to_string()
    };
    assert_eq!(describe(Shape::Halfspace, &[&[2, 0, -1]], None), "blue if sex = female");
    assert_eq!(describe(Shape::Halfspace, &[&[-2, 0, 1]], None), "blue if sex ≠ female");
    assert_eq!(
        describe(Shape::Slice, &[&[2, 0, 1], &[-2, 0, 1]], Some("male")),
        "blue if sex = male"
    );
    assert_eq!(
        describe(Shape::Wedge, &[&[-2, 0, 1], &[3, 1, -40]], Some("not known")),
        "blue if sex = \"not known\" and 3·(sex = female) + age ≥ 40"
    );
    assert_eq!(describe(Shape::Halfspace, &[&[1, 0, 1]], None), "blue if (sex = female) ≥ −1");
}
