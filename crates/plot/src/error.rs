use std::path::PathBuf;

/// Invalid input for a picture.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file name has no supported extension.
    #[error("{}: a picture's name must end in .html or .svg", path.display())]
    Extension {
        /// The file's path.
        path: PathBuf,
    },
    /// The table and the model have different numbers of features.
    #[error("the model has {expected} features, but the table has {found}")]
    Features {
        /// The model's number of features.
        expected: usize,
        /// The table's number of features.
        found: usize,
    },
    /// The limits of an axis are not two increasing numbers.
    #[error("the axis limits {text:?} must be two numbers LOW,HIGH, with LOW less than HIGH")]
    Limits {
        /// The limits as given.
        text: String,
    },
    /// [`Model::new`](redblue_classify::Model::new) rejected the feature names or the label.
    #[error(transparent)]
    Model(#[from] redblue_classify::Error),
    /// The table has only one colour, so sensitivity or specificity is undefined.
    #[error("a ROC curve needs rows of both colours")]
    OneColour,
    /// The number of origins differs from the number of rows.
    #[error("the table has {expected} rows, but {found} origins were given")]
    Origins {
        /// The number of rows.
        expected: usize,
        /// The number of origins.
        found: usize,
    },
}
