//! Formats rates and costs.

use console::Alignment::Right;
use redblue_classify::{Rates, Rational};
use serde::Serialize;

use super::table::Column;
use crate::terminal::round_significant;

#[derive(Serialize)]
pub struct RatesJson {
    sensitivity: Option<f64>,
    specificity: Option<f64>,
}

impl From<&Rates> for RatesJson {
    fn from(rates: &Rates) -> RatesJson {
        RatesJson { sensitivity: rates.sensitivity(), specificity: rates.specificity() }
    }
}

/// Returns the sensitivity and specificity columns for `rows`.
pub fn build_rate_columns<T>(rows: &[T], get_rates: impl Fn(&T) -> &Rates) -> [Column; 2] {
    let build_column = |heading, get_rate: fn(&Rates) -> Option<f64>| {
        let format_cell = |row| get_rate(get_rates(row)).map(format_percent).unwrap_or_default();
        Column::new(heading, Right, rows, format_cell)
    };
    [
        build_column("sensitivity", Rates::sensitivity),
        build_column("specificity", Rates::specificity),
    ]
}

pub fn format_percent(ratio: f64) -> String {
    format_percent_with_decimals(ratio, 1)
}

/// Gives 0% or 100% only if `ratio` is exactly 0 or 1.
pub fn format_percent_with_decimals(ratio: f64, decimals: usize) -> String {
    let margin = if ratio == 0.0 || ratio == 1.0 { 0.0 } else { 0.1_f64.powi(decimals as i32) };
    format!("{:.decimals$}%", (100.0 * ratio).clamp(margin, 100.0 - margin))
}

/// Formats `cost` exactly if it is a short decimal, and otherwise to six significant digits.
pub fn format_cost_short(cost: &Rational) -> String {
    let exact = cost.to_string();
    if exact.len() <= 10 && !exact.contains('/') {
        exact
    } else {
        format!("≈{}", format_rounded(cost, 6))
    }
}

/// Formats `cost` exactly. A fraction also gets an approximation: `about 0.14286 (1/7)`.
pub fn format_cost_exact(cost: &Rational) -> String {
    let exact = cost.to_string();
    if exact.contains('/') { format!("about {} ({exact})", format_rounded(cost, 5)) } else { exact }
}

fn format_rounded(value: &Rational, digits: usize) -> String {
    let value = value.to_f64();
    let fixed = round_significant(value, digits).to_string();
    if fixed.len() <= 10 { fixed } else { format!("{value:.*e}", digits - 1) }
}
