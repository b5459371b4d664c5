//! A ROC curve as a step function: between two points, no rule is more sensitive than the first.
//!
//! The file's size is bounded whatever the number of points, because vertices and markers that are
//! too close to distinguish are omitted.

use redblue_classify::Rational;
use svg::Node;
use svg::node::element::{Circle, Group, Title};

use super::canvas::Canvas;
use super::frame::PlotFrame;
use super::markers;
use super::text::{TextStyle, round_pixels};
use crate::axis::Axis;
use crate::clipping::clip_monotone_polyline;
use crate::roc::{Roc, RocKind, RocPoint};
use crate::scale::{Scale, is_on_axis};
use crate::{AxisLimits, palette};

/// Approximately the frame's width, so that the plot is square.
const PLOT_HEIGHT: f64 = 635.0;
/// The width of the invisible ring around a point that also responds to hovering, in pixels.
const HOVER_MARGIN: f64 = 3.0;
/// The resolutions of the line and of the markers, in pixels.
const VERTEX_RESOLUTION: f64 = 0.6;
const MARKER_RESOLUTION: f64 = 1.0;
/// The approximate limit on the total size of the markers that have a tooltip.
const MAX_TOOLTIP_BYTES: usize = 70_000;
/// The size of such a marker without the tooltip's text.
const MARKER_BYTES: usize = 160;

/// A point of the curve within the axis limits.
#[derive(Clone, Copy)]
struct Marker {
    /// An index into [`Roc::points`].
    index: usize,
    centre: [f64; 2],
}

/// Renders the figure with its title and notes.
pub fn render_standalone(roc: &Roc) -> String {
    let mut canvas = Canvas::new();
    canvas.add_paragraph(&roc.format_title(), TextStyle::HEADING);
    canvas.add_paragraph(&roc.describe_caveats().join("\n"), TextStyle::BODY);
    draw_plot(&mut canvas, roc);
    let notes = [vec![roc.describe_proof()], roc.collect_notes()].concat();
    canvas.add_paragraph(&notes.join("\n"), TextStyle::MUTED);
    canvas.finish(&roc.format_title())
}

/// Renders the figure without captions, for an HTML page.
pub fn render_embedded(roc: &Roc) -> String {
    let mut canvas = Canvas::new();
    draw_plot(&mut canvas, roc);
    canvas.finish(&roc.format_title())
}

fn draw_plot(canvas: &mut Canvas, roc: &Roc) {
    let [x_scale, y_scale] = roc.limits.each_ref().map(|limits| match limits {
        Some(AxisLimits { low, high }) => Scale::from_ends(low, high),
        // The margin keeps points at the ends clear of the frame.
        None => Scale::new(Rational::from_decimal(-2, -2), Rational::from_decimal(104, -2)),
    });
    let [x_title, y_title] = roc.format_axis_titles();
    let x_axis = Axis::numeric(x_title, x_scale);
    let y_axis = Axis::numeric(y_title, y_scale);
    canvas.height += 6.0;
    let frame = PlotFrame::draw_y_axis(canvas, PLOT_HEIGHT, &y_axis.compute_ticks(11));
    frame.draw_x_axis(canvas, &x_axis);
    frame.draw_outline(canvas);

    let [zero, one] = [Rational::ZERO, Rational::ONE]
        .map(|rate| [&x_axis, &y_axis].map(|axis| axis.scale.position(&rate).clamp(-1e15, 1e15)));
    let to_position = |rates: [f64; 2]| [0, 1].map(|k| zero[k] + rates[k] * (one[k] - zero[k]));
    let locate_point = |point: &RocPoint| to_position([1.0 - point.specificity, point.sensitivity]);
    let positions: Vec<[f64; 2]> = roc.points.iter().map(locate_point).collect();
    let build_path = |vertices: Vec<[f64; 2]>| {
        let pixels =
            clip_monotone_polyline(vertices).into_iter().map(|vertex| frame.to_pixel(vertex));
        markers::build_polyline_path(decimate(pixels, |&pixel| pixel, VERTEX_RESOLUTION))
    };
    let diagonal = build_path(vec![zero, one]).set("stroke", palette::MUTED_COLOUR);
    canvas.add(diagonal.set("stroke-dasharray", "4 5"));
    let line = build_path(match &roc.kind {
        RocKind::Optimal { .. } => build_staircase(zero, &positions, one),
        RocKind::ModelScore { line, .. } => line.iter().copied().map(to_position).collect(),
    });
    let line = line.set("id", "steps").set("fill", "none");
    canvas.add(line.set("stroke", palette::REGION_COLOUR).set("stroke-width", 1.6));
    let visible_markers = (positions.into_iter().enumerate())
        .filter(|(_, position)| position.iter().copied().all(is_on_axis))
        .map(|(index, position)| Marker { index, centre: frame.to_pixel(position) });
    draw_markers(canvas, roc, &Vec::from_iter(visible_markers));
    draw_legend(canvas, &frame, roc);
}

