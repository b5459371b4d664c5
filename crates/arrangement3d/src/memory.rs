//! Memory estimates and the enforcement of the memory limit.
//!
//! A degenerate arrangement can be far smaller than its number of planes suggests, so a computation
//! reports its actual usage as it grows. To fail early when it cannot fit, random sampling first
//! gives a lower bound on its size that holds with high probability.

use geom_exact::Integer;
use rand::SeedableRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::line::{Line, PlaneIncidence};
use crate::vectors::normalize_orientation;
use crate::{Arrangement, Error, Homogeneous, PlaneId, Sign};

/// Each sample takes O(n) time.
const SAMPLES_PER_ROUND: usize = 64;
const MAX_ROUNDS: usize = 16;
/// The value c in Hoeffding's inequality: the mean of k samples in [0, 1] exceeds the true mean by
/// more than √(c / 2k) with a probability below e^−c, which is 10⁻⁹.
const LOG_INVERSE_ERROR_RATE: f64 = 21.0;
/// Handles have 32 bits. A sixteenth of the range is reserved for items added between two checks.
const MAX_HANDLE_COUNT: f64 = (15_u32 << 28) as f64;
/// An `Integer` with fewer bits allocates nothing.
const INLINE_INTEGER_BITS: u64 = 128;
/// The heap memory of an `Integer` in addition to its digits.
const ALLOCATION_OVERHEAD_BYTES: usize = 32;

/// The numbers of lines and vertices, as floats so that they cannot overflow.
#[derive(Clone, Copy, Default)]
pub(crate) struct FlatCounts {
    pub lines: f64,
    pub vertices: f64,
}

impl FlatCounts {
    fn in_general_position(planes: usize) -> FlatCounts {
        FlatCounts { lines: binomial(planes, 2), vertices: binomial(planes, 3) }
    }
}

/// The memory limit of one computation.
#[derive(Clone, Copy)]
pub(crate) struct MemoryBudget<'a> {
    arrangement: &'a Arrangement,
    limit: u64,
    /// The estimate for the complete computation, which [`Error::MemoryLimit`] reports.
    estimated_bytes: f64,
}

impl<'a> MemoryBudget<'a> {
    /// Lowers the limit so that items of at least `item_bytes` cannot overflow a 32-bit handle.
    pub fn cap_to_handle_range(self, item_bytes: f64) -> MemoryBudget<'a> {
        MemoryBudget { limit: self.limit.min((MAX_HANDLE_COUNT * item_bytes) as u64), ..self }
    }

    pub fn has_capacity_for(&self, bytes: f64) -> bool {
        bytes as u64 <= self.limit
    }

    /// Returns [`Error::MemoryLimit`] if `bytes` exceeds the limit.
    pub fn check_memory(&self, bytes: f64) -> Result<(), Error> {
        let needed = bytes.max(self.estimated_bytes) as u64;
        let limit = self.limit;
        if self.has_capacity_for(bytes) {
            Ok(())
        } else {
            Err(Error::MemoryLimit { needed, limit })
        }
    }

    /// Fails if `used_bytes` exceeds the limit or the stop condition is true.
    pub fn check_limits(&self, used_bytes: f64) -> Result<(), Error> {
        self.check_memory(used_bytes)?;
        self.arrangement.check_stop()
    }

    /// Fails early if a computation on the whole arrangement clearly exceeds the limit. `bytes`
    /// must be linear in the numbers of lines and vertices.
    pub fn check_estimate(
        self,
        bytes: impl Fn(FlatCounts) -> f64,
    ) -> Result<MemoryBudget<'a>, Error> {
        let MemoryBudget { arrangement, .. } = self;
        let general_counts = FlatCounts::in_general_position(arrangement.distinct().len());
        let sample = |rng: &mut ChaCha8Rng| bytes(arrangement.estimate_flat_counts(rng));
        self.check_sampled_estimate(
            bytes(arrangement.max_flat_counts()),
            bytes(general_counts),
            sample,
        )
    }

    /// Fails early if a computation of at most `max_bytes` clearly exceeds the limit. Each `sample`
    /// must lie in [0, `max_sample_value`], and its expected value must not exceed the true size.
    pub fn check_sampled_estimate(
        mut self,
        max_bytes: f64,
        max_sample_value: f64,
        mut sample: impl FnMut(&mut ChaCha8Rng) -> f64,
    ) -> Result<MemoryBudget<'a>, Error> {
        let mut rng = ChaCha8Rng::seed_from_u64(0);
        let mut sum = 0.0;
        self.estimated_bytes = max_bytes;
        for round in 1..=MAX_ROUNDS {
            if self.has_capacity_for(self.estimated_bytes) {
                break;
            }
            sum += (0..SAMPLES_PER_ROUND).map(|_| sample(&mut rng)).sum::<f64>();
            let sample_count = round * SAMPLES_PER_ROUND;
            let estimated_bytes = max_bytes.min(sum / sample_count as f64);
            self = self.check_sample_mean(estimated_bytes, max_sample_value, sample_count)?;
        }
        Ok(self)
    }

    /// Records `estimated_bytes`, the mean of `sample_count` samples in [0, `max_sample_value`], and
    /// fails if their expected value clearly exceeds the limit.
    pub fn check_sample_mean(
        self,
        estimated_bytes: f64,
        max_sample_value: f64,
        sample_count: usize,
    ) -> Result<MemoryBudget<'a>, Error> {
        let max_error =
            max_sample_value * (LOG_INVERSE_ERROR_RATE / (2 * sample_count) as f64).sqrt();
        let budget = MemoryBudget { estimated_bytes, ..self };
        budget.check_limits(estimated_bytes - max_error)?;
        Ok(budget)
    }

    /// Reserves capacity in `list` for `count` items, or for as many as fit in the limit. Untouched
    /// capacity is not resident, whereas a list that grows is resident twice while it is copied.
    pub fn reserve<T>(&self, list: &mut Vec<T>, count: f64) {
        let max_count = self.limit as f64 / size_of::<T>() as f64;
        // If the allocator refuses, the list grows on demand.
        _ = list.try_reserve_exact(count.min(max_count) as usize);
    }
}

