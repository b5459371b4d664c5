//! Compares the shapes by training error and cross-validated error.

mod bias_correction;
mod comparison;
mod logistic;
mod recommendation;
mod row_errors;
mod significance;

use itertools::iproduct;

use super::folds::{FoldConfig, Folds, GroupIndices};
use super::select::trials::{ShapeVariant, Trials};
use super::select::{DEFAULT_SIZE, resolve_subset_size};
use crate::{Colour, Counts, Error, Problem, Rates, Rational, Rule, Shape, Subset, Table};
pub use comparison::{Comparison, ComparisonEntry};

/// Fits every shape twice: with blue inside the region, and with red inside.
///
/// The problem's shape is ignored. Its costs, objective, budget and signs refer to the table's
/// colours, whichever is inside, and its limits apply to the whole run. Shapes that do not support
/// its constraints are skipped.
///
/// ```
/// use redblue_classify::{Colour, Comparer, Problem, Shape, Table};
///
/// let blue = [10, 11, 12, 13, 14, 15].map(|x| [f64::from(x)]);
/// let red = [0, 1, 2, 3, 22, 23, 24, 25].map(|x| [f64::from(x)]);
/// let table = Table::from_f64(&blue, &red)?;
/// let comparison = Comparer::new(Problem::new(Shape::Halfspace)).folds(4).fit(&table)?;
/// let choice = comparison.recommended().expect("there are folds, and no time limit");
/// assert_eq!((choice.shape(), choice.colour()), (Some(Shape::Slice), Colour::Blue));
/// # Ok::<(), redblue_classify::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Comparer {
    pub(crate) problem: Problem,
    size: Option<usize>,
    fold_config: FoldConfig,
    has_logistic: bool,
}

impl Comparer {
    /// Creates a comparer without cross-validation.
    pub fn new(problem: Problem) -> Comparer {
        Comparer { problem, size: None, fold_config: FoldConfig::DISABLED, has_logistic: false }
    }

    /// Selects the best `size` features, from 1 to 6, for each shape and each training set.
    ///
    /// The default is all features if there are at most six, and otherwise the best three.
    pub fn size(self, size: usize) -> Comparer {
        Comparer { size: Some(size), ..self }
    }

    /// Adds stratified cross-validation with `fold_count` folds.
    pub fn folds(mut self, fold_count: usize) -> Comparer {
        self.fold_config.fold_count = Some(fold_count);
        self
    }

    /// Seeds the split into folds and the bootstrap of [`Comparison::corrected_error`]. Neither
    /// depends on the row order. The default is 0.
    pub fn seed(mut self, seed: u64) -> Comparer {
        self.fold_config.seed = seed;
        self
    }

    /// Pools `repeat_count` different splits, at least 1, which reduces the variance on small
    /// tables.
    pub fn repeats(mut self, repeat_count: usize) -> Comparer {
        self.fold_config.repeat_count = repeat_count.max(1);
        self
    }

    /// Adds logistic regression on all features and the same folds. See [`Comparison::logistic`].
    pub fn logistic(self, has_logistic: bool) -> Comparer {
        Comparer { has_logistic, ..self }
    }

    pub(crate) fn with_groups(&self, groups: Option<GroupIndices>) -> Comparer {
        Comparer { fold_config: FoldConfig { groups, ..self.fold_config }, ..self.clone() }
    }

    /// Runs the comparison on a table of any width.
    ///
    /// # Errors
    ///
    /// [`Error::Features`], [`Error::Folds`], and those of [`Problem::fit`]. Stopping early is not
    /// an error: see [`Comparison::is_complete`].
    pub fn fit(&self, table: &Table) -> Result<Comparison, Error> {
        let problem = &self.problem;
        let deadline = problem.start_deadline();
        let default_size =
            if table.width() <= Rule::MAX_FEATURES { table.width() } else { DEFAULT_SIZE };
        let halfspace_problem = Problem { shape: Shape::Halfspace, ..problem.clone() };
        let size =
            resolve_subset_size(&halfspace_problem, table, self.size.unwrap_or(default_size))?;
        let costs = problem.compute_colour_costs(table)?;
        let variants: Vec<_> = iproduct!(Shape::ALL, [Colour::Blue, Colour::Red])
            .map(|(&shape, inside)| ShapeVariant { shape, inside })
            .filter(|variant| problem.constraints.find_shape_conflict(variant.shape).is_none())
            .collect();
        problem.run_in_pool(|| {
            let folds = Folds::new(problem, table, &self.fold_config, &deadline)?;
            let logistic =
                self.has_logistic.then(|| logistic::cross_validate(&folds, &deadline)).flatten();
            let trials = Trials::run(&folds, &variants, size, 1, &deadline)?;
            let mut entries = vec![build_baseline_entry(&folds, &costs)];
            for &variant in &variants {
                entries.push(build_shape_entry(&trials, variant, &costs)?);
            }
            let recommendation =
                recommendation::recommend_entry(&entries, &folds, &costs, self.fold_config.seed);
            Ok(Comparison { entries, logistic, recommendation, is_complete: trials.is_complete() })
        })?
    }
}

fn build_shape_entry(
    trials: &Trials,
    variant: ShapeVariant,
    costs: &[Rational; 2],
) -> Result<ComparisonEntry, Error> {
    let selection = trials.get_final_selection(variant)?;
    let Subset { features, fit, rates } = selection.best().clone();
    let (outliers, rates) = match (variant.inside, fit.outliers) {
        (Colour::Blue, outliers) => (outliers, rates),
        (Colour::Red, Counts { red, blue }) => {
            (Counts { red: blue, blue: red }, rates.swap_colours())
        }
    };
    Ok(ComparisonEntry {
        shape: Some(variant.shape),
        colour: variant.inside,
        features,
        outliers,
        cost: fit.cost.clone(),
        is_optimal: selection.is_complete(),
        lower_bound: selection.lower_bound,
        error: rates.compute_error(costs),
        rates,
        fit: Some(fit),
        held_out: trials.pool_fold_scores(variant),
    })
}

fn build_baseline_entry(folds: &Folds, costs: &[Rational; 2]) -> ComparisonEntry {
    let colour = folds.baseline_colour();
    let outlier_colour = colour.opposite();
    let rates = Rates::from_constant_prediction(colour, folds.training_weights(None));
    // As in a fit, outliers within a budget cost nothing.
    let cost = match &folds.problem.budget {
        Some(budget) if budget.colour() == outlier_colour => Rational::ZERO,
        _ => &rates.misclassified[outlier_colour] * &costs[outlier_colour],
    };
    ComparisonEntry {
        shape: None,
        colour,
        features: Vec::new(),
        outliers: folds
            .source_table
            .iter()
            .map(|row| row.0)
            .filter(|&actual| actual != colour)
            .collect(),
        lower_bound: cost.clone(),
        cost,
        is_optimal: true,
        error: rates.compute_error(costs),
        rates,
        fit: None,
        held_out: folds.cross_validate_baseline(),
    }
}
