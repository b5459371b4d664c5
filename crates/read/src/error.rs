//! The reader's error type.

use crate::Note;
use crate::message::quote_text;

pub type Result<T> = std::result::Result<T, Error>;

/// An error in reading a table. Its message gives the location and the cause, and its
/// [`kind`](Error::kind) identifies the option that may resolve it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub struct Error(Box<ErrorDetails>);

#[derive(Clone, Debug)]
struct ErrorDetails {
    kind: ErrorKind,
    message: String,
    row: Option<usize>,
    column: Option<String>,
    notes: Vec<Note>,
}

/// The kinds of [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The options contradict each other, regardless of the table's contents.
    Request,
    /// A blue and a red label are variants of one label. See [`Columns::exact_labels`](crate::Columns::exact_labels).
    SameLabel,
    /// More than six features are named for one rule. See [`Purpose`](crate::Purpose).
    TooManyNamed,
    /// A sheet is requested, but the file is not a workbook.
    NotAWorkbook,
    /// The file cannot be opened, is damaged, or has an unsupported format.
    Unreadable,
    /// The file, a row or a number exceeds a size limit.
    TooLarge,
    /// The bytes are not text. See [`Reader::encoding`](crate::Reader::encoding).
    NotText,
    /// A byte sequence is invalid in the encoding. See [`Reader::encoding`](crate::Reader::encoding).
    Encoding,
    /// The workbook has no such sheet.
    NoSheet,
    /// Several sheets have the required columns. See [`Reader::sheet`](crate::Reader::sheet).
    AmbiguousSheet,
    /// No row can be used.
    NoRows,
    /// A row may be a header or data. See [`Reader::header`](crate::Reader::header).
    UnsureHeader,
    /// The header is one cell short. See [`Reader::row_names`](crate::Reader::row_names).
    ShortHeader,
    /// A quote is never closed. See [`Quotes::Stray`](crate::Quotes::Stray).
    OpenQuote,
    /// A quoted cell contains lines that resemble rows. See [`Quotes`](crate::Quotes).
    UnbalancedQuote,
    /// A row has too few or too many cells. See [`Reader::separator`](crate::Reader::separator).
    RaggedRow,
    /// The name or number matches no column, or several.
    NoColumn,
    /// A column is named, and the file seems to have no header. See [`Reader::header`](crate::Reader::header).
    NoHeader,
    /// A column is not found, and the table has only one. See [`Reader::separator`](crate::Reader::separator).
    OneColumn,
    /// A model's columns cannot be identified in this table. See
    /// [`Model::with_features`](redblue_classify::Model::with_features).
    OtherColumns,
    /// A numeric column contains text or an infinity. See [`Reader::missing`](crate::Reader::missing).
    NotANumber,
    /// A level is unknown to the model. See [`Reader::allow_unknown_levels`](crate::Reader::allow_unknown_levels).
    UnknownLevel,
    /// `COLUMN=VALUE` names one of several spellings. See [`Columns::merge_spellings`](crate::Columns::merge_spellings).
    UnsureSpelling,
    /// A text such as `.a` may be a level or a missing value. See [`Columns::exact_labels`](crate::Columns::exact_labels).
    UnsureMissingLevel,
    /// Default or candidate features remove too many rows. See [`Columns::drop_missing`](crate::Columns::drop_missing).
    TooManyMissing,
    /// A value is not declared in the ARFF file. See [`Reader::missing`](crate::Reader::missing).
    UnknownValue,
    /// A point or comma may be a decimal mark or a thousands separator. See [`Reader::decimal`](crate::Reader::decimal).
    UnsureMark,
    /// A number's decimal mark differs from its column's. See [`Reader::decimal`](crate::Reader::decimal).
    OtherMark,
    /// A cell such as `1,2` may be a list of codes. See [`Reader::decimal`](crate::Reader::decimal).
    CodeList,
    /// A number such as -999 may be a missing-value code. See [`Reader::missing`](crate::Reader::missing)
    /// and [`Reader::keep_sentinels`](crate::Reader::keep_sentinels).
    Sentinel,
    /// A cell such as `<0.1` is a measurement beyond a detection limit.
    Censored,
    /// A cell or a column cannot be used, and no option changes that.
    Value,
    /// A weight does not suit the model's [type](redblue_classify::Model::with_weight_type).
    WeightType,
    /// No column is a default feature. See [`Columns::features`](crate::Columns::features).
    NoFeatures,
    /// There are more than six default features for one rule. See [`Purpose`](crate::Purpose).
    TooManyFeatures,
    /// A default feature may be an identifier. See [`Columns::features`](crate::Columns::features)
    /// and [`Columns::exclude`](crate::Columns::exclude).
    AmbiguousIdentifier,
    /// The dataset is for cross-validation, and a column looks like repeated subjects. See
    /// [`Columns::group`](crate::Columns::group) and [`Columns::no_group`](crate::Columns::no_group).
    RepeatedSubjects,
    /// A repeated subject spans several groups. [`Columns::no_group`](crate::Columns::no_group)
    /// allows it.
    SplitSubjects,
    /// The table lacks the model's weight column, and has an unused numeric column.
    MissingWeightColumn,
    /// The labels do not form two classes.
    Classes,
    /// There are several labels, and none is named. See [`Columns::blue`](crate::Columns::blue).
    UnsureBlue,
    /// Some labels look like typos or missing values. See [`Columns::one_vs_rest`](crate::Columns::one_vs_rest).
    StrayLabels,
    /// A label is unknown to the model. See [`Reader::allow_unknown_labels`](crate::Reader::allow_unknown_labels).
    UnknownLabel,
    /// No row has one of the model's labels.
    OtherLabels,
    /// The output of [`Predictions::write_csv`](crate::Predictions::write_csv) could not be written.
    Write(std::io::ErrorKind),
}

