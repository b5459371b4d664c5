//! Measures how the paper's algorithms and the brute force scale, on one thread.
//!
//! The table at the end has each size's fastest sample, the search's time on the same problem, and
//! the least-squares slope of log time against log n. The sweeps have their own benchmark.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::Algorithm::{self, BruteForce, Paper, Search};
use redblue_classify::Objective::{self, Red, Total};
use redblue_classify::Shape::{self, Diwedge, Halfspace, Slice, Wedge};
use redblue_classify::{Boundary, Points, Problem};

/// The name, the problem, the theoretical exponent, and the point counts.
type Series = (&'static str, Algorithm, Shape, Objective, u32, &'static [usize]);

const SERIES: [Series; 8] = [
    ("envelope walk", Paper, Halfspace, Red, 3, &[125, 250, 500, 1000]),
    ("vertex walk", Paper, Halfspace, Total, 3, &[25, 50, 100, 200]),
    ("slice candidates", Paper, Slice, Total, 5, &[8, 15, 30, 60]),
    ("pair walk, wedge", Paper, Wedge, Total, 6, &[8, 15, 30, 60]),
    ("pair walk, diwedge", Paper, Diwedge, Total, 6, &[15, 30, 60]),
    ("brute force, halfspace", BruteForce, Halfspace, Total, 4, &[15, 30, 60, 120]),
    ("brute force, slice", BruteForce, Slice, Total, 7, &[6, 12, 24]),
    ("brute force, two planes", BruteForce, Wedge, Total, 7, &[6, 12, 24]),
];

/// Blues on a sphere, so in convex position, and as many reds in and around it. The first four
/// blues enclose the first red, so that every convex region has an outlier.
fn generate_points(count: usize, seed: u64) -> Points {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut sample_cube = |half: f64| [(); 3].map(|()| rng.random_range(-half..half));
    let mut blue = vec![[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    blue.resize_with(blue.len().max(count / 2), || sample_cube(1.0));
    let mut red = vec![[0.0; 3]];
    red.resize_with(count - blue.len(), || sample_cube(1.3));
    for point in &mut blue {
        let length = point.iter().map(|x| x * x).sum::<f64>().sqrt();
        *point = point.map(|x| x / length);
    }
    let to_integers = |points: Vec<[f64; 3]>| -> Vec<[i32; 3]> {
        points.iter().map(|point| point.map(|x| (x * 500_000.0) as i32)).collect()
    };
    Points::from_exact(&to_integers(blue), &to_integers(red)).unwrap()
}

fn time_solves(problem: &Problem, points: &Points, run_count: u64) -> Duration {
    let start = Instant::now();
    for _ in 0..run_count {
        assert!(problem.solve(points).unwrap().is_optimal());
    }
    start.elapsed()
}

fn fit_exponent(samples: &[(f64, f64)]) -> f64 {
    let mean = |term: fn(f64, f64) -> f64| {
        samples.iter().map(|&(n, time)| term(n.ln(), time.ln())).sum::<f64>() / samples.len() as f64
    };
    let (x, y) = (mean(|x, _| x), mean(|_, y| y));
    (mean(|x, y| x * y) - x * y) / (mean(|x, _| x * x) - x * x)
}

/// Returns the table row of `series`, unless it was filtered out.
fn run_series(criterion: &mut Criterion, series: Series) -> Option<String> {
    let (name, algorithm, shape, objective, exponent, sizes) = series;
    let problem = Problem::new(shape).minimize(objective).boundary(Boundary::Lenient);
    let [problem, search] = [algorithm, Search].map(|item| problem.clone().algorithm(item));
    let mut group = criterion.benchmark_group(name);
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(1)).measurement_time(Duration::from_millis(200));
    let mut samples = Vec::new();
    let mut cells = Vec::new();
    for &size in sizes {
        // A run ends early when it finds a region with no outliers, so skip such sets.
        let has_outliers = |points: &Points| !search.solve(points).unwrap().cost().is_zero();
        let points = (4..).map(|seed| generate_points(size, seed)).find(has_outliers)?;
        let mut min_time = f64::INFINITY;
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            bencher.iter_custom(|run_count| {
                let elapsed = time_solves(&problem, &points, run_count);
                min_time = min_time.min(elapsed.as_secs_f64() / run_count as f64);
                elapsed
            });
        });
        if min_time.is_finite() {
            let search_time = (0..3).map(|_| time_solves(&search, &points, 1)).min()?.as_secs_f64();
            samples.push((size as f64, min_time));
            cells.push(format!("{size}: {:.2} ({:.2})", 1e3 * min_time, 1e3 * search_time));
        }
    }
    let row = || {
        format!("| {name} | {exponent} | {:.2} | {} |", fit_exponent(&samples), cells.join(", "))
    };
    (samples.len() > 1).then(row)
}

fn main() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let mut criterion = Criterion::default().configure_from_args();
    let rows: Vec<String> =
        SERIES.into_iter().filter_map(|item| run_series(&mut criterion, item)).collect();
    println!(
        "\n| Algorithm | Stated | Fitted | Points: milliseconds (`search`) |\n|---|---|---|---|"
    );
    println!("{}", rows.join("\n"));
}
