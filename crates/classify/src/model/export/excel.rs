//! A formula for row 2 of a sheet, which finds its columns by their names in row 1.

use super::syntax::{InputColumn, Keywords, PlainText, Program, Syntax, reject_nul};
use crate::parsing::is_one_of;
use crate::{Error, Rational};

/// Excel's limits, in UTF-16 code units.
const MAX_FORMULA_LENGTH: usize = 8192;
const MAX_LITERAL_LENGTH: usize = 255;

pub struct Excel {
    /// Whether names such as `t` and `T` are different columns.
    pub has_exact_names: bool,
}

impl Excel {
    /// Returns whether `MATCH` finds `column`. It is much faster than `EXACT`, but ignores letter
    /// case, interprets wildcards, and misses a name that the sheet converted to a number or a
    /// Boolean.
    fn can_use_match(&self, column: &str) -> bool {
        !self.has_exact_names
            && column.starts_with(char::is_alphabetic)
            && !column.contains(['*', '?', '~'])
            && !is_one_of(column, &["true", "false"])
            && self.format_string(column).is_ok_and(|name| is_single_literal(&name))
    }

    /// Formats the lookup of `column` in row 1.
    fn format_column_number(&self, column: &str) -> Result<String, Error> {
        let name = self.format_string(column)?;
        Ok(match self.can_use_match(column) {
            true => format!("MATCH({name},$1:$1,0)"),
            false => format!("SUMPRODUCT(MAX(EXACT($A$1:$AMJ$1&\"\",{name})*COLUMN($A$1:$AMJ$1)))"),
        })
    }
}

impl Syntax for Excel {
    fn keywords(&self) -> Keywords {
        Keywords {
            and: "AND",
            or: "OR",
            not: "NOT",
            not_equal: "<>",
            abs: "ABS",
            ln: "LN",
            line_break: "",
        }
    }

    /// Pasting would split the formula at a tab or a line break, so control characters use `CHAR`.
    fn format_string(&self, text: &str) -> Result<String, Error> {
        let mut code = String::from('"');
        let mut length = 0;
        for c in reject_nul(text)?.chars() {
            let part = if c == '"' { "\"\"".into() } else { String::from(c) };
            length += part.encode_utf16().count();
            if c.is_ascii_control() {
                code += &format!("\"&CHAR({})&\"", u32::from(c));
                continue;
            }
            if length > MAX_LITERAL_LENGTH {
                code += "\"&\"";
                length = 2;
            }
            code += &part;
        }
        Ok(code + "\"")
    }

    /// `INDEX` over the row would include the formula's cell, which is a circular reference.
    fn format_input(
        &self,
        _: usize,
        InputColumn { column, conversion }: &InputColumn,
    ) -> Result<String, Error> {
        let cell = format!("OFFSET($A2,0,{}-1)", self.format_column_number(column)?);
        Ok(self.format_conversion(&cell, *conversion))
    }

    fn format_is_number(&self, value: &str) -> String {
        format!("ISNUMBER({value})")
    }

    fn format_is_one_of(&self, text: &str, literals: &[String]) -> String {
        // An array constant cannot contain concatenations or calls.
        let (constants, expressions): (Vec<_>, Vec<_>) =
            literals.iter().cloned().partition(|literal| is_single_literal(literal));
        let mut tests = match &constants[..] {
            [] => Vec::new(),
            [constant] => vec![format!("EXACT({text},{constant})")],
            _ => vec![format!("OR(EXACT({text},{{{}}}))", constants.join(","))],
        };
        tests.extend(expressions.iter().map(|expression| format!("EXACT({text},{expression})")));
        self.format_disjunction(&tests)
    }

    fn format_is_one_of_numbers(&self, text: &str, numbers: &[Rational]) -> Result<String, Error> {
        let numbers = self.format_numbers(numbers)?.join(",");
        Ok(format!("ISNUMBER(MATCH(VALUE({text}),{{{numbers}}},0))"))
    }

    /// `|` marks the start of the text. `COLUMN` enumerates the indices of 255 characters.
    fn format_is_plain_text(&self, text: &str, class: &PlainText) -> Result<String, Error> {
        let alphabet = self.format_string(&class.alphabet)?;
        let prefixes = class.prefixes.iter().map(|prefix| format!("|{prefix}"));
        let patterns = prefixes.chain(class.substrings.iter().cloned());
        let patterns = patterns.map(|pattern| self.format_string(&pattern));
        let patterns = patterns.collect::<Result<Vec<_>, _>>()?.join(",");
        let characters = format!("MID({text}&REPT(\" \",255),COLUMN($A$1:$IU$1),1)");
        Ok(self.format_conjunction(&[
            format!("SUMPRODUCT(--ISERROR(FIND({characters},{alphabet})))=0"),
            format!("SUMPRODUCT(--ISNUMBER(FIND({{{patterns}}},\"|\"&{text})))=0"),
        ]))
    }

    fn format_has_no_thousands_point(&self, _cell: &str) -> Option<String> {
        None
    }

    fn format_has_no_percent_format(&self, cell: &str) -> Option<String> {
        Some(format!("LEFT(CELL(\"format\",{cell}),1)<>\"P\""))
    }

    fn format_has_column(&self, column: &str, _: bool) -> Result<Option<String>, Error> {
        let name = self.format_string(column)?;
        Ok(Some(match self.can_use_match(column) {
            true => format!("COUNTIF($1:$1,{name})=1"),
            false => format!("SUMPRODUCT(--EXACT($A$1:$AMJ$1&\"\",{name}))=1"),
        }))
    }

    fn format_indicator_term(&self, points: &Rational, test: &str) -> Result<String, Error> {
        Ok(format!("IF({test},{},0)", self.format_number(points)?))
    }

    fn format_conjunction(&self, tests: &[String]) -> String {
        format_call(self.keywords().and, tests)
    }

    fn format_disjunction(&self, tests: &[String]) -> String {
        format_call(self.keywords().or, tests)
    }

    fn format_program(&self, program: &Program) -> Result<String, Error> {
        let Program { guards, conjunctions, blue, red, .. } = program;
        let format_conjunction = |tests: &Vec<String>| self.format_conjunction(tests);
        let guard_test = format_conjunction(guards);
        let region_test =
            self.format_disjunction(&Vec::from_iter(conjunctions.iter().map(format_conjunction)));
        let formula =
            format!("=IF(IFERROR({guard_test},FALSE),IF({region_test},{blue},{red}),\"\")");
        match formula.encode_utf16().count() {
            ..=MAX_FORMULA_LENGTH => Ok(formula + "\n"),
            length => Err(Error::Export {
                reason: format!(
                    "its formula has {length} characters, and Excel takes {MAX_FORMULA_LENGTH}; \
                     give the columns short, plain names, or fewer levels"
                ),
            }),
        }
    }
}

fn format_call(function: &str, tests: &[String]) -> String {
    match tests {
        [test] => test.clone(),
        _ => format!("{function}({})", tests.join(",")),
    }
}

fn is_single_literal(code: &str) -> bool {
    code.starts_with('"') && !code.contains("\"&")
}
