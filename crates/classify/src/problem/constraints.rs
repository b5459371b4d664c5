//! Constraints on a rule's coefficients and features.

use redblue_search::{CoefficientConstraints, Complexity, compute_complexity};

use crate::{Error, Hyperplane, Rational, Rule, Shape, Sign};

/// Sign constraints, integer coefficients and required features. A proof of optimality covers only
/// the rules that satisfy them.
///
/// Feature indices count from 0 and are sorted. [`Problem`](crate::Problem) sets them with
/// `rising`, `falling`, `points` and `require`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Constraints {
    pub(crate) rising: Vec<usize>,
    pub(crate) falling: Vec<usize>,
    pub(crate) required: Vec<usize>,
    pub(crate) points: Option<u32>,
}

impl Constraints {
    /// The maximum value of [`points`](Constraints::points).
    pub const MAX_POINTS: u32 = CoefficientConstraints::MAX_COEFFICIENT;

    /// The features whose coefficients are zero or more in each plane.
    pub fn rising(&self) -> &[usize] {
        &self.rising
    }

    /// The features whose coefficients are zero or less in each plane.
    pub fn falling(&self) -> &[usize] {
        &self.falling
    }

    /// The features that every subset must include.
    pub fn required(&self) -> &[usize] {
        &self.required
    }

    /// The maximum absolute coefficient, if coefficients must be integers.
    pub fn points(&self) -> Option<u32> {
        self.points
    }

    /// Returns whether there are no constraints.
    pub fn is_empty(&self) -> bool {
        *self == Constraints::default()
    }

    /// Returns the sign that `feature`'s nonzero coefficients must have, or zero if unconstrained.
    pub(crate) fn required_sign(&self, feature: usize) -> Sign {
        match (self.rising.contains(&feature), self.falling.contains(&feature)) {
            (true, _) => Sign::Positive,
            (_, true) => Sign::Negative,
            _ => Sign::Zero,
        }
    }

    /// Returns whether `feature`'s coefficient may have `sign`.
    pub(crate) fn allows_sign(&self, feature: usize, sign: Sign) -> bool {
        sign == Sign::Zero || sign != -self.required_sign(feature)
    }

    pub(crate) fn has_signs(&self) -> bool {
        !self.rising.is_empty() || !self.falling.is_empty()
    }

    /// Returns whether there are sign or integer constraints.
    pub(crate) fn restricts_coefficients(&self) -> bool {
        self.has_signs() || self.points.is_some()
    }

    /// Returns an error message if `shape` does not support the constraints.
    pub(crate) fn find_shape_conflict(&self, shape: Shape) -> Option<String> {
        match shape {
            Shape::Halfspace => None,
            _ if self.points.is_some() => {
                Some(format!("points add up to one score, so they need a halfspace, not a {shape}"))
            }
            Shape::Wedge => None,
            Shape::Slice | Shape::Diwedge => self.has_signs().then(|| {
                format!(
                    "a feature cannot be rising or falling in a {shape}, where raising it moves \
                     some rows in and others out; use a halfspace or a wedge"
                )
            }),
        }
    }

    /// Checks the constraints for `shape` and a table of `width` features.
    pub(crate) fn validate(&self, shape: Shape, width: usize) -> Result<(), Error> {
        let mut features = self.rising.iter().chain(&self.falling).chain(&self.required);
        if let Some(&index) = features.find(|&&index| index >= width) {
            return Err(Error::Feature { index, width });
        }
        let sign_conflict = self.rising.iter().find(|feature| self.falling.contains(feature));
        let sign_conflict =
            sign_conflict.map(|feature| format!("feature {feature} is both rising and falling"));
        let range_error = self
            .points
            .filter(|points| !(1..=Self::MAX_POINTS).contains(points))
            .map(|points| format!("points must be from 1 to {}, not {points}", Self::MAX_POINTS));
        match sign_conflict.or(range_error).or_else(|| self.find_shape_conflict(shape)) {
            Some(reason) => Err(Error::Constraint { reason }),
            None => Ok(()),
        }
    }

    pub(crate) fn are_satisfied_by(&self, rule: &Rule) -> bool {
        let is_valid_coefficient = |coefficient: &Rational| {
            let is_integer = || Rational::from(coefficient.floor()) == *coefficient;
            self.points.is_none_or(|max_points| {
                coefficient.abs() <= Rational::from(max_points) && is_integer()
            })
        };
        let is_feasible = |plane: &Hyperplane| {
            let mut coefficients = plane.normal().iter().enumerate();
            coefficients.all(|(index, coefficient)| {
                self.allows_sign(index, coefficient.sign()) && is_valid_coefficient(coefficient)
            })
        };
        rule.planes().iter().all(is_feasible)
    }

    /// Returns the tie-break key of a scorecard, or zeros without integer coefficients.
    pub(crate) fn compute_scorecard_complexity(&self, rule: &Rule) -> Complexity {
        let points = rule.planes()[0].normal().iter().filter(|_| self.points.is_some());
        compute_complexity(points.filter_map(|coefficient| coefficient.floor().to_i64()))
    }

    /// Reindexes the constraints for a table that has only `features`.
    pub(crate) fn project_onto(&self, features: &[usize]) -> Constraints {
        let to_local_indices = |indices: &[usize]| {
            (0..features.len()).filter(|&index| indices.contains(&features[index])).collect()
        };
        Constraints {
            rising: to_local_indices(&self.rising),
            falling: to_local_indices(&self.falling),
            required: to_local_indices(&self.required),
            points: self.points,
        }
    }

    /// Returns the constraints for a region that contains the opposite colour.
    pub(crate) fn with_swapped_colours(&self) -> Constraints {
        Constraints { rising: self.falling.clone(), falling: self.rising.clone(), ..self.clone() }
    }
}

/// Adds `features` to `list`, keeping it sorted and free of duplicates.
pub(crate) fn extend_sorted(list: &mut Vec<usize>, features: impl IntoIterator<Item = usize>) {
    list.extend(features);
    list.sort_unstable();
    list.dedup();
}
