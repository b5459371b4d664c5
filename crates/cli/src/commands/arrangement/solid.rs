//! The reports and mesh files of `--intersect`, `--hull` and `--box`.

use std::fmt;
use std::path::Path;

use arrangement3d::boxed::BoxedCells;
use arrangement3d::{Hull, Mesh, Point, Polyhedron, Rational};
use serde::Serialize;

use super::section_plane::parse_number;
use super::weld::{self, WeldReport};
use crate::error::{Error, Result};
use crate::output::{OutputFile, OutputKind, OutputOptions, get_extension};
use crate::terminal::{self, RowList};

/// Parses `--box` as its minimum and maximum corners.
pub fn parse_box(text: &str) -> Result<[Point; 2], String> {
    let numbers = text.split(',').map(parse_number).collect::<Result<Vec<_>, _>>()?;
    let Ok([x0, y0, z0, x1, y1, z1]) = <[_; 6]>::try_from(numbers) else {
        return Err("give six numbers, such as -1,-1,-1,1,1,1".into());
    };
    if x0 >= x1 || y0 >= y1 || z0 >= z1 {
        return Err("X0 must be below X1, Y0 below Y1 and Z0 below Z1".into());
    }
    Ok([Point::new([x0, y0, z0]), Point::new([x1, y1, z1])])
}

enum Format {
    Obj,
    Ply,
}

/// A validated output file for a mesh.
pub struct MeshFile {
    format: Format,
    output: OutputFile,
}

impl MeshFile {
    pub fn new(path: &Path, input: &Path, options: &OutputOptions) -> Result<MeshFile> {
        let format = match get_extension(path).as_str() {
            "obj" => Format::Obj,
            "ply" => Format::Ply,
            _ => {
                let path = path.display();
                return Err(Error::Usage(format!(
                    "{path}: a mesh's file must end in .obj or .ply"
                )));
            }
        };
        Ok(MeshFile { format, output: options.validate_file(path, OutputKind::Mesh, &[input])? })
    }

    pub fn save(&self, mesh: &Mesh) -> Result<()> {
        self.output.write_with_io(|file| match self.format {
            Format::Obj => mesh.write_obj(file),
            Format::Ply => mesh.write_ply(file),
        })
    }

    pub fn save_cells(&self, boxed: &BoxedCells) -> Result<()> {
        self.output.write_with_io(|file| match self.format {
            Format::Obj => boxed.write_obj(file),
            Format::Ply => boxed.write_ply(file),
        })
    }
}

/// What a polyhedron was built from.
#[derive(Clone, Copy)]
enum SolidSource {
    Halfspaces,
    Points,
}

/// The polyhedron of `--intersect` or `--hull`.
pub struct Solid {
    source: SolidSource,
    polyhedron: Polyhedron,
    row_count: usize,
    redundant_rows: Vec<usize>,
}

impl Solid {
    /// `table` has the row number and the coefficients of each halfspace.
    pub fn from_halfspaces(table: Vec<(usize, [Rational; 4])>) -> Solid {
        let zero_normal_rows =
            table.iter().filter(|(_, row)| row[..3].iter().all(Rational::is_zero));
        let zero_normal_rows: RowList = zero_normal_rows.map(|&(number, _)| number).collect();
        if !zero_normal_rows.is_empty() {
            terminal::print_note(format!(
                "a, b and c are all 0 in {zero_normal_rows}; such a row holds everywhere if d ≥ 0, and \
                 otherwise nowhere"
            ));
        }
        let (rows, coefficients): (Vec<_>, Vec<_>) = table.into_iter().unzip();
        let polyhedron = Polyhedron::from_inequalities(coefficients);
        let redundant_rows =
            polyhedron.redundant_planes().map(|plane| rows[plane.index()]).collect();
        Solid { source: SolidSource::Halfspaces, polyhedron, row_count: rows.len(), redundant_rows }
    }

    pub fn from_points(table: Vec<(usize, [Rational; 3])>) -> Solid {
        let (rows, points): (Vec<_>, Vec<_>) = table.into_iter().unzip();
        let hull = Hull::new(points.into_iter().map(Point::new));
        let interior_indices =
            (0..rows.len()).filter(|index| hull.indices().binary_search(index).is_err());
        let redundant_rows = interior_indices.map(|index| rows[index]).collect();
        let polyhedron = hull.into_polyhedron();
        Solid { source: SolidSource::Points, polyhedron, row_count: rows.len(), redundant_rows }
    }

    pub fn weld(&self, distance: f64) -> Result<Mesh> {
        let mesh = match self.build_mesh() {
            Ok(_) if self.polyhedron.dimension() < Some(3) => Err(self.format_message("is flat")),
            mesh => mesh,
        };
        let mesh = mesh.map_err(|reason| Error::Data(format!("cannot weld, because {reason}")))?;
        weld::weld_mesh(&mesh, distance)
    }

