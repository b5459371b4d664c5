//! The reference solver for the lenient boundary: it counts every candidate from scratch.
//!
//! Moving a plane until it touches a point adds no outlier. So some optimum has each plane
//! through three points, or for a slice, a normal orthogonal to two differences of points and a
//! point on each plane. That gives O(n⁴) time for a halfspace and O(n⁷) for the other shapes.

use std::ops::ControlFlow::{self, Break, Continue};

use geom_exact::Homogeneous;
use geom_exact::ring::{cross3, dot};
use redblue_search::{SolveResult, Task};

use crate::{Algorithm, Colour, Error, Integer, Shape, Sign};

type Vector = [Integer; 3];

/// A plane, and each point's side of it.
struct CandidatePlane {
    plane: Homogeneous,
    signs: Vec<Sign>,
}

struct Solver<'a> {
    task: Task<'a>,
    points: Vec<Homogeneous>,
    incumbent: SolveResult,
    /// From 0 to 1.
    progress: f64,
    points_since_poll: usize,
}

pub(crate) fn solve(task: Task) -> Result<SolveResult, Error> {
    let n = task.points.len();
    let plane_count = match task.shape {
        Shape::Halfspace => 2.0,
        Shape::Slice => 2.0 * n as f64,
        Shape::Wedge | Shape::Diwedge => (n as f64).powi(3) / 3.0,
    };
    let needed = (plane_count * (size_of::<CandidatePlane>() + n) as f64) as u64;
    let limit = task.control.memory_limit;
    if needed > limit {
        return Err(Error::MemoryLimit { algorithm: Algorithm::BruteForce, needed, limit });
    }
    let mut locations: Vec<Vector> = (0..n).map(|point| task.points.location(point)).collect();
    // Collinear points need extra locations to span a plane.
    if (2..n).all(|c| compute_normal(&locations, [0, 1], [0, c]).is_none()) {
        locations
            .extend([[0, 0, 0], [1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|p| p.map(Integer::from)));
    }
    let points = (0..n).map(|point| task.points.homogeneous(point)).collect();
    let mut solver = Solver {
        task,
        points,
        incumbent: task.solve_trivially(),
        progress: 0.0,
        points_since_poll: 0,
    };
    let outcome = match task.shape {
        Shape::Halfspace => solver.try_halfspaces(&locations),
        Shape::Slice => solver.try_slices(&locations),
        Shape::Wedge | Shape::Diwedge => solver.try_plane_pairs(&locations),
    };
    if outcome.is_continue() {
        solver.incumbent.lower_bound = solver.incumbent.cost.clone();
    }
    Ok(solver.incumbent)
}

impl Solver<'_> {
    fn try_halfspaces(&mut self, locations: &[Vector]) -> ControlFlow<()> {
        for [a, b, c] in iter_index_triples(locations.len()) {
            self.progress = estimate_progress(a, locations.len(), 3);
            self.poll()?;
            let Some(normal) = compute_normal(locations, [a, b], [a, c]) else { continue };
            for candidate in &self.build_planes(&normal, &locations[a])? {
                self.try_region(&[candidate])?;
            }
        }
        Continue(())
    }

    fn try_slices(&mut self, locations: &[Vector]) -> ControlFlow<()> {
        let n = locations.len();
        for (index, first) in iter_index_pairs(n).enumerate() {
            self.progress = estimate_progress(first[0], n, 4);
            for second in iter_index_pairs(n).take(index) {
                self.poll()?;
                let Some(normal) = compute_normal(locations, first, second) else { continue };
                let mut planes = Vec::new();
                for point in locations {
                    planes.push(self.build_planes(&normal, point)?);
                }
                planes.sort_by(|[_, a], [_, b]| a.plane.exact()[3].cmp(&b.plane.exact()[3]));
                for (lower, [up, _]) in planes.iter().enumerate() {
                    for [_, down] in &planes[lower..] {
                        self.try_region(&[up, down])?;
                    }
                }
            }
        }
        Continue(())
    }

    fn try_plane_pairs(&mut self, locations: &[Vector]) -> ControlFlow<()> {
        let mut planes = Vec::new();
        for [a, b, c] in iter_index_triples(locations.len()) {
            self.poll()?;
            let Some(normal) = compute_normal(locations, [a, b], [a, c]) else { continue };
            planes.extend(self.build_planes(&normal, &locations[a])?);
        }
        for (index, first) in planes.iter().enumerate() {
            self.progress = estimate_progress(index, planes.len(), 2);
            for second in &planes[..=index] {
                self.try_region(&[first, second])?;
            }
        }
        Continue(())
    }

    /// Returns both orientations of the plane through `point` with `normal`.
    fn build_planes(
        &mut self,
        normal: &Vector,
        point: &Vector,
    ) -> ControlFlow<(), [CandidatePlane; 2]> {
        self.poll()?;
        let [a, b, c] = normal.clone();
        let plane = Homogeneous::new([a, b, c, -dot(normal, point)]);
        let signs: Vec<Sign> = self.points.iter().map(|point| plane.dot_sign(point)).collect();
        let reverse = CandidatePlane { plane: -&plane, signs: signs.iter().map(|&s| -s).collect() };
        Continue([CandidatePlane { plane, signs }, reverse])
    }

    /// Updates the incumbent if the region is feasible and cheaper.
    fn try_region(&mut self, planes: &[&CandidatePlane]) -> ControlFlow<()> {
        let mut cost = Integer::ZERO;
        for point in 0..self.points.len() {
            let colour = match self.task.shape.combine_signs(planes.iter().map(|p| p.signs[point]))
            {
                Sign::Positive => Colour::Red,
                Sign::Negative => Colour::Blue,
                Sign::Zero => continue,
            };
            let point_cost = self.task.points.cost(point, colour);
            cost += &point_cost;
            let is_constrained = self.task.objective.constrained_colour() == Some(colour);
            if cost >= self.incumbent.cost || (is_constrained && !point_cost.is_zero()) {
                return self.poll();
            }
        }
        self.incumbent.planes =
            planes.iter().map(|candidate| candidate.plane.clone().into()).collect();
        self.incumbent.cost = cost;
        self.poll()
    }

    /// Reports progress. Breaks if the incumbent costs zero or the run must stop.
    fn poll(&mut self) -> ControlFlow<()> {
        self.points_since_poll += self.points.len();
        if self.points_since_poll >= 1 << 12 {
            self.points_since_poll = 0;
            self.task.control.report_progress(
                &self.incumbent.cost,
                &Integer::ZERO,
                Some(self.progress),
            );
            if self.task.control.should_stop() {
                return Break(());
            }
        }
        if self.incumbent.cost.is_zero() { Break(()) } else { Continue(()) }
    }
}

/// Returns the cross product of two differences of points, unless it is zero.
fn compute_normal(points: &[Vector], first: [usize; 2], second: [usize; 2]) -> Option<Vector> {
    let difference = |[a, b]: [usize; 2]| [0, 1, 2].map(|axis| &points[b][axis] - &points[a][axis]);
    Some(cross3(&difference(first), &difference(second))).filter(|v| *v != [Integer::ZERO; 3])
}

/// All `a > b` below `n`.
fn iter_index_pairs(n: usize) -> impl Iterator<Item = [usize; 2]> {
    (0..n).flat_map(|a| (0..a).map(move |b| [a, b]))
}

/// All `a > b > c` below `n`.
fn iter_index_triples(n: usize) -> impl Iterator<Item = [usize; 3]> {
    iter_index_pairs(n).flat_map(|[a, b]| (0..b).map(move |c| [a, b, c]))
}

/// Returns the fraction done of `depth` nested loops, when the outermost is at `index`.
fn estimate_progress(index: usize, count: usize, depth: i32) -> f64 {
    (index as f64 / count as f64).powi(depth)
}
