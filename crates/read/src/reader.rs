//! The crate's entry point.

use std::io::Read;
use std::path::PathBuf;

use redblue_classify::{Dataset, Model, Rational};

use crate::dataset::{Header, Request};
use crate::table::{Input, InputSource, UserSuppliedNames};
use crate::{
    Columns, DecimalSeparator, Encoding, Error, Note, Predictions, Quotes, Separator, dataset,
    table,
};

/// A table to read: CSV or similar text, ARFF, gzip, or a workbook.
///
/// The format is inferred from the contents, and each option overrides one inference. Ambiguous
/// input is an error.
///
/// ```
/// use redblue_read::{Columns, DecimalSeparator, ErrorKind, Reader};
///
/// let table = || Reader::from_stream("pay", "pay;grade\n1.200;low\n3.900;high\n".as_bytes());
/// let error = table().dataset(&Columns::new("grade")).unwrap_err();
/// assert_eq!((error.kind(), error.row()), (ErrorKind::UnsureMark, Some(2)));
///
/// let (data, _notes) = table().decimal(DecimalSeparator::Comma).dataset(&Columns::new("grade"))?;
/// assert_eq!(data.table().iter().next().map(|row| row.1), Some(&[1200.into()][..]));
/// # Ok::<(), redblue_read::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Reader(Input);

