//! Figures as SVG.

mod canvas;
pub mod curve;
mod distributions;
mod frame;
mod legend;
mod markers;
mod scatter;
mod text;

use crate::caption;
use crate::scene::Scene;
use crate::view::{View, ViewLayout};
use canvas::Canvas;
use text::TextStyle;

/// Renders `view` with the title and the rule above it, and notes below.
pub fn render_standalone(scene: &Scene, view: &View) -> String {
    let mut canvas = Canvas::new();
    let title = caption::format_title(scene);
    canvas.add_paragraph(&title, TextStyle::HEADING);
    canvas.add_paragraph(&caption::format_rule(scene), TextStyle::BODY);
    draw_plot(&mut canvas, scene, view);
    let mut notes = vec![caption::describe_proof(scene)];
    notes.extend(view.describe_projection(scene));
    notes.extend(caption::collect_notes(scene));
    canvas.add_paragraph(&notes.join(" "), TextStyle::MUTED);
    canvas.finish(&title)
}

/// Renders `view` without captions, for an HTML page.
pub fn render_embedded(scene: &Scene, view: &View) -> String {
    let mut canvas = Canvas::new();
    draw_plot(&mut canvas, scene, view);
    canvas.finish(&caption::format_title(scene))
}

fn draw_plot(canvas: &mut Canvas, scene: &Scene, view: &View) {
    legend::draw(canvas, scene);
    match &view.layout {
        ViewLayout::Scatter(projections) => {
            scatter::draw(canvas, scene, projections.each_ref(), &view.region)
        }
        ViewLayout::Histogram { projection, thresholds, count_limits } => {
            distributions::draw(
                canvas,
                scene,
                projection,
                thresholds,
                count_limits.as_ref(),
                &view.region,
            );
        }
    }
}
