//! Which rankings can a weighted score produce?
//!
//! Four laptops have scores for speed, battery, screen and price. A buyer gives price the weight
//! 1 and the others any positive weights x, y and z. Two laptops tie on a plane of (x, y, z), so
//! each cell of those planes is one possible ranking, and its interior point is a witness.
//!
//! Run it with `cargo run -p arrangement3d --example rankings`.

use arrangement3d::{Arrangement, Error, Plane, Sign};

const LAPTOPS: [(&str, [i32; 4]); 4] = [
    ("Aster", [9, 4, 6, 3]),
    ("Birch", [5, 9, 5, 6]),
    ("Cedar", [6, 6, 5, 4]),
    ("Dahlia", [4, 5, 8, 8]),
];

fn main() -> Result<(), Error> {
    let mut planes = vec![[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]];
    for (index, (_, first)) in LAPTOPS.iter().enumerate() {
        for (_, second) in &LAPTOPS[..index] {
            planes.push([0, 1, 2, 3].map(|criterion| first[criterion] - second[criterion]));
        }
    }
    let arrangement = Arrangement::from_coefficients(planes)?;

    let mut rankings = Vec::new();
    for cell in arrangement.cells().filter(|cell| cell.signs()[..3] == [Sign::Positive; 3]) {
        let weights = cell.interior_point();
        let mut order = LAPTOPS;
        order.sort_by_key(|&(_, [speed, battery, screen, price])| {
            Plane::new([speed, battery, screen], price).map(|score| -score.value(&weights)).ok()
        });
        rankings
            .push(format!("{} with weights {weights}", order.map(|(name, _)| name).join(" > ")));
    }
    rankings.sort();
    println!("{} of the 24 rankings can occur:\n{}", rankings.len(), rankings.join("\n"));
    Ok(())
}
