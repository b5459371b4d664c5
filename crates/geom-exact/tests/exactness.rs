//! Compares numbers and predicates with `num-rational`, near zero and at extreme magnitudes.

use geom_exact::{Error, Estimate, Grid, Homogeneous, Integer, Plane, Point, Rational};
use geom_exact::{Rounded, Rounding, Sign, orientation, ring};
use num_bigint_reference::BigInt;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use proptest::array::{uniform3, uniform4, uniform5};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn config() -> ProptestConfig {
    let seeded = ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::with_cases(300) };
    ProptestConfig { failure_persistence: None, ..seeded }
}

fn to_bigint(value: &Integer) -> BigInt {
    value.to_string().parse().unwrap()
}

fn to_big_rational(value: &Rational) -> BigRational {
    let (numerator, denominator) = value.to_fraction();
    BigRational::new(to_bigint(&numerator), to_bigint(&denominator))
}

fn sign<T: Zero + Ord>(value: &T) -> Sign {
    value.cmp(&T::zero()).into()
}

fn determinant(rows: &[Vec<BigRational>]) -> BigRational {
    let term = |column: usize| {
        let omit_column = |row: &Vec<BigRational>| [&row[..column], &row[column + 1..]].concat();
        let minor = determinant(&rows[1..].iter().map(omit_column).collect::<Vec<_>>());
        &rows[0][column] * if column.is_multiple_of(2) { minor } else { -minor }
    };
    if rows.len() == 1 { rows[0][0].clone() } else { (0..rows.len()).map(term).sum() }
}

/// Generates integers near the limits of each representation.
fn any_integer() -> impl Strategy<Value = Integer> {
    let shift = prop::sample::select(vec![0, 0, 0, 10, 52, 63, 64, 126, 127, 128, 400, 1100]);
    let leading = prop_oneof![-2..3_i64, any::<i64>()];
    (leading, shift, -2..3)
        .prop_map(|(a, shift, b)| (&Integer::from(a) << shift) + Integer::from(b))
}

fn any_rational() -> impl Strategy<Value = Rational> {
    prop_oneof![
        (-999..999_i64, -3..3_i16).prop_map(|(m, e)| Rational::from_decimal(m, e)),
        (any::<i64>(), -340..340_i16).prop_map(|(m, e)| Rational::from_decimal(m, e)),
        any::<u64>()
            .prop_filter_map("finite", |bits| Rational::from_f64(f64::from_bits(bits)).ok()),
        (any_integer(), any_integer())
            .prop_filter_map("a fraction", |(p, q)| Rational::new(p, q).ok()),
    ]
}

/// Checks the exact, `f64` and `f32` signs of a determinant whose last row is a linear combination
/// of the others plus `perturbation`.
fn assert_filter_is_sound<const N: usize>(
    mut rows: [[Integer; N]; N],
    perturbation: i64,
    exponents: [i32; N],
) {
    rows[N - 1] = std::array::from_fn(|j| &rows[0][j] - &rows[1][j] + Integer::from(perturbation));
    let matrix: Vec<Vec<_>> =
        rows.iter().map(|r| r.iter().map(|x| to_bigint(x).into()).collect()).collect();
    let expected = sign(&determinant(&matrix));
    let exact = ring::cross(|i| &rows[i]);
    assert_eq!(ring::dot(&exact, &rows[N - 1]).sign(), expected);

    let rounding = Rounding::new(exponents);
    let rounded = rows.each_ref().map(|row| rounding.round(row));
    for ray in [rounding.cross(|i| &rounded[i]), Some(rounding.round_dual(&exact))].iter().flatten()
    {
        assert!(rounded[N - 1].dot_sign(ray).is_none_or(|actual| actual == expected));
        let dot: f32 = ray.to_f32().iter().zip(rounded[N - 1].to_f32()).map(|(a, b)| a * b).sum();
        if dot.abs() > Rounded::<N>::F32_MARGIN {
            assert_eq!(if dot > 0.0 { Sign::Positive } else { Sign::Negative }, expected);
        }
    }
}

