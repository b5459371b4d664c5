#![doc = include_str!("../README.md")]

mod axis;
mod caption;
mod clipping;
mod error;
mod figure;
mod format;
mod histogram;
mod limits;
mod log_axis;
mod number_format;
mod page;
mod palette;
mod picture;
mod roc;
mod roc_picture;
mod sampling;
mod scale;
mod scene;
mod strings;
mod titles;
mod view;

pub use error::Error;
pub use format::Format;
pub use limits::AxisLimits;
pub use picture::Picture;
pub use redblue_classify as classify;
pub use roc_picture::RocPicture;
pub use titles::Titles;
