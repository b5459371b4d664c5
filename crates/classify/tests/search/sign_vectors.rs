//! Enumerates every way in which a shape can partition a few points, using only machine integers.
//!
//! The values of all planes at the points form a linear space. Its vectors of minimal support are
//! its *rays*. Every vector is a sum of rays that conform to its signs.

use std::collections::BTreeSet;

use itertools::Itertools;
use redblue_classify::{Boundary, Shape};

/// Bit masks of indices.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct SignVector {
    pub positive: u64,
    pub negative: u64,
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// Returns a basis of the vectors that are zero at `index`, unless all are.
fn eliminate(basis: &[Vec<i128>], index: usize) -> Option<Vec<Vec<i128>>> {
    let pivot = basis.iter().find(|vector| vector[index] != 0)?;
    let reduce = |vector: &Vec<i128>| {
        let sum = vector.iter().zip(pivot).map(|(v, p)| v * pivot[index] - p * vector[index]);
        let divisor = sum.clone().fold(0, gcd);
        (divisor != 0).then(|| sum.map(|entry| entry / divisor).collect())
    };
    Some(basis.iter().filter_map(reduce).collect())
}

fn add_rays(basis: &[Vec<i128>], start: usize, rays: &mut BTreeSet<SignVector>) {
    let Some(first) = basis.iter().find(|vector| vector.iter().any(|&entry| entry != 0)) else {
        return;
    };
    let index = first.iter().position(|&entry| entry != 0).unwrap();
    if eliminate(basis, index).unwrap().is_empty() {
        let mask = |sign| (0..first.len()).map(|k| u64::from(first[k].signum() == sign) << k).sum();
        return rays.extend(
            [1, -1].map(|sign| SignVector { positive: mask(sign), negative: mask(-sign) }),
        );
    }
    for index in start..first.len() {
        add_rays(&eliminate(basis, index).unwrap_or_default(), index + 1, rays);
    }
}

/// Adds all sign vectors with no zero that start with `prefix`, to which `rays` must conform.
fn add_cells(rays: &[SignVector], prefix: SignVector, length: u32, cells: &mut Vec<SignVector>) {
    let assigned = prefix.positive | prefix.negative;
    if assigned & !rays.iter().fold(0, |seen, ray| seen | ray.positive | ray.negative) != 0 {
        return;
    }
    if assigned.count_ones() == length {
        return cells.push(prefix);
    }
    let SignVector { positive, negative } = prefix;
    let bit = assigned + 1;
    for next in [
        SignVector { positive: positive | bit, negative },
        SignVector { positive, negative: negative | bit },
    ] {
        let conforms =
            |ray: &&SignVector| ray.positive & next.negative | ray.negative & next.positive == 0;
        add_cells(&Vec::from_iter(rays.iter().filter(conforms).copied()), next, length, cells);
    }
}

/// A strict optimum is in a cell, and a lenient one on a ray.
fn enumerate_candidates(basis: &[Vec<i128>], boundary: Boundary) -> Vec<SignVector> {
    let mut rays = BTreeSet::new();
    let mut cells = Vec::new();
    add_rays(basis, 0, &mut rays);
    let rays = Vec::from_iter(rays);
    if boundary == Boundary::Lenient {
        return rays;
    }
    add_cells(&rays, SignVector { positive: 0, negative: 0 }, basis[0].len() as u32, &mut cells);
    cells
}

/// Returns the points inside and outside each candidate region. Each non-zero entry of `signs`
/// constrains one coefficient of a halfspace or wedge, which becomes one more entry of the vectors.
pub fn enumerate_regions(
    points: &[Vec<i64>],
    shape: Shape,
    boundary: Boundary,
    signs: &[i64],
) -> Vec<SignVector> {
    let count = points.len();
    let mask = (1 << count) - 1;
    let signed_axes = || (0..signs.len()).filter(|&axis| signs[axis] != 0);
    let column = |axis: usize| {
        let extra = signed_axes().map(|other| if other == axis { signs[axis] } else { 0 });
        points.iter().map(|point| point[axis]).chain(extra).map(i128::from).collect_vec()
    };
    let columns = (0..points[0].len()).map(column).collect_vec();
    let ones = vec![1; count].into_iter().chain(signed_axes().map(|_| 0)).collect();
    let basis = [&columns[..], &[ones]].concat();
    let has_pivot = (0..basis[0].len()).scan(basis.clone(), |basis, index| {
        Some(eliminate(basis, index).map(|smaller| *basis = smaller).is_some())
    });
    if boundary == Boundary::Lenient && has_pivot.filter(|&x| x).count() < basis.len() {
        return vec![SignVector { positive: 0, negative: 0 }];
    }
    let combine = |[a, b]: [SignVector; 2]| match shape {
        Shape::Diwedge => SignVector {
            positive: a.positive & b.positive | a.negative & b.negative,
            negative: a.positive & b.negative | a.negative & b.positive,
        },
        _ => SignVector { positive: a.positive & b.positive, negative: a.negative | b.negative },
    };
    if shape == Shape::Slice {
        let append_negation =
            |values: &Vec<i128>| values.iter().copied().chain(values.iter().map(|v| -v)).collect();
        let offsets = [[1, 0], [0, 1]].map(|ends| ends.map(|end| vec![end; count]).concat());
        let basis = columns.iter().map(append_negation).chain(offsets).collect_vec();
        let split = |SignVector { positive, negative }| {
            [0, count].map(|k| SignVector {
                positive: positive >> k & mask,
                negative: negative >> k & mask,
            })
        };
        // A plane that is zero everywhere has no normal.
        let is_valid = |pair: &[SignVector; 2]| pair.iter().all(|s| s.positive | s.negative != 0);
        let pairs = enumerate_candidates(&basis, boundary).into_iter().map(split);
        return pairs.filter(is_valid).map(combine).collect();
    }
    let feasible =
        enumerate_candidates(&basis, boundary).into_iter().filter(|s| s.negative <= mask);
    let planes = feasible.map(|s| SignVector { positive: s.positive & mask, ..s }).sorted().dedup();
    match shape {
        Shape::Halfspace => planes.collect(),
        _ => planes.combinations_with_replacement(2).map(|p| combine([p[0], p[1]])).collect(),
    }
}
