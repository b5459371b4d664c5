//! The command's error type and its exit statuses.

use redblue_classify as classify;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Each message gives the location, the cause and the fix.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// Bad data, or a failed read or write.
    #[error("{0}")]
    Data(String),
    /// The arguments are invalid, whatever the data.
    #[error("{0}")]
    Usage(String),
    /// The reader of an output pipe closed it. This is not reported as a failure.
    #[error("the output was closed")]
    ClosedPipe,
}

impl Error {
    pub fn exit_status(&self) -> u8 {
        match self {
            Error::ClosedPipe => 0,
            Error::Data(_) => 1,
            Error::Usage(_) => 2,
        }
    }
}

impl From<classify::Error> for Error {
    fn from(error: classify::Error) -> Error {
        match error {
            classify::Error::UnsureBlue { .. } => {
                Error::Data(format!("{error}; name the positive class with --blue"))
            }
            classify::Error::Unsupported { .. }
            | classify::Error::Constraint { .. }
            | classify::Error::Cost { .. }
            | classify::Error::Budget { .. } => Error::Usage(error.to_string()),
            classify::Error::WeightType { .. } => {
                Error::Data(format!("{error}; state it with --weight-type"))
            }
            classify::Error::TooManyCases { .. } => {
                Error::Data(format!("{error}; --memory-limit raises it"))
            }
            _ => Error::Data(error.to_string()),
        }
    }
}

impl From<redblue_plot::Error> for Error {
    fn from(error: redblue_plot::Error) -> Error {
        match error {
            redblue_plot::Error::Extension { .. } => Error::Usage(error.to_string()),
            _ => Error::Data(error.to_string()),
        }
    }
}
