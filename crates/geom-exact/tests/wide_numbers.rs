//! Compares the fast paths for multiword integers with `num-bigint`, at the limits of each width.

use geom_exact::{Fraction, Homogeneous, Integer, Plane, Rational, Sign, ring};
use num_bigint_reference::BigInt;
use num_integer::Integer as _;
use num_rational::BigRational;
use num_traits::ToPrimitive;
use proptest::array::uniform4;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn to_bigint(integer: &Integer) -> BigInt {
    integer.to_string().parse().unwrap()
}

fn any_integer(max_words: usize) -> impl Strategy<Value = Integer> {
    let word = prop_oneof![4 => any::<i64>(), 1 => -1..2_i64];
    prop::collection::vec(word, 1..=max_words).prop_map(|words| {
        words.into_iter().fold(Integer::ZERO, |high, word| (&high << 64) + Integer::from(word))
    })
}

/// Generates matrices whose entries and determinants are near the maximum for their bit width.
fn any_matrix() -> impl Strategy<Value = [[Integer; 4]; 4]> {
    let bits = prop::sample::select(&[30, 41, 78, 84, 126]);
    (bits, uniform4((0..3_u64, uniform4((any::<bool>(), 1..9))))).prop_map(|(bits, rows)| {
        rows.map(|(extra_bits, row)| {
            row.map(|(is_negative, deficit)| {
                let magnitude = (&Integer::ONE << (bits + extra_bits)) - Integer::from(deficit);
                if is_negative { -magnitude } else { magnitude }
            })
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::with_cases(2000)
    })]

    #[test]
    fn gcd_agrees_with_num_bigint(a in any_integer(6), b in any_integer(6), common_factor in any_integer(4)) {
        let (a, b) = (a * &common_factor, b * &common_factor);
        prop_assert_eq!(to_bigint(&a.gcd(&b)), to_bigint(&a).gcd(&to_bigint(&b)));
    }

    #[test]
    fn determinants_do_not_overflow(rows in any_matrix()) {
        let [a, b, c, d] = rows.map(Homogeneous::new);
        let product = ring::cross4(a.exact(), b.exact(), c.exact());
        prop_assert_eq!(Homogeneous::cross(&a, &b, &c), Homogeneous::new(product.clone()));
        prop_assert_eq!(Homogeneous::det_sign([&a, &b, &c, &d]), ring::dot(&product, d.exact()).sign());
        prop_assert_eq!(Homogeneous::det_sign([&a, &b, &c, &b]), Sign::Zero);
    }

    #[test]
    fn quotients_round_to_the_nearest_float(
        (numerator, denominator) in (any_integer(4), any_integer(4)),
        (odd, perturbation) in (1_i64 << 53..1 << 54, -1..2),
    ) {
        prop_assume!(!denominator.is_zero());
        let near_halfway = &denominator * Integer::from(odd | 1) + Integer::from(perturbation);
        let numerators = [numerator, near_halfway, Integer::ZERO];
        let expected = numerators.each_ref().map(|numerator| BigRational::new(to_bigint(numerator), to_bigint(&denominator)).to_f64().unwrap());
        let [x, y, z] = numerators;
        prop_assert_eq!(Fraction::new(y.clone(), denominator.clone()).unwrap().to_f64(), expected[1]);
        prop_assert_eq!(Homogeneous::new([x, y, z, denominator]).to_f64(), Some(expected));
    }

    #[test]
    fn float_plane_converts_to_coprime_integers(
        entries in uniform4((prop_oneof![-9..9_i64, any::<i64>()], -80..80)),
    ) {
        let floats = entries.map(|(mantissa, exponent)| mantissa as f64 * 2_f64.powi(exponent));
        prop_assume!(floats[0] != 0.0);
        let vector = Homogeneous::from(&Plane::from_f64(floats)?);
        prop_assert_eq!(&vector.reduced(), &vector);
        let factor = Rational::from(vector.exact()[0].clone()) / Rational::from_f64(floats[0])?;
        prop_assert_eq!(factor.sign(), Sign::Positive);
        for (entry, float) in vector.exact().iter().zip(floats) {
            prop_assert_eq!(Rational::from(entry.clone()), Rational::from_f64(float)? * &factor);
        }
    }
}
