//! Self-contained HTML pages, which need no network.
//!
//! Names and labels reach the browser in two ways only: escaped in the markup, and as JSON that
//! `page.js` puts into text nodes.

pub mod curve;
mod layout;
mod view3d;

use redblue_classify::Colour::{self, Blue, Red};
use serde_json::{Value, json};

use crate::axis::Axis;
use crate::scene::{RowGroup, Scene, get_group_index};
use crate::strings::{escape_controls, escape_markup};
use crate::view::View;
use crate::{caption, figure, palette};
use layout::{Header, PageContent};

const MAX_LISTED_OUTLIERS: usize = 5000;

pub fn render(scene: &Scene, view: &View) -> String {
    let has_3d_view = scene.axes.len() == 3;
    let features: Vec<_> = scene.axes.iter().map(Axis::quantity_name).collect();
    let data = json!({
        "features": features,
        "label": escape_controls(scene.model.label().column()),
        "groups": scene.groups.iter().map(|group| serialize_group(scene, group)).collect::<Value>(),
        "listed": serialize_outliers(scene),
        "view3d": has_3d_view.then(|| view3d::serialize(scene)),
    });
    let header = Header {
        title: caption::format_title(scene),
        lead: caption::format_rule(scene),
        lead_id: "rule",
        proof: caption::describe_proof(scene),
        is_proved: scene.model.training().is_optimal(),
        notes: caption::collect_notes(scene),
    };
    let header_aside = format!(
        "  <table id=\"matrix\" aria-label=\"Confusion matrix\">\n{}\n  </table>\n",
        render_confusion_matrix(scene)
    );
    let body = format!(
        include_str!("page.html"),
        hidden_3d = if has_3d_view { "" } else { " hidden" },
        heading_2d = if scene.axes.len() > 2 { "Edge-on" } else { "The rows and the region" },
        projection = view.describe_projection(scene).unwrap_or_default(),
        missing_3d_note = explain_missing_3d_view(scene),
        figure = figure::render_embedded(scene, view),
        outliers = scene.count_rows(true),
    );
    let dependencies = format!(
        "<script id=\"data\" type=\"application/json\">{data}</script>\n{plotly}\n",
        // With no `<` left, nothing in the data can end its script element.
        data = data.to_string().replace('<', "\\u003c"),
        plotly = if has_3d_view { view3d::get_plotly_script() } else { String::new() },
    );
    let script = concat!(include_str!("page.js"), include_str!("view3d.js"));
    layout::render(&header, &PageContent { header_aside, body, dependencies, script })
}

fn explain_missing_3d_view(scene: &Scene) -> String {
    match scene.axes.len() {
        ..=3 => String::new(),
        count => format!(
            "<p id=\"no-space\">There is no view in three dimensions: on three of the {count} \
             features alone, rows could show on the wrong side.</p>"
        ),
    }
}

/// Returns `[number, label, values]` for the row at `index`.
fn serialize_row(scene: &Scene, index: usize) -> Value {
    let default_label = scene.model.label().name(scene.rows[index].colour);
    let (number, label) = scene.origins.get(index).copied().unwrap_or((index + 1, &default_label));
    let values = scene.axes.iter().zip(scene.rows[index].values);
    let values: Value = values.map(|(axis, value)| axis.format_value(value)).collect();
    json!([number, escape_controls(label), values])
}

/// Returns `[group index, row]` for the first outliers, including those that are not drawn.
fn serialize_outliers(scene: &Scene) -> Value {
    let mut indices = [Blue, Red].map(|colour| &scene.group(colour, true).rows[..]).concat();
    indices.sort_unstable();
    let entry = |index: usize| {
        json!([get_group_index(scene.rows[index].colour, true), serialize_row(scene, index)])
    };
    indices.into_iter().take(MAX_LISTED_OUTLIERS).map(entry).collect()
}

/// Serializes `group` with its drawn rows, in the order of their markers in both views.
fn serialize_group(scene: &Scene, group: &RowGroup) -> Value {
    let predicted = if group.is_outlier { group.colour.opposite() } else { group.colour };
    json!({
        "name": caption::describe_group(scene, group),
        "colour": group.colour.to_string(),
        "cssColour": palette::get_marker_colour(group.colour, group.is_outlier),
        "isOutlier": group.is_outlier,
        "predicted": escape_controls(&scene.model.label().name(predicted)),
        "count": group.rows.len(),
        "rows": group.drawn_rows.iter().map(|&index| serialize_row(scene, index)).collect::<Value>(),
    })
}

fn render_confusion_matrix(scene: &Scene) -> String {
    let class = |colour| escape_markup(&caption::describe_class(scene, colour));
    let on_boundary =
        |cell: String| if scene.boundary_counts.total() > 0 { cell } else { String::new() };
    let render_row = |actual: Colour| {
        let boundary_count = scene.boundary_counts.get(actual);
        let cell = |predicted| match scene.group(actual, actual != predicted).rows.len() {
            count if actual == predicted => format!("<td>{}</td>", count - boundary_count),
            count => format!("<td class=\"wrong {actual}\">{count}</td>"),
        };
        let last = on_boundary(format!("<td>{boundary_count}</td>"));
        format!("<tr><th>{}</th>{}{}{last}</tr>", class(actual), cell(Blue), cell(Red))
    };
    format!(
        "<tr><td></td><th>predicted<br>{}</th><th>predicted<br>{}</th>{}</tr>\n{}\n{}",
        class(Blue),
        class(Red),
        on_boundary("<th>on the<br>boundary</th>".into()),
        render_row(Blue),
        render_row(Red),
    )
}
