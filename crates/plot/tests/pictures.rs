//! Tests pictures of fixed rules, so that the results do not depend on the search.
//!
//! The command's tests cover up to three features. What only a browser can show is tested by
//! `.ci/browser`.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use redblue_plot::classify::{Base, Relation};
use redblue_plot::classify::{Colour, Feature, Label, Model, Problem, Rational, Shape, Table};
use redblue_plot::{AxisLimits, Error, Format, Picture, RocPicture};
use serde_json::{Value, json};
use svg::parser::Event;

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
const GROUP_IDS: [&str; 4] = ["blue-correct", "red-correct", "blue-outliers", "red-outliers"];

/// Each entry of `planes` is a normal followed by an offset.
fn build_model(shape: &str, planes: &[Vec<f64>]) -> Model {
    let plane = |numbers: &Vec<f64>| {
        let mut normal: Vec<_> = numbers.iter().map(f64::to_string).collect();
        json!({ "offset": normal.pop(), "normal": normal })
    };
    let features = &NAMES[..planes[0].len() - 1];
    let file = json!({
        "format": if features.len() > 3 { 2 } else { 1 }, "shape": shape, "features": features,
        "label": { "column": "class", "blue": "good", "red": "bad" },
        "planes": planes.iter().map(plane).collect::<Value>(),
        "training": {
            "minimize": "total", "boundary": "strict", "algorithm": "search",
            "points": { "red": 60, "blue": 40, "skipped": 0 }, "outliers": { "red": 3, "blue": 4 },
            "cost": "7", "lower_bound": "7", "optimal": true
        }
    });
    Model::from_json(&file.to_string()).unwrap()
}

/// Returns a table of `rows` that alternate between blue and red.
fn build_table(rows: &[Vec<i32>]) -> Table {
    let mut table = Table::new(rows[0].len());
    for (row, colour) in rows.iter().zip([Colour::Blue, Colour::Red].into_iter().cycle()) {
        table.push(colour, &Vec::from_iter(row.iter().map(|&x| Rational::from(x)))).unwrap();
    }
    table
}

fn draw(model: &Model, rows: &[Vec<i32>], format: Format) -> String {
    Picture::new(model, &build_table(rows)).unwrap().draw(format)
}

/// Returns the vertices of each path in the group `id`. A marker's only vertex is its centre.
fn parse_paths(figure: &str, id: &str) -> Vec<Vec<[f64; 2]>> {
    let group = &figure[figure.find(&format!("id=\"{id}\"")).unwrap()..];
    let (tag, children) = group.split_once('>').unwrap();
    let parse_vertices = |event| {
        let Event::Tag("path", _, attributes) = event else { return None };
        let line = attributes["d"].split('m').next().unwrap();
        let numbers: Vec<f64> = line[1..].split([' ', 'L']).map(|n| n.parse().unwrap()).collect();
        Some(numbers.as_chunks().0.to_vec())
    };
    svg::read(if tag.ends_with('/') { "" } else { children })
        .unwrap()
        .map_while(parse_vertices)
        .collect()
}

/// Returns the x coordinates of all markers, in ascending order.
fn parse_marker_xs(figure: &str) -> Vec<f64> {
    let markers = GROUP_IDS.iter().flat_map(|id| parse_paths(figure, id));
    let mut xs: Vec<f64> = markers.map(|marker| marker[0][0]).collect();
    xs.sort_by(f64::total_cmp);
    xs
}

fn parse_limits(text: &str) -> AxisLimits {
    text.parse().unwrap()
}

fn polygon_contains(polygon: &[[f64; 2]], [x, y]: [f64; 2]) -> bool {
    let edges = polygon.iter().zip(polygon.iter().cycle().skip(1));
    let crosses = |([ax, ay], [bx, by]): &(&[f64; 2], &[f64; 2])| {
        (*ay > y) != (*by > y) && x < ax + (y - ay) / (by - ay) * (bx - ax)
    };
    edges.filter(crosses).count() % 2 == 1
}

