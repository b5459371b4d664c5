//! The convex hull of the constraints, by randomised incremental construction.
//!
//! A triangle of three constraints is a ray of the cone. A constraint *conflicts* with a triangle
//! if that ray strictly violates it. An insertion removes the conflicting triangles and joins their
//! horizon to the new constraint. A coplanar triangle is no conflict, so no triangle is degenerate.
//!
//! Removed triangles remain as a history graph. A new constraint descends it from the initial
//! simplex, visiting only conflicting triangles and their neighbours, so Clarkson and Shor's bound
//! of O(n log n) expected steps applies. The search for a redundant constraint ends at the first
//! intermediate hull that contains it. Exact coordinates are computed only for the final rays.

use std::ops::ControlFlow;

use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use smallvec::SmallVec;

use crate::Sign;

/// The number of constraints prefetched together, small enough to stay in the L1 cache.
const PREFETCH_BATCH_SIZE: usize = 64;
/// The sentinel for no constraint.
const NO_CONSTRAINT: u32 = u32::MAX;

/// The predicates that the hull needs. Constraints are identified by index.
pub(super) trait Constraints {
    /// The ray of three constraints in floating point, with its error bound.
    type Ray;

    fn compute_ray(&self, constraints: [u32; 3]) -> Self::Ray;

    /// Returns the orientation of `ray`'s constraints and `constraint`, if the float filter decides
    /// it.
    fn filtered_sign(&self, ray: &Self::Ray, constraint: u32) -> Option<Sign>;

    /// Returns the exact sign of the determinant of `constraints`.
    fn exact_sign(&self, constraints: [u32; 4]) -> Sign;

    /// Returns a few extreme constraints. Inserting them first rejects most redundant ones early.
    fn find_extreme_constraints(&self) -> Vec<u32>;

    /// Loads the data that `filtered_sign` needs for `constraint` into the cache.
    fn prefetch(&self, constraint: u32);

    /// Expresses the coplanar `constraint` as a linear combination of `triangle`'s constraints, and
    /// returns those with a positive coefficient. Returns `None` if a coefficient is negative or
    /// `constraint` need not be recorded. The constraints in `simplex` are independent.
    fn find_support(
        &self,
        constraint: u32,
        triangle: &Triangle<Self::Ray>,
        simplex: [u32; 4],
    ) -> Option<Support>;
}

pub(super) struct Triangle<Ray> {
    /// Ordered so that their determinant with every other inserted constraint is not negative.
    pub constraints: [u32; 3],
    /// The triangle across the edge from each constraint to the next. After removal, that is either
    /// a triangle removed by the same insertion or the new triangle at that edge.
    pub neighbours: [u32; 3],
    pub ray: Ray,
    removed_by_constraint: u32,
    last_visited_by_constraint: u32,
}

impl<Ray> Triangle<Ray> {
    pub fn is_on_hull(&self) -> bool {
        self.removed_by_constraint == NO_CONSTRAINT
    }
}

/// One to three sorted constraints that span a vertex, an edge or a triangle of the hull.
pub(super) type Support = SmallVec<u32, 3>;

pub(super) struct Triangulation<W: Constraints> {
    pub constraints: W,
    pub triangles: Vec<Triangle<W::Ray>>,
    /// Redundant constraints on the hull's boundary, each with those it is a positive combination
    /// of.
    pub weakly_redundant: Vec<(Support, u32)>,
    simplex: [u32; 4],
    /// For each constraint, the newest triangle whose first constraint it is.
    triangle_starting_at: Vec<u32>,
    /// The triangles that the current search has yet to visit.
    stack: Vec<u32>,
    /// The triangles coplanar with the constraint in the last step of the current search.
    coplanar_triangles: Vec<u32>,
}

/// Returns a pseudorandom permutation of `0..constraint_count`, with a fixed seed.
pub(super) fn shuffle_indices(constraint_count: usize) -> Vec<u32> {
    let mut order: Vec<u32> = (0..constraint_count as u32).collect();
    order.shuffle(&mut ChaCha8Rng::seed_from_u64(0));
    order
}

