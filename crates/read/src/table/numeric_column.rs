//! Parses a numeric column, which must use one decimal mark and one unit throughout.

use redblue_classify::Rational;
use redblue_classify::parsing::{
    DecimalSeparator, ExceededLimit, MAX_DIGITS, MAX_EXPONENT, NumberFormat, NumberLiteral,
    SentinelDetector, SeparatorEvidence, Unit, is_infinity, is_missing_code, is_missing_number,
    is_one_of, trim_text,
};

use super::accounting_format::AccountingFormat;
use super::decimal_inference::has_three_digits;
use super::hints::Hints;
use super::missing_values::MissingValues;
use super::number::parse_simple_decimal;
use super::row::Row;
use super::value_checks::{ValueChecks, reject_pairs_and_dates};
use super::workbook::UNCALCULATED;
use super::{Format, Input, Separator, Table};
use crate::message::quote_text;
use crate::{Error, ErrorKind, NoteKind};

/// Laboratory abbreviations for a measurement below the detection limit.
const BELOW_DETECTION_LIMIT_TOKENS: [&str; 10] =
    ["bdl", "blq", "bql", "lod", "loq", "lloq", "nd", "n.d.", "not detected", "undetectable"];

/// The reason a cell cannot be parsed. It is cheap to create, since a text column has one per row.
#[derive(Debug)]
pub enum CellError {
    NotANumber,
    Infinity,
    Uncalculated,
    LimitExceeded(ExceededLimit),
    Ambiguous,
    /// The cell is not a number under the column's decimal mark, which is the payload.
    DecimalMarkMismatch(DecimalSeparator),
    /// The cell's unit differs from the column's, which is the payload.
    UnitMismatch(Option<Unit>),
    /// The unit cannot be converted to the model's. The payload is the message.
    ModelUnitMismatch(String),
    Unreadable(Error),
}

#[derive(Debug)]
pub struct NumericColumn {
    pub index: usize,
    /// The markers that the user or the model declares for this column.
    missing: MissingValues,
    is_declared_text: bool,
    checks: ValueChecks,
    /// The number of cells such as `<0.1`.
    censored_count: usize,
    /// Cells such as `5.00-`.
    trailing_minuses: CellCounter,
    /// The column's notation in the model's training table.
    training_number_format: NumberFormat,
    /// Whether the column is a saved model's feature, so that `training_number_format` is known.
    is_model_feature: bool,
    decimal_mark: Option<DecimalSeparator>,
    /// `None` until the first number other than a zero without a unit.
    unit: Option<Option<Unit>>,
    has_thousands_separator: bool,
    /// Whether a number such as `1.234` occurred, whose value depends on the decimal mark.
    has_three_decimals: bool,
    /// Computed at the first dash.
    accounting_format: Option<AccountingFormat>,
    zero_dashes: CellCounter,
    /// Stata codes such as `.a`.
    missing_codes: CellCounter,
    /// Whether a numeric workbook cell or a three-digit integer occurred while the mark was unknown.
    suggests_thousands_separator: bool,
    /// Cells such as `120/80`, which may also be pairs or dates.
    pub quotients: CellCounter,
    /// Cells such as `(5)`, which may also be footnotes or standard errors.
    pub in_parentheses: CellCounter,
}

/// The count and the first example of the cells with some format.
#[derive(Debug, Default)]
pub struct CellCounter {
    pub count: usize,
    first_example: String,
}

impl CellCounter {
    fn add(&mut self, cell: &str) {
        if self.count == 0 {
            self.first_example = quote_text(cell);
        }
        self.count += 1;
    }
}

impl NumericColumn {
    pub fn new(table: &Table, index: usize) -> Self {
        table.decimal_inference.mark_used(index);
        Self {
            index,
            missing: table.missing.get(index).clone(),
            is_declared_text: table.is_declared_text(index),
            checks: ValueChecks::default(),
            censored_count: 0,
            trailing_minuses: CellCounter::default(),
            training_number_format: NumberFormat::default(),
            is_model_feature: false,
            decimal_mark: table.decimal,
            unit: None,
            has_thousands_separator: false,
            has_three_decimals: false,
            accounting_format: None,
            zero_dashes: CellCounter::default(),
            missing_codes: CellCounter::default(),
            suggests_thousands_separator: false,
            quotients: CellCounter::default(),
            in_parentheses: CellCounter::default(),
        }
    }

