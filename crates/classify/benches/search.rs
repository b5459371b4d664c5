//! The search on one thread, with vector instructions and on the portable path.

use std::time::Duration;

use criterion::{BenchmarkId, Criterion, SamplingMode};
use rand::{RngExt, SeedableRng};
use redblue_classify::{Algorithm, Colour, Points, Problem, Rational, Shape};

/// Two overlapping, nearly normal clusters. The blue one is narrower, so a second plane helps.
fn generate_points(count: usize) -> Points {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let mut points = Points::new(3).unwrap();
    for (colour, centre, radius) in [(Colour::Red, 0, 10_000), (Colour::Blue, 8000, 6000)] {
        for _ in 0..count / 2 {
            let mut sample =
                || centre + (0..3).map(|_| rng.random_range(-radius..radius)).sum::<i32>();
            points.push(colour, &[sample(), sample(), sample()].map(Rational::from)).unwrap();
        }
    }
    points
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    for (shape, count) in [
        (Shape::Halfspace, 20_000),
        (Shape::Slice, 5000),
        (Shape::Wedge, 400),
        (Shape::Diwedge, 400),
    ] {
        let points = generate_points(count);
        let mut group = criterion.benchmark_group(shape.name());
        group.sample_size(10).sampling_mode(SamplingMode::Flat);
        group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_secs(2));
        for (path, uses_simd) in [("vector", true), ("portable", false)] {
            let problem = Problem::new(shape)
                .algorithm(Algorithm::Search)
                .vector_instructions(uses_simd)
                .threads(1);
            group.bench_function(BenchmarkId::new(path, count), |bencher| {
                bencher.iter(|| problem.solve(&points))
            });
        }
        group.finish();
    }
    criterion.final_summary();
}
