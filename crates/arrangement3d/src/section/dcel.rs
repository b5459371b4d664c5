//! The doubly connected edge list (DCEL) and its traversal.
//!
//! Half-edges 2k and 2k + 1 leave one vertex along one line, forward and backward. The first pairs,
//! one per line, start at infinity, which acts as one more vertex, so unbounded faces have cycles
//! too. A half-edge never changes its origin or its line.

use std::iter::successors;

use geom_exact::ring::cross3;

use super::cutting_plane::{CuttingPlane, Trace};
use crate::ids::handle;
use crate::{Arrangement, Homogeneous, Integer, PlaneId, Point, Rational, Sign};

handle! {
    /// A point of a [`Section`] where lines cross.
    VertexId
}
handle! {
    /// An edge of a [`Section`] with a direction. Its face is on its left.
    HalfEdgeId
}
handle! {
    /// A face of a [`Section`]: an open convex region, bounded or not.
    FaceId
}

impl HalfEdgeId {
    #[inline]
    pub(super) fn forward(pair: usize) -> HalfEdgeId {
        HalfEdgeId::new(2 * pair)
    }

    #[inline]
    pub(super) fn pair(self) -> usize {
        self.index() / 2
    }

    /// Returns the half-edge that leaves the same origin in the opposite direction.
    #[inline]
    pub(super) fn opposite(self) -> HalfEdgeId {
        HalfEdgeId::new(self.index() ^ 1)
    }

