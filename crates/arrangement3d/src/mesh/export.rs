//! OBJ and PLY export.

use std::io::{self, Write};

use smallvec::SmallVec;

use super::Mesh;

/// A face as it is written.
pub(crate) struct FaceRecord {
    /// `None` if the mesh has no separate cells.
    pub cell: Option<usize>,
    pub triangles: SmallVec<[usize; 3], 8>,
}

pub(crate) struct PlyHeader {
    pub point_count: usize,
    pub triangle_count: usize,
    pub has_cells: bool,
}

impl Mesh {
    fn iter_face_records(&self) -> impl Iterator<Item = FaceRecord> {
        let cells = self
            .cells
            .iter()
            .enumerate()
            .flat_map(|(cell, faces)| faces.clone().map(move |_| cell));
        (0..self.faces.len())
            .zip(cells.map(Some).chain(std::iter::repeat(None)))
            .map(|(face, cell)| FaceRecord { cell, triangles: self.face_triangles(face).collect() })
    }

    /// Writes Wavefront OBJ. Separate cells are the objects `cell_0`, `cell_1` and so on.
    ///
    /// Many readers triangulate a polygon as a fan from its first vertex. So a face is written as
    /// one polygon if its [`triangles`](Mesh::triangles) are that fan, as for polyhedra and cells,
    /// and otherwise as several.
    ///
    /// # Errors
    ///
    /// Those of `out`, and [`io::ErrorKind::InvalidData`] if a coordinate is infinite.
    pub fn write_obj(&self, out: impl Write) -> io::Result<()> {
        validate_points(self.points.iter().copied())?;
        write_obj(out, self.points.iter().copied(), self.iter_face_records())
    }

    /// Writes ASCII PLY. It contains [`triangles`](Mesh::triangles), since many readers accept no
    /// other polygons. The triangles of separate cells have the property `cell`.
    ///
    /// # Errors
    ///
    /// As for [`write_obj`](Mesh::write_obj).
    pub fn write_ply(&self, out: impl Write) -> io::Result<()> {
        validate_points(self.points.iter().copied())?;
        let header = PlyHeader {
            point_count: self.points.len(),
            triangle_count: self.triangles().count(),
            has_cells: !self.cells.is_empty(),
        };
        write_ply(out, &header, self.points.iter().copied(), self.iter_face_records())
    }
}

/// Fails if a coordinate is not finite.
pub(crate) fn validate_points(points: impl Iterator<Item = [f64; 3]>) -> io::Result<()> {
    if points.flatten().all(f64::is_finite) {
        return Ok(());
    }
    let message = "a corner lies beyond ±1.8e308, the range of a mesh's coordinates";
    Err(io::Error::new(io::ErrorKind::InvalidData, message))
}

pub(crate) fn write_obj(
    out: impl Write,
    mut points: impl Iterator<Item = [f64; 3]>,
    faces: impl Iterator<Item = FaceRecord>,
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    points.try_for_each(|[x, y, z]| writeln!(out, "v {x:?} {y:?} {z:?}"))?;
    let mut current_cell = None;
    for FaceRecord { cell, triangles } in faces {
        if let Some(cell) = cell.filter(|&cell| current_cell.replace(cell) != Some(cell)) {
            writeln!(out, "o cell_{cell}")?;
        }
        for fan in triangles.chunk_by(|a, b| [a[0], a[2]] == [b[0], b[1]]) {
            write!(out, "f {} {}", fan[0][0] + 1, fan[0][1] + 1)?;
            fan.iter().try_for_each(|[.., vertex]| write!(out, " {}", vertex + 1))?;
            writeln!(out)?;
        }
    }
    out.flush()
}

pub(crate) fn write_ply(
    out: impl Write,
    header: &PlyHeader,
    mut points: impl Iterator<Item = [f64; 3]>,
    faces: impl Iterator<Item = FaceRecord>,
) -> io::Result<()> {
    let mut out = io::BufWriter::new(out);
    writeln!(out, "ply\nformat ascii 1.0\nelement vertex {}", header.point_count)?;
    writeln!(out, "property double x\nproperty double y\nproperty double z")?;
    writeln!(out, "element face {}", header.triangle_count)?;
    writeln!(out, "property list uchar int vertex_indices")?;
    if header.has_cells {
        writeln!(out, "property int cell")?;
    }
    writeln!(out, "end_header")?;
    points.try_for_each(|[x, y, z]| writeln!(out, "{x:?} {y:?} {z:?}"))?;
    for FaceRecord { cell, triangles } in faces {
        let cell = cell.map(|cell| format!(" {cell}")).unwrap_or_default();
        triangles.iter().try_for_each(|[a, b, c]| writeln!(out, "3 {a} {b} {c}{cell}"))?;
    }
    out.flush()
}
