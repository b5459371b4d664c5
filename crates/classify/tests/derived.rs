//! The values of derived features, and that the search cannot exploit their rounding.

use std::assert_matches;

use proptest::prelude::*;
use redblue_classify::{
    Base, Dataset, Error, Feature, Formula, Label, Model, Problem, Rational, Relation, Shape,
};

const BASES: [Base; 3] = [Base::E, Base::Two, Base::Ten];

/// Computed with Python's `decimal`, by the method that `Formula::Logarithm` documents.
const EXPECTED_LOGARITHMS: [(&str, &str); 11] = [
    ("2", "0.693147180560"),
    ("0.001", "-6.907755278982"),
    ("997", "6.904750769962"),
    ("1009", "6.916715020354"),
    ("1022117", "13.837386524602"),
    ("36.6", "3.600048240407"),
    ("7/3", "0.847297860387"),
    ("0.30000000000000004", "-1.203972804325"),
    ("123456789012345678901234567891", "66.985688719144"),
    ("100000000000000000000000000000000000000000000000007", "115.129254649702"),
    ("1.7e308", "709.726836893214"),
];

fn parse_number(text: &str) -> Rational {
    text.parse().unwrap()
}

fn compute_logarithm(value: Rational, base: Base) -> Rational {
    Feature::logarithm("a", base, 0).value(&[value]).unwrap()
}

fn build_dataset<const N: usize>(rows: impl IntoIterator<Item = (bool, [f64; N])>) -> Dataset {
    let rows =
        rows.into_iter().map(|(is_blue, values)| (if is_blue { "yes" } else { "no" }, values));
    Dataset::from_f64(["a", "b", "c", "d"].into_iter().take(N), Label::new("y", "yes"), rows)
        .unwrap()
}

fn fit_halfspace(data: &Dataset) -> Model {
    data.fit(&Problem::new(Shape::Halfspace)).unwrap().into_model()
}

/// Yields divisors with so many distinct prime factors that their LCM is long.
fn generate_long_divisors() -> impl Iterator<Item = f64> + Clone {
    (0..200).map(|row| f64::from(1_000_003 + 14 * row))
}

fn build_rounded_quotient() -> Feature {
    let data = build_dataset(generate_long_divisors().map(|divisor| (true, [1.0, divisor])));
    data.derive([Feature::quotient("a", "b")]).unwrap().features()[0].clone()
}

#[test]
fn logarithms_match_reference_values() {
    for (value, expected) in EXPECTED_LOGARITHMS {
        let expected = ["1", "0.69314718056", "2.302585092994"]
            .map(|base| parse_number(expected) / parse_number(base));
        assert_eq!(
            BASES.map(|base| compute_logarithm(parse_number(value), base)),
            expected,
            "{value}"
        );
    }
}

#[test]
fn powers_of_the_base_have_integer_logarithms() {
    assert_eq!(compute_logarithm(parse_number("0.0625"), Base::Two), Rational::from(-4));
    assert_eq!(compute_logarithm(parse_number("1e300"), Base::Ten), Rational::from(300));
    assert_eq!(
        compute_logarithm(Rational::from_f64(2_f64.powi(-1000)).unwrap(), Base::Two),
        (-1000).into()
    );
}

proptest! {
    #[test]
    fn logarithm_of_short_product_equals_sum_of_logarithms(a in 1..1000, b in 1..1000_i64, exponent in -9..9_i16) {
        let (a, b) = (Rational::from(a), Rational::from_decimal(b, exponent));
        for base in BASES {
            let sum = compute_logarithm(a.clone(), base) + compute_logarithm(b.clone(), base);
            prop_assert_eq!(compute_logarithm(&a * &b, base), sum);
        }
    }

    #[test]
    fn dilution_shifts_logarithm_by_a_constant(value in 1e-9..1e9_f64, factor in 2..1000) {
        let (value, factor) = (Rational::from_f64(value).unwrap(), Rational::from(factor));
        let undiluted = compute_logarithm(value.clone(), Base::E);
        prop_assert!((undiluted.to_f64() - value.to_f64().ln()).abs() < 1e-10);
        prop_assert_eq!(undiluted - compute_logarithm(value / &factor, Base::E), compute_logarithm(factor, Base::E));
    }
}

#[test]
fn collinear_log_titres_are_not_separated_by_rounding() {
    for (start, factor) in [(1.0, 2.0), (10.0, 2.0), (3.9, 2.0), (7.0, 3.0), (1009.0, 10.0)] {
        // The colours alternate along a line, so a plane classifies at most five of nine rows
        // correctly.
        let titre =
            |power: i32| format!("{:.3}", start * f64::powi(factor, power)).parse().unwrap();
        let raw =
            build_dataset((0..9).map(|power| (power % 2 == 0, [titre(power), titre(8 - power)])));
        for base in BASES {
            let data =
                raw.derive(["a", "b"].map(|column| Feature::logarithm(column, base, 0))).unwrap();
            assert_eq!(
                fit_halfspace(&data).training().cost(),
                &Rational::from(4),
                "{start} {base:?}"
            );
        }
    }
}

