//! The groups of flags that several commands share. Each is flattened into a command's `Args`.

mod columns;
mod constraints;
mod folds;
mod input;
mod limits;
mod problem;
mod training;
mod weights;

pub use columns::{ColumnOptions, FeatureOverrides, LevelOption, ModelOverrides};
pub use constraints::{ConstraintOptions, RequireOption};
pub use folds::{FoldOptions, FoldsJson};
pub use input::InputOptions;
pub use limits::{LimitOptions, parse_byte_size, start_time_limit_clock};
pub use problem::{ProblemOptions, ShapeOption};
pub use training::TrainingOptions;
pub use weights::{EvaluationWeightOptions, WeightTypeOption};
