//! Draws the README's picture: a polyhedron from halfspaces, and the cells in a box.
//!
//! Run it with `cargo run -p arrangement3d --example solids > crates/arrangement3d/solids.svg`.

use std::cmp::Reverse;

use arrangement3d::{Arrangement, Error, Mesh, Point};

/// The picture's axes, which are orthonormal and right-handed.
const RIGHT: [f64; 3] = [-5.0 / 13.0, 12.0 / 13.0, 0.0];
const UP: [f64; 3] = [-60.0 / 169.0, -25.0 / 169.0, 12.0 / 13.0];
/// A distant point on the third axis.
const CAMERA: [i32; 3] = [144_000, 60_000, 65_000];
const PIXELS_PER_UNIT: f64 = 50.0;
/// Hues, in degrees.
const RED: f64 = 5.0;
const BLUE: f64 = 210.0;

fn main() -> Result<(), Error> {
    println!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 640 320" width="640">"#);
    let cube = [[1, 0, 0, 2], [0, 1, 0, 2], [0, 0, 1, 2]];
    let octahedron = [[1, 1, 1, 3], [1, 1, -1, 3], [1, -1, 1, 3], [-1, 1, 1, 3]];
    let rows =
        cube.into_iter().chain(octahedron).flat_map(|[a, b, c, d]| [[a, b, c, d], [-a, -b, -c, d]]);
    let solid = Arrangement::from_coefficients(rows)?.intersection()?;
    draw_mesh(&solid.mesh().unwrap_or_default(), 1.0, 150.0, BLUE);

    let cuts = [[3, 1, 2, -1], [1, -4, 1, -3], [-1, 1, 4, -1], [1, 3, -1, -3]];
    let planes = Arrangement::from_coefficients(cuts)?;
    let boxed = planes.cells_in_box(&Point::new([-2; 3]), &Point::new([2; 3]))?;
    let mut cells: Vec<_> = boxed.cells().map(|cell| boxed.polyhedron(cell)).collect();
    // Painter's algorithm: a cell can hide only cells with more planes between them and the camera.
    let camera = planes.locate(&Point::new(CAMERA));
    cells.sort_by_cached_key(|cell| {
        let location = planes.locate(&cell.interior_point().unwrap_or_default());
        Reverse(location.signs().iter().zip(camera.signs()).filter(|(a, b)| a != b).count())
    });
    for cell in cells {
        draw_mesh(&cell.mesh().unwrap_or_default(), 0.8, 470.0, RED);
    }
    println!("</svg>");
    Ok(())
}

/// Draws the front faces of a convex `mesh`, scaled about its centre, with the origin at
/// `origin_x`.
fn draw_mesh(mesh: &Mesh, scale: f64, origin_x: f64, hue: f64) {
    let dot = |axis: [f64; 3], point: &[f64; 3]| (0..3).map(|i| axis[i] * point[i]).sum::<f64>();
    let [xs, ys] = [(RIGHT, origin_x), (UP.map(|entry| -entry), 160.0)].map(|(axis, origin)| {
        let projected =
            mesh.points().iter().map(|point| origin + PIXELS_PER_UNIT * dot(axis, point));
        let centre = projected.clone().sum::<f64>() / mesh.points().len() as f64;
        projected.map(|coordinate| centre + scale * (coordinate - centre)).collect::<Vec<_>>()
    });
    for face in mesh.faces() {
        let normal = unit_normal([0, 1, 2].map(|i| mesh.points()[face[i]]));
        if dot(CAMERA.map(f64::from), &normal) > 0.0 {
            let lightness = 64.0 + 20.0 * dot(UP, &normal) - 10.0 * dot(RIGHT, &normal);
            let points: Vec<_> =
                face.iter().map(|&i| format!("{:.1},{:.1}", xs[i], ys[i])).collect();
            print!(
                r#"<polygon points="{}" fill="hsl({hue},60%,{lightness:.0}%)""#,
                points.join(" ")
            );
            println!(r##" stroke="#222" stroke-linejoin="round"/>"##);
        }
    }
}

fn unit_normal([a, b, c]: [[f64; 3]; 3]) -> [f64; 3] {
    let [u, v] = [b, c].map(|vertex| [0, 1, 2].map(|axis| vertex[axis] - a[axis]));
    let [x, y, z] = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| u[i] * v[j] - u[j] * v[i]);
    [x, y, z].map(|entry| entry / x.hypot(y).hypot(z))
}
