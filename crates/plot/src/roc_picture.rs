//! A picture of a ROC curve, with each point's rule.

use redblue_classify::{Curve, Dataset, Feature, Fit, Label, Model, Rational, Rule, Table};
use redblue_classify::{Evaluation, Thresholds};

use crate::roc::{Roc, RocKind, RocPoint};
use crate::strings::escape_controls;
use crate::{AxisLimits, Error, Format, Titles, figure, page};

/// The curve from [`Problem::roc`](redblue_classify::Problem::roc). Hovering over a point shows its
/// rule, in both formats.
#[derive(Clone, Debug)]
#[must_use]
pub struct RocPicture {
    roc: Roc,
}

impl RocPicture {
    /// The picture of `curve`, which was fitted to `table`. `features` and `label` name its columns.
    ///
    /// # Errors
    ///
    /// [`Error::Model`] as for [`Model::new`], and [`Error::OneColour`].
    pub fn new(
        curve: &Curve,
        table: &Table,
        features: impl IntoIterator<Item = impl Into<Feature>>,
        label: Label,
    ) -> Result<RocPicture, Error> {
        let features: Vec<Feature> = features.into_iter().map(Into::into).collect();
        let rows = table.counts();
        let std_devs = table.compute_std_devs();
        let describe = |fit: &Fit<Rule>| {
            Ok(Model::new(fit, rows, features.clone(), label.clone())?.describe(&std_devs))
        };
        // A curve has at least one point.
        RocPicture::from_curve(curve, curve.fits()[0].rule(), table, label.clone(), describe)
    }

    /// The picture of a curve from [`Dataset::roc`].
    ///
    /// # Errors
    ///
    /// [`Error::OneColour`].
    pub fn from_dataset(curve: &Curve<Model>, data: &Dataset) -> Result<RocPicture, Error> {
        let first_rule = curve.fits()[0].model().rule();
        let label = data.label().clone();
        let describe = |fit: &Fit<Model>| Ok(data.describe(fit.model()));
        let picture = RocPicture::from_curve(curve, first_rule, data.table(), label, describe)?;
        Ok(picture.skipped(data.skipped()))
    }

    /// The ROC curve of `model`'s score on the rows of `data`, with the model's own threshold marked.
    /// Each row counts by its weight.
    ///
    /// `evaluation` and `thresholds` must come from [`Rule::evaluate`] and [`Model::thresholds`] on
    /// those rows.
    ///
    /// # Errors
    ///
    /// [`Error::OneColour`].
    pub fn of_model(
        model: &Model,
        data: &Dataset,
        evaluation: &Evaluation,
        thresholds: &Thresholds,
    ) -> Result<RocPicture, Error> {
        let interval = thresholds
            .auc_interval()
            // Rounding outwards keeps the limits distinct.
            .map(|[low, high]| [(1e3 * low).floor() / 1e3, (1e3 * high).ceil() / 1e3])
            .map(|[low, high]| format!(" (95% interval {low:.3} to {high:.3})"));
        let auc = format!(
            "{:.3}{}",
            thresholds.auc().ok_or(Error::OneColour)?,
            interval.unwrap_or_default()
        );
        let point = RocPoint {
            specificity: evaluation.specificity().ok_or(Error::OneColour)?,
            sensitivity: evaluation.sensitivity().ok_or(Error::OneColour)?,
            outliers: evaluation.outliers(),
            is_proved: true,
            rule: escape_controls(&data.describe(model)),
        };
        let rows = evaluation.points();
        let roc = Roc {
            points: vec![point],
            kind: RocKind::ModelScore {
                line: [[0.0; 2]].into_iter().chain(thresholds.rates()).collect(),
                auc,
            },
            label: data.label().clone(),
            rows,
            is_weighted: data.table().iter().any(|(.., weight)| *weight != Rational::ONE),
            skipped: data.skipped(),
            titles: Titles::default(),
            limits: [None, None],
        };
        Ok(RocPicture { roc })
    }

    fn from_curve<R>(
        curve: &Curve<R>,
        first_rule: &Rule,
        table: &Table,
        label: Label,
        describe: impl Fn(&Fit<R>) -> Result<String, Error>,
    ) -> Result<RocPicture, Error> {
        let point = |fit: &Fit<R>| {
            let rule = escape_controls(&describe(fit)?);
            let rates = curve.rates(fit);
            Ok(RocPoint {
                specificity: rates.specificity().ok_or(Error::OneColour)?,
                sensitivity: rates.sensitivity().ok_or(Error::OneColour)?,
                outliers: fit.outliers(),
                is_proved: fit.is_optimal(),
                rule,
            })
        };
        let roc = Roc {
            points: curve.fits().iter().map(point).collect::<Result<_, Error>>()?,
            kind: RocKind::Optimal {
                shape: first_rule.shape(),
                constraints: curve.fits()[0].constraints().clone(),
                is_complete: curve.is_complete(),
            },
            label,
            rows: table.counts(),
            is_weighted: table.iter().any(|(.., weight)| *weight != Rational::ONE),
            skipped: 0,
            titles: Titles::default(),
            limits: [None, None],
        };
        Ok(RocPicture { roc })
    }

    /// Sets the number of rows that were skipped for a missing value, which a note reports.
    pub fn skipped(mut self, rows: usize) -> RocPicture {
        self.roc.skipped = rows;
        self
    }

    /// Sets the title and the labels of the axes.
    pub fn titles(mut self, titles: Titles) -> RocPicture {
        self.roc.titles = titles;
        self
    }

    /// Sets the range of the horizontal axis. It shows 1 − specificity, by default from 0 to 1.
    pub fn x_limits(mut self, limits: impl Into<Option<AxisLimits>>) -> Self {
        self.roc.limits[0] = limits.into();
        self
    }

    /// Sets the range of the vertical axis, which shows the sensitivity.
    pub fn y_limits(mut self, limits: impl Into<Option<AxisLimits>>) -> Self {
        self.roc.limits[1] = limits.into();
        self
    }

    /// Returns the file's contents.
    pub fn draw(&self, format: Format) -> String {
        match format {
            Format::Svg => figure::curve::render_standalone(&self.roc),
            Format::Html => page::curve::render(&self.roc),
        }
    }
}
