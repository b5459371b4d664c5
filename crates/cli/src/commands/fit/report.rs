//! The text report of `fit`.

use redblue_classify::{Boundary, Colour, Dataset, Fit, Model, Objective, Rational, Rule};

use crate::interrupt;
use crate::report::metrics::{format_cost_exact, format_cost_short, format_percent_with_decimals};
use crate::report::rule::{find_constant_prediction, format_scorecard};
use crate::report::summary::{NamedConstraints, RowCounts, format_budget};
use crate::terminal::{escape_controls, format_count, quote_list, quote_text};

/// `relaxed_fit` solves the same problem without `--points`.
pub fn format_report(fit: &Fit<Model>, relaxed_fit: Option<&Fit<Rule>>, data: &Dataset) -> String {
    let model = fit.model();
    let is_weighted = model.training().has_costs();
    let rows = RowCounts::from_dataset(data);
    let weights = [Colour::Red, Colour::Blue].map(|colour| data.weight(colour));
    let lines = [
        ("Region", format_constant_prediction(model, data)),
        ("Outliers", Some(format!("{} among {rows}", fit.outliers().total()))),
        ("  blue", Some(format_outliers(model, fit, data, Colour::Blue))),
        ("  red", Some(format_outliers(model, fit, data, Colour::Red))),
        ("Rates", Some(format_rates(model, fit, &weights))),
        ("Budget", fit.budget().map(|budget| format_budget(data, budget))),
        (
            "Constraints",
            NamedConstraints::new(fit.constraints(), data)
                .map(|constraints| constraints.to_string()),
        ),
        ("Cost", is_weighted.then(|| format_cost(model, fit, &weights))),
        ("  where", is_weighted.then(|| format_colour_costs(model))),
        ("On a plane", (fit.boundary() == Boundary::Lenient).then(|| format_points_on_planes(fit))),
        ("Result", Some(format_proof(model))),
        ("Free rule", relaxed_fit.and_then(|relaxed_fit| format_relaxation_gap(fit, relaxed_fit))),
        ("Method", Some(format!("{}, {} boundary", fit.algorithm(), fit.boundary()))),
    ];
    let lines =
        lines.into_iter().filter_map(|(title, text)| Some(format!("{title:<12}{}\n", text?)));
    let scorecard = format_scorecard(model, data, &Vec::from_iter(0..data.features().len()));
    let scorecard = scorecard.map(|scorecard| scorecard + "\n").unwrap_or_default();
    format!(
        "{}\n\n{scorecard}{}",
        escape_controls(&data.describe(model)),
        lines.collect::<String>()
    )
}

/// Describes the cost added by integer coefficients, or a lower bound if `relaxed_fit` is unproved.
fn format_relaxation_gap(fit: &Fit<Model>, relaxed_fit: &Fit<Rule>) -> Option<String> {
    let cost = format_cost_short(relaxed_fit.cost());
    let gap = format_cost_short(&(fit.cost() - relaxed_fit.cost()));
    let cost = match (fit.model().training().has_costs(), fit.budget()) {
        (true, _) => format!("a cost of {cost}"),
        (false, Some(_)) => format!("{cost} {} outliers", fit.objective()),
        (false, None) => cost,
    };
    match (relaxed_fit.is_optimal(), relaxed_fit.cost() < fit.cost()) {
        (true, false) => Some("no better, so whole points lose nothing".into()),
        (true, true) => Some(format!("{cost} with any coefficients, so whole points add {gap}")),
        (false, true) => Some(format!(
            "{cost} or less with any coefficients, so whole points add at least {gap}"
        )),
        (false, false) => None,
    }
}

fn format_constant_prediction(model: &Model, data: &Dataset) -> Option<String> {
    let colour = find_constant_prediction(model, data, &Vec::from_iter(0..data.features().len()))?;
    let quantity = if colour == Colour::Blue { "all" } else { "none" };
    let name = model.label().describe(colour);
    Some(format!(
        "holds {quantity} of the data, so the rule calls every row {}",
        escape_controls(&name)
    ))
}

