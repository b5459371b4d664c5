//! Results and progress of a sweep.

use crate::{Integer, Slice};

/// The best slice that a sweep found.
#[derive(Clone, Debug)]
pub struct Solution {
    pub(crate) slice: Slice,
    pub(crate) cost: Integer,
    pub(crate) is_optimal: bool,
    pub(crate) events: Events,
}

impl Solution {
    /// The slice. It has no outlier of the other colour, even after a stop.
    pub fn slice(&self) -> &Slice {
        &self.slice
    }

    /// The weight of the slice's outliers.
    pub fn cost(&self) -> &Integer {
        &self.cost
    }

    /// Whether the slice is proved optimal. Only a stopped sweep can return `false`.
    pub fn is_optimal(&self) -> bool {
        self.is_optimal
    }

    /// The events that were handled. A sweep ends as soon as it finds the cost 0.
    pub fn events(&self) -> Events {
        self.events
    }
}

/// How many events of each kind a sweep handled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Events {
    /// Vertices of three red planes.
    pub rrr: u64,
    /// Vertices of two red planes and a blue one.
    pub rrb: u64,
    /// Vertices of a red plane and two blue ones.
    pub rbb: u64,
    /// Vertices of three blue planes.
    pub bbb: u64,
    /// Vertices of more than three planes. A location with both colours counts as two.
    pub multiple: u64,
    /// Events at which a corner of a cell's floor passed one of its ceiling: s in the time bound.
    pub swaps: u64,
}

impl Events {
    /// The vertices of all kinds, which are all the events but the swaps.
    pub fn vertices(&self) -> u64 {
        self.rrr + self.rrb + self.rbb + self.bbb + self.multiple
    }

    pub(crate) fn record_vertex_type(&mut self, red_count: usize, blue_count: usize) {
        *match (red_count, blue_count) {
            (3, 0) => &mut self.rrr,
            (2, 1) => &mut self.rrb,
            (1, 2) => &mut self.rbb,
            (0, 3) => &mut self.bbb,
            _ => &mut self.multiple,
        } += 1;
    }
}

/// The progress of a running sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best slice so far.
    pub cost: Integer,
    /// The fraction of all triples of planes whose vertex has been processed, from 0 to 1.
    pub fraction: f64,
}