    /// Creates a column whose values are converted to the units of `training_number_format`.
    pub fn with_training_number_format(
        table: &Table,
        index: usize,
        training_number_format: NumberFormat,
    ) -> Self {
        Self {
            training_number_format,
            is_model_feature: table.has_model,
            ..Self::new(table, index)
        }
    }

    /// Replaces the default detector, which compares each code with the column's other values.
    pub fn with_sentinel_detector(self, detector: SentinelDetector) -> Self {
        Self { checks: ValueChecks::new(detector), ..self }
    }

    /// Returns the notation to save in a model. Call it after the last row.
    pub fn infer_number_format(&self, table: &Table) -> NumberFormat {
        let is_csv = table.separator() == Separator::COMMA && table.format != Format::Workbook;
        let is_point_unusual = self.has_thousands_separator
            || (self.has_three_decimals && !is_csv && table.decimal.is_some())
            || (self.has_three_decimals && table.separator() == Separator::SEMICOLON);
        let decimal_mark =
            self.decimal_mark.or(table.decimal_inference.file_decimal_mark().filter(|_| !is_csv));
        NumberFormat {
            decimal_separator: decimal_mark.filter(|&decimal_mark| {
                decimal_mark == DecimalSeparator::Comma || is_point_unusual
            }),
            has_thousands_separator: self.has_thousands_separator,
            unit: self.unit.flatten(),
            dash_is_zero: self.zero_dashes.count > 0,
        }
    }

    /// The fast path: parses the current cell if it is a simple decimal without a unit.
    #[inline(always)]
    pub fn read_simple_decimal(&mut self, table: &Table) -> Option<Rational> {
        if self.unit != Some(None) {
            return None;
        }
        let cell = table.cell(self.index);
        let is_workbook_number = table.is_workbook_number(self.index);
        let decimal_mark =
            if is_workbook_number { Some(DecimalSeparator::Point) } else { self.decimal_mark };
        let value = parse_simple_decimal(cell, decimal_mark.map(DecimalSeparator::as_byte))?;
        if !self.missing.is_empty()
            && (self.missing.contains_number(&value) || self.missing.contains_text(cell))
        {
            return None;
        }
        self.suggests_thousands_separator |=
            is_workbook_number || cell.len() == 3 + usize::from(cell.starts_with('-'));
        self.has_three_decimals |= !is_workbook_number && has_three_decimals(cell);
        self.checks.observe_number(table, self.index, &value);
        Some(value)
    }

    /// Parses the current cell in any supported format. Returns `None` if it is missing.
    pub fn read_any_format(&mut self, table: &mut Table) -> Result<Option<Rational>, CellError> {
        let cell = table.cell(self.index);
        let is_workbook_number = table.is_workbook_number(self.index);
        if self.missing.contains(
            cell,
            if is_workbook_number { Some(DecimalSeparator::Point) } else { self.decimal_mark },
        ) {
            return Ok(None);
        }
        let Some(number) = NumberLiteral::parse(cell).filter(|_| !self.is_declared_text) else {
            return match cell {
                _ if is_missing_number(cell) => Ok(self.read_missing_cell(table)),
                _ if is_infinity(cell) => Err(CellError::Infinity),
                UNCALCULATED => Err(CellError::Uncalculated),
                _ => {
                    self.censored_count += usize::from(is_censored(cell));
                    Err(CellError::NotANumber)
                }
            };
        };
        let decimal_mark = match (number.evidence, self.decimal_mark) {
            _ if is_workbook_number => {
                self.suggests_thousands_separator = true;
                DecimalSeparator::Point
            }
            (SeparatorEvidence::Only(cell_decimal_mark), Some(decimal_mark))
                if cell_decimal_mark != decimal_mark =>
            {
                return Err(CellError::DecimalMarkMismatch(decimal_mark));
            }
            (_, Some(decimal_mark)) => decimal_mark,
            (SeparatorEvidence::None, None) => {
                self.suggests_thousands_separator |= has_three_digits(cell);
                DecimalSeparator::Point
            }
            (SeparatorEvidence::Only(cell_decimal_mark), None) => {
                table.decimal_inference.add_evidence(self.index, Some(cell_decimal_mark), false);
                self.decimal_mark = Some(cell_decimal_mark);
                return self.read_any_format(table);
            }
            (SeparatorEvidence::Ambiguous(cell_decimal_mark), None) => {
                self.decimal_mark =
                    Some(self.resolve_ambiguous_decimal_mark(table, cell_decimal_mark)?);
                return self.read_any_format(table);
            }
        };
        let value = number.to_rational(decimal_mark).map_err(CellError::LimitExceeded)?;
        self.has_thousands_separator |= number.has_thousands_separator(decimal_mark);
        self.has_three_decimals |= !is_workbook_number && has_three_decimals(cell);
        if !cell.contains(|c: char| c.is_ascii_digit()) {
            self.zero_dashes.add(cell);
        } else if number.is_fraction() {
            self.quotients.add(cell);
        } else if number.in_parentheses {
            self.in_parentheses.add(cell);
        } else if number.has_trailing_minus {
            self.trailing_minuses.add(cell);
        }
        let unit = number.unit.map(Unit::Symbol);
        if unit.is_none() && value.is_zero() {
            self.checks.observe_number(table, self.index, &value);
            return Ok(Some(value));
        }
        let unit = unit.or(table.percent_columns.contains(&self.index).then_some(Unit::Fraction));
        match *self.unit.get_or_insert(unit) {
            column_unit if column_unit != unit => Err(CellError::UnitMismatch(column_unit)),
            _ => {
                let value = self.convert_unit(value, unit).map_err(CellError::ModelUnitMismatch)?;
                self.checks.observe_number(table, self.index, &value);
                Ok(Some(value))
            }
        }
    }

