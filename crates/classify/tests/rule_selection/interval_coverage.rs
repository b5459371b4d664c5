//! The coverage of the held-out confidence intervals, on simulated tables.
//!
//! `REDBLUE_COVERAGE_TABLES=200` runs every size with 200 tables, and `--nocapture` prints the
//! results.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;
use redblue_classify::{Dataset, Label, Model, Rational, Selector};
use statrs::distribution::{ContinuousCDF, Normal};

use crate::generators::halfspace_problem;

/// Two Gaussian classes whose means differ by `shift` in the first two features.
#[derive(Clone, Copy, Debug)]
struct Design {
    row_count: usize,
    /// The rows of a group have the same class and correlated values.
    group_size: usize,
    /// Two of the features are selected.
    feature_count: usize,
    shift: f64,
    /// One in this many groups is blue.
    blue_period: usize,
    repeat_count: usize,
}

#[derive(Debug)]
struct Coverage {
    /// The fraction of intervals that contain the true error, sensitivity and specificity.
    rates: [f64; 3],
    mean_error_interval_width: f64,
}

/// Uses the Box–Muller transform.
fn sample_standard_normal(rng: &mut ChaCha8Rng) -> f64 {
    let radius = (-2.0 * (1.0 - rng.random::<f64>()).ln()).sqrt();
    radius * (rng.random::<f64>() * std::f64::consts::TAU).cos()
}

impl Design {
    fn simulate_dataset(&self, seed: u64) -> Dataset {
        let mut rng = ChaCha8Rng::seed_from_u64(seed);
        let mut rows = Vec::new();
        let features = 0..self.feature_count;
        for group in 0..self.row_count / self.group_size {
            let (class, shift) =
                if group % self.blue_period == 0 { ("b", self.shift) } else { ("a", 0.0) };
            let group_effects =
                Vec::from_iter(features.clone().map(|_| sample_standard_normal(&mut rng)));
            for _ in 0..self.group_size {
                let values = features.clone().map(|feature| {
                    let noise =
                        0.8 * group_effects[feature] + 0.6 * sample_standard_normal(&mut rng);
                    let value = noise + if feature < 2 { shift } else { 0.0 };
                    (value * 1e4).round() / 1e4
                });
                rows.push((class, Vec::from_iter(values)));
            }
        }
        let groups = Vec::from_iter((0..rows.len()).map(|row| row / self.group_size));
        let names = features.map(|feature| feature.to_string());
        let data = Dataset::from_f64(names, Label::new("class", "b"), rows).unwrap();
        if self.group_size > 1 { data.with_groups("group", &groups).unwrap() } else { data }
    }

    /// Returns the population error, sensitivity and specificity of a halfspace on `features`.
    fn compute_true_metrics(&self, model: &Model, features: &[usize]) -> [f64; 3] {
        let plane = &model.rule().planes()[0];
        let normal = Vec::from_iter(plane.normal().iter().map(Rational::to_f64));
        let norm = normal.iter().map(|entry| entry * entry).sum::<f64>().sqrt();
        let informative = normal.iter().zip(features).filter(|&(_, &feature)| feature < 2);
        let score_shift: f64 = informative.map(|(entry, _)| entry * self.shift).sum();
        let offset = plane.offset().to_f64();
        let sensitivity = Normal::standard().cdf((offset + score_shift) / norm);
        let specificity = Normal::standard().cdf(-offset / norm);
        let prevalence = 1.0 / self.blue_period as f64;
        [
            1.0 - prevalence * sensitivity - (1.0 - prevalence) * specificity,
            sensitivity,
            specificity,
        ]
    }

    fn measure_coverage(&self, table_count: u64, first_seed: u64) -> Coverage {
        let selector = Selector::new(halfspace_problem().threads(1)).size(2).top(1);
        let selector = selector.folds(5).repeats(self.repeat_count);
        let run_trial = |seed| {
            let selection = self.simulate_dataset(first_seed + seed).select(&selector).unwrap();
            let held_out = selection.held_out().unwrap();
            let intervals = [
                held_out.error_interval(),
                held_out.sensitivity_interval().unwrap(),
                held_out.specificity_interval().unwrap(),
            ];
            let best = selection.best();
            let true_metrics = self.compute_true_metrics(best.fit().model(), best.features());
            let is_covered =
                |k: usize| (intervals[k][0]..=intervals[k][1]).contains(&true_metrics[k]);
            ([0, 1, 2].map(is_covered), intervals[0][1] - intervals[0][0])
        };
        let (covered, widths): (Vec<_>, Vec<_>) =
            (0..table_count).into_par_iter().map(run_trial).unzip();
        let rate =
            |k: usize| covered.iter().filter(|flags| flags[k]).count() as f64 / table_count as f64;
        Coverage {
            rates: [0, 1, 2].map(rate),
            mean_error_interval_width: widths.iter().sum::<f64>() / table_count as f64,
        }
    }
}

#[test]
fn held_out_intervals_have_at_least_90_percent_coverage() {
    let requested = std::env::var("REDBLUE_COVERAGE_TABLES").ok().map(|text| text.parse().unwrap());
    let (row_counts, table_count) =
        requested.map_or((&[40][..], 40), |table_count| (&[40, 200, 1000], table_count));
    let mut seed = 3_000_000;
    for &row_count in row_counts {
        for (group_size, feature_count) in [(1, 2), (1, 5), (5, 2), (5, 5)] {
            let settings = [(0.0, 2, 1), (1.0, 2, 1), (1.0, 4, 1), (2.5, 2, 1), (1.0, 2, 3)];
            let results = settings.map(|(shift, blue_period, repeat_count)| {
                let design = Design {
                    row_count,
                    group_size,
                    feature_count,
                    shift,
                    blue_period,
                    repeat_count,
                };
                seed += table_count;
                let coverage = design.measure_coverage(table_count, seed);
                println!("{design:?}: {coverage:.3?}");
                coverage
            });
            // The default number of tables is too small to test each design separately.
            let rates = [0, 1, 2].map(|k| {
                let rates = results.iter().map(|coverage| coverage.rates[k]);
                match requested {
                    Some(_) => rates.fold(1.0, f64::min),
                    None => rates.sum::<f64>() / results.len() as f64,
                }
            });
            let width = results[1].mean_error_interval_width;
            println!("| {row_count} | {group_size} | {feature_count} | {rates:.3?} | {width:.2} |");
            assert!(rates.iter().all(|&rate| rate >= 0.9), "{rates:?}");
            let max_width = 4.0 / ((row_count / group_size) as f64).sqrt().max(5.0);
            assert!(width < max_width, "the mean width {width} exceeds {max_width}");
        }
    }
}

#[test]
fn many_parallel_cross_validations_do_not_overflow_the_stack() {
    let design = Design {
        row_count: 10,
        group_size: 1,
        feature_count: 2,
        shift: 1.0,
        blue_period: 2,
        repeat_count: 1,
    };
    assert!(design.measure_coverage(1500, 0).rates[0] > 0.9);
}
