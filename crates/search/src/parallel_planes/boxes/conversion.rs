//! Converts a box to a cone, or to a polygon that has sentinels as its bounding points.

use std::array::from_fn;

use super::normal_box::{NORMAL_DENOMINATOR, NormalBox};
use crate::parallel_planes::cones::PlaneParameterBox;
use crate::parallel_planes::polygons::{BoundingPoints, Facet, Node, Sentinels, Vertex};
use crate::parallel_planes::{ActiveSet, Children, Interval, ParallelPlanes};
use crate::simd::SimdOps;
use crate::space::ThreadContext;
use crate::whitening::MIN_AXES;

impl<I: SimdOps> ParallelPlanes<'_, I> {
    #[inline(never)]
    pub(super) fn convert_box(
        &self,
        normal_box: &NormalBox,
        active: &ActiveSet,
        context: &mut ThreadContext,
        children: &mut Children,
    ) {
        if !self.instance.transform.is_high_dimensional() {
            return self.expand_polygon(self.create_polygon(normal_box, active), context, children);
        }
        let planes = PlaneParameterBox {
            face_axis: normal_box.face_axis,
            normals: from_fn(|axis| normal_box.normal_entry_range(axis)),
            offsets: normal_box.offsets,
        };
        self.cones().convert_box(planes, active, context, children);
    }

    fn create_polygon(&self, normal_box: &NormalBox, active: &ActiveSet) -> Node {
        // The normal is ±1 on `face_axis`, so a point on that axis has a constant projection.
        let face_axis = normal_box.face_axis;
        let sign = normal_box.centre[face_axis];
        let mut positions = Vec::new();
        let mut add_sentinel = |offset: f32| {
            (offset.abs() < self.projection_bound).then(|| {
                positions.push(sign * offset);
                active.len() + positions.len() - 1
            })
        };
        let bounding_points = normal_box.offsets.map(|Interval { low, high }| BoundingPoints {
            below: add_sentinel(low),
            above: add_sentinel(high),
        });
        let rows =
            positions.iter().map(|&x| from_fn(|axis| if axis == face_axis { x } else { 0.0 }));
        let active = active.with_sentinels((self.instance.point_count() as u32..).zip(rows));
        let sentinels = Sentinels::new(self.instance, face_axis, sign > 0.0, &positions);
        Node::new(create_vertices(normal_box), bounding_points, active, sentinels)
    }
}

fn create_vertices(&NormalBox { face_axis, centre, half_widths, .. }: &NormalBox) -> Vec<Vertex> {
    let free_axes = || (0..MIN_AXES).filter(|&axis| axis != face_axis);
    let fixed_axis_mask: usize =
        (0..MIN_AXES).map(|axis| usize::from(half_widths[axis] == 0.0) << axis).sum();
    let create_vertex = |high_mask: usize| {
        let mut normal = centre;
        for axis in free_axes() {
            normal[axis] += half_widths[axis] * if high_mask >> axis & 1 == 1 { 1.0 } else { -1.0 };
        }
        let facets = free_axes().map(|axis| {
            let coefficients =
                [1.0, -normal[axis] * normal[face_axis]].map(|x| (x * NORMAL_DENOMINATOR) as i32);
            let shift = (coefficients[0] | coefficients[1]).trailing_zeros();
            Facet::BoxSide { axis: axis as u8, coefficients: coefficients.map(|x| x >> shift) }
        });
        Vertex::from_box(normal, facets.collect())
    };
    (0..1 << MIN_AXES)
        .filter(|high_mask| high_mask & fixed_axis_mask == 0)
        .map(create_vertex)
        .collect()
}
