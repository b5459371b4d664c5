//! Rejects a rule that separates training rows by the rounding errors of quotients or logarithms.
//!
//! Fractions of one total are coplanar, and so are the logarithms of two long numbers and of their
//! product. After rounding they are slightly off that plane, and the search can separate them. So
//! the check is on the rule that was found, which also covers a dependence in only some rows.
//!
//! A row is *undecided* if it is within the rounding error bound of a plane. Undecided rows that all
//! have one sign are harmless: the plane does not separate them.

mod affine_dependence;

use std::collections::{BTreeMap, BTreeSet};

use geom_exact::Estimate;

use super::{Formula, logarithm, quotient};
use crate::{Boundary, Dataset, Error, Hyperplane, Model, Rational, Sign};

/// A term that varies less than this, relative to the largest, is not named as dependent.
const MIN_RELATIVE_TERM_SIZE: f64 = 1e-6;

impl Dataset {
    /// Checks that no model in `models` separates these rows by the rounding errors of its features.
    ///
    /// [`fit`](Dataset::fit), [`select`](Dataset::select) and [`compare`](Dataset::compare) do this
    /// themselves. Call it on the merged ranking of [`select_batch`](Dataset::select_batch).
    ///
    /// # Errors
    ///
    /// [`Error::Rounding`].
    pub fn validate_rounding<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Model>,
    ) -> Result<(), Error> {
        validate_models(self, models, 2)
    }

    /// Like [`Dataset::validate_rounding`], but allows two undecided points at a plane. A curve has
    /// a plane between most neighbouring rows, and in a large table some pair is that close by
    /// chance. A linear dependence needs three points.
    pub(crate) fn validate_curve_rounding<'a>(
        &self,
        models: impl IntoIterator<Item = &'a Model>,
    ) -> Result<(), Error> {
        validate_models(self, models, 3)
    }
}

/// Fails if a plane separates at least `min_point_count` distinct undecided points.
fn validate_models<'a>(
    data: &Dataset,
    models: impl IntoIterator<Item = &'a Model>,
    min_point_count: usize,
) -> Result<(), Error> {
    let models = Vec::from_iter(models);
    let planes = Vec::from_iter(models.iter().flat_map(|&model| {
        model.rule().planes().iter().filter_map(move |plane| RoundedPlane::new(plane, model, data))
    }));
    let mut parallel_planes = BTreeMap::<_, Vec<&RoundedPlane>>::new();
    for plane in &planes {
        let key = (&plane.feature_indices, plane.plane.normal());
        parallel_planes.entry(key).or_default().push(plane);
    }
    parallel_planes
        .into_values()
        .flat_map(|planes| find_planes_with_undecided_rows(planes, data))
        .try_for_each(|plane| plane.validate(data, min_point_count))?;
    let rules = models.iter().map(|model| model.rule());
    let lenient_rules = rules.filter(|rule| rule.boundary() == Boundary::Lenient);
    match lenient_rules.map(|rule| rule.dimension()).max() {
        Some(dimension) => affine_dependence::validate_independence(data, dimension),
        None => Ok(()),
    }
}

/// A plane with a nonzero coefficient for a rounded feature.
struct RoundedPlane<'a> {
    plane: &'a Hyperplane,
    /// The indices of the model's features in the dataset.
    feature_indices: Vec<usize>,
    /// The indices of the nonzero coefficients, each with its feature's rounding.
    terms: Vec<(usize, Option<RoundedOperation>)>,
}

