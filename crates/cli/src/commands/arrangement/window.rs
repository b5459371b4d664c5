//! The box that a saved cross-section is clipped to.

use arrangement3d::section::Section;
use arrangement3d::section::geo_types::Rect;
use arrangement3d::{Arrangement, Point};

use super::section_plane::{SectionPlane, parse_number};
use crate::error::{Error, Result};

pub fn parse_window(text: &str) -> Result<Rect, String> {
    let numbers = text.split(',').map(|part| Ok(parse_number(part)?.to_f64()));
    let [left, bottom, right, top] = numbers.collect::<Result<Vec<_>, String>>()?[..] else {
        return Err("give four numbers, such as -1,-1,5,3".into());
    };
    build_window([left, right], [bottom, top])
        .ok_or_else(|| "LEFT must be below RIGHT and BOTTOM below TOP, all within ±1e307".into())
}

/// Returns a window that shows every vertex and every line, with a margin.
pub fn compute_default_window(
    section: &Section,
    planes: &Arrangement,
    cut: &SectionPlane,
) -> Result<Rect> {
    let vertices = section.vertices().map(|vertex| section.point(vertex));
    let unsplit_lines = section.edges().filter(|_| section.vertices().len() == 0);
    let points_on_lines = unsplit_lines
        .filter_map(|edge| planes.plane(section.planes(edge)[0]).meet_plane(&cut.plane))
        .map(|line| line.origin().clone());
    let project = |point: Point| section.axes().map(|axis| point.coordinates()[axis].to_f64());
    let points: Vec<[f64; 2]> = vertices.chain(points_on_lines).map(project).collect();

    let ranges = [0, 1].map(|axis| {
        let get_coordinates = || points.iter().map(|point| point[axis]);
        [get_coordinates().reduce(f64::min), get_coordinates().reduce(f64::max)]
            .map(Option::unwrap_or_default)
    });
    let max_extent = ranges.iter().map(|[low, high]| high - low).fold(0.0, f64::max);
    let [x_range, y_range] = ranges.map(|[low, high]| {
        let size = [high - low, max_extent].into_iter().find(|&size| size > 0.0).unwrap_or(4.0);
        // Far from the origin, a small margin would be lost in rounding.
        let margin = (size / 4.0).max(low.abs().max(high.abs()) * 1e-12);
        [low - margin, high + margin]
    });
    build_window(x_range, y_range).ok_or_else(|| {
        Error::Data(
            "the cross-section is too large or too small for a default window; give --window"
                .into(),
        )
    })
}

fn build_window([left, right]: [f64; 2], [bottom, top]: [f64; 2]) -> Option<Rect> {
    let is_valid_size = |size: f64| size > 0.0 && size.is_finite();
    (is_valid_size(right - left) && is_valid_size(top - bottom))
        .then(|| Rect::new((left, bottom), (right, top)))
}
