//! The format-independent geometry of a saved cross-section.

use std::io;

use arrangement3d::section::geo_types::{Line, Polygon, Rect};
use arrangement3d::section::{HalfEdgeId, Section};

use super::section_plane::{AXIS_NAMES, SectionPlane};

/// A cross-section clipped to `window`.
pub struct SectionDrawing<'a> {
    pub section: &'a Section,
    pub cut: &'a SectionPlane,
    pub window: Rect,
    /// The input row number of each plane.
    pub row_numbers: &'a [usize],
}

impl SectionDrawing<'_> {
    /// Returns the names of the horizontal and the vertical axis.
    pub fn axes(&self) -> [&'static str; 2] {
        self.section.axes().map(|axis| AXIS_NAMES[axis])
    }

    /// Returns each clipped face, and whether it is bounded before clipping.
    pub fn faces(&self) -> io::Result<impl Iterator<Item = (Polygon, bool)>> {
        let polygons = self.section.polygons(self.window).map_err(io::Error::other)?;
        Ok(polygons.map(|(face, polygon)| (polygon, self.section.is_bounded(face))))
    }

    /// Returns each clipped edge, and the row numbers of the planes that contain it.
    pub fn edges(&self) -> io::Result<impl Iterator<Item = (Line, Vec<usize>)>> {
        let get_row_numbers = |edge: HalfEdgeId| {
            self.section.planes(edge).iter().map(|plane| self.row_numbers[plane.index()]).collect()
        };
        let segments = self.section.segments(self.window).map_err(io::Error::other)?;
        Ok(segments.map(move |(edge, line)| (line, get_row_numbers(edge))))
    }
}