fn any_matrix<const N: usize>() -> impl Strategy<Value = [[Integer; N]; N]> {
    (1..64_u32, prop::collection::vec(any::<i64>(), N * N)).prop_map(|(shift, values)| {
        std::array::from_fn(|i| std::array::from_fn(|j| Integer::from(values[N * i + j] >> shift)))
    })
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn integers_agree_with_big_integers(a in any_integer(), b in any_integer(), shift in 0..200_u64) {
        let (x, y) = (to_bigint(&a), to_bigint(&b));
        prop_assert_eq!(to_bigint(&(&a + &b)), &x + &y);
        prop_assert_eq!(to_bigint(&(&a - &b)), &x - &y);
        prop_assert_eq!(to_bigint(&(&a * &b)), &x * &y);
        prop_assert_eq!(to_bigint(&(&a << shift)), &x << shift);
        prop_assert_eq!(to_bigint(&(&a >> shift)), &x >> shift);
        prop_assert_eq!(to_bigint(&a.gcd(&b)), num_integer::Integer::gcd(&x, &y));
        prop_assert_eq!((a.cmp(&b), a.bits(), a.sign()), (x.cmp(&y), x.bits(), sign(&x)));
        prop_assert_eq!(&(&a + &b) - &b, a.clone());
        if !b.is_zero() {
            prop_assert_eq!((to_bigint(&(&a / &b)), to_bigint(&(&a % &b))), (&x / &y, &x % &y));
        }
    }

    #[test]
    fn rationals_agree_with_big_rationals(a in any_rational(), b in any_rational()) {
        let (x, y) = (to_big_rational(&a), to_big_rational(&b));
        prop_assert_eq!(to_big_rational(&(&a + &b)), &x + &y);
        prop_assert_eq!(to_big_rational(&(&a - &b)), &x - &y);
        for (numerator, denominator) in [&a + &b, &a - &b, &a - &a].map(|sum| sum.to_fraction()) {
            prop_assert_eq!(numerator.gcd(&denominator), Integer::ONE);
        }
        prop_assert_eq!(to_big_rational(&(&a * &b)), &x * &y);
        prop_assert_eq!(a.checked_div(&b).map(|q| to_big_rational(&q)), (!y.is_zero()).then(|| &x / &y));
        prop_assert_eq!((a.cmp(&b), to_bigint(&a.floor())), (x.cmp(&y), x.floor().to_integer()));
        prop_assert_eq!(a.to_string().parse::<Rational>(), Ok(a.clone()));
        if x.to_f64().is_some_and(f64::is_normal) {
            prop_assert_eq!(Some(a.to_f64()), x.to_f64());
        }
    }

    #[test]
    fn fast_dot_product_equals_rounded_exact_sum(
        values in uniform3((-99_999..99_999_i64, -6..3_i16).prop_map(|(m, e)| Rational::from_decimal(m, e))),
        other in any_rational(),
    ) {
        let [a, b, c] = &values;
        for [offset, factor, value] in [[a, b, c], [&other, b, c], [a, &other, c]] {
            let exact = (offset + factor * value).to_f64();
            let actual = offset.try_add_dot_product(std::slice::from_ref(factor), std::slice::from_ref(value));
            prop_assert!(actual.is_none_or(|actual| actual == exact));
        }
        prop_assert_eq!(Rational::ZERO.try_add_dot_product(&values[..1], &[1.into()]), Some(a.to_f64()));
    }

    #[test]
    fn floats_convert_exactly(value in any::<u64>().prop_map(f64::from_bits)) {
        prop_assert_eq!(Rational::from_f64(value).ok().map(|r| to_big_rational(&r)), BigRational::from_float(value));
    }

    #[test]
    fn estimate_error_bounds_the_exact_value(values in uniform4(any_rational())) {
        let [a, b, c, d] = values.each_ref().map(Estimate::from);
        let [w, x, y, z] = values.each_ref().map(to_big_rational);
        let estimate = (a + b) * c - d * a;
        let exact = (&w + x) * y - z * &w;
        if let [Some(value), Some(error)] = [estimate.value(), estimate.error()].map(BigRational::from_float) {
            prop_assert!((value - exact).abs() <= error);
        }
    }

    #[test]
    fn grid_contains_its_values(values in uniform3(any_rational())) {
        let grid = Grid::from_values(&values);
        for value in &values {
            prop_assert_eq!(&(Rational::from(grid.count_steps(value)) * grid.step()), value);
        }
    }

    #[test]
    fn static_filter_is_sound_in_4_and_5_dimensions(matrix4 in any_matrix::<4>(), matrix5 in any_matrix::<5>(), perturbation in -1..2_i64, exponents in uniform5(-8..8)) {
        assert_filter_is_sound(matrix4, perturbation, std::array::from_fn(|j| exponents[j]));
        assert_filter_is_sound(matrix5, perturbation, exponents);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 40, ..config() })]

    #[test]
    fn static_filter_is_sound_in_6_and_7_dimensions(matrix6 in any_matrix::<6>(), matrix7 in any_matrix::<7>(), perturbation in -1..2_i64, exponents in uniform5(-8..8)) {
        assert_filter_is_sound(matrix6, perturbation, std::array::from_fn(|j| exponents[j % 5]));
        assert_filter_is_sound(matrix7, perturbation, std::array::from_fn(|j| exponents[j % 5]));
    }

    #[test]
    fn predicates_are_exact_near_a_plane(vertices in uniform3(uniform3(any_rational())), perturbation in -1..2_i64, exponent in -400..0_i16) {
        let [a, b, c] = &vertices;
        let mut near = [0, 1, 2].map(|j| &b[j] + &c[j] - &a[j]);
        near[2] = &near[2] + Rational::from_decimal(perturbation, exponent);
        let rows = [b, c, &near].map(|p| (0..3).map(|j| to_big_rational(&p[j]) - to_big_rational(&a[j])).collect());
        let expected = sign(&determinant(&rows));

        let [a, b, c] = vertices.clone().map(Point::new);
        let d = Point::new(near);
        prop_assert_eq!(orientation(&a, &b, &c, &d), expected);
        prop_assert_eq!(Plane::through(&a, &b, &c).map_or(Sign::Zero, |plane| plane.side(&d)), expected);
        let rows = [&a, &b, &c, &d].map(Homogeneous::from);
        prop_assert_eq!(Homogeneous::det_sign(rows.each_ref()), -expected);
    }
}

