//! The feature selections of a cross-validation. A *trial* is the selection for one shape variant
//! on one training set. This module runs a trial and stores the results, and [`schedule`] allocates
//! time.
//!
//! Under a short time limit, a fold is fitted to a sample of its training rows, and a shape without
//! a better rule falls back to the best halfspace. Each fold is scored as soon as it is fitted, so
//! that no scoring remains after the deadline.

mod schedule;

use std::collections::BTreeMap;
use std::time::Duration;

use itertools::iproduct;

use super::colour_swap::{complement_selection, is_closed_under_complement, swap_problem_colours};
use super::subset_search::{CandidateSubsets, rank_subsets};
use super::{Selection, subset_order};
use crate::model_selection::folds::{FoldScores, Folds};
use crate::model_selection::table_view::TableView;
use crate::{Colour, Error, HeldOut, Problem, Rational, Shape};
use redblue_search::Deadline;

/// A shape, with the colour that it predicts inside its region.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct ShapeVariant {
    pub shape: Shape,
    pub inside: Colour,
}

impl ShapeVariant {
    /// Returns the variant that is fitted in place of this one: itself, or its complement.
    fn to_canonical(self) -> Self {
        let inside =
            if is_closed_under_complement(self.shape) { Colour::Blue } else { self.inside };
        Self { inside, ..self }
    }

    fn is_canonical(&self) -> bool {
        self.to_canonical() == *self
    }