    fn convert_unit(&self, value: Rational, unit: Option<Unit>) -> Result<Rational, String> {
        match self.is_model_feature {
            true => self.training_number_format.convert_unit(value, unit),
            false => Ok(value),
        }
    }

    /// Handles a missing-value marker. Returns zero if it is the dash of the accounting format.
    fn read_missing_cell(&mut self, table: &Table) -> Option<Rational> {
        let cell = trim_text(table.cell(self.index));
        self.checks.observe_missing_marker(table, self.index);
        if is_missing_code(cell) {
            self.missing_codes.add(cell);
        }
        let mut is_accounting_zero = || {
            let format = self
                .accounting_format
                .get_or_insert_with(|| AccountingFormat::from_sample(&table.sample, self.index));
            table.separator() != Separator::Spaces && format.is_zero_dash(&table.rows, self.index)
        };
        let is_zero =
            cell == "-" && (self.training_number_format.dash_is_zero || is_accounting_zero());
        is_zero.then(|| self.zero_dashes.add(cell)).map(|()| Rational::ZERO)
    }

    /// Infers the decimal mark when the column's first mark, `cell_decimal_mark`, may separate thousands.
    fn resolve_ambiguous_decimal_mark(
        &self,
        table: &mut Table,
        cell_decimal_mark: DecimalSeparator,
    ) -> Result<DecimalSeparator, CellError> {
        table.decimal_inference.add_evidence(self.index, None, self.suggests_thousands_separator);
        let matches_separator = |decimal_mark| {
            table.columns.len() > 1
                && table.separator() == Separator::conventional_for(decimal_mark)
        };
        let (training_decimal_mark, is_decisive) =
            match self.training_number_format.decimal_separator {
                Some(decimal_mark)
                    if decimal_mark == cell_decimal_mark
                        || self.training_number_format.has_thousands_separator
                        || matches_separator(decimal_mark) =>
                {
                    (Some(decimal_mark), true)
                }
                // The training table had no thousands separators, so this file may have another locale.
                Some(_) if matches_separator(cell_decimal_mark) => (None, false),
                decimal_mark => (decimal_mark, false),
            };
        table.decimal_inference.set_training_decimal_mark(
            self.index,
            training_decimal_mark,
            is_decisive,
        );
        let inferred = table.infer_decimal_mark(self.index).map_err(CellError::Unreadable)?;
        let decimal_mark = inferred.ok_or(CellError::Ambiguous)?;
        if decimal_mark != cell_decimal_mark {
            let reason = if training_decimal_mark == inferred {
                "the model's numbers had"
            } else {
                "other numbers have"
            };
            let note = format!(
                "in column {}, the {} of {} separates thousands, since {reason} a decimal {}",
                quote_text(table.columns.name(self.index)),
                cell_decimal_mark.name(),
                quote_text(table.cell(self.index)),
                decimal_mark.name()
            );
            table.add_note(NoteKind::Thousands, note);
        }
        Ok(decimal_mark)
    }

