//! Halfspaces as the hull's constraints.

use geom_exact::{Rounded, Rounding};

use super::triangulation::{Constraints, Support, Triangle, find_extremes};
use crate::{Homogeneous, Sign};

/// The number of constraints sampled to choose each coordinate's scale, which affects only speed.
const SCALE_SAMPLE_SIZE: usize = 255;

/// Requires a dot product with `vector` that is zero or has the sign `side`.
#[derive(Clone, Copy)]
pub(super) struct Constraint<'a> {
    pub vector: &'a Homogeneous,
    pub side: Sign,
}

pub(super) struct Halfspaces<'a> {
    constraints: Vec<Constraint<'a>>,
    rounding: Rounding<4>,
    rounded: Vec<Rounded<4>>,
}

/// A ray, as the cross product of three constraint vectors times the sign `orientation`.
pub(super) struct RoundedRay {
    cross_product: Rounded<4>,
    orientation: Sign,
}

impl<'a> Halfspaces<'a> {
    /// `order` must be a random permutation of the indices of `constraints`.
    pub fn new(constraints: Vec<Constraint<'a>>, order: &[u32]) -> Halfspaces<'a> {
        let sample = order
            .iter()
            .take(SCALE_SAMPLE_SIZE)
            .map(|&constraint| constraints[constraint as usize].vector);
        let rounding = choose_rounding(sample.collect());
        let rounded = constraints
            .iter()
            .map(|constraint| rounding.round(constraint.vector.exact()))
            .collect();
        Halfspaces { constraints, rounding, rounded }
    }

    pub fn count(&self) -> usize {
        self.constraints.len()
    }

    #[inline]
    fn constraint(&self, constraint: u32) -> Constraint<'a> {
        self.constraints[constraint as usize]
    }

    pub fn exact_ray(&self, triangle: &Triangle<RoundedRay>) -> Homogeneous {
        let [a, b, c] = triangle.constraints.map(|constraint| self.constraint(constraint).vector);
        let (a, b) = if triangle.ray.orientation == Sign::Positive { (a, b) } else { (b, a) };
        Homogeneous::cross(a, b, c)
    }
}

impl Constraints for Halfspaces<'_> {
    type Ray = RoundedRay;

    #[inline]
    fn compute_ray(&self, constraints: [u32; 3]) -> RoundedRay {
        let [a, b, c] = constraints.map(|constraint| self.constraint(constraint));
        let exact_cross_product = || Homogeneous::cross(a.vector, b.vector, c.vector);
        let cross_product = (self.rounding.cross(|i| &self.rounded[constraints[i] as usize]))
            .unwrap_or_else(|| self.rounding.round_dual(exact_cross_product().exact()));
        RoundedRay { cross_product, orientation: a.side * b.side * c.side }
    }

    #[inline(always)]
    fn filtered_sign(&self, ray: &RoundedRay, constraint: u32) -> Option<Sign> {
        let sign = self.rounded[constraint as usize].dot_sign(&ray.cross_product)?;
        Some(sign * ray.orientation * self.constraint(constraint).side)
    }

    fn exact_sign(&self, constraints: [u32; 4]) -> Sign {
        let constraints = constraints.map(|constraint| self.constraint(constraint));
        let sign = Homogeneous::det_sign(constraints.map(|constraint| constraint.vector));
        constraints.iter().fold(sign, |sign, constraint| sign * constraint.side)
    }

    /// Uses both directions of each axis. This also closes the ends of a prism early, which avoids
    /// the degenerate predicates of an open one.
    fn find_extreme_constraints(&self) -> Vec<u32> {
        find_extremes(self.rounded.iter().zip(&self.constraints).map(|(rounded, constraint)| {
            let length = rounded.entries().iter().map(|entry| entry * entry).sum::<f64>().sqrt();
            let scale = f64::from(constraint.side as i8) / length;
            rounded.entries().map(|entry| entry * scale)
        }))
    }

    #[inline]
    fn prefetch(&self, constraint: u32) {
        std::hint::black_box((self.rounded[constraint as usize], self.constraint(constraint)));
    }

    fn find_support(
        &self,
        constraint: u32,
        &Triangle { constraints: constraints @ [a, b, c], ref ray, .. }: &Triangle<RoundedRay>,
        simplex: [u32; 4],
    ) -> Option<Support> {
        let sign = |constraint| {
            self.filtered_sign(ray, constraint)
                .unwrap_or_else(|| self.exact_sign([a, b, c, constraint]))
        };
        let mut others = simplex.into_iter().filter(|other| !constraints.contains(other));
        let interior_constraint = others.find(|&other| sign(other) == Sign::Positive)?;
        let mut support = Support::new();
        for i in 0..3 {
            let mut substituted_constraints = [a, b, c, interior_constraint];
            substituted_constraints[i] = constraint;
            match self.exact_sign(substituted_constraints) {
                Sign::Negative => return None,
                Sign::Zero => {}
                Sign::Positive => support.push(constraints[i]),
            }
        }
        support.sort_unstable();
        Some(support)
    }
}

/// Scales each coordinate so that, at the median, it is about as large as its vector's largest.
fn choose_rounding(sample: Vec<&Homogeneous>) -> Rounding<4> {
    Rounding::new([0, 1, 2, 3].map(|axis| {
        let entries =
            sample.iter().map(|vector| vector.exact().each_ref().map(|entry| entry.bits()));
        let bit_deficit = |bits: [u64; 4]| bits.into_iter().fold(0, u64::max) - bits[axis];
        let mut bit_deficits: Vec<_> =
            entries.filter(|bits| bits[axis] > 0).map(bit_deficit).collect();
        bit_deficits.sort_unstable();
        bit_deficits.get(bit_deficits.len() / 2).map_or(0, |&median| median as i32)
    }))
}