    /// Converts the selection of the canonical variant into the selection of this one.
    fn convert_selection(self, canonical: &Selection) -> Result<Selection, Error> {
        let selection = canonical.clone();
        if self.is_canonical() { Ok(selection) } else { complement_selection(selection) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Trial {
    /// `None` for the selection on all rows.
    test_fold: Option<usize>,
    /// Always canonical.
    variant: ShapeVariant,
}

/// The resources for one attempt at a trial.
#[derive(Clone, Copy)]
struct AttemptResources {
    time_limit: Option<Duration>,
    /// The attempt trains on about one in this many rows.
    sampling_step: usize,
}

impl AttemptResources {
    const UNLIMITED: Self = Self { time_limit: None, sampling_step: 1 };

    fn is_sampled(self) -> bool {
        self.sampling_step > 1
    }
}

struct TrialAttempt {
    /// If `resources` is sampled, its costs and bounds apply only to the sample.
    selection: Selection,
    resources: AttemptResources,
}

impl TrialAttempt {
    fn is_proved(&self) -> bool {
        self.selection.is_complete() && !self.resources.is_sampled()
    }
}

/// Scores by test fold and variant, including the variants that are not canonical.
type FoldScoreMap = BTreeMap<(usize, ShapeVariant), FoldScores>;

pub(crate) struct Trials<'a> {
    folds: &'a Folds<'a>,
    variants: &'a [ShapeVariant],
    subset_size: usize,
    /// The length of the ranking on all rows. A fold needs only its best subset.
    ranking_length: usize,
    best_attempts: BTreeMap<Trial, TrialAttempt>,
    /// The scores of `best_attempts` on their test folds.
    scores: FoldScoreMap,
}

impl<'a> Trials<'a> {
    /// Runs all trials. If there are several `variants`, the first must be the halfspace.
    pub fn run(
        folds: &'a Folds<'a>,
        variants: &'a [ShapeVariant],
        subset_size: usize,
        ranking_length: usize,
        deadline: &Deadline,
    ) -> Result<Self, Error> {
        let mut trials = Trials {
            folds,
            variants,
            subset_size,
            ranking_length,
            best_attempts: BTreeMap::new(),
            scores: BTreeMap::new(),
        };
        trials.run_pass(deadline)?;
        // The second pass retries the unproved trials with the time that the others did not use.
        trials.run_pass(deadline)?;
        Ok(trials)
    }

    /// Whether every trial is proved optimal.
    pub fn is_complete(&self) -> bool {
        !self.folds.is_timed_out && self.list_unproved_trials().is_empty()
    }

    /// Returns the selection on all rows, with `variant.inside` as blue. Even a stopped run has
    /// one.
    pub fn get_final_selection(&self, variant: ShapeVariant) -> Result<Selection, Error> {
        let get_selection = |variant: ShapeVariant| {
            let attempt = self.get_attempt(None, variant);
            attempt.map(|attempt| variant.convert_selection(&attempt.selection)).transpose()
        };
        let shape = variant.shape;
        let halfspace = get_selection(ShapeVariant { shape: Shape::Halfspace, ..variant })?;
        match (get_selection(variant)?, halfspace) {
            (Some(selection), Some(halfspace))
                if halfspace.best().fit.cost < selection.best().fit.cost =>
            {
                let Selection { resolved_count, lower_bound, .. } = selection;
                Ok(convert_halfspace_to_shape(halfspace, shape, resolved_count, lower_bound))
            }
            (Some(selection), _) => Ok(selection),
            (None, Some(halfspace)) => {
                Ok(convert_halfspace_to_shape(halfspace, shape, 0, Rational::ZERO))
            }
            (None, None) => Err(Error::Internal { reason: format!("no {shape} was fitted") }),
        }
    }

    /// Returns the held-out metrics of `variant`, or `None` unless all its folds were fitted.
    pub fn pool_fold_scores(&self, variant: ShapeVariant) -> Option<HeldOut> {
        let folds = 0..self.folds.len();
        let scores = folds.clone().map(|fold| self.scores.get(&(fold, variant)));
        let mut held_out = self.folds.pool_scores(&scores.collect::<Option<Vec<_>>>()?)?;
        for attempt in folds.filter_map(|fold| self.get_attempt(Some(fold), variant)) {
            held_out.features.push(attempt.selection.best().features.clone());
            held_out.is_complete &= attempt.is_proved();
        }
        Some(held_out)
    }

    fn get_attempt(
        &self,
        test_fold: Option<usize>,
        variant: ShapeVariant,
    ) -> Option<&TrialAttempt> {
        self.best_attempts.get(&Trial { test_fold, variant: variant.to_canonical() })
    }

    /// Lists the trials on all rows first. The others follow by variant, because a variant has a
    /// held-out error only when all its folds are fitted.
    fn list_unproved_trials(&self) -> Vec<Trial> {
        let variants = self.variants.iter().copied().filter(ShapeVariant::is_canonical);
        let final_trials = variants.clone().map(|variant| Trial { test_fold: None, variant });
        let fold_trials = iproduct!(variants, 0..self.folds.len())
            .map(|(variant, fold)| Trial { test_fold: Some(fold), variant });
        let is_proved =
            |trial: &Trial| self.best_attempts.get(trial).is_some_and(TrialAttempt::is_proved);
        final_trials.chain(fold_trials).filter(|trial| !is_proved(trial)).collect()
    }

    /// Selects features for `trial`. `problem` supplies the memory limit and the observer.
    fn run_attempt(
        &self,
        Trial { test_fold, variant }: Trial,
        resources: AttemptResources,
        mut problem: Problem,
    ) -> Result<TrialAttempt, Error> {
        let table = if test_fold.is_some() { &self.folds.table } else { self.folds.source_table };
        let sample =
            test_fold.map(|fold| self.folds.sample_training_rows(fold, resources.sampling_step));
        let rows = sample.as_ref().map(|sample| sample.rows.as_slice());

        problem.shape = variant.shape;
        problem.time_limit = resources.time_limit;
        problem.budget = self.folds.scale_budget(&TableView::new(table, rows, Colour::Blue))?;
        // Sampling means that time is short, and a fold's rule is never shown.
        problem.readable &= !resources.is_sampled();
        problem.computes_dual_bound = test_fold.is_none();
        if let Some(sample) = &sample
            && !problem.balanced
        {
            // Inverse probability weighting, since the colours can be sampled at different rates.
            for (cost, step) in problem.colour_costs.iter_mut().zip(sample.sampling_steps) {
                *cost = &*cost * Rational::from(step);
            }
        }
        if variant.inside == Colour::Red {
            problem = swap_problem_colours(problem)?;
        }

        let training_rows = TableView::new(table, rows, variant.inside);
        let required = problem.constraints.required();
        let size = self.subset_size;
        let candidates = CandidateSubsets {
            subsets: subset_order::enumerate_subsets(&training_rows, size, variant.shape, required),
            count: subset_order::count_subsets(table.width(), size, required.len()),
            max_size: size,
        };
        let ranking_length = if test_fold.is_none() { self.ranking_length } else { 1 };
        let selection = rank_subsets(&problem, &training_rows, candidates, ranking_length, None)?;
        Ok(TrialAttempt { selection, resources })
    }

    /// Scores the best subset of `attempt` on the test fold, for each variant that `trial` serves.
    fn score_attempt(&self, trial: Trial, attempt: &TrialAttempt) -> Result<FoldScoreMap, Error> {
        let Some(fold) = trial.test_fold else { return Ok(FoldScoreMap::new()) };
        let score_variant = |&variant: &ShapeVariant| {
            let selection = variant.convert_selection(&attempt.selection)?;
            let best = selection.best();
            let scores =
                self.folds.score_test_fold(fold, &best.fit, &best.features, variant.inside);
            Ok(((fold, variant), scores))
        };
        let variants = self.variants.iter().filter(|other| other.to_canonical() == trial.variant);
        variants.map(score_variant).collect()
    }
}

/// Returns the best halfspace as a rule of `shape`. `resolved_count` and `lower_bound` are those
/// that were proved for `shape`.
fn convert_halfspace_to_shape(
    mut selection: Selection,
    shape: Shape,
    resolved_count: u64,
    lower_bound: Rational,
) -> Selection {
    selection.ranking.truncate(1);
    let fit = &mut selection.ranking[0].fit;
    fit.region.shape = shape;
    fit.is_optimal = false;
    fit.lower_bound = lower_bound.clone();
    Selection { resolved_count, lower_bound, ..selection }
}
