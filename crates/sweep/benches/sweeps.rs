//! Times both sweeps, and prints a table of times, events and fitted exponents.

use std::time::{Duration, Instant};

use criterion::{BenchmarkId, Criterion, SamplingMode};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_sweep::{Colour, Point, Points, Solution, Sweep};

const MAX_SIZE: usize = 200;
const SIZES: [usize; 4] = [25, 50, 100, MAX_SIZE];

/// Per entry: the minimized colour, the input for all `SIZES`, and further inputs for `MAX_SIZE`.
const FAMILIES: [(Colour, Input, &[Input]); 3] = [
    (Colour::Red, Input::Sphere, &[Input::Floats, Input::Clusters, Input::Grid]),
    (Colour::Blue, Input::Sphere, &[Input::Floats, Input::Clusters, Input::Grid]),
    (Colour::Blue, Input::Nested, &[]),
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Input {
    /// Blues in convex position on a sphere and reds in a larger ball, with six-digit coordinates.
    Sphere,
    /// The same with full floats.
    Floats,
    /// The blues in three small clusters.
    Clusters,
    /// Both colours at random on an 8 × 8 × 8 grid.
    Grid,
    /// A fifth of the points red, two fifths blue in a tiny cluster among them, and the rest blue
    /// and far away. The `blue` sweep then has about n⁴ swaps.
    Nested,
}

/// The colour and radius of the points of [`Input::Nested`], repeated cyclically.
const NESTED: [(Colour, f64); 5] = [
    (Colour::Red, 1e8),
    (Colour::Blue, 1e2),
    (Colour::Blue, 1e2),
    (Colour::Blue, 1e15),
    (Colour::Blue, 1e15),
];

fn sample_unit_ball(rng: &mut ChaCha8Rng) -> [f64; 3] {
    let location = [(); 3].map(|()| rng.random_range(-1.0..1.0));
    if norm(location) < 1.0 { location } else { sample_unit_ball(rng) }
}

fn norm(vector: [f64; 3]) -> f64 {
    vector.iter().map(|entry| entry * entry).sum::<f64>().sqrt()
}

fn generate_points(input: Input, size: usize) -> Points {
    let mut rng = ChaCha8Rng::seed_from_u64(size as u64);
    let point = |index: usize| {
        let location = sample_unit_ball(&mut rng);
        if input == Input::Nested {
            let (colour, radius) = NESTED[index % NESTED.len()];
            return (colour, Point::new(location.map(|entry| (entry * radius).round() as i64)));
        }
        let colour = [Colour::Red, Colour::Blue][index % 2];
        let location = match (input, colour) {
            (Input::Grid, _) => [(); 3].map(|()| f64::from(rng.random_range(0..8))),
            (_, Colour::Red) => location.map(|entry| 1.3 * entry),
            (Input::Clusters, _) => {
                [0, 1, 2].map(|i| location[i] / 20.0 + f64::from(i == index % 3) / 2.0)
            }
            _ => location.map(|entry| entry / norm(location)),
        };
        let rounded =
            |entry: f64| if input == Input::Floats { entry } else { (entry * 7e5).round() };
        (colour, Point::from_f64(location.map(rounded)).expect("finite"))
    };
    (0..size).map(point).collect()
}

/// Returns this thread's CPU time on Linux. It is less noisy than wall-clock time.
fn read_cpu_time() -> Option<Duration> {
    // The kernel updates the counter when the thread yields.
    std::thread::yield_now();
    let statistics = std::fs::read_to_string("/proc/thread-self/schedstat").ok()?;
    statistics.split(' ').next()?.parse().ok().map(Duration::from_nanos)
}

fn time_sweep(colour: Colour, points: &Points) -> (Duration, Solution) {
    let before = read_cpu_time();
    let start = Instant::now();
    let solution = Sweep::minimize(colour).solve(points).expect("within the memory limit");
    let cpu_time = read_cpu_time().zip(before).map(|(after, before)| after - before);
    (cpu_time.filter(|cpu_time| !cpu_time.is_zero()).unwrap_or(start.elapsed()), solution)
}

/// Returns the least-squares slope of ln(`values`) against ln(`SIZES`).
fn fit_exponent(values: impl Iterator<Item = f64>) -> f64 {
    let logs = SIZES.map(|size| (size as f64).ln());
    let centred = logs.map(|log| log - logs.iter().sum::<f64>() / logs.len() as f64);
    let covariance: f64 = centred.iter().zip(values).map(|(x, y)| x * y.ln()).sum();
    covariance / centred.iter().map(|x| x * x).sum::<f64>()
}

/// Returns the median run for each size that criterion's filter selects.
fn measure(criterion: &mut Criterion, colour: Colour, input: Input) -> Vec<(Duration, Solution)> {
    let mut group = criterion.benchmark_group(format!("slice {colour:?} {input:?}").to_lowercase());
    group.sampling_mode(SamplingMode::Flat).sample_size(10);
    group.warm_up_time(Duration::from_millis(100)).measurement_time(Duration::from_secs(1));
    let median = |size: usize| {
        let points = generate_points(input, size);
        let mut runs = Vec::new();
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            bencher.iter(|| runs.push(time_sweep(colour, &points)));
        });
        runs.sort_by_key(|run| run.0);
        runs.get(runs.len() / 2).cloned()
    };
    SIZES.into_iter().filter_map(median).collect()
}

fn format_row(
    colour: Colour,
    input: Input,
    size: usize,
    (time, solution): &(Duration, Solution),
) -> String {
    let name = format!("`{colour:?}` | {input:?}").to_lowercase();
    let cost = solution.cost();
    let vertices = solution.events().vertices();
    let swaps = solution.events().swaps;
    format!("| {name} | {size} | {cost} | {vertices} | {swaps} | {:.3} |", time.as_secs_f64())
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut rows = Vec::new();
    let mut fits = Vec::new();
    for (colour, input, other_inputs) in FAMILIES {
        let runs = measure(&mut criterion, colour, input);
        if runs.len() < SIZES.len() {
            continue;
        }
        rows.extend(SIZES.iter().zip(&runs).map(|(&n, run)| format_row(colour, input, n, run)));
        for &other in other_inputs {
            let run = time_sweep(colour, &generate_points(other, MAX_SIZE));
            rows.push(format_row(colour, other, MAX_SIZE, &run));
        }
        let time = fit_exponent(runs.iter().map(|run| run.0.as_secs_f64()));
        let swaps = fit_exponent(runs.iter().map(|run| run.1.events().swaps as f64));
        fits.push(format!(
            "{colour:?} on {input:?}: time grows as n^{time:.2}, and s as n^{swaps:.2}"
        ));
    }
    println!(
        "\n| Sweep | Input | n | Outliers | Vertices | s | Seconds |\n|---|---|--:|--:|--:|--:|--:|"
    );
    println!("{}\n\n{}", rows.join("\n"), fits.join("\n"));
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("Peak memory: {}", peak.trim());
    }
}
