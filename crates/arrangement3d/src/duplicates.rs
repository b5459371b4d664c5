//! Groups of coincident planes.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::vectors::normalize_orientation;
use crate::{Homogeneous, PlaneId};

#[derive(Clone)]
pub(crate) struct DuplicateGroups {
    /// For each plane, the index of its group in `copies`.
    group_indices: Vec<usize>,
    copies: Vec<SmallVec<PlaneId, 2>>,
    /// The first plane of each group.
    pub distinct: Vec<PlaneId>,
}

impl DuplicateGroups {
    pub fn new(planes: &[Homogeneous]) -> DuplicateGroups {
        let mut group_by_plane =
            FxHashMap::with_capacity_and_hasher(planes.len(), Default::default());
        let mut copies: Vec<SmallVec<PlaneId, 2>> = Vec::new();
        let mut group_indices = Vec::with_capacity(planes.len());
        for (index, plane) in planes.iter().enumerate() {
            let group_index =
                *group_by_plane.entry(normalize_orientation(plane)).or_insert(copies.len());
            copies.resize_with(group_by_plane.len(), SmallVec::new);
            copies[group_index].push(PlaneId::new(index));
            group_indices.push(group_index);
        }
        let distinct = copies.iter().map(|copies| copies[0]).collect();
        DuplicateGroups { group_indices, copies, distinct }
    }

    #[inline]
    pub fn copies(&self, plane: PlaneId) -> &[PlaneId] {
        &self.copies[self.group_indices[plane.index()]]
    }
}
