//! Point location in the binary space partition (BSP) tree of the cell splits.
//!
//! In each split, the negative part keeps the cell's index and the positive part becomes a new
//! cell. A query tests only the planes that split a cell containing the point.

use super::{BoxedCells, CellId};
use crate::memory::MemoryBudget;
use crate::{Homogeneous, Point, Sign};

/// The null link. Cell 0 is the initial box, so no split creates it.
const NULL_LINK: u32 = 0;

#[derive(Clone, Debug, Default)]
pub(super) struct BspTree {
    /// The planes of the box's sides, with inward normals. Empty if the box has no volume.
    pub box_planes: Vec<Homogeneous>,
    /// The planes that intersect the box.
    planes: Vec<Homogeneous>,
    /// For each cell, the split that created it.
    splits: Vec<SplitNode>,
    /// For each cell, the cell most recently split from it.
    last_split_by_cell: Vec<u32>,
}

#[derive(Clone, Copy, Debug, Default)]
struct SplitNode {
    plane: u32,
    /// The next split of the negative part, and of the positive part.
    next: [u32; 2],
}

impl BspTree {
    pub const BYTES_PER_CELL: usize = size_of::<SplitNode>() + size_of::<u32>();

    pub fn new(box_planes: Vec<Homogeneous>) -> BspTree {
        BspTree {
            box_planes,
            planes: Vec::new(),
            splits: vec![SplitNode::default()],
            last_split_by_cell: vec![NULL_LINK],
        }
    }

    /// Sets the plane of the splits that follow.
    pub fn push_plane(&mut self, plane: &Homogeneous) {
        self.planes.push(plane.clone());
    }

    pub fn push_split(&mut self, cell: CellId) {
        let new_cell = self.splits.len() as u32;
        match std::mem::replace(&mut self.last_split_by_cell[cell.index()], new_cell) {
            NULL_LINK => self.splits[cell.index()].next[1] = new_cell,
            previous => self.splits[previous as usize].next[0] = new_cell,
        }
        self.splits.push(SplitNode { plane: self.planes.len() as u32 - 1, next: [NULL_LINK; 2] });
        self.last_split_by_cell.push(NULL_LINK);
    }

    pub fn reserve(&mut self, budget: &MemoryBudget, cell_count: f64) {
        budget.reserve(&mut self.splits, cell_count);
        budget.reserve(&mut self.last_split_by_cell, cell_count);
    }
}

impl BoxedCells {
    /// Returns the cell that contains `point`, or `None` if it is outside the closed box.
    ///
    /// A point on the boundary of several cells is assigned to the positive side of the first
    /// plane that separates them. A query evaluates at most one exact sign per plane.
    ///
    /// ```
    /// use arrangement3d::{Arrangement, Point};
    ///
    /// let planes = Arrangement::from_coefficients([[1, 0, 0, -1]])?;
    /// let boxed = planes.cells_in_box(&Point::new([0, 0, 0]), &Point::new([3, 1, 1]))?;
    /// let cell = boxed.locate(&Point::from_f64([2.5, 0.5, 0.5])?).ok_or("outside")?;
    /// assert_eq!(boxed.polyhedron(cell).volume_f64(), Some(2.0));
    /// assert_eq!(boxed.locate(&Point::new([4, 0, 0])), None);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn locate(&self, point: &Point) -> Option<CellId> {
        let BspTree { box_planes, planes, splits, .. } = &self.bsp_tree;
        let point = point.into();
        let is_nonnegative = |plane: &Homogeneous| plane.dot_sign(&point) != Sign::Negative;
        let mut next = splits.first()?.next[1];
        let mut cell = 0;
        if !box_planes.iter().all(is_nonnegative) {
            return None;
        }
        while next != NULL_LINK {
            let split = &splits[next as usize];
            let is_nonnegative = is_nonnegative(&planes[split.plane as usize]);
            cell = if is_nonnegative { next } else { cell };
            next = split.next[usize::from(is_nonnegative)];
        }
        Some(CellId::new(cell as usize))
    }
}