/// Generates a model, and rows that lie on none of its planes. Some features are indicators.
fn any_model_with_rows() -> impl Strategy<Value = (Model, Vec<Vec<i32>>)> {
    let shapes = select(&["halfspace", "slice", "wedge", "wedge", "diwedge", "diwedge"]);
    (shapes, prop::collection::vec(prop::bool::weighted(0.25), 1..=6)).prop_flat_map(
        |(shape, are_text)| {
            let normal = prop::collection::vec(-2..=2, are_text.len());
            let plane =
                (normal.prop_filter("zero", |normal| normal.iter().any(|&x| x != 0)), -3..3);
            let row: Vec<_> =
                are_text.iter().map(|&is_text| if is_text { 0..2 } else { -3..4 }).collect();
            ([plane.clone(), plane], prop::collection::vec(row, 1..40)).prop_map(
                move |(mut planes, rows)| {
                    if shape == "slice" {
                        planes[1].0 = planes[0].0.iter().map(|x| -x).collect();
                    }
                    let planes = planes.map(|(normal, offset): (Vec<i32>, i32)| {
                        normal.into_iter().map(f64::from).chain([f64::from(offset) + 0.5]).collect()
                    });
                    let feature = |(name, &is_text): (&str, _)| match is_text {
                        true => Feature::indicator(name, "yes"),
                        false => name.into(),
                    };
                    let model =
                        build_model(shape, &planes[..if shape == "halfspace" { 1 } else { 2 }]);
                    (
                        model.with_features(NAMES.into_iter().zip(&are_text).map(feature)).unwrap(),
                        rows,
                    )
                },
            )
        },
    )
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 500, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
    })]

    #[test]
    fn limited_axes_keep_markers_on_their_predicted_side((model, rows) in any_model_with_rows()) {
        let table = build_table(&rows);
        let picture = Picture::new(&model, &table).unwrap();
        let figure = picture.x_limits(parse_limits("-1.23,2.71")).y_limits(parse_limits("-2.37,0.91")).draw(Format::Svg);
        let region = parse_paths(&figure, "region");
        for (id, is_inside) in GROUP_IDS.into_iter().zip([true, false, false, true]) {
            for marker in parse_paths(&figure, id) {
                let is_shaded = region.iter().any(|piece| polygon_contains(piece, marker[0]));
                prop_assert_eq!(is_shaded, is_inside, "{} in {}", id, figure);
            }
        }
    }

    #[test]
    fn markers_lie_on_their_predicted_side_in_every_dimension((model, rows) in any_model_with_rows()) {
        let figure = draw(&model, &rows, Format::Svg);
        let region = parse_paths(&figure, "region");
        let table = build_table(&rows);
        for (id, colour, predicted) in [
            ("blue-correct", Colour::Blue, Colour::Blue),
            ("red-correct", Colour::Red, Colour::Red),
            ("blue-outliers", Colour::Blue, Colour::Red),
            ("red-outliers", Colour::Red, Colour::Blue),
        ] {
            let predictions = table.iter().map(|(actual, values, _)| (actual, model.predict(values).unwrap()));
            let markers = parse_paths(&figure, id);
            prop_assert_eq!(markers.len(), predictions.filter(|&pair| pair == (colour, predicted)).count());
            for marker in markers {
                let is_shaded = region.iter().any(|piece| polygon_contains(piece, marker[0]));
                prop_assert_eq!(is_shaded, predicted == Colour::Blue, "{} in {}", id, figure);
            }
        }
    }
}

fn has_line(picture: &str, text: &str) -> bool {
    picture.lines().any(|line| line == text)
}

#[test]
fn page_with_four_features_explains_missing_3d_view() {
    let wedge =
        build_model("wedge", &[vec![2.0, 0.0, 1.0, 0.0, 0.5], vec![0.0, 4.0, 0.0, -1.0, 0.5]]);
    let page = draw(&wedge, &[vec![-2; 4], vec![2; 4]], Format::Html);
    assert!(page.contains("There is no view in three dimensions") && page.len() < 100_000);
    assert!(has_line(&page, "a + 0.5·c") && has_line(&page, "b − 0.25·d"), "{page}");
}

