//! Input generators and reference computations for the tests.

use arrangement3d::{Arrangement, Homogeneous, Integer, PlaneId, Point, Rational, Sign};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

/// Returns a configuration with a fixed seed.
pub fn seeded_config(cases: u32) -> ProptestConfig {
    let rng_seed = RngSeed::Fixed(3);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

pub fn arrangement<const N: usize>(rows: [[i64; 4]; N]) -> Arrangement {
    Arrangement::from_coefficients(rows).unwrap()
}

/// Degenerate arrangements with small coefficients. Some have a zero column, and so no vertex. Some
/// are sheared so much that floats cannot distinguish their crossings.
pub fn arrangement_where(keep: fn(&[i64; 4]) -> bool) -> impl Strategy<Value = Arrangement> {
    let rows = (1..=3_i64).prop_flat_map(|max_coefficient| {
        prop::collection::vec(prop::array::uniform4(-max_coefficient..=max_coefficient), 0..11)
    });
    let shear_digits = prop::sample::select(&[0, 0, 0, 17, 400]);
    (rows, 0..8_usize, shear_digits).prop_map(move |(mut rows, zeroed_axis, digits)| {
        rows.iter_mut().filter_map(|row| row.get_mut(zeroed_axis)).for_each(|entry| *entry = 0);
        rows.retain(|row| row[..3] != [0; 3] && keep(row));
        let shear = Integer::from(10).pow(digits) - Integer::ONE;
        let transformed = rows.iter().map(|row| {
            let [a, b, c, d] = row.map(Integer::from);
            [a.clone(), &b + &a * &shear, c.clone(), d + (b + c) * &shear]
        });
        Arrangement::from_coefficients(transformed).unwrap()
    })
}

pub fn any_arrangement() -> impl Strategy<Value = Arrangement> {
    arrangement_where(|_| true)
}

pub fn signs_at(arrangement: &Arrangement, point: &Point) -> Vec<Sign> {
    arrangement.plane_ids().map(|plane| arrangement.plane(plane).side(point)).collect()
}

pub fn planes_through(arrangement: &Arrangement, point: &Point) -> Vec<PlaneId> {
    let contains_point = |&plane: &PlaneId| arrangement.plane(plane).side(point) == Sign::Zero;
    arrangement.plane_ids().filter(contains_point).collect()
}

/// Returns a point in the relative interior of the edge on `edge_planes`.
pub fn point_on_edge(
    arrangement: &Arrangement,
    edge_planes: &[PlaneId],
    ends: [Option<Point>; 2],
    direction: &Homogeneous,
) -> Point {
    let component = |axis: usize| Rational::from(direction.exact()[axis].clone());
    let translate = |point: &Point, distance: Rational| {
        Point::new([0, 1, 2].map(|axis| &point.coordinates()[axis] + component(axis) * &distance))
    };
    match ends {
        [Some(start), Some(end)] => Point::new([0, 1, 2].map(|axis| {
            (&start.coordinates()[axis] + &end.coordinates()[axis]) / Rational::from(2)
        })),
        [Some(start), None] => translate(&start, 1.into()),
        [None, Some(end)] => translate(&end, (-1).into()),
        [None, None] => {
            let with_first =
                |&other| arrangement.plane(edge_planes[0]).meet_plane(arrangement.plane(other));
            edge_planes.iter().find_map(with_first).unwrap().origin().clone()
        }
    }
}
