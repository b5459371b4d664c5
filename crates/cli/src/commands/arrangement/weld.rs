//! The parser, errors and report of `--weld`, and the warning that suggests it.

use std::fmt;

use arrangement3d::Mesh;
use serde::Serialize;

use super::section_plane::parse_number;
use crate::error::{Error, Result};
use crate::terminal;

/// An edge is short if its length is below this fraction of the bounding box's longest side.
const SHORT_EDGE_RATIO: f64 = 1e-6;

pub fn parse_distance(text: &str) -> Result<f64, String> {
    Some(parse_number(text)?.to_f64())
        .filter(|distance| (0.0..f64::INFINITY).contains(distance))
        .ok_or_else(|| "give a distance from 0 to 1e308, such as 1e-9".into())
}

/// Welds `mesh`. An error gives coordinates, since the user never sees vertex indices.
pub fn weld_mesh(mesh: &Mesh, distance: f64) -> Result<Mesh> {
    use arrangement3d::Error as WeldError;
    mesh.weld(distance).map_err(|error| {
        let format_point = |point: usize| {
            let [x, y, z] = mesh.points()[point];
            format!("({x:?}, {y:?}, {z:?})")
        };
        let reason = match error {
            WeldError::PointNotFinite { .. } => "a corner lies beyond ±1.8e308".into(),
            WeldError::Collapsed => {
                "the solid is no thicker than that; give a smaller distance".into()
            }
            WeldError::SharedEdge { ends: [point, _], .. }
            | WeldError::SharedCorner { point, .. } => {
                format!(
                    "the surface would touch itself at {}; try another distance",
                    format_point(point)
                )
            }
            WeldError::FoldedFace { face, .. } => {
                let corner = mesh.faces().nth(face).map_or(0, |corners| corners[0]);
                format!("a face at {} would fold over; try another distance", format_point(corner))
            }
            _ => format!("{error}; try another distance"),
        };
        Error::Data(format!("cannot weld by {distance:?}: {reason}"))
    })
}

/// Warns about edges so short that mesh readers may treat them as defects.
pub fn warn_about_short_edges(mesh: &Mesh) {
    // Scaled first, so that the difference cannot overflow.
    let compute_scaled_extent = |axis: usize| {
        let values = mesh.points().iter().map(|point| SHORT_EDGE_RATIO * point[axis]);
        values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
    };
    let threshold =
        compute_scaled_extent(0).max(compute_scaled_extent(1)).max(compute_scaled_extent(2));
    let compute_length = |[from, to]: [usize; 2]| {
        let [x, y, z] = [0, 1, 2].map(|axis| mesh.points()[to][axis] - mesh.points()[from][axis]);
        x.hypot(y).hypot(z)
    };
    let short_lengths: Vec<f64> =
        iterate_edges(mesh).map(compute_length).filter(|&length| length < threshold).collect();
    if let Some(longest) = short_lengths.iter().copied().reduce(f64::max) {
        // Slivers can be a little wider than the edges are long.
        let exponent = (2.0 * longest).max(SHORT_EDGE_RATIO * threshold).log10().ceil();
        terminal::print_note(format!(
            "the mesh has {} under a millionth of its size, which some readers take for holes; \
             --weld 1e{} would remove what is that small",
            terminal::format_count(short_lengths.len(), "edge"),
            exponent as i32,
        ));
    }
}

/// Yields each edge of a closed mesh once.
fn iterate_edges(mesh: &Mesh) -> impl Iterator<Item = [usize; 2]> {
    let sides = mesh.faces().flat_map(|face| face.iter().zip(face.iter().cycle().skip(1)));
    sides.filter(|(from, to)| from < to).map(|(&from, &to)| [from, to])
}

#[derive(Serialize)]
pub struct WeldReport {
    corners: usize,
    edges: usize,
    facets: usize,
}

impl WeldReport {
    pub fn new(mesh: &Mesh) -> WeldReport {
        WeldReport {
            corners: mesh.points().len(),
            edges: iterate_edges(mesh).count(),
            facets: mesh.faces().len(),
        }
    }
}

impl fmt::Display for WeldReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let WeldReport { corners, edges, facets } = self;
        writeln!(f, "Welded\n  corners    {corners}\n  edges      {edges}\n  facets     {facets}")
    }
}
