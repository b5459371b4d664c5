use crate::{Algorithm, Colour, NumberError, Rational};

/// The errors of this crate.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of features is not 1, 2 or 3.
    #[error("points need one, two or three features, not {found}")]
    #[non_exhaustive]
    Dimension {
        /// The number given.
        found: usize,
    },
    /// The number of a rule's features is not from 1 to 6.
    #[error("a rule has one to six features, not {found}")]
    #[non_exhaustive]
    Features {
        /// The number given.
        found: usize,
    },
    /// A budget is out of range, or is combined with the objective `Red` or `Blue`.
    #[error("not a valid budget: {reason}")]
    #[non_exhaustive]
    Budget {
        /// The cause.
        reason: String,
    },
    /// A constraint is not valid, or does not suit the shape or the algorithm.
    #[error("not a valid constraint: {reason}")]
    #[non_exhaustive]
    Constraint {
        /// The cause.
        reason: String,
    },
    /// A point's length differs from the others'.
    #[error("a point has {found} coordinates where {expected} are expected")]
    #[non_exhaustive]
    Length {
        /// The number of features.
        expected: usize,
        /// The point's length.
        found: usize,
    },
    /// A coordinate is NaN or infinite.
    #[error("{colour} point {index}: {source}")]
    #[non_exhaustive]
    Coordinate {
        /// The point's colour.
        colour: Colour,
        /// The index among the points of that colour, from 0.
        index: usize,
        /// What is wrong with the number.
        source: NumberError,
    },
    /// A cell of a [`Dataset`](crate::Dataset) has an invalid value or an unknown label.
    #[error("row {row}, column {column:?}: {reason}")]
    #[non_exhaustive]
    Cell {
        /// The row's number, from 1.
        row: usize,
        /// The column's name.
        column: String,
        /// What is wrong with its value.
        reason: String,
    },
    /// A budget, costs or signs depend on which class is blue, and the reader chose it by default.
    #[error("a budget, costs or signs depend on which of {:?} and {:?} is blue", .labels[0], .labels[1])]
    #[non_exhaustive]
    UnsureBlue {
        /// The two classes.
        labels: [String; 2],
    },
    /// A text is none of the levels of an indicator.
    #[error("{text:?} is not a value of the feature {feature:?}")]
    #[non_exhaustive]
    Level {
        /// The feature's name.
        feature: String,
        /// The text given.
        text: String,
    },
    /// A derived feature would divide by zero, or take the logarithm of zero or less.
    #[error("{reason}")]
    #[non_exhaustive]
    Undefined {
        /// Which feature, and at what value.
        reason: String,
    },
    /// The best rule separates rows by the rounding errors of logarithms or quotients, so its
    /// outliers do not hold for the exact values.
    #[error("{reason}")]
    #[non_exhaustive]
    Rounding {
        /// The names of the features that are dependent in those rows.
        features: Vec<String>,
        /// The cause, and how to fix it.
        reason: String,
    },
    /// A number or a plane is not valid.
    #[error(transparent)]
    Number(#[from] NumberError),
    /// A weight is negative.
    #[error("the weight {weight} is negative")]
    #[non_exhaustive]
    NegativeWeight {
        /// The weight given.
        weight: Rational,
    },
    /// The weights need a [type](crate::WeightType), or do not suit the stated one.
    #[error("{reason}")]
    #[non_exhaustive]
    WeightType {
        /// The cause.
        reason: String,
    },
    /// Frequency weights count more cases than can be split into folds within the memory limit.
    #[error(
        "the frequency weights sum to more than {max_case_count} cases, the maximum for folds \
         under the memory limit"
    )]
    #[non_exhaustive]
    TooManyCases {
        /// The maximum sum of the weights.
        max_case_count: u64,
    },
    /// A colour's cost is zero or negative.
    #[error("the {colour} cost must be above zero, not {cost}")]
    #[non_exhaustive]
    Cost {
        /// The colour.
        colour: Colour,
        /// The cost given.
        cost: Rational,
    },
    /// The planes do not make a region of the shape.
    #[error("not a valid region: {reason}")]
    #[non_exhaustive]
    Region {
        /// The cause.
        reason: &'static str,
    },
    /// A model's names or counts are inconsistent.
    #[error("not a valid model: {reason}")]
    #[non_exhaustive]
    Model {
        /// The cause.
        reason: String,
    },
    /// A text is not a model file, is damaged, or has a newer format.
    #[error("{reason}")]
    #[non_exhaustive]
    ModelFile {
        /// The cause, and how to fix it.
        reason: String,
    },
    /// A model cannot be expressed in the target language.
    #[error("cannot export the model: {reason}")]
    #[non_exhaustive]
    Export {
        /// The cause.
        reason: String,
    },
    /// The target of an export may resolve a column's name to another column.
    #[error("cannot export the model: {reason}")]
    #[non_exhaustive]
    ExportColumnNames {
        /// The cause.
        reason: String,
    },
    /// A feature index is out of range.
    #[error("feature index {index} is out of range for a table of {width} features")]
    #[non_exhaustive]
    Feature {
        /// The requested index, from 0.
        index: usize,
        /// The number of features.
        width: usize,
    },
    /// There are fewer than two folds, or more folds than points.
    #[error("cannot split {points} points into {folds} folds: use from 2 to one for each point")]
    #[non_exhaustive]
    Folds {
        /// The requested fold count.
        folds: usize,
        /// The number of points.
        points: usize,
    },
    /// The groups cannot be assigned to folds.
    #[error("cannot assign the groups to folds: {reason}")]
    #[non_exhaustive]
    Groups {
        /// The cause.
        reason: String,
    },
    /// A batch of subsets cannot be ranked.
    #[error("not a valid batch: {reason}")]
    #[non_exhaustive]
    Batch {
        /// The cause.
        reason: &'static str,
    },
    /// A string is not the name of a shape, objective, boundary or algorithm.
    #[error("{name:?} is no {kind}: use one of {}", known.join(", "))]
    #[non_exhaustive]
    UnknownName {
        /// The kind of name, such as `shape`.
        kind: &'static str,
        /// The name given.
        name: String,
        /// The valid names.
        known: &'static [&'static str],
    },
    /// The algorithm does not solve this kind of problem.
    #[error("the algorithm `{algorithm}` {reason}; `search` has no such limit")]
    #[non_exhaustive]
    Unsupported {
        /// The algorithm asked for.
        algorithm: Algorithm,
        /// What it cannot do.
        reason: &'static str,
    },
    /// The algorithm would need more memory than the limit allows.
    #[error(
        "the algorithm `{algorithm}` would need about {} MiB, above the memory limit of {} MiB; \
         `search` stays within the limit",
        needed.div_ceil(1 << 20),
        limit >> 20
    )]
    #[non_exhaustive]
    MemoryLimit {
        /// The algorithm asked for.
        algorithm: Algorithm,
        /// The estimate, in bytes.
        needed: u64,
        /// The limit, in bytes.
        limit: u64,
    },
    /// The threads could not be started.
    #[error("could not start the threads: {reason}")]
    #[non_exhaustive]
    Threads {
        /// The system's reason.
        reason: String,
    },
    /// A result failed its independent check. This is a bug in the library.
    #[error("internal error, please report it: {reason}")]
    #[non_exhaustive]
    Internal {
        /// The check that failed.
        reason: String,
    },
}

/// Returns [`Error::Length`] unless `actual` equals `expected`.
#[inline]
pub(crate) fn validate_length(expected: usize, actual: usize) -> Result<(), Error> {
    if actual == expected { Ok(()) } else { Err(Error::Length { expected, found: actual }) }
}

impl From<redblue_search::UnknownName> for Error {
    fn from(error: redblue_search::UnknownName) -> Error {
        Error::UnknownName { kind: error.kind, name: error.name, known: error.known }
    }
}

/// A `Problem` is validated before it reaches the search, so an invalid task is a bug.
impl From<redblue_search::Error> for Error {
    fn from(error: redblue_search::Error) -> Error {
        Error::Internal { reason: error.to_string() }
    }
}
