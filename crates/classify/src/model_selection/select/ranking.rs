//! The current top-k subsets, and the bounds of the subsets that are not resolved yet.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::{RankKey, Selection, Subset};
use crate::problem::Observer;
use crate::{Progress, Rational};

const REPORT_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Ranking {
    /// Sorted by key, with at most `max_len` entries.
    best_subsets: Vec<(RankKey, Subset)>,
    max_len: usize,
    /// The caller's limit on the cost, from subsets that were ranked elsewhere.
    max_cost: Option<Rational>,
    /// Every cost is an integer multiple of this.
    cost_step: Rational,
    subset_count: u64,
    resolved_count: u64,
    /// The subsets whose search was stopped, by their feature indices.
    unresolved: BTreeMap<Vec<usize>, CostBounds>,
    observer: Option<Observer>,
    last_report: Option<Instant>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct CostBounds {
    upper: Rational,
    lower: Rational,
}

impl Ranking {
    pub fn new(
        subset_count: u64,
        max_len: usize,
        max_cost: Option<Rational>,
        cost_step: Rational,
        observer: Option<Observer>,
    ) -> Ranking {
        Ranking {
            best_subsets: Vec::new(),
            max_len,
            max_cost,
            cost_step,
            subset_count,
            resolved_count: 0,
            unresolved: BTreeMap::new(),
            observer,
            last_report: None,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.best_subsets.is_empty()
    }

    /// Returns the maximum cost at which `features` can enter the ranking. It never increases.
    pub fn compute_cutoff(&self, features: &[usize]) -> Option<Rational> {
        let cutoff = self.best_subsets.get(self.max_len - 1).map(|(last, _)| {
            let can_win_tie = !last.budget_used.is_zero()
                || last.complexity != [0; 3]
                || features <= last.features.as_slice();
            if can_win_tie { last.cost.clone() } else { &last.cost - &self.cost_step }
        });
        cutoff.into_iter().chain(self.max_cost.clone()).min()
    }

    pub fn exceeds_max_cost(&self, subset: &Subset) -> bool {
        self.max_cost.as_ref().is_some_and(|max_cost| subset.fit.cost() > max_cost)
    }

    fn can_prune(&self, features: &[usize], lower_bound: &Rational) -> bool {
        self.compute_cutoff(features).is_some_and(|cutoff| *lower_bound > cutoff)
    }

    pub fn mark_resolved(&mut self, features: &[usize]) {
        self.unresolved.remove(features);
        self.resolved_count += 1;
        self.report_progress();
    }

    pub fn record_result(&mut self, subset: Subset) {
        let Subset { features, fit, .. } = &subset;
        let is_resolved = fit.is_final() || self.can_prune(features, fit.lower_bound());
        let bounds = CostBounds { upper: fit.cost().clone(), lower: fit.lower_bound().clone() };
        let features = features.clone();
        self.insert_subset(subset);
        if is_resolved {
            return self.mark_resolved(&features);
        }
        // A second attempt may have had less time than the first, and so have weaker bounds.
        let known_bounds = self.unresolved.entry(features).or_insert(bounds.clone());
        known_bounds.upper = bounds.upper.min(known_bounds.upper.clone());
        known_bounds.lower = bounds.lower.max(known_bounds.lower.clone());
        self.report_progress();
    }

    fn insert_subset(&mut self, subset: Subset) {
        let key = subset.rank_key();
        if let Some(index) =
            self.best_subsets.iter().position(|(old, _)| old.features == key.features)
        {
            let (old_key, old_subset) = &self.best_subsets[index];
            let is_better = match key.cmp(old_key) {
                Ordering::Equal => subset.fit.improves_on(&old_subset.fit),
                order => order.is_lt(),
            };
            if !is_better {
                return;
            }
            self.best_subsets.remove(index);
        }
        let index = self.best_subsets.partition_point(|(other_key, _)| *other_key < key);
        self.best_subsets.insert(index, (key, subset));
        self.best_subsets.truncate(self.max_len);
    }

    /// Resolves the stopped subsets whose lower bound exceeds the cutoff. Returns the others,
    /// cheapest first.
    pub fn prune_unresolved(&mut self) -> Vec<Vec<usize>> {
        let mut entries = Vec::from_iter(self.unresolved.clone());
        entries.sort_by(|a, b| a.1.cmp(&b.1));
        let mut remaining = Vec::new();
        for (features, bounds) in entries {
            match self.can_prune(&features, &bounds.lower) {
                true => self.mark_resolved(&features),
                false => remaining.push(features),
            }
        }
        remaining
    }

    /// An untried subset may cost 0. A resolved one costs at least the best cost or `max_cost`.
    fn compute_lower_bound(&self) -> Rational {
        if self.resolved_count + self.unresolved.len() as u64 != self.subset_count {
            return Rational::ZERO;
        }
        let best_cost = self.best_subsets.first().map(|(key, _)| &key.cost);
        let lower_bounds = self.unresolved.values().map(|bounds| &bounds.lower);
        lower_bounds.chain(best_cost).chain(&self.max_cost).min().cloned().unwrap_or_default()
    }

    fn report_progress(&mut self) {
        if let Some(observer) = &self.observer
            && let Some((best, _)) = self.best_subsets.first()
            && self.last_report.is_none_or(|time| time.elapsed() >= REPORT_INTERVAL)
        {
            let fraction = Some(self.resolved_count as f64 / self.subset_count as f64);
            let lower_bound = self.compute_lower_bound();
            observer(&Progress { cost: best.cost.clone(), lower_bound, fraction });
            self.last_report = Some(Instant::now());
        }
    }

    pub fn take_selection(&mut self) -> Selection {
        self.prune_unresolved();
        let lower_bound = self.compute_lower_bound();
        let kept_count =
            self.best_subsets.partition_point(|(_, subset)| !self.exceeds_max_cost(subset));
        Selection {
            lower_bound,
            ranking: self
                .best_subsets
                .drain(..)
                .take(kept_count.max(1))
                .map(|(_, subset)| subset)
                .collect(),
            subset_count: self.subset_count,
            resolved_count: self.resolved_count,
            held_out: None,
            baseline: None,
        }
    }
}