    /// Returns whether the column is text, given its counts of numbers and of other cells. Censored
    /// measurements count as numbers if there is a number and no other text: `<20`, `20-40` and
    /// `>40` are categories.
    pub fn is_mostly_text(&self, numeric_count: usize, text_count: usize) -> bool {
        let is_censored_measurement = numeric_count > 0 && self.censored_count >= text_count;
        text_count > numeric_count && !is_censored_measurement
    }

    /// Fails if a cell's meaning is ambiguous. Call it after the last row, if the column is used.
    pub fn validate_all_rows(&self, table: &Table) -> Result<(), Error> {
        self.validate_sample(table)?;
        self.checks.validate_all_rows(table, self.index)
    }

    /// Like [`validate_all_rows`](Self::validate_all_rows), for a stream. Call it after each row.
    #[inline(always)]
    pub fn validate_rows_so_far(&mut self) -> Result<(), Error> {
        self.checks.validate_rows_so_far()
    }

    /// Fails if the sample's slashes or commas may separate two values.
    pub fn validate_sample(&self, table: &Table) -> Result<(), Error> {
        reject_pairs_and_dates(table, self.index)?;
        let expects_comma =
            self.training_number_format.decimal_separator == Some(DecimalSeparator::Comma);
        let Some(row) = table.find_code_list_row(self.index).filter(|_| !expects_comma) else {
            return Ok(());
        };
        let message = format!(
            "{} may be a list of codes or a number with a decimal comma; leave out a column of codes",
            quote_text(row.cell(self.index))
        );
        let name = table.columns.name(self.index);
        Err(table.make_error_at(row.number, name, ErrorKind::CodeList, message))
    }

    /// Adds notes on how ambiguous formats were interpreted. Call it only if the column is used.
    pub fn report_ambiguous_formats(&self, table: &Table) {
        let name = quote_text(table.columns.name(self.index));
        let formats = [
            (&self.quotients, "a quotient"),
            (&self.in_parentheses, "a negative number"),
            (&self.trailing_minuses, "a negative number"),
            (&self.zero_dashes, "zero, as in accounting format"),
            (&self.missing_codes, "a missing value"),
        ];
        for (CellCounter { first_example, .. }, meaning) in
            formats.iter().filter(|(counter, _)| counter.count > 0)
        {
            let note =
                format!("in column {name}, a cell such as {first_example} is read as {meaning}");
            table.add_note(NoteKind::Other, note);
        }
        if let Some(description) = self.describe_percent_conversion() {
            table.add_note(NoteKind::Other, format!("column {name} {description}"));
        }
    }

    fn describe_percent_conversion(&self) -> Option<String> {
        let five_percent = match self.unit? {
            Some(Unit::Fraction) => Rational::from_decimal(5, -2),
            Some(Unit::Symbol('%')) => Rational::from(5),
            _ => return None,
        };
        let five_percent = self.convert_unit(five_percent, self.unit?).ok()?;
        Some(format!("is in per cent, and 5% is read as {five_percent}"))
    }

    /// Parses the current cell, trying the fast path first. Returns `None` if it is missing.
    #[inline(always)]
    pub fn read_value(&mut self, table: &mut Table) -> Result<Option<Rational>, Error> {
        match self.read_simple_decimal(table) {
            None => match self.read_any_format(table) {
                Ok(None) => self.checks.validate_markers().map(|()| None),
                result => result.map_err(|cell_error| self.make_error(table, cell_error)),
            },
            value => Ok(value),
        }
    }

    /// Like [`read_value`](Self::read_value), but a missing value is an error.
    pub fn read_required_value(&mut self, table: &mut Table) -> Result<Rational, Error> {
        match self
            .read_simple_decimal(table)
            .map_or_else(|| self.read_any_format(table), |value| Ok(Some(value)))
        {
            Ok(Some(value)) => Ok(value),
            Ok(None) | Err(CellError::NotANumber) => {
                Err(table.make_cell_error(self.index, ErrorKind::Value, "is not a number"))
            }
            Err(CellError::Infinity) => {
                Err(table.make_cell_error(self.index, ErrorKind::Value, "is infinite"))
            }
            Err(cell_error) => Err(self.make_error(table, cell_error)),
        }
    }

