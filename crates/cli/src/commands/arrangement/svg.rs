//! Writes a cross-section as SVG. Its text is only numbers and fixed strings, so none is escaped.

use std::io::{self, Write};

use arrangement3d::section::geo_types::{Coord, Rect};
use itertools::Itertools;

use super::drawing::SectionDrawing;
use crate::terminal::round_significant;

const LONG_SIDE_PIXELS: f64 = 640.0;
/// A shorter side is stretched to this length.
const MIN_SIDE_PIXELS: f64 = 240.0;
const LEFT_MARGIN: f64 = 96.0;
const TOP_MARGIN: f64 = 64.0;
const RIGHT_MARGIN: f64 = 32.0;
const BOTTOM_MARGIN: f64 = 48.0;

const BOUNDED_FILL: &str = "#bcd7ee";
const UNBOUNDED_FILL: &str = "#f3f3f0";
const LINE_COLOUR: &str = "#222";

/// The clipping window and its size in pixels.
struct Viewport {
    window: Rect,
    width: f64,
    height: f64,
}

impl Viewport {
    fn new(window: Rect) -> Viewport {
        let long_side = window.width().max(window.height());
        let to_pixels =
            |size: f64| (size / long_side * LONG_SIDE_PIXELS).max(MIN_SIDE_PIXELS).round();
        Viewport { window, width: to_pixels(window.width()), height: to_pixels(window.height()) }
    }

    fn format_points(&self, vertices: impl IntoIterator<Item = Coord>) -> String {
        let format_point = |vertex: Coord| {
            let x =
                LEFT_MARGIN + (vertex.x - self.window.min().x) / self.window.width() * self.width;
            let y =
                TOP_MARGIN + (self.window.max().y - vertex.y) / self.window.height() * self.height;
            format!("{x:.2},{y:.2}")
        };
        vertices.into_iter().map(format_point).join(" ")
    }
}

pub fn write_svg(drawing: &SectionDrawing, writer: &mut dyn Write) -> io::Result<()> {
    let viewport = Viewport::new(drawing.window);
    let (width, height) =
        (LEFT_MARGIN + viewport.width + RIGHT_MARGIN, TOP_MARGIN + viewport.height + BOTTOM_MARGIN);
    writeln!(
        writer,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="13">"#
    )?;
    writeln!(writer, "<title>{}</title>", drawing.cut.format_title())?;
    writeln!(writer, r#"<rect width="{width}" height="{height}" fill="white"/>"#)?;
    for (polygon, bounded) in drawing.faces()? {
        let points = viewport.format_points(polygon.exterior().lines().map(|side| side.start));
        let fill = if bounded { BOUNDED_FILL } else { UNBOUNDED_FILL };
        writeln!(writer, r#"<polygon points="{points}" fill="{fill}"/>"#)?;
    }
    writeln!(writer, r#"<g stroke="{LINE_COLOUR}" stroke-linecap="round" fill="none">"#)?;
    for (line, rows) in drawing.edges()? {
        let points = viewport.format_points([line.start, line.end]);
        let rows = rows.iter().map(|row| format!("row {row}")).join(", ");
        writeln!(writer, r#"<polyline points="{points}"><title>{rows}</title></polyline>"#)?;
    }
    writeln!(writer, "</g>")?;
    write_axis_labels(drawing, &viewport, writer)?;
    writeln!(writer, "</svg>")
}

fn write_axis_labels(
    drawing: &SectionDrawing,
    viewport: &Viewport,
    writer: &mut dyn Write,
) -> io::Result<()> {
    let (right, bottom) = (LEFT_MARGIN + viewport.width, TOP_MARGIN + viewport.height);
    let window = viewport.window;
    let [x_name, y_name] = drawing.axes();
    let labels = [
        (LEFT_MARGIN, TOP_MARGIN - 34.0, "start", drawing.cut.format_title()),
        (LEFT_MARGIN, TOP_MARGIN - 14.0, "start", "Bounded faces are blue.".into()),
        (LEFT_MARGIN, bottom + 20.0, "start", format_tick(window.min().x, window.width())),
        ((LEFT_MARGIN + right) / 2.0, bottom + 20.0, "middle", x_name.into()),
        (right, bottom + 20.0, "end", format_tick(window.max().x, window.width())),
        (LEFT_MARGIN - 8.0, bottom, "end", format_tick(window.min().y, window.height())),
        (LEFT_MARGIN - 8.0, (TOP_MARGIN + bottom) / 2.0, "end", y_name.into()),
        (LEFT_MARGIN - 8.0, TOP_MARGIN + 10.0, "end", format_tick(window.max().y, window.height())),
    ];
    labels.iter().try_for_each(|(x, y, anchor, text)| {
        writeln!(
            writer,
            r#"<text x="{x}" y="{y}" text-anchor="{anchor}" fill="{LINE_COLOUR}">{text}</text>"#
        )
    })
}

/// Formats `value` to a precision of about `axis_length / 1000`.
fn format_tick(value: f64, axis_length: f64) -> String {
    let digits = (value.abs() / axis_length).log10().ceil().clamp(0.0, 13.0) as usize + 4;
    let rounded = round_significant(value, digits);
    let is_fixed_notation = rounded == 0.0 || (1e-4..1e9).contains(&rounded.abs());
    if is_fixed_notation { format!("{rounded}") } else { format!("{rounded:e}") }.replace('-', "−")
}
