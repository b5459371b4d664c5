use std::collections::BTreeSet;

use arrangement3d::envelope::Side;
use arrangement3d::graph::{EdgeId, Graph};
use arrangement3d::{Arrangement, PlaneId, Point, Sign};
use proptest::prelude::*;

use crate::inputs::{any_arrangement, point_on_edge, seeded_config, signs_at};

pub fn point_on_graph_edge(planes: &Arrangement, graph: &Graph, edge: EdgeId) -> Point {
    let ends = graph.ends(edge).map(|end| end.map(|vertex| graph.vertex(vertex).point()));
    point_on_edge(planes, graph.edge_planes(edge), ends, graph.direction(edge))
}

/// Asserts that each step's sign changes match the sign vectors of its edge and endpoints.
fn assert_steps_match_signs(planes: &Arrangement, graph: &Graph) {
    let mut steps = 0;
    for from in graph.vertices() {
        let start = signs_at(planes, &graph.vertex(from).point());
        for step in graph.steps(from) {
            let mut signs = start.clone();
            for (plane, side) in step.left() {
                assert_eq!(std::mem::replace(&mut signs[plane.index()], side), Sign::Zero);
            }
            assert_eq!(signs, signs_at(planes, &point_on_graph_edge(planes, graph, step.edge())));
            let zero_planes = planes.plane_ids().filter(|plane| signs[plane.index()] == Sign::Zero);
            assert_eq!(zero_planes.collect::<Vec<_>>(), graph.edge_planes(step.edge()));
            for (plane, side) in step.met() {
                assert_eq!(std::mem::replace(&mut signs[plane.index()], Sign::Zero), side);
            }
            if let Some(to) = step.to() {
                assert_eq!(signs, signs_at(planes, &graph.vertex(to).point()));
            }
            steps += 1;
        }
    }
    assert_eq!(steps, graph.edges().flat_map(|edge| graph.ends(edge)).flatten().count());
}

/// Returns one point from each vertex and each edge.
fn sample_faces(planes: &Arrangement, graph: &Graph) -> Vec<Point> {
    let vertices = graph.vertices().map(|vertex| graph.vertex(vertex).point());
    vertices.chain(graph.edges().map(|edge| point_on_graph_edge(planes, graph, edge))).collect()
}

proptest! {
    #![proptest_config(seeded_config(100))]

    #[test]
    fn steps_report_every_sign_change(planes in any_arrangement()) {
        assert_steps_match_signs(&planes, &planes.graph()?);
    }

    #[test]
    fn graph_on_envelope_is_a_subgraph_of_the_full_graph(
        planes in any_arrangement(),
        plane_mask: u16,
        side in prop::sample::select(&[Side::Upper, Side::Lower]),
    ) {
        let z_sign = |plane: PlaneId| planes.plane(plane).normal()[2].sign();
        let mut envelope_planes: Vec<_> = planes.plane_ids().filter(|&plane| z_sign(plane) != Sign::Zero).collect();
        envelope_planes.retain(|plane| plane_mask >> plane.index() & 1 == 1);
        let graph = planes.graph_on_envelope(side, envelope_planes.iter().copied())?;
        assert_steps_match_signs(&planes, &graph);

        let on_envelope = |signs: &Vec<Sign>| {
            let above = envelope_planes.iter().map(|&plane| signs[plane.index()] * z_sign(plane));
            (if side == Side::Upper { above.min() } else { above.max() }) == Some(Sign::Zero)
        };
        let all_samples = sample_faces(&planes, &planes.graph()?);
        let expected: BTreeSet<_> = all_samples.iter().map(|p| signs_at(&planes, p)).filter(on_envelope).collect();
        let mut actual: Vec<_> = sample_faces(&planes, &graph).iter().map(|p| signs_at(&planes, p)).collect();
        actual.sort();
        prop_assert_eq!(actual, Vec::from_iter(expected));
    }
}
