//! Warnings about a fitted rule, printed as notes.

use redblue_classify::{Colour, Dataset, Fit, Model, Rates};

use super::metrics::format_percent;
use crate::interrupt;
use crate::options::ProblemOptions;
use crate::terminal::{print_note, quote_text};

/// Suggests `--balanced` or a budget if a rule for the fewest outliers ignores a rare class.
pub fn warn_if_rare_class_ignored(data: &Dataset, rates: &Rates, problem: &ProblemOptions) {
    let Some(colour) = rates.ignored_colour().filter(|_| problem.minimizes_unbalanced_total())
    else {
        return;
    };
    let (rate, flag) = match colour {
        Colour::Blue => (rates.sensitivity(), "--sensitivity"),
        Colour::Red => (rates.specificity(), "--specificity"),
    };
    print_note(format_args!(
        "the best rule finds only {} of the rare class {}; --balanced or {flag} 0.9 makes it count",
        format_percent(rate.unwrap_or_default()),
        quote_text(&data.label().name(colour))
    ));
}

/// Warns if a scorecard is not proved the simplest, or a required feature has no nonzero
/// coefficient. `feature_indices` maps each feature of the model to its index in `data`.
pub fn warn_about_constraints(fit: &Fit<Model>, data: &Dataset, feature_indices: &[usize]) {
    if fit.is_optimal() && fit.may_have_fewer_points() {
        let reason = interrupt::get_stop_reason();
        print_note(format!(
            "stopped by {reason}: no scorecard is better, but one as good may be simpler"
        ));
    }
    let planes = fit.model().rule().planes();
    for &index in fit.constraints().required() {
        if planes.iter().all(|plane| plane.normal()[index].is_zero()) {
            let name = quote_text(data.features()[feature_indices[index]].name());
            print_note(format!("{name} is required, but its coefficient in the best rule is zero"));
        }
    }
}
