//! Exports a model as code in another language.
//!
//! `features` compiles each feature to an expression, with guards that test whether it is defined.
//! `levels` does so for text, and `inequalities` compiles the planes. Each language implements [`Syntax`]
//! to format the result.

mod columns;
mod excel;
mod features;
mod inequalities;
mod levels;
mod numbers;
mod python;
mod r;
mod sql;
mod syntax;

use crate::{Colour, Error, Model};
use features::FeatureCompiler;
use syntax::{Program, Syntax};

/// The target language of [`Model::export`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Language {
    /// One expression over a table's columns, for SQLite, PostgreSQL and DuckDB. It is a syntax
    /// error in MySQL.
    Sql,
    /// A formula for row 2 of a sheet that has the columns' names in row 1.
    Excel,
    /// A module with the functions `predict(row)` and `predict_frame(frame)`, which needs only the
    /// standard library.
    Python,
    /// The function `predict_rule(data)` of a data frame, which needs only base R.
    R,
    /// One expression over a table's columns, for MySQL and MariaDB.
    MySql,
}

impl Model {
    /// Returns code that computes a row's [predicted label](crate::Label::name) from its raw
    /// columns. It gives no label if a value is missing, unknown or undefined.
    ///
    /// The boundary is blue, as in [`predict`](Model::predict). In a language with floating-point
    /// arithmetic, a row that is outside by at most the rounding error is blue too.
    ///
    /// If a column had thousands points in training, a magnitude of at least 1 and below 1000 gets no
    /// label, because a reader may have parsed `5.300` as 5.3. See
    /// [`export_for_plain_numbers`](Model::export_for_plain_numbers).
    ///
    /// ```
    /// use redblue_classify::{Label, Language, Model, Problem, Shape, Table};
    ///
    /// let table = Table::from_f64(&[[4.0], [5.0]], &[[1.0], [2.0]])?;
    /// let fit = Problem::new(Shape::Halfspace).fit(&table)?;
    /// let model = Model::new(&fit, table.counts(), ["dose"], Label::new("result", "cured"))?;
    /// assert!(model.export(Language::Sql)?.contains("ELSE 'not cured'"));
    /// # Ok::<(), redblue_classify::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Export`] if a number, a name or the length of the formula exceeds the language's
    /// limits, or if a reader would make a level ambiguous.
    /// [`Error::ExportColumnNames`] if the target may resolve a name to another column:
    /// call [`with_features`](Model::with_features) with the target's names, and for SQL also
    /// [`with_case_insensitive_names`](Model::with_case_insensitive_names).
    pub fn export(&self, language: Language) -> Result<String, Error> {
        self.compile_export(language, false)
    }

    /// Like [`export`](Model::export), for tables that are loaded with the right separators, so that
    /// `5.300` with a thousands point is 5300. The code labels numbers of any magnitude.
    ///
    /// # Errors
    ///
    /// As for [`export`](Model::export).
    pub fn export_for_plain_numbers(&self, language: Language) -> Result<String, Error> {
        self.compile_export(language, true)
    }

    fn compile_export(&self, language: Language, has_plain_numbers: bool) -> Result<String, Error> {
        columns::validate_column_names(self, language)?;
        let syntax: &dyn Syntax = match language {
            Language::Sql => &sql::Sql::Standard,
            Language::MySql => &sql::Sql::MySql,
            Language::Excel => {
                &excel::Excel { has_exact_names: self.parse_options.has_exact_names }
            }
            Language::Python => &python::Python,
            Language::R => &r::R,
        };
        let mut compiler = FeatureCompiler::new(syntax, &self.parse_options, has_plain_numbers);
        let expressions = self.features.iter().map(|feature| compiler.compile(feature));
        let expressions = expressions.collect::<Result<Vec<_>, _>>()?;
        let format_label = |colour| syntax.format_string(&self.label.name(colour));
        syntax.format_program(&Program {
            inputs: compiler.inputs,
            guards: compiler.guards,
            conjunctions: inequalities::format_conjunctions(self, &expressions, syntax)?,
            blue: format_label(Colour::Blue)?,
            red: format_label(Colour::Red)?,
        })
    }

    /// Declares that the model will be applied to tables in which no column names differ only in
    /// letter case or spacing, even if some did in the training table.
    #[must_use]
    pub fn with_case_insensitive_names(mut self) -> Model {
        self.parse_options.has_exact_names = false;
        self
    }
}
