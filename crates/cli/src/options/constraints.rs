//! Flags that constrain the rule's coefficients and features.

use redblue_classify::{Constraints, Dataset, Problem, Shape};
use redblue_read::Header;

use crate::error::{Error, Result};
use crate::terminal::{quote_list, quote_text};

#[derive(Clone, Debug, clap::Args)]
pub struct ConstraintOptions {
    /// Features whose increase never moves a row out of the region; for a halfspace or a wedge
    #[arg(long, value_name = "A,B", help_heading = "Constraints")]
    rising: Vec<String>,
    /// Features whose increase never moves a row into the region
    #[arg(long, value_name = "A,B", help_heading = "Constraints")]
    falling: Vec<String>,
    /// Find a scorecard: the best halfspace with integer coefficients from -N to N
    #[arg(long, value_name = "N", help_heading = "Constraints")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..=i64::from(Constraints::MAX_POINTS)))]
    points: Option<u32>,
}

impl ConstraintOptions {
    /// Checks that `shape` supports the constraints. Needs no data, so call it before reading.
    pub fn validate(&self, shape: Shape) -> Result<()> {
        let sign_flag = [("--rising", &self.rising), ("--falling", &self.falling)]
            .into_iter()
            .find_map(|(flag, names)| (!names.is_empty()).then_some(flag));
        let message = match (shape, self.points, sign_flag) {
            (Shape::Halfspace, ..) | (Shape::Wedge, None, _) | (_, None, None) => return Ok(()),
            (_, Some(_), _) => {
                format!("--points add up to one score, so they need a halfspace, not a {shape}")
            }
            (_, None, Some(flag)) => format!(
                "{flag} needs a halfspace or a wedge: in a {shape}, raising a feature moves some \
                 rows in and others out"
            ),
        };
        Err(Error::Usage(message))
    }

    pub fn apply(&self, problem: Problem, data: &Dataset, header: &Header) -> Result<Problem> {
        let rising = resolve_feature_indices("--rising", &self.rising, data, header)?;
        let falling = resolve_feature_indices("--falling", &self.falling, data, header)?;
        if let Some(&index) = rising.iter().find(|index| falling.contains(index)) {
            let name = quote_text(data.features()[index].name());
            return Err(Error::Usage(format!("{name} is in both --rising and --falling")));
        }
        Ok(self.points.into_iter().fold(problem.rising(rising).falling(falling), Problem::points))
    }
}

#[derive(Clone, Debug, clap::Args)]
pub struct RequireOption {
    /// Features that every subset must have; they count towards --size
    #[arg(long, value_name = "A,B", help_heading = "Constraints")]
    require: Vec<String>,
}

impl RequireOption {
    /// The flag's values, each a comma-separated list.
    pub fn names(&self) -> &[String] {
        &self.require
    }

    pub fn apply(&self, problem: Problem, data: &Dataset, header: &Header) -> Result<Problem> {
        Ok(problem.require(resolve_feature_indices("--require", &self.require, data, header)?))
    }
}

/// Returns the indices of the features in `lists`, which have the syntax of `--features`.
fn resolve_feature_indices(
    flag: &str,
    lists: &[String],
    data: &Dataset,
    header: &Header,
) -> Result<Vec<usize>> {
    let build_error = |text: &str| {
        let names = quote_list(data.features().iter().map(|feature| feature.name()));
        Error::Usage(format!(
            "{flag} has {}, which is none of the features: {names}",
            quote_text(text)
        ))
    };
    let matches = lists.iter().flat_map(|list| header.find_features(list, data));
    // A sign constraint on a constant column has no effect. Ignoring it lets the same flags work on
    // any subset of a table's rows.
    let is_ignorable = |text: &str| flag != "--require" && header.is_constant(text);
    let matches = matches.filter(|(text, index)| index.is_some() || !is_ignorable(text));
    matches.map(|(text, index)| index.ok_or_else(|| build_error(&text))).collect()
}
