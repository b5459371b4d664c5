//! The differences between the target languages. Strings are code unless documented as plain text.

use itertools::Itertools;

use super::numbers;
use crate::{Error, Rational};

/// A column, and the conversion that is applied to it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InputColumn {
    /// The column name, as plain text.
    pub column: String,
    pub conversion: InputConversion,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InputConversion {
    None,
    Number,
    /// Text without leading and trailing spaces.
    Trim,
    /// Trimmed text in lower case.
    CaseFold,
}

/// A class of case-folded texts. The fields are plain text.
pub struct PlainText {
    /// The allowed characters.
    pub alphabet: String,
    /// The forbidden prefixes.
    pub prefixes: Vec<String>,
    /// The forbidden substrings.
    pub substrings: Vec<String>,
}

impl PlainText {
    /// Returns a regular expression that finds a forbidden prefix or substring.
    pub fn format_forbidden_regex(&self) -> String {
        let prefixes = self.prefixes.iter().map(|text| format!("^{}", escape_regex(text)));
        prefixes.chain(self.substrings.iter().map(|text| escape_regex(text))).join("|")
    }

    /// Returns a regular expression that matches exactly the texts outside the class.
    pub fn format_complement_regex(&self) -> String {
        let non_ascii = self.alphabet.replace(|c: char| c.is_ascii(), "");
        format!("{}|[^ -~{non_ascii}]", self.format_forbidden_regex())
    }
}

fn escape_regex(text: &str) -> String {
    text.replace('.', "[.]").replace('+', "[+]")
}

/// Matches a plain decimal number.
pub const NUMBER_REGEX: &str = "^ *[-+]?([0-9]+[.]?[0-9]*|[.][0-9]+)([eE][-+]?[0-9]+)? *$";
/// Matches a number such as `5.300`, whose point may separate thousands.
pub const THOUSANDS_POINT_REGEX: &str = "^[^0-9]*[1-9][0-9]{0,2}[.][0-9]{3}[^0-9]*$";

/// The language-independent structure of an export.
pub struct Program {
    pub inputs: Vec<InputColumn>,
    /// A row that fails a guard has no prediction. Each guard may assume the earlier ones.
    pub guards: Vec<String>,
    /// The region in disjunctive normal form: a row is blue if it satisfies any list of
    /// inequalities.
    pub conjunctions: Vec<Vec<String>>,
    pub blue: String,
    pub red: String,
}

/// A language's operators and function names.
pub struct Keywords {
    pub and: &'static str,
    pub or: &'static str,
    pub not: &'static str,
    pub not_equal: &'static str,
    pub abs: &'static str,
    pub ln: &'static str,
    /// The line break and indentation within a long condition.
    pub line_break: &'static str,
}

pub trait Syntax {
    fn keywords(&self) -> Keywords;

    /// Formats the plain `text` as a string literal.
    fn format_string(&self, text: &str) -> Result<String, Error>;

    /// Applies `conversion` to `value`. The default works in SQL and in spreadsheets.
    fn format_conversion(&self, value: &str, conversion: InputConversion) -> String {
        match conversion {
            InputConversion::None | InputConversion::Number => value.into(),
            InputConversion::Trim => format!("TRIM({value})"),
            InputConversion::CaseFold => format!("LOWER(TRIM({value}))"),
        }
    }

    /// Formats the test that `value` is a finite number.
    fn format_is_number(&self, value: &str) -> String;

    /// Like `format_is_number` for a value that is only compared, and so may be infinite.
    fn format_is_comparable(&self, value: &str) -> String {
        self.format_is_number(value)
    }

    fn format_is_one_of(&self, text: &str, literals: &[String]) -> String;

    /// Formats the test that `text` denotes one of `numbers`.
    fn format_is_one_of_numbers(&self, text: &str, numbers: &[Rational]) -> Result<String, Error>;

    /// Formats the test that the case-folded `text` is in `class`.
    fn format_is_plain_text(&self, text: &str, class: &PlainText) -> Result<String, Error>;

    /// Formats the test that `cell` is not text such as `5.300`, if text can count as a number.
    fn format_has_no_thousands_point(&self, cell: &str) -> Option<String>;

