//! The axis of a logarithm feature, labelled in the units of its source column.

use redblue_classify::{Base, Feature, Formula, Rational};

use crate::number_format::{MAX_SIGNIFICANT_DIGITS, floor_log10, format_number, power_of_ten};
use crate::scale::Scale;
use crate::strings::escape_controls;

/// The significant digits of a column value that can be recovered from its rounded logarithm.
const RECOVERABLE_DIGITS: i16 = 9;
/// An axis that is shorter than `MIN_DECADES` or extends beyond ±`MAX_DECADES` shows the logarithms.
const MIN_DECADES: f64 = 1e-5;
const MAX_DECADES: f64 = 1000.0;

#[derive(Clone, Debug)]
pub struct LogAxis {
    pub column: String,
    log_offset: Rational,
    decades_per_unit: f64,
}

impl LogAxis {
    /// Returns `None` if `feature` is not a logarithm, or if `scale` is outside the limits above.
    pub fn new(feature: &Feature, scale: &Scale) -> Option<LogAxis> {
        let Formula::Logarithm { base, added } = feature.formula()? else { return None };
        let decades_per_unit = match base {
            Base::E => std::f64::consts::LOG10_E,
            Base::Two => std::f64::consts::LOG10_2,
            Base::Ten => 1.0,
        };
        let [low, span] = [scale.low(), scale.span()].map(|end| decades_per_unit * end.to_f64());
        (span > MIN_DECADES && low.abs() + span < MAX_DECADES).then(|| LogAxis {
            column: escape_controls(feature.column()),
            log_offset: added.clone(),
            decades_per_unit,
        })
    }

    /// Returns the column value whose logarithm is `logarithm`.
    pub fn to_column_value(&self, logarithm: &Rational) -> Rational {
        let decades = self.decades_per_unit * logarithm.to_f64();
        let digits = 10_f64.powf(decades - decades.floor() + f64::from(RECOVERABLE_DIGITS - 1));
        let exponent = decades.floor() as i16 + 1 - RECOVERABLE_DIGITS;
        Rational::from_decimal(digits.round() as i64, exponent) - &self.log_offset
    }

    /// Formats the column value at a threshold, to the precision that `scale` needs.
    pub fn format_threshold(&self, logarithm: &Rational, scale: &Scale) -> String {
        let decades = self.decades_per_unit * scale.span().to_f64();
        format_number(&self.to_column_value(logarithm), 4 - decades.log10().min(0.0) as i16)
    }

    /// Returns the logarithm of the column value `raw`, if it is defined.
    pub fn to_logarithm(&self, raw: &Rational) -> Option<Rational> {
        let sum = raw + &self.log_offset;
        let power = floor_log10(&sum);
        let decades = (sum * power_of_ten(-power)).to_f64().log10() + f64::from(power);
        Rational::from_f64(decades / self.decades_per_unit).ok()
    }

    /// Returns the positions and labels of about `max_count` round column values.
    pub fn compute_ticks(&self, scale: &Scale, max_count: usize) -> Vec<(f64, String)> {
        let low = self.to_column_value(scale.low());
        let high = self.to_column_value(&(scale.low() + scale.span()));
        let decades = self.decades_per_unit * scale.span().to_f64();
        let max_exponent = floor_log10(&low.abs().max(high.abs()));
        let candidates = generate_tick_candidates(max_exponent, decades, max_count);
        let ticks = self.select_ticks(scale, max_count, candidates);
        if ticks.len() >= 3 || low >= high {
            return ticks;
        }
        // Over a short range the logarithm is nearly linear.
        let candidates = Scale::new(low.clone(), high - low).compute_tick_values(max_count);
        self.select_ticks(scale, max_count, candidates)
    }

    /// Returns ticks for the `values` that lie on the axis and are not too close to an earlier one.
    fn select_ticks(
        &self,
        scale: &Scale,
        max_count: usize,
        values: Vec<Rational>,
    ) -> Vec<(f64, String)> {
        let mut ticks: Vec<(f64, String)> = Vec::new();
        for value in values {
            let Some(logarithm) = self.to_logarithm(&value) else { continue };
            let position = scale.position(&logarithm);
            let is_separated =
                ticks.iter().all(|tick| (tick.0 - position).abs() * max_count as f64 >= 0.6);
            if is_separated && (0.0..=1.0).contains(&position) {
                ticks.push((position, format_number(&value, MAX_SIGNIFICANT_DIGITS)));
            }
        }
        ticks.sort_by(|a, b| a.0.total_cmp(&b.0));
        ticks
    }
}

/// Returns 0 and values such as ±1, ±2, ±5 and ±10, roundest first. There are about `max_count`
/// per `decades`, with decimal exponents up to `max_exponent`.
fn generate_tick_candidates(max_exponent: i16, decades: f64, max_count: usize) -> Vec<Rational> {
    let decades_per_tick = decades / max_count as f64;
    let digits: &[i64] = match decades_per_tick {
        ..0.35 => &[1, 5, 2],
        ..0.55 => &[1, 3],
        _ => &[1],
    };
    let strides = [1_i16, 2, 5, 10, 20, 50, 100, 200];
    let stride = strides
        .into_iter()
        .find(|&stride| f64::from(stride) >= 0.9 * decades_per_tick)
        .unwrap_or(500);
    let powers = (max_exponent - decades.ceil() as i16 - 1..=max_exponent)
        .filter(|power| power % stride == 0);
    let mut values = vec![Rational::ZERO];
    for &digit in digits {
        for power in powers.clone().rev() {
            values.extend([digit, -digit].map(|digit| Rational::from_decimal(digit, power)));
        }
    }
    values
}
