//! The serialised form of a mesh, which is validated on deserialisation.

use super::Mesh;
use crate::PlaneId;

#[derive(serde::Serialize, serde::Deserialize)]
pub(super) struct MeshData {
    points: Vec<[f64; 3]>,
    faces: Vec<Vec<usize>>,
    #[serde(default)]
    planes: Vec<Option<PlaneId>>,
    #[serde(default)]
    faces_per_cell: Vec<usize>,
}

impl From<Mesh> for MeshData {
    fn from(mesh: Mesh) -> MeshData {
        let faces = mesh.faces().map(Vec::from).collect();
        let faces_per_cell = mesh.cells.iter().map(|cell| cell.len()).collect();
        MeshData { points: mesh.points, faces, planes: mesh.planes, faces_per_cell }
    }
}

impl TryFrom<MeshData> for Mesh {
    type Error = String;

    fn try_from(
        MeshData { points, faces, planes, faces_per_cell }: MeshData,
    ) -> Result<Mesh, String> {
        let mut mesh = Mesh::new(points, &faces).map_err(|error| error.to_string())?;
        if planes.len() == faces.len() {
            mesh.planes = planes;
        } else if !planes.is_empty() {
            return Err(format!("there are {} planes for {} faces", planes.len(), faces.len()));
        }
        let mut end: usize = 0;
        for count in faces_per_cell {
            mesh.cells.push(end..end.saturating_add(count));
            end = end.saturating_add(count);
        }
        if !mesh.cells.is_empty() && end != faces.len() {
            return Err(format!("the cells have {end} faces, but the mesh has {}", faces.len()));
        }
        Ok(mesh)
    }
}
