//! Enumerates the cells one at a time.
//!
//! Space is split by each plane in turn, depth first. Invariant: each entry of the stack is a cell
//! of the arrangement of the planes that it has signs for. In general position this takes O(n⁴)
//! time, the total size of the sign vectors, and the stack has O(n) entries. A query for a single
//! cell uses the convex hull instead.

mod double_description;

use std::convert::Infallible;
use std::hash::{Hash, Hasher};
use std::iter::FusedIterator;

use crate::hull::GeneratorKind;
use crate::memory::vector_heap_bytes;
use crate::vectors::sum_vectors;
use crate::{Arrangement, Error, Homogeneous, PlaneId, Point, Polyhedron, Sign};
use double_description::{Hyperplanes, PartialCell, SplitResult};

/// A face of dimension 3: a connected component of the complement of the planes.
///
/// Cells compare equal if their sign vectors do, which identifies a cell within one arrangement.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Cell {
    signs: Vec<Sign>,
    #[cfg_attr(
        feature = "serde",
        serde(rename = "interior_point", serialize_with = "crate::vectors::serialize_as_point")
    )]
    interior: Homogeneous,
    bounding_planes: Vec<PlaneId>,
    bounded: bool,
}

impl Cell {
    fn new(hyperplanes: &Hyperplanes, cell: &PartialCell, signs: Vec<Sign>) -> Cell {
        let (bounding_planes, bounded) = cell.find_bounding_planes(hyperplanes);
        Cell { signs, interior: cell.interior_point(), bounding_planes, bounded }
    }

    /// Returns its side of each plane, in input order. No sign is zero.
    pub fn signs(&self) -> &[Sign] {
        &self.signs
    }

    /// Returns a point in its interior.
    pub fn interior_point(&self) -> Point {
        self.interior.to_point().unwrap_or_default()
    }

    /// Returns the planes that contain one of its facets, in input order. Of duplicate planes only
    /// the first is listed: see [`Arrangement::copies`].
    pub fn bounding_planes(&self) -> &[PlaneId] {
        &self.bounding_planes
    }

    /// Returns whether its volume is finite.
    pub fn is_bounded(&self) -> bool {
        self.bounded
    }

    /// Returns the closure of the cell, which must belong to `arrangement`.
    ///
    /// # Errors
    ///
    /// Those of [`Arrangement::polyhedron`].
    pub fn polyhedron(&self, arrangement: &Arrangement) -> Result<Polyhedron, Error> {
        arrangement.polyhedron(&self.signs)
    }

    fn bytes(&self) -> usize {
        let list_bytes =
            self.signs.capacity() + self.bounding_planes.capacity() * size_of::<PlaneId>();
        size_of::<Cell>() + list_bytes + vector_heap_bytes(&self.interior)
    }
}

impl PartialEq for Cell {
    fn eq(&self, other: &Cell) -> bool {
        self.signs == other.signs
    }
}

impl Eq for Cell {}

impl Hash for Cell {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.signs.hash(state);
    }
}

/// The iterator returned by [`Arrangement::cells`].
#[derive(Clone, Debug)]
pub struct Cells {
    hyperplanes: Hyperplanes,
    plane_count: usize,
    stack: Vec<(PartialCell, Vec<Sign>)>,
}

impl Arrangement {
    /// Yields each cell once, in a deterministic order, without storing the others.
    ///
    /// ```
    /// use arrangement3d::Arrangement;
    ///
    /// // A tetrahedron, and a plane that touches only its apex.
    /// let planes = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0], [1, 1, 1, -4], [0, 0, 1, -4]];
    /// let bounded: Vec<_> =
    ///     Arrangement::from_coefficients(planes)?.cells().filter(|c| c.is_bounded()).collect();
    /// assert_eq!(bounded.len(), 1);
    /// assert_eq!(bounded[0].bounding_planes().len(), 4);
    /// assert_eq!(bounded[0].interior_point().to_string(), "(1, 1, 1)");
    /// # Ok::<(), arrangement3d::Error>(())
    /// ```
    pub fn cells(&self) -> Cells {
        let hyperplanes = Hyperplanes::new(self);
        let stack =
            hyperplanes.orthants().into_iter().map(|orthant| (orthant, Vec::new())).collect();
        Cells { hyperplanes, plane_count: self.len(), stack }
    }