#[test]
fn decimals_exponents_and_fractions_parse_exactly() {
    let long = ("123456789012345678901234567890.5", "246913578024691357802469135781/2");
    let cases = [
        ("0.1", "1/10"),
        ("-.5", "-1/2"),
        ("+2.", "2"),
        ("1.5E3", "1500"),
        ("25e-3", "1/40"),
        ("-14/6", "-7/3"),
        ("0e2000", "0"),
        long,
    ];
    for (text, expected) in cases {
        assert_eq!(to_big_rational(&text.parse().unwrap()).to_string(), expected);
    }
}

#[test]
fn invalid_numbers_return_specific_errors() {
    for text in ["", "-", ".", "1.2.3", "1e", "e5", "NaN", "inf", "1 ", "1_0", "--1", "1/2/3", "٣"]
    {
        assert_eq!(text.parse::<Rational>(), Err(Error::NotANumber), "{text:?}");
    }
    assert_eq!("1e999999999999".parse::<Rational>(), Err(Error::ExponentTooLarge));
    assert_eq!("9".repeat(Rational::MAX_DIGITS + 1).parse::<Rational>(), Err(Error::TooManyDigits));
    assert_eq!("1/0.0".parse::<Rational>(), Err(Error::ZeroDenominator));
    assert_eq!(Rational::from_f64(f64::INFINITY), Err(Error::NotFinite));
    assert_eq!(Plane::new([0, 0, 0], 1), Err(Error::ZeroNormal));
}