impl Arrangement {
    pub(crate) fn memory_budget(&self) -> MemoryBudget<'_> {
        MemoryBudget { arrangement: self, limit: self.memory_limit, estimated_bytes: 0.0 }
    }

    /// Returns upper bounds on the numbers of lines and vertices, given which planes are parallel.
    pub(crate) fn max_flat_counts(&self) -> FlatCounts {
        let mut parallel_classes: FxHashMap<Homogeneous, f64> = FxHashMap::default();
        for &plane in self.distinct() {
            let [a, b, c] = self.normal(plane).clone();
            let normal = Homogeneous::new([a, b, c, Integer::ZERO]).reduced();
            *parallel_classes.entry(normalize_orientation(&normal)).or_default() += 1.0;
        }
        let [_, lines, vertices] =
            parallel_classes.values().fold([0.0; 3], |[planes, lines, vertices], class_size| {
                [planes + class_size, lines + class_size * planes, vertices + class_size * lines]
            });
        FlatCounts { lines, vertices }
    }

    /// Estimates the counts from one random line and one vertex on it. The expected values do not
    /// exceed the true counts, because a flat on m planes arises from at most C(m, 2) pairs or
    /// C(m, 3) triples, and is weighted by the inverse of that number.
    fn estimate_flat_counts(&self, rng: &mut ChaCha8Rng) -> FlatCounts {
        let planes = self.distinct();
        let general_counts = FlatCounts::in_general_position(planes.len());
        let mut sampled_planes: Vec<PlaneId> = planes.sample(rng, 3).copied().collect();
        sampled_planes.shuffle(rng);
        let Some(line) = sampled_planes.first_chunk().and_then(|&pair| Line::new(self, pair))
        else {
            return FlatCounts::default();
        };
        let contains_line = |&&plane: &&PlaneId| {
            matches!(line.incidence(plane), PlaneIncidence::Parallel(Sign::Zero))
        };
        let point = sampled_planes.first_chunk().and_then(|&triple| self.intersect_planes(triple));
        let vertex_estimate = |point| {
            general_counts.vertices / binomial(self.count_planes_through(planes, &point), 3)
        };
        FlatCounts {
            lines: general_counts.lines / binomial(planes.iter().filter(contains_line).count(), 2),
            vertices: point.map_or(0.0, vertex_estimate),
        }
    }

    fn count_planes_through(&self, planes: &[PlaneId], point: &Homogeneous) -> usize {
        let contains_point =
            |&&plane: &&PlaneId| self.coefficients(plane).dot_sign(point) == Sign::Zero;
        planes.iter().filter(contains_point).count()
    }

    /// Returns a bound on the heap memory of the intersection point of three planes.
    pub(crate) fn point_heap_bytes(&self) -> f64 {
        4.0 * integer_heap_bytes(self.max_determinant_bits()) as f64
    }
}

/// Returns the heap memory of the coordinates of `vector`.
pub(crate) fn vector_heap_bytes(vector: &Homogeneous) -> usize {
    vector.exact().iter().map(|entry| integer_heap_bytes(entry.bits())).sum()
}

/// Returns the heap memory of an `Integer` with the bit length `bits`.
pub(crate) fn integer_heap_bytes(bits: u64) -> usize {
    if bits < INLINE_INTEGER_BITS { 0 } else { bits as usize / 8 + ALLOCATION_OVERHEAD_BYTES }
}

/// Returns the heap memory of `list`.
pub(crate) fn list_heap_bytes<T, const N: usize>(list: &SmallVec<T, N>) -> usize {
    if list.spilled() { list.capacity() * size_of::<T>() } else { 0 }
}

/// Returns the binomial coefficient C(`n`, `k`).
pub(crate) fn binomial(n: usize, k: usize) -> f64 {
    (0..k).fold(1.0, |product, i| product * n.saturating_sub(i) as f64 / (i + 1) as f64)
}
