//! Parses formulas such as `ln(crp+1)`.
//!
//! A column name may contain an operator, as `mg/dl` and `CD4+` do. So one text has several
//! candidate parses, and the caller picks one whose columns exist.

use super::{Base, Relation};
use crate::parsing::{DecimalSeparator, NumberLiteral, SeparatorEvidence};
use crate::{Feature, Rational};

/// Returns every derived feature that `text` could denote, most likely first. Column names are
/// returned as they appear in `text`.
pub fn parse_formula_candidates(text: &str) -> Vec<Feature> {
    let text = text.trim();
    let mut candidates = parse_logarithms(text);
    candidates.extend(parse_threshold(text));
    for (index, operator) in text.match_indices(['/', '*']) {
        let (a, b) = (text[..index].trim(), text[index + 1..].trim());
        candidates.push(if operator == "/" {
            Feature::quotient(a, b)
        } else {
            Feature::product(a, b)
        });
    }
    candidates.retain(|feature| !feature.columns().contains(&""));
    candidates
}

/// Returns an error message if `text` resembles a formula but is invalid, such as `log(x)`.
pub fn explain_invalid_formula(text: &str) -> Option<String> {
    let text = text.trim();
    if let Some(argument) = parse_function_argument(text, "log") {
        return Some(format!(
            "{text:?} may mean either of two logarithms; write \"ln({argument})\" or \"log10({argument})\""
        ));
    }
    let limit = text.rsplit_once(['<', '>', '≤', '≥'])?.1.trim_start_matches('=');
    (NumberLiteral::parse(limit).is_some() && parse_constant(limit).is_none()).then(|| {
        format!(
            "the limit in {text:?} must be a plain number, with a decimal point and no unit, in the \
             units that its column is read in"
        )
    })
}

/// Returns the argument if `text` has the form `function(argument)`.
fn parse_function_argument<'a>(text: &'a str, function: &str) -> Option<&'a str> {
    let (name, rest) = text.split_once('(')?;
    rest.strip_suffix(')').map(str::trim).filter(|_| name.trim().eq_ignore_ascii_case(function))
}

fn parse_logarithms(text: &str) -> Vec<Feature> {
    let match_call = |base: Base| Some((base, parse_function_argument(text, base.name())?));
    let Some((base, argument)) = Base::ALL.into_iter().find_map(match_call) else {
        return Vec::new();
    };
    let mut candidates = vec![Feature::logarithm(argument, base, 0)];
    let find_operators = || argument.rmatch_indices(['+', '-', '−']);
    let split_at_operator = |index: usize, operator: &str| {
        (argument[..index].trim(), &argument[index + operator.len()..])
    };
    for (index, operator) in find_operators() {
        let (column, rest) = split_at_operator(index, operator);
        let added = parse_constant(rest)
            .map(|magnitude| if operator == "+" { magnitude } else { -magnitude });
        candidates.extend(added.map(|added| Feature::logarithm(column, base, added)));
    }
    for (index, operator) in find_operators().filter(|&(_, operator)| operator == "+") {
        let (added, column) = split_at_operator(index, operator);
        candidates.extend(
            parse_constant(added).map(|added| Feature::logarithm(column.trim(), base, added)),
        );
    }
    candidates
}

fn parse_threshold(text: &str) -> Option<Feature> {
    let (column, rest) = text.split_at(text.rfind(['<', '>', '≤', '≥'])?);
    Relation::ALL.into_iter().find_map(|relation| {
        let limit =
            rest.strip_prefix(relation.symbol()).or(rest.strip_prefix(relation.unicode_symbol()))?;
        Some(Feature::threshold(column.trim(), relation, parse_constant(limit)?))
    })
}

/// Commas separate the features in a list, so the decimal separator is always a point.
fn parse_constant(text: &str) -> Option<Rational> {
    let is_bare_number = |number: &NumberLiteral| {
        number.unit.is_none()
            && !number.in_parentheses
            && !text.contains(',')
            && number.evidence != SeparatorEvidence::Only(DecimalSeparator::Comma)
    };
    NumberLiteral::parse(text).filter(is_bare_number)?.to_rational(DecimalSeparator::Point).ok()
}
