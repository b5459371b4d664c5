//! One SQL expression.

use super::numbers::{format_float, has_at_most_digits, is_integer, is_short_decimal};
use super::syntax::{
    InputColumn, InputConversion, Keywords, NUMBER_REGEX, PlainText, Program, Syntax,
    THOUSANDS_POINT_REGEX, reject_nul,
};
use crate::{Error, Rational};

/// The sum of six integers up to this magnitude fits in 32 bits.
const MAX_INTEGER_POINTS: i32 = 100_000_000;
const LITERALS_PER_LINE: usize = 11;
/// Decimals of this many significant digits are distinct in single precision.
const FLOAT32_DIGITS: usize = 6;

/// A dialect. Each is a syntax error in the databases of the other.
pub enum Sql {
    /// The subset that SQLite, PostgreSQL and DuckDB share.
    Standard,
    /// MySQL and MariaDB, in any `sql_mode`.
    MySql,
}

impl Syntax for Sql {
    fn keywords(&self) -> Keywords {
        Keywords {
            and: "AND",
            or: "OR",
            not: "NOT ",
            not_equal: "<>",
            abs: "ABS",
            ln: "LN",
            line_break: "\n  ",
        }
    }

    /// In MySQL, the meaning of a backslash depends on `sql_mode`, so `CHAR` supplies it.
    fn format_string(&self, text: &str) -> Result<String, Error> {
        let literal = format!("'{}'", reject_nul(text)?.replace('\'', "''"));
        Ok(match self {
            Sql::MySql if text.contains('\\') => {
                format!("CONCAT({})", literal.replace('\\', "', CHAR(92 USING ascii), '"))
            }
            Sql::Standard | Sql::MySql => literal,
        })
    }

    /// MySQL's default collations ignore case and accents.
    fn format_conversion(&self, value: &str, conversion: InputConversion) -> String {
        let (text, collation) = match self {
            Sql::Standard => (format!("CAST({value} AS TEXT)"), ""),
            Sql::MySql => (format!("CONVERT({value} USING utf8mb4)"), " COLLATE utf8mb4_bin"),
        };
        match conversion {
            InputConversion::None | InputConversion::Number => value.into(),
            InputConversion::Trim => format!("TRIM({text}){collation}"),
            InputConversion::CaseFold => format!("LOWER(TRIM({text})){collation}"),
        }
    }

    fn format_input(&self, _: usize, input: &InputColumn) -> Result<String, Error> {
        let quote = match self {
            Sql::Standard => "\"",
            Sql::MySql => "`",
        };
        Ok(self.format_conversion(&quote_identifier(&input.column, quote)?, input.conversion))
    }

    /// SQLite treats an unknown name in double quotes as a string, but not one in backticks. Only
    /// SQLite sees the backticks, because comments nest in PostgreSQL and DuckDB.
    fn format_has_column(&self, column: &str, accepts_name: bool) -> Result<Option<String>, Error> {
        match self {
            Sql::Standard if accepts_name && (column.contains("/*") || column.contains("*/")) => {
                let reason = format!("the column name {column:?} contains a comment delimiter");
                Err(Error::ExportColumnNames { reason })
            }
            Sql::Standard if accepts_name => Ok(Some(format!(
                "1 = 1 /* /* in SQLite, the column must exist: */ AND {} IS NOT NULL -- */",
                quote_identifier(column, "`")?
            ))),
            Sql::Standard | Sql::MySql => Ok(None),
        }
    }

    /// NaN sorts above all numbers. So does text in SQLite, whose sums would treat `NA` as 0. The
    /// cast makes SQLite first convert numeric text to a number.
    fn format_is_number(&self, value: &str) -> String {
        match self {
            Sql::Standard => {
                format!("{value} BETWEEN CAST(-1e308 AS FLOAT8) AND CAST(1e308 AS FLOAT8)")
            }
            Sql::MySql => format!("CONVERT({value} USING utf8mb4) REGEXP '{NUMBER_REGEX}'"),
        }
    }

    fn format_is_comparable(&self, value: &str) -> String {
        match self {
            Sql::Standard => format!("{value} < CAST(1e308 AS FLOAT8)"),
            Sql::MySql => self.format_is_number(value),
        }
    }

    /// The first test of each pair is true only for a numeric type. In SQLite, unary plus removes
    /// the column's affinity, so that text sorts above all numbers.
    fn format_has_no_thousands_point(&self, cell: &str) -> Option<String> {
        let text = self.format_conversion(cell, InputConversion::Trim);
        Some(match self {
            Sql::Standard => format!("(+{cell} < 1e308 OR {text} NOT LIKE '%.___')"),
            Sql::MySql => format!(
                "(CHARSET({cell}) = 'binary' OR {text} NOT REGEXP '{THOUSANDS_POINT_REGEX}')"
            ),
        })
    }

    fn format_is_one_of(&self, text: &str, literals: &[String]) -> String {
        match literals {
            [literal] => format!("{text} = {literal}"),
            _ if literals.len() < LITERALS_PER_LINE => {
                format!("{text} IN ({})", literals.join(", "))
            }
            _ => {
                let lines = literals.chunks(LITERALS_PER_LINE).map(|line| line.join(", "));
                format!("{text} IN (\n    {})", Vec::from_iter(lines).join(",\n    "))
            }
        }
    }

