//! The columns and the model that a read operation is for.

use redblue_classify::preprocessing::parse_formula_candidates;
use redblue_classify::{Colour, Feature, Model};

use crate::table::{AllowedUnknowns, Hints, Input, UserSuppliedNames};
use crate::{Columns, Purpose};

pub struct Request<'a> {
    pub columns: &'a Columns,
    /// The model being applied, or `None` for training.
    pub model: Option<&'a Model>,
    pub user_supplied: UserSuppliedNames,
    /// Whether every row counts once, whatever weights the model and the file declare.
    pub ignores_weights: bool,
    pub allows_unknown: AllowedUnknowns,
}

/// Returns the label column and the classes of `model`.
pub fn get_model_label_selection(model: &Model) -> Columns {
    let label = model.label();
    Columns {
        blue: label.values(Colour::Blue).to_vec(),
        red: label.values(Colour::Red).to_vec(),
        ..Columns::new(label.column()).exact_labels(label.is_exact())
    }
}

impl<'a> Request<'a> {
    pub fn for_training(columns: &'a Columns) -> Request<'a> {
        let (user_supplied, allows_unknown) = Default::default();
        Request { columns, model: None, user_supplied, ignores_weights: false, allows_unknown }
    }

    /// Also adds the parse options of `model` to `input`.
    pub fn for_model(columns: &'a Columns, model: &'a Model, input: &mut Input) -> Request<'a> {
        input.model_options = Some(model.parse_options().clone());
        Request {
            columns,
            model: Some(model),
            user_supplied: input.user_supplied,
            ignores_weights: false,
            allows_unknown: input.allows_unknown,
        }
    }

    pub fn is_training(&self) -> bool {
        self.model.is_none()
    }

    pub fn is_for(&self, purpose: Purpose) -> bool {
        self.is_training() && self.columns.purpose == purpose
    }

    pub fn hints(&self) -> Hints<'_> {
        let mut hints = self.hints_without_label();
        hints.columns.push(&self.columns.label);
        hints
    }

    /// Returns the hints for a table in which the label column is optional.
    pub fn hints_without_label(&self) -> Hints<'_> {
        let Columns { label, blue, red, features, weight, group, .. } = self.columns;
        let feature_texts = features.iter().flat_map(|list| list.split(','));
        let (non_formulas, formulas): (Vec<_>, Vec<_>) =
            feature_texts.clone().partition(|name| parse_formula_candidates(name).is_empty());
        let (mut columns, levels): (Vec<&str>, Vec<&str>) = match self.model.map(Model::features) {
            Some(model_features) => (
                model_features.iter().flat_map(Feature::columns).collect(),
                model_features.iter().filter_map(Feature::one).collect(),
            ),
            None => (
                non_formulas.into_iter().map(extract_column).collect(),
                feature_texts.filter_map(extract_level).collect(),
            ),
        };
        let are_model_column_names = self.model.is_some() && !self.user_supplied.features;
        let model_column_names = if are_model_column_names { columns.clone() } else { Vec::new() };
        columns.extend([weight, group].into_iter().flatten().map(String::as_str));
        let labels = blue.iter().chain(red).map(String::as_str).chain(levels).collect();
        let has_default_features = self.is_training() && features.is_empty();
        let formula_alternatives = formulas.into_iter().map(list_column_alternatives).collect();
        Hints {
            columns,
            formula_alternatives,
            label: Some(label),
            labels,
            model_column_names,
            has_default_features,
        }
    }
}

fn extract_column(name: &str) -> &str {
    name.split_once('=').map_or(name, |(column, _)| column)
}

fn extract_level(name: &str) -> Option<&str> {
    name.split_once('=').filter(|(column, _)| !column.ends_with(['<', '>'])).map(|(_, level)| level)
}

/// Returns the columns that `name` requires under each parse: column name, `COLUMN=VALUE` or formula.
fn list_column_alternatives(name: &str) -> Vec<Vec<String>> {
    let columns = |feature: Feature| feature.columns().into_iter().map(String::from).collect();
    let non_formulas = [name, extract_column(name)].map(Feature::from);
    non_formulas.into_iter().chain(parse_formula_candidates(name)).map(columns).collect()
}
