//! The result of a feature selection, and the order of its ranking.

use crate::{Colour, Error, Fit, HeldOut, Rates, Rational, Rule};
use redblue_search::Complexity;

/// The result of a [`Selector`](crate::Selector). `R` is [`Rule`] or [`Model`](crate::Model).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Selection<R = Rule> {
    pub(crate) ranking: Vec<Subset<R>>,
    pub(crate) subset_count: u64,
    pub(crate) resolved_count: u64,
    pub(crate) lower_bound: Rational,
    pub(crate) held_out: Option<HeldOut>,
    pub(crate) baseline: Option<(Colour, HeldOut)>,
}

/// A subset of a table's features, with the best fit found on them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Subset<R = Rule> {
    pub(crate) features: Vec<usize>,
    pub(crate) fit: Fit<R>,
    pub(crate) rates: Rates,
}

/// The sort key of a ranking of subsets. The smallest key is the best.
///
/// Keys compare by cost, then by the weight used of any budget, then by the complexity of a
/// scorecard, and then by feature indices. With the feature `serde`, a key can be sent to another
/// process, to merge the rankings of [batches](crate::Selector::fit_batch).
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct RankKey {
    pub(super) cost: Rational,
    pub(super) budget_used: Rational,
    pub(super) complexity: Complexity,
    pub(super) features: Vec<usize>,
}

impl RankKey {
    /// Returns the key of `fit`. `features` are the ascending indices of its features, and must
    /// refer to the same table in all keys that are compared.
    pub fn new<R>(fit: &Fit<R>, features: &[usize]) -> RankKey {
        let budget_used = fit.budget().map(|budget| fit.outlier_weight(budget.colour()));
        RankKey {
            cost: fit.cost().clone(),
            budget_used: budget_used.cloned().unwrap_or_default(),
            complexity: fit.complexity,
            features: features.to_vec(),
        }
    }
}

impl<R> Selection<R> {
    /// The best subsets, sorted by [`RankKey`]. There is at least one.
    pub fn ranking(&self) -> &[Subset<R>] {
        &self.ranking
    }

    /// The first subset of the ranking.
    pub fn best(&self) -> &Subset<R> {
        &self.ranking[0]
    }

    /// Whether the whole ranking is proved. It is false only for a stopped run.
    pub fn is_complete(&self) -> bool {
        self.resolved_count == self.subset_count
    }

    /// The number of candidate subsets in the table or the batch.
    pub fn subset_count(&self) -> u64 {
        self.subset_count
    }

    /// The number of subsets that have their final rule, or are proved unable to enter the ranking.
    pub fn resolved_count(&self) -> u64 {
        self.resolved_count
    }

    /// A lower bound on the cost of any rule on any subset.
    pub fn lower_bound(&self) -> &Rational {
        &self.lower_bound
    }

    /// The cross-validated metrics of selecting and then fitting. It is `None` without
    /// [folds](crate::Selector::folds), or if the run stopped before every fold had a rule.
    pub fn held_out(&self) -> Option<&HeldOut> {
        self.held_out.as_ref()
    }

    /// The best constant prediction, and its metrics on the same folds. It is `None` without folds,
    /// or if a run on a large table stopped before it had assigned them.
    pub fn baseline(&self) -> Option<(Colour, &HeldOut)> {
        self.baseline.as_ref().map(|(colour, held_out)| (*colour, held_out))
    }
}

impl Selection {
    /// Returns whether this has a better first subset than `other`, or an equal one and proves
    /// more.
    pub(super) fn improves_on(&self, other: &Selection) -> bool {
        (self.best().rank_key(), other.resolved_count, &other.lower_bound)
            < (other.best().rank_key(), self.resolved_count, &self.lower_bound)
    }

    /// Replaces each fit by `convert(fit, feature_indices)`.
    pub(crate) fn try_map_fits<R>(
        self,
        convert: impl Fn(Fit<Rule>, &[usize]) -> Result<Fit<R>, Error>,
    ) -> Result<Selection<R>, Error> {
        let Self { ranking, subset_count, resolved_count, lower_bound, held_out, baseline } = self;
        let convert_subset = |Subset { features, fit, rates }| {
            convert(fit, &features).map(|fit| Subset { features, fit, rates })
        };
        let ranking = ranking.into_iter().map(convert_subset).collect::<Result<_, _>>()?;
        Ok(Selection { ranking, subset_count, resolved_count, lower_bound, held_out, baseline })
    }
}

impl<R> Subset<R> {
    /// The indices of the features in the table, ascending.
    pub fn features(&self) -> &[usize] {
        &self.features
    }

    /// The fit, whose coordinates are [`features`](Subset::features) in that order.
    pub fn fit(&self) -> &Fit<R> {
        &self.fit
    }

    /// The sensitivity and specificity on the training rows.
    pub fn rates(&self) -> &Rates {
        &self.rates
    }

    /// The key that a ranking is sorted by.
    pub fn rank_key(&self) -> RankKey {
        RankKey::new(&self.fit, &self.features)
    }
}
