//! A priority queue of exact times, with at most one time in each of a fixed set of slots.
//!
//! Most events are cancelled before they occur, so a slot first enters a 4-ary heap keyed by a
//! floating-point lower bound on its time. Only when that bound could be the minimum is the exact
//! time computed, once, and moved to a second heap.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Fraction;

const HEAP_ARITY: usize = 4;

#[derive(Clone, Copy, Debug)]
struct ApproximateEntry {
    lower_bound: f64,
    slot: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum SlotState {
    Empty,
    /// At this index in `approximate_heap`.
    Approximate(u32),
    /// In `exact_heap`, with this generation.
    Exact(u32),
}

/// A time, its slot and its generation. The entry is stale once the slot's state changes.
type ExactEntry = Reverse<(Fraction, u32, u32)>;

#[derive(Clone, Debug)]
pub(super) struct EventQueue {
    slot_states: Vec<SlotState>,
    approximate_heap: Vec<ApproximateEntry>,
    exact_heap: BinaryHeap<ExactEntry>,
    generation: u32,
}

impl EventQueue {
    /// The worst case, in which every slot is in both heaps.
    pub const BYTES_PER_SLOT: usize =
        size_of::<SlotState>() + size_of::<ApproximateEntry>() + size_of::<ExactEntry>();

    pub fn new(slot_count: usize) -> EventQueue {
        EventQueue {
            slot_states: vec![SlotState::Empty; slot_count],
            approximate_heap: Vec::with_capacity(slot_count),
            exact_heap: BinaryHeap::new(),
            generation: 0,
        }
    }

    /// Schedules `slot` with a `lower_bound` on its time, or clears it if that is `None`.
    #[inline]
    pub fn update_slot(&mut self, slot: usize, lower_bound: Option<f64>) {
        let entry =
            lower_bound.map(|lower_bound| ApproximateEntry { lower_bound, slot: slot as u32 });
        match (std::mem::replace(&mut self.slot_states[slot], SlotState::Empty), entry) {
            (SlotState::Approximate(index), Some(entry)) => self.sift_entry(entry, index as usize),
            (SlotState::Approximate(index), None) => {
                let index = index as usize;
                if let Some(last) =
                    self.approximate_heap.pop().filter(|_| index < self.approximate_heap.len())
                {
                    self.sift_entry(last, index);
                }
            }
            (_, Some(entry)) => {
                self.approximate_heap.push(entry);
                self.sift_entry(entry, self.approximate_heap.len() - 1);
            }
            (_, None) => {}
        }
    }

    /// Removes all slots with the earliest time, appends them to `slots`, and returns that time.
    pub fn pop_earliest(
        &mut self,
        slots: &mut Vec<usize>,
        mut exact_time: impl FnMut(usize) -> Fraction,
    ) -> Option<Fraction> {
        if self.exact_heap.len() > self.slot_states.len() {
            self.exact_heap.retain(|entry| is_live(entry, &self.slot_states));
        }
        while let Some(&ApproximateEntry { lower_bound, slot }) = self.approximate_heap.first()
            && self.peek_exact().is_none_or(|time| lower_bound <= time.bounds()[1])
        {
            self.update_slot(slot as usize, None);
            self.generation = self.generation.wrapping_add(1);
            self.slot_states[slot as usize] = SlotState::Exact(self.generation);
            self.exact_heap.push(Reverse((exact_time(slot as usize), slot, self.generation)));
        }
        let mut earliest = None;
        while self
            .peek_exact()
            .is_some_and(|time| earliest.as_ref().is_none_or(|earliest| earliest == time))
        {
            let Reverse((time, slot, _)) = self.exact_heap.pop()?;
            self.slot_states[slot as usize] = SlotState::Empty;
            slots.push(slot as usize);
            earliest = Some(time);
        }
        earliest
    }

    fn peek_exact(&mut self) -> Option<&Fraction> {
        while !is_live(self.exact_heap.peek()?, &self.slot_states) {
            self.exact_heap.pop();
        }
        self.exact_heap.peek().map(|Reverse((time, ..))| time)
    }

    /// Overwrites the heap element at `index` with `entry`, and sifts it up or down.
    fn sift_entry(&mut self, entry: ApproximateEntry, mut index: usize) {
        while index > 0
            && entry.lower_bound < self.approximate_heap[(index - 1) / HEAP_ARITY].lower_bound
        {
            self.store_entry(self.approximate_heap[(index - 1) / HEAP_ARITY], index);
            index = (index - 1) / HEAP_ARITY;
        }
        loop {
            let first = HEAP_ARITY * index + 1;
            let (mut min_child, mut min_bound) = (index, entry.lower_bound);
            for (child, other) in
                self.approximate_heap.iter().enumerate().skip(first).take(HEAP_ARITY)
            {
                min_child = std::hint::select_unpredictable(
                    other.lower_bound < min_bound,
                    child,
                    min_child,
                );
                min_bound = min_bound.min(other.lower_bound);
            }
            if min_child == index {
                return self.store_entry(entry, index);
            }
            self.store_entry(self.approximate_heap[min_child], index);
            index = min_child;
        }
    }

    #[inline]
    fn store_entry(&mut self, entry: ApproximateEntry, index: usize) {
        self.approximate_heap[index] = entry;
        self.slot_states[entry.slot as usize] = SlotState::Approximate(index as u32);
    }
}

fn is_live(Reverse((_, slot, generation)): &ExactEntry, slot_states: &[SlotState]) -> bool {
    slot_states[*slot as usize] == SlotState::Exact(*generation)
}