fn format_outliers(model: &Model, fit: &Fit<Model>, data: &Dataset, colour: Colour) -> String {
    let (rows, side, labels) = match colour {
        Colour::Blue => {
            (model.training().rows().blue, "outside", quote_list(model.label().values(colour)))
        }
        Colour::Red => {
            (model.training().rows().red, "inside", quote_list(data.classes(Colour::Red)))
        }
    };
    format!("{} {side} the region, of {rows} labelled {labels}", fit.outliers().get(colour))
}

/// `weights` has the total weight of each colour.
fn format_rates(model: &Model, fit: &Fit<Model>, weights: &[Rational; 2]) -> String {
    let [sensitivity, specificity] = [Colour::Blue, Colour::Red].map(|colour| {
        let total = &weights[colour];
        format_weight_ratio(&(total - fit.outlier_weight(colour)), total)
    });
    let weight_suffix = if model.training().weight_column().is_some() { ", by weight" } else { "" };
    format!("sensitivity {sensitivity} and specificity {specificity} on these rows{weight_suffix}")
}

fn format_weight_ratio(weight: &Rational, total_weight: &Rational) -> String {
    format_percent_with_decimals(weight.checked_div(total_weight).unwrap_or_default().to_f64(), 2)
}

fn format_cost(model: &Model, fit: &Fit<Model>, weights: &[Rational; 2]) -> String {
    let cost = format_cost_exact(fit.cost());
    if let Some((budget_colour, _)) = model.training().budget() {
        return format!("{cost}, of the {} outliers alone", budget_colour.opposite());
    }
    let compute_class_cost = |colour| fit.colour_cost(colour) * &weights[colour];
    let total = compute_class_cost(Colour::Red) + compute_class_cost(Colour::Blue);
    format!("{cost}, which is a weighted error of {}", format_weight_ratio(fit.cost(), &total))
}

fn format_colour_costs(model: &Model) -> String {
    let training = model.training();
    let [red, blue] =
        [Colour::Red, Colour::Blue].map(|colour| format_cost_exact(training.colour_cost(colour)));
    let weight_suffix = training.weight_column().map(|column| match column {
        "" => ", times its weight".into(),
        column => format!(", times its weight in {}", quote_text(column)),
    });
    format!("a blue outlier costs {blue} and a red one {red}{}", weight_suffix.unwrap_or_default())
}

fn format_points_on_planes(fit: &Fit<Model>) -> String {
    match fit.on_planes() {
        0 => "0 training points".into(),
        count => format!(
            "{}; on the boundary they count as right here, but `predict` calls them blue",
            format_count(count, "training point")
        ),
    }
}

fn format_proof(model: &Model) -> String {
    let shape = model.rule().shape();
    let training = model.training();
    let (rule_class, outliers) = match (training.objective(), training.budget()) {
        (objective, Some(_)) => {
            (format!("{shape} within the budget"), format!("{objective} outliers"))
        }
        (Objective::Red, _) => (format!("{shape} that holds every blue row"), "outliers".into()),
        (Objective::Blue, _) => (format!("{shape} that excludes every red row"), "outliers".into()),
        _ => (shape.to_string(), "outliers".into()),
    };
    let rule_class =
        if training.constraints().is_empty() { rule_class } else { format!("such {rule_class}") };
    let improvement =
        if training.has_costs() { "costs less".into() } else { format!("has fewer {outliers}") };
    if training.is_optimal() {
        return format!("proved optimal: no {rule_class} {improvement}");
    }
    let stop_reason = interrupt::get_stop_reason();
    let state = match training.lower_bound() {
        bound if bound == training.cost() => {
            format!("no {rule_class} {improvement}, but one as good may use less of the budget")
        }
        bound => {
            format!("the best {shape} so far, with a lower bound of {}", format_cost_exact(bound))
        }
    };
    format!("unproved, stopped by {stop_reason}: {state}")
}
