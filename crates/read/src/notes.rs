//! Warnings about what the reader inferred, merged or skipped.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A warning about something that the reader inferred, merged or skipped. Show it to the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    kind: NoteKind,
    text: String,
}

/// The kinds of [`Note`], by the option that overrides each.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The table lacks the model's weight column. See
    /// [`Reader::reweighted_dataset_for`](crate::Reader::reweighted_dataset_for).
    NoWeights,
    /// The text is not UTF-8. See [`Reader::encoding`](crate::Reader::encoding).
    Encoding,
    /// One of these sheets was chosen. See [`Reader::sheet`](crate::Reader::sheet).
    Sheet(Vec<String>),
    /// Rows above the table were ignored. See [`Reader::skip`](crate::Reader::skip).
    Titles,
    /// The first row is taken as data. See [`Reader::header`](crate::Reader::header).
    NoHeader,
    /// The first row is taken as the header, on weak evidence. See [`Reader::header`](crate::Reader::header).
    Header,
    /// Two rows make the header. See [`Reader::skip`](crate::Reader::skip).
    TwoRowHeader,
    /// Each row starts with its name. See [`Reader::row_names`](crate::Reader::row_names).
    RowNames,
    /// Some rows are not data. See [`Reader::keep_rows`](crate::Reader::keep_rows).
    RowsSkipped,
    /// A point or comma is read as a thousands separator. See [`Reader::decimal`](crate::Reader::decimal).
    Thousands,
    /// Text columns are excluded from the default features. See [`Columns::features`](crate::Columns::features).
    TextColumnsExcluded,
    /// A numeric column is excluded from the default features. See [`Columns::features`](crate::Columns::features).
    ColumnExcluded,
    /// The last of two labels is blue. See [`Columns::blue`](crate::Columns::blue).
    Blue,
    /// No row has the model's blue label.
    NoBlue,
    /// Variants of a label are merged. See [`Columns::exact_labels`](crate::Columns::exact_labels).
    MergedLabels,
    /// A value may be a missing-value code. See [`Reader::missing`](crate::Reader::missing).
    MaybeMissing,
    /// A fact about the table that no option changes.
    Other,
}

impl Note {
    /// Returns the kind of note.
    pub fn kind(&self) -> &NoteKind {
        &self.kind
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

/// The notes of one read operation. Clones share one list.
#[derive(Clone, Debug, Default)]
pub struct NoteLog(Arc<Mutex<Vec<Note>>>);

impl NoteLog {
    /// Appends a note unless it is a duplicate, which occurs when a file is read twice.
    pub fn add(&self, kind: NoteKind, text: impl Into<String>) {
        let note = Note { kind, text: text.into() };
        let mut notes = self.lock();
        if !notes.contains(&note) {
            notes.push(note);
        }
    }

    pub fn to_vec(&self) -> Vec<Note> {
        self.lock().clone()
    }

    fn lock(&self) -> MutexGuard<'_, Vec<Note>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
