//! A Python module that computes in exact fractions.

use itertools::Itertools;

use super::numbers::{format_float, is_integer, is_short_decimal};
use super::syntax::{
    InputConversion, Keywords, PlainText, Program, Syntax, THOUSANDS_POINT_REGEX,
    format_escaped_string, format_variable,
};
use crate::{Error, Rational};

/// Python's default limit on the length of an integer literal.
const MAX_DIGITS: usize = 4300;

/// An element of a NumPy array prints in its own precision, unlike one that pandas yields.
const PREDICT_FRAME_FUNCTION: &str = r#"def predict_frame(frame):
    """The list of labels for the rows of a data frame."""
    arrays = [frame[name].to_numpy() for name in COLUMNS]
    return [predict(dict(zip(COLUMNS, values))) for values in zip(*arrays)]
"#;
const RESTORE_FLOAT32_FUNCTION: &str = r#"def _restore_float32(value):
    """1.3 for 1.2999999523162842: pandas widens the float32 values of a row."""
    if isinstance(value, float) and float(f"{value:.12g}") != value:
        for digit_count in range(6, 10):
            short = float(f"{value:.{digit_count}g}")
            if array("f", [short])[0] == value:
                return short
    return value
"#;
const TO_NUMBER_FUNCTION: &str = r#"def _number(value):
    """The decimal that a value prints as, or None if it is no number."""
    text = str(value)
    if isinstance(value, str) and not set(text.strip()) <= set("0123456789+-.eE"):
        return None
    try:
        return Fraction({"True": 1, "False": 0}.get(text, text))
    except (ValueError, ZeroDivisionError):
        return None
"#;
const TRIM_FUNCTION: &str = r#"def _trimmed(value):
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())
"#;
const CASE_FOLD_FUNCTION: &str = r#"def _folded(value):
    return " ".join(unicodedata.normalize("NFKC", _trimmed(value)).lower().split())
"#;
const LN_FUNCTION: &str = r#"def _ln(x):
    return Fraction(math.log(x.numerator) - math.log(x.denominator))
"#;

pub struct Python;

impl Syntax for Python {
    fn keywords(&self) -> Keywords {
        let line_break = "\n        ";
        Keywords {
            and: "and",
            or: "or",
            not: "not ",
            not_equal: "!=",
            abs: "abs",
            ln: "_ln",
            line_break,
        }
    }

    fn format_string(&self, text: &str) -> Result<String, Error> {
        Ok(format_escaped_string(text, |c| matches!(c, ' '..='~') || c.is_alphanumeric()))
    }

    fn format_conversion(&self, value: &str, conversion: InputConversion) -> String {
        match conversion {
            InputConversion::None => value.into(),
            InputConversion::Number => format!("_number({value})"),
            InputConversion::Trim => format!("_trimmed({value})"),
            InputConversion::CaseFold => format!("_folded({value})"),
        }
    }

    fn format_is_number(&self, value: &str) -> String {
        format!("{value} is not None")
    }

    fn format_is_one_of(&self, text: &str, literals: &[String]) -> String {
        match literals {
            [literal] => format!("{text} == {literal}"),
            _ => format!("{text} in ({})", literals.join(", ")),
        }
    }

    fn format_is_one_of_numbers(&self, text: &str, numbers: &[Rational]) -> Result<String, Error> {
        Ok(self.format_is_one_of(&format!("_number({text})"), &self.format_numbers(numbers)?))
    }

    /// `_folded` normalises every printable character as `predict` does, so any is allowed.
    fn format_is_plain_text(&self, text: &str, class: &PlainText) -> Result<String, Error> {
        let regex = self.format_string(&class.format_forbidden_regex())?;
        Ok(format!("{text}.isprintable() and not re.search({regex}, {text})"))
    }

    fn format_has_no_thousands_point(&self, cell: &str) -> Option<String> {
        let regex = THOUSANDS_POINT_REGEX;
        Some(format!("not (isinstance({cell}, str) and re.search(\"{regex}\", {cell}))"))
    }

    fn is_exact(&self) -> bool {
        true
    }

    fn format_number(&self, number: &Rational) -> Result<String, Error> {
        match number.to_string() {
            text if text.len() > MAX_DIGITS => Err(Error::Export {
                reason: format!(
                    "it has a number of over {MAX_DIGITS} digits, which Python does not read"
                ),
            }),
            text if is_integer(number) => Ok(text),
            text => {
                let short = format_float(number).ok().filter(|_| is_short_decimal(number));
                Ok(format!("Fraction(\"{}\")", short.unwrap_or(text)))
            }
        }
    }

    fn format_program(&self, program: &Program) -> Result<String, Error> {
        let function = self.format_predict_function(program)?;
        let has_text = program.uses_conversion(InputConversion::Trim)
            || program.uses_conversion(InputConversion::CaseFold);
        let has_logarithm = function.contains("_ln(");
        let select_needed = |parts: &[(bool, &'static str)]| -> Vec<&str> {
            parts.iter().filter(|part| part.0).map(|part| part.1).collect()
        };
        let imports = select_needed(&[
            (has_logarithm, "import math\n"),
            (function.contains("re.search("), "import re\n"),
            (has_text, "import unicodedata\n"),
            (true, "from array import array\n"),
            (true, "from fractions import Fraction\n"),
        ]);
        let support_functions = select_needed(&[
            (true, PREDICT_FRAME_FUNCTION),
            (true, RESTORE_FLOAT32_FUNCTION),
            (function.contains("_number("), TO_NUMBER_FUNCTION),
            (has_text, TRIM_FUNCTION),
            (program.uses_conversion(InputConversion::CaseFold), CASE_FOLD_FUNCTION),
            (has_logarithm, LN_FUNCTION),
        ]);
        let columns = program.inputs.iter().map(|input| &input.column).unique();
        let names: Vec<String> =
            columns.map(|column| self.format_string(column)).collect::<Result<_, _>>()?;
        let preamble = format!("{}\nCOLUMNS = [{}]\n", imports.concat(), names.join(", "));
        Ok([preamble, function, support_functions.join("\n\n")].join("\n\n"))
    }
}

impl Python {
    fn format_predict_function(&self, program: &Program) -> Result<String, Error> {
        let mut assignments = String::new();
        for (index, input) in program.inputs.iter().enumerate() {
            let value = self.format_conversion(
                &format!("row[{}]", self.format_string(&input.column)?),
                input.conversion,
            );
            assignments += &format!("    {} = {value}\n", format_variable(index));
        }
        let Program { blue, red, .. } = program;
        let guard_test = program.format_guards(&self.keywords());
        let region_test = program.format_region(&self.keywords());
        Ok(format!(
            r#"def predict(row):
    """The label for a mapping from column names to values, or None if a value is missing."""
    row = {{name: _restore_float32(row[name]) for name in COLUMNS}}
{assignments}    if not (
        {guard_test}
    ):
        return None
    if (
        {region_test}
    ):
        return {blue}
    return {red}
"#
        ))
    }
}
