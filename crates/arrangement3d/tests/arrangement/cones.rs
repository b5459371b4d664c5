//! Cones that are split on demand, against the cell counts in the fixtures.

use std::collections::BTreeSet;

use arrangement3d::cone::{Cone, Hyperplanes};
use arrangement3d::{Integer, Sign};

/// Returns the sign vectors of the cells of `planes`, found by splitting the octants.
fn enumerate_cells(planes: &[[Integer; 4]]) -> BTreeSet<Vec<Sign>> {
    let axes = (0..4).map(|axis| std::array::from_fn(|j| Integer::from(u8::from(j == axis))));
    let hyperplanes = Hyperplanes::new(axes.chain(planes.iter().cloned()).collect(), [0; 4]);
    let side = |negative: bool| if negative { Sign::Negative } else { Sign::Positive };
    let octant =
        |k: usize| Cone::new(&hyperplanes, [0, 1, 2, 3].map(|j| (j, side(k >> j & 1 == 1))));
    let mut cones: Vec<Cone<4>> = (0..8).filter_map(octant).collect();
    for hyperplane in 4..4 + planes.len() {
        let parts =
            |cone: Cone<4>| cone.split(&hyperplanes, hyperplane).map_or(vec![cone], Vec::from);
        cones = cones.into_iter().flat_map(parts).collect();
    }
    let signs = |cone: &Cone<4>| {
        let interior = cone.interior_direction(&hyperplanes);
        let sign_of = |hyperplane: usize| {
            let sign = geom_exact::ring::dot(&hyperplanes.exact()[hyperplane], &interior).sign();
            assert!(cone.rays().iter().all(|ray| ray.side(&hyperplanes, hyperplane) != -sign));
            assert_ne!(sign, Sign::Zero);
            sign
        };
        (4..4 + planes.len()).map(sign_of).collect()
    };
    cones.iter().map(signs).collect()
}

#[test]
fn splitting_by_every_plane_gives_the_known_cells() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/arrangements.jsonl");
    for line in std::fs::read_to_string(path).unwrap().lines() {
        let case: serde_json::Value = serde_json::from_str(line).unwrap();
        let rows: Vec<[i64; 4]> = serde_json::from_value(case["planes"].clone()).unwrap();
        let planes: Vec<_> = rows.iter().map(|row| row.map(Integer::from)).collect();
        assert_eq!(case["cells"], enumerate_cells(&planes).len(), "{line}");
    }
}

#[test]
fn dependent_hyperplanes_give_no_cone() {
    let rows = [[1, 0, 0, 0], [0, 1, 0, 0], [1, 1, 0, 0], [0, 0, 0, 1]];
    let hyperplanes = Hyperplanes::new(rows.map(|row| row.map(Integer::from)).to_vec(), [0; 4]);
    assert!(
        Cone::new(&hyperplanes, [0, 1, 2, 3].map(|hyperplane| (hyperplane, Sign::Positive)))
            .is_none()
    );
}
