//! An R function of a data frame.

use itertools::Itertools;

use super::syntax::{
    InputConversion, Keywords, NUMBER_REGEX, PlainText, Program, Syntax, THOUSANDS_POINT_REGEX,
    format_escaped_string, format_variable, reject_nul,
};
use crate::{Error, Rational};

/// `read.csv` converts both `CD4+` and `CD4-` to `CD4.`, so a name with symbols must match exactly.
const GET_COLUMN_FUNCTION: &str = r#"  column <- function(name) {
    has_symbols <- grepl("[^][[:alnum:] ._,()]", name)
    found <- if (has_symbols || name %in% names(data)) name else make.names(name)
    if (!found %in% names(data))
      stop("the data has no column ", name, if (has_symbols) "; read it with check.names = FALSE")
    is_ambiguous <- found != name && sum(make.names(columns) == found) > 1
    if (is_ambiguous || sum(names(data) == found) > 1)
      stop("several columns match ", name, "; use distinct names and check.names = FALSE")
    data[[found]]
  }
"#;
const TRIM_FUNCTION: &str =
    "  trimmed <- function(x) ifelse(is.na(x), \"\", trimws(enc2utf8(as.character(x))))\n";
const CASE_FOLD_FUNCTION: &str =
    "  folded <- function(x) tolower(gsub(\"\\\\s+\", \" \", trimmed(x)))\n";

/// `as.double` would return a factor's level indices, and parse text such as `0x10`.
fn format_number_function() -> String {
    format!(
        r#"  number <- function(x) {{
    if (is.factor(x) || is.character(x))
      x <- ifelse(grepl("{NUMBER_REGEX}", x), as.character(x), NA)
    as.double(x)
  }}
"#
    )
}

pub struct R;

impl Syntax for R {
    fn keywords(&self) -> Keywords {
        Keywords {
            and: "&",
            or: "|",
            not: "!",
            not_equal: "!=",
            abs: "abs",
            ln: "log",
            line_break: "\n    ",
        }
    }

    /// Escapes non-ASCII characters, because R reads a script in the encoding of its locale.
    fn format_string(&self, text: &str) -> Result<String, Error> {
        Ok(format_escaped_string(reject_nul(text)?, |c| matches!(c, ' '..='~')))
    }

    fn format_conversion(&self, value: &str, conversion: InputConversion) -> String {
        match conversion {
            InputConversion::None => value.into(),
            InputConversion::Number => format!("number({value})"),
            InputConversion::Trim => format!("trimmed({value})"),
            InputConversion::CaseFold => format!("folded({value})"),
        }
    }

    fn format_is_number(&self, value: &str) -> String {
        format!("is.finite({value})")
    }

    fn format_is_one_of(&self, text: &str, literals: &[String]) -> String {
        match literals {
            [literal] => format!("{text} == {literal}"),
            _ => format!("{text} %in% c({})", literals.join(", ")),
        }
    }

    fn format_is_one_of_numbers(&self, text: &str, numbers: &[Rational]) -> Result<String, Error> {
        Ok(format!("number({text}) %in% c({})", self.format_numbers(numbers)?.join(", ")))
    }

    fn format_is_plain_text(&self, text: &str, class: &PlainText) -> Result<String, Error> {
        let regex = self.format_string(&class.format_complement_regex())?;
        Ok(format!("!grepl({regex}, {text}, perl = TRUE)"))
    }

    fn format_has_no_thousands_point(&self, cell: &str) -> Option<String> {
        Some(format!("(is.numeric({cell}) | !grepl(\"{THOUSANDS_POINT_REGEX}\", {cell}))"))
    }

    /// The code is vectorised, so a logarithm may warn about a row that the guards exclude.
    fn format_program(&self, program: &Program) -> Result<String, Error> {
        let columns = program.inputs.iter().map(|input| &input.column).unique();
        let names: Vec<String> =
            columns.map(|column| self.format_string(column)).collect::<Result<_, _>>()?;
        let mut preamble = format!("  columns <- c({})\n", names.join(", "));
        preamble += GET_COLUMN_FUNCTION;
        preamble += &format_number_function();
        if program.uses_conversion(InputConversion::Trim)
            || program.uses_conversion(InputConversion::CaseFold)
        {
            preamble += TRIM_FUNCTION;
        }
        if program.uses_conversion(InputConversion::CaseFold) {
            preamble += CASE_FOLD_FUNCTION;
        }
        for (index, input) in program.inputs.iter().enumerate() {
            let value = self.format_conversion(
                &format!("column({})", self.format_string(&input.column)?),
                input.conversion,
            );
            preamble += &format!("  {} <- {value}\n", format_variable(index));
        }
        let Program { blue, red, .. } = program;
        let guard_test = program.format_guards(&self.keywords());
        let region_test = program.format_region(&self.keywords());
        Ok(format!(
            "# The label for each row of a data frame, or NA where a value is missing.
predict_rule <- function(data) {{
{preamble}  has_values <- (
    {guard_test}
  )
  is_inside <- suppressWarnings(
    {region_test}
  )
  as.character(ifelse(has_values, ifelse(is_inside, {blue}, {red}), NA))
}}
"
        ))
    }
}
