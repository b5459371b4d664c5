//! Cross-validation results as text, JSON and CSV.

use console::Alignment::{Left, Right};
use itertools::Itertools;
use redblue_classify::{Colour, Dataset, HeldOut, Model, Selection};
use redblue_read::CsvWriter;
use serde::Serialize;

use super::metrics::{RatesJson, format_percent};
use super::summary::get_feature_names;
use super::table::{Column, format_table};
use crate::error::{Error, Result};
use crate::options::FoldOptions;
use crate::output::OutputFile;
use crate::terminal::escape_controls;

const MAX_LISTED_FEATURES: usize = 8;

#[derive(Serialize)]
pub struct HeldOutJson<'a> {
    error: f64,
    standard_error: f64,
    folds: &'a [f64],
    #[serde(flatten)]
    rates: RatesJson,
    intervals: IntervalsJson,
    auc: Option<f64>,
    balanced_error: f64,
    balanced_standard_error: f64,
    features: Vec<Vec<&'a str>>,
    complete: bool,
}

#[derive(Serialize)]
struct IntervalsJson {
    error: [f64; 2],
    sensitivity: Option<[f64; 2]>,
    specificity: Option<[f64; 2]>,
}

impl<'a> HeldOutJson<'a> {
    pub fn new(held_out: &'a HeldOut, data: &'a Dataset) -> Self {
        HeldOutJson {
            error: held_out.mean(),
            standard_error: held_out.standard_error(),
            folds: held_out.fold_errors(),
            rates: held_out.rates().into(),
            intervals: IntervalsJson {
                error: held_out.error_interval(),
                sensitivity: held_out.sensitivity_interval(),
                specificity: held_out.specificity_interval(),
            },
            auc: held_out.auc(),
            balanced_error: held_out.balanced_error(),
            balanced_standard_error: held_out.balanced_standard_error(),
            features: held_out
                .features()
                .iter()
                .map(|indices| get_feature_names(data, indices))
                .collect(),
            complete: held_out.is_complete(),
        }
    }
}

/// Formats the held-out metrics of the best subset and of the baseline. `adjective` precedes the
/// shape in the first row's title.
pub fn format_held_out_section(
    folds: &FoldOptions,
    data: &Dataset,
    selection: &Selection<Model>,
    adjective: &str,
) -> String {
    let Some((colour, baseline)) = selection.baseline() else {
        if folds.fold_count().is_some() {
            return "Stopped early, before the rows were split into folds.".into();
        }
        return "Training error flatters the winner: add --folds 5 for unseen rows.".into();
    };
    let fit = selection.best().fit();
    let titles = [
        format!("{adjective} {}", fit.model().rule().shape()),
        format!("baseline {}", data.label().name(colour)),
    ];
    let mut columns = vec![Column::new("", Left, titles, |title| title)];
    columns.extend(build_held_out_columns(
        &[selection.held_out(), Some(baseline)],
        fit.budget().is_some(),
    ));
    let mut text = format!("{}\n{}", format_table(columns), folds.format_held_out_caption(data));
    let Some(held_out) = selection.held_out() else {
        return text + "Stopped early, before every fold had a rule.";
    };
    if selection.subset_count() > 1 {
        text += &format_selection_counts(held_out, data);
    }
    if !held_out.is_complete() {
        text += "Stopped early: not every fold's rule is proved the best.\n";
    }
    text
}

/// Returns the metric columns for `rows`. If `has_budget`, adds the balanced error, since the
/// overall error is not what a budgeted fit minimises.
pub fn build_held_out_columns(rows: &[Option<&HeldOut>], has_budget: bool) -> Vec<Column> {
    let build_column = |heading, placeholder: &str, format_cell: fn(&HeldOut) -> Option<String>| {
        Column::new(heading, Right, rows, |row| {
            row.and_then(format_cell).unwrap_or(placeholder.into())
        })
    };
    let mut columns = vec![
        build_column("held-out error", "not reached", |row| {
            Some(format_with_interval(row.mean(), row.error_interval()))
        }),
        build_column("sensitivity", "", |row| {
            Some(format_with_interval(row.rates().sensitivity()?, row.sensitivity_interval()?))
        }),
        build_column("specificity", "", |row| {
            Some(format_with_interval(row.rates().specificity()?, row.specificity_interval()?))
        }),
        build_column("AUC", "", |row| row.auc().map(|auc| format!("{auc:.2}"))),
    ];
    if has_budget {
        columns.push(build_column("balanced error", "", |row| {
            Some(format_percent(row.balanced_error()))
        }));
    }
    columns
}

/// Formats `10.5% (6–17)`, padded so that the rates align. The interval is rounded outwards, to one
/// decimal if it is narrower than five percentage points.
fn format_with_interval(rate: f64, [low, high]: [f64; 2]) -> String {
    let (scale, decimals) = if high - low < 0.05 { (10.0, 1) } else { (1.0, 0) };
    let low = (100.0 * scale * low).floor() / scale;
    let high = (100.0 * scale * high).ceil() / scale;
    format!("{} {:>8}", format_percent(rate), format!("({low:.decimals$}–{high:.decimals$})"))
}

/// Formats the number of folds in which each feature was selected.
pub fn format_selection_counts(held_out: &HeldOut, data: &Dataset) -> String {
    let counts = held_out.selection_counts();
    let entries = (counts.iter().take(MAX_LISTED_FEATURES)).map(|&(index, count)| {
        format!("{} {count}", escape_controls(data.features()[index].name()))
    });
    let omitted_count = counts.len().saturating_sub(MAX_LISTED_FEATURES);
    let suffix = (omitted_count > 0).then(|| format!("and {omitted_count} more"));
    format!(
        "Times chosen, without each of the {} folds: {}.\n",
        held_out.features().len(),
        entries.chain(suffix).join(", ")
    )
}

/// Writes the `--held-out` file. Fails if `held_out` is `None`, so that a script does not continue
/// with a stale file.
pub fn save_held_out_rows(
    held_out: Option<&HeldOut>,
    data: &Dataset,
    file: &OutputFile,
) -> Result<()> {
    let held_out = held_out.ok_or_else(|| {
        let path = file.path().display();
        Error::Data(format!(
            "{path} was not saved, because the run stopped before every fold had a rule"
        ))
    })?;
    let row_numbers = Vec::from_iter(data.origins().map(|(number, _)| number));
    let classes = [Colour::Red, Colour::Blue].map(|colour| data.label().name(colour));
    file.write_with_io(|stream| {
        let mut writer = CsvWriter::new(stream, file.separator(), false);
        writer.write_row(["row", "repeat", "fold", "actual", "predicted", "score"].into_iter())?;
        held_out.rows().try_for_each(|row| {
            let [number, repeat, fold] =
                [row_numbers[row.row], row.repeat + 1, row.fold + 1].map(|n| n.to_string());
            let score = format!("{:?}", row.score);
            let cells =
                [&number, &repeat, &fold, &classes[row.actual], &classes[row.predicted], &score];
            writer.write_row(cells.into_iter().map(String::as_str))
        })
    })
}
