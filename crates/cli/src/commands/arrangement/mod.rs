//! `redblue arrangement`: the faces of an arrangement of planes, a cross-section, or solids.

mod drawing;
mod export;
mod section_plane;
mod solid;
mod svg;
mod weld;
mod window;

use std::fmt;
use std::path::PathBuf;

use arrangement3d::section::Section;
use arrangement3d::section::geo_types::Rect;
use arrangement3d::{Arrangement, Counts, Point, Rational};
use redblue_read::ErrorKind;
use serde::Serialize;

use crate::diagnostics::print_notes_and_unwrap;
use crate::error::{Error, Result};
use crate::options;
use crate::options::InputOptions;
use crate::output::{OutputKind, OutputOptions};
use crate::terminal;
use drawing::SectionDrawing;
use export::Format;
use section_plane::{AXIS_NAMES, SectionPlane};
use solid::{BoxReport, MeshFile, Solid, SolidReport};

const COEFFICIENT_NAMES: [&str; 4] = ["a", "b", "c", "d"];

const HELP_EXAMPLE: &str = "Examples:
  redblue arrangement planes.csv --section x=0.5 --output section.svg
  redblue arrangement planes.csv --intersect --output solid.obj
  redblue arrangement planes.csv --box -1,-1,-1,1,1,1 --output cells.ply
  redblue arrangement points.csv --hull --weld 1e-9 --output hull.obj
  redblue arrangement scan.pts --hull --features 1,2,3

Each row is the plane ax + by + cz + d = 0, or for --hull the point (x, y, z).";

/// Count the faces of an arrangement of planes, draw a cross-section, or build polyhedra
#[derive(Debug, clap::Args)]
#[command(after_help = HELP_EXAMPLE, group = clap::ArgGroup::new("shape"))]
#[command(group = clap::ArgGroup::new("solid").args(["intersect", "hull"]))]
pub struct Args {
    /// The columns, by name or number [default: a,b,c,d, or x,y,z for --hull]
    #[arg(long, value_name = "A,B,C[,D]", value_delimiter = ',')]
    features: Vec<String>,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
    /// Also cut by a plane: x=VALUE, y=VALUE, z=VALUE, or its coefficients A,B,C,D
    #[arg(long, value_name = "PLANE", allow_hyphen_values = true, group = "shape")]
    section: Option<SectionPlane>,
    /// Report only the cross-section, without the cubic count of the arrangement's faces
    #[arg(long, requires = "section", conflicts_with_all = ["intersect", "hull", "within"])]
    no_counts: bool,
    /// Instead, build the polyhedron where every ax + by + cz + d ≥ 0
    #[arg(long, group = "shape")]
    intersect: bool,
    /// Instead, build the convex hull of the rows as points
    #[arg(long, group = "shape")]
    hull: bool,
    /// Instead, build the cells inside this box, and find their neighbours
    #[arg(long = "box", value_name = "X0,Y0,Z0,X1,Y1,Z1", value_parser = solid::parse_box)]
    #[arg(allow_hyphen_values = true, group = "shape")]
    within: Option<[Point; 2]>,
    /// Remove the polyhedron's edges, slivers and creases that are smaller than this distance
    #[arg(long, value_name = "DISTANCE", value_parser = weld::parse_distance, allow_hyphen_values = true)]
    #[arg(requires = "solid", conflicts_with_all = ["section", "within"])]
    weld: Option<f64>,
    /// Save the cross-section as .svg or .geojson, or the polyhedron or cells as .obj or .ply
    #[arg(long, short, value_name = "FILE", requires = "shape")]
    output: Option<PathBuf>,
    /// The part of the cross-section to save [default: a box around its vertices]
    #[arg(long, value_name = "LEFT,BOTTOM,RIGHT,TOP", value_parser = window::parse_window)]
    #[arg(requires = "output", conflicts_with_all = ["intersect", "hull", "within"])]
    #[arg(allow_hyphen_values = true)]
    window: Option<Rect>,
    /// The memory that the work may use, such as 500M or 2GiB [default: 4GiB]
    #[arg(long, value_name = "SIZE", value_parser = options::parse_byte_size)]
    memory_limit: Option<u64>,
    #[command(flatten)]
    outputs: OutputOptions,
    #[command(flatten)]
    input: InputOptions,
}

