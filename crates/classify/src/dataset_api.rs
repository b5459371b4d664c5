//! The entry points on a [`Dataset`]. Each runs on its table and turns the rules into models.

use std::fmt;
use std::sync::OnceLock;

use crate::{Colour, Comparer, Comparison, Counts, Curve, Dataset, Error, Fit, Label, Model};
use crate::{Problem, Rates, Rational, Rule, Selection, Selector};

impl Dataset {
    /// Runs [`Problem::fit`] on all features.
    ///
    /// # Errors
    ///
    /// Those of [`Problem::fit`], and [`Error::Rounding`].
    pub fn fit(&self, problem: &Problem) -> Result<Fit<Model>, Error> {
        self.validate_blue_class(problem)?;
        let fit = ModelBuilder::new(self).build_on_all_features(problem.fit(self.table())?)?;
        self.validate_rounding([fit.model()])?;
        Ok(fit)
    }

    /// Runs [`Selector::fit`], with this dataset's groups.
    ///
    /// If `selector` has folds and its size covers every feature, this cross-validates
    /// [`fit`](Dataset::fit).
    ///
    /// # Errors
    ///
    /// Those of [`Selector::fit`], and [`Error::Rounding`].
    pub fn select(&self, selector: &Selector) -> Result<Selection<Model>, Error> {
        self.validate_blue_class(&selector.problem)?;
        let selection = selector.with_groups(self.groups()).fit(self.table())?;
        let selection = ModelBuilder::new(self).build_selection(selection)?;
        self.validate_rounding(selection.ranking().iter().map(|subset| subset.fit().model()))?;
        Ok(selection)
    }

    /// Runs [`Selector::fit_batch`].
    ///
    /// # Errors
    ///
    /// Those of [`Selector::fit_batch`].
    pub fn select_batch(
        &self,
        selector: &Selector,
        batch: &[Vec<usize>],
        max_cost: Option<&Rational>,
    ) -> Result<Selection<Model>, Error> {
        self.validate_blue_class(&selector.problem)?;
        ModelBuilder::new(self).build_selection(selector.fit_batch(
            self.table(),
            batch,
            max_cost,
        )?)
    }

    /// Runs [`Comparer::fit`], with this dataset's groups. A model whose region contains the red
    /// class has its label swapped, so it still predicts the correct class names.
    ///
    /// # Errors
    ///
    /// Those of [`Comparer::fit`], and [`Error::Rounding`].
    pub fn compare(&self, comparer: &Comparer) -> Result<Comparison<Model>, Error> {
        self.validate_blue_class(&comparer.problem)?;
        let blue_builder = ModelBuilder::new(self);
        let red_builder = ModelBuilder::with_swapped_colours(self)?;
        let comparison = comparer.with_groups(self.groups()).fit(self.table())?;
        let comparison = comparison.try_map_fits(|fit, feature_indices, inside| match inside {
            Colour::Blue => blue_builder.build(fit, feature_indices),
            Colour::Red => red_builder.build(fit, feature_indices),
        })?;
        let fits = comparison.entries().iter().filter_map(|entry| entry.fit());
        self.validate_rounding(fits.map(Fit::model))?;
        Ok(comparison)
    }

    /// Runs [`Problem::roc`].
    ///
    /// # Errors
    ///
    /// Those of [`Problem::roc`], and [`Error::Rounding`].
    pub fn roc(&self, problem: &Problem) -> Result<Curve<Model>, Error> {
        self.validate_blue_class(problem)?;
        let builder = ModelBuilder::new(self);
        let curve = problem.roc(self.table())?;
        let curve = problem
            .run_in_pool(|| curve.try_map_fits(|fit| builder.build_on_all_features(fit)))??;
        self.validate_curve_rounding(curve.fits().iter().map(Fit::model))?;
        Ok(curve)
    }

    /// Returns the sensitivity and specificity of `fit`, which must be a fit to these rows.
    pub fn rates<R>(&self, fit: &Fit<R>) -> Rates {
        let total = [Colour::Red, Colour::Blue].map(|colour| self.weight(colour));
        Rates { misclassified: fit.outlier_weights.clone(), total }
    }
}

/// Attaches a dataset's feature names, label and parse options to fitted rules.
struct ModelBuilder<'a> {
    dataset: &'a Dataset,
    row_counts: Counts,
    label: Label,
    /// The minimum and maximum of each feature, once computed.
    ranges: Vec<OnceLock<Option<[Rational; 2]>>>,
}

impl<'a> ModelBuilder<'a> {
    fn new(dataset: &'a Dataset) -> Self {
        Self {
            dataset,
            row_counts: dataset.table().counts(),
            label: dataset.label().clone(),
            ranges: vec![OnceLock::new(); dataset.features().len()],
        }
    }

    /// Returns a builder for rules that were fitted with red and blue swapped.
    fn with_swapped_colours(dataset: &'a Dataset) -> Result<Self, Error> {
        let label = dataset.label();
        let inside = match (label.values(Colour::Red), dataset.classes(Colour::Red)) {
            ([], classes) if classes.is_empty() => vec![label.name(Colour::Red)],
            ([], classes) => classes.into_iter().map(String::from).collect(),
            (values, _) => values.to_vec(),
        };
        let swapped = Label::pooled(label.column(), &inside, label.values(Colour::Blue))?;
        let Counts { red, blue } = dataset.table().counts();
        let row_counts = Counts { red: blue, blue: red };
        Ok(Self {
            row_counts,
            label: swapped.exact(label.is_exact()).with_other_values(label.other_values()),
            ..Self::new(dataset)
        })
    }

    fn build_selection(&self, selection: Selection) -> Result<Selection<Model>, Error> {
        selection.try_map_fits(|fit, feature_indices| self.build(fit, feature_indices))
    }

    fn build_on_all_features(&self, fit: Fit<Rule>) -> Result<Fit<Model>, Error> {
        self.build(fit, &Vec::from_iter(0..self.dataset.features().len()))
    }

    fn build(&self, fit: Fit<Rule>, feature_indices: &[usize]) -> Result<Fit<Model>, Error> {
        let dataset = self.dataset;
        let features = feature_indices.iter().map(|&index| dataset.features()[index].clone());
        let model = Model::new(&fit, self.row_counts, features, self.label.clone())?;
        let model = dataset.weight_column().into_iter().fold(model, Model::with_weight_column);
        let std_devs = dataset.compute_std_devs(&model);
        let model = model
            .with_std_devs(&std_devs)?
            .with_ranges(dataset.table(), dataset.features(), feature_indices, &self.ranges)
            .with_weight_type(dataset.table().weight_type())
            .with_skipped(dataset.skipped())
            .with_parse_options(dataset.parse_options().clone());
        Ok(fit.with_region(model))
    }
}

impl Fit<Model> {
    /// The best model found.
    pub fn model(&self) -> &Model {
        &self.region
    }

    /// Returns the model. Its [`training`](Model::training) keeps the cost and the lower bound.
    pub fn into_model(self) -> Model {
        self.region
    }
}

impl fmt::Display for Fit<Model> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.model().fmt(f)
    }
}
