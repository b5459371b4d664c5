//! A ROC curve's points, and its captions as plain text.

use redblue_classify::Colour::{Blue, Red};
use redblue_classify::{Constraints, Counts, Label, Shape};

use crate::strings::{describe_class, describe_rule_class, describe_skipped, format_count};
use crate::{AxisLimits, Titles};

#[derive(Clone, Debug)]
pub struct RocPoint {
    pub specificity: f64,
    pub sensitivity: f64,
    pub outliers: Counts,
    pub is_proved: bool,
    pub rule: String,
}

#[derive(Clone, Debug)]
pub struct Roc {
    /// In order of decreasing specificity.
    pub points: Vec<RocPoint>,
    pub kind: RocKind,
    pub label: Label,
    pub rows: Counts,
    pub is_weighted: bool,
    /// The number of rows skipped for a missing value.
    pub skipped: usize,
    pub titles: Titles,
    /// For the x and y axes.
    pub limits: [Option<AxisLimits>; 2],
}

#[derive(Clone, Debug)]
pub enum RocKind {
    /// Each point is the optimal rule of `shape` at its specificity.
    Optimal { shape: Shape, constraints: Constraints, is_complete: bool },
    /// `line` varies the threshold on one model's score. The only point is the model itself.
    ModelScore { line: Vec<[f64; 2]>, auc: String },
}

/// Formats `ratio` as a percentage, without rounding to 0% or 100%.
pub fn format_percent(ratio: f64) -> String {
    let is_exact = ratio == 0.0 || ratio == 1.0;
    format!("{:.2}%", 100.0 * if is_exact { ratio } else { ratio.clamp(0.0001, 0.9999) })
}

impl Roc {
    pub fn format_title(&self) -> String {
        self.titles.title.clone().unwrap_or_else(|| self.format_default_title())
    }

    fn format_default_title(&self) -> String {
        let blue = describe_class(&self.label, Blue);
        match self.kind {
            RocKind::Optimal { shape, is_complete, .. } => {
                let kind = if is_complete { "The exact" } else { "An unproved" };
                format!("{kind} ROC curve of {shape}s for {blue}")
            }
            RocKind::ModelScore { .. } => format!("The ROC curve of one rule for {blue}"),
        }
    }

    /// Returns two sentences on how to interpret the curve.
    pub fn describe_caveats(&self) -> [String; 2] {
        match self.kind {
            RocKind::Optimal { .. } => [
                format!(
                    "The curve is on the {}, so expect less on new ones.",
                    format_count(self.rows.total(), "training row")
                ),
                "Each point is another rule, not another threshold of one score.".into(),
            ],
            RocKind::ModelScore { .. } => [
                format!("{}.", self.points[0].rule),
                format!(
                    "The curve moves the threshold of its score, on {}.",
                    format_count(self.rows.total(), "row")
                ),
            ],
        }
    }

    pub fn is_proved(&self) -> bool {
        !matches!(self.kind, RocKind::Optimal { is_complete: false, .. })
    }

    pub fn describe_proof(&self) -> String {
        let points = format_count(self.points.len(), "point");
        let proved_count = self.points.iter().filter(|point| point.is_proved).count();
        match &self.kind {
            RocKind::Optimal { shape, constraints, is_complete: true } => {
                let rule_class = describe_rule_class(*shape, constraints);
                format!("Proved, with {points}: no {rule_class} lies above the curve.")
            }
            RocKind::Optimal { shape, .. } => format!(
                "Not proved: the search was stopped with {proved_count} of {points} proved. \
                 Other {shape}s may lie above the curve."
            ),
            RocKind::ModelScore { auc, .. } => format!("The area under the curve is {auc}."),
        }
    }

    pub fn collect_notes(&self) -> Vec<String> {
        let weights = self.is_weighted.then(|| "The rates are by weight.".into());
        weights.into_iter().chain(describe_skipped(self.skipped)).collect()
    }

    /// Returns the titles of the x and y axes.
    pub fn format_axis_titles(&self) -> [String; 2] {
        let default_title = |rate, colour| {
            format!(
                "{rate}: the share of {} rows inside the region",
                describe_class(&self.label, colour)
            )
        };
        [
            self.titles.x_label.clone().unwrap_or_else(|| default_title("1 − specificity", Red)),
            self.titles.y_label.clone().unwrap_or_else(|| default_title("sensitivity", Blue)),
        ]
    }

    pub fn format_tooltip(&self, point: &RocPoint) -> String {
        let describe_errors = |colour| {
            let outliers = point.outliers.get(colour);
            let rows = self.rows.get(colour);
            format!("wrong on {outliers} of {rows} {} rows", describe_class(&self.label, colour))
        };
        format!(
            "{}\nspecificity {}, {}\nsensitivity {}, {}{}",
            point.rule,
            format_percent(point.specificity),
            describe_errors(Red),
            format_percent(point.sensitivity),
            describe_errors(Blue),
            if point.is_proved { "" } else { "\nnot proved the best at this specificity" },
        )
    }
}
