//! The subdivisions built so far, shared by both planes and all threads.
//!
//! An evicted subdivision is rebuilt identically from its parent.

use std::array::from_fn;
use std::mem::replace;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, OnceLock, PoisonError};

use super::matching::Conflict;
use super::per_cone::MAX_CONES;
use super::subdivision::ConeSubdivision;
use crate::bits::iter_ones;
use crate::{Colour, Ratio};

/// A trim keeps reused subdivisions up to this fraction of `max_bytes`.
const TRIM_TARGET_RATIO: Ratio = Ratio::new(1, 2);
/// If the live subdivisions exceed `max_bytes`, the cache may still grow by this factor. Otherwise every
/// round would end in a trim.
const MIN_GROWTH_FACTOR_BETWEEN_TRIMS: Ratio = Ratio::new(5, 4);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct SubdivisionId(u32);

struct Entry {
    subdivision: ConeSubdivision,
    children: [OnceLock<SubdivisionId>; MAX_CONES],
    /// The bit set of the children that had a cache hit since the last trim.
    reused_children: AtomicU32,
    /// Indexed by cone, with the undivided cone last, then by the colour of the higher points.
    conflicts: [[OnceLock<Box<[Conflict]>>; 2]; MAX_CONES + 1],
}

impl Entry {
    fn estimate_bytes(&self) -> usize {
        let conflicts = self.conflicts.as_flattened().iter().filter_map(OnceLock::get);
        let conflict_bytes: usize = conflicts.map(|conflicts| size_of_val(&**conflicts)).sum();
        size_of::<Entry>() + self.subdivision.estimate_bytes() + conflict_bytes
    }
}

type Slot = OnceLock<Box<Entry>>;

#[derive(Default)]
struct IdAllocator {
    free_ids: Vec<SubdivisionId>,
    allocated_count: u32,
}

pub(super) struct SubdivisionCache {
    /// Segment `k` has 2^k slots, so slots never move as the cache grows.
    segments: [OnceLock<Box<[Slot]>>; 32],
    ids: Mutex<IdAllocator>,
    bytes: AtomicUsize,
    max_bytes: usize,
    /// It exceeds `max_bytes` only if the live subdivisions need that much.
    trim_threshold: usize,
}

impl SubdivisionId {
    /// Returns the segment and the index in it.
    #[inline(always)]
    fn locate_slot(self) -> (usize, usize) {
        let segment = (self.0 + 1).ilog2();
        (segment as usize, (self.0 + 1 - (1 << segment)) as usize)
    }
}

impl SubdivisionCache {
    pub fn new(max_bytes: usize) -> SubdivisionCache {
        SubdivisionCache {
            segments: from_fn(|_| OnceLock::new()),
            ids: Mutex::default(),
            bytes: AtomicUsize::new(0),
            max_bytes,
            trim_threshold: max_bytes,
        }
    }

    #[inline(always)]
    fn entry(&self, id: SubdivisionId) -> &Entry {
        let (segment, index) = id.locate_slot();
        let entry = self.segments[segment].get().and_then(|slots| slots[index].get());
        entry.expect("a trim keeps every referenced subdivision")
    }

    #[inline(always)]
    pub fn get(&self, id: SubdivisionId) -> &ConeSubdivision {
        &self.entry(id).subdivision
    }

    pub fn insert(&self, subdivision: ConeSubdivision) -> SubdivisionId {
        self.bytes.fetch_add(subdivision.estimate_bytes() + size_of::<Entry>(), Relaxed);
        let id = {
            let IdAllocator { free_ids, allocated_count } =
                &mut *self.ids.lock().unwrap_or_else(PoisonError::into_inner);
            free_ids
                .pop()
                .unwrap_or_else(|| SubdivisionId(replace(allocated_count, *allocated_count + 1)))
        };
        let (segment, index) = id.locate_slot();
        let allocate_segment = || (0..1_usize << segment).map(|_| OnceLock::new()).collect();
        let children = from_fn(|_| OnceLock::new());
        let reused_children = AtomicU32::new(0);
        self.segments[segment].get_or_init(allocate_segment)[index].get_or_init(|| {
            Box::new(Entry {
                subdivision,
                children,
                reused_children,
                conflicts: Default::default(),
            })
        });
        id
    }

