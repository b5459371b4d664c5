//! Best-subset feature selection.

mod colour_swap;
mod ranking;
mod selection;
mod subset_order;
mod subset_search;
pub(crate) mod trials;

use itertools::Itertools;

use super::folds::{FoldConfig, Folds, GroupIndices};
use super::table_view::TableView;
use crate::{Colour, Error, Problem, Rational, Rule, Table};
pub use selection::{RankKey, Selection, Subset};
use subset_search::{CandidateSubsets, rank_subsets};
use trials::{ShapeVariant, Trials};

/// The default number of features in a subset.
pub(crate) const DEFAULT_SIZE: usize = 3;

/// Ranks the subsets of a [`Table`]'s features by their optimal cost for one [`Problem`].
///
/// The problem's limits, cancellation and observer apply to the whole run.
///
/// ```
/// use redblue_classify::{Problem, Selector, Shape, Table};
///
/// let blue = [[1.0, 5.0, 2.0, 0.0], [3.0, 6.0, 1.0, 1.0]];
/// let red = [[2.0, 1.0, 1.0, 1.0], [4.0, 2.0, 2.0, 0.0]];
/// let selector = Selector::new(Problem::new(Shape::Halfspace)).size(1).top(2);
/// let selection = selector.fit(&Table::from_f64(&blue, &red)?)?;
/// assert!(selection.is_complete());
/// assert_eq!(selection.best().features(), [1]);
/// assert_eq!(selection.best().fit().outliers().total(), 0);
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Selector {
    pub(crate) problem: Problem,
    size: usize,
    top: usize,
    fold_config: FoldConfig,
}

impl Selector {
    /// Creates a selector for the five best subsets of three features, without cross-validation.
    pub fn new(problem: Problem) -> Selector {
        Selector { problem, size: DEFAULT_SIZE, top: 5, fold_config: FoldConfig::DISABLED }
    }

    /// Sets the number of features in a subset, from 1 to 6. A narrower table has one subset.
    pub fn size(self, size: usize) -> Selector {
        Selector { size, ..self }
    }

    /// Sets the length of the ranking, at least 1. A shorter ranking is proved sooner.
    pub fn top(self, top: usize) -> Selector {
        Selector { top: top.max(1), ..self }
    }

    /// Adds stratified cross-validation, which repeats the selection on each of `fold_count`
    /// training sets.
    ///
    /// The best subset's training error has a selection bias that grows with the number of subsets.
    /// [`Selection::held_out`] does not.
    pub fn folds(mut self, fold_count: usize) -> Selector {
        self.fold_config.fold_count = Some(fold_count);
        self
    }

    /// Seeds the split into folds, which does not depend on the row order. The default is 0.
    pub fn seed(mut self, seed: u64) -> Selector {
        self.fold_config.seed = seed;
        self
    }

    /// Pools `repeat_count` different splits, at least 1, which reduces the variance on small
    /// tables.
    pub fn repeats(mut self, repeat_count: usize) -> Selector {
        self.fold_config.repeat_count = repeat_count.max(1);
        self
    }

    pub(crate) fn with_groups(&self, groups: Option<GroupIndices>) -> Selector {
        Selector { fold_config: FoldConfig { groups, ..self.fold_config }, ..self.clone() }
    }

    /// Ranks the feature subsets of `table`.
    ///
    /// # Errors
    ///
    /// [`Error::Features`], [`Error::Folds`], and those of [`Problem::fit`]. Stopping early is not
    /// an error: see [`Selection::is_complete`].
    pub fn fit(&self, table: &Table) -> Result<Selection, Error> {
        let deadline = self.problem.start_deadline();
        let size = resolve_subset_size(&self.problem, table, self.size)?;
        let variant = ShapeVariant { shape: self.problem.shape, inside: Colour::Blue };
        self.problem.run_in_pool(|| {
            let folds = Folds::new(&self.problem, table, &self.fold_config, &deadline)?;
            let variants = [variant];
            let trials = Trials::run(&folds, &variants, size, self.top, &deadline)?;
            let baseline = folds.cross_validate_baseline();
            Ok(Selection {
                held_out: trials.pool_fold_scores(variant),
                baseline: baseline.map(|held_out| (folds.baseline_colour(), held_out)),
                ..trials.get_final_selection(variant)?
            })
        })?
    }

