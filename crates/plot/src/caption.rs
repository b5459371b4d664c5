//! Captions of a model's picture, as plain text. The caller escapes them for markup.

use std::collections::BTreeSet;

use redblue_classify::Colour::{self, Blue, Red};
use redblue_classify::Objective;

use crate::number_format::format_cost;
use crate::scene::{RowGroup, Scene, has_lenient_boundary};
use crate::strings::{self, describe_rule_class, describe_skipped, escape_controls, format_count};

/// The number of characters that fit on one line of the figure.
const MAX_RULE_LINE_LENGTH: usize = 88;

pub fn describe_class(scene: &Scene, colour: Colour) -> String {
    strings::describe_class(scene.model.label(), colour)
}

/// Returns the rule's text. A long rule is broken before `or`, and then before each `and` if needed.
pub fn format_rule(scene: &Scene) -> String {
    let mut text = escape_controls(&scene.model.describe(&scene.std_devs));
    for (separator, replacement) in [(") or (", ")\nor ("), (" and ", "\nand ")] {
        if text.lines().any(|line| line.chars().count() > MAX_RULE_LINE_LENGTH) {
            text = text.replace(separator, replacement);
        }
    }
    text
}

pub fn format_title(scene: &Scene) -> String {
    scene.titles.title.clone().unwrap_or_else(|| {
        let errors = format_error_count(scene.count_rows(true), scene.rows.len());
        format!("A {} with {errors}", scene.model.rule().shape())
    })
}

fn format_error_count(outliers: usize, rows: usize) -> String {
    format!("{outliers} of {} misclassified", format_count(rows, "row"))
}

/// Describes what is proved about the training data, which may differ from the plotted rows.
pub fn describe_proof(scene: &Scene) -> String {
    let training = scene.model.training();
    let shape = describe_rule_class(scene.model.rule().shape(), training.constraints());
    let outliers = training.outliers().red.saturating_add(training.outliers().blue);
    let data =
        format_error_count(outliers, training.rows().red.saturating_add(training.rows().blue));
    let class = |colour| describe_class(scene, colour);
    let rule_class = match (training.budget(), training.objective()) {
        (Some((colour, budget)), _) => {
            let budget = format_cost(budget);
            let class = class(colour);
            match training.weight_column() {
                Some(_) => {
                    format!("{shape} whose misclassified {class} rows weigh at most {budget}")
                }
                None => format!("{shape} that gets at most {budget} of the {class} rows wrong"),
            }
        }
        (_, Objective::Red) => format!("{shape} that holds every {} row", class(Blue)),
        (_, Objective::Blue) => format!("{shape} that holds only {} rows", class(Blue)),
        _ => shape,
    };
    // With a budget, the cost and its bound count only the opposite colour.
    let others = training.budget().map(|(colour, _)| class(colour.opposite()));
    let others = others.map(|class| format!(" among the {class} rows")).unwrap_or_default();
    let cost = format_cost(training.cost());
    let bound = format_cost(training.lower_bound());
    let claim = match (training.is_optimal(), training.has_costs()) {
        (true, false) => format!("misclassifies fewer{others}"),
        (true, true) => format!("costs less{others}, and it costs {cost}"),
        (false, false) => format!("misclassifies fewer than {bound}{others}"),
        (false, true) => format!("costs less than {bound}{others}, and it costs {cost}"),
    };
    let status = if training.is_optimal() { "Proved" } else { "Not proved" };
    let boundary =
        if has_lenient_boundary(scene.model) { " under the lenient boundary" } else { "" };
    let guarantee = match training.is_optimal() || !training.lower_bound().is_zero() {
        true => format!("no {rule_class} {claim}"),
        false => "the search was stopped before it had a lower bound".into(),
    };
    format!("{status} optimal{boundary} on its training data ({data}): {guarantee}.")
}

/// Returns the legend entry of `group`.
pub fn describe_group(scene: &Scene, group: &RowGroup) -> String {
    let status = if group.is_outlier { "misclassified" } else { "correct" };
    format!("{}, {status} ({})", describe_class(scene, group.colour), group.rows.len())
}

pub fn describe_region(scene: &Scene) -> String {
    format!("region: predicted {}", describe_class(scene, Blue))
}

/// Returns notes on rows that are omitted, hidden or on the boundary, and on a trivial region.
pub fn collect_notes(scene: &Scene) -> Vec<String> {
    let size = |colour, is_outlier| scene.group(colour, is_outlier).rows.len();
    let mut notes = Vec::from_iter(describe_sampling(scene));
    let outside_count =
        scene.rows.len() - scene.groups.iter().map(|group| group.visible_count).sum::<usize>();
    if outside_count > 0 {
        notes.push(format!("Outside the axis limits: {}.", format_count(outside_count, "row")));
    }
    notes.extend(describe_hidden_markers(scene));
    if scene.boundary_counts.total() > 0 {
        notes.push(format!(
            "On the boundary: {}, which a lenient boundary never counts as misclassified.",
            format_count(scene.boundary_counts.total(), "row")
        ));
    } else if size(Blue, false) + size(Red, true) == 0 {
        notes.push("The region holds none of the rows.".into());
    } else if size(Red, false) + size(Blue, true) == 0 {
        notes.push("The region holds all of the rows.".into());
    }
    notes.extend(describe_skipped(scene.skipped));
    notes
}

fn describe_sampling(scene: &Scene) -> Option<String> {
    let describe_sample = |colour| {
        let groups = [true, false].map(|is_outlier| scene.group(colour, is_outlier));
        let drawn_count: usize = groups.iter().map(|group| group.drawn_rows.len()).sum();
        let total: usize = groups.iter().map(|group| group.rows.len()).sum();
        let class = describe_class(scene, colour);
        match drawn_count == total {
            true => format!("all {total} {class} rows"),
            false => format!("{drawn_count} of the {total} {class} rows"),
        }
    };
    scene.groups.iter().any(|group| group.drawn_rows.len() < group.visible_count).then(|| {
        format!(
            "The marks are a random sample, of correct and misclassified rows alike: {} and {}. \
             Every count is of all rows.",
            describe_sample(Blue),
            describe_sample(Red),
        )
    })
}

/// Returns a note if duplicate rows hide more than a quarter of the markers.
fn describe_hidden_markers(scene: &Scene) -> Option<String> {
    let positions: BTreeSet<_> = scene.iter_drawn_values().collect();
    let marker_count = scene.iter_drawn_values().count();
    (scene.model.features().len() > 1 && 4 * positions.len() < 3 * marker_count).then(|| {
        format!(
            "Equal rows overlap: the {marker_count} marks lie on {}.",
            format_count(positions.len(), "spot")
        )
    })
}
