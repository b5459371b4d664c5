//! Text tables with aligned columns.

use console::{Alignment, measure_text_width, pad_str};

use crate::terminal::escape_controls;

#[derive(Clone)]
pub struct Column {
    alignment: Alignment,
    /// The heading, followed by one cell for each row.
    pub cells: Vec<String>,
}

impl Column {
    pub fn new<T>(
        heading: &str,
        alignment: Alignment,
        rows: impl IntoIterator<Item = T>,
        format_cell: impl FnMut(T) -> String,
    ) -> Column {
        let cells = [heading.to_owned()].into_iter().chain(rows.into_iter().map(format_cell));
        Column { alignment, cells: cells.collect() }
    }
}

/// Formats `columns` side by side, with a line feed after each line.
pub fn format_table(columns: Vec<Column>) -> String {
    let mut lines = Vec::new();
    for Column { alignment, cells } in columns {
        let cells: Vec<_> = cells.iter().map(|cell| escape_controls(cell)).collect();
        let width = cells.iter().map(|cell| measure_text_width(cell)).max().unwrap_or(0);
        lines.resize(cells.len(), String::new());
        for (line, cell) in lines.iter_mut().zip(&cells) {
            *line += &pad_str(cell, width, alignment, None);
            *line += "  ";
        }
    }
    lines.iter().map(|line| line.trim_end().to_owned() + "\n").collect()
}
