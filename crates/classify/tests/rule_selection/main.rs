//! Choosing a rule: post-processing, costs, feature selection, cross-validation and metrics.

mod batches;
mod budgets;
mod compare;
mod costs;
mod cross_validation;
mod evaluation_coverage;
mod generators;
mod groups;
mod interval_coverage;
mod logistic;
mod metrics;
mod postprocess;
mod recommendation;
mod region_text;
mod rule_text;
mod select;
mod time_limits;
