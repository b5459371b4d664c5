//! Fitting, feature selection and the ROC curve.

use std::sync::{Mutex, PoisonError};

use pyo3::prelude::*;
use redblue_classify::{self as classify, Fit, Rational, Selection, Selector, Subset};

use crate::dataset::Dataset;
use crate::error::Result;
use crate::model::Model;
use crate::picture::Picture;
use crate::problem::extract_problem;
use crate::rank_key::RankKey;
use crate::threads::{Executor, run_in_background};

/// The best rule found on a subset of a dataset's features.
#[pyclass(frozen, get_all, module = "redblue._native")]
#[derive(Clone)]
pub struct Solution {
    feature_indices: Vec<usize>,
    model: Model,
    rule_text: String,
    /// The outlier weight of the budget's colour, or zero without a budget.
    budget_used: String,
}

impl Solution {
    fn new(dataset: &classify::Dataset, fit: &Fit<classify::Model>, indices: &[usize]) -> Solution {
        let budget_used = fit.budget().map(|budget| fit.outlier_weight(budget.colour()).clone());
        Solution {
            feature_indices: indices.into(),
            model: Model(fit.model().clone()),
            rule_text: dataset.describe(fit.model()),
            budget_used: budget_used.unwrap_or_default().to_string(),
        }
    }

    fn with_all_features(dataset: &classify::Dataset, fit: &Fit<classify::Model>) -> Solution {
        Solution::new(dataset, fit, &Vec::from_iter(0..dataset.features().len()))
    }
}

#[pyclass(frozen, get_all, module = "redblue._native")]
pub struct Ranking {
    solutions: Vec<Solution>,
    lower_bound: String,
    is_complete: bool,
}

impl Ranking {
    fn from_selection(dataset: &classify::Dataset, selection: &Selection<classify::Model>) -> Self {
        let to_solution =
            |subset: &Subset<_>| Solution::new(dataset, subset.fit(), subset.features());
        Ranking {
            solutions: selection.ranking().iter().map(to_solution).collect(),
            lower_bound: selection.lower_bound().to_string(),
            is_complete: selection.is_complete(),
        }
    }
}

/// Returns the `top` subsets of `subset_size` features, or a single fit if `dataset` has no more
/// features than that.
#[pyfunction]
pub fn rank_subsets(
    py: Python<'_>,
    dataset: Dataset,
    problem: &Bound<'_, PyAny>,
    subset_size: usize,
    top: usize,
    executor: Executor,
) -> Result<Ranking> {
    let Dataset(dataset) = dataset;
    executor.run_search(py, extract_problem(problem, &dataset)?, move |problem| {
        if dataset.features().len() > subset_size {
            let selection = dataset.select(&Selector::new(problem).size(subset_size).top(top))?;
            return Ok(Ranking::from_selection(&dataset, &selection));
        }
        let fit = dataset.fit(&problem)?;
        Ok(Ranking {
            solutions: vec![Solution::with_all_features(&dataset, &fit)],
            lower_bound: fit.lower_bound().to_string(),
            is_complete: fit.is_optimal() && !fit.may_have_fewer_points(),
        })
    })
}

/// Ranks only the subsets in `batch`. See [`Selector::fit_batch`].
///
/// Also returns the key of each solution, for merging batches. `global_indices` maps each feature of
/// `dataset` to its index in the full dataset.
#[pyfunction]
pub fn rank_batch(
    dataset: Dataset,
    global_indices: Vec<usize>,
    problem: &Bound<'_, PyAny>,
    batch: Vec<Vec<usize>>,
    top: usize,
    cutoff: Option<&str>,
    executor: Executor,
) -> Result<(Ranking, Vec<RankKey>)> {
    let Dataset(dataset) = dataset;
    let cutoff: Option<Rational> = cutoff.map(str::parse).transpose()?;
    executor.run_search(problem.py(), extract_problem(problem, &dataset)?, move |problem| {
        let selector = Selector::new(problem).top(top);
        let selection = dataset.select_batch(&selector, &batch, cutoff.as_ref())?;
        let keys = selection.ranking().iter().map(|subset| {
            let indices =
                Vec::from_iter(subset.features().iter().map(|&index| global_indices[index]));
            RankKey(classify::RankKey::new(subset.fit(), &indices))
        });
        Ok((Ranking::from_selection(&dataset, &selection), keys.collect()))
    })
}

/// The feature subsets that are not yet assigned to a batch, in the order of [`Selector::subsets`].
#[pyclass(frozen, module = "redblue._native")]
pub struct SubsetQueue(Mutex<Box<dyn Iterator<Item = Vec<usize>> + Send>>);

#[pymethods]
impl SubsetQueue {
    #[new]
    fn new(dataset: Dataset, problem: &Bound<'_, PyAny>, subset_size: usize) -> Result<Self> {
        let selector = Selector::new(extract_problem(problem, &dataset.0)?).size(subset_size);
        run_in_background(problem.py(), move || {
            Ok(SubsetQueue(Mutex::new(Box::new(selector.subsets(dataset.0.table())?))))
        })
    }

    fn take_batch(&self, max_size: usize) -> Vec<Vec<usize>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).by_ref().take(max_size).collect()
    }
}

#[pyclass(frozen, get_all, module = "redblue._native")]
pub struct Curve {
    /// Each rule with its specificity and sensitivity.
    points: Vec<(Solution, Option<f64>, Option<f64>)>,
    is_complete: bool,
    picture: Picture,
}

#[pyfunction]
pub fn compute_roc_curve(
    py: Python<'_>,
    dataset: Dataset,
    problem: &Bound<'_, PyAny>,
    executor: Executor,
) -> Result<Curve> {
    let Dataset(dataset) = dataset;
    executor.run_search(py, extract_problem(problem, &dataset)?, move |problem| {
        let curve = dataset.roc(&problem)?;
        let to_point = |fit| {
            let rates = curve.rates(fit);
            (Solution::with_all_features(&dataset, fit), rates.specificity(), rates.sensitivity())
        };
        Ok(Curve {
            points: curve.fits().iter().map(to_point).collect(),
            is_complete: curve.is_complete(),
            picture: Picture::from_curve(curve, Dataset(dataset)),
        })
    })
}
