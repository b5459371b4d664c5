//! Applies a model to columns, one for each of its sources.

use geom_exact::Estimate;
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use redblue_classify::{self as classify, Colour, Hyperplane, Rational, Sign};

use crate::column::{Column, count_rows, read_row};
use crate::derived::compute_model_features;
use crate::error::Result;
use crate::model::Model;
use crate::threads::for_each_row;

/// Returns a byte for each row: 1 for blue and 0 for red.
#[pyfunction]
pub fn predict_colours<'py>(
    py: Python<'py>,
    model: &Model,
    columns: Vec<Column>,
) -> Result<Bound<'py, PyBytes>> {
    let columns = compute_model_features(py, &model.0, columns)?;
    let planes = PlaneFilter::from_model(&model.0);
    let mut colours = Vec::new();
    let mut evaluator = RowEvaluator::new(&model.0, &columns);
    for_each_row(py, count_rows(&columns)?, columns.len(), |row_index| {
        colours.push(u8::from(evaluator.predict_colour(row_index, &planes)? == Colour::Blue));
        Ok(())
    })?;
    Ok(PyBytes::new(py, &colours))
}

/// Returns the bytes of an `f64` score for each row, positive for blue. If `is_raw`, the score is
/// in the features' own units, not in the model's standard deviations.
///
/// Distances are computed in floating point if the error bound allows it, and otherwise exactly.
#[pyfunction]
pub fn compute_scores<'py>(
    py: Python<'py>,
    model: &Model,
    columns: Vec<Column>,
    is_raw: bool,
) -> Result<Bound<'py, PyBytes>> {
    let raw_model = is_raw.then(|| model.0.clone().with_std_devs(&[])).transpose()?;
    let model = raw_model.as_ref().unwrap_or(&model.0);
    let columns = compute_model_features(py, model, columns)?;
    let columns: Vec<_> = py.detach(|| columns.into_iter().map(Column::into_widened).collect());
    let planes = PlaneFilter::from_model(model);
    let mut scores = Vec::new();
    let mut distances = Vec::new();
    let mut evaluator = RowEvaluator::new(model, &columns);
    for_each_row(py, count_rows(&columns)?, columns.len(), |row_index| {
        let colour = evaluator.predict_colour(row_index, &planes)?;
        distances.clear();
        let plane_values = planes.iter().zip(&evaluator.plane_values);
        distances.extend(plane_values.map_while(|(plane, &value)| plane.compute_distance(value)));
        if distances.len() < planes.len() {
            distances.clear();
            distances.extend(model.compute_distances(evaluator.read_exact_row(row_index)?));
        }
        let score = model.score_from_distances(distances.iter().copied(), colour);
        scores.extend(score.to_ne_bytes());
        Ok(())
    })?;
    Ok(PyBytes::new(py, &scores))
}

/// Predicts rows one at a time, reusing its buffers.
struct RowEvaluator<'a> {
    model: &'a classify::Model,
    columns: &'a [Column],
    estimates: Vec<Estimate>,
    /// The value of each plane at the current row.
    plane_values: Vec<Estimate>,
    values: Vec<Rational>,
    /// The prediction for each combination of the planes' signs seen so far.
    cached_colours: [Option<Colour>; 4],
}

impl<'a> RowEvaluator<'a> {
    fn new(model: &'a classify::Model, columns: &'a [Column]) -> RowEvaluator<'a> {
        let (estimates, plane_values, values) = Default::default();
        RowEvaluator { model, columns, estimates, plane_values, values, cached_colours: [None; 4] }
    }

    /// Converting floats to decimals dominates the time of an exact prediction. So it is done only
    /// for the first row with each combination of signs, and for rows with an uncertain sign.
    #[inline]
    fn predict_colour(&mut self, row: usize, planes: &[PlaneFilter]) -> Result<Colour> {
        self.estimates.clear();
        self.estimates.extend(self.columns.iter().map(|column| column.estimate(row)));
        self.plane_values.clear();
        self.plane_values.extend(planes.iter().map(|plane| plane.evaluate_row(&self.estimates)));
        let sign_mask = self.plane_values.iter().try_fold(0, |sign_mask, plane_value| {
            Some(2 * sign_mask + usize::from(plane_value.sign()? == Sign::Positive))
        });
        if let Some(colour) = sign_mask.and_then(|sign_mask| self.cached_colours[sign_mask]) {
            return Ok(colour);
        }
        let colour = self.model.predict(self.read_exact_row(row)?)?;
        sign_mask.into_iter().for_each(|sign_mask| self.cached_colours[sign_mask] = Some(colour));
        Ok(colour)
    }

    fn read_exact_row(&mut self, row: usize) -> Result<&[Rational]> {
        read_row(self.columns, row, &mut self.values).map(|()| &self.values[..])
    }
}

/// A floating-point filter for a plane: its coefficients with error bounds.
struct PlaneFilter {
    normal: Vec<Estimate>,
    offset: Estimate,
    normal_length: f64,
}

impl PlaneFilter {
    fn from_model(model: &classify::Model) -> Vec<PlaneFilter> {
        let to_filter = |(plane, normal_length): (&Hyperplane, f64)| PlaneFilter {
            normal: plane.normal().iter().map(Estimate::from).collect(),
            offset: plane.offset().into(),
            normal_length,
        };
        model.rule().planes().iter().zip(model.estimate_norms()).map(to_filter).collect()
    }

    #[inline]
    fn evaluate_row(&self, row: &[Estimate]) -> Estimate {
        let terms = self.normal.iter().zip(row).map(|(&entry, &x)| entry * x);
        terms.fold(self.offset, |sum, term| sum + term)
    }

    /// Returns the distance at which the plane has `plane_value`, if it is accurate to 12 digits.
    #[inline]
    fn compute_distance(&self, plane_value: Estimate) -> Option<f64> {
        let distance = plane_value.value() / self.normal_length;
        let is_accurate = plane_value.error() < 1e-12 * plane_value.value().abs();
        (is_accurate && distance.is_normal() && self.normal_length.is_normal()).then_some(distance)
    }
}