    /// Returns advice for a text cell that should not be declared missing, because dropping its rows
    /// would bias the sample: a category.
    fn get_text_cell_advice(&self, table: &Table) -> Option<&'static str> {
        let cell = trim_text(table.cell(self.index));
        let (numeric_count, text_count) = table.count_sample_cells(self.index);
        if is_one_of(cell, &["true", "false", "yes", "no"]) && text_count <= numeric_count {
            Some("; write it as 0 or 1, or write the whole column in words")
        } else {
            (text_count > numeric_count).then_some(
                ", and the column is mostly text; a feature of text is fitted on a column of two \
                 words, or as COLUMN=VALUE",
            )
        }
    }

    /// Converts `cell_error` in the current cell to an [`Error`] with its location.
    #[cold]
    pub fn make_error(&self, table: &Table, cell_error: CellError) -> Error {
        let error = |kind, message: &str| table.make_cell_error(self.index, kind, message);
        match cell_error {
            CellError::Unreadable(error) => error,
            CellError::NotANumber if is_censored(table.cell(self.index)) => error(
                ErrorKind::Censored,
                "is not a number, but a censored measurement; replace such cells with one number, \
                 such as half of the detection limit",
            ),
            CellError::NotANumber => match self.get_text_cell_advice(table) {
                Some(advice) => error(ErrorKind::Value, &format!("is not a number{advice}")),
                None => error(ErrorKind::NotANumber, "is not a number; correct it"),
            },
            CellError::Uncalculated => table.make_uncalculated_error(self.index),
            CellError::Infinity => error(ErrorKind::NotANumber, "is infinite; correct it"),
            CellError::LimitExceeded(ExceededLimit::Digits) => {
                let message = format!("has more than the limit of {MAX_DIGITS} digits");
                error(ErrorKind::TooLarge, &message)
            }
            CellError::LimitExceeded(ExceededLimit::Exponent) => {
                let message = format!("has an exponent beyond the limit of ±{MAX_EXPONENT}");
                error(ErrorKind::TooLarge, &message)
            }
            CellError::Ambiguous => error(
                ErrorKind::UnsureMark,
                "is ambiguous: its point or comma may be a decimal mark or a thousands separator, \
                 and the rest of the file does not show which",
            ),
            CellError::DecimalMarkMismatch(decimal_mark) => {
                let message = format!(
                    "is not a number in a column with a decimal {}; correct it",
                    decimal_mark.name()
                );
                error(ErrorKind::OtherMark, &message)
            }
            CellError::ModelUnitMismatch(message) => error(ErrorKind::Value, &message),
            CellError::UnitMismatch(unit) => {
                let symbol = unit.map(|unit| match unit {
                    Unit::Symbol(symbol) => format!("the sign {symbol}"),
                    Unit::Fraction => "a per cent format, and are not text".into(),
                });
                let message = format!(
                    "differs from the numbers above it, which have {}; use one unit in the whole column",
                    symbol.unwrap_or("no per cent or currency sign".into())
                );
                error(ErrorKind::Value, &message)
            }
        }
    }
}

/// Returns whether `cell` is a measurement beyond a detection limit, such as `<0.1` or `BDL`.
fn is_censored(cell: &str) -> bool {
    trim_text(cell).starts_with(['<', '>', '≤', '≥'])
        || is_one_of(cell, &BELOW_DETECTION_LIMIT_TOKENS)
}

#[inline(always)]
fn has_three_decimals(cell: &str) -> bool {
    matches!(cell.as_bytes(), [.., b'.', _, _, _])
}

/// Reads each row's number and its values in the columns `names`. A file without a header may
/// consist of exactly these columns, in this order, unless `names` has a column number. A missing
/// value is an error.
pub fn read_numbers<const N: usize>(
    input: &mut Input,
    names: [&str; N],
) -> Result<Vec<(usize, [Rational; N])>, Error> {
    let mut table = Table::open(input, &Hints { columns: names.into(), ..Hints::default() })?;
    let is_positional = table.columns.header.is_none()
        && table.columns.len() == N
        && names.iter().all(|name| name.parse::<usize>().is_err());
    let mut columns = Vec::new();
    for (index, name) in names.into_iter().enumerate() {
        columns.push(NumericColumn::new(
            &table,
            if is_positional { index } else { table.find_column(name)? },
        ));
    }
    let mut rows = Vec::new();
    while table.advance()? {
        let mut values = [Rational::ZERO; N];
        for (value, column) in values.iter_mut().zip(&mut columns) {
            *value = column.read_required_value(&mut table)?;
        }
        rows.push((table.row_number(), values));
    }
    Ok(rows)
}