/// Omits each of `items` whose two remaining neighbours are less than `resolution` apart. Their
/// pixels must be monotone in x and y, so an omitted item is that close to both neighbours.
fn decimate<T>(
    items: impl IntoIterator<Item = T>,
    get_pixel: impl Fn(&T) -> [f64; 2],
    resolution: f64,
) -> Vec<T> {
    let mut retained = Vec::new();
    for item in items {
        if let [.., before, _] = &retained[..]
            && compute_manhattan_distance(get_pixel(before), get_pixel(&item)) < resolution
        {
            retained.pop();
        }
        retained.push(item);
    }
    retained
}

fn compute_manhattan_distance(from: [f64; 2], to: [f64; 2]) -> f64 {
    (to[0] - from[0]).abs() + (to[1] - from[1]).abs()
}

fn build_staircase(from: [f64; 2], centres: &[[f64; 2]], to: [f64; 2]) -> Vec<[f64; 2]> {
    let mut vertices = vec![from];
    for &[x, y] in centres.iter().chain([&to]) {
        vertices.extend([[x, vertices[vertices.len() - 1][1]], [x, y]]);
    }
    vertices.dedup();
    vertices
}

fn draw_markers(canvas: &mut Canvas, roc: &Roc, markers: &[Marker]) {
    // The radius decreases with the number of points.
    let radius = 4.0 * (30.0 / markers.len() as f64).powf(0.3).clamp(0.4, 1.0);
    let tooltip_markers = select_tooltip_markers(roc, markers);
    let mut group = Group::new().set("id", "points");
    for &Marker { index, centre } in &tooltip_markers {
        let point = &roc.points[index];
        let dot = style_dots(build_circle(centre, radius), point.is_proved);
        group.append(dot.set("data-index", index).add(Title::new(roc.format_tooltip(point))));
    }
    canvas.add(group);
    if tooltip_markers.len() == markers.len() {
        return;
    }
    for is_proved in [false, true] {
        let subset =
            markers.iter().filter(|marker| roc.points[marker.index].is_proved == is_proved);
        let subset = decimate(subset, |marker| marker.centre, MARKER_RESOLUTION);
        let circles = subset.iter().map(|marker| build_circle(marker.centre, radius));
        let group = style_dots(Group::new(), is_proved).set("pointer-events", "none");
        canvas.add(circles.fold(group, Group::add));
    }
}

/// Returns evenly spaced `markers` whose tooltips fit in `MAX_TOOLTIP_BYTES`, or all if they fit.
fn select_tooltip_markers(roc: &Roc, markers: &[Marker]) -> Vec<Marker> {
    let count_bytes =
        |marker: &Marker| MARKER_BYTES + roc.format_tooltip(&roc.points[marker.index]).len();
    let mut selected = markers.to_vec();
    let mut resolution = MARKER_RESOLUTION;
    while selected.len() > 2 && selected.iter().map(count_bytes).sum::<usize>() > MAX_TOOLTIP_BYTES
    {
        selected = decimate(markers.iter().copied(), |marker| marker.centre, resolution);
        resolution *= 1.25;
    }
    selected
}

fn build_circle([x, y]: [f64; 2], radius: f64) -> Circle {
    Circle::new()
        .set("cx", round_pixels(x))
        .set("cy", round_pixels(y))
        .set("r", round_pixels(radius))
}

/// Styles `element`, which is a circle or a group of circles.
fn style_dots<T: Node>(mut element: T, is_proved: bool) -> T {
    let (fill, stroke, width, opacity) = match is_proved {
        true => (palette::CURVE_COLOUR, palette::CURVE_COLOUR, 2.0 * HOVER_MARGIN, 0),
        false => ("white", palette::UNPROVED_COLOUR, 1.5, 1),
    };
    element.assign("fill", fill);
    element.assign("stroke", stroke);
    element.assign("stroke-width", width);
    element.assign("stroke-opacity", opacity);
    element
}

/// Draws the legend below the diagonal, where no useful curve lies.
fn draw_legend(canvas: &mut Canvas, frame: &PlotFrame, roc: &Roc) {
    let [x, mut y] = frame.to_pixel([0.7, 0.15]);
    let proved_label = match roc.kind {
        RocKind::Optimal { .. } => "a rule that none beats",
        RocKind::ModelScore { .. } => "the rule itself",
    };
    for (is_proved, label) in [(true, proved_label), (false, "the best so far, unproved")] {
        if roc.points.iter().any(|point| point.is_proved == is_proved) {
            canvas.add(style_dots(build_circle([x, y - 4.0], 3.5), is_proved));
            canvas.add(TextStyle::SMALL.render(label, [x + 16.0, y]));
            y += 20.0;
        }
    }
    let dashes = markers::build_polyline_path([[x - 11.0, y - 4.0], [x + 11.0, y - 4.0]]);
    canvas.add(dashes.set("stroke", palette::MUTED_COLOUR).set("stroke-dasharray", "4 5"));
    canvas.add(TextStyle::SMALL.render("guessing", [x + 16.0, y]));
}