pub fn run(args: &Args) -> Result<()> {
    match &args.within {
        Some(corners) => run_within_box(args, corners),
        None if args.intersect || args.hull => run_solid(args),
        None => run_arrangement_counts(args),
    }
}

fn run_arrangement_counts(args: &Args) -> Result<()> {
    let validate_output = |path: &PathBuf| {
        let format = Format::from_path(path)?;
        let file = args.outputs.validate_file(path, OutputKind::Section, &[&args.input.file])?;
        Ok::<_, Error>((format, file))
    };
    let output = args.output.as_ref().map(validate_output).transpose()?;
    let (planes, row_numbers) = args.read_planes()?;
    let convert_error = |error| convert_error(error, &args.input, &row_numbers);

    // The section is fast and may exceed the memory limit, so compute it before the counts.
    let mut section_report = None;
    let mut save_result = Ok(());
    if let Some(cut) = &args.section {
        let section = planes.section(&cut.plane).map_err(convert_error)?;
        if let Some((format, file)) = output {
            let window = args
                .window
                .map_or_else(|| window::compute_default_window(&section, &planes, cut), Ok)?;
            let drawing =
                SectionDrawing { section: &section, cut, window, row_numbers: &row_numbers };
            save_result = export::save_section(&drawing, format, &file);
        }
        section_report = Some(SectionReport::new(&section, cut));
    }
    let counts = (!args.no_counts).then(|| planes.counts()).transpose().map_err(convert_error)?;
    let counts = counts.map(|counts| CountsReport::new(&planes, counts));
    save_result.and(args.print_report(ArrangementReport { counts, section: section_report }))
}

/// Omits the arrangement's counts, which take cubic time; building the solid is near-linear.
fn run_solid(args: &Args) -> Result<()> {
    let file = args.validate_mesh_file()?;
    let solid = if args.hull {
        Solid::from_points(args.read_rows(AXIS_NAMES)?)
    } else {
        Solid::from_halfspaces(args.read_rows(COEFFICIENT_NAMES)?)
    };
    let welded = args.weld.map(|distance| solid.weld(distance)).transpose();
    let report = SolidReport::new(&solid, welded.as_ref().ok().and_then(Option::as_ref));
    let save_result =
        welded.and_then(|welded| file.map_or(Ok(()), |file| solid.save(welded, &file)));
    save_result.and(args.print_report(report))
}

fn run_within_box(args: &Args, corners @ [low, high]: &[Point; 2]) -> Result<()> {
    let file = args.validate_mesh_file()?;
    let (planes, row_numbers) = args.read_planes()?;
    let boxed = planes
        .cells_in_box(low, high)
        .map_err(|error| convert_error(error, &args.input, &row_numbers))?;
    let save_result = file.map_or(Ok(()), |file| file.save_cells(&boxed));
    save_result.and(args.print_report(BoxReport::new(&boxed, corners, planes.len())))
}

impl Args {
    /// Returns each row's number and its values in the columns of `--features`, or `default_names`.
    fn read_rows<const N: usize>(
        &self,
        default_names: [&str; N],
    ) -> Result<Vec<(usize, [Rational; N])>> {
        let names = Vec::from_iter(self.features.iter().map(String::as_str));
        let expected = format!("the {N} columns for {}", default_names.join(","));
        let columns = match <[&str; N]>::try_from(&names[..]) {
            _ if names.is_empty() => default_names,
            Ok(columns) if (1..N).all(|index| !columns[..index].contains(&columns[index])) => {
                columns
            }
            _ => {
                let names = names.join(",");
                return Err(Error::Usage(format!(
                    "--features {names}: give {expected}, each once"
                )));
            }
        };
        let result = self.input.build_reader().numbers(columns);
        let is_column_missing = result
            .as_ref()
            .is_err_and(|error| matches!(error.kind(), ErrorKind::NoColumn | ErrorKind::NoHeader));
        print_notes_and_unwrap(result).map_err(|error| {
            match is_column_missing && names.is_empty() {
                true => Error::Data(format!("{error}; --features chooses {expected}")),
                false => error,
            }
        })
    }

