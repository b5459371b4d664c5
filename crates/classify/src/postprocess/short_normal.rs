//! Searches in floating point for the normal of the shortest rule. The caller verifies it exactly.
//!
//! A plane may be scaled freely, and some scales round far better: 3x + 2y is shorter than
//! x + 0.67y. So give each feature in turn each factor below 100, round the others up and down to
//! more and more digits, and keep the normal whose rule, with its thresholds, is shortest. Nearly
//! all of these 10⁴ or so normals are rejected by a pair of points that rejected an earlier one.

use std::array::from_fn;

use super::decimal::{Decimal, floor_log10, power_of_ten};
use super::floats::FloatVector;
use super::gaps::LayerGaps;
use super::threshold::compute_threshold_tolerance;
use crate::{Integer, Rational, Rule};

const PIVOT_COEFFICIENTS: std::ops::Range<i64> = 1..100;
/// Floats cannot distinguish longer coefficients reliably.
const MAX_DIGITS: i64 = 12;
/// A longer number makes a rule hard to read, however short its other numbers are.
const MAX_READABLE_DIGITS: u32 = 5;
/// Margins are compared in this many steps of the maximum margin.
const MARGIN_QUANTIZATION_STEPS: f64 = 1e9;

type DecimalNormal = [FloatDecimal; Rule::MAX_FEATURES];

/// Returns the best short normal near `target`, along which the narrowest gap has `width`.
pub(super) fn find_short_normal(
    gaps: &LayerGaps,
    target: &[Rational],
    width: &Integer,
) -> Option<Vec<Decimal>> {
    let used_features: Vec<usize> = (0..target.len()).filter(|&j| !target[j].is_zero()).collect();
    if used_features.len() < 2 {
        return None;
    }
    // Powers of ten change no digit, and bring both the coefficients and the gap near one.
    let exponents: Vec<i64> = target.iter().map(floor_log10).collect();
    let target_mantissas: FloatVector = from_fn(|j| {
        target.get(j).map_or(0.0, |entry| (entry * power_of_ten(-exponents[j])).to_f64())
    });
    let gap_exponent = floor_log10(&width.clone().into());
    let mut evaluator = NormalEvaluator::new(
        gaps,
        &used_features,
        |j| exponents[j] - gap_exponent,
        target_mantissas,
    );
    let mut roundings: Vec<CoefficientRoundings> =
        used_features[1..].iter().map(|_| CoefficientRoundings::default()).collect();
    for factor in PIVOT_COEFFICIENTS.filter(|factor| factor % 10 != 0) {
        for (index, &pivot) in used_features.iter().enumerate() {
            let scale =
                |j: usize| target_mantissas[j] * factor as f64 / target_mantissas[pivot].abs();
            for (roundings, &j) in
                roundings.iter_mut().zip(used_features.iter().cycle().skip(index + 1))
            {
                roundings.reset(j, scale(j));
            }
            let mut normal = DecimalNormal::default();
            normal[pivot] = FloatDecimal::round(scale(pivot), 0);
            evaluator.try_increasing_digit_counts(normal, &mut roundings);
        }
    }
    let (_, best) = evaluator.best?;
    let exact = |(entry, exponent): (&FloatDecimal, i64)| {
        Decimal::new(entry.mantissa.into(), exponent + entry.exponent)
    };
    Some(best.iter().zip(exponents).map(exact).collect())
}

#[derive(Clone, Copy, Default)]
struct FloatDecimal {
    mantissa: i64,
    exponent: i64,
    value: f64,
    digits: u32,
}

impl FloatDecimal {
    /// Returns the multiple of `10^exponent` nearest to `value`.
    fn round(value: f64, exponent: i64) -> FloatDecimal {
        let step = 10f64.powi(exponent as i32);
        FloatDecimal::new((value / step).round() as i64, exponent, step)
    }

    /// `step` is `10^exponent`.
    fn new(mantissa: i64, exponent: i64, step: f64) -> FloatDecimal {
        let mut significant = mantissa.unsigned_abs();
        while significant > 0 && significant.is_multiple_of(10) {
            significant /= 10;
        }
        let digits = significant.checked_ilog10().map_or(0, |log| log + 1);
        FloatDecimal { mantissa, exponent, value: mantissa as f64 * step, digits }
    }
}

fn floor_log10_f64(value: f64) -> i64 {
    value.abs().log10().floor().clamp(-300.0, 300.0) as i64
}

/// One feature's coefficient, rounded down and up to each digit count so far.
#[derive(Default)]
struct CoefficientRoundings {
    feature: usize,
    target: f64,
    /// Of the next digit.
    exponent: i64,
    /// Shortest first.
    choices: Vec<FloatDecimal>,
}

impl CoefficientRoundings {
    fn reset(&mut self, feature: usize, target: f64) {
        (self.feature, self.target, self.exponent) = (feature, target, floor_log10_f64(target));
        self.choices.clear();
    }

