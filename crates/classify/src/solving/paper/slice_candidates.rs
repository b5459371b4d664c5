//! The slice with the fewest outliers in total, from the 2+2 and 3+1 candidates.
//!
//! In the dual a slice is a vertical segment. Some optimum joins two lines whose projections cross
//! (two points on each plane), or a vertex and a plane (three points and one). In both cases the
//! normal is the cross product of two differences of points, which includes vertical slices.
//! There are O(n⁴) candidates, and each is counted in O(n).

use geom_exact::ring::{cross3, dot};
use geom_exact::{Estimate, Homogeneous};

use super::solver::{Candidate, Cost, EarlyExit, Solver};
use crate::{Integer, Sign};

type Vector = [Integer; 3];

pub(super) fn solve(solver: &mut Solver) -> Result<(), EarlyExit> {
    let n = solver.points.len();
    solver.run_jobs(n * n, 4, |solver, pair| find_best_slice(solver, pair / n, pair % n))
}

/// Returns the first best slice below the cutoff with `a < b` as the first points of one plane.
fn find_best_slice(solver: &Solver, a: usize, b: usize) -> Option<Candidate> {
    if a >= b {
        return None;
    }
    let n = solver.points.len();
    // Each item is a second pair that fixes the normal, and the choices for the other plane's
    // point.
    let three_and_one = (b + 1..n).map(|c| ([a, c], 0..n));
    let pairs = (a + 1..n).flat_map(|c| (c + 1..n).map(move |d| [c, d]));
    let two_and_two = pairs.filter(|pair| !pair.contains(&b)).map(|[c, d]| ([c, d], c..c + 1));
    let edge = subtract_points(solver, [a, b]);
    let mut cutoff = solver.cutoff();
    let mut best = None;
    for (pair, opposite) in three_and_one.chain(two_and_two) {
        let family = SliceFamily::new(solver, cross3(&edge, &subtract_points(solver, pair)), a);
        for other in opposite {
            if solver.task.control.should_stop() {
                return best;
            }
            let Some(family) = &family else { break };
            if let Some(cost) = family.compute_cost(cutoff, other) {
                cutoff = cost;
                best = Some(Candidate { cost, planes: family.build_planes(other) });
            }
        }
    }
    best
}

fn subtract_points(solver: &Solver, points: [usize; 2]) -> Vector {
    let [from, to] = points.map(|point| solver.points[point].exact());
    [0, 1, 2].map(|axis| &to[axis] - &from[axis])
}

/// The slices with `normal` that have one plane through the point `base`.
struct SliceFamily<'a> {
    solver: &'a Solver<'a>,
    normal: Vector,
    base: usize,
    /// Each point's dot product with `normal`.
    projections: Vec<Estimate>,
}

impl<'a> SliceFamily<'a> {
    fn new(solver: &'a Solver, normal: Vector, base: usize) -> Option<SliceFamily<'a>> {
        if normal.iter().all(Integer::is_zero) {
            return None;
        }
        let estimates = normal.each_ref().map(Estimate::from);
        let project = |location: &Homogeneous| {
            let [location @ .., _] = location.estimates();
            dot(&estimates, location)
        };
        Some(SliceFamily {
            solver,
            normal,
            base,
            projections: solver.points.iter().map(project).collect(),
        })
    }

    /// Returns the side of `point` relative to the plane through `origin`.
    #[inline]
    fn compute_side(&self, point: usize, origin: usize) -> Sign {
        if point == origin {
            return Sign::Zero;
        }
        let exact = || dot(&self.normal, &subtract_points(self.solver, [origin, point]));
        Sign::filtered(self.projections[point] - self.projections[origin], exact)
    }

    /// Returns the cost of the slice with its second plane through `other`, if below `cutoff`.
    fn compute_cost(&self, cutoff: Cost, other: usize) -> Option<Cost> {
        (0..self.projections.len()).try_fold(0, |cost, point| {
            // A point between the planes is on opposite sides of them.
            let side = -(self.compute_side(point, self.base) * self.compute_side(point, other));
            Some(cost + self.solver.cost(point, side)).filter(|&cost| cost < cutoff)
        })
    }

    fn build_planes(&self, other: usize) -> Vec<Homogeneous> {
        let plane_through = |point: usize| {
            let [a, b, c] = self.normal.clone();
            let [location @ .., _] = self.solver.points[point].exact();
            Homogeneous::new([a, b, c, -dot(&self.normal, location)])
        };
        let is_above = self.compute_side(other, self.base) == Sign::Positive;
        let (lower, upper) = if is_above { (self.base, other) } else { (other, self.base) };
        vec![plane_through(lower), -&plane_through(upper)]
    }
}
