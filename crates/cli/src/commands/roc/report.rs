//! The text report of `roc`.

use console::Alignment::{Left, Right};
use redblue_classify::Colour::Red;
use redblue_classify::{Curve, Dataset, Fit, Model, Rates, Rational};

use crate::interrupt;
use crate::report::metrics::build_rate_columns;
use crate::report::summary::format_summary;
use crate::report::table::{Column, format_table};
use crate::terminal::format_count;

/// The specificities that the report lists, in percent.
const REPORTED_SPECIFICITIES: [i64; 8] = [100, 99, 95, 90, 80, 70, 60, 50];

pub fn format_report(curve: &Curve<Model>, data: &Dataset) -> String {
    let weight_note =
        if data.weight_column().is_some() { "The rates are by weight.\n" } else { "" };
    format!(
        "{}\n\n{}\n{}\n{weight_note}\
         The curve is on the training rows, so expect less on new ones.\n\
         Each point is another rule, not another threshold of one score.\n\
         To save the best rule for 95%, run `fit` with `--specificity 0.95 --output MODEL.json`.\n",
        format_summary(data, None, curve.fits()[0].constraints()).trim_end(),
        format_points(curve, data),
        format_proof(curve),
    )
}

/// The curve point with the highest sensitivity among those that reach `min_specificity`.
struct OperatingPoint<'a> {
    /// In percent.
    min_specificity: i64,
    fit: &'a Fit<Model>,
    rates: Rates,
}

/// Returns each point once, under the highest of `REPORTED_SPECIFICITIES` that it reaches.
fn select_operating_points(curve: &Curve<Model>) -> Vec<OperatingPoint<'_>> {
    let find_point = |min_specificity: i64| {
        let max_red_weight = Rational::from_decimal(100 - min_specificity, -2) * curve.weight(Red);
        let feasible_count =
            curve.fits().partition_point(|fit| *fit.outlier_weight(Red) <= max_red_weight);
        let fit = curve.fits()[..feasible_count].last()?;
        Some(OperatingPoint { min_specificity, fit, rates: curve.rates(fit) })
    };
    let mut points: Vec<_> = REPORTED_SPECIFICITIES.into_iter().filter_map(find_point).collect();
    points.dedup_by_key(|point| point.fit.outlier_weight(Red));
    points
}

fn format_points(curve: &Curve<Model>, data: &Dataset) -> String {
    let points = select_operating_points(curve);
    let [sensitivity, specificity] = build_rate_columns(&points, |point| &point.rates);
    let mut columns = vec![
        Column::new("at least", Right, &points, |point| format!("{}%", point.min_specificity)),
        specificity,
        sensitivity,
        Column::new("red", Right, &points, |point| point.fit.outliers().red.to_string()),
        Column::new("blue", Right, &points, |point| point.fit.outliers().blue.to_string()),
    ];
    if !curve.is_complete() {
        let format_proved =
            |point: &OperatingPoint| if point.fit.is_optimal() { "yes" } else { "no" }.into();
        columns.push(Column::new("proved", Right, &points, format_proved));
    }
    columns.push(Column::new("rule", Left, &points, |point| data.describe(point.fit.model())));
    format_table(columns)
}

fn format_proof(curve: &Curve<Model>) -> String {
    let shape = curve.fits()[0].model().rule().shape();
    let points = format_count(curve.fits().len(), "point");
    if curve.is_complete() {
        let qualifier = if curve.fits()[0].constraints().is_empty() { "" } else { "such " };
        return format!("Proved: the curve has {points}, and no {qualifier}{shape} lies above it.");
    }
    let stop_reason = interrupt::get_stop_reason();
    let proved_count = curve.fits().iter().filter(|fit| fit.is_optimal()).count();
    format!(
        "Unproved, stopped by {stop_reason} with {proved_count} of {points} proved: other {shape}s may lie above the curve."
    )
}
