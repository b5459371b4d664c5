//! Access to the cells of a row.

use std::collections::BTreeMap;

use super::tokenizer::Cells;

/// A row: either the current row of a reader, or an [`OwnedRow`].
pub trait Row {
    fn width(&self) -> usize;

    /// Returns the cell in `column`, or `""` beyond the last cell.
    fn cell(&self, column: usize) -> &str;

    fn is_quoted(&self, column: usize) -> bool;

    fn cells(&self) -> impl Iterator<Item = &str> + Clone {
        (0..self.width()).map(|column| self.cell(column))
    }
}

/// An owned copy of a non-blank row.
#[derive(Clone, Debug)]
pub struct OwnedRow {
    pub number: usize,
    pub cells: Vec<String>,
    quoted: Vec<bool>,
    /// For each cell, the number of spaces before and after its value.
    pub padding: Vec<[usize; 2]>,
}

impl OwnedRow {
    /// Copies the row that `cells` split from `text`. Returns `None` if it is blank.
    pub fn new(number: usize, cells: &Cells, text: &str) -> Option<OwnedRow> {
        let texts = (0..cells.len()).map(|column| cells.get(text, column));
        let quoted = (0..cells.len()).map(|column| cells.is_quoted(text, column));
        let has_content = !texts.clone().all(is_blank);
        has_content.then(|| OwnedRow {
            number,
            cells: texts.map(Into::into).collect(),
            quoted: quoted.collect(),
            padding: (0..cells.len()).map(|column| cells.padding(text, column)).collect(),
        })
    }

    /// Returns the non-blank cells with their column indices.
    pub fn non_blank_cells(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.cells().enumerate().filter(|(_, cell)| !is_blank(cell))
    }
}

impl Row for OwnedRow {
    fn width(&self) -> usize {
        self.cells.len()
    }

    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell.trim())
    }

    fn is_quoted(&self, column: usize) -> bool {
        self.quoted.get(column) == Some(&true)
    }
}

/// Returns the number of `cells` without the trailing blank ones.
pub fn compute_trimmed_width(cells: &[String]) -> usize {
    cells.iter().rposition(|cell| !is_blank(cell)).map_or(0, |last| last + 1)
}

/// Returns the most common cell count. Titles are narrow, so rows are weighted by width, up to 3.
pub fn compute_modal_width(sample: &[OwnedRow]) -> usize {
    let mut weights = BTreeMap::new();
    for row in sample.iter().filter(|row| !row.cell(0).starts_with("# ")) {
        *weights.entry(row.cells.len()).or_insert(0) += row.cells.len().min(3);
    }
    weights.into_iter().max_by_key(|&(_, count)| count).map_or(0, |(width, _)| width)
}

/// Returns whether `cell` has only whitespace, NUL, or Ctrl-Z, with which DOS programs end a file.
#[inline]
pub fn is_blank(cell: &str) -> bool {
    !cell.as_bytes().first().is_some_and(u8::is_ascii_graphic)
        && cell.chars().all(|c| c.is_whitespace() || matches!(c, '\0' | '\x1a'))
}