impl<W: Constraints> Triangulation<W> {
    /// Starts from the four independent constraints in `simplex` and inserts the others in `order`.
    /// Returns `Break` with a constraint that leaves the cone no interior, which is thus an
    /// implicit equality. Calls `check_stop` for each constraint and propagates its error.
    pub fn build<E>(
        constraints: W,
        simplex: [u32; 4],
        mut order: Vec<u32>,
        check_stop: impl Fn() -> Result<(), E>,
    ) -> Result<ControlFlow<usize, Self>, E> {
        let mut extremes = constraints.find_extreme_constraints();
        extremes.sort_unstable();
        extremes.dedup();
        let mut hull = Triangulation::from_simplex(constraints, simplex, order.len());
        extremes.retain(|constraint| !simplex.contains(constraint));
        order.retain(|constraint| !simplex.contains(constraint) && !extremes.contains(constraint));
        for batch in [&extremes[..]].into_iter().chain(order.chunks(PREFETCH_BATCH_SIZE)) {
            // In random order each constraint is a cache miss. Batching overlaps their latencies.
            batch.iter().for_each(|&constraint| hull.constraints.prefetch(constraint));
            for &constraint in batch {
                check_stop()?;
                match hull.find_conflict(constraint) {
                    Some(conflict) if hull.insert(constraint, conflict).is_break() => {
                        return Ok(ControlFlow::Break(constraint as usize));
                    }
                    Some(_) => {}
                    None => hull.record_if_weakly_redundant(constraint),
                }
            }
        }
        Ok(ControlFlow::Continue(hull))
    }

    fn from_simplex(constraints: W, mut simplex: [u32; 4], constraint_count: usize) -> Self {
        if constraints.exact_sign(simplex) == Sign::Negative {
            simplex.swap(0, 1);
        }
        let mut hull = Triangulation {
            constraints,
            triangles: Vec::new(),
            weakly_redundant: Vec::new(),
            simplex,
            triangle_starting_at: vec![0; constraint_count],
            stack: Vec::new(),
            coplanar_triangles: Vec::new(),
        };
        let [a, b, c, d] = simplex;
        hull.push_triangle([a, b, c], [1, 2, 3]);
        hull.push_triangle([b, a, d], [0, 3, 2]);
        hull.push_triangle([c, b, d], [0, 1, 3]);
        hull.push_triangle([a, c, d], [0, 2, 1]);
        hull
    }

    #[inline]
    pub fn triangle(&self, triangle: u32) -> &Triangle<W::Ray> {
        &self.triangles[triangle as usize]
    }

    #[inline]
    fn triangle_mut(&mut self, triangle: u32) -> &mut Triangle<W::Ray> {
        &mut self.triangles[triangle as usize]
    }

    fn push_triangle(&mut self, constraints: [u32; 3], neighbours: [u32; 3]) {
        let ray = self.constraints.compute_ray(constraints);
        self.triangles.push(Triangle {
            constraints,
            neighbours,
            ray,
            removed_by_constraint: NO_CONSTRAINT,
            last_visited_by_constraint: NO_CONSTRAINT,
        });
    }

    /// Returns the sign of `constraint` at the ray of `triangle`. Negative means a conflict.
    #[inline(always)]
    fn sign(&self, triangle: u32, constraint: u32) -> Sign {
        let triangle = self.triangle(triangle);
        match self.constraints.filtered_sign(&triangle.ray, constraint) {
            Some(sign) => sign,
            None => self.exact_sign(triangle.constraints, constraint),
        }
    }

    #[cold]
    fn exact_sign(&self, [a, b, c]: [u32; 3], constraint: u32) -> Sign {
        self.constraints.exact_sign([a, b, c, constraint])
    }

    /// Returns whether the hull triangle `index` is coplanar with its neighbour across `edge`.
    #[inline]
    pub fn is_coplanar_across(&self, index: u32, edge: usize) -> bool {
        let triangle = self.triangle(index);
        let across = &self.triangle(triangle.neighbours[edge]).constraints;
        self.sign(index, across[(index_of(triangle.constraints[edge], across) + 1) % 3])
            == Sign::Zero
    }

    /// Returns a hull triangle that conflicts with `constraint`, if any.
    fn find_conflict(&mut self, constraint: u32) -> Option<u32> {
        self.coplanar_triangles.clear();
        let mut conflict = (0..4).find(|&initial| self.test_conflict(constraint, initial))?;
        while !self.triangle(conflict).is_on_hull() {
            conflict = self.find_next_conflict(constraint, conflict)?;
        }
        Some(conflict)
    }

    /// Returns whether `triangle` conflicts with `constraint`, and records it if it is coplanar.
    #[inline]
    fn test_conflict(&mut self, constraint: u32, triangle: u32) -> bool {
        let sign = self.sign(triangle, constraint);
        if sign == Sign::Zero {
            self.coplanar_triangles.push(triangle);
        }
        sign == Sign::Negative
    }

