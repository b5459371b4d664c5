//! The rectangle of a plot, with its grid, axes and region.

use svg::node::element::Group;

use super::canvas::{CANVAS_WIDTH, Canvas, MARGIN};
use super::markers;
use super::text::{TextStyle, round_pixels};
use crate::axis::Axis;
use crate::clipping::{Point3, Region, build_cube_face};
use crate::palette;
use crate::scale::Ticks;

const TICK_STYLE: TextStyle = TextStyle::MUTED;

#[derive(Debug)]
pub struct PlotFrame {
    pub left: f64,
    pub right: f64,
    pub top: f64,
    pub bottom: f64,
}

impl PlotFrame {
    /// Appends a frame of `height` to `canvas`, and draws its y axis with `ticks`.
    pub fn draw_y_axis(canvas: &mut Canvas, height: f64, ticks: &Ticks) -> PlotFrame {
        let (top, bottom) = (canvas.height, canvas.height + height);
        let mut x = MARGIN - 4.0;
        for line in TextStyle::BODY.wrap(&ticks.title, height) {
            x += TextStyle::BODY.line_height();
            let transform = format!(
                "translate({} {}) rotate(-90)",
                round_pixels(x),
                round_pixels((top + bottom) / 2.0)
            );
            canvas
                .add(TextStyle::BODY.render_centred(&line, [0.0, 0.0]).set("transform", transform));
        }
        let max_label_width =
            ticks.labels.iter().map(|(_, text)| TICK_STYLE.width(text)).fold(0.0, f64::max);
        let frame = PlotFrame {
            left: x + max_label_width + 18.0,
            right: CANVAS_WIDTH - MARGIN,
            top,
            bottom,
        };
        for (position, text) in &ticks.labels {
            let [x, y] = frame.to_pixel([0.0, *position]);
            canvas.add(build_grid_line([x - 4.0, y], [frame.right, y]));
            canvas.add(TICK_STYLE.render(text, [x - 7.0, y + 4.0]).set("text-anchor", "end"));
        }
        canvas.height = bottom;
        frame
    }

    /// Draws the x axis below the frame, with fewer ticks if their labels would overlap.
    pub fn draw_x_axis(&self, canvas: &mut Canvas, axis: &Axis) {
        let width = self.right - self.left;
        let labels_fit = |ticks: &Ticks| {
            let max_width = width / (ticks.labels.len() + 1) as f64 - 12.0;
            ticks.labels.iter().all(|(_, text)| TICK_STYLE.width(text) < max_width)
        };
        let ticks = Some(axis.compute_ticks(11)).filter(labels_fit);
        let ticks = ticks.unwrap_or_else(|| axis.compute_ticks(5));
        for (position, text) in &ticks.labels {
            let [x, y] = self.to_pixel([*position, 0.0]);
            canvas.add(build_grid_line([x, self.top], [x, y + 4.0]));
            let x = x.min(CANVAS_WIDTH - TICK_STYLE.width(text) / 2.0);
            canvas.add(TICK_STYLE.render_centred(text, [x, y + 17.0]));
        }
        canvas.height = self.bottom + 21.0;
        for line in TextStyle::BODY.wrap(&ticks.title, width) {
            canvas.height += TextStyle::BODY.line_height();
            canvas.add(
                TextStyle::BODY.render_centred(&line, [self.left + width / 2.0, canvas.height]),
            );
        }
        canvas.height += 10.0;
    }

    /// Converts axis positions from 0 to 1 to pixel coordinates.
    pub fn to_pixel(&self, [x, y]: [f64; 2]) -> [f64; 2] {
        [self.left + x * (self.right - self.left), self.bottom + y * (self.top - self.bottom)]
    }

    fn to_pixels(&self, polygon: &[Point3]) -> Vec<[f64; 2]> {
        polygon.iter().map(|&[x, y, _]| self.to_pixel([x, y])).collect()
    }

    pub fn draw_region(&self, canvas: &mut Canvas, region: &Region) {
        let pieces = region.clip(&build_cube_face(2, 0.0));
        let paths = pieces.iter().map(|piece| markers::build_region(self.to_pixels(piece)));
        canvas.add(paths.fold(Group::new().set("id", "region"), Group::add));
    }

    pub fn draw_outline(&self, canvas: &mut Canvas) {
        let mut square = build_cube_face(2, 0.0);
        square.push(square[0]);
        let path = markers::build_polyline_path(self.to_pixels(&square));
        canvas.add(path.set("fill", "none").set("stroke", "#9aa4b1"));
    }

    pub fn draw_boundary(&self, canvas: &mut Canvas, region: &Region) {
        // A facet is perpendicular to the view, so its vertices project to the ends of a segment.
        for mut ends in region.compute_facets().iter().map(|facet| self.to_pixels(facet)) {
            ends.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
            if let [first, .., last] = ends[..] {
                canvas.add(markers::build_boundary([first, last]));
            }
        }
    }
}

fn build_grid_line(from: [f64; 2], to: [f64; 2]) -> svg::node::element::Path {
    markers::build_polyline_path([from, to]).set("stroke", palette::GRID_COLOUR)
}
