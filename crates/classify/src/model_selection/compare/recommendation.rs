//! Chooses the recommended entry of a comparison.

use itertools::izip;

use super::ComparisonEntry;
use super::bias_correction::estimate_error_rates_of_choice;
use super::row_errors::RowErrors;
use super::significance::{ClassSample, is_better_than_chance};
use crate::metrics::rates::normalize_costs;
use crate::model_selection::folds::Folds;
use crate::{Colour, HeldOut, Rational};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Recommendation {
    pub entry_index: usize,
    /// `None` for the baseline.
    pub corrected_error: Option<f64>,
}

/// Returns `None` if an entry has no held-out metrics. `costs` are the colours' costs on all rows.
pub(super) fn recommend_entry(
    entries: &[ComparisonEntry],
    folds: &Folds,
    costs: &[Rational; 2],
    seed: u64,
) -> Option<Recommendation> {
    let results: Vec<_> = entries.iter().map(ComparisonEntry::held_out).collect::<Option<_>>()?;
    let has_budget = folds.problem.budget.is_some();
    let get_error = if has_budget { HeldOut::balanced_error } else { HeldOut::mean };
    let get_standard_error =
        if has_budget { HeldOut::balanced_standard_error } else { HeldOut::standard_error };
    let row_errors = RowErrors::new(folds, &results);
    let (error_rates, sample_sizes): (Vec<_>, Vec<_>) = (0..entries.len())
        .map(|index| {
            let [red, blue] = [Colour::Red, Colour::Blue]
                .map(|colour| ClassSample::new(&row_errors, index, colour));
            ([red.error_rate, blue.error_rate], [red.size, blue.size])
        })
        .unzip();

    // The one-standard-error rule, if any shape is better than chance, and otherwise the baseline.
    let choose_entry = |errors: &[f64], error_rates: &[[f64; 2]]| {
        let has_signal =
            izip!(entries, error_rates, &sample_sizes).any(|(entry, &rates, &sizes)| {
                entry.shape.is_some_and(|shape| is_better_than_chance(shape, rates, sizes))
            });
        let candidates =
            (0..entries.len()).filter(|&index| has_signal || entries[index].shape.is_none());
        let compare_errors = |&a: &usize, &b: &usize| errors[a].total_cmp(&errors[b]);
        let best = candidates.clone().min_by(compare_errors)?;
        let max_error = errors[best] + get_standard_error(results[best]);
        candidates
            .filter(|&index| errors[index] <= max_error)
            .min_by(|a, b| entries[*a].shape.cmp(&entries[*b].shape).then(compare_errors(a, b)))
    };
    let errors = Vec::from_iter(results.iter().copied().map(get_error));
    let entry_index = choose_entry(&errors, &error_rates)?;

    let corrected_error = entries[entry_index].shape.and_then(|_| {
        let weights = folds.training_weights(None);
        let [red_fraction, blue_fraction] = match has_budget {
            true => [0.5; 2],
            false => normalize_costs(&[0, 1].map(|colour| &costs[colour] * &weights[colour])),
        };
        let compute_error = |&[red, blue]: &[f64; 2]| red_fraction * red + blue_fraction * blue;
        let corrected_rates = estimate_error_rates_of_choice(&row_errors, seed, |error_rates| {
            choose_entry(&Vec::from_iter(error_rates.iter().map(compute_error)), error_rates)
        })?;
        // Resamples that choose a better but more complex entry must not lower the estimate.
        Some(compute_error(&corrected_rates).max(errors[entry_index]))
    });
    Some(Recommendation { entry_index, corrected_error })
}
