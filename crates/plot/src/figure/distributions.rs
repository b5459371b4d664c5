//! One histogram and one strip plot per class, along a single axis.
//!
//! Blue extends up from the centre line and red down, so their strips are adjacent. Each has its own
//! count scale, so that a rare class stays visible.

use rayon::prelude::*;
use redblue_classify::{Colour, Rational};
use svg::node::element::Group;

use super::canvas::{CANVAS_WIDTH, Canvas};
use super::frame::PlotFrame;
use super::markers;
use super::text::TextStyle;
use crate::clipping::Region;
use crate::histogram::Histogram;
use crate::number_format::{MAX_SIGNIFICANT_DIGITS, format_number};
use crate::scale::{Scale, Ticks};
use crate::scene::Scene;
use crate::view::AxisProjection;
use crate::{AxisLimits, palette, sampling};

const PLOT_HEIGHT: f64 = 420.0;
/// The heights of each class's strip and tallest bar, as fractions of the frame's height.
const STRIP_HEIGHT: f64 = 0.16;
const BAR_HEIGHT: f64 = 0.32;

/// Returns the y position at `distance` from the centre line, on the side of `colour`.
fn to_y_position(colour: Colour, distance: f64) -> f64 {
    if colour == Colour::Blue { 0.5 + distance } else { 0.5 - distance }
}

pub fn draw(
    canvas: &mut Canvas,
    scene: &Scene,
    projection: &AxisProjection,
    thresholds: &[Rational],
    count_limits: Option<&AxisLimits>,
    region: &Region,
) {
    let axis = &projection.axis;
    let positions: Vec<f64> =
        scene.rows.par_iter().map(|row| projection.compute_position(row.values)).collect();
    let mut visible_thresholds: Vec<_> =
        thresholds.iter().map(|value| (axis.scale.position(value), value)).collect();
    visible_thresholds.retain(|(position, _)| (0.0..=1.0).contains(position));
    visible_thresholds.sort_by_key(|threshold| threshold.1);
    visible_thresholds.dedup();
    let threshold_positions: Vec<f64> =
        visible_thresholds.iter().map(|threshold| threshold.0).collect();
    let histogram = Histogram::new(scene, &positions, &threshold_positions);

    let count_scales = [Colour::Blue, Colour::Red].map(|colour| match count_limits {
        Some(AxisLimits { low, high }) => (colour, Scale::from_ends(low, high)),
        None => (colour, Scale::new(Rational::ZERO, histogram.max_count(colour).into())),
    });

    canvas.height += TextStyle::SMALL.line_height();
    let counts =
        compute_count_ticks(&count_scales, scene.titles.y_label.as_deref().unwrap_or("rows"));
    let frame = PlotFrame::draw_y_axis(canvas, PLOT_HEIGHT, &counts);
    frame.draw_x_axis(canvas, &axis.with_label(scene.titles.x_label.as_deref()));
    frame.draw_region(canvas, region);
    frame.draw_outline(canvas);
    draw_bars(canvas, &frame, &histogram, &count_scales);
    canvas.add(markers::build_row_markers(scene, |row| {
        // Jitter uses the hash's low bits, which are independent of the high bits that sampling uses.
        let jitter = f64::from(sampling::split_mix_64(row) as u16) / f64::from(u16::MAX);
        frame.to_pixel([
            positions[row],
            to_y_position(scene.rows[row].colour, STRIP_HEIGHT * (0.1 + 0.76 * jitter)),
        ])
    }));
    frame.draw_boundary(canvas, region);
    let label = |&(position, value): &(f64, _)| Some((position, axis.format_threshold(value)?));
    draw_threshold_labels(
        canvas,
        &frame,
        &Vec::from_iter(visible_thresholds.iter().filter_map(label)),
    );
}

/// Returns the y position of `count` on the `scale` of `colour`, clamped to that scale.
fn locate_count(colour: Colour, scale: &Scale, count: &Rational) -> f64 {
    to_y_position(colour, STRIP_HEIGHT + BAR_HEIGHT * scale.position(count).clamp(0.0, 1.0))
}

fn compute_count_ticks(count_scales: &[(Colour, Scale); 2], title: &str) -> Ticks {
    let mut labels = Vec::new();
    for (colour, scale) in count_scales {
        let max_tick_count = scale.span().to_f64().clamp(1.0, 5.0) as usize;
        for count in scale.compute_tick_values(max_tick_count) {
            labels.push((
                locate_count(*colour, scale, &count),
                format_number(&count, MAX_SIGNIFICANT_DIGITS),
            ));
        }
    }
    Ticks { title: title.into(), labels }
}

fn draw_bars(
    canvas: &mut Canvas,
    frame: &PlotFrame,
    histogram: &Histogram,
    count_scales: &[(Colour, Scale); 2],
) {
    for &(colour, ref scale) in count_scales {
        // Outliers are stacked first, so that they have a common baseline.
        for is_outlier in [true, false] {
            let mut bars = Group::new().set("fill", palette::get_marker_colour(colour, is_outlier));
            for bin in histogram.bins.iter().filter(|bin| bin.count(colour, is_outlier) > 0) {
                let below = if is_outlier { 0 } else { bin.count(colour, true) };
                let [base, tip] = [below, below + bin.count(colour, is_outlier)]
                    .map(|count| locate_count(colour, scale, &count.into()));
                let gap = 0.04 * (bin.to - bin.from);
                let (from, to) = (bin.from + gap, bin.to - gap);
                let vertices = [[from, base], [to, base], [to, tip], [from, tip]];
                bars = bars.add(markers::build_polyline_path(
                    vertices.map(|vertex| frame.to_pixel(vertex)),
                ));
            }
            canvas.add(bars);
        }
    }
}

/// Centres each label above its line, shifting it to avoid overlaps and to stay on the canvas.
fn draw_threshold_labels(canvas: &mut Canvas, frame: &PlotFrame, labels: &[(f64, String)]) {
    let style = TextStyle { is_bold: true, ..TextStyle::SMALL };
    let padded_width = |text: &str| style.width(text) + 10.0;
    let mut max_x = CANVAS_WIDTH;
    let mut reserved_width: f64 = labels.iter().map(|(_, text)| padded_width(text)).sum();
    for (position, text) in labels.iter().rev() {
        let half_width = padded_width(text) / 2.0;
        reserved_width -= 2.0 * half_width;
        let x = frame.to_pixel([*position, 0.0])[0]
            .max(reserved_width + half_width)
            .min(max_x - half_width);
        max_x = x - half_width;
        canvas.add(style.render_centred(text, [x, frame.top - 6.0]));
    }
}
