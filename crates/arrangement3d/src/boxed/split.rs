//! Builds the cells by inserting one plane at a time into the box.
//!
//! Invariant: the cells form a polyhedral complex, and each vertex lists the distinct inserted
//! planes that contain it. A plane splits the edges that it crosses, then the facets, then the
//! cells. A new vertex is computed from three planes, not from other vertices, so its bit length is
//! bounded. Each plane scans all vertices and facets once: O(nk) time for a result of size k.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::estimate::{ComplexSize, SAMPLE_COUNT};
use super::locate::BspTree;
use super::{BoxedCells, CellId, Facet, FacetId};
use crate::memory::{MemoryBudget, vector_heap_bytes};
use crate::polygon::{cycle_edges, trace_cycle};
use crate::polyhedron::CornerId;
use crate::vectors::intersect_planes;
use crate::{Arrangement, Error, Homogeneous, PlaneId, Point, Rational, Sign, Vertex};

/// The vertices of each side of the box, anticlockwise from outside. Bit k of a vertex index is set
/// if its coordinate k is the maximum. Side 2k is at the minimum on axis k, and 2k + 1 at the
/// maximum.
const BOX_SIDES: [[usize; 4]; 6] =
    [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]];

/// The number of vertices, facets or cells processed between two checks of the limits.
const LIMIT_CHECK_INTERVAL: usize = 1024;
/// With fewer planes, the complex has only a few megabytes and its size is not estimated.
const MIN_PLANES_FOR_ESTIMATE: usize = 40;
/// The reserved capacity of each list, relative to its estimated length.
const CAPACITY_FACTOR: f64 = 2.0;

/// A vertex, with its sign and its mask of box sides.
const BYTES_PER_VERTEX: usize = size_of::<Vertex>() + 2;
/// An allowance for the facet and vertex lists that are too long to be inline, and for the
/// temporary data of one insertion.
const OVERHEAD_BYTES_PER_CELL: usize = 48;
const BYTES_PER_CELL: usize =
    size_of::<SmallVec<FacetId, 8>>() + BspTree::BYTES_PER_CELL + OVERHEAD_BYTES_PER_CELL;

fn compute_bytes(size: ComplexSize) -> f64 {
    size.vertices * BYTES_PER_VERTEX as f64
        + size.facets * size_of::<Facet>() as f64
        + size.cells * BYTES_PER_CELL as f64
        + size.heap_bytes
}

impl Arrangement {
    /// Returns the cells inside the axis-aligned box from `corner` to `opposite`. A box with no
    /// volume has none. The [`boxed`](crate::boxed) module has an example.
    ///
    /// It takes O(nk) time and O(k) memory for k cells.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] with an estimate of the memory for all cells, and [`Error::Stopped`].
    pub fn cells_in_box(&self, corner: &Point, opposite: &Point) -> Result<BoxedCells, Error> {
        let axis_ranges = [0, 1, 2].map(|axis| {
            let [a, b] = [corner, opposite].map(|point| &point.coordinates()[axis]);
            [a.min(b), a.max(b)]
        });
        let boxed = BoxedCells {
            vertices: vec![],
            facets: vec![],
            cells: vec![],
            plane_count: self.len(),
            bsp_tree: BspTree::default(),
        };
        if axis_ranges.iter().any(|[low, high]| low == high) {
            return Ok(boxed);
        }
        let mut splitter = Splitter::new(self, boxed, axis_ranges);
        let mut planes = self.distinct().to_vec();
        planes.retain(|&plane| splitter.intersects_box(plane));
        if planes.len() >= MIN_PLANES_FOR_ESTIMATE {
            splitter.reserve_estimated_size(&planes)?;
        }
        for plane in planes {
            splitter.check_limits()?;
            splitter.insert_plane(plane)?;
        }
        splitter.check_limits()?;
        Ok(splitter.boxed)
    }
}

