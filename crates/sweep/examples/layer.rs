//! Finds a tilted layer of ore from noisy drill samples, with no barren sample inside it.

use redblue_sweep::{Colour, Error, Point, Points, Sweep};

fn main() -> Result<(), Error> {
    let sample = |index: i32| {
        let [x, y, z] = [index * 37 % 101, index * index % 89, index * 53 % 97];
        let in_layer = (60..130).contains(&(x - y + 2 * z));
        let is_ore = in_layer || index % 19 == 0;
        (if is_ore { Colour::Blue } else { Colour::Red }, Point::new([x, y, z]))
    };
    let samples: Points = (0..80).map(sample).collect();

    let solution = Sweep::minimize(Colour::Blue).solve(&samples)?;
    let slice = solution.slice();
    println!("{} ≤ {:?} · p ≤ {}", slice.lower(), slice.normal(), slice.upper());
    println!("{} ore samples lie outside, and no layer misses fewer", solution.cost());
    println!("{:?}", solution.events());
    Ok(())
}
