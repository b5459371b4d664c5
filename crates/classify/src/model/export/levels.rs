//! Compiles an indicator to a test of its column's text, with a guard that rejects unknown levels.
//!
//! A target's reader infers types, so the level `yes` may arrive as `true` or `1`. Each level
//! therefore has several variants. A variant of both the indicator's level and another is unknown.

use itertools::Itertools;

use super::features::FeatureCompiler;
use super::syntax::{InputConversion, PlainText};
use crate::parsing::{MISSING_NUMBER_TOKENS, MISSING_TOKENS, ValueKey, is_one_of};
use crate::{Error, Feature, Rational};

const LATIN_1_LETTERS: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÐÑÒÓÔÕÖØÙÚÛÜÝÞßàáâãäåæçèéêëìíîïðñòóôõöøùúûüýþÿ";

impl FeatureCompiler<'_> {
    /// Returns the test that a row has the level `one`.
    pub fn compile_indicator(&mut self, feature: &Feature, one: &str) -> Result<String, Error> {
        match feature.levels() {
            Some(levels) => self.compile_with_levels(feature, one, levels),
            None => self.compile_without_levels(feature, one),
        }
    }

    fn compile_with_levels(
        &mut self,
        feature: &Feature,
        one: &str,
        levels: &[String],
    ) -> Result<String, Error> {
        let column = feature.column();
        let to_key = |text: &str| ValueKey::new(text, feature.is_exact());
        // In a column of `F` and `M`, 0 does not mean `F`.
        let is_boolean = [false, true]
            .iter()
            .all(|&value| levels.iter().any(|level| parse_boolean(level) == Some(value)))
            && levels.iter().all(|level| parse_number(level).is_none());
        let missing_keys = self.parse_options.list_missing_tokens(column);
        let missing_keys = missing_keys.map(|token| ValueKey::new(token, false)).collect_vec();
        let get_variants = |level| {
            let mut variants = list_variants(level, feature.is_exact(), is_boolean);
            variants.retain(|text| {
                text == level || !missing_keys.contains(&ValueKey::new(text, false))
            });
            variants
        };
        let other_levels = levels.iter().filter(|level| to_key(level) != to_key(one));
        let mut other_variants = other_levels.flat_map(|level| get_variants(level)).collect_vec();
        let mut one_variants = get_variants(one);

        let other_keys = other_variants.iter().map(|text| to_key(text)).collect_vec();
        let one_keys = one_variants.iter().map(|text| to_key(text)).collect_vec();
        one_variants.retain(|text| !other_keys.contains(&to_key(text)));
        other_variants.retain(|text| !one_keys.contains(&to_key(text)));
        if !one_variants.iter().any(|text| text == one) {
            return Err(Error::Export {
                reason: format!(
                    "a reader that infers types converts another level of column {column:?} to \
                     {one:?}; rename one of them and fit again"
                ),
            });
        }

        let known_variants = [&other_variants[..], &one_variants].concat();
        let name_key = ValueKey::new(column, false);
        let accepts_name = known_variants.iter().any(|text| ValueKey::new(text, false) == name_key);
        self.add_column_guard(column, accepts_name)?;
        let conversion = get_conversion(feature);
        let is_known = self.format_membership_test(column, conversion, &known_variants)?;
        self.add_guard(is_known);
        self.format_membership_test(column, conversion, &one_variants)
    }

    /// With no stored levels, a text counts as 0 only if it is neither missing nor a variant of
    /// `one`. A variant, such as `0` for `N`, may be a converted `one` or another level.
    fn compile_without_levels(&mut self, feature: &Feature, one: &str) -> Result<String, Error> {
        let syntax = self.syntax;
        let column = feature.column();
        if is_date_or_time(one) {
            return Err(Error::Export {
                reason: format!(
                    "a reader may convert the level {one:?} of column {column:?} to a date or a \
                     time, and the model stores no other levels; fit it again"
                ),
            });
        }
        let mut one_variants = list_variants(one, feature.is_exact(), true);
        let mut unknown_texts = self.list_missing_tokens(column, one);
        unknown_texts.extend(one_variants.drain(1..));
        self.add_column_guard(column, true)?;
        let is_one = self.format_membership_test(column, get_conversion(feature), &one_variants)?;
        let conversion = InputConversion::CaseFold;
        let is_unknown = self.format_membership_test(column, conversion, &unknown_texts)?;
        let cell = self.register_input(column, conversion)?;
        let is_zero = syntax.format_conjunction(&[
            format!("{}({is_unknown})", syntax.keywords().not),
            syntax.format_is_plain_text(&cell, &define_plain_text(one))?,
        ]);
        // `one` takes precedence over the missing tokens: `NA` may be North America.
        self.add_guard(syntax.format_disjunction(&[is_one.clone(), is_zero]));
        Ok(is_one)
    }

    /// Returns the texts that are missing values in `column`, which has the level `one`.
    fn list_missing_tokens(&self, column: &str, one: &str) -> Vec<String> {
        let mut tokens = MISSING_TOKENS.to_vec();
        if parse_number(one).is_some() {
            tokens.extend(MISSING_NUMBER_TOKENS);
        }
        tokens.extend(self.parse_options.list_missing_tokens(column).map(String::as_str));
        tokens.into_iter().map(String::from).collect()
    }

    /// Formats the test that `column` equals one of `texts` after `conversion`.
    fn format_membership_test(
        &mut self,
        column: &str,
        conversion: InputConversion,
        texts: &[String],
    ) -> Result<String, Error> {
        let cell = self.register_input(column, conversion)?;
        let mut literals = Vec::new();
        let mut numbers = Vec::new();
        for text in texts {
            let number = parse_number(text).filter(|_| conversion == InputConversion::CaseFold);
            if number.as_ref().is_none_or(|number| number.to_string() != *text) {
                literals.push(self.format_level(text, conversion)?);
            }
            numbers.extend(number);
        }
        let mut tests = Vec::new();
        if !literals.is_empty() {
            tests.push(
                self.syntax.format_is_one_of(&cell, &literals.into_iter().unique().collect_vec()),
            );
        }
        numbers.sort();
        numbers.dedup();
        if !numbers.is_empty() {
            tests.push(self.syntax.format_is_one_of_numbers(&cell, &numbers)?);
        }
        Ok(self.syntax.format_disjunction(&tests))
    }

    /// Formats `text` with `conversion` applied. Languages differ on non-ASCII letters and on
    /// spacing, so the target language converts such a text itself, and the model's variant always
    /// matches.
    fn format_level(&self, text: &str, conversion: InputConversion) -> Result<String, Error> {
        let is_word = |word: &str| !word.is_empty() && word.bytes().all(|b| b.is_ascii_graphic());
        match (text.is_empty() || text.split(' ').all(is_word), conversion) {
            (true, InputConversion::CaseFold) => {
                self.syntax.format_string(&text.to_ascii_lowercase())
            }
            (true, _) => self.syntax.format_string(text),
            (false, _) => {
                Ok(self.syntax.format_conversion(&self.syntax.format_string(text)?, conversion))
            }
        }
    }
}

