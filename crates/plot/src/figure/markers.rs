//! SVG elements for row markers, the region's fill and its boundary.

use redblue_classify::Colour;
use svg::node::element::{Group, Path};

use super::text::round_pixels;
use crate::palette;
use crate::scene::{self, Scene};

/// Returns one marker of `group` at each of `centres`, in order, scaled by `size`.
pub fn build_marker_group(
    group: &scene::RowGroup,
    size: f64,
    centres: impl Iterator<Item = [f64; 2]>,
) -> Group {
    let colour = palette::get_marker_colour(group.colour, group.is_outlier);
    let radius = size * if group.is_outlier { 3.6 } else { 3.0 };
    let path_data = match (group.colour, group.is_outlier) {
        (Colour::Blue, false) => {
            let (r, d) = (round_pixels(radius), 2.0 * round_pixels(radius));
            format!("m-{r} 0a{r} {r} 0 0 0 {d} 0a{r} {r} 0 0 0-{d} 0")
        }
        (Colour::Red, false) => {
            let (r, d) = (round_pixels(0.88 * radius), 2.0 * round_pixels(0.88 * radius));
            format!("m-{r}-{r}h{d}v{d}h-{d}z")
        }
        (Colour::Blue, true) => {
            let (r, d) = (round_pixels(1.3 * radius), 2.0 * round_pixels(1.3 * radius));
            format!("m-{r} 0h{d}m-{r}-{r}v{d}")
        }
        (Colour::Red, true) => {
            let (r, d) = (round_pixels(radius), 2.0 * round_pixels(radius));
            format!("m-{r}-{r}l{d} {d}m0-{d}l-{d} {d}")
        }
    };
    let style = if group.is_outlier {
        Group::new()
            .set("fill", "none")
            .set("stroke", colour)
            .set("stroke-width", round_pixels(2.0 * size))
    } else {
        Group::new().set("fill", colour).set("fill-opacity", 0.72)
    };
    let symbol = |[x, y]: [f64; 2]| {
        Path::new().set("d", format!("M{} {}{path_data}", round_pixels(x), round_pixels(y)))
    };
    centres.map(symbol).fold(style, Group::add)
}

/// Returns the markers of all drawn rows. `locate` maps a row index to its pixel.
pub fn build_row_markers(scene: &Scene, locate: impl Fn(usize) -> [f64; 2]) -> Group {
    let build_markers = |group: &scene::RowGroup| {
        // Markers shrink as their count grows. Outliers count only each other, so a few stay large.
        let marker_count = scene.count_drawn_rows(true)
            + if group.is_outlier { 0 } else { scene.count_drawn_rows(false) };
        let full_size_count = if group.is_outlier { 60.0 } else { 500.0 };
        let size = (full_size_count / marker_count as f64).powf(0.22).clamp(0.36, 1.0);
        let status = if group.is_outlier { "outliers" } else { "correct" };
        build_marker_group(group, size, group.drawn_rows.iter().map(|&row| locate(row)))
            .set("id", format!("{}-{status}", group.colour))
    };
    scene.groups.iter().map(build_markers).fold(Group::new().set("id", "rows"), Group::add)
}

/// Returns an unstyled polyline through `vertices`.
pub fn build_polyline_path(vertices: impl IntoIterator<Item = [f64; 2]>) -> Path {
    let points: Vec<_> = vertices
        .into_iter()
        .map(|[x, y]| format!("{} {}", round_pixels(x), round_pixels(y)))
        .collect();
    let data = if points.is_empty() { String::new() } else { format!("M{}", points.join("L")) };
    Path::new().set("d", data)
}

pub fn build_region(vertices: impl IntoIterator<Item = [f64; 2]>) -> Path {
    build_polyline_path(vertices).set("fill", palette::REGION_COLOUR).set("fill-opacity", 0.15)
}

pub fn build_boundary(vertices: impl IntoIterator<Item = [f64; 2]>) -> Path {
    build_polyline_path(vertices)
        .set("fill", "none")
        .set("stroke", palette::FOREGROUND_COLOUR)
        .set("stroke-width", 1.2)
}
