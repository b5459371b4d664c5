//! The exact nodes on three axes: polygons of normals, cut where two points swap order.
//!
//! A `node` is a polygon, with each plane's offset between two `bounding_points`. One pass over its
//! active set assigns the points to `bins`. To `expand` it is to `cut` the polygon at a `swap`, or
//! to split one plane's offsets at a point. If no points swap, the problem is one-dimensional, and
//! a `scan` solves it.
//!
//! So collinear points become a `facet` and coplanar points a `vertex`, and neither needs repeated
//! bisection. Branching uses only the order of a `sample`, so gaps and heavy tails do not affect
//! it.

mod bins;
mod bounding_points;
#[cfg(test)]
mod contains_solution;
mod coordinates;
mod cut;
mod expand;
mod facet;
mod node;
mod order;
mod ranks;
mod sample;
mod sample_projections;
mod scan;
mod split;
mod swap;
mod vertex;

pub(super) use coordinates::Sentinels;
pub(super) use facet::Facet;
pub(super) use node::{BoundingPoints, Node};
pub(super) use vertex::Vertex;

use std::sync::Arc;

use super::{Children, Node as AnyNode, ParallelPlanes, RegionType};
use crate::Boundary;
use crate::instance::Instance;
use crate::simd::SimdOps;
use crate::space::{OpenNode, ThreadContext};
use coordinates::PointCoordinates;

/// The read-only inputs of one expansion. An `Option<()>` result is `None` if the deadline expires.
struct PolygonExpander<'a, I> {
    simd: I,
    instance: &'a Instance<'a>,
    weights: &'a [u64],
    region_type: RegionType,
    boundary: Boundary,
    coordinates: PointCoordinates<'a>,
}

impl<I: SimdOps> ParallelPlanes<'_, I> {
    fn coordinates<'a>(&'a self, sentinels: &'a Sentinels) -> PointCoordinates<'a> {
        PointCoordinates {
            instance: self.instance,
            scaled_columns: &self.scaled_columns,
            sentinels,
        }
    }

    #[inline(never)]
    pub(super) fn expand_polygon(
        &self,
        mut node: Node,
        context: &mut ThreadContext,
        children: &mut Children,
    ) {
        let sentinels = Arc::clone(&node.sentinels);
        let expander = PolygonExpander {
            simd: self.simd,
            instance: self.instance,
            weights: &self.weights,
            region_type: self.region_type,
            boundary: self.instance.task.boundary,
            coordinates: self.coordinates(&sentinels),
        };
        let completed = self.simd.run_vectorized(
            #[inline(always)]
            || expander.expand(&mut node, context, children),
        );
        if completed.is_none() {
            let node = AnyNode::Polygon(node);
            children.push(OpenNode { bound: 0, estimate: 0, expansion_work: 0, node });
        }
    }
}
