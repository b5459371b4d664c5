//! The text and the predictions of regions.

use redblue_classify::{Boundary, Colour, Plane, Points, Rational, Region, Shape};

fn build_region(shape: Shape, planes: &[[&str; 4]]) -> Region {
    let plane = |texts: &[&str; 4]| {
        let [a, b, c, d] = texts.map(|text| text.parse::<Rational>().unwrap());
        Plane::new([a, b, c], d).unwrap()
    };
    Region::new(shape, 3, planes.iter().map(plane).collect()).unwrap()
}

#[test]
fn slice_text_does_not_depend_on_the_plane_order() {
    let [lower, upper] = [["3", "-2", "0.5", "-2.4"], ["-3", "2", "-0.5", "12"]];
    for planes in [[lower, upper], [upper, lower]] {
        let text =
            build_region(Shape::Slice, &planes).describe("good", &["length", "width", "mass"]);
        assert_eq!(text, "good if 2.4 < 3·length − 2·width + 0.5·mass < 12");
    }
}

#[test]
fn an_inequality_starts_with_a_positive_term() {
    let wedge = build_region(Shape::Wedge, &[["0", "-1", "7/3", "-4"], ["1", "0", "0", "0"]]);
    assert_eq!(wedge.to_string(), "blue if y − (7/3)·z < −4 and x > 0");
}

#[test]
fn a_lenient_diwedge_includes_its_boundary_in_both_parts() {
    let diwedge = build_region(Shape::Diwedge, &[["1", "0", "0", "-1"], ["0", "-1", "0", "2"]]);
    let text = diwedge.with_boundary(Boundary::Lenient).to_string();
    assert_eq!(text, "blue if (x ≥ 1 and y ≤ 2) or (x ≤ 1 and y ≥ 2)");
}

#[test]
fn names_that_look_like_arithmetic_are_quoted() {
    let text =
        build_region(Shape::Halfspace, &[["2", "1", "1", "0"]]).describe("a", &["2019", "in-out"]);
    assert_eq!(text, r#"a if 2·"2019" + "in-out" + z > 0"#);
}

#[test]
fn red_point_on_the_boundary_is_not_an_outlier() {
    let above_two = build_region(Shape::Halfspace, &[["1", "0", "0", "-2"]]);
    let points = Points::from_exact(&[[0], [2], [3], [4]], &[[1], [2], [5]]).unwrap();
    assert_eq!(above_two.outliers(&points).red, 1);
    assert_eq!(above_two.constant_prediction(&points), None);
}

#[test]
fn region_beyond_the_data_has_a_constant_prediction() {
    let above_nine = build_region(Shape::Halfspace, &[["1", "0", "0", "-9"]]);
    let points = Points::from_exact(&[[0]], &[[1]]).unwrap();
    assert_eq!(above_nine.constant_prediction(&points), Some(Colour::Red));
}
