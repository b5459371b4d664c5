//! The legend, with the exact row count of each group.

use std::iter::once;

use svg::Node;

use super::canvas::{CANVAS_WIDTH, Canvas, MARGIN};
use super::markers;
use super::text::TextStyle;
use crate::caption;
use crate::scene::Scene;

/// The width reserved for a symbol, which is also the gap between columns.
const SYMBOL_WIDTH: f64 = 22.0;

/// Draws three columns of two entries, or fewer columns if the labels are too long.
pub fn draw(canvas: &mut Canvas, scene: &Scene) {
    let style = TextStyle::SMALL;
    let mut entries: Vec<_> =
        scene.groups.iter().map(|group| caption::describe_group(scene, group)).collect();
    entries.extend([caption::describe_region(scene), "boundary".into()]);
    let width = |column: &[String]| {
        column.iter().map(|text| style.width(text)).fold(0.0, f64::max) + 2.0 * SYMBOL_WIDTH
    };
    let max_width = CANVAS_WIDTH - 2.0 * MARGIN - SYMBOL_WIDTH;
    let columns_fit = |&per_column: &usize| {
        entries.chunks(per_column).map(width).sum::<f64>() <= max_width + 2.0 * SYMBOL_WIDTH
    };
    let per_column = [2, 4].into_iter().find(columns_fit).unwrap_or(entries.len());

    let mut x = MARGIN;
    let top = canvas.height + 4.0;
    for (column, entries) in entries.chunks(per_column).enumerate() {
        let mut y = top;
        for (line, text) in entries.iter().enumerate() {
            let centre = [x + 8.0, y + style.line_height() - 4.0];
            canvas.add(build_symbol(scene, column * per_column + line, centre));
            for part in style.wrap(text, max_width) {
                y += style.line_height();
                canvas.add(style.render(&part, [x + SYMBOL_WIDTH, y]));
            }
            y += 2.0;
        }
        x += width(entries);
        canvas.height = canvas.height.max(y + 10.0);
    }
}

fn build_symbol(scene: &Scene, entry: usize, [x, y]: [f64; 2]) -> Box<dyn Node> {
    let (left, right, top, bottom) = (x - 8.0, x + 8.0, y - 6.0, y + 6.0);
    match scene.groups.get(entry) {
        Some(group) => markers::build_marker_group(group, 1.1, once([x, y])).into(),
        None if entry == scene.groups.len() => {
            markers::build_region([[left, top], [right, top], [right, bottom], [left, bottom]])
                .into()
        }
        None => markers::build_boundary([[left, y], [right, y]]).into(),
    }
}
