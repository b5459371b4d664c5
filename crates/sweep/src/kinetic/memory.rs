//! An upper estimate of a sweep's memory use, so that a large input is rejected before it starts.

use crate::distinct_points::DistinctPoints;
use crate::{Colour, Integer};

/// Per ordered pair of points, if every cell has a list: an edge of the moving section with its
/// event time, half a cell, and two corners with their swaps.
const BYTES_PER_PAIR: f64 = 1000.0;
/// The edge and the swap each have a time, which is a numerator and a denominator.
const TIME_INTEGERS_PER_PAIR: f64 = 4.0;
/// Each of the two corners stores two weights and a depth, and a tie may store one more.
const WEIGHTS_PER_PAIR: f64 = 8.0;
/// A time has twice the digits of a coordinate, and a shear can triple those.
const TIME_BITS_PER_COORDINATE_BIT: u64 = 6;

/// An `Integer` with fewer bits allocates nothing.
const INLINE_INTEGER_BITS: u64 = 128;
const ALLOCATION_OVERHEAD_BYTES: u64 = 32;

/// Returns the estimate in bytes.
pub(crate) fn estimate_memory(points: &DistinctPoints) -> u64 {
    let coordinates = points.list.iter().flat_map(|point| &point.location);
    let coordinate_bits = coordinates.map(Integer::bits).max().unwrap_or(0);
    let weight_bits = (points.total_weight(Colour::Red) + points.total_weight(Colour::Blue)).bits();
    let bytes_per_pair = BYTES_PER_PAIR
        + TIME_INTEGERS_PER_PAIR
            * estimate_heap_bytes(TIME_BITS_PER_COORDINATE_BIT * coordinate_bits)
        + WEIGHTS_PER_PAIR * estimate_heap_bytes(weight_bits);
    ((points.list.len() as f64).powi(2) * bytes_per_pair) as u64
}

fn estimate_heap_bytes(bits: u64) -> f64 {
    if bits < INLINE_INTEGER_BITS { 0.0 } else { (bits / 8 + ALLOCATION_OVERHEAD_BYTES) as f64 }
}
