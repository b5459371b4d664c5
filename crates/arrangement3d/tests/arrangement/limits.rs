use std::assert_matches;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrangement3d::envelope::Side;
use arrangement3d::{Arrangement, Error, Plane, Point, Sign};

/// Returns osculating planes of the moment curve, which are in general position.
fn osculating_planes(count: i64) -> Arrangement {
    Arrangement::from_coefficients((0..count).map(|t| [t * t, t, 1, t * t * t])).unwrap()
}

#[test]
fn zero_normal_error_has_the_plane_index() {
    let error = Arrangement::from_coefficients([[1, 0, 0, 0], [0, 0, 0, 5]]).unwrap_err();
    assert_matches!(error, Error::ZeroNormal { plane: 1, .. });
}

#[test]
fn estimate_above_the_memory_limit_fails_before_any_work() {
    let planes = osculating_planes(5000).memory_limit(1 << 20).stop_when(|| panic!("work began"));
    let errors = [
        planes.all_vertices().err(),
        planes.vertices_by_x().err(),
        planes.all_cells().err(),
        planes.graph().err(),
        planes.graph_on_envelope(Side::Upper, planes.plane_ids().take(10)).err(),
    ];
    for error in errors {
        let Some(Error::MemoryLimit { needed, limit, .. }) = error else { panic!("{error:?}") };
        assert!(limit == 1 << 20 && needed > 1 << 30);
    }
    assert_eq!(planes.vertices().take(10).count(), 10);
}

#[test]
fn memory_estimate_accounts_for_parallel_planes() {
    let planes = Arrangement::from_coefficients((0..300).map(|d| [1, 1, 0, d])).unwrap();
    assert_eq!(planes.memory_limit(1 << 20).all_cells().unwrap().len(), 301);
}

#[test]
fn every_long_computation_can_be_stopped() {
    let planes = osculating_planes(8).stop_when(|| true);
    let errors = [
        planes.counts().err(),
        planes.all_vertices().err(),
        planes.vertices_by_x().err(),
        planes.all_cells().err(),
        planes.envelope(Side::Lower).err(),
        planes.graph().err(),
        planes.graph_on_envelope(Side::Upper, planes.plane_ids().take(1)).err(),
    ];
    assert_eq!(errors, [const { Some(Error::Stopped) }; 7]);
}

#[test]
fn polyhedra_and_single_cells_can_be_stopped_at_any_time() {
    let corners = [[-99; 3], [99; 3]].map(Point::new);
    for polls_before_stop in [0, 10, 100] {
        let planes = || {
            let poll_count = AtomicUsize::new(0);
            osculating_planes(200)
                .stop_when(move || poll_count.fetch_add(1, Ordering::Relaxed) >= polls_before_stop)
        };
        let errors = [
            planes().intersection().err(),
            planes().cell_with_signs(&[Sign::Positive; 200]).err(),
            planes().cells_in_box(&corners[0], &corners[1]).err(),
        ];
        assert_eq!(errors, [const { Some(Error::Stopped) }; 3]);
        assert_eq!(planes().cell_at(&Point::new([1, 1, 1])), None);
    }
    assert!(osculating_planes(200).cell_at(&Point::new([1, 1, 1])).is_some());
}

#[test]
fn memory_estimate_accounts_for_planes_through_one_point() {
    // In general position, 100 planes would need 14 MB or more for each of these.
    let planes = Arrangement::from_coefficients((0..100).map(|i| [1, i, i * i, 0])).unwrap();
    let planes = planes.memory_limit(8 << 20);
    assert_eq!(planes.graph().unwrap().vertices().len(), 1);
    assert_eq!(planes.all_vertices().unwrap().len(), 1);
    assert_eq!(planes.all_cells().unwrap().len(), 100 * 99 + 2);
}

#[test]
fn memory_estimate_accounts_for_planes_through_one_line() {
    let planes = Arrangement::from_coefficients((0..150).map(|i| [i, 0, 1, 0])).unwrap();
    let planes = planes.memory_limit(1 << 20);
    assert_eq!(planes.vertices_by_x().unwrap().count(), 0);
    assert_eq!(planes.graph().unwrap().edges().len(), 1);
}

#[test]
fn section_memory_estimate_accounts_for_concurrent_and_parallel_lines() {
    let plane_z0 = Plane::new([0, 0, 1], 0).unwrap();
    // In general position, 300 lines would need 7 MB.
    let count_edges = |row: fn(i64) -> [i64; 4]| {
        let planes = Arrangement::from_coefficients((0..300).map(row)).unwrap();
        planes.memory_limit(200_000).section(&plane_z0).map(|section| section.edges().len())
    };
    assert_eq!(count_edges(|i| [1, i, 0, 0]), Ok(600));
    assert_eq!(count_edges(|i| [1, 0, 0, i]), Ok(300));
    // Few samples fall on the ten lines that cross the others.
    let crossed = count_edges(|i| if i < 10 { [0, 1, 0, i] } else { [1, 0, 0, i] });
    assert_matches!(crossed, Err(Error::MemoryLimit { limit: 200_000, .. }));
}

#[test]
fn edge_count_beyond_the_handle_range_fails_with_any_limit() {
    let planes = osculating_planes(70_000).memory_limit(u64::MAX).stop_when(|| true);
    let plane_z0 = Plane::new([0, 0, 1], 0).unwrap();
    for error in [planes.graph().err(), planes.section(&plane_z0).err()] {
        assert_matches!(error, Some(Error::MemoryLimit { .. }));
    }
}

#[test]
fn underestimated_computation_fails_on_reaching_the_limit() {
    // Nearly every triple meets in the origin, so the vertices on the last plane are rarely drawn.
    let rows = (0..60).map(|i| [1, i, i * i, 0]).chain([[1, 0, 0, 1]]);
    let planes = Arrangement::from_coefficients(rows).unwrap().memory_limit(100_000);
    let errors = [
        planes.all_vertices().err(),
        planes.all_cells().err(),
        planes.cells_in_box(&Point::new([-9; 3]), &Point::new([9; 3])).err(),
        planes.clone().memory_limit(500_000).graph().err(),
    ];
    for error in errors {
        assert_matches!(error, Some(Error::MemoryLimit { needed, limit, .. }) if needed > limit);
    }
}