#[test]
fn collinear_count_quotients_stay_exact() {
    let raw = build_dataset((0..9).map(|k| (k % 2 == 0, [f64::from(k), 997.0, f64::from(k)])));
    let data = raw.derive([Feature::quotient("a", "b"), "c".into()]).unwrap();
    assert_eq!(data.table().iter().nth(1).unwrap().1[0], parse_number("1/997"));
    assert_eq!(fit_halfspace(&data).training().cost(), &Rational::from(4));
}

#[test]
fn long_quotients_round_half_away_from_zero_to_twelve_digits() {
    let quotient = build_rounded_quotient();
    assert_matches!(quotient.formula(), Some(Formula::Quotient { is_rounded: true, .. }));
    let cases = [
        ("2", "3", "0.666666666667"),
        ("-1e-300", "7e100", "-1.42857142857e-401"),
        ("1.000000000005", "-1", "-1.00000000001"),
        ("1.0000000000049999999999", "1", "1"),
        ("9999999999995", "10", "1e12"),
        ("1/3", "1/7", "2.33333333333"),
        ("0", "-5", "0"),
    ];
    for (a, b, expected) in cases {
        assert_eq!(
            quotient.value(&[a, b].map(parse_number)),
            Ok(parse_number(expected)),
            "{a}/{b}"
        );
    }
}

#[test]
fn rule_that_depends_on_rounded_quotients_is_an_error() {
    // Three fractions of a total sum to one, but their rounded values need not. The blue rows are
    // those whose rounded sum exceeds one, so only rounding separates the colours.
    let quotient = build_rounded_quotient();
    let build_row = |(index, total): (usize, f64)| {
        let a = (300_000 + index * 7919 % 9000) as f64;
        let b = (300_000 + index * 577 % 9000) as f64;
        let parts = [a, b, total - a - b];
        let compute_fraction =
            |part| quotient.value(&[part, total].map(|value| Rational::from_f64(value).unwrap()));
        let sum: Rational = parts.map(|part| compute_fraction(part).unwrap()).into_iter().sum();
        (sum > Rational::ONE, [a, b, parts[2], total])
    };
    let raw = build_dataset(generate_long_divisors().enumerate().map(build_row));
    let derive_fractions =
        |parts: &[&str]| raw.derive(parts.iter().map(|&column| Feature::quotient(column, "d")));
    let (all_parts, two_parts) =
        (derive_fractions(&["a", "b", "c"]).unwrap(), derive_fractions(&["a", "b"]).unwrap());
    let error = all_parts.fit(&Problem::new(Shape::Halfspace)).unwrap_err();
    assert!(matches!(error, Error::Rounding { features, .. } if features == ["a/d", "b/d", "c/d"]));
    assert!(two_parts.fit(&Problem::new(Shape::Halfspace)).is_ok());
}

#[test]
fn thresholds_and_products_are_exact() {
    let near_limit =
        ["0.29999999999999999999999", "0.3", "0.30000000000000000000001"].map(parse_number);
    let cases = [
        (Relation::Below, [1, 0, 0]),
        (Relation::AtMost, [1, 1, 0]),
        (Relation::AtLeast, [0, 1, 1]),
        (Relation::Above, [0, 0, 1]),
    ];
    for (relation, expected) in cases {
        let feature = Feature::threshold("a", relation, parse_number("0.3"));
        assert_eq!(
            near_limit.clone().map(|value| feature.value(&[value]).unwrap()),
            expected.map(Rational::from)
        );
    }
    let square = Feature::product("a", "a").value(&["1.0000000001"; 2].map(parse_number));
    assert_eq!(square, Ok(parse_number("1.00000000020000000001")));
}

#[test]
fn undefined_value_error_names_the_row_and_suggests_a_formula() {
    let raw = build_dataset([(true, [3.0, 1.0]), (false, [0.0, 0.0]), (false, [2.0, -2.5])]);
    let get_error = |feature| raw.derive([feature]).unwrap_err().to_string();
    let text = get_error(Feature::logarithm("a", Base::E, 0));
    assert!(text.starts_with("row 2, column \"a\"") && text.contains("use \"ln(a+1)\""), "{text}");
    let text = get_error(Feature::quotient("a", "b"));
    assert!(text.starts_with("row 2, column \"b\"") && text.contains("\"ln(b+3)\""), "{text}");
    assert!(get_error(Feature::product("a", "z")).contains("no feature \"z\""));
    for quotient in [Feature::quotient("a", "b"), build_rounded_quotient()] {
        assert_matches!(quotient.value(&[0.into(), 0.into()]), Err(Error::Undefined { .. }));
        assert_matches!(quotient.value(&[1.into()]), Err(Error::Length { .. }));
    }
}
