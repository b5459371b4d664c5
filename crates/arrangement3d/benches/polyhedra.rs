//! The Rust side of `against_scipy.py`, which passes the name of an operation and a file of rows.
//!
//! It prints the minimum time, a count for verification, and the peak memory in KiB. Unless noted,
//! the time includes converting the rows to exact planes.

use std::hint::black_box;
use std::time::{Duration, Instant};

use arrangement3d::boxed::BoxedCells;
use arrangement3d::envelope::Side;
use arrangement3d::{Arrangement, Hull, Point, Polyhedron};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const MIN_MEASUREMENT_TIME: Duration = Duration::from_secs(1);

/// Runs `operation`, and returns its number of faces, vertices or cells.
fn run_operation(operation: &str, rows: &[[f64; 4]]) -> usize {
    if operation == "hull" {
        return Hull::from_f64(rows.iter().map(|&[x, y, z, _]| [x, y, z])).unwrap().indices().len();
    }
    let planes = Arrangement::from_f64(rows.iter().copied()).unwrap();
    match operation {
        "polyhedron" => planes.intersection().unwrap().faces().len(),
        "cell" => planes.cell_at(&Point::default()).unwrap().bounding_planes().len(),
        "envelope" => planes.envelope(Side::Upper).unwrap().faces().len(),
        "vertices" => count_opaque(planes.vertices().map(|vertex| vertex.to_f64())),
        "box" => split_box(&planes).cells().len(),
        "box polyhedra" => {
            let boxed = split_box(&planes);
            count_opaque(boxed.cells().map(|cell| boxed.polyhedron(cell)))
        }
        _ => panic!("unknown operation: {operation}"),
    }
}

fn split_box(planes: &Arrangement) -> BoxedCells {
    let boxed = planes.cells_in_box(&Point::new([-1; 3]), &Point::new([1; 3])).unwrap();
    black_box(boxed.neighbours().collect::<Vec<_>>());
    boxed
}

/// Counts `results`, and prevents the compiler from optimising them away.
fn count_opaque<T>(results: impl Iterator<Item = T>) -> usize {
    results.fold(0, |count, result| {
        black_box(result);
        count + 1
    })
}

/// Runs `work` repeatedly, and returns its minimum time in seconds and its result.
fn time_fastest_run(mut work: impl FnMut() -> usize) -> (f64, usize) {
    let first_start = Instant::now();
    let mut times = Vec::new();
    let mut count = 0;
    while times.len() < 2 || first_start.elapsed() < MIN_MEASUREMENT_TIME {
        let start = Instant::now();
        count = work();
        times.push(start.elapsed().as_secs_f64());
    }
    (times.into_iter().fold(f64::INFINITY, f64::min), count)
}

/// Times locating a million random points in the box, excluding the construction of the cells.
fn time_locate(rows: &[[f64; 4]]) -> (f64, usize) {
    let boxed = split_box(&Arrangement::from_f64(rows.iter().copied()).unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let points: Vec<[f64; 3]> =
        (0..1_000_000).map(|_| [(); 3].map(|()| rng.random_range(-1.0..1.0))).collect();
    time_fastest_run(|| {
        count_opaque(points.iter().filter_map(|&point| boxed.locate(&point.try_into().unwrap())))
    })
}

/// Times `measure` on each cell in the box, excluding the construction of the cells.
fn time_measure<T>(rows: &[[f64; 4]], measure: fn(&Polyhedron) -> Option<T>) -> (f64, usize) {
    let boxed = split_box(&Arrangement::from_f64(rows.iter().copied()).unwrap());
    let cells: Vec<Polyhedron> = boxed.cells().map(|cell| boxed.polyhedron(cell)).collect();
    time_fastest_run(|| count_opaque(cells.iter().filter_map(measure)))
}

fn read_peak_memory() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?;
    line.split_whitespace().next()?.parse().ok()
}

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [flag, operation, path] = &arguments[..] else { return };
    if flag != "--time" {
        return;
    }
    let rows: Vec<[u64; 4]> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let rows: Vec<[f64; 4]> = rows.into_iter().map(|row| row.map(f64::from_bits)).collect();
    let (seconds, count) = match &operation[..] {
        "locate" => time_locate(&rows),
        "volume" => time_measure(&rows, Polyhedron::volume_f64),
        "centroid" => time_measure(&rows, Polyhedron::centroid_f64),
        _ => time_fastest_run(|| run_operation(operation, &rows)),
    };
    println!("{seconds} {count} {}", read_peak_memory().unwrap_or(0));
}