    fn add_digit(&mut self) {
        let step = 10f64.powi(self.exponent as i32);
        let steps = self.target / step;
        self.choices.push(FloatDecimal::new(steps.floor() as i64, self.exponent, step));
        self.choices.push(FloatDecimal::new(steps.ceil() as i64, self.exponent, step));
        self.exponent -= 1;
    }

    fn longest_choices(&self) -> &[FloatDecimal] {
        &self.choices[self.shorter_choices().len()..]
    }

    fn shorter_choices(&self) -> &[FloatDecimal] {
        &self.choices[..self.choices.len() - 2]
    }
}

/// Compared lexicographically. Less is better.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
struct ReadabilityScore {
    excess_digits: u32,
    total_digits: u32,
    max_digits: u32,
    lost_margin: f64,
}

impl ReadabilityScore {
    /// One coefficient of 1 is not counted, since it is not printed.
    fn new(normal: &DecimalNormal, thresholds: &[u32], lost_margin: f64) -> ReadabilityScore {
        let digits = || normal.iter().map(|entry| entry.digits).chain(thresholds.iter().copied());
        let max_digits = digits().max().unwrap_or(0);
        let omitted_digits = u32::from(normal.iter().any(|entry| entry.mantissa.abs() == 1));
        let excess_digits = max_digits.saturating_sub(MAX_READABLE_DIGITS);
        // Multiples of a normal have equal margins, so rounding errors must not rank them.
        let lost_margin = (lost_margin * MARGIN_QUANTIZATION_STEPS).round();
        ReadabilityScore {
            excess_digits,
            total_digits: digits().sum::<u32>() - omitted_digits,
            max_digits,
            lost_margin,
        }
    }
}

struct NormalEvaluator {
    /// The active points below and above each gap, relative to `origin`.
    active_points: Vec<[Vec<FloatVector>; 2]>,
    origin: FloatVector,
    /// The features' standard deviations, times the maximum margin in standardised units.
    margin_scales: FloatVector,
    /// Differences across a gap that rejected an earlier normal.
    witness_differences: Vec<FloatVector>,
    best: Option<(ReadabilityScore, DecimalNormal)>,
}

fn dot(a: &FloatVector, b: &FloatVector) -> f64 {
    (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])
}

/// Returns the highest point below a gap and the lowest above it, along `normal`.
fn find_gap_endpoints(
    [below, above]: &[Vec<FloatVector>; 2],
    normal: &FloatVector,
) -> [FloatVector; 2] {
    let with_value = |point| (dot(point, normal), point);
    let compare = |a: &(f64, _), b: &(f64, _)| a.0.total_cmp(&b.0);
    [below.iter().map(with_value).max_by(compare), above.iter().map(with_value).min_by(compare)]
        .map(|end| end.map_or_else(FloatVector::default, |(_, point): (f64, &FloatVector)| *point))
}

fn subtract_endpoints([below, above]: [FloatVector; 2]) -> FloatVector {
    from_fn(|j| above[j] - below[j])
}

impl NormalEvaluator {
    /// Scales feature `j` by `10^exponent(j)`. In those units, `target` has the maximum margin.
    fn new(
        gaps: &LayerGaps,
        used_features: &[usize],
        exponent: impl Fn(usize) -> i64,
        target: FloatVector,
    ) -> NormalEvaluator {
        let points = &gaps.context.points;
        let [mut units, mut origin] = [FloatVector::default(); 2];
        for &j in used_features {
            let axis = &points.exact.axes()[j];
            let power = power_of_ten(exponent(j));
            origin[j] = (&axis.origin * &power).to_f64();
            let float_step = Rational::from(&Integer::ONE << points.shifts[j]);
            units[j] = (&axis.step * power * float_step).to_f64();
        }
        let scaled = |location: FloatVector| -> FloatVector { from_fn(|j| location[j] * units[j]) };
        let locate = |layer: &[usize]| layer.iter().map(|&s| scaled(points.location(s))).collect();
        let active_points: Vec<_> = gaps.active_points().map(|layers| layers.map(locate)).collect();
        let witness_differences: Vec<_> = active_points
            .iter()
            .map(|gap| subtract_endpoints(find_gap_endpoints(gap, &target)))
            .collect();
        let width =
            witness_differences.iter().map(|pair| dot(pair, &target)).fold(f64::INFINITY, f64::min);
        let std_devs = scaled(points.std_devs);
        let length = used_features.iter().map(|&j| target[j] * std_devs[j]).fold(0.0, f64::hypot);
        let margin_scales = std_devs.map(|std_dev| std_dev / length * width);
        NormalEvaluator { active_points, origin, margin_scales, witness_differences, best: None }
    }

    /// Completes `normal` with longer and longer roundings, until one is feasible.
    fn try_increasing_digit_counts(
        &mut self,
        normal: DecimalNormal,
        roundings: &mut [CoefficientRoundings],
    ) {
        for _ in 0..MAX_DIGITS {
            roundings.iter_mut().for_each(CoefficientRoundings::add_digit);
            let any_feasible = match &*roundings {
                [only] => {
                    self.try_coefficient_choices(normal, only.feature, only.longest_choices())
                }
                [first, second] => self.try_mixed_digit_counts(normal, first, second),
                many => self.try_uniform_digit_count(normal, many),
            };
            if any_feasible {
                return;
            }
        }
    }

