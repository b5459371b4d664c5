//! Writes the first Brillouin zone of a hexagonal lattice as OBJ.
//!
//! Run it with `cargo run -p arrangement3d --example brillouin > zone.obj`.

use std::f64::consts::TAU;

use arrangement3d::Arrangement;

type Vector = [f64; 3];

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // Graphite, in ångströms.
    let (side, height) = (2.464, 6.711);
    let [a, b, c] =
        [[side, 0.0, 0.0], [-side / 2.0, side * 3_f64.sqrt() / 2.0, 0.0], [0.0, 0.0, height]];
    let scale = TAU / dot(a, cross(b, c));
    let reciprocal =
        [cross(b, c), cross(c, a), cross(a, b)].map(|vector| vector.map(|x| x * scale));

    // The zone is nearer to the origin than to any other point g of the reciprocal lattice.
    let steps = (0..125)
        .map(|index| [index % 5, index / 5 % 5, index / 25].map(|digit| f64::from(digit - 2)));
    let rows = steps.filter(|&steps| steps != [0.0; 3]).map(|steps| {
        let g = [0, 1, 2].map(|axis| dot(steps, reciprocal.map(|vector| vector[axis])));
        [-g[0], -g[1], -g[2], dot(g, g) / 2.0]
    });
    let zone = Arrangement::from_f64(rows)?.intersection()?;

    // Welding merges the vertices that rounding has split.
    let mesh = zone.mesh().ok_or("the zone is unbounded")?.weld(1e-9)?;
    eprintln!("{} corners, welded to {}", zone.corners().len(), mesh.points().len());
    mesh.write_obj(std::io::stdout())?;
    Ok(())
}