    /// Saves `welded`, or the polyhedron's own mesh if that is `None`.
    pub fn save(&self, welded: Option<Mesh>, file: &MeshFile) -> Result<()> {
        let mesh = welded.map_or_else(|| self.build_mesh(), Ok).map_err(|reason| {
            let path = file.output.path().display();
            Error::Data(format!("{path} was not written, because {reason}"))
        })?;
        file.save(&mesh)?;
        if self.polyhedron.dimension() == Some(3) {
            weld::warn_about_short_edges(&mesh);
        }
        Ok(())
    }

    /// Returns the mesh, or the reason why the polyhedron has none.
    fn build_mesh(&self) -> Result<Mesh, String> {
        Err(self.format_message(match (self.polyhedron.mesh(), self.source) {
            (Some(mesh), _) if mesh.faces().len() > 0 => return Ok(mesh),
            (Some(_), SolidSource::Halfspaces) if self.polyhedron.is_empty() => {
                "is empty; check that each plane is ≥ 0 inside it"
            }
            (Some(_), _) => "has no facet",
            (None, _) => "is unbounded; add planes that close it",
        }))
    }

    fn format_message(&self, predicate: &str) -> String {
        match self.source {
            SolidSource::Halfspaces => format!("the intersection {predicate}"),
            SolidSource::Points => format!("the hull {predicate}"),
        }
    }
}

#[derive(Serialize)]
pub struct SolidReport {
    #[serde(skip)]
    source: SolidSource,
    #[serde(skip)]
    row_count: usize,
    polyhedron: PolyhedronReport,
    #[serde(skip_serializing_if = "Option::is_none")]
    welded: Option<WeldReport>,
}

#[derive(Serialize)]
struct PolyhedronReport {
    dimension: i8,
    corners: usize,
    edges: usize,
    facets: usize,
    bounded: bool,
    volume: Option<f64>,
    area: Option<f64>,
    redundant_rows: Vec<usize>,
}

impl SolidReport {
    pub fn new(solid: &Solid, welded: Option<&Mesh>) -> SolidReport {
        let Solid { source, row_count, ref polyhedron, ref redundant_rows } = *solid;
        // JSON has no infinity, and `null` would mean unbounded.
        let clamp_to_finite = |measure: Option<f64>| measure.map(|value| value.min(f64::MAX));
        let (volume, area) = (polyhedron.volume_f64(), polyhedron.area_f64());
        if [volume, area].contains(&Some(f64::INFINITY)) {
            terminal::print_note(
                "a volume or area beyond the range of f64 is given as the largest f64",
            );
        }
        let polyhedron = PolyhedronReport {
            dimension: polyhedron.dimension().map_or(-1, |dimension| dimension as i8),
            corners: polyhedron.corners().len(),
            edges: polyhedron.edges().len(),
            facets: polyhedron.faces().len(),
            bounded: polyhedron.is_bounded(),
            volume: clamp_to_finite(volume),
            area: clamp_to_finite(area),
            redundant_rows: redundant_rows.clone(),
        };
        SolidReport { source, row_count, polyhedron, welded: welded.map(WeldReport::new) }
    }
}

impl fmt::Display for SolidReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let PolyhedronReport { dimension, corners, edges, facets, .. } = self.polyhedron;
        let (title, noun, empty_reason) = match self.source {
            SolidSource::Halfspaces => {
                ("Intersection", "halfspace", ": no point has ax + by + cz + d ≥ 0 for every row")
            }
            SolidSource::Points => ("Convex hull", "point", ""),
        };
        write!(f, "{title} of {}", terminal::format_count(self.row_count, noun))?;
        if dimension < 0 {
            return writeln!(f, "\n  empty{empty_reason}");
        }
        match self.polyhedron.redundant_rows.len() {
            0 => writeln!(f)?,
            redundant_count => writeln!(f, " ({redundant_count} redundant)")?,
        }
        writeln!(f, "  dimension  {dimension}\n  corners    {corners}")?;
        writeln!(f, "  edges      {edges}\n  facets     {facets}")?;
        match self.polyhedron.volume.zip(self.polyhedron.area) {
            Some((volume, area)) => writeln!(f, "  volume     {volume:?}\n  area       {area:?}"),
            None => writeln!(f, "  unbounded"),
        }?;
        self.welded.iter().try_for_each(|welded| welded.fmt(f))
    }
}

#[derive(Serialize)]
pub struct BoxReport {
    #[serde(skip)]
    title: String,
    #[serde(rename = "box")]
    counts: BoxCounts,
}

#[derive(Serialize)]
struct BoxCounts {
    cells: usize,
    neighbours: usize,
}

impl BoxReport {
    pub fn new(boxed: &BoxedCells, [low, high]: &[Point; 2], plane_count: usize) -> BoxReport {
        let planes = terminal::format_count(plane_count, "plane");
        BoxReport {
            title: format!("Box from {low} to {high}, cut by {planes}").replace('-', "−"),
            counts: BoxCounts {
                cells: boxed.cells().len(),
                neighbours: boxed.neighbours().count(),
            },
        }
    }
}

impl fmt::Display for BoxReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let BoxCounts { cells, neighbours } = self.counts;
        writeln!(f, "{}\n  cells       {cells}", self.title)?;
        writeln!(f, "  neighbours  {}", terminal::format_count(neighbours, "pair"))
    }
}