    /// Returns the subdivision of `cone`. On a miss, `build` makes it from its parent.
    #[inline(always)]
    pub fn get_or_build_child(
        &self,
        id: SubdivisionId,
        cone: usize,
        build: impl FnOnce(&ConeSubdivision) -> ConeSubdivision,
    ) -> SubdivisionId {
        let parent = self.entry(id);
        let Some(&child) = parent.children[cone].get() else {
            return *parent.children[cone].get_or_init(|| self.insert(build(&parent.subdivision)));
        };
        // Loading first keeps the cache line shared between cores.
        if parent.reused_children.load(Relaxed) >> cone & 1 == 0 {
            parent.reused_children.fetch_or(1 << cone, Relaxed);
        }
        child
    }

    /// Returns the conflicts in `cone` (`None` for the undivided one) whose higher points have `higher_colour`.
    #[inline(always)]
    pub fn get_or_find_conflicts(
        &self,
        id: SubdivisionId,
        cone: Option<usize>,
        higher_colour: Colour,
        compute: impl FnOnce() -> Box<[Conflict]>,
    ) -> &[Conflict] {
        self.entry(id).conflicts[cone.unwrap_or(MAX_CONES)][higher_colour as usize].get_or_init(
            || {
                let conflicts = compute();
                self.bytes.fetch_add(size_of_val(&*conflicts), Relaxed);
                conflicts
            },
        )
    }

    pub fn is_full(&self) -> bool {
        self.bytes.load(Relaxed) > self.trim_threshold
    }

    /// Keeps the `live` subdivisions, and then their reused descendants in breadth-first order.
    pub fn trim(&mut self, live: impl Iterator<Item = SubdivisionId>) {
        let allocated_count =
            self.ids.get_mut().unwrap_or_else(PoisonError::into_inner).allocated_count;
        let mut is_kept = vec![false; allocated_count as usize];
        let mut kept: Vec<SubdivisionId> =
            live.filter(|id| !replace(&mut is_kept[id.0 as usize], true)).collect();
        let get_bytes = |id: SubdivisionId| self.entry(id).estimate_bytes();
        let mut bytes: usize = kept.iter().map(|&id| get_bytes(id)).sum();
        let mut queue_index = 0;
        while queue_index < kept.len()
            && bytes < TRIM_TARGET_RATIO.scale(self.max_bytes as u64) as usize
        {
            let entry = self.entry(kept[queue_index]);
            for &child in iter_ones(entry.reused_children.swap(0, Relaxed).into())
                .filter_map(|cone| entry.children[cone].get())
            {
                if !is_kept[child.0 as usize] {
                    is_kept[child.0 as usize] = true;
                    bytes += get_bytes(child);
                    kept.push(child);
                }
            }
            queue_index += 1;
        }
        self.retain_entries(&is_kept);
        self.trim_threshold =
            self.max_bytes.max(MIN_GROWTH_FACTOR_BETWEEN_TRIMS.scale(bytes as u64) as usize);
        self.bytes = AtomicUsize::new(bytes);
    }

    fn retain_entries(&mut self, is_kept: &[bool]) {
        let free_ids = &mut self.ids.get_mut().unwrap_or_else(PoisonError::into_inner).free_ids;
        let slots = self.segments.iter_mut().filter_map(OnceLock::get_mut).flatten();
        for ((id, slot), &keep) in (0..).map(SubdivisionId).zip(slots).zip(is_kept) {
            match slot.get_mut() {
                Some(entry) if keep => {
                    for child in &mut entry.children {
                        if child.get().is_some_and(|child| !is_kept[child.0 as usize]) {
                            child.take();
                        }
                    }
                }
                Some(_) => {
                    slot.take();
                    free_ids.push(id);
                }
                None => {}
            }
        }
    }
}
