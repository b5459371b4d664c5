//! The result of a comparison of shapes.

use super::recommendation::Recommendation;
use crate::{Colour, Counts, Error, Fit, HeldOut, Rates, Rational, Rule, Shape};

/// The result of a [`Comparer`](crate::Comparer). `R` is [`Rule`] or [`Model`](crate::Model).
#[derive(Clone, Debug, PartialEq)]
pub struct Comparison<R = Rule> {
    pub(super) entries: Vec<ComparisonEntry<R>>,
    pub(super) logistic: Option<HeldOut>,
    pub(super) recommendation: Option<Recommendation>,
    pub(super) is_complete: bool,
}

/// One entry of a [`Comparison`]: a shape with one colour inside, or the baseline.
#[derive(Clone, Debug, PartialEq)]
pub struct ComparisonEntry<R = Rule> {
    pub(super) shape: Option<Shape>,
    pub(super) colour: Colour,
    pub(super) features: Vec<usize>,
    pub(super) fit: Option<Fit<R>>,
    pub(super) outliers: Counts,
    pub(super) cost: Rational,
    pub(super) lower_bound: Rational,
    pub(super) is_optimal: bool,
    pub(super) error: f64,
    pub(super) rates: Rates,
    pub(super) held_out: Option<HeldOut>,
}

impl<R> Comparison<R> {
    /// The baseline, and then each shape from the simplest, with blue and then red inside.
    ///
    /// The baseline predicts the majority class, after weights and costs. If the objective or a
    /// budget limits one colour's outliers, it predicts that colour, unless the budget allows all
    /// of them.
    pub fn entries(&self) -> &[ComparisonEntry<R>] {
        &self.entries
    }

    /// Applies the one-standard-error rule: returns the simplest entry whose held-out error is
    /// within one standard error of the minimum. If no shape's held-out predictions are
    /// significantly better than chance, it returns the baseline.
    ///
    /// Returns `None` without folds, or if the run stopped before every fold had a fit.
    ///
    /// Under a budget it uses the [balanced error](HeldOut::balanced_error). The unbalanced error
    /// would favour the baseline if one colour is rare, and the minimised colour's error rate would
    /// favour the rule that most exceeds the budget on new rows.
    pub fn recommended(&self) -> Option<&ComparisonEntry<R>> {
        self.entries.get(self.recommendation?.entry_index)
    }

    /// The held-out error of the [recommended](Self::recommended) rule, corrected for its having
    /// been chosen by that error. Under a budget it is the balanced error.
    ///
    /// The method is bootstrap bias-corrected cross-validation. The result is at least the entry's
    /// own held-out error, and is `None` unless a rule is recommended.
    pub fn corrected_error(&self) -> Option<f64> {
        self.recommendation?.corrected_error
    }

    /// The held-out metrics of [logistic regression](crate::Comparer::logistic), which is never
    /// recommended. It is `None` if the regression needed more than a fifth of the time limit.
    ///
    /// It uses scikit-learn's default L2 penalty on standardised features, so the coefficients stay
    /// finite on separable classes. The row weights are the `sample_weight` of both the scaler and
    /// the regression, and the colours' costs are the `class_weight`. Under a
    /// budget, the threshold is set to meet the budget on the training rows.
    pub fn logistic(&self) -> Option<&HeldOut> {
        self.logistic.as_ref()
    }

    /// Whether every fit in every fold is proved optimal. It is false only for a stopped run.
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }
}

impl Comparison {
    /// Replaces each fit by `convert(fit, feature_indices, inside_colour)`.
    pub(crate) fn try_map_fits<R>(
        self,
        convert: impl Fn(Fit<Rule>, &[usize], Colour) -> Result<Fit<R>, Error>,
    ) -> Result<Comparison<R>, Error> {
        let Comparison { entries, logistic, recommendation, is_complete } = self;
        let convert_entry = |entry: ComparisonEntry| {
            Ok(ComparisonEntry {
                fit: entry
                    .fit
                    .map(|fit| convert(fit, &entry.features, entry.colour))
                    .transpose()?,
                shape: entry.shape,
                colour: entry.colour,
                features: entry.features,
                outliers: entry.outliers,
                cost: entry.cost,
                lower_bound: entry.lower_bound,
                is_optimal: entry.is_optimal,
                error: entry.error,
                rates: entry.rates,
                held_out: entry.held_out,
            })
        };
        let entries = entries.into_iter().map(convert_entry).collect::<Result<_, Error>>()?;
        Ok(Comparison { entries, logistic, recommendation, is_complete })
    }
}

impl<R> ComparisonEntry<R> {
    /// The shape, or `None` for the baseline.
    pub fn shape(&self) -> Option<Shape> {
        self.shape
    }

    /// The colour inside the region, or the colour that the baseline predicts.
    pub fn colour(&self) -> Colour {
        self.colour
    }

    /// The indices of the fit's features in the table, ascending. Empty for the baseline.
    pub fn features(&self) -> &[usize] {
        &self.features
    }

    /// The fit to all rows, or `None` for the baseline.
    ///
    /// A fit always predicts blue inside its region. If [`colour`](Self::colour) is red, this is
    /// therefore a fit to the table with its colours swapped.
    pub fn fit(&self) -> Option<&Fit<R>> {
        self.fit.as_ref()
    }

    /// The training outliers, by their colour in the table.
    pub fn outliers(&self) -> Counts {
        self.outliers
    }

    /// The cost of the training outliers. Under a budget, only the minimised colour counts.
    pub fn cost(&self) -> &Rational {
        &self.cost
    }

    /// A lower bound on the cost of this shape and inside colour, over all feature subsets.
    pub fn lower_bound(&self) -> &Rational {
        &self.lower_bound
    }

    /// Whether the fit and its features are proved optimal.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// The training error: the cost of both colours' outliers divided by the cost of all rows.
    pub fn error(&self) -> f64 {
        self.error
    }

    /// The training sensitivity and specificity, where the table's blue is the positive class.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// The cross-validated metrics, or `None` without folds or if some fold was not fitted.
    pub fn held_out(&self) -> Option<&HeldOut> {
        self.held_out.as_ref()
    }
}
