//! The width and the coverage of the intervals of the AUC and the likelihood ratios.

use itertools::iproduct;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Colour, Measure, Model, Rational, Table, WeightType};
use statrs::distribution::{Binomial, ContinuousCDF, Discrete, Normal};

use crate::generators::{build_dataset_from_counts, halfspace_problem};

const TABLE_COUNT: u32 = 400;

/// Returns a model whose score increases with its only feature, and is positive from 1 upwards.
fn fit_model() -> Model {
    build_dataset_from_counts(&[(1, 0), (0, 1)]).fit(&halfspace_problem()).unwrap().into_model()
}

/// Each argument is the number of rows predicted blue, and the number of all rows.
fn build_table(blue: (u64, u64), red: (u64, u64)) -> Table {
    let mut table = Table::new(1);
    for (colour, (inside_count, total)) in [(Colour::Blue, blue), (Colour::Red, red)] {
        table.push_weighted(colour, &[9.into()], inside_count).unwrap();
        table.push_weighted(colour, &[(-9).into()], total - inside_count).unwrap();
    }
    table.with_weight_type(WeightType::Frequency).unwrap()
}

#[test]
fn no_interval_has_zero_width() {
    let model = fit_model();
    for (blue_count, red_count) in iproduct!(0..=2, 0..=2) {
        let table = build_table((blue_count, 2), (red_count, 2));
        let evaluation = model.rule().evaluate(&table).unwrap();
        let auc_interval = model.thresholds(&table).unwrap().auc_interval().unwrap();
        let ratio_intervals = [Measure::PositiveLikelihoodRatio, Measure::NegativeLikelihoodRatio]
            .map(|measure| evaluation.interval(measure));
        for [low, high] in ratio_intervals.into_iter().flatten().chain([auc_interval]) {
            assert!(high - low > 0.5, "{blue_count}, {red_count}: {low} to {high}");
        }
    }
}

/// Red scores are standard normal, and blue ones are normal with `std_dev`.
#[test]
fn auc_interval_has_90_percent_coverage() {
    let model = fit_model();
    let normal = Normal::standard();
    let mut rng = ChaCha8Rng::seed_from_u64(0);
    let designs = iproduct!([(15, 15), (5, 40)], [0.7, 0.95, 0.99], [1.0, 3.0], [1, 9]);
    for ((blue_count, red_count), auc, std_dev, max_weight) in designs {
        let mean = normal.inverse_cdf(auc) * f64::hypot(1.0, std_dev);
        let mut covered_count = 0;
        for _ in 0..TABLE_COUNT {
            let mut table = Table::new(1);
            for row in 0..blue_count + red_count {
                let noise = normal.inverse_cdf(rng.random_range(1e-9..1.0));
                let (colour, score) = match row < blue_count {
                    true => (Colour::Blue, mean + std_dev * noise),
                    false => (Colour::Red, noise),
                };
                let value = Rational::from((1e4 * score) as i64);
                table.push_weighted(colour, &[value], rng.random_range(1..=max_weight)).unwrap();
            }
            let [low, high] = model.thresholds(&table).unwrap().auc_interval().unwrap();
            covered_count += u32::from((low..=high).contains(&auc));
        }
        assert!(10 * covered_count >= 9 * TABLE_COUNT, "{blue_count}, {auc}: {covered_count}");
    }
}

/// Sums the exact probability of each table whose interval excludes the true ratio.
#[test]
fn likelihood_ratio_interval_has_90_percent_coverage() {
    let model = fit_model();
    let rates = [0.05, 0.2, 0.5, 0.8, 0.95, 0.98];
    for (blue_total, red_total) in [(15, 15), (5, 50), (50, 5)] {
        let intervals =
            Vec::from_iter(iproduct!(0..=blue_total, 1..=red_total).map(|(blue, red)| {
                let table = build_table((blue, blue_total), (red, red_total));
                let evaluation = model.rule().evaluate(&table).unwrap();
                (blue, red, evaluation.interval(Measure::PositiveLikelihoodRatio).unwrap())
            }));
        for (blue_rate, red_rate) in iproduct!(rates, rates) {
            let blue_counts = Binomial::new(blue_rate, blue_total).unwrap();
            let red_counts = Binomial::new(red_rate, red_total).unwrap();
            let miss_probability: f64 = intervals
                .iter()
                .filter(|&&(.., [low, high])| !(low..=high).contains(&(blue_rate / red_rate)))
                .map(|&(blue, red, _)| blue_counts.pmf(blue) * red_counts.pmf(red))
                .sum();
            assert!(miss_probability <= 0.1, "{blue_rate}, {red_rate}: {miss_probability}");
        }
    }
}
