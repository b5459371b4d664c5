//! Detects when boxes stop making progress. Each check returns `None` on a stall. It affects only
//! speed.
//!
//! The constants were tuned on real data sets, and seldom report a stall on continuous data.

/// With fewer undecided points, boxes cannot finish.
const MIN_UNDECIDED_COUNT: usize = 9;
/// Each expansion reduces `max_undecided` by this fraction, divided by the number of free axes. The
/// undecided count falls slightly faster on continuous data, and not at all among ties.
const UNDECIDED_LIMIT_DECAY_RATE: f32 = 0.3;
/// The maximum ratio of `max_undecided` to the undecided count, once any point is decided.
const UNDECIDED_LIMIT_FACTOR: f32 = 4.0;
const INITIAL_UNDECIDED_LIMIT_FACTOR: f32 = 8.0;
/// A polygon's bound suffers only from the points' motion relative to each other. It is worth its
/// cost once observed swaps fall below this fraction of expected ones.
const MIN_SWAP_RATIO: f32 = 0.4;
/// One sample has too few swaps, so the counts are exponentially decaying sums along the path.
const SWAP_COUNT_DECAY: f32 = 0.6;
const INITIAL_SWAP_COUNT: f32 = 30.0;
/// Even on thin slices in noise, boxes need less work than
/// `BASE_WORK_LIMIT + WORK_LIMIT_PER_POINT_TUPLE * point_count ^ axis_count`.
const BASE_WORK_LIMIT: f64 = 4e6;
const WORK_LIMIT_PER_POINT_TUPLE: f64 = 0.33;

/// Limits the search's total `work`. On small inputs, the other checks allow too many expansions.
#[inline(always)]
pub(super) fn check_work_limit(work: u64, point_count: usize, axis_count: usize) -> Option<()> {
    let tuple_count: f64 = (0..axis_count).map(|_| point_count as f64).product();
    ((work as f64) < BASE_WORK_LIMIT + WORK_LIMIT_PER_POINT_TUPLE * tuple_count).then_some(())
}

/// The number of sampled pairs whose projections swap order within a box.
#[derive(Clone, Copy)]
pub(super) struct OrderSwapCounts {
    pub observed: f32,
    /// The count if points moved as much relative to each other as relative to the offset.
    pub expected: f32,
}

#[derive(Clone, Copy)]
pub(super) struct StallDetector {
    max_undecided: f32,
    swaps: OrderSwapCounts,
}

impl StallDetector {
    pub fn new(point_count: usize) -> StallDetector {
        StallDetector {
            max_undecided: INITIAL_UNDECIDED_LIMIT_FACTOR * point_count as f32,
            swaps: OrderSwapCounts { observed: INITIAL_SWAP_COUNT, expected: INITIAL_SWAP_COUNT },
        }
    }

    /// Records an expansion that leaves `count` of `total` points undecided.
    #[inline(always)]
    pub fn check_undecided_count(
        &mut self,
        count: usize,
        total: usize,
        axis_count: usize,
    ) -> Option<()> {
        let has_progress = count >= MIN_UNDECIDED_COUNT && count as f32 <= self.max_undecided;
        if count < total {
            self.max_undecided = self.max_undecided.min(UNDECIDED_LIMIT_FACTOR * count as f32);
        }
        self.max_undecided *= 1.0 - UNDECIDED_LIMIT_DECAY_RATE / (axis_count - 1) as f32;
        has_progress.then_some(())
    }

    /// Records an expansion's swaps.
    #[inline(always)]
    pub fn check_swap_ratio(&mut self, new: OrderSwapCounts) -> Option<()> {
        let OrderSwapCounts { observed, expected } = &mut self.swaps;
        *observed = SWAP_COUNT_DECAY * *observed + new.observed;
        *expected = SWAP_COUNT_DECAY * *expected + new.expected;
        (*observed >= MIN_SWAP_RATIO * *expected).then_some(())
    }
}
