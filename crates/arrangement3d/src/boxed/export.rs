//! Writes the cells as OBJ or PLY one at a time, without building their mesh.

use std::io::{self, Write};

use super::{BoxedCells, CellId};
use crate::Vertex;
use crate::mesh::export::{self, FaceRecord};
use crate::polygon::triangulate_fan;

impl BoxedCells {
    /// Writes what [`Mesh::write_obj`](crate::Mesh::write_obj) does for [`mesh`](BoxedCells::mesh),
    /// with memory for only one cell.
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn write_obj(&self, out: impl Write) -> io::Result<()> {
        export::validate_points(self.vertices.iter().map(Vertex::to_f64))?;
        export::write_obj(out, self.iter_mesh_vertices().map(Vertex::to_f64), self.iter_faces())
    }

    /// Like [`write_obj`](BoxedCells::write_obj), for [`Mesh::write_ply`](crate::Mesh::write_ply).
    ///
    /// # Errors
    ///
    /// As for that method.
    pub fn write_ply(&self, out: impl Write) -> io::Result<()> {
        export::validate_points(self.vertices.iter().map(Vertex::to_f64))?;
        let facets = self.cells.iter().flatten().map(|&facet| self.facet(facet));
        let header = export::PlyHeader {
            point_count: self.iter_mesh_vertices().count(),
            triangle_count: facets.map(|facet| facet.vertices.len() - 2).sum(),
            has_cells: !self.cells.is_empty(),
        };
        let points = self.iter_mesh_vertices().map(Vertex::to_f64);
        export::write_ply(out, &header, points, self.iter_faces())
    }

    fn iter_mesh_vertices(&self) -> impl Iterator<Item = &Vertex> {
        self.cells().flat_map(|cell| self.reindex_facets(self.iter_facet_cell_pairs(cell)).0)
    }

    fn iter_faces(&self) -> impl Iterator<Item = FaceRecord> {
        let mut point_count = 0;
        self.cells().flat_map(move |cell: CellId| {
            let (vertices, faces) = self.reindex_facets(self.iter_facet_cell_pairs(cell));
            let first_point = point_count;
            point_count += vertices.count();
            faces.into_iter().map(move |face| FaceRecord {
                cell: Some(cell.index()),
                triangles: triangulate_fan(&face.generators)
                    .map(|triangle| triangle.map(|vertex| first_point + vertex))
                    .collect(),
            })
        })
    }
}
