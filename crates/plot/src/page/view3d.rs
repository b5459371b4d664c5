//! The 3D view, as the data that `view3d.js` passes to plotly.js.

use redblue_classify::Rational;
use serde_json::{Value, json};

use crate::clipping::{Point3, Polygon, argmax_abs, build_cube_face};
use crate::scene::{RowGroup, Scene, normalise_by_max_norm};
use crate::{caption, palette};

/// Returns the script element of plotly.js, without the 2 MB of MathJax that the crate appends.
/// MathJax would also typeset a name between dollar signs.
pub fn get_plotly_script() -> String {
    let scripts = plotly::Plot::offline_js_sources();
    scripts.split_inclusive("</script>").next().unwrap_or_default().to_owned()
}

/// `scene` must have three features.
pub fn serialize(scene: &Scene) -> Value {
    let scales = [0, 1, 2].map(|feature| (feature, &scene.axes[feature].scale));
    let region = scene.compute_region(&scales, &[Rational::ZERO; 3]);
    let view_direction = compute_edge_direction(scene)
        .unwrap_or_else(|| compute_horizontal_direction(region.halfspaces[0].gradient));
    // The feature that varies least along `view_direction` is vertical, which keeps the camera low.
    let vertical_axis = argmax_abs(&view_direction.map(|entry| 2.0 - entry.abs()));
    let order = [1, 2, 3].map(|step| (vertical_axis + step) % 3);
    let permute = |position: &Point3| order.map(|axis| (position[axis] * 1e5).round() / 1e5);
    let polygon = |vertices: &Polygon| vertices.iter().map(permute).collect::<Polygon>();

    let axis = |axis: usize| {
        let ticks = scene.axes[axis].compute_ticks(7);
        json!({ "title": ticks.title, "ticks": ticks.labels })
    };
    let marker_positions = |group: &RowGroup| -> Vec<Point3> {
        let locate_row = |row: usize| {
            scales.map(|(feature, scale)| scale.position(&scene.rows[row].values[feature]))
        };
        group.drawn_rows.iter().map(|&row| permute(&locate_row(row))).collect()
    };
    let faces = (0..3).flat_map(|axis| [0.0, 1.0].map(|level| build_cube_face(axis, level)));
    let cube_faces = faces.flat_map(|face| region.clip(&face));
    json!({
        "axes": order.map(axis),
        "markers": scene.groups.each_ref().map(marker_positions),
        "facets": region.compute_facets().iter().map(polygon).collect::<Vec<_>>(),
        "cubeFaces": cube_faces.map(|side| polygon(&side)).collect::<Vec<_>>(),
        "region": { "name": caption::describe_region(scene), "cssColour": palette::REGION_COLOUR },
        "cameraDirection": compute_camera_direction(permute(&view_direction)),
    })
}

/// Returns the direction of the planes' intersection line, if there is one.
fn compute_edge_direction(scene: &Scene) -> Option<[f64; 3]> {
    let direction = [[1, 2], [2, 0], [0, 1]].map(|pair| scene.compute_gradient_minor(pair));
    (!direction.iter().all(Rational::is_zero)).then(|| normalise_by_max_norm(&direction).0)
}

/// Returns a horizontal unit vector orthogonal to the normal `[a, b, _]`.
fn compute_horizontal_direction([a, b, _]: [f64; 3]) -> [f64; 3] {
    let azimuth = a.atan2(-b);
    [azimuth.cos(), azimuth.sin(), 0.0]
}

/// Returns a direction slightly above and beside the edge-on direction `[x, y, z]`, so that the planes
/// visibly separate the classes but still appear as surfaces.
fn compute_camera_direction([x, y, z]: [f64; 3]) -> [f64; 3] {
    let [x, y, z] = if z < 0.0 { [-x, -y, -z] } else { [x, y, z] };
    let azimuth = y.atan2(x) + 0.2;
    let elevation = (z.atan2(x.hypot(y)) + 0.1).clamp(0.18, 0.6);
    [azimuth.cos() * elevation.cos(), azimuth.sin() * elevation.cos(), elevation.sin()]
}