#[test]
fn small_integers_prove_a_zero_without_exact_arithmetic() {
    let rounding = Rounding::new([-3, -3, -3, 0]);
    let rows = [[1, 2, 3, 1], [4, 5, 9, 1], [7, -8, -1, 1], [11, 2, 13, 1]];
    let rounded = rows.map(|row| rounding.round(&row.map(Integer::from)));
    assert_eq!(rounded[3].dot_sign(&rounding.cross(|i| &rounded[i]).unwrap()), Some(Sign::Zero));
}

#[test]
fn intersections_lie_on_their_planes_and_duality_is_an_involution() {
    let [a, b, c] =
        [([1, 2, 3], 4), ([0, 5, -1], 2), ([7, 0, 0], -1)].map(|(n, d)| Plane::new(n, d).unwrap());
    let vertex = c.meet_line(&a.meet_plane(&b).unwrap()).unwrap();
    assert!([&a, &b, &c].iter().all(|plane| plane.value(&vertex).is_zero()));
    assert_eq!(a.meet_planes(&b, &c).as_ref(), Some(&vertex));
    assert!(a.meet_plane(&a.reversed()).is_none());
    assert_eq!((vertex.dual().dual(), c.dual()), (Some(vertex), None));
}

#[cfg(feature = "serde")]
#[test]
fn plane_serializes_as_strings_and_is_validated_on_load() {
    let text = r#"{"normal":["3","-2","0.5"],"offset":"-7/3"}"#;
    assert_eq!(serde_json::to_string(&serde_json::from_str::<Plane>(text).unwrap()).unwrap(), text);
    assert!(serde_json::from_str::<Plane>(r#"{"normal":["0","0","0"],"offset":"1"}"#).is_err());
}

#[cfg(feature = "gmp")]
#[test]
fn rug_numbers_convert_both_ways() {
    let original = rug::Rational::from((rug::Integer::from(-7) << 200, 3));
    let converted = Rational::from(original.clone());
    assert_eq!(
        (converted.to_string(), rug::Rational::from(&converted)),
        (original.to_string(), original)
    );
}

#[test]
fn assignments_and_differences_are_exact() -> Result<(), Error> {
    let mut value = Rational::ONE;
    let third = Rational::new(1, 3)?;
    value += &third;
    value *= Rational::from(6);
    value -= third;
    value /= &Rational::from(2);
    assert_eq!(value, Rational::new(23, 6)?);

    let difference = Point::try_from([1.5, 0.0, -2.0])? - Point::new([1, 2, 3]);
    assert_eq!(Point::new(difference).to_string(), "(0.5, -2, -5)");
    assert_eq!(Point::try_from([0.0, f64::NAN, 0.0]), Err(Error::NotFinite));
    assert_eq!(Plane::try_from([0.0, 0.0, 2.0, 1.0]), Plane::new([0, 0, 2], 1));
    Ok(())
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn scaled_quotient_has_error_below_two(
        parts in uniform4(prop_oneof![any::<i128>(), -2..=2_i128, Just(i128::MAX)]),
        shifts in [0..200_u64, 0..200],
        bits in prop_oneof![-10..200, 112..120],
    ) {
        let [a, b, c, d] = parts.map(Integer::from);
        let (dividend, divisor) = ((&a << shifts[0]) + b, (&c << shifts[1]) + d);
        let exponent = bits + divisor.bits() as i32 - dividend.bits() as i32;
        let actual = dividend.scaled_quotient(&divisor, exponent);
        prop_assert_eq!(actual.is_none(), divisor.is_zero());
        if let Some(actual) = actual {
            let two = BigRational::from(BigInt::from(2));
            let exact = BigRational::new(to_bigint(&dividend), to_bigint(&divisor)) * two.pow(exponent);
            prop_assert!((exact - to_bigint(&actual)).abs() < two);
        }
    }
}