    /// Returns a triangle that conflicts with `constraint`, among those created by the insertion
    /// that removed `conflict`.
    ///
    /// The conflicting triangles are connected, and a new ray is a positive combination of the two
    /// old rays at its edge. So if this search fails, `constraint` has no later conflicts.
    fn find_next_conflict(&mut self, constraint: u32, mut conflict: u32) -> Option<u32> {
        let removing_constraint = self.triangle(conflict).removed_by_constraint;
        self.triangle_mut(conflict).last_visited_by_constraint = constraint;
        self.coplanar_triangles.clear();
        self.stack.clear();
        loop {
            for neighbour in self.triangle(conflict).neighbours {
                let neighbour_triangle = self.triangle_mut(neighbour);
                if neighbour_triangle.removed_by_constraint != removing_constraint {
                    if self.test_conflict(constraint, neighbour) {
                        return Some(neighbour);
                    }
                } else if std::mem::replace(
                    &mut neighbour_triangle.last_visited_by_constraint,
                    constraint,
                ) != constraint
                {
                    self.stack.push(neighbour);
                }
            }
            conflict = self.stack.pop()?;
            while self.sign(conflict, constraint) != Sign::Negative {
                conflict = self.stack.pop()?;
            }
        }
    }

    /// If `constraint` is on the boundary of the first hull that contained it, then it lies in one
    /// of the `coplanar_triangles` of the failed search.
    fn record_if_weakly_redundant(&mut self, constraint: u32) {
        let mut coplanar_triangles =
            self.coplanar_triangles.iter().map(|&triangle| self.triangle(triangle));
        let support = coplanar_triangles
            .find_map(|triangle| self.constraints.find_support(constraint, triangle, self.simplex));
        self.weakly_redundant.extend(support.map(|support| (support, constraint)));
    }

    /// Inserts `constraint`, given one `conflict`. Returns `Break` if no ray strictly satisfies it.
    fn insert(&mut self, constraint: u32, conflict: u32) -> ControlFlow<()> {
        let horizon = self.remove_conflicts(constraint, conflict);
        let outside_horizon =
            horizon.iter().map(|&(removed, edge)| self.triangle(removed).neighbours[edge]);
        let all = (0..self.triangles.len() as u32).rev();
        let mut retained_triangles =
            outside_horizon.chain(all.filter(|&triangle| self.triangle(triangle).is_on_hull()));
        if !retained_triangles.any(|triangle| self.sign(triangle, constraint) == Sign::Positive) {
            return ControlFlow::Break(());
        }
        let first_new_triangle = self.triangles.len() as u32;
        for (new, (removed, edge)) in (first_new_triangle..).zip(horizon) {
            let Triangle { constraints, neighbours, .. } = self.triangle_mut(removed);
            let (from, to) = (constraints[edge], constraints[(edge + 1) % 3]);
            let retained_neighbour = std::mem::replace(&mut neighbours[edge], new);
            let Triangle { constraints, neighbours, .. } = self.triangle_mut(retained_neighbour);
            neighbours[index_of(to, constraints)] = new;
            self.triangle_starting_at[from as usize] = new;
            self.push_triangle([from, to, constraint], [retained_neighbour; 3]);
        }
        for new in first_new_triangle..self.triangles.len() as u32 {
            let next = self.triangle_starting_at[self.triangle(new).constraints[1] as usize];
            self.triangle_mut(new).neighbours[1] = next;
            self.triangle_mut(next).neighbours[2] = new;
        }
        ControlFlow::Continue(())
    }

    /// Removes all conflicting triangles, and returns the horizon as (removed triangle, edge)
    /// pairs.
    fn remove_conflicts(&mut self, constraint: u32, conflict: u32) -> SmallVec<(u32, usize), 16> {
        let mut horizon = SmallVec::new();
        self.triangle_mut(conflict).removed_by_constraint = constraint;
        self.stack.clear();
        self.stack.push(conflict);
        while let Some(removed) = self.stack.pop() {
            for (edge, neighbour) in self.triangle(removed).neighbours.into_iter().enumerate() {
                if !self.triangle(neighbour).is_on_hull() {
                    continue;
                }
                if self.sign(neighbour, constraint) == Sign::Negative {
                    self.triangle_mut(neighbour).removed_by_constraint = constraint;
                    self.stack.push(neighbour);
                } else {
                    horizon.push((removed, edge));
                }
            }
        }
        horizon
    }
}

/// Returns the index of `constraint` in `constraints`, which must contain it.
#[inline]
pub(super) fn index_of(constraint: u32, constraints: &[u32; 3]) -> usize {
    usize::from(constraints[1] == constraint) + 2 * usize::from(constraints[2] == constraint)
}

/// Returns the argmax and the argmin of each of the `N` components of `values`.
pub(super) fn find_extremes<const N: usize>(values: impl Iterator<Item = [f64; N]>) -> Vec<u32> {
    let mut maxima = [[(f64::NEG_INFINITY, 0); 2]; N];
    for (constraint, values) in (0..).zip(values) {
        for (pair, value) in maxima.iter_mut().zip(values) {
            for (best, signed_value) in pair.iter_mut().zip([value, -value]) {
                if signed_value > best.0 {
                    *best = (signed_value, constraint);
                }
            }
        }
    }
    maxima.as_flattened().iter().map(|best| best.1).collect()
}
