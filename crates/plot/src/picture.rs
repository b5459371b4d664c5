//! A picture of a model with the rows of a table.
//!
//! [`Scene`] classifies the rows exactly and samples those to draw. [`View`] projects
//! them to one or two axes. `figure` renders the view as SVG, and `page` embeds it in an HTML page
//! next to a 3D view. Floats only position the markers.

use redblue_classify::{Dataset, Model, Table};

use crate::scene::{Scene, SceneInput};
use crate::view::View;
use crate::{AxisLimits, Error, Format, Titles, figure, page};

/// A model's region and the rows of a table, each on its correct side, with the outliers marked.
#[derive(Clone, Debug)]
#[must_use]
pub struct Picture<'a> {
    source: SceneInput<'a>,
    max_marks: usize,
    /// For the x and y axes.
    limits: [Option<AxisLimits>; 2],
}

impl<'a> Picture<'a> {
    /// The default limit on drawn rows, which keeps a page responsive and under 10 MB.
    pub const MAX_MARKS: usize = 20_000;

    /// The picture of `model` with the rows of `table`, which need not be those it was fitted to.
    /// Each row counts once, whatever its weight.
    ///
    /// # Errors
    ///
    /// [`Error::Features`] unless the table has one column for each of the model's features.
    pub fn new(model: &'a Model, table: &'a Table) -> Result<Picture<'a>, Error> {
        let expected = model.features().len();
        let found = table.width();
        if expected != found {
            return Err(Error::Features { expected, found });
        }
        let source =
            SceneInput { model, table, origins: Vec::new(), skipped: 0, titles: Titles::default() };
        Ok(Picture { source, max_marks: Picture::MAX_MARKS, limits: [None, None] })
    }

    /// The picture of `model` with the rows of `data`, keeping their row numbers and class labels.
    ///
    /// # Errors
    ///
    /// As for [`new`](Picture::new).
    pub fn from_dataset(model: &'a Model, data: &'a Dataset) -> Result<Picture<'a>, Error> {
        Ok(Picture::new(model, data.table())?.origins(data.origins())?.skipped(data.skipped()))
    }

    /// Sets each row's source row number and class label, which the HTML page shows. By default, rows
    /// are numbered from 1 and labelled with the name of their colour.
    ///
    /// # Errors
    ///
    /// [`Error::Origins`] unless there is one for each row.
    pub fn origins(
        mut self,
        origins: impl IntoIterator<Item = (usize, &'a str)>,
    ) -> Result<Picture<'a>, Error> {
        self.source.origins = origins.into_iter().collect();
        let expected = self.source.table.len();
        let found = self.source.origins.len();
        if expected == found { Ok(self) } else { Err(Error::Origins { expected, found }) }
    }

    /// Sets the number of rows that were skipped for a missing value, which a note reports.
    pub fn skipped(mut self, rows: usize) -> Picture<'a> {
        self.source.skipped = rows;
        self
    }

    /// Limits the number of drawn rows. Misclassified and correct rows are sampled at the same rate,
    /// and counts still cover all rows.
    pub fn max_marks(self, max_marks: usize) -> Picture<'a> {
        Picture { max_marks, ..self }
    }

    /// Sets the title, and the axis labels of the 2D view.
    pub fn titles(mut self, titles: Titles) -> Picture<'a> {
        self.source.titles = titles;
        self
    }

    /// Sets the range of the horizontal axis. Rows outside it are counted but not drawn. By default,
    /// it covers the drawn rows.
    pub fn x_limits(mut self, limits: impl Into<Option<AxisLimits>>) -> Self {
        self.limits[0] = limits.into();
        self
    }

    /// Sets the range of the vertical axis, which in a histogram is the count of rows.
    pub fn y_limits(mut self, limits: impl Into<Option<AxisLimits>>) -> Self {
        self.limits[1] = limits.into();
        self
    }

    /// Returns the file's contents.
    pub fn draw(&self, format: Format) -> String {
        let mut scene = Scene::new(&self.source, self.max_marks);
        let view = View::new(&mut scene, &self.limits);
        match format {
            Format::Svg => figure::render_standalone(&scene, &view),
            Format::Html => page::render(&scene, &view),
        }
    }
}