    /// Returns whether it points towards larger values on the first of [`Section::axes`], or on the
    /// second if the first is constant. Exactly one of two twins does.
    #[inline]
    pub fn is_forward(self) -> bool {
        self.index().is_multiple_of(2)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct HalfEdge {
    pub origin: Option<VertexId>,
    pub line: u32,
    pub twin: HalfEdgeId,
    /// The neighbours around the origin.
    pub clockwise: HalfEdgeId,
    pub anticlockwise: HalfEdgeId,
    /// `None` only during an update.
    pub face: Option<FaceId>,
}

#[derive(Clone, Debug)]
pub(super) struct Line {
    /// The planes whose trace this line is. Sorted and never empty.
    pub planes: Vec<PlaneId>,
    /// The anticlockwise rank of its direction, equal for parallel lines.
    pub direction: usize,
}

/// The cross-section of an arrangement by a plane, as a doubly connected edge list.
///
/// Make one with [`Arrangement::section`]. Left, right and anticlockwise are as drawn with the
/// first of [`axes`](Section::axes) pointing right and the second up. A method panics if it is
/// given a handle that is out of range, as one from another section can be.
#[derive(Clone, Debug)]
pub struct Section {
    pub(super) arrangement: Arrangement,
    pub(super) cutting_plane: CuttingPlane,
    /// Whether the topology is that of x + ε, as in a moving section, so edges may have zero
    /// length.
    pub(super) is_perturbed: bool,
    pub(super) lines: Vec<Line>,
    /// The lines by direction, and parallel ones from right to left.
    pub(super) line_order: Vec<usize>,
    pub(super) half_edges: Vec<HalfEdge>,
    /// The index of each vertex's first pair of half-edges, followed by the number of pairs.
    pub(super) vertex_pair_offsets: Vec<u32>,
    /// A half-edge of each face. Without lines, the one face has none.
    pub(super) faces: Vec<Option<HalfEdgeId>>,
}

impl Section {
    /// Returns the two axes (0 for x) that serve as coordinates in the cutting plane.
    ///
    /// The axis of the normal's largest component is dropped: a plane x = t uses y and z.
    pub fn axes(&self) -> [usize; 2] {
        [self.cutting_plane.axes[0], self.cutting_plane.axes[1]]
    }

    /// Returns the planes that coincide with the cutting plane, and so have no line in the section.
    pub fn coincident_planes(&self) -> impl Iterator<Item = PlaneId> {
        let planes = &self.arrangement;
        planes
            .plane_ids()
            .filter(|&plane| self.cutting_plane.coincides_with(planes.coefficients(plane)))
    }

    /// Returns the handles of all vertices.
    pub fn vertices(&self) -> impl ExactSizeIterator<Item = VertexId> + Clone + use<> {
        (0..self.vertex_pair_offsets.len() - 1).map(VertexId::new)
    }

    /// Returns the handles of all half-edges.
    pub fn half_edges(&self) -> impl ExactSizeIterator<Item = HalfEdgeId> + Clone + use<> {
        (0..self.half_edges.len()).map(HalfEdgeId::new)
    }

    /// Returns the forward half of every edge, including unbounded edges.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = HalfEdgeId> + Clone + use<> {
        (0..self.half_edges.len() / 2).map(HalfEdgeId::forward)
    }

    /// Returns the handles of all faces, including unbounded faces.
    pub fn faces(&self) -> impl ExactSizeIterator<Item = FaceId> + Clone + use<> {
        (0..self.faces.len()).map(FaceId::new)
    }

    /// Returns the position of `vertex` in space.
    pub fn point(&self, vertex: VertexId) -> Point {
        self.position_on_plane(vertex, &self.cutting_plane)
    }

    /// Returns the half-edges that leave `vertex`, anticlockwise, with the forward ones first.
    #[inline]
    pub fn outgoing(&self, vertex: VertexId) -> impl Iterator<Item = HalfEdgeId> + Clone + use<> {
        let forward = self.outgoing_forward(vertex);
        forward.clone().chain(forward.map(HalfEdgeId::opposite))
    }

    /// Returns the vertex where `edge` starts, or `None` if it comes from infinity.
    #[inline]
    pub fn origin(&self, edge: HalfEdgeId) -> Option<VertexId> {
        self.half_edge(edge).origin
    }

    /// Returns the vertex where `edge` ends, or `None` if it goes to infinity.
    #[inline]
    pub fn destination(&self, edge: HalfEdgeId) -> Option<VertexId> {
        self.origin(self.twin(edge))
    }

    /// Returns the other half of `edge`.
    #[inline]
    pub fn twin(&self, edge: HalfEdgeId) -> HalfEdgeId {
        self.half_edge(edge).twin
    }

    /// Returns the next half-edge anticlockwise around the face. A half-edge to infinity is
    /// followed by the one that returns from it.
    #[inline]
    pub fn next(&self, edge: HalfEdgeId) -> HalfEdgeId {
        self.half_edge(self.twin(edge)).clockwise
    }

    /// Returns the half-edge whose [`next`](Section::next) is `edge`.
    #[inline]
    pub fn previous(&self, edge: HalfEdgeId) -> HalfEdgeId {
        self.twin(self.half_edge(edge).anticlockwise)
    }

    /// Returns the face on the left of `edge`.
    #[inline]
    pub fn face(&self, edge: HalfEdgeId) -> FaceId {
        self.half_edge(edge).face.expect("every update labels all of its half-edges")
    }

    /// Returns the sorted planes that contain `edge`. There is at least one.
    #[inline]
    pub fn planes(&self, edge: HalfEdgeId) -> &[PlaneId] {
        &self.lines[self.line(edge)].planes
    }

    /// Returns the direction of `edge` in space, as coprime integers.
    pub fn direction(&self, edge: HalfEdgeId) -> [Rational; 3] {
        let normal = |plane: &Homogeneous| [0, 1, 2].map(|axis| plane.exact()[axis].clone());
        let vector =
            cross3(&normal(self.line_plane(self.line(edge))), &normal(&self.cutting_plane.plane));
        let runs_forward = self.axes().map(|axis| vector[axis].sign()) > [Sign::Zero; 2];
        let gcd = vector.iter().fold(Integer::ZERO, |divisor, entry| divisor.gcd(entry));
        let divisor = if runs_forward == edge.is_forward() { gcd } else { -gcd };
        vector.map(|entry| (entry / &divisor).into())
    }

    /// Returns the half-edges around `face`, anticlockwise.
    #[inline]
    pub fn boundary(&self, face: FaceId) -> impl Iterator<Item = HalfEdgeId> + Clone {
        let first = self.faces[face.index()];
        successors(first, move |&edge| Some(self.next(edge)).filter(|&next| Some(next) != first))
    }

    /// Returns whether `face` is bounded.
    pub fn is_bounded(&self, face: FaceId) -> bool {
        !self.lines.is_empty() && self.boundary(face).all(|edge| self.origin(edge).is_some())
    }

    #[inline]
    pub(super) fn half_edge(&self, edge: HalfEdgeId) -> &HalfEdge {
        &self.half_edges[edge.index()]
    }

    #[inline]
    pub(super) fn line(&self, edge: HalfEdgeId) -> usize {
        self.half_edge(edge).line as usize
    }

    /// Returns the coefficients of the first plane that contains `line`.
    #[inline]
    pub(super) fn line_plane(&self, line: usize) -> &Homogeneous {
        self.arrangement.coefficients(self.lines[line].planes[0])
    }

    pub(super) fn traces(&self) -> Vec<Trace> {
        (0..self.lines.len())
            .filter_map(|line| self.cutting_plane.trace(self.line_plane(line)))
            .collect()
    }

    #[inline]
    pub(super) fn outgoing_forward(
        &self,
        vertex: VertexId,
    ) -> impl Iterator<Item = HalfEdgeId> + Clone + use<> {
        let pairs =
            self.vertex_pair_offsets[vertex.index()]..self.vertex_pair_offsets[vertex.index() + 1];
        pairs.map(|pair| HalfEdgeId::forward(pair as usize))
    }

    /// Returns the forward half-edges of `line`, in order.
    pub(super) fn line_edges(&self, line: usize) -> impl Iterator<Item = HalfEdgeId> {
        let first = HalfEdgeId::forward(line);
        successors(Some(first), move |&edge| {
            Some(self.twin(edge).opposite()).filter(|&next| next != first)
        })
    }

    /// Returns the position of `vertex` on the parallel `cutting_plane`.
    pub(super) fn position_on_plane(
        &self,
        vertex: VertexId,
        cutting_plane: &CuttingPlane,
    ) -> Point {
        let pair = self.vertex_pair_offsets[vertex.index()] as usize;
        let [a, b] =
            [pair, pair + 1].map(|pair| self.line_plane(self.line(HalfEdgeId::forward(pair))));
        Homogeneous::cross(a, b, &cutting_plane.plane)
            .to_point()
            .expect("the lines of a vertex cross")
    }
}
