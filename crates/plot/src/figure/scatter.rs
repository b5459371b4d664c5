//! A scatter plot of the rows.

use super::canvas::Canvas;
use super::frame::PlotFrame;
use super::markers;
use crate::clipping::Region;
use crate::scene::Scene;
use crate::view::AxisProjection;

const PLOT_HEIGHT: f64 = 460.0;

pub fn draw(
    canvas: &mut Canvas,
    scene: &Scene,
    projections: [&AxisProjection; 2],
    region: &Region,
) {
    let x_axis = projections[0].axis.with_label(scene.titles.x_label.as_deref());
    let y_axis = projections[1].axis.with_label(scene.titles.y_label.as_deref());
    let frame = PlotFrame::draw_y_axis(canvas, PLOT_HEIGHT, &y_axis.compute_ticks(10));
    frame.draw_x_axis(canvas, &x_axis);
    frame.draw_region(canvas, region);
    frame.draw_outline(canvas);
    canvas.add(markers::build_row_markers(scene, |row| {
        frame.to_pixel(
            projections.map(|projection| projection.compute_position(scene.rows[row].values)),
        )
    }));
    frame.draw_boundary(canvas, region);
}
