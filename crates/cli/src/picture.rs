//! Flags and output files for the pictures that `redblue-plot` draws.

use redblue_classify::{Dataset, Model};
use redblue_plot::{AxisLimits, Format, Picture, RocPicture, Titles};

use crate::error::Result;
use crate::output::OutputFile;

/// The title and the axes. The command's flag for the picture file must have the id `plot`.
#[derive(Debug, clap::Args)]
#[group(multiple = true, requires = "plot")]
pub struct PictureOptions {
    /// The picture's title; an empty one is omitted
    #[arg(long, value_name = "TEXT", help_heading = "Picture")]
    title: Option<String>,
    /// The label of its horizontal axis
    #[arg(long, value_name = "TEXT", help_heading = "Picture")]
    x_label: Option<String>,
    /// The label of its vertical axis
    #[arg(long, value_name = "TEXT", help_heading = "Picture")]
    y_label: Option<String>,
    /// The range of its horizontal axis, such as 0,2.5
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, help_heading = "Picture")]
    x_limits: Option<AxisLimits>,
    /// The range of its vertical axis
    #[arg(long, value_name = "LOW,HIGH", allow_hyphen_values = true, help_heading = "Picture")]
    y_limits: Option<AxisLimits>,
}

impl PictureOptions {
    fn to_titles(&self) -> Titles {
        let titles = self.title.iter().fold(Titles::default(), Titles::title);
        let titles = self.x_label.iter().fold(titles, Titles::x_label);
        self.y_label.iter().fold(titles, Titles::y_label)
    }
}

/// Draws `model` with at most `max_points` rows of `data`.
pub fn save_picture(
    model: &Model,
    data: &Dataset,
    max_points: usize,
    options: &PictureOptions,
    output: &OutputFile,
) -> Result<()> {
    let picture = Picture::from_dataset(model, data)?
        .max_marks(max_points)
        .titles(options.to_titles())
        .x_limits(options.x_limits.clone())
        .y_limits(options.y_limits.clone());
    output.write(picture.draw(Format::from_path(output.path())?))
}

pub fn save_roc_picture(
    picture: RocPicture,
    options: &PictureOptions,
    output: &OutputFile,
) -> Result<()> {
    let picture = picture
        .titles(options.to_titles())
        .x_limits(options.x_limits.clone())
        .y_limits(options.y_limits.clone());
    output.write(picture.draw(Format::from_path(output.path())?))
}
