//! The level and the power of a comparison's recommendation, and the bias of its error estimate.
//!
//! `REDBLUE_RECOMMENDATION_TABLES=50` sets the number of tables for each design, and `--nocapture`
//! prints the results.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use redblue_classify::{Comparer, Comparison, Dataset, Label, Model};

use crate::generators::halfspace_problem;

/// Two Gaussian classes with unit variance, whose means differ by `shift` in the first feature.
#[derive(Clone, Copy, Debug)]
struct Design {
    row_count: usize,
    feature_count: usize,
    /// The rows of a group have the same class and correlated values.
    group_size: usize,
    /// One in this many groups is blue. The costs are balanced.
    blue_period: usize,
    shift: f64,
}

const NOISE: Design =
    Design { row_count: 60, feature_count: 2, group_size: 1, blue_period: 2, shift: 0.0 };

impl Design {
    fn run_comparison(&self, seed: u64) -> Comparison<Model> {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        // The sum of 12 uniform variables is nearly normal, with variance 1.
        let mut sample_normal = || (0..12).map(|_| rng.random::<f64>() - 0.5).sum::<f64>();
        let mut rows = Vec::new();
        for group in 0..self.row_count / self.group_size {
            let is_blue = group % self.blue_period == 0;
            let mut means = Vec::from_iter((0..self.feature_count).map(|_| 0.8 * sample_normal()));
            means[0] += self.shift * f64::from(is_blue);
            for _ in 0..self.group_size {
                let values =
                    means.iter().map(|mean| ((mean + 0.6 * sample_normal()) * 1e3).round());
                rows.push((if is_blue { "b" } else { "a" }, Vec::from_iter(values)));
            }
        }
        let groups = Vec::from_iter((0..rows.len()).map(|row| row / self.group_size));
        let names = (0..self.feature_count).map(|feature| feature.to_string());
        let mut data = Dataset::from_f64(names, Label::new("class", "b"), rows).unwrap();
        if self.group_size > 1 {
            data = data.with_groups("group", &groups).unwrap();
        }
        let problem = halfspace_problem().threads(1).balanced(self.blue_period > 2);
        data.compare(&Comparer::new(problem).folds(5)).unwrap()
    }

    /// Returns the fraction of the tables for which a rule is recommended.
    fn measure_recommendation_rate(&self) -> f64 {
        let table_count =
            std::env::var("REDBLUE_RECOMMENDATION_TABLES").map_or(20, |text| text.parse().unwrap());
        let recommends_rule =
            |&seed: &u64| self.run_comparison(seed).recommended().unwrap().shape().is_some();
        let count = (0..table_count).into_par_iter().filter(recommends_rule).count();
        println!("{self:?}: {count} of {table_count}");
        count as f64 / table_count as f64
    }
}

#[test]
fn rule_is_recommended_for_at_most_10_percent_of_noise_tables() {
    for design in [
        NOISE,
        Design { row_count: 20, ..NOISE },
        Design { blue_period: 6, ..NOISE },
        Design { row_count: 80, group_size: 5, ..NOISE },
    ] {
        assert!(design.measure_recommendation_rate() <= 0.1, "{design:?}");
    }
}

#[test]
fn rule_is_recommended_for_at_least_90_percent_of_tables_with_a_signal() {
    assert!(Design { row_count: 100, shift: 1.5, ..NOISE }.measure_recommendation_rate() >= 0.9);
}

#[test]
fn corrected_error_reduces_the_optimism_of_the_choice() {
    // The Bayes error is Φ(−1/2), so no rule has a lower true error.
    const BAYES_ERROR: f64 = 0.3085;
    let design = Design { row_count: 100, shift: 1.0, ..NOISE };
    let get_errors = |seed| {
        let comparison = design.run_comparison(seed);
        Some((comparison.recommended()?.held_out()?.mean(), comparison.corrected_error()?))
    };
    let (uncorrected, corrected): (Vec<_>, Vec<_>) =
        (0..20).into_par_iter().filter_map(get_errors).unzip();
    assert!(uncorrected.iter().zip(&corrected).all(|(before, after)| before <= after));
    let [uncorrected, corrected] =
        [uncorrected, corrected].map(|errors| errors.iter().sum::<f64>() / errors.len() as f64);
    println!("{uncorrected} is corrected to {corrected}");
    assert!(corrected > uncorrected + 0.01, "{uncorrected} and {corrected}");
    assert!((corrected - BAYES_ERROR).abs() < 0.025, "{corrected}");
}

#[test]
fn separable_classes_have_zero_corrected_error() {
    let comparison = Design { shift: 50.0, ..NOISE }.run_comparison(0);
    assert_eq!(comparison.corrected_error(), Some(0.0));
}
