//! Times feature selection and post-processing.
//!
//! `REDBLUE_DATA` names a directory of comma-separated `.csv` or `.dat` files with the label last.
//! A case is skipped if its file is absent. The argument `select` or `tidy` runs only that
//! benchmark.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_classify::{Colour, Points, Problem, Rational, Selector, Shape, Table};

/// A short fit is repeated for at least this long, and its minimum time is reported.
const MIN_MEASUREMENT_TIME: Duration = Duration::from_secs(2);

fn main() {
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    for (name, run) in [("select", benchmark_selection as fn()), ("tidy", benchmark_postprocessing)]
    {
        if filter.as_deref().is_none_or(|filter| filter == name) {
            run();
        }
    }
}

/// The positive label of each source.
const BLUE_LABELS: [&str; 3] = ["M", "1", "tested_positive"];

fn load_table(name: &str) -> Option<Table> {
    let directory = std::env::var("REDBLUE_DATA").unwrap_or(".".into());
    let read_file = |extension| std::fs::read_to_string(format!("{directory}/{name}.{extension}"));
    let text = read_file("csv")
        .or(read_file("dat"))
        .inspect_err(|error| eprintln!("{name}: {error}"))
        .ok()?;
    let mut table = Table::new(text.lines().next()?.matches(',').count());
    for (values, label) in text.lines().filter_map(|line| line.rsplit_once(',')) {
        let values: Result<Vec<_>, _> = values.split(',').map(|x| x.trim().parse()).collect();
        let colour = if BLUE_LABELS.contains(&label.trim()) { Colour::Blue } else { Colour::Red };
        if let Ok(values) = values {
            table.push(colour, &values).unwrap();
        }
    }
    Some(table)
}

fn benchmark_selection() {
    println!("| Table | Shape | Triples | Top | Fewest outliers | Proved | Seconds |");
    println!("|---|---|---|---|---|---|---|");
    for (name, shape) in [("wdbc", Shape::Halfspace), ("pima", Shape::Wedge)] {
        let Some(table) = load_table(name) else { continue };
        for top in [1, 5] {
            let start = Instant::now();
            let selection = Selector::new(Problem::new(shape)).top(top).fit(&table).unwrap();
            let seconds = start.elapsed().as_secs_f64();
            let best = selection.best().fit().cost();
            let triples = selection.subset_count();
            let proved = selection.is_complete();
            println!("| {name} | {shape} | {triples} | {top} | {best} | {proved} | {seconds:.2} |");
        }
    }
}

/// Generates linearly separable points of 17 digits, on which the search takes minimal time.
fn generate_separable_points(count: usize) -> Points {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut points = Points::new(3).unwrap();
    for _ in 0..count {
        let coordinates: [i64; 3] = [(); 3].map(|()| rng.random_range(0..100_000_000_000_000_000));
        let colour = if 31 * coordinates[0] > 17 * coordinates[1] + 13 * coordinates[2] {
            Colour::Blue
        } else {
            Colour::Red
        };
        points.push(colour, &coordinates.map(|x| Rational::from_decimal(x, -17))).unwrap();
    }
    points
}

fn benchmark_postprocessing() {
    println!("\n| Points | Shape | Raw fit, ms | Post-processing adds, ms |\n|---|---|---|---|");
    let real_tables = [("pima", [1, 5, 7], Shape::ALL), ("skin", [0, 1, 2], &[Shape::Halfspace])];
    for (name, features, shapes) in real_tables {
        if let Some(table) = load_table(name) {
            let points = table.points(&features).unwrap();
            shapes.iter().for_each(|&shape| time_postprocessing(name, &points, shape));
        }
    }
    for count in [1000, 100_000, 1_000_000] {
        time_postprocessing(
            &format!("{count} separable"),
            &generate_separable_points(count),
            Shape::Halfspace,
        );
    }
}

fn time_postprocessing(name: &str, points: &Points, shape: Shape) {
    let mut min_times = [f64::INFINITY; 2];
    let measurement_start = Instant::now();
    let mut round_count = 0;
    while round_count < 5 || measurement_start.elapsed() < MIN_MEASUREMENT_TIME {
        for (min_time, readable) in min_times.iter_mut().zip([false, true]) {
            let start = Instant::now();
            Problem::new(shape).readable(readable).solve(points).unwrap();
            *min_time = min_time.min(start.elapsed().as_secs_f64() * 1e3);
        }
        round_count += 1;
    }
    let [raw, postprocessed] = min_times;
    println!("| {name} | {shape} | {raw:.1} | {:.1} |", postprocessed - raw);
}
