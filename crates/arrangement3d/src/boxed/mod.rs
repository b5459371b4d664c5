//! The cells inside a box, with their neighbours: the input of surface reconstruction from planes.
//!
//! ```
//! use arrangement3d::{Arrangement, Point, Rational};
//!
//! // The planes x = 1 and y = 1 cut a box into four columns.
//! let planes = Arrangement::from_coefficients([[1, 0, 0, -1], [0, 1, 0, -1]])?;
//! let boxed = planes.cells_in_box(&Point::new([0, 0, 0]), &Point::new([2, 2, 5]))?;
//! assert_eq!((boxed.cells().len(), boxed.neighbours().count()), (4, 4));
//! for cell in boxed.cells() {
//!     assert_eq!(boxed.polyhedron(cell).volume(), Some(Rational::from(5)));
//! }
//!
//! // One column has six faces around it.
//! assert_eq!(boxed.surface(|cell| cell.index() == 0).faces().len(), 6);
//! # Ok::<(), arrangement3d::Error>(())
//! ```

mod estimate;
mod export;
mod locate;
mod merge;
mod split;

use smallvec::SmallVec;

use crate::hull::{FaceCycle, Generator, GeneratorKind, VRepresentation};
use crate::ids::handle;
use crate::polyhedron::{CornerId, Polyhedron, polygon_area_f64};
use crate::{Mesh, PlaneId, Vertex};
use locate::BspTree;

handle! {
    /// A cell in a box.
    CellId
}

handle! {
    /// A facet in a box, by its index in [`BoxedCells::facets`].
    FacetId
}

/// The convex cells into which planes partition a box. They share their vertices and facets.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct BoxedCells {
    #[cfg_attr(feature = "serde", serde(rename = "corners"))]
    vertices: Vec<Vertex>,
    facets: Vec<Facet>,
    cells: Vec<SmallVec<FacetId, 8>>,
    /// The number of planes in the arrangement.
    #[cfg_attr(feature = "serde", serde(skip))]
    plane_count: usize,
    #[cfg_attr(feature = "serde", serde(skip))]
    bsp_tree: BspTree,
}

/// A convex polygon between two cells, or between a cell and the outside of the box.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Facet {
    plane: Option<PlaneId>,
    #[cfg_attr(feature = "serde", serde(rename = "corners"))]
    vertices: SmallVec<CornerId, 6>,
    behind: CellId,
    ahead: Option<CellId>,
}

impl Facet {
    /// Returns the first plane that contains the facet, or `None` on a side of the box.
    pub fn plane(&self) -> Option<PlaneId> {
        self.plane
    }

    /// Returns its vertices as indices into [`BoxedCells::corners`], anticlockwise as seen from the
    /// positive side of its plane, or from outside on a side of the box.
    pub fn corners(&self) -> &[CornerId] {
        &self.vertices
    }

    /// Returns the cell on the plane's negative side, or the only cell on a side of the box.
    pub fn behind(&self) -> CellId {
        self.behind
    }

    /// Returns the cell on the plane's positive side, or `None` on a side of the box.
    pub fn ahead(&self) -> Option<CellId> {
        self.ahead
    }

    /// Returns its vertices, anticlockwise as seen from outside `cell`.
    fn oriented_vertices(&self, cell: CellId) -> impl Iterator<Item = CornerId> + Clone {
        let last = self.vertices.len() - 1;
        let is_behind = self.behind == cell;
        (0..=last).map(move |i| self.vertices[if is_behind { i } else { last - i }])
    }
}

impl BoxedCells {
    /// Returns the handles of all cells.
    pub fn cells(&self) -> impl ExactSizeIterator<Item = CellId> + Clone + use<> {
        (0..self.cells.len()).map(CellId::new)
    }

