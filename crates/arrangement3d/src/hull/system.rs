//! Rewrites halfspaces so that their cone is full-dimensional and pointed, as the hull requires.
//!
//! If the polyhedron contains lines, coordinate constraints reduce each to a ray. If it is not
//! full-dimensional, the hull finds an *implicit equality*: a constraint that is tight everywhere.
//! Adding a multiple of it to each other constraint preserves the polyhedron and eliminates one
//! coordinate (Gaussian elimination), along which the cone is then extruded.
//!
//! Invariant: the cone is the original one plus one independent ray for each coordinate constraint
//! and each equality. Every other constraint is tight at that ray.

use std::ops::ControlFlow;

use geom_exact::ring::det2;
use smallvec::SmallVec;

use super::cone::{Cone, Facet, Ray};
use super::halfspaces::Constraint;
use super::{FaceCycle, Generator, GeneratorKind, VRepresentation};
use crate::vectors::{select_basis, unit_vector};
use crate::{Arrangement, Error, Homogeneous, Integer, PlaneId, Sign, Vertex};

struct Halfspace {
    plane: PlaneId,
    side: Sign,
    /// The plane's coefficients after elimination, or `None` if they are unchanged.
    reduced_coefficients: Option<Box<Homogeneous>>,
}

/// Constraints are indexed in the order: inequalities, equalities, w ≥ 0, coordinate constraints.
pub(super) struct ConstraintSystem<'a> {
    arrangement: &'a Arrangement,
    inequalities: Vec<Halfspace>,
    equalities: Vec<Halfspace>,
    /// The planes that contain the polyhedron, including those that are not in `equalities`.
    containing_planes: Vec<PlaneId>,
    /// The unit vectors x, y, z and w.
    unit_vectors: [Homogeneous; 4],
}