fn get_conversion(feature: &Feature) -> InputConversion {
    if feature.is_exact() { InputConversion::Trim } else { InputConversion::CaseFold }
}

/// Returns `level`, and then the texts of the value that a reader converts it to. They include 0 or
/// 1 if the column `is_boolean`. Unless `is_exact`, matching ignores case and number notation.
fn list_variants(level: &str, is_exact: bool, is_boolean: bool) -> Vec<String> {
    let mut variants = vec![level.to_owned()];
    let mut number = parse_number(level).filter(|_| is_exact);
    if let Some(value) = parse_boolean(level) {
        let words = if value { ["true", "True", "TRUE"] } else { ["false", "False", "FALSE"] };
        variants.extend(words.map(String::from));
        number = is_boolean.then(|| u8::from(value).into());
    }
    if let Some(text) = number.map(|number| number.to_string()) {
        let float_text = (is_exact && !text.contains('.')).then(|| format!("{text}.0"));
        variants.push(text);
        variants.extend(float_text);
    }
    variants
}

/// Returns whether `text` resembles `08:00`, `2024-03-01`, `2024-03`, `3/1` or `1 Mar`. A range such
/// as `18-25` does not.
fn is_date_or_time(text: &str) -> bool {
    const MONTHS: &str = "january february march april may june july august september october \
                          november december";
    let is_month = |word: &str| {
        word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(&word.to_lowercase()))
    };
    let masked_text = text.trim().replace(|c: char| c.is_ascii_digit(), "0");
    let pattern: String = masked_text.chars().dedup().collect();
    ["0:0", "0-0-0", "0/0", "0.0.0"].iter().any(|prefix| pattern.starts_with(prefix))
        || masked_text == "0000-00"
        || (pattern.contains('0') && text.split(|c: char| !c.is_alphabetic()).any(is_month))
}

fn parse_boolean(text: &str) -> Option<bool> {
    let is_true = is_one_of(text, &["true", "t", "yes", "y"]);
    (is_true || is_one_of(text, &["false", "f", "no", "n"])).then_some(is_true)
}

pub fn parse_number(text: &str) -> Option<Rational> {
    match ValueKey::new(text, false) {
        ValueKey::Number(number) => Some(number),
        ValueKey::Text(_) => None,
    }
}

/// Returns the class of texts that every language distinguishes from `one` as `predict` does.
fn define_plain_text(one: &str) -> PlainText {
    let mut alphabet: String = (' '..='~').filter(|c| !c.is_ascii_uppercase()).collect();
    // SQLite folds the case of ASCII letters only.
    if one.is_ascii() {
        alphabet += LATIN_1_LETTERS;
    }
    // Spreadsheet errors, and quoted text.
    let mut prefixes = ["#", "err:", "'"].map(String::from).to_vec();
    let mut substrings = vec!["  ".to_owned()];
    if let Some(number) = parse_number(one) {
        // Notations such as `010`, `.5`, `+10`, `10,0` and `1e1`.
        let digits = number.abs().to_string();
        let last_digit = digits.chars().rfind(|c| ('1'..='9').contains(c)).unwrap_or('0');
        prefixes.extend(["00".into(), format!("0{}", &digits[..1]), ".".into(), "+".into()]);
        substrings.extend([",".into(), "0e".into(), format!("{last_digit}e")]);
    }
    PlainText { alphabet, prefixes, substrings }
}