#[test]
fn indicator_feature_shows_category_names() {
    let sex = Feature::indicator("sex", "male").with_zero("female");
    let rows = [vec![0, 1, 30], vec![1, 0, 50]];
    let build_named_model = |shape, planes: &[Vec<f64>]| {
        let features = [sex.clone(), Feature::indicator("town", "Ely"), "age".into()];
        build_model(shape, planes).with_features(features).unwrap()
    };
    let wedge = build_named_model("wedge", &[vec![1.0, 0.0, 0.0, -0.5], vec![0.0, 1.0, 0.0, -0.5]]);
    let figure = draw(&wedge, &rows, Format::Svg);
    assert!(
        ["sex", "female", "male", "town", "not Ely", "Ely"]
            .iter()
            .all(|label| has_line(&figure, label))
    );

    let page =
        draw(&build_named_model("halfspace", &[vec![-3.0, 0.0, 1.0, -40.0]]), &rows, Format::Html);
    assert!(has_line(&page, "age − 3·(sex = male)"));
    assert!(page.contains(r#"[1,"good",["female","Ely","30"]]"#));
    assert!(page.contains(r#""ticks":[[0.25,"female"],[0.75,"male"]]"#));
}

/// Draws a halfspace on `feature`, with rows that alternate between blue and red at `raw_values`.
fn draw_single_feature(
    feature: Feature,
    threshold: f64,
    raw_values: &[&str],
    format: Format,
) -> String {
    let mut table = Table::new(1);
    for (text, colour) in raw_values.iter().zip([Colour::Blue, Colour::Red].into_iter().cycle()) {
        table.push(colour, &[feature.value(&[text.parse().unwrap()]).unwrap()]).unwrap();
    }
    let model =
        build_model("halfspace", &[vec![1.0, -threshold]]).with_features([feature]).unwrap();
    Picture::new(&model, &table).unwrap().draw(format)
}

/// Returns the label and x of each tick on the x axis, identified by its colour and centring.
fn parse_x_ticks(figure: &str) -> Vec<(&str, f64)> {
    let lines: Vec<_> = figure.lines().collect();
    let is_tick = |tag: &str| tag.contains("#566170") && tag.contains("middle");
    let x = |tag: &str| tag.split(" x=\"").nth(1).unwrap().split('"').next().unwrap().parse();
    let ticks = lines.array_windows().filter(|[tag, _]| is_tick(tag));
    ticks.map(|[tag, label]| (*label, x(tag).unwrap())).collect()
}

#[test]
fn log_axis_ticks_coincide_with_rows_of_equal_value() {
    for (base, added, raw_values) in [
        (Base::E, 0, &["0.5", "1", "2", "5", "10", "20", "50"][..]),
        (Base::E, 1, &["0", "1", "3", "10", "30", "100", "300", "1000", "3000", "10000"]),
        (Base::Two, 0, &["40", "42", "44", "46", "48", "50", "52", "54", "56"]),
        (Base::Ten, 0, &["1e-400", "1e-300", "1e-200"]),
    ] {
        let figure = draw_single_feature(
            Feature::logarithm("crp", base, added),
            0.0,
            raw_values,
            Format::Svg,
        );
        let markers = parse_marker_xs(&figure);
        let ticks = parse_x_ticks(&figure);
        assert!(has_line(&figure, "crp (log scale)"));
        for (text, x) in raw_values.iter().zip(markers) {
            assert!(ticks.contains(&(&text.replace('-', "−"), x)), "{text} at {x} in {ticks:?}");
        }
    }
}

#[test]
fn log_axis_formats_thresholds_and_rows_in_column_units() {
    let page = draw_single_feature(
        Feature::logarithm("crp", Base::Two, 1),
        3.0,
        &["0", "123.456"],
        Format::Html,
    );
    assert!(has_line(&page, "7") && page.contains(r#""features":["crp"]"#));
    assert!(page.contains(r#"[1,"good",["0"]]"#) && page.contains(r#"[2,"bad",["123.456"]]"#));
}

#[test]
fn threshold_feature_has_one_tick_per_range() {
    let feature = Feature::threshold("age", Relation::AtLeast, 65);
    let figure = draw_single_feature(feature, 0.5, &["70", "30"], Format::Svg);
    assert_eq!(
        Vec::from_iter(parse_x_ticks(&figure).iter().map(|tick| tick.0)),
        ["&lt; 65", "≥ 65"]
    );
}

#[test]
fn normal_axis_title_matches_rule_text() {
    let model = build_model("halfspace", &[vec![9.0, 1.0, -2.0, 1.0]]);
    let figure = draw(&model, &[vec![0, 0, 0], vec![1, 1, 90]], Format::Svg);
    assert!(has_line(&figure, "good if 2·c − 9·a − b ≤ 1") && has_line(&figure, "2·c − 9·a − b"));
}

#[test]
fn size_mismatches_are_errors_and_empty_table_renders() {
    let model = build_model("halfspace", &[vec![1.0, 1.0, 0.5]]);
    let result = Picture::new(&model, &build_table(&[vec![1]])).unwrap_err();
    assert_eq!(result, Error::Features { expected: 2, found: 1 });
    let empty = Table::new(2);
    let picture = Picture::new(&model, &empty).unwrap().max_marks(0);
    assert!(picture.draw(Format::Html).contains("0 of 0 rows misclassified"));
    assert_eq!(
        picture.origins([(2, "good")]).unwrap_err(),
        Error::Origins { expected: 0, found: 1 }
    );
}

#[test]
fn proof_caption_names_its_constraints() {
    let table = build_table(&[vec![3], vec![1], vec![2], vec![4]]);
    let label = Label::new("class", "good");
    let collapse_whitespace = |page: String| page.split_whitespace().collect::<Vec<_>>().join(" ");
    let signed = Problem::new(Shape::Halfspace).rising([0]);
    let scorecard = signed.clone().points(5).fit(&table).unwrap();
    let scorecard = Model::new(&scorecard, table.counts(), ["a"], label.clone()).unwrap();
    let page = collapse_whitespace(Picture::new(&scorecard, &table).unwrap().draw(Format::Html));
    assert!(page.contains("no halfspace with whole points from −5 to 5 and the given signs mis"));
    let curve = RocPicture::new(&signed.roc(&table).unwrap(), &table, ["a"], label).unwrap();
    assert!(
        collapse_whitespace(curve.draw(Format::Html))
            .contains("no halfspace with the given signs lies")
    );
}

/// Returns a table of one blue row for each of `values`, which all its `width` features equal.
fn build_diagonal_table(feature: &Feature, width: usize, values: &[&str]) -> Table {
    let mut table = Table::new(width);
    for text in values {
        let value = feature.value(&[text.parse().unwrap()]).unwrap();
        table.push(Colour::Blue, &vec![value; width]).unwrap();
    }
    table
}

#[test]
fn limits_resolve_rows_beside_an_extreme_value() {
    for plane in [vec![1.0, -2.5], vec![1.0, 1.0, -5.0]] {
        let table = build_diagonal_table(&"a".into(), plane.len() - 1, &["1", "2", "4", "1e300"]);
        let model = build_model("halfspace", &[plane]);
        let picture = Picture::new(&model, &table).unwrap().x_limits(parse_limits("0,4"));
        let figure = picture.draw(Format::Svg);
        let ticks = parse_x_ticks(&figure);
        let expected =
            ["1", "2", "4"].map(|label| ticks.iter().find(|tick| tick.0 == label).unwrap().1);
        assert_eq!(parse_marker_xs(&figure), expected);
        assert!(picture.draw(Format::Html).contains("Outside the axis limits: 1 row."));
    }
}

#[test]
fn log_axis_limits_are_in_column_units() {
    let feature = Feature::logarithm("crp", Base::E, 0);
    let table = build_diagonal_table(&feature, 1, &["1", "3", "20", "70", "500"]);
    let model = build_model("halfspace", &[vec![1.0, -2.0]]).with_features([feature]).unwrap();
    for (limits, expected_count) in [("3,70", 3), ("0,70", 4), ("1000,2000", 0)] {
        let picture = Picture::new(&model, &table).unwrap().x_limits(parse_limits(limits));
        assert_eq!(parse_marker_xs(&picture.draw(Format::Svg)).len(), expected_count, "{limits}");
    }
}

#[test]
fn default_axes_fit_the_drawn_rows() {
    let rows = Vec::from_iter((0..1000).map(|i| vec![if i == 500 { 1_000_000 } else { i }, i]));
    let table = build_table(&rows);
    let model = build_model("halfspace", &[vec![1.0, 1.0, 0.5]]);
    let xs =
        parse_marker_xs(&Picture::new(&model, &table).unwrap().max_marks(20).draw(Format::Svg));
    assert!(xs.len() == 20 && xs[18] - xs[0] > 400.0, "{xs:?}");
}

#[test]
fn roc_figure_of_many_points_is_small_and_has_no_gap() {
    let table = build_table(&Vec::from_iter((0..20_000).map(|i| vec![-i])));
    let curve = Problem::new(Shape::Halfspace).roc(&table).unwrap();
    assert!(curve.fits().len() >= 10_000);
    let picture = RocPicture::new(&curve, &table, ["a"], Label::new("class", "good")).unwrap();
    let figure = picture.draw(Format::Svg);
    assert!(figure.len() < 200_000, "{}", figure.len());
    let parse_x = |text: &str| text.split('"').next().unwrap().parse().unwrap();
    let mut xs: Vec<f64> = figure.split(" cx=\"").skip(1).map(parse_x).collect();
    xs.sort_by(f64::total_cmp);
    assert!(xs[xs.len() - 1] - xs[0] > 590.0 && xs.array_windows().all(|[a, b]| b - a < 1.0));
}

#[test]
fn roc_limits_clip_the_curve() {
    let table = build_table(&Vec::from_iter((0..20).map(|i| vec![-i])));
    let curve = Problem::new(Shape::Halfspace).roc(&table).unwrap();
    let picture = RocPicture::new(&curve, &table, ["a"], Label::new("class", "good")).unwrap();
    let figure = picture.x_limits(parse_limits("0.15,0.45")).draw(Format::Svg);
    let indices = figure.split("data-index=\"").skip(1).map(|text| &text[..1]);
    assert_eq!(Vec::from_iter(indices), ["2", "3", "4"]);
    let steps = figure.lines().find(|line| line.contains("id=\"steps\"")).unwrap();
    assert!(
        steps.split('"').nth(1).unwrap().rsplit('L').next().unwrap().starts_with("704 "),
        "{steps}"
    );
}

#[test]
fn roc_picture_requires_both_colours() {
    let table = build_table(&[vec![1]]);
    let curve = Problem::new(Shape::Halfspace).roc(&table).unwrap();
    let result = RocPicture::new(&curve, &table, ["a"], Label::new("class", "good"));
    assert_eq!(result.unwrap_err(), Error::OneColour);
}