impl Reader {
    /// Creates a reader for the file at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Reader {
        let path = path.into();
        Reader(Input::new(&path.to_string_lossy(), InputSource::File(path.clone())))
    }

    /// Creates a reader for the stream `bytes`. Messages refer to it as `name`.
    pub fn from_stream(name: &str, bytes: impl Read + Send + 'static) -> Reader {
        Reader(Input::new(name, InputSource::Stream(Some(Box::new(bytes)))))
    }

    /// Sets the cell separator.
    pub fn separator(self, separator: Separator) -> Reader {
        Reader(Input { separator: Some(separator), ..self.0 })
    }

    /// Sets the decimal mark. The other mark then separates thousands.
    pub fn decimal(self, decimal_mark: DecimalSeparator) -> Reader {
        Reader(Input { decimal: Some(decimal_mark), ..self.0 })
    }

    /// Sets the text encoding. A byte-order mark takes precedence over `encoding`.
    pub fn encoding(self, encoding: Encoding) -> Reader {
        Reader(Input { encoding: Some(encoding), ..self.0 })
    }

    /// Selects a workbook's sheet by name or by 1-based number.
    pub fn sheet(self, sheet: impl Into<String>) -> Reader {
        Reader(Input { sheet: Some(sheet.into()), ..self.0 })
    }

    /// Ignores the first `rows` rows of the file.
    pub fn skip(self, rows: usize) -> Reader {
        Reader(Input { skip: Some(rows), ..self.0 })
    }

    /// Sets whether the first row contains the column names.
    pub fn header(self, has_header: bool) -> Reader {
        Reader(Input { header: Some(has_header), ..self.0 })
    }

    /// Sets whether each row starts with a row name that has no header cell, as R writes tables.
    /// If false, a header that is one cell short is taken to lack its last name.
    pub fn row_names(self, has_row_names: bool) -> Reader {
        Reader(Input { row_names: Some(has_row_names), ..self.0 })
    }

    /// Sets whether to read every row below the header as data, including units, comments and totals.
    pub fn keep_rows(self, keep_rows: bool) -> Reader {
        Reader(Input { keep_rows, ..self.0 })
    }

    /// Sets how to interpret a quote that is not closed on its line.
    pub fn quotes(self, quotes: Quotes) -> Reader {
        Reader(Input { quotes, ..self.0 })
    }

    /// Declares that cells equal to `text` are missing values. `COLUMN=CODE` applies to one column.
    pub fn missing(mut self, text: impl Into<String>) -> Reader {
        self.0.missing.push(text.into());
        self
    }

    /// Sets whether values such as -999 are real numbers. By default, a conventional missing-value
    /// code far outside its column's other values is an [error](crate::ErrorKind::Sentinel).
    pub fn keep_sentinels(self, keep_sentinels: bool) -> Reader {
        Reader(Input { keep_sentinels, ..self.0 })
    }

    /// Sets whether a level that a model's training table did not have counts as 0. By default it is
    /// an error.
    pub fn allow_unknown_levels(mut self, is_allowed: bool) -> Reader {
        self.0.allows_unknown.levels = is_allowed;
        self
    }

    /// Sets whether a label that a model's training table did not have is accepted. Its rows are
    /// skipped if the model names its red labels, and are otherwise red. By default it is an error.
    pub fn allow_unknown_labels(mut self, is_allowed: bool) -> Reader {
        self.0.allows_unknown.labels = is_allowed;
        self
    }

    /// Sets whether the user supplied the model's column names for the `features` and the `label`.
    /// A user-supplied name may be a column number; a name saved in a model never is.
    pub fn user_supplied_names(self, features: bool, label: bool) -> Reader {
        Reader(Input { user_supplied: UserSuppliedNames { features, label }, ..self.0 })
    }

    /// Reads a training dataset from the rows that have a label and every feature.
    ///
    /// # Errors
    ///
    /// Any [`ErrorKind`](crate::ErrorKind). Both colours must have rows.
    pub fn dataset(self, columns: &Columns) -> Result<(Dataset, Vec<Note>), Error> {
        self.dataset_and_header(columns).map(|((data, _), notes)| (data, notes))
    }

    /// Like [`dataset`](Reader::dataset), but also returns the [`Header`] for looking up features.
    ///
    /// # Errors
    ///
    /// As for [`dataset`](Reader::dataset).
    pub fn dataset_and_header(
        self,
        columns: &Columns,
    ) -> Result<((Dataset, Header), Vec<Note>), Error> {
        self.run_with_notes(|input| dataset::read_dataset(input, &Request::for_training(columns)))
    }

    /// Reads the rows that have the label and the features of `model`, for evaluation or plotting.
    /// The units, decimal marks and missing values of the model's training table apply, and so does
    /// its weight column if this table has it.
    ///
    /// # Errors
    ///
    /// As for [`dataset`](Reader::dataset), except that one colour is enough.
    pub fn dataset_for(self, model: &Model) -> Result<(Dataset, Vec<Note>), Error> {
        let columns = &dataset::get_model_label_selection(model);
        self.run_with_notes(|input| {
            let request = Request::for_model(columns, model, input);
            Ok(dataset::read_dataset(input, &request)?.0)
        })
    }

    /// Like [`dataset_for`](Reader::dataset_for), with the weights in `weight_column`. If that is
    /// `None`, every row counts once.
    ///
    /// # Errors
    ///
    /// As for [`dataset_for`](Reader::dataset_for).
    pub fn reweighted_dataset_for(
        self,
        model: &Model,
        weight_column: Option<&str>,
    ) -> Result<(Dataset, Vec<Note>), Error> {
        let columns = dataset::get_model_label_selection(model);
        let columns = &weight_column.into_iter().fold(columns, Columns::weight);
        self.run_with_notes(|input| {
            let ignores_weights = weight_column.is_none();
            let request = Request { ignores_weights, ..Request::for_model(columns, model, input) };
            Ok(dataset::read_dataset(input, &request)?.0)
        })
    }

    /// Returns an iterator over the predictions of `model`. The table needs no label column. Rows
    /// are parsed lazily, with the same settings as in [`dataset_for`](Reader::dataset_for).
    ///
    /// # Errors
    ///
    /// Returns errors in the format and the first rows. The iterator yields those of later rows.
    pub fn predict(self, model: &Model) -> Result<Predictions<'_>, Error> {
        Ok(self.run_with_notes(|input| Predictions::open(input, model))?.0)
    }

    /// Reads each row's number and its values in `columns`. A file without a header may consist of
    /// exactly these columns, in this order.
    ///
    /// # Errors
    ///
    /// As for [`dataset`](Reader::dataset). A missing value is also an error.
    #[expect(clippy::type_complexity, reason = "an alias would add a public name")]
    pub fn numbers<const N: usize>(
        self,
        columns: [&str; N],
    ) -> Result<(Vec<(usize, [Rational; N])>, Vec<Note>), Error> {
        self.run_with_notes(|input| table::read_numbers(input, columns))
    }

    fn run_with_notes<T>(
        mut self,
        read: impl FnOnce(&mut Input) -> Result<T, Error>,
    ) -> Result<(T, Vec<Note>), Error> {
        match read(&mut self.0) {
            Ok(value) => Ok((value, self.0.notes.to_vec())),
            Err(error) => Err(error.with_notes(self.0.notes.to_vec())),
        }
    }
}