impl<'a> ConstraintSystem<'a> {
    pub fn new(
        arrangement: &'a Arrangement,
        halfspaces: impl IntoIterator<Item = (PlaneId, Sign)>,
    ) -> ConstraintSystem<'a> {
        let halfspace = |(plane, side)| Halfspace { plane, side, reduced_coefficients: None };
        ConstraintSystem {
            arrangement,
            inequalities: halfspaces.into_iter().map(halfspace).collect(),
            equalities: Vec::new(),
            containing_planes: Vec::new(),
            unit_vectors: [0, 1, 2, 3].map(unit_vector),
        }
    }

    fn constraint<'b>(&'b self, halfspace: &'b Halfspace) -> Constraint<'b> {
        let original_coefficients = || self.arrangement.coefficients(halfspace.plane);
        Constraint {
            vector: halfspace.reduced_coefficients.as_deref().unwrap_or_else(original_coefficients),
            side: halfspace.side,
        }
    }

    fn infinity_index(&self) -> usize {
        self.inequalities.len() + self.equalities.len()
    }

    /// Returns the constraints, and four independent ones that include all non-inequalities.
    pub fn constraints_and_basis(&self) -> (Vec<Constraint<'_>>, [u32; 4]) {
        let halfspaces = self.inequalities.iter().chain(&self.equalities);
        let mut constraints: Vec<Constraint> =
            halfspaces.map(|halfspace| self.constraint(halfspace)).collect();
        constraints.extend(
            [3, 0, 1, 2]
                .map(|i| Constraint { vector: &self.unit_vectors[i], side: Sign::Positive }),
        );
        let inequality_count = self.inequalities.len();
        let infinity = self.infinity_index();
        let candidates = (inequality_count..infinity)
            .chain(0..inequality_count)
            .chain(infinity + 1..constraints.len());
        let normals =
            candidates.filter_map(|i| Some((i, constraints[i].vector.exact().first_chunk()?)));
        let independent: Vec<usize> = select_basis(normals).collect();

        // Keep only the coordinate constraints that are in the basis.
        let mut simplex = [infinity as u32; 4];
        let mut kept_count = infinity + 1;
        for (slot, mut constraint) in simplex.iter_mut().zip(independent) {
            if constraint > infinity {
                constraints[kept_count] = constraints[constraint];
                (constraint, kept_count) = (kept_count, kept_count + 1);
            }
            *slot = constraint as u32;
        }
        constraints.truncate(kept_count);
        (constraints, simplex)
    }

    /// Turns `inequality`, which must be an implicit equality, into an equality. Returns `Break` if
    /// another inequality becomes infeasible.
    pub fn eliminate_equality(&mut self, inequality: usize) -> Result<ControlFlow<()>, Error> {
        let equality = self.constraint(&self.inequalities[inequality]).vector.clone();
        let axis = equality.exact().iter().take_while(|entry| entry.is_zero()).count();
        let equality = if equality.exact()[axis] < Integer::ZERO { -&equality } else { equality };
        let pivot = equality.exact();
        let previous_count = self.equalities.len();
        for mut halfspace in std::mem::take(&mut self.inequalities) {
            self.arrangement.check_stop()?;
            let row = self.constraint(&halfspace).vector.exact();
            let reduced_row =
                [0, 1, 2, 3].map(|i| det2(&row[i], &row[axis], &pivot[i], &pivot[axis]));
            if !reduced_row[..3].iter().all(Integer::is_zero) {
                halfspace.reduced_coefficients = Some(Box::new(Homogeneous::new(reduced_row)));
                self.inequalities.push(halfspace);
                continue;
            }
            match reduced_row[3].sign() * halfspace.side {
                Sign::Negative => return Ok(ControlFlow::Break(())),
                Sign::Positive => {}
                Sign::Zero => {
                    self.containing_planes.push(halfspace.plane);
                    // Use the first of the equivalent constraints, whichever one the hull found.
                    if self.equalities.len() == previous_count {
                        self.equalities.push(halfspace);
                    }
                }
            }
        }
        self.containing_planes.sort_unstable();
        self.containing_planes.dedup();
        Ok(ControlFlow::Continue(()))
    }

    /// Converts the cone of [`constraints_and_basis`](Self::constraints_and_basis) to the
    /// polyhedron.
    pub fn to_representation(&self, Cone { rays, facets }: Cone) -> VRepresentation {
        let mut generators: Vec<Generator> = Vec::with_capacity(rays.len());
        let mut generator_indices = Vec::with_capacity(rays.len());
        for ray in rays {
            generator_indices.push(generators.len());
            generators.extend(self.to_generator(ray));
        }
        let bounding_halfspaces =
            facets.iter().filter_map(|facet| self.inequalities.get(facet.constraint));
        let mut irredundant_planes: Vec<PlaneId> =
            bounding_halfspaces.map(|halfspace| halfspace.plane).collect();
        irredundant_planes.extend(&self.containing_planes);
        irredundant_planes.sort_unstable();

        let faces = match self.equalities.len() {
            0 => &self.inequalities[..],
            1 => &self.equalities[..],
            _ => &[],
        };
        let first_face_constraint =
            if self.equalities.is_empty() { 0 } else { self.inequalities.len() };
        let make_face = |Facet { constraint, mut rays }| {
            let plane = Some(faces.get(constraint.checked_sub(first_face_constraint)?)?.plane);
            rays.iter_mut().for_each(|ray| *ray = generator_indices[*ray]);
            let is_point = |i: usize| generators[rays[i % rays.len()]].kind == GeneratorKind::Point;
            let from_infinity = (0..rays.len()).find(|&i| !is_point(i) && is_point(i + 1));
            rays.rotate_left(from_infinity.unwrap_or(0));
            Some(FaceCycle { plane, generators: rays })
        };
        let faces = facets.into_iter().filter_map(make_face).collect();
        VRepresentation {
            dimension: Some(3 - self.equalities.len()),
            generators,
            faces,
            irredundant_planes,
        }
    }

    /// Converts a ray to a generator, or returns `None` if it only extrudes the cone.
    fn to_generator(&self, Ray { position, constraints }: Ray) -> Option<Generator> {
        let inequality_count = self.inequalities.len();
        let infinity = self.infinity_index();
        let is_tight = |constraint: usize| constraints.binary_search(&(constraint as u32)).is_ok();
        if !(inequality_count..infinity).all(is_tight) {
            return None;
        }
        let inequalities =
            constraints.iter().map_while(|&constraint| self.inequalities.get(constraint as usize));
        let mut planes: SmallVec<_, _> = inequalities.map(|halfspace| halfspace.plane).collect();
        let kind = match (is_tight(infinity), planes.len() == inequality_count) {
            (false, _) => GeneratorKind::Point,
            (true, false) => GeneratorKind::Ray,
            (true, true) => GeneratorKind::Line,
        };
        planes.extend(&self.containing_planes);
        planes.sort_unstable();
        Some(Generator { kind, vertex: Vertex { position, planes } })
    }
}
