//! Flags that define the optimisation problem: shape, objective, budget and costs.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use redblue_classify::{
    Algorithm, Boundary, Budget, Colour, Objective, Problem, Rational, Shape, Sign,
};

use crate::error::{Error, Result};

#[derive(Clone, Debug, clap::Args)]
pub struct ShapeOption {
    /// The shape of the region
    #[arg(long, default_value_t, value_parser = build_enum_parser(Shape::ALL, Shape::name))]
    #[arg(help_heading = "Problem")]
    pub shape: Shape,
}

#[derive(Clone, Debug, clap::Args)]
pub struct ProblemOptions {
    /// The outliers to minimise; `red` allows no blue outlier, and `blue` no red one
    #[arg(long, default_value_t, value_parser = build_enum_parser(Objective::ALL, Objective::name))]
    #[arg(help_heading = "Problem", value_name = "OUTLIERS", alias = "minimise")]
    pub minimize: Objective,
    /// Whether a training point may lie on a plane and count as correct [default: strict]
    #[arg(long, value_parser = build_enum_parser(Boundary::ALL, Boundary::name))]
    #[arg(help_heading = "Problem", value_name = "BOUNDARY")]
    pub boundary: Option<Boundary>,
    /// The method; `paper` and `brute-force` need three features and imply `--boundary lenient`
    #[arg(long, default_value_t, value_parser = build_enum_parser(Algorithm::ALL, Algorithm::name))]
    #[arg(help_heading = "Problem")]
    pub algorithm: Algorithm,
    #[command(flatten)]
    budget: BudgetOptions,
    #[command(flatten)]
    costs: CostOptions,
}

impl ProblemOptions {
    /// Returns the problem for `shape`. Needs no data, so call it before reading.
    pub fn build_problem(&self, shape: Shape) -> Result<Problem> {
        let problem = Problem::new(shape).minimize(self.minimize).algorithm(self.algorithm);
        let problem = self.apply_budget(self.costs.apply(problem))?;
        match (self.algorithm, self.boundary) {
            (Algorithm::Paper | Algorithm::BruteForce, Some(Boundary::Strict)) => {
                Err(Error::Usage(format!(
                    "--algorithm {} solves only the lenient boundary; \
                     drop --boundary strict, or use --algorithm search",
                    self.algorithm
                )))
            }
            (_, Some(boundary)) => Ok(problem.boundary(boundary)),
            (_, None) => Ok(problem),
        }
    }

    /// Returns whether none of `--minimize`, a budget and `--balanced` protects a rare class.
    pub fn minimizes_unbalanced_total(&self) -> bool {
        self.minimize == Objective::Total
            && self.budget.get_flag_and_budget().is_none()
            && !self.costs.balanced
    }

    fn apply_budget(&self, problem: Problem) -> Result<Problem> {
        let Some((flag, budget)) = self.budget.get_flag_and_budget() else { return Ok(problem) };
        let ProblemOptions { minimize, algorithm, .. } = self;
        if *minimize != Objective::Total {
            return Err(Error::Usage(format!(
                "--minimize {minimize} is a budget of zero, and {flag} is another; give only one"
            )));
        }
        if matches!(algorithm, Algorithm::Paper | Algorithm::BruteForce) {
            return Err(Error::Usage(format!(
                "--algorithm {algorithm} takes no budget; drop {flag}, or use --algorithm search"
            )));
        }
        Ok(problem.budget(budget.clone()))
    }
}

#[derive(Clone, Debug, clap::Args)]
#[group(multiple = false)]
struct BudgetOptions {
    /// Allow at most N red outliers, and minimise the blue ones; with --weight, N is a weight
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_max_outliers(Colour::Red, text))]
    #[arg(help_heading = "Budget", allow_negative_numbers = true)]
    max_red: Option<Budget>,
    /// Allow at most N blue outliers, and minimise the red ones
    #[arg(long, value_name = "N", value_parser = |text: &str| parse_max_outliers(Colour::Blue, text))]
    #[arg(help_heading = "Budget", allow_negative_numbers = true)]
    max_blue: Option<Budget>,
    /// Keep at least this fraction of the red rows outside, such as 0.95, and minimise blue outliers
    #[arg(long, value_name = "X", value_parser = |text: &str| parse_min_rate(Budget::specificity, text))]
    #[arg(help_heading = "Budget", allow_negative_numbers = true)]
    specificity: Option<Budget>,
    /// Keep at least this fraction of the blue rows inside, and minimise red outliers
    #[arg(long, value_name = "X", value_parser = |text: &str| parse_min_rate(Budget::sensitivity, text))]
    #[arg(help_heading = "Budget", allow_negative_numbers = true)]
    sensitivity: Option<Budget>,
}

impl BudgetOptions {
    fn get_flag_and_budget(&self) -> Option<(&str, &Budget)> {
        let flags = [
            ("--max-red", &self.max_red),
            ("--max-blue", &self.max_blue),
            ("--specificity", &self.specificity),
            ("--sensitivity", &self.sensitivity),
        ];
        flags.into_iter().find_map(|(flag, budget)| Some((flag, budget.as_ref()?)))
    }
}

fn parse_max_outliers(colour: Colour, text: &str) -> Result<Budget, &'static str> {
    let budget = text.parse::<Rational>().ok().and_then(|max| Budget::max(colour, max).ok());
    budget.ok_or("give a number of outliers, which is zero or more")
}

fn parse_min_rate(
    build_budget: fn(Rational) -> Result<Budget, redblue_classify::Error>,
    text: &str,
) -> Result<Budget, &'static str> {
    let budget = text.parse().ok().and_then(|rate| build_budget(rate).ok());
    budget.ok_or("give a fraction from 0 to 1, such as 0.95 for 95%")
}

#[derive(Clone, Debug, clap::Args)]
struct CostOptions {
    /// The cost of a red point inside the region
    #[arg(long, value_name = "X", default_value = "1", value_parser = parse_cost)]
    #[arg(help_heading = "Costs", allow_negative_numbers = true)]
    red_cost: Rational,
    /// The cost of a blue point outside the region
    #[arg(long, value_name = "X", default_value = "1", value_parser = parse_cost)]
    #[arg(help_heading = "Costs", allow_negative_numbers = true)]
    blue_cost: Rational,
    /// Give the two classes the same total weight
    #[arg(long, help_heading = "Costs")]
    balanced: bool,
}

impl CostOptions {
    /// Sets the cost of each colour. Row weights are part of the dataset.
    fn apply(&self, problem: Problem) -> Problem {
        problem
            .cost(Colour::Red, self.red_cost.clone())
            .cost(Colour::Blue, self.blue_cost.clone())
            .balanced(self.balanced)
    }
}

fn parse_cost(text: &str) -> Result<Rational, String> {
    match text.parse::<Rational>() {
        Ok(cost) if cost.sign() == Sign::Positive => Ok(cost),
        Ok(_) => Err("a cost must be above zero".into()),
        Err(error) => Err(error.to_string()),
    }
}

pub(super) fn build_enum_parser<T>(
    variants: &[T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T>
where
    T: Copy + FromStr<Err: std::error::Error + Send + Sync> + Send + Sync + 'static,
{
    PossibleValuesParser::new(variants.iter().copied().map(name)).try_map(|text| text.parse())
}