    /// Formats the test that `cell` does not store 5% as 0.05, if the target has such a format.
    fn format_has_no_percent_format(&self, _cell: &str) -> Option<String> {
        None
    }

    /// Formats the test that the plain text `column` names exactly one column, unless a reference
    /// fails by itself otherwise. `accepts_name` is whether that name is also a valid value.
    fn format_has_column(
        &self,
        _column: &str,
        _accepts_name: bool,
    ) -> Result<Option<String>, Error> {
        Ok(None)
    }

    fn format_program(&self, program: &Program) -> Result<String, Error>;

    /// Formats a reference to the input at `index`.
    fn format_input(&self, index: usize, _: &InputColumn) -> Result<String, Error> {
        Ok(format_variable(index))
    }

    /// Returns whether sums, products and quotients are exact.
    fn is_exact(&self) -> bool {
        false
    }

    fn format_number(&self, number: &Rational) -> Result<String, Error> {
        numbers::format_float(number)
    }

    fn format_numbers(&self, numbers: &[Rational]) -> Result<Vec<String>, Error> {
        numbers.iter().map(|number| self.format_number(number)).collect()
    }

    /// Casts the numeric input `value` to a real number.
    fn format_cast_to_real(&self, value: &str) -> String {
        value.into()
    }

    /// Formats the comparison of the numeric input `value` with `limit`.
    fn format_comparison(
        &self,
        value: &str,
        symbol: &str,
        limit: &Rational,
    ) -> Result<String, Error> {
        Ok(format!("{value} {symbol} {}", self.format_number(limit)?))
    }

    /// Formats an expression that is `points` if `test` is true, and otherwise 0.
    fn format_indicator_term(&self, points: &Rational, test: &str) -> Result<String, Error> {
        Ok(format!("{} * ({test})", self.format_number(points)?))
    }

    /// Formats plain text as an inline comment, or as nothing if the language has none.
    fn format_comment(&self, _: &str) -> String {
        String::new()
    }

    fn format_conjunction(&self, tests: &[String]) -> String {
        let Keywords { and, line_break, .. } = self.keywords();
        format!("({})", tests.join(&format!("{line_break}  {and} ")))
    }

    fn format_disjunction(&self, tests: &[String]) -> String {
        match tests {
            [test] => test.clone(),
            _ => format!("({})", tests.join(&format!(" {} ", self.keywords().or))),
        }
    }
}

impl Program {
    /// Formats the conjunction of the guards, one per line.
    pub fn format_guards(&self, Keywords { and, line_break, .. }: &Keywords) -> String {
        self.guards.join(&format!("{line_break}{and} "))
    }

    /// Formats the membership test of the region, one inequality per line.
    pub fn format_region(&self, Keywords { and, or, line_break, .. }: &Keywords) -> String {
        let join_inequalities =
            |conjunction: &Vec<String>| conjunction.join(&format!("{line_break}{and} "));
        let conjunctions: Vec<String> = self.conjunctions.iter().map(join_inequalities).collect();
        match &conjunctions[..] {
            [conjunction] => conjunction.clone(),
            _ => format!("({})", conjunctions.join(&format!("){line_break}{or} ("))),
        }
    }

    pub fn uses_conversion(&self, conversion: InputConversion) -> bool {
        self.inputs.iter().any(|input| input.conversion == conversion)
    }
}

pub fn format_variable(index: usize) -> String {
    format!("x{}", index + 1)
}

/// Returns an error if `text` contains NUL, for languages whose strings cannot.
pub fn reject_nul(text: &str) -> Result<&str, Error> {
    match text.contains('\0') {
        true => Err(Error::Export {
            reason: format!("{text:?} has a NUL character, which only Python can hold"),
        }),
        false => Ok(text),
    }
}

/// Formats a double-quoted string for Python or R. Characters for which `is_literal` is false
/// become Unicode escapes.
pub fn format_escaped_string(text: &str, is_literal: impl Fn(char) -> bool) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        _ if is_literal(c) => c.into(),
        ..='\u{ffff}' => format!("\\u{:04x}", u32::from(c)),
        _ => format!("\\U{:08x}", u32::from(c)),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}