    /// Returns whether any of the `choices` for `feature` is feasible.
    fn try_coefficient_choices(
        &mut self,
        mut normal: DecimalNormal,
        feature: usize,
        choices: &[FloatDecimal],
    ) -> bool {
        let mut any_feasible = false;
        for &choice in choices {
            normal[feature] = choice;
            any_feasible |= self.try_normal(&normal);
        }
        any_feasible
    }

    /// Tries the pairs that include a longest choice. The others were tried before.
    fn try_mixed_digit_counts(
        &mut self,
        mut normal: DecimalNormal,
        first: &CoefficientRoundings,
        second: &CoefficientRoundings,
    ) -> bool {
        let mut any_feasible = false;
        for (firsts, seconds) in [
            (first.shorter_choices(), second.longest_choices()),
            (first.longest_choices(), &second.choices),
        ] {
            for &choice in firsts {
                normal[first.feature] = choice;
                any_feasible |= self.try_coefficient_choices(normal, second.feature, seconds);
            }
        }
        any_feasible
    }

    /// Three or more coefficients have too many combinations of lengths. So all take a longest
    /// choice, and are shortened once that is feasible.
    fn try_uniform_digit_count(
        &mut self,
        mut normal: DecimalNormal,
        roundings: &[CoefficientRoundings],
    ) -> bool {
        let mut any_feasible = false;
        for rounded_up in 0..1_usize << roundings.len() {
            for (bit, rounding) in roundings.iter().rev().enumerate() {
                normal[rounding.feature] = rounding.longest_choices()[rounded_up >> bit & 1];
            }
            if self.try_normal(&normal) {
                any_feasible = true;
                self.shorten_coefficients(normal, roundings);
            }
        }
        any_feasible
    }

    /// Greedily gives each coefficient of a feasible `normal` its shortest feasible choice.
    fn shorten_coefficients(
        &mut self,
        mut normal: DecimalNormal,
        roundings: &[CoefficientRoundings],
    ) {
        for rounding in roundings {
            let replace = |&choice: &FloatDecimal| {
                let mut shorter = normal;
                shorter[rounding.feature] = choice;
                shorter
            };
            let mut shorter = rounding.shorter_choices().iter().map(replace);
            normal = shorter.find(|shorter| self.try_normal(shorter)).unwrap_or(normal);
        }
    }

    /// Updates `best`, and returns whether the normal is feasible: it keeps enough of the margin.
    fn try_normal(&mut self, decimals: &DecimalNormal) -> bool {
        let [mut normal, mut standardised] = [FloatVector::default(); 2];
        for j in 0..Rule::MAX_FEATURES {
            normal[j] = decimals[j].value;
            standardised[j] = normal[j] * self.margin_scales[j];
        }
        let inverse_margin = dot(&standardised, &standardised).sqrt().recip();
        let is_too_narrow = |pair: &FloatVector| {
            compute_threshold_tolerance(dot(pair, &normal) * inverse_margin).is_none()
        };
        if let Some(index) = self.witness_differences.iter().position(is_too_narrow) {
            // Move to front: the next normal is similar.
            self.witness_differences.swap(0, index);
            return false;
        }
        if self
            .best
            .as_ref()
            .is_some_and(|(best, _)| *best < ReadabilityScore::new(decimals, &[], 0.0))
        {
            return true;
        }
        let mut thresholds = Vec::new();
        let mut margin_ratio = 1.0_f64;
        for gap in &self.active_points {
            let endpoints = find_gap_endpoints(gap, &normal);
            let width = dot(&subtract_endpoints(endpoints), &normal);
            let Some(tolerance) = compute_threshold_tolerance(width * inverse_margin) else {
                self.witness_differences.push(subtract_endpoints(endpoints));
                return false;
            };
            let middle = dot(&endpoints[0], &normal) + width / 2.0 + dot(&self.origin, &normal);
            thresholds.push(count_threshold_digits(middle, width * tolerance));
            margin_ratio = margin_ratio.min(width * inverse_margin);
        }
        let score = ReadabilityScore::new(decimals, &thresholds, 1.0 - margin_ratio);
        if self.best.as_ref().is_none_or(|(best, _)| score < *best) {
            self.best = Some((score, *decimals));
        }
        true
    }
}

/// Predicts the digit count of the first result of [`Decimal::generate_near`].
fn count_threshold_digits(middle: f64, width: f64) -> u32 {
    let [coarse, fine] =
        [1, 0].map(|extra| FloatDecimal::round(middle, floor_log10_f64(width) + extra));
    if (coarse.value - middle).abs() <= width / 2.0 { coarse.digits } else { fine.digits }
}