    /// Yields every subset in the order that [`fit`](Selector::fit) tries them, most promising
    /// first.
    ///
    /// # Errors
    ///
    /// [`Error::Features`], [`Error::Feature`] and [`Error::Constraint`].
    pub fn subsets(
        &self,
        table: &Table,
    ) -> Result<impl Iterator<Item = Vec<usize>> + Send + use<>, Error> {
        let size = resolve_subset_size(&self.problem, table, self.size)?;
        let required = self.problem.constraints.required();
        Ok(subset_order::enumerate_subsets(table, size, self.problem.shape, required))
    }

    /// Ranks only the subsets in `batch`, so that a selection can be distributed over machines. The
    /// selector's size and folds are ignored.
    ///
    /// The ranking omits subsets that cost more than `max_cost`. If all do, it contains one of
    /// them, which may be unproved.
    ///
    /// To get the ranking of [`fit`](Selector::fit), merge the batches' rankings by [`RankKey`] and
    /// keep the first `top`. Once there are `top`, the last one's cost is a valid `max_cost` for
    /// any later batch.
    ///
    /// ```
    /// use redblue_classify::{Problem, Selector, Shape, Subset, Table};
    ///
    /// let blue = [[1.0, 5.0, 2.0, 0.0], [3.0, 6.0, 1.0, 1.0]];
    /// let table = Table::from_f64(&blue, &[[2.0, 1.0, 1.0, 1.0], [4.0, 2.0, 2.0, 0.0]])?;
    /// let selector = Selector::new(Problem::new(Shape::Halfspace)).size(2).top(2);
    /// let mut best: Vec<Subset> = Vec::new();
    /// for batch in selector.subsets(&table)?.collect::<Vec<_>>().chunks(2) {
    ///     let max_cost = best.get(1).map(|last| last.fit().cost().clone());
    ///     best.extend_from_slice(selector.fit_batch(&table, batch, max_cost.as_ref())?.ranking());
    ///     best.sort_by_key(Subset::rank_key);
    ///     best.truncate(2);
    /// }
    /// assert_eq!(best, selector.fit(&table)?.ranking());
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Batch`], [`Error::Feature`], and those of [`Problem::fit`].
    pub fn fit_batch(
        &self,
        table: &Table,
        batch: &[Vec<usize>],
        max_cost: Option<&Rational>,
    ) -> Result<Selection, Error> {
        self.problem.constraints.validate(self.problem.shape, table.width())?;
        validate_batch(table, batch, self.problem.constraints.required(), max_cost)?;
        let candidates = CandidateSubsets {
            subsets: batch.iter().cloned(),
            count: batch.len() as u64,
            max_size: batch.iter().map(Vec::len).max().unwrap_or(1),
        };
        let rows = TableView::from_table(table);
        self.problem.run_in_pool(|| {
            rank_subsets(&self.problem, &rows, candidates, self.top, max_cost.cloned())
        })?
    }
}

/// Limits `size` to the width of `table`, and validates it against the constraints of `problem`.
pub(crate) fn resolve_subset_size(
    problem: &Problem,
    table: &Table,
    size: usize,
) -> Result<usize, Error> {
    let size = Rule::validate_dimension(Rule::validate_dimension(size)?.min(table.width()))?;
    problem.constraints.validate(problem.shape, table.width())?;
    match problem.constraints.required().len() {
        required if required <= size => Ok(size),
        required => Err(Error::Constraint {
            reason: format!("{required} features are required, but the size of a subset is {size}"),
        }),
    }
}

/// Validates every subset in advance, because a stopped run may not reach them all.
fn validate_batch(
    table: &Table,
    batch: &[Vec<usize>],
    required: &[usize],
    max_cost: Option<&Rational>,
) -> Result<(), Error> {
    for subset in batch {
        Rule::validate_dimension(subset.len())?;
        if let Some(&index) = subset.iter().find(|&&index| index >= table.width()) {
            return Err(Error::Feature { index, width: table.width() });
        }
    }
    let reason = if batch.is_empty() {
        "it contains no subsets"
    } else if !batch.iter().all(|subset| subset.is_sorted_by(|a, b| a < b)) {
        "the feature indices of each subset must be strictly ascending"
    } else if !batch.iter().all_unique() {
        "it contains a duplicate subset"
    } else if !batch.iter().all(|subset| required.iter().all(|index| subset.contains(index))) {
        "a subset lacks a required feature"
    } else if max_cost.is_some_and(|max_cost| *max_cost < Rational::ZERO) {
        "max_cost is negative"
    } else {
        return Ok(());
    };
    Err(Error::Batch { reason })
}
