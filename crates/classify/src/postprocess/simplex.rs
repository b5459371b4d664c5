//! The minimum-norm point of a growing simplex, by Wolfe's method, in integers.
//!
//! Invariant: the vertices are affinely independent, and the minimum-norm point of their affine
//! hull has a positive weight at each. If a new vertex moves that point out of the simplex, the
//! weights move towards it until one reaches zero, and that vertex is removed.
//!
//! Only the weights' ratios matter, so no step needs a fraction.

use crate::{Integer, Sign};

pub(super) struct Simplex {
    /// Never empty.
    vertices: Vec<Vec<Integer>>,
    /// A positive multiple of the minimum-norm point's barycentric coordinates.
    weights: Vec<Integer>,
}

impl Simplex {
    pub fn new(vertex: Vec<Integer>) -> Simplex {
        Simplex { vertices: vec![vertex], weights: vec![Integer::ONE] }
    }

    /// Returns a positive multiple of the point, and its dot product with any vertex.
    pub fn compute_min_norm_point(&self) -> (Vec<Integer>, Integer) {
        let weighted = || self.weights.iter().zip(&self.vertices);
        let coordinate = |j: usize| weighted().map(|(weight, vertex)| weight * &vertex[j]).sum();
        let point: Vec<Integer> = (0..self.vertices[0].len()).map(coordinate).collect();
        let level = dot(&point, &self.vertices[0]);
        (point, level)
    }

    /// `vertex` must have a smaller dot product with the minimum-norm point than the others.
    pub fn add_vertex(&mut self, vertex: Vec<Integer>) {
        self.vertices.push(vertex);
        self.weights.push(Integer::ZERO);
        loop {
            let target = compute_affine_weights(&self.vertices);
            let weights = &self.weights;
            let decreasing = (0..target.len()).filter(|&i| target[i].sign() == Sign::Negative);
            let first_at_zero = decreasing
                .min_by(|&a, &b| (&weights[b] * &target[a]).cmp(&(&weights[a] * &target[b])));
            let Some(first) = first_at_zero else { return self.set_weights(target) };
            let moved = |i: usize| &weights[first] * &target[i] - &target[first] * &weights[i];
            self.set_weights((0..target.len()).map(moved).collect());
        }
    }

    fn set_weights(&mut self, weights: Vec<Integer>) {
        let weighted = self.vertices.drain(..).zip(weights);
        (self.vertices, self.weights) = weighted.filter(|(_, weight)| !weight.is_zero()).unzip();
    }
}

fn dot(a: &[Integer], b: &[Integer]) -> Integer {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Returns a positive multiple of the weights of the minimum-norm point of the affine hull.
///
/// That point is orthogonal to each edge from the first vertex. The edges' Gram matrix is positive
/// definite, so Bareiss's elimination meets only positive pivots, and its divisions are exact.
fn compute_affine_weights(vertices: &[Vec<Integer>]) -> Vec<Integer> {
    let first = &vertices[0];
    let edge = |vertex: &Vec<Integer>| vertex.iter().zip(first).map(|(a, b)| a - b).collect();
    let edges: Vec<Vec<Integer>> = vertices[1..].iter().map(edge).collect();
    let equation = |edge: &Vec<Integer>| {
        edges.iter().map(|other| dot(edge, other)).chain([-dot(edge, first)]).collect()
    };
    let mut rows: Vec<Vec<Integer>> = edges.iter().map(equation).collect();
    let size = edges.len();
    let mut determinant = Integer::ONE;
    for k in 0..size {
        for i in (0..size).filter(|&i| i != k) {
            for j in k + 1..=size {
                let minor = &rows[k][k] * &rows[i][j] - &rows[i][k] * &rows[k][j];
                rows[i][j] = if k == 0 { minor } else { minor / &determinant };
            }
        }
        determinant = rows[k][k].clone();
    }
    let others = rows.iter().map(|row| row[size].clone());
    [determinant - others.clone().sum::<Integer>()].into_iter().chain(others).collect()
}