    /// Collects [`cells`](Arrangement::cells) into a vector, within the memory limit.
    ///
    /// # Errors
    ///
    /// [`Error::MemoryLimit`] and [`Error::Stopped`].
    pub fn all_cells(&self) -> Result<Vec<Cell>, Error> {
        let bytes_per_cell =
            (size_of::<(Cell, [PlaneId; 32])>() + self.len()) as f64 + self.point_heap_bytes();
        // By Zaslavsky's theorem, there is at least one cell for each flat.
        let budget = self
            .memory_budget()
            .check_estimate(|flats| (flats.lines + flats.vertices) * bytes_per_cell)?;
        let mut stream = self.cells();
        let mut cells = Vec::new();
        let mut used_bytes = 0;
        while let Some(cell) = stream.try_next(|| self.check_stop())? {
            used_bytes += cell.bytes();
            budget.check_limits(used_bytes as f64)?;
            cells.push(cell);
        }
        Ok(cells)
    }

    /// Returns the cell that contains `point`, or `None` if `point` lies on a plane. It builds no
    /// other cell and takes O(n log n) expected time.
    ///
    /// It also returns `None` if [`stop_when`](Arrangement::stop_when) interrupts it. To
    /// distinguish the two cases, pass the signs from [`locate`](Arrangement::locate) to
    /// [`cell_with_signs`](Arrangement::cell_with_signs).
    pub fn cell_at(&self, point: &Point) -> Option<Cell> {
        self.cell_with_signs(self.locate(point).signs()).ok()?
    }

    /// Returns the cell with the sign vector `signs`, if it exists, in O(n log n) expected time.
    ///
    /// # Errors
    ///
    /// [`Error::SignCount`] and [`Error::Stopped`].
    pub fn cell_with_signs(&self, signs: &[Sign]) -> Result<Option<Cell>, Error> {
        self.check_sign_count(signs)?;
        if signs.contains(&Sign::Zero) {
            return Ok(None);
        }
        let representation = self.intersect_sign_vector(signs)?;
        Ok((representation.dimension == Some(3)).then(|| Cell {
            signs: signs.to_vec(),
            interior: sum_vectors(
                representation.generators.iter().map(|generator| generator.vertex.homogeneous()),
            ),
            bounded: representation
                .generators
                .iter()
                .all(|generator| generator.kind == GeneratorKind::Point),
            bounding_planes: representation.irredundant_planes,
        }))
    }
}

impl Cells {
    /// Returns the next cell. Calls `check_stop` at each split and propagates its error.
    fn try_next<E>(&mut self, check_stop: impl Fn() -> Result<(), E>) -> Result<Option<Cell>, E> {
        let Some((mut cell, mut signs)) = self.stack.pop() else { return Ok(None) };
        signs.reserve_exact(self.plane_count - signs.len());
        for plane in signs.len()..self.plane_count {
            match cell.split(&self.hyperplanes, plane) {
                SplitResult::OneSide(side) => signs.push(side),
                SplitResult::BothSides([negative, positive]) => {
                    check_stop()?;
                    self.stack.push((positive, [&signs[..], &[Sign::Positive]].concat()));
                    cell = negative;
                    signs.push(Sign::Negative);
                }
            }
        }
        Ok(Some(Cell::new(&self.hyperplanes, &cell, signs)))
    }
}

impl Iterator for Cells {
    type Item = Cell;

    fn next(&mut self) -> Option<Cell> {
        let Ok(cell) = self.try_next(|| Ok::<_, Infallible>(()));
        cell
    }
}

impl FusedIterator for Cells {}