    /// Returns the vertices of all cells, each once, with the distinct planes through it. A vertex
    /// on a side of the box may have fewer than three planes.
    pub fn corners(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Returns the facets of all cells, each once.
    pub fn facets(&self) -> &[Facet] {
        &self.facets
    }

    /// Returns the facet with the handle `facet`.
    pub fn facet(&self, facet: FacetId) -> &Facet {
        &self.facets[facet.index()]
    }

    /// Returns the area of `facet`, with the accuracy of [`Polyhedron::face_area_f64`].
    pub fn facet_area_f64(&self, facet: FacetId) -> f64 {
        let vertices = self.facet(facet).vertices.iter();
        polygon_area_f64(
            vertices.map(|vertex| self.vertices[vertex.index()].homogeneous()).collect(),
        )
    }

    /// Returns the facets of `cell`, in the face order of [`polyhedron`](BoxedCells::polyhedron).
    pub fn facets_of(&self, cell: CellId) -> &[FacetId] {
        &self.cells[cell.index()]
    }

    /// Returns each pair of cells that share a facet, once, with the plane of that facet. The cell
    /// on the plane's negative side comes first.
    pub fn neighbours(&self) -> impl Iterator<Item = ([CellId; 2], PlaneId)> + Clone {
        self.facets.iter().filter_map(|facet| Some(([facet.behind, facet.ahead?], facet.plane?)))
    }

    /// Returns the cells that share a facet with `cell`, each with the plane of that facet.
    pub fn neighbours_of(&self, cell: CellId) -> impl Iterator<Item = (CellId, PlaneId)> + Clone {
        self.facets_of(cell).iter().map(|&facet| self.facet(facet)).filter_map(move |facet| {
            Some((if facet.behind == cell { facet.ahead? } else { facet.behind }, facet.plane?))
        })
    }

    /// Returns `cell` as a separate polyhedron, with its vertices renumbered from 0.
    pub fn polyhedron(&self, cell: CellId) -> Polyhedron {
        let (vertices, faces) = self.reindex_facets(self.iter_facet_cell_pairs(cell));
        let point =
            |vertex: &Vertex| Generator { kind: GeneratorKind::Point, vertex: vertex.clone() };
        let mut irredundant_planes: Vec<PlaneId> =
            faces.iter().filter_map(|face| face.plane).collect();
        irredundant_planes.sort_unstable();
        let representation = VRepresentation {
            dimension: Some(3),
            generators: vertices.map(point).collect(),
            faces,
            irredundant_planes,
        };
        Polyhedron::from_representation(representation, self.plane_count)
    }

    /// Returns a mesh of all cells in order. Each is closed and has its own copies of its vertices.
    pub fn mesh(&self) -> Mesh {
        let mut mesh = Mesh::default();
        for cell in self.cells() {
            self.append_to_mesh(&mut mesh, self.iter_facet_cell_pairs(cell));
            mesh.end_cell();
        }
        mesh
    }

    /// Returns the outward-oriented boundary of the union of the cells that satisfy `is_inside`.
    ///
    /// It has one face per facet, and [`Mesh::planes`] gives their planes. It is closed, but fails
    /// [`Mesh::check_manifold`] if cells meet only at an edge or a vertex.
    pub fn surface(&self, is_inside: impl FnMut(CellId) -> bool) -> Mesh {
        let mut mesh = Mesh::default();
        self.append_to_mesh(&mut mesh, self.boundary_facets(is_inside).into_iter());
        mesh
    }

    /// Returns the facets with exactly one cell that satisfies `is_inside`, each with that cell.
    fn boundary_facets(&self, is_inside: impl FnMut(CellId) -> bool) -> Vec<(&Facet, CellId)> {
        let is_inside: Vec<bool> = self.cells().map(is_inside).collect();
        let filter_inside = |cell: Option<CellId>| cell.filter(|cell| is_inside[cell.index()]);
        (self.facets.iter())
            .filter_map(|facet| {
                Some((facet, filter_inside(Some(facet.behind)).xor(filter_inside(facet.ahead))?))
            })
            .collect()
    }

    fn append_to_mesh<'a>(
        &'a self,
        mesh: &mut Mesh,
        facets: impl Iterator<Item = (&'a Facet, CellId)> + Clone,
    ) {
        let (vertices, faces) = self.reindex_facets(facets);
        mesh.push(
            vertices.map(Vertex::to_f64),
            faces.into_iter().map(|face| (face.plane, face.generators)),
        );
    }

    fn iter_facet_cell_pairs(
        &self,
        cell: CellId,
    ) -> impl Iterator<Item = (&Facet, CellId)> + Clone {
        self.facets_of(cell).iter().map(move |&facet| (self.facet(facet), cell))
    }

    /// Returns the vertices of `facets`, and each facet as a cycle of indices into them, oriented
    /// away from its cell.
    fn reindex_facets<'a>(
        &'a self,
        facets: impl Iterator<Item = (&'a Facet, CellId)> + Clone,
    ) -> (impl Iterator<Item = &'a Vertex>, Vec<FaceCycle>) {
        let mut used_vertices: SmallVec<CornerId, 64> = SmallVec::new();
        facets.clone().for_each(|(facet, _)| used_vertices.extend(&facet.vertices));
        used_vertices.sort_unstable();
        used_vertices.dedup();
        let local_index = |vertex| used_vertices.partition_point(|&other| other < vertex);
        let faces = facets.map(|(facet, cell)| FaceCycle {
            plane: facet.plane,
            generators: facet.oriented_vertices(cell).map(local_index).collect(),
        });
        let faces = faces.collect();
        (used_vertices.into_iter().map(|vertex| &self.vertices[vertex.index()]), faces)
    }
}