    /// Returns the planes and the input row number of each.
    fn read_planes(&self) -> Result<(Arrangement, Vec<usize>)> {
        let (row_numbers, coefficients): (Vec<_>, Vec<_>) =
            self.read_rows(COEFFICIENT_NAMES)?.into_iter().unzip();
        let planes = Arrangement::from_coefficients(coefficients)
            .map_err(|error| convert_error(error, &self.input, &row_numbers))?;
        let limit = self.memory_limit.unwrap_or(Arrangement::DEFAULT_MEMORY_LIMIT);
        Ok((planes.memory_limit(limit), row_numbers))
    }

    fn validate_mesh_file(&self) -> Result<Option<MeshFile>> {
        self.output
            .as_ref()
            .map(|path| MeshFile::new(path, &self.input.file, &self.outputs))
            .transpose()
    }

    fn print_report(&self, report: impl Serialize + fmt::Display) -> Result<()> {
        if self.json { terminal::print_json(&report) } else { terminal::print_text(report) }
    }
}

fn convert_error(
    error: arrangement3d::Error,
    input: &InputOptions,
    row_numbers: &[usize],
) -> Error {
    let file = input.name();
    Error::Data(match error {
        arrangement3d::Error::ZeroNormal { plane, .. } => format!(
            "{file}, row {}: the normal is zero (a, b and c are all 0), so this is not a plane",
            row_numbers[plane]
        ),
        arrangement3d::Error::MemoryLimit { .. } => {
            format!("{file}: {error}; raise --memory-limit or use fewer planes")
        }
        _ => format!("{file}: {error}"),
    })
}

#[derive(Serialize)]
struct ArrangementReport {
    #[serde(flatten)]
    counts: Option<CountsReport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    section: Option<SectionReport>,
}

#[derive(Serialize)]
struct CountsReport {
    #[serde(skip)]
    plane_count: usize,
    #[serde(skip)]
    distinct_plane_count: usize,
    vertices: u64,
    edges: u64,
    facets: u64,
    cells: u64,
    bounded_cells: u64,
}

#[derive(Serialize)]
struct SectionReport {
    #[serde(skip)]
    title: String,
    vertices: usize,
    edges: usize,
    faces: usize,
    bounded_faces: usize,
}

impl CountsReport {
    fn new(arrangement: &Arrangement, counts: Counts) -> CountsReport {
        let Counts { vertices, edges, facets, cells, bounded_cells, .. } = counts;
        CountsReport {
            plane_count: arrangement.len(),
            distinct_plane_count: arrangement.distinct().len(),
            vertices,
            edges,
            facets,
            cells,
            bounded_cells,
        }
    }
}

impl SectionReport {
    fn new(section: &Section, cut: &SectionPlane) -> SectionReport {
        SectionReport {
            title: cut.format_title(),
            vertices: section.vertices().len(),
            edges: section.edges().len(),
            faces: section.faces().len(),
            bounded_faces: section.faces().filter(|&face| section.is_bounded(face)).count(),
        }
    }
}

impl fmt::Display for CountsReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Arrangement of {}", terminal::format_count(self.plane_count, "plane"))?;
        if self.distinct_plane_count < self.plane_count {
            write!(f, " ({} distinct)", self.distinct_plane_count)?;
        }
        writeln!(f, "\n  vertices  {}\n  edges     {}", self.vertices, self.edges)?;
        writeln!(f, "  facets    {}", self.facets)?;
        writeln!(f, "  cells     {} ({} bounded)", self.cells, self.bounded_cells)
    }
}

impl fmt::Display for SectionReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let SectionReport { title, vertices, edges, faces, bounded_faces } = self;
        writeln!(f, "{title}\n  vertices  {vertices}\n  edges     {edges}")?;
        writeln!(f, "  faces     {faces} ({bounded_faces} bounded)")
    }
}

impl fmt::Display for ArrangementReport {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counts = self.counts.iter().map(ToString::to_string);
        let section = self.section.iter().map(ToString::to_string);
        f.write_str(&Vec::from_iter(counts.chain(section)).join("\n"))
    }
}
