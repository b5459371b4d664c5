//! Times each computation on planes in general position. `against_sage.py` adds SageMath.

use std::hint::black_box;
use std::time::Duration;

use arrangement3d::envelope::Side;
use arrangement3d::{Arrangement, Point};
use criterion::{Criterion, SamplingMode};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

fn six_digit_planes(count: usize) -> Arrangement {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let rows = (0..count).map(|_| [(); 4].map(|()| rng.random_range(-999_999..=999_999)));
    Arrangement::from_coefficients(rows).unwrap()
}

/// The duals of points on a paraboloid, all of which have a face on the upper envelope.
fn tangent_planes(count: usize) -> Arrangement {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    Arrangement::new((0..count).map(|_| {
        let [x, y] = [(); 2].map(|()| rng.random_range(-999_999..=999_999_i64));
        Point::new([x, y, x * x + y * y]).dual()
    }))
}

/// Returns the peak resident memory of this process, on Linux.
fn read_peak_memory() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    Some(status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.trim().into())
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("arrangement");
    group.sample_size(10).sampling_mode(SamplingMode::Flat);
    group.warm_up_time(Duration::from_millis(200)).measurement_time(Duration::from_secs(2));

    // This runs first, so that no other benchmark contributes to the peak memory.
    let planes = six_digit_planes(300);
    let mut vertex_count = None;
    group.bench_function("vertices of 300", |bencher| {
        bencher.iter(|| vertex_count = Some(planes.vertices().map(black_box).count()));
    });
    if let (Some(vertices), Some(peak)) = (vertex_count, read_peak_memory()) {
        println!("{vertices} vertices streamed with a peak memory of {peak}\n");
    }
    group.bench_function("counts of 300", |bencher| bencher.iter(|| planes.counts().unwrap()));

    let planes = six_digit_planes(150);
    group.bench_function("vertices by x of 150", |bencher| {
        bencher.iter(|| planes.vertices_by_x().unwrap().map(black_box).count());
    });
    group.bench_function("graph of 150", |bencher| bencher.iter(|| planes.graph().unwrap()));

    let planes = tangent_planes(1000);
    group.bench_function("envelope of 1000", |bencher| {
        bencher.iter(|| assert_eq!(planes.envelope(Side::Upper).unwrap().faces().len(), 1000));
    });

    let rows: Vec<[i64; 4]> = serde_json::from_str(include_str!("thirty_planes.json")).unwrap();
    let mut cell_count = None;
    group.bench_function("cells of 30", |bencher| {
        bencher.iter(|| {
            let planes = Arrangement::from_coefficients(rows.iter().copied()).unwrap();
            let cells: Vec<_> = planes.cells().map(|cell| (cell.interior_point(), cell)).collect();
            cell_count = Some(black_box(cells).len());
        });
    });
    if let Some(cells) = cell_count {
        println!("{cells} cells listed\n");
    }
}
