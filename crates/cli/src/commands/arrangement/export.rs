//! Saves a cross-section as SVG or GeoJSON.

use std::io::{self, Write};
use std::path::Path;

use geojson::{Feature, FeatureWriter, GeometryValue};
use serde_json::{Value, json};

use super::drawing::SectionDrawing;
use super::svg;
use crate::error::{Error, Result};
use crate::output::{OutputFile, get_extension};

#[derive(Clone, Copy)]
pub enum Format {
    Svg,
    GeoJson,
}

impl Format {
    pub fn from_path(path: &Path) -> Result<Format> {
        match get_extension(path).as_str() {
            "svg" => Ok(Format::Svg),
            "geojson" => Ok(Format::GeoJson),
            _ => Err(Error::Usage(format!(
                "{}: a cross-section's file must end in .svg or .geojson",
                path.display()
            ))),
        }
    }
}

/// Writes one face or edge at a time, so that the file need not fit in memory.
pub fn save_section(drawing: &SectionDrawing, format: Format, output: &OutputFile) -> Result<()> {
    output.write_with_io(|file| match format {
        Format::Svg => svg::write_svg(drawing, file),
        Format::GeoJson => write_geojson(drawing, file),
    })
}

fn write_geojson(drawing: &SectionDrawing, file: &mut dyn Write) -> io::Result<()> {
    let build_feature = |geometry: GeometryValue, properties: Value| Feature {
        properties: properties.as_object().cloned(),
        ..Feature::from(geometry)
    };
    let faces = drawing.faces()?.map(|(polygon, bounded)| {
        build_feature((&polygon).into(), json!({ "kind": "face", "bounded": bounded }))
    });
    let edges = drawing
        .edges()?
        .map(|(line, rows)| build_feature((&line).into(), json!({ "kind": "edge", "rows": rows })));
    let (min, max) = (drawing.window.min(), drawing.window.max());
    let mut writer = FeatureWriter::from_writer(&mut *file);
    (writer.write_foreign_member("bbox", &[min.x, min.y, max.x, max.y]))
        .and_then(|()| writer.write_foreign_member("axes", &drawing.axes()))
        .and_then(|()| faces.chain(edges).try_for_each(|feature| writer.write_feature(&feature)))
        .and_then(|()| writer.finish())
        .map_err(io::Error::other)?;
    drop(writer);
    writeln!(file)
}
