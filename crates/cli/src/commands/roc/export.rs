//! Exports every point of a ROC curve as CSV or JSON.

use std::io::{self, Write};

use redblue_classify::Colour::{Blue, Red};
use redblue_classify::{Curve, Dataset, Fit, Model};
use redblue_read::CsvWriter;
use redblue_read::Separator;
use serde::Serialize;

use crate::error::Result;
use crate::output::{OutputFile, get_extension};
use crate::terminal;

#[derive(Serialize)]
struct CurveJson<'a> {
    complete: bool,
    rules: Vec<&'a Model>,
}

pub fn build_json(curve: &Curve<Model>) -> impl Serialize {
    CurveJson {
        complete: curve.is_complete(),
        rules: curve.fits().iter().map(Fit::model).collect(),
    }
}

pub fn save_curve(curve: &Curve<Model>, data: &Dataset, output: &OutputFile) -> Result<()> {
    if get_extension(output.path()) == "json" {
        return output.write(terminal::format_json(&build_json(curve))?);
    }
    output.write_with_io(|file| write_csv(curve, data, output.separator(), file))
}

fn write_csv(
    curve: &Curve<Model>,
    data: &Dataset,
    separator: Separator,
    file: &mut dyn Write,
) -> io::Result<()> {
    let mut writer = CsvWriter::new(file, separator, false);
    let header = [
        "specificity",
        "sensitivity",
        "red_outliers",
        "blue_outliers",
        "optimal",
        "complete",
        "rule",
    ];
    writer.write_row(header.into_iter())?;
    for fit in curve.fits() {
        let rates = curve.rates(fit);
        let format_rate = |rate: Option<f64>| rate.map(|rate| rate.to_string()).unwrap_or_default();
        let cells = [
            format_rate(rates.specificity()),
            format_rate(rates.sensitivity()),
            fit.outliers().get(Red).to_string(),
            fit.outliers().get(Blue).to_string(),
            fit.is_optimal().to_string(),
            curve.is_complete().to_string(),
            data.describe(fit.model()),
        ];
        writer.write_row(cells.iter().map(String::as_str))?;
    }
    Ok(())
}
