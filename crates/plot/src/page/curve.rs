//! The HTML page of a ROC curve, with a table of its rules.

use redblue_classify::Colour::{Blue, Red};

use super::layout::{self, Header, PageContent};
use crate::figure;
use crate::roc::{Roc, RocPoint, format_percent};
use crate::strings::{describe_class, escape_markup};

pub fn render(roc: &Roc) -> String {
    let header = Header {
        title: roc.format_title(),
        lead: roc.describe_caveats().join(" "),
        lead_id: "caution",
        proof: roc.describe_proof(),
        is_proved: roc.is_proved(),
        notes: roc.collect_notes(),
    };
    let body = format!(
        include_str!("curve.html"),
        figure = figure::curve::render_embedded(roc),
        count = roc.points.len(),
        red = escape_markup(&describe_class(&roc.label, Red)),
        blue = escape_markup(&describe_class(&roc.label, Blue)),
        rules = roc.points.iter().map(render_table_row).collect::<String>(),
    );
    layout::render(
        &header,
        &PageContent { body, script: include_str!("curve.js"), ..PageContent::default() },
    )
}

fn render_table_row(point: &RocPoint) -> String {
    format!(
        "<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td><td>{}{}</td></tr>\n",
        format_percent(point.specificity),
        format_percent(point.sensitivity),
        point.outliers.red,
        point.outliers.blue,
        escape_markup(&point.rule),
        if point.is_proved { "" } else { " <span class=\"unproved\">unproved</span>" },
    )
}