struct Splitter<'a> {
    arrangement: &'a Arrangement,
    budget: MemoryBudget<'a>,
    boxed: BoxedCells,
    /// For each vertex, one bit for each side of the box that contains it.
    box_side_mask: Vec<u8>,
    /// For each vertex, its side of the current plane.
    signs: Vec<Sign>,
    /// The new vertex on each edge that the current plane crosses.
    crossing_vertex_by_edge: FxHashMap<[CornerId; 2], CornerId>,
    /// The heap memory of the exact integers and the vertices' plane lists.
    heap_bytes: usize,
}

impl<'a> Splitter<'a> {
    /// Starts with the box as the only cell.
    fn new(
        arrangement: &'a Arrangement,
        mut boxed: BoxedCells,
        axis_ranges: [[&Rational; 2]; 3],
    ) -> Splitter<'a> {
        let mut box_side_mask = Vec::new();
        for vertex in 0..8 {
            let is_high = [0, 1, 2].map(|axis| vertex >> axis & 1);
            let point = Point::new([0, 1, 2].map(|axis| axis_ranges[axis][is_high[axis]].clone()));
            boxed.vertices.push(Vertex { position: (&point).into(), planes: SmallVec::new() });
            box_side_mask.push((0..3).map(|axis| 1 << (2 * axis + is_high[axis])).sum());
        }
        let side_facet = |vertices: [usize; 4]| Facet {
            plane: None,
            vertices: vertices.into_iter().map(CornerId::new).collect(),
            behind: CellId::new(0),
            ahead: None,
        };
        boxed.facets.extend(BOX_SIDES.map(side_facet));
        boxed.cells.push((0..BOX_SIDES.len()).map(FacetId::new).collect());
        let plane = |vertices: &[usize; 4]| {
            let [a, b, c, _] = vertices.map(|vertex| &boxed.vertices[vertex].position);
            Homogeneous::cross(a, b, c).reduced()
        };
        boxed.bsp_tree = BspTree::new(BOX_SIDES.iter().map(plane).collect());
        let (signs, crossing_vertex_by_edge) = Default::default();
        Splitter {
            arrangement,
            // Facets outnumber vertices and cells.
            budget: arrangement.memory_budget().cap_to_handle_range(size_of::<Facet>() as f64),
            boxed,
            box_side_mask,
            signs,
            crossing_vertex_by_edge,
            heap_bytes: 0,
        }
    }

    fn intersects_box(&self, plane: PlaneId) -> bool {
        let coefficients = self.arrangement.coefficients(plane);
        let sign = |vertex: &Vertex| coefficients.dot_sign(&vertex.position);
        let first_sign = sign(&self.boxed.vertices[0]);
        self.boxed.vertices[1..8].iter().any(|vertex| sign(vertex) != first_sign)
    }

    /// Fails if the complex of `planes` clearly exceeds the limit, and otherwise reserves its lists.
    fn reserve_estimated_size(&mut self, planes: &[PlaneId]) -> Result<(), Error> {
        let BoxedCells { vertices, facets, cells, bsp_tree, .. } = &mut self.boxed;
        let size = ComplexSize::estimate(self.arrangement, planes, &bsp_tree.box_planes)?;
        let max_size =
            ComplexSize::in_general_position(planes.len(), self.arrangement.point_heap_bytes());
        self.budget = self.budget.check_sample_mean(
            compute_bytes(size),
            compute_bytes(max_size),
            SAMPLE_COUNT,
        )?;
        self.budget.reserve(vertices, CAPACITY_FACTOR * size.vertices);
        self.budget.reserve(facets, CAPACITY_FACTOR * size.facets);
        self.budget.reserve(cells, CAPACITY_FACTOR * size.cells);
        bsp_tree.reserve(&self.budget, CAPACITY_FACTOR * size.cells);
        Ok(())
    }

    fn check_limits(&self) -> Result<(), Error> {
        self.budget.check_limits(compute_bytes(ComplexSize {
            vertices: self.boxed.vertices.len() as f64,
            facets: self.boxed.facets.len() as f64,
            cells: self.boxed.cells.len() as f64,
            heap_bytes: self.heap_bytes as f64,
        }))
    }

    fn insert_plane(&mut self, plane: PlaneId) -> Result<(), Error> {
        let coefficients = self.arrangement.coefficients(plane);
        let sign = |vertex: &Vertex| coefficients.dot_sign(&vertex.position);
        self.signs.clear();
        for (index, vertex) in self.boxed.vertices.iter_mut().enumerate() {
            if index % LIMIT_CHECK_INTERVAL == 0 {
                self.arrangement.check_stop()?;
            }
            self.signs.push(sign(vertex));
            if self.signs[index] == Sign::Zero {
                let previous_bytes = vertex.heap_bytes();
                vertex.planes.push(plane);
                self.heap_bytes += vertex.heap_bytes() - previous_bytes;
            }
        }
        let masks = self.split_facets(plane)?;
        self.boxed.bsp_tree.push_plane(coefficients);
        self.heap_bytes += size_of::<Homogeneous>() + vector_heap_bytes(coefficients);
        let crossed_cells = (0..masks.len()).filter(|&cell| masks[cell] == SignMask::BOTH);
        for (split_count, cell) in crossed_cells.enumerate() {
            if split_count % LIMIT_CHECK_INTERVAL == 0 {
                self.check_limits()?;
            }
            self.split_cell(CellId::new(cell), plane);
        }
        Ok(())
    }

    /// Splits the facets that `plane` crosses, and returns the sign mask of each cell.
    fn split_facets(&mut self, plane: PlaneId) -> Result<Vec<SignMask>, Error> {
        self.crossing_vertex_by_edge.clear();
        let mut masks = vec![SignMask::NEITHER; self.boxed.cells.len()];
        for index in 0..self.boxed.facets.len() {
            if index % LIMIT_CHECK_INTERVAL == 0 {
                self.check_limits()?;
            }
            let facet = &self.boxed.facets[index];
            let mask = self.sign_mask(facet);
            for cell in [facet.behind].into_iter().chain(facet.ahead) {
                masks[cell.index()].0 |= mask.0;
            }
            if mask == SignMask::BOTH {
                self.split_facet(index, plane);
            }
        }
        Ok(masks)
    }

    #[inline]
    fn sign_mask(&self, facet: &Facet) -> SignMask {
        let sign_bits = |vertex: &CornerId| SignMask::from_sign(self.signs[vertex.index()]).0;
        SignMask(facet.vertices.iter().map(sign_bits).fold(0, |union, bits| union | bits))
    }

    /// Splits the facet at `index`. The negative part keeps that index.
    fn split_facet(&mut self, index: usize, plane: PlaneId) {
        let mut vertices: SmallVec<CornerId, 16> = SmallVec::new();
        let old_vertices = std::mem::take(&mut self.boxed.facets[index].vertices);
        for [from, to] in cycle_edges(&old_vertices) {
            vertices.push(from);
            if self.signs[from.index()] * self.signs[to.index()] == Sign::Negative {
                vertices.push(self.get_or_insert_crossing([from.min(to), from.max(to)], plane));
            }
        }
        let vertices_except = |side| {
            vertices.iter().copied().filter(|vertex| self.signs[vertex.index()] != side).collect()
        };
        let BoxedCells { facets, cells, .. } = &mut self.boxed;
        let positive_facet = Facet { vertices: vertices_except(Sign::Negative), ..facets[index] };
        facets[index].vertices = vertices_except(Sign::Positive);
        for cell in [positive_facet.behind].into_iter().chain(positive_facet.ahead) {
            cells[cell.index()].push(FacetId::new(facets.len()));
        }
        facets.push(positive_facet);
    }

    /// Returns the vertex where `plane` crosses `edge`, creating it on the first call.
    fn get_or_insert_crossing(&mut self, edge: [CornerId; 2], plane: PlaneId) -> CornerId {
        if let Some(&existing) = self.crossing_vertex_by_edge.get(&edge) {
            return existing;
        }
        let [from, to] = edge.map(|end| &self.boxed.vertices[end.index()]);
        let mut planes = from.planes_shared_with(to);
        let box_side_mask =
            self.box_side_mask[edge[0].index()] & self.box_side_mask[edge[1].index()];
        let position = self.intersect_edge(&planes, box_side_mask, plane);
        planes.push(plane);

        let vertex = Vertex { position, planes };
        let id = CornerId::new(self.signs.len());
        self.heap_bytes += vertex.heap_bytes();
        self.boxed.vertices.push(vertex);
        self.box_side_mask.push(box_side_mask);
        self.signs.push(Sign::Zero);
        self.crossing_vertex_by_edge.insert(edge, id);
        id
    }

    /// Intersects `plane` with the line on `edge_planes` and the sides in `box_side_mask`.
    fn intersect_edge(
        &self,
        edge_planes: &[PlaneId],
        box_side_mask: u8,
        plane: PlaneId,
    ) -> Homogeneous {
        let box_planes = self.boxed.bsp_tree.box_planes.iter().enumerate();
        let box_planes = box_planes.filter(|(side, _)| box_side_mask >> side & 1 == 1);
        let planes = edge_planes.iter().map(|&plane| self.arrangement.coefficients(plane));
        let mut planes = box_planes.map(|(_, coefficients)| coefficients).chain(planes);
        let cutting_plane = self.arrangement.coefficients(plane);
        // A plane may coincide with a side of the box, and that pair defines no line.
        let point = planes.next().and_then(|first| {
            planes.find_map(|second| intersect_planes([first, second, cutting_plane]))
        });
        point.expect("an edge lies on two distinct planes")
    }

    /// Splits `cell`, whose facets are already split. The negative part keeps its index.
    fn split_cell(&mut self, cell: CellId, plane: PlaneId) {
        let new_cell = CellId::new(self.boxed.cells.len());
        let is_negative =
            |&facet: &FacetId| self.sign_mask(self.boxed.facet(facet)) == SignMask::NEGATIVE;
        let (mut negative_facets, mut positive_facets): (SmallVec<FacetId, 8>, SmallVec<_, _>) =
            self.boxed.facets_of(cell).iter().copied().partition(is_negative);
        let vertices = self.trace_cut_polygon(cell, &positive_facets);
        let BoxedCells { facets, cells, .. } = &mut self.boxed;
        for facet in &positive_facets {
            let Facet { behind, ahead, .. } = &mut facets[facet.index()];
            if *behind == cell { *behind = new_cell } else { *ahead = Some(new_cell) }
        }
        negative_facets.push(FacetId::new(facets.len()));
        positive_facets.push(FacetId::new(facets.len()));
        facets.push(Facet { plane: Some(plane), vertices, behind: cell, ahead: Some(new_cell) });
        cells[cell.index()] = negative_facets;
        cells.push(positive_facets);
        self.boxed.bsp_tree.push_split(cell);
    }

    /// Returns the cycle along which the `positive_facets` of `cell` meet the current plane,
    /// anticlockwise as seen from its positive side.
    fn trace_cut_polygon(
        &self,
        cell: CellId,
        positive_facets: &[FacetId],
    ) -> SmallVec<CornerId, 6> {
        let is_on_plane = |vertex: CornerId| self.signs[vertex.index()] == Sign::Zero;
        let mut edges: SmallVec<[CornerId; 2], 16> = SmallVec::new();
        for &facet in positive_facets {
            let facet = self.boxed.facet(facet);
            let on_plane =
                cycle_edges(&facet.vertices).filter(|edge| edge.iter().copied().all(is_on_plane));
            edges.extend(on_plane.map(|[a, b]| if facet.behind == cell { [a, b] } else { [b, a] }));
        }
        edges.sort_unstable();
        trace_cycle(&edges, edges[0][0]).collect()
    }
}

/// One bit for each open side of the current plane on which a facet or cell has a vertex.
#[derive(Clone, Copy, PartialEq, Eq)]
struct SignMask(u8);

impl SignMask {
    const NEITHER: SignMask = SignMask(0);
    const NEGATIVE: SignMask = SignMask(1);
    const POSITIVE: SignMask = SignMask(2);
    const BOTH: SignMask = SignMask(3);

    #[inline]
    fn from_sign(sign: Sign) -> SignMask {
        match sign {
            Sign::Negative => SignMask::NEGATIVE,
            Sign::Zero => SignMask::NEITHER,
            Sign::Positive => SignMask::POSITIVE,
        }
    }
}