    /// A cast would fail on non-numeric values. A number that is cast to text may have any count of
    /// trailing zeros.
    fn format_is_one_of_numbers(&self, text: &str, numbers: &[Rational]) -> Result<String, Error> {
        let trimmed_text = match self {
            Sql::Standard => format!("RTRIM({text}, '0')"),
            Sql::MySql => format!("TRIM(TRAILING '0' FROM {text})"),
        };
        let integers = numbers.iter().filter(|number| is_integer(number));
        let integers = Vec::from_iter(integers.map(|number| format!("'{number}'")));
        let decimals = Vec::from_iter(numbers.iter().map(|number| match is_integer(number) {
            true => format!("'{number}.'"),
            false => format!("'{number}'"),
        }));
        let mut tests = vec![self.format_is_one_of(&trimmed_text, &decimals)];
        if !integers.is_empty() {
            tests.insert(0, self.format_is_one_of(text, &integers));
        }
        Ok(self.format_disjunction(&tests))
    }

    fn format_is_plain_text(&self, text: &str, class: &PlainText) -> Result<String, Error> {
        if let Sql::MySql = self {
            let regex = self.format_string(&class.format_complement_regex())?;
            return Ok(format!("{text} NOT REGEXP {regex}"));
        }
        let mut tests =
            vec![format!("LTRIM({text}, {}) = ''", self.format_string(&class.alphabet)?)];
        let prefixes = class.prefixes.iter().map(|prefix| format!("{prefix}%"));
        for pattern in prefixes.chain(class.substrings.iter().map(|text| format!("%{text}%"))) {
            tests.push(format!("{text} NOT LIKE {}", self.format_string(&pattern)?));
        }
        Ok(self.format_conjunction(&tests))
    }

    /// A direct cast would turn a single-precision 1.3 into 1.2999999523.
    fn format_cast_to_real(&self, value: &str) -> String {
        match self {
            Sql::Standard => format!("CAST(CAST({value} AS TEXT) AS FLOAT8)"),
            Sql::MySql => format!("CAST(CAST({value} AS CHAR) AS DOUBLE)"),
        }
    }

    /// SQLite rounds a number to 15 digits in a cast to text, so the standard dialect avoids that
    /// cast where it can. Without `+ 0`, SQLite would compare a text column lexicographically.
    /// A double that is the widened single-precision `limit` counts as equal to `limit`.
    fn format_comparison(
        &self,
        value: &str,
        symbol: &str,
        limit: &Rational,
    ) -> Result<String, Error> {
        let literal = self.format_number(limit)?;
        let is_short_in_float32 = has_at_most_digits(limit, FLOAT32_DIGITS);
        let is_exact_in_float32 = f64::from(limit.to_f64() as f32) == limit.to_f64();
        let test = match self {
            Sql::Standard
                if (is_short_in_float32 && is_exact_in_float32) || !is_short_decimal(limit) =>
            {
                format!("{value} + 0 {symbol} {literal}")
            }
            // `COALESCE` rounds the limit to the column's precision.
            Sql::Standard if is_short_in_float32 && !literal.contains('e') => {
                format!("{value} + 0 {symbol} COALESCE({literal}, {value})")
            }
            Sql::Standard | Sql::MySql => {
                format!("{} {symbol} {literal}", self.format_cast_to_real(value))
            }
        };
        let Some(widened) = widen_float32(limit) else { return Ok(test) };
        Ok(match (symbol, widened < limit.to_f64()) {
            (">=", true) | ("<=", false) => format!("({test} OR {value} + 0 = {widened:e})"),
            ("<", true) | (">", false) | ("<>", _) => {
                format!("({test} AND {value} + 0 <> {widened:e})")
            }
            _ => test,
        })
    }

    /// An exponent makes a literal a float, which avoids integer overflow.
    fn format_indicator_term(&self, points: &Rational, test: &str) -> Result<String, Error> {
        let literal = format_float(points)?;
        let is_small = is_integer(points) && points.abs() <= MAX_INTEGER_POINTS.into();
        let exponent = if is_small || literal.contains('e') { "" } else { "e0" };
        Ok(format!("CASE WHEN {test} THEN {literal}{exponent} ELSE 0 END"))
    }

    fn format_comment(&self, text: &str) -> String {
        format!(" /* {text} */")
    }

    /// Only a nested `CASE` stops a database from evaluating a logarithm before its guard.
    fn format_program(&self, program: &Program) -> Result<String, Error> {
        let Program { blue, red, .. } = program;
        let guard_test = program.format_guards(&self.keywords());
        let region_test = program.format_region(&self.keywords());
        // MySQL would read the quoted names as strings, but it rejects this cast.
        let blue = match self {
            Sql::Standard => &format!("CAST({blue} AS TEXT)"),
            Sql::MySql => blue,
        };
        Ok(format!(
            "CASE WHEN /* every value is known */
  {guard_test}
THEN CASE WHEN
  {region_test}
THEN {blue} ELSE {red} END END
"
        ))
    }
}

/// Returns the `f32` that prints as `number`, as an `f64`, if it exists and differs from `number`.
fn widen_float32(number: &Rational) -> Option<f64> {
    let single = number.to_f64() as f32;
    let is_same_decimal =
        format!("{single:e}").parse().is_ok_and(|short: Rational| short == *number);
    Some(f64::from(single)).filter(|&widened| is_same_decimal && widened != number.to_f64())
}

fn quote_identifier(name: &str, quote: &str) -> Result<String, Error> {
    Ok(format!("{quote}{}{quote}", reject_nul(name)?.replace(quote, &quote.repeat(2))))
}
