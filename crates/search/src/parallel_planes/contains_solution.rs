//! Whether a node contains the debug solution.

use super::{Node, ParallelPlanes};
use crate::IntegerPlane;
use crate::debug_solution::ContainsSolution;
use crate::simd::SimdOps;
use crate::space::Strategy;

impl<I: SimdOps> ContainsSolution for ParallelPlanes<'_, I> {
    fn contains_solution(&self, node: &Node, planes: &[IntegerPlane]) -> bool {
        match node {
            Node::Box(node) => self.box_contains(node, planes),
            Node::Polygon(node) => self.polygon_contains(node, planes),
            Node::Orthant(orthant) => orthant.contains_solution(planes),
            Node::Cone(node) => self.cones().contains_solution(node, planes),
        }
    }

    fn create_all_strategies(&self) -> Vec<Strategy<Node>> {
        let has_cones = self.instance.transform.is_high_dimensional();
        let cone_strategy = has_cones.then(|| self.create_cone_strategy());
        [self.create_box_strategy()].into_iter().chain(cone_strategy).collect()
    }
}
