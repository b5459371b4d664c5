//! Rejects a model whose column names a target would resolve to other columns.

use itertools::Itertools;

use super::Language;
use crate::{Error, Feature, Model};

pub fn validate_column_names(model: &Model, language: Language) -> Result<(), Error> {
    let options = model.parse_options();
    let columns = model.features().iter().flat_map(Feature::columns).unique().collect_vec();
    let mut pairs = columns.iter().array_combinations();
    let case_variants = pairs.find(|[first, second]| first.to_lowercase() == second.to_lowercase());
    let reason = match (language, case_variants) {
        _ if options.headerless_column_count.is_some() => {
            "its training table had no header, and each target numbers columns differently".into()
        }
        (Language::Sql | Language::MySql, Some([first, second])) => {
            format!("a database may treat {first:?} and {second:?} as one column")
        }
        (Language::Sql | Language::MySql, None) if options.has_exact_names => {
            "its training table had column names that differ only in letter case or spacing, \
             which a database renames or confuses"
                .into()
        }
        _ => return Ok(()),
    };
    Err(Error::ExportColumnNames { reason })
}