impl<'a> RoundedPlane<'a> {
    fn new(plane: &'a Hyperplane, model: &Model, data: &Dataset) -> Option<RoundedPlane<'a>> {
        let features = model.features();
        let terms = (0..features.len()).filter(|&index| !plane.normal()[index].is_zero());
        let terms = Vec::from_iter(terms.map(|index| {
            (index, features[index].formula().and_then(RoundedOperation::from_formula))
        }));
        // Rounding keeps the order of quotients, so a threshold on one is valid for exact values.
        if matches!(terms[..], [(_, Some(RoundedOperation::Quotient))])
            || terms.iter().all(|(_, rounding)| rounding.is_none())
        {
            return None;
        }
        let find_feature = |name| data.features().iter().position(|other| other.name() == name);
        let feature_indices =
            features.iter().map(|feature| find_feature(feature.name())).collect::<Option<_>>()?;
        Some(RoundedPlane { plane, feature_indices, terms })
    }

    /// Calls `visit` with each row's values of the model's features, and with a bound on the change
    /// in the plane's value that their rounding causes.
    fn for_each_row(&self, data: &Dataset, mut visit: impl FnMut(&[Rational], Estimate)) {
        let mut values = Vec::new();
        for (_, row, _) in data.table().iter() {
            values.clear();
            values.extend(self.feature_indices.iter().map(|&index| row[index].clone()));
            let errors = self.terms.iter().filter_map(|&(index, rounding)| {
                let error = rounding?.compute_error_bound(&values[index]);
                Some(estimate_magnitude(&self.plane.normal()[index]) * error)
            });
            if let Some(radius) = errors.reduce(|a, b| a + b) {
                visit(&values, radius);
            }
        }
    }

    fn validate(&self, data: &Dataset, min_point_count: usize) -> Result<(), Error> {
        let mut row_count = 0;
        let mut points = BTreeSet::new();
        let mut sides = Vec::new();
        self.for_each_row(data, |values, radius| {
            if find_certain_side(self.plane, values, radius).is_some() {
                return;
            }
            row_count += 1;
            if points.len() < min_point_count {
                let point = self.terms.iter().map(|&(index, _)| values[index].clone());
                points.insert(Vec::from_iter(point));
            }
            let side = self.plane.side(values);
            if !sides.contains(&side) {
                sides.push(side);
            }
        });
        if points.len() < min_point_count || sides.len() < 2 {
            return Ok(());
        }
        let features = self.find_significant_features(data);
        let names = Vec::from_iter(features.iter().map(|name| format!("{name:?}"))).join(", ");
        let reason = if features.len() > 1 && row_count > 2 {
            format!(
                "the features {names} are linearly dependent in {row_count} rows, which the best \
                 rule separates only by rounding errors; leave one of these features out"
            )
        } else {
            format!(
                "the best rule separates {row_count} rows whose values of {names} differ only by \
                 rounding errors; round the columns to 9 significant digits, or use no formula"
            )
        };
        Err(Error::Rounding { features, reason })
    }

    /// Returns the names of the features whose terms are not themselves as small as rounding errors.
    fn find_significant_features(&self, data: &Dataset) -> Vec<String> {
        let sizes = Vec::from_iter(self.terms.iter().map(|&(index, _)| {
            let feature_index = self.feature_indices[index];
            let coefficient = self.plane.normal()[index].to_f64().abs();
            (feature_index, coefficient * data.table().compute_std_dev(feature_index))
        }));
        let max_size = sizes.iter().map(|&(_, size)| size).fold(0.0, f64::max);
        let significant =
            sizes.into_iter().filter(|&(_, size)| size >= max_size * MIN_RELATIVE_TERM_SIZE);
        significant.map(|(index, _)| data.features()[index].name().into()).collect()
    }
}

/// Filters `planes`, which have one normal. An ROC curve has many such planes, so each row finds the
/// near ones by binary search instead of testing them all.
fn find_planes_with_undecided_rows<'a>(
    mut planes: Vec<&'a RoundedPlane<'a>>,
    data: &Dataset,
) -> Vec<&'a RoundedPlane<'a>> {
    planes.sort_by_key(|plane| plane.plane.offset());
    let mut has_undecided_row = vec![false; planes.len()];
    planes[0].for_each_row(data, |values, radius| {
        let get_side = |plane: &RoundedPlane| find_certain_side(plane.plane, values, radius);
        let start = planes.partition_point(|plane| get_side(plane) == Some(Sign::Negative));
        (start..planes.len())
            .take_while(|&index| get_side(planes[index]) != Some(Sign::Positive))
            .for_each(|index| has_undecided_row[index] = true);
    });
    std::iter::zip(planes, has_undecided_row)
        .filter_map(|(plane, has_undecided_row)| has_undecided_row.then_some(plane))
        .collect()
}

#[derive(Clone, Copy)]
enum RoundedOperation {
    Quotient,
    Logarithm,
}

impl RoundedOperation {
    fn from_formula(formula: &Formula) -> Option<RoundedOperation> {
        match formula {
            Formula::Quotient { is_rounded: true } => Some(RoundedOperation::Quotient),
            Formula::Logarithm { .. } => Some(RoundedOperation::Logarithm),
            _ => None,
        }
    }

    /// Bounds the rounding error of `value`.
    fn compute_error_bound(self, value: &Rational) -> Estimate {
        match self {
            RoundedOperation::Quotient => {
                estimate_magnitude(value) * estimate_magnitude(&quotient::RELATIVE_ERROR)
            }
            RoundedOperation::Logarithm => {
                estimate_magnitude(&logarithm::ABSOLUTE_ERROR)
                    + estimate_magnitude(value) * estimate_magnitude(&logarithm::RELATIVE_ERROR)
            }
        }
    }
}

fn estimate_magnitude(number: &Rational) -> Estimate {
    Estimate::from(&number.abs())
}

/// Returns the sign of `plane` at `values`, if an error of up to `radius` cannot change it.
fn find_certain_side(plane: &Hyperplane, values: &[Rational], radius: Estimate) -> Option<Sign> {
    let plane_value = plane.estimate_value(values);
    let above = (plane_value - radius).sign().filter(|&sign| sign == Sign::Positive);
    above.or((plane_value + radius).sign().filter(|&sign| sign == Sign::Negative))
}
