//! The Python class `Picture`, which is rendered lazily.

use std::path::PathBuf;
use std::sync::Arc;

use pyo3::prelude::*;
use redblue_classify::{self as classify, Curve};
use redblue_plot::{AxisLimits, Format, RocPicture};

use crate::dataset::Dataset;
use crate::error::Result;
use crate::model::Model;
use crate::threads::run_in_background;

enum Subject {
    Model(Box<Model>, Dataset),
    Curve(Box<Curve<classify::Model>>, Dataset),
}

#[pyclass(frozen, from_py_object, module = "redblue._native")]
#[derive(Clone)]
pub struct Picture {
    subject: Arc<Subject>,
    x_limits: Option<AxisLimits>,
    y_limits: Option<AxisLimits>,
}

impl Picture {
    fn new(subject: Subject) -> Picture {
        Picture { subject: Arc::new(subject), x_limits: None, y_limits: None }
    }

    pub fn from_curve(curve: Curve<classify::Model>, dataset: Dataset) -> Picture {
        Picture::new(Subject::Curve(Box::new(curve), dataset))
    }

    fn draw(self, format: Format) -> Result<String> {
        let Picture { subject, x_limits, y_limits } = self;
        Ok(match &*subject {
            Subject::Model(model, dataset) => {
                redblue_plot::Picture::from_dataset(&model.0, &dataset.0)?
                    .x_limits(x_limits)
                    .y_limits(y_limits)
                    .draw(format)
            }
            Subject::Curve(curve, dataset) => RocPicture::from_dataset(curve, &dataset.0)?
                .x_limits(x_limits)
                .y_limits(y_limits)
                .draw(format),
        })
    }
}

#[pymethods]
impl Picture {
    /// Renders the picture in the format given by the extension of `path`, without writing it.
    fn render(&self, py: Python<'_>, path: PathBuf) -> Result<String> {
        let format = Format::from_path(path)?;
        let picture = self.clone();
        run_in_background(py, move || picture.draw(format))
    }

    /// Returns this picture with the given limits, each as `LOW,HIGH`.
    fn with_limits(&self, x_limits: Option<&str>, y_limits: Option<&str>) -> Result<Picture> {
        Ok(Picture {
            subject: Arc::clone(&self.subject),
            x_limits: x_limits.map(str::parse).transpose()?,
            y_limits: y_limits.map(str::parse).transpose()?,
        })
    }
}

/// Plots `model` with the rows of `dataset`, which must have exactly the model's features.
#[pyfunction]
pub fn plot_model(model: Model, dataset: Dataset) -> Picture {
    Picture::new(Subject::Model(Box::new(model), dataset))
}