impl Error {
    /// Returns the kind of error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// Returns the 1-based number of the invalid row, as a spreadsheet shows it.
    pub fn row(&self) -> Option<usize> {
        self.0.row
    }

    /// Returns the column name of the invalid cell.
    pub fn column(&self) -> Option<&str> {
        self.0.column.as_deref()
    }

    /// Returns the notes recorded before the error. An inference in them may be its cause.
    pub fn notes(&self) -> &[Note] {
        &self.0.notes
    }

    pub(crate) fn new(kind: ErrorKind, message: impl ToString) -> Error {
        let message = message.to_string();
        Error(Box::new(ErrorDetails { kind, message, row: None, column: None, notes: Vec::new() }))
    }

    /// Returns the [`Error`] that `source` is or wraps, or else one of kind `Unreadable`.
    pub(crate) fn from_source(source: &(dyn std::error::Error + 'static)) -> Error {
        let io_payload = source.downcast_ref::<std::io::Error>().and_then(std::io::Error::get_ref);
        let reader_error = source.downcast_ref::<Error>().or_else(|| io_payload?.downcast_ref());
        reader_error.cloned().unwrap_or_else(|| Error::new(ErrorKind::Unreadable, source))
    }

    /// Prefixes the message with `context`.
    pub(crate) fn with_context(mut self, context: impl std::fmt::Display) -> Error {
        self.0.message = format!("{context}: {}", self.0.message);
        self
    }

    pub(crate) fn in_row(mut self, file: &str, row: usize) -> Error {
        self.0.row = Some(row);
        self.with_context(format_args!("{file}, row {row}"))
    }

    pub(crate) fn in_cell(mut self, file: &str, row: usize, column: &str) -> Error {
        self.0.row = Some(row);
        self.0.column = Some(column.into());
        self.with_context(format_args!("{file}, row {row}, column {}", quote_text(column)))
    }

    pub(crate) fn with_notes(mut self, notes: Vec<Note>) -> Error {
        self.0.notes = notes;
        self
    }
}

/// Converts an error of the classifier, which the reader's own validation should have prevented.
pub fn convert_classifier_error(error: redblue_classify::Error) -> Error {
    Error::new(ErrorKind::Value, error)
}
