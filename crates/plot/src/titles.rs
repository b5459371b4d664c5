//! User-supplied titles.

use crate::strings::escape_controls;

/// A picture's title and axis labels, as plain text. One that is not set keeps its default, and an
/// empty one is omitted.
///
/// ```
/// use redblue_plot::Titles;
///
/// let titles = Titles::default().title("Ripeness").x_label("Width (cm)").y_label("Mass (g)");
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Titles {
    pub(crate) title: Option<String>,
    pub(crate) x_label: Option<String>,
    pub(crate) y_label: Option<String>,
}

impl Titles {
    /// Sets the heading.
    pub fn title(self, text: impl AsRef<str>) -> Titles {
        Titles { title: Some(escape_controls(text.as_ref())), ..self }
    }

    /// Sets the label of the horizontal axis.
    pub fn x_label(self, text: impl AsRef<str>) -> Titles {
        Titles { x_label: Some(escape_controls(text.as_ref())), ..self }
    }

    /// Sets the label of the vertical axis.
    pub fn y_label(self, text: impl AsRef<str>) -> Titles {
        Titles { y_label: Some(escape_controls(text.as_ref())), ..self }
    }
}
