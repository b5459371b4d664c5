//! Event counts, progress, stops and limits.

use std::assert_matches;
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use redblue_sweep::{Colour, Error, Integer, Point, Points, Sign, Sweep};

/// 24 reds and 16 blues in general position.
fn generate_points() -> Vec<(Colour, Point)> {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let colours = (0..40).map(|index| if index < 24 { Colour::Red } else { Colour::Blue });
    let mut point = || Point::new([(); 3].map(|()| rng.random_range(0..1_000_000_000)));
    colours.map(|colour| (colour, point())).collect()
}

#[test]
fn each_triple_in_general_position_is_one_event() {
    let events = Sweep::minimize(Colour::Blue)
        .solve(&Points::from_iter(generate_points()))
        .unwrap()
        .events();
    let kinds = [events.rrr, events.rrb, events.rbb, events.bbb, events.multiple];
    assert_eq!(kinds, [2024, 276 * 16, 24 * 120, 560, 0]);
    assert!(events.swaps > 0);
}

#[test]
fn nested_clusters_have_supercubic_swap_count() {
    let swaps = |size: usize| {
        let mut rng = ChaCha8Rng::seed_from_u64(1);
        let point = |index: usize| {
            let (colour, radius): (_, i64) = match index % 5 {
                0 => (Colour::Red, 100_000_000),
                1 | 2 => (Colour::Blue, 100),
                _ => (Colour::Blue, 1_000_000_000_000_000),
            };
            (colour, Point::new([(); 3].map(|()| rng.random_range(-radius..radius))))
        };
        Sweep::minimize(Colour::Blue).solve(&(0..size).map(point).collect()).unwrap().events().swaps
    };
    let (small, doubled) = (swaps(30), swaps(60));
    assert!(doubled > 10 * small && small > 0, "{small} and {doubled}");
}

#[test]
fn result_is_independent_of_input_order() {
    for sweep in [Colour::Red, Colour::Blue].map(Sweep::minimize) {
        let forwards = sweep.solve(&generate_points().into_iter().collect()).unwrap();
        let backwards = sweep.solve(&generate_points().into_iter().rev().collect()).unwrap();
        assert_eq!((forwards.slice(), forwards.events()), (backwards.slice(), backwards.events()));
    }
}

#[test]
fn progress_is_monotonic() {
    let points = Points::from_iter(generate_points());
    let mut reports = Vec::new();
    let sweep = Sweep::minimize(Colour::Blue);
    let solution =
        sweep.solve_with_progress(&points, |progress| reports.push(progress.clone())).unwrap();
    assert!(reports.is_sorted_by(|a, b| a.fraction < b.fraction && a.cost >= b.cost));
    let last = reports.last().unwrap();
    assert!((0.9..=1.0).contains(&last.fraction) && last.cost >= *solution.cost());
}

#[test]
fn stopped_sweep_returns_feasible_slice_and_its_cost() {
    let points = Points::from_iter(generate_points());
    for (minimize, check_limit) in
        (0..20).map(|i| ([Colour::Red, Colour::Blue][i % 2], 1 << (i / 2)))
    {
        let check_count = Arc::new(AtomicU32::new(0));
        let counter = check_count.clone();
        let stop = move || counter.fetch_add(1, Ordering::Relaxed) + 1 >= 4 * check_limit;
        let solution = Sweep::minimize(minimize).stop_when(stop).solve(&points).unwrap();
        assert_eq!(
            (solution.is_optimal(), check_count.load(Ordering::Relaxed)),
            (false, 4 * check_limit)
        );

        let outlier_side =
            |colour| if colour == Colour::Red { Sign::Positive } else { Sign::Negative };
        let outliers = points.iter().filter(|p| solution.slice().side(p.1) == outlier_side(p.0));
        assert!(outliers.clone().all(|outlier| outlier.0 == minimize));
        assert_eq!(solution.cost(), &Integer::from(outliers.count()));
    }
}

#[test]
fn memory_limit_is_checked_before_sweeping() {
    let sweep = Sweep::minimize(Colour::Red).memory_limit(1000).stop_when(|| panic!("it started"));
    let result = sweep.solve(&Points::from_iter(generate_points()));
    assert_matches!(result, Err(Error::MemoryLimit { needed: 1001.., limit: 1000, .. }));
}

#[test]
fn zero_weight_is_ignored_and_negative_weight_is_rejected() {
    let mut points = Points::from_iter(generate_points().into_iter().skip(24));
    for (colour, point) in generate_points().into_iter().take(24) {
        points.push_weighted(colour, point, 0).unwrap();
    }
    assert_eq!(Sweep::minimize(Colour::Blue).solve(&points).unwrap().cost(), &Integer::ZERO);
    let result = points.push_weighted(Colour::Red, Point::default(), -1);
    assert_matches!(result, Err(Error::NegativeWeight { point: 40, .. }));
}
