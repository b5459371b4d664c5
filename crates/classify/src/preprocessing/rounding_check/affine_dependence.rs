//! Rejects rounded features that are affinely dependent, under the lenient boundary.
//!
//! Their exact values lie on one plane, which has no outliers. The rounded values do not, so the
//! search misses that plane, and the rule that it finds need not show the dependence.

use std::iter::zip;

use super::{MIN_RELATIVE_TERM_SIZE, RoundedOperation, logarithm, quotient};
use crate::{Dataset, Error};

/// An allowance for the floating-point error of a residual, relative to the magnitude of a term.
const RELATIVE_FLOAT_ERROR: f64 = 64.0 * f64::EPSILON;

/// Fails if at most `max_feature_count` features, of which one is rounded, have a least-squares
/// residual within their rounding error. Uses modified Gram-Schmidt orthogonalisation.
pub(super) fn validate_independence(data: &Dataset, max_feature_count: usize) -> Result<(), Error> {
    let operations = Vec::from_iter(
        data.features()
            .iter()
            .map(|feature| feature.formula().and_then(RoundedOperation::from_formula)),
    );
    if operations.iter().all(Option::is_none) {
        return Ok(());
    }
    // Orthogonal vectors, each with its coefficients on the centred features.
    let mut basis = Vec::<(Vec<f64>, Vec<f64>)>::new();
    let (mut centred_norms, mut error_norms) = (Vec::new(), Vec::new());
    for (index, &operation) in operations.iter().enumerate() {
        let mut values = Vec::from_iter(data.table().iter().map(|(_, row, _)| row[index].to_f64()));
        error_norms.push(bound_error_norm(&values, operation));
        // The second pass removes the summation error of the first.
        for _ in 0..2 {
            let mean = values.iter().sum::<f64>() / values.len() as f64;
            values.iter_mut().for_each(|value| *value -= mean);
        }
        centred_norms.push(compute_norm(&values));
        let mut coefficients = vec![0.0; operations.len()];
        coefficients[index] = 1.0;
        for (vector, vector_coefficients) in basis.iter().chain(&basis) {
            let factor = compute_dot_product(&values, vector) / compute_dot_product(vector, vector);
            zip(&mut values, vector).for_each(|(a, b)| *a -= factor * b);
            zip(&mut coefficients, vector_coefficients).for_each(|(a, b)| *a -= factor * b);
        }
        let magnitudes = Vec::from_iter(coefficients.iter().copied().map(f64::abs));
        if compute_norm(&values) > compute_dot_product(&magnitudes, &error_norms) {
            basis.push((values, coefficients));
            continue;
        }
        let min_size = MIN_RELATIVE_TERM_SIZE * centred_norms[index];
        let terms = Vec::from_iter(
            (0..=index).filter(|&term| magnitudes[term] * centred_norms[term] > min_size),
        );
        // Any `terms.len()` rows lie on one plane, even after rounding.
        if (2..=max_feature_count).contains(&terms.len())
            && values.len() > terms.len()
            && terms.iter().any(|&term| operations[term].is_some())
        {
            let features: Vec<String> =
                terms.iter().map(|&term| data.features()[term].name().into()).collect();
            let names = Vec::from_iter(features.iter().map(|name| format!("{name:?}"))).join(", ");
            let reason = format!(
                "the features {names} are linearly dependent up to rounding errors, so under the \
                 lenient boundary one plane contains every row; leave one of these features out"
            );
            return Err(Error::Rounding { features, reason });
        }
    }
    Ok(())
}

/// Bounds the Euclidean norm of the errors in `values`, which are results of `operation`.
fn bound_error_norm(values: &[f64], operation: Option<RoundedOperation>) -> f64 {
    let (absolute_error, relative_error) = match operation {
        Some(RoundedOperation::Quotient) => (0.0, quotient::RELATIVE_ERROR.to_f64()),
        Some(RoundedOperation::Logarithm) => {
            (logarithm::ABSOLUTE_ERROR.to_f64(), logarithm::RELATIVE_ERROR.to_f64())
        }
        None => (0.0, 0.0),
    };
    absolute_error * (values.len() as f64).sqrt()
        + (relative_error + RELATIVE_FLOAT_ERROR) * compute_norm(values)
}

fn compute_dot_product(a: &[f64], b: &[f64]) -> f64 {
    zip(a, b).map(|(a, b)| a * b).sum()
}

fn compute_norm(values: &[f64]) -> f64 {
    compute_dot_product(values, values).sqrt()
}
